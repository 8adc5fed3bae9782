#include "lib/reader/pasted.h"

#include <stdlib.h>

#include "lib/reader/arrange.h"
#include "lib/reader/choice.h"
#include "lib/reader/flows.h"
#include "lib/reader/layouts.h"
#include "lib/reader/script.h"
#include "lib/reader/sheet.h"

static json_t *scheme_of_table(contents *c, const found_table *t, const json_t *options, fault *why) {
    json_t *listing = listing_of_table(c, t, why),
           *item = listing ? arrange_listing(listing, options, why) : NULL;
    if (item)
        json_object_set(item, "listing", listing);
    json_decref(listing);
    return item;
}

/* Our exports give the factor f of a pair's estimate, and a Milne pair has gamma = 1 - 1/f. */
static void add_gamma(json_t *pair, const document *d) {
    const char *comment = document_comment(d, "i) * (worker - partner)");
    char *end;
    if (!comment || !document_comment(d, "pair: milne."))
        return;
    const double re = strtod(comment + 1, &end);
    const double complex gamma = 1 - 1 / make_complex(re, strtod(end, NULL));
    json_object_set_new(pair, "gamma", json_pack("[ff]", creal(gamma), cimag(gamma)));
}

/* Takes over the scheme. */
static json_t *with_second(json_t *item, contents *c, const found_table *t, fault *why) {
    const bool is_processor = t->member == MEMBER_PROCESSOR;
    json_t *second = scheme_of_table(c, t, is_processor ? NULL : c->options, why);
    if (!second) {
        json_decref(item);
        return NULL;
    }
    if (is_processor) {
        json_object_set(json_object_get(item, "read"), "processor",
                        json_object_get(json_object_get(second, "read"), "names"));
        json_object_del(second, "listing");
        json_object_del(second, "read");
        json_object_set_new(item, "processor", second);
        return item;
    }
    json_t *pair = json_pack("{soso}", "worker", item, member_names[t->member], second);
    add_gamma(pair, c->document);
    return pair;
}

/* Adds the lists of the first form that the text has. Sets *is_script if its statements give them. */
static bool add_lists(contents *c, statement_list all, bool *is_script, fault *why) {
    const bool may_be_flows = !takes_single_list(c->options),
               picks_lists = strchr(get_text(c->options, "table", ""), ',');
    *is_script = false;
    if (may_be_flows && !printed_add_lists(c, why))
        return false;
    if (c->count || c->sequence)
        return true;
    script_run(&c->scope, all);
    if (may_be_flows && !picks_lists && !options_rearrange(c->options))
        calls_add_lists(c, all);
    *is_script = script_add_lists(c, all);
    if (*is_script)
        return true;
    for (variable *v = c->scope.first; v; v = v->next)
        v->list = -1;
    c->count = 0;
    if (!sheet_add_lists(c, why))
        return false;
    if (c->count)
        return true;
    json_array_clear(c->left_out);
    *is_script = true;
    return script_add_loose_lists(c, all, why);
}

static json_t *read_sequence(const contents *c, fault *why) {
    if (options_rearrange(c->options)) {
        fault_set(why, FAULT_REQUEST, "a scheme of more than three operators must give its flows in full");
        return NULL;
    }
    return document_add_claim(c->sequence, c->document, 1, INT_MAX, why) ? json_incref(c->sequence) : NULL;
}

static json_t *read_contents(contents *c, statement_list all, fault *why) {
    choice chosen;
    bool is_script;
    if (!add_lists(c, all, &is_script, why))
        return NULL;
    flows_take_wide_table(c);
    if (c->sequence)
        return read_sequence(c, why);
    if (c->scope.work <= 0)
        fault_set(why, FAULT_REQUEST, "the file's formulas take more work than the limit allows");
    if (c->scope.work <= 0 || !choice_make(&chosen, c, why)) {
        /* A statement that is not understood is the likelier cause. */
        if (is_script && c->scope.work > 0 && !has_field(c->options, "table"))
            script_audit(c, all, why);
        return NULL;
    }
    json_t *item = scheme_of_table(c, &chosen.table, c->options, why);
    if (!item || (is_script && !script_audit(c, all, why)) ||
        !document_add_claim(item, c->document, chosen.first_line, chosen.last_line, why)) {
        json_decref(item);
        return NULL;
    }
    json_object_set(json_object_get(item, "read"), "left_out", c->left_out);
    json_object_set(json_object_get(item, "read"), "notes", c->scope.notes);
    return chosen.second.first ? with_second(item, c, &chosen.second, why) : item;
}

json_t *pasted_parse(const char *text, const json_t *options, fault *why) {
    char *copy = layouts_plain(text);
    json_t *item = NULL;
    arena memory = {0};
    token_range tokens;
    document d;
    if (document_init(&d, copy, why) && tokens_of_lines(&tokens, d.lines, d.count, &memory, why)) {
        const statement_list all = statements_of_tokens(tokens, &memory);
        contents c;
        contents_init(&c, &d, tokens, options);
        item = read_contents(&c, all, why);
        contents_clear(&c);
        free(all.list);
    }
    arena_clear(&memory);
    document_clear(&d);
    free(copy);
    return item;
}
