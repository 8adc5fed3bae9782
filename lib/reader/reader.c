#include "lib/reader/reader.h"

#include <stdlib.h>

#include "lib/base/text.h"
#include "lib/reader/arrange.h"
#include "lib/reader/names.h"
#include "lib/reader/pasted.h"
#include "lib/reader/precision.h"
#include "lib/record/tuned.h"

const char *const reader_shape_keys[] = {"flat",        "weights", "sweeps", "half",
                                         "from_centre", "b_first", "table",  NULL};

static json_t *parse_json(const char *text, fault *why) {
    json_error_t error;
    json_t *value = json_loads(text, JSON_REJECT_DUPLICATES, &error);
    if (!value) {
        fault_set(why, FAULT_REQUEST, "line %d: not valid JSON: %s", error.line, error.text);
        return NULL;
    }
    json_t *all = json_is_array(value) ? value : json_pack("[o]", value), *item;
    size_t i;
    json_array_foreach (all, i, item)
        if (json_is_object(json_object_get(item, "best")))
            json_array_set_new(all, i, tuned_scheme_json(item));
    return all;
}

/* Python writes its dictionaries with ' too. */
static bool looks_like_json(const char *text) {
    text += strspn(text, " \t\n");
    text += *text == '[' ? 1 + strspn(text + 1, " \t\n") : 0;
    return *text == '{' && strchr("\"}", text[1 + strspn(text + 1, " \t\n")]);
}

/* Other programs have other names. */
static bool is_foreign(const json_t *all) {
    const json_t *item = json_array_get(all, 0);
    return json_array_size(all) == 1 && json_object_size(item) && !has_field(item, "a") &&
           !has_field(item, "flows") && !has_field(item, "sequence") && !has_field(item, "worker") &&
           !json_object_get(item, "best");
}

static bool pick_item(json_t *all, const char *name, fault *why) {
    json_t *item = name[strspn(name, "0123456789")] ? (json_t *)find_by_field(all, "name", name)
                                                    : json_array_get(all, (size_t)strtol(name, NULL, 10) - 1);
    if (!item)
        return REFUSE(why, "--table takes a name, or a number from 1 to %zu", json_array_size(all));
    json_incref(item);
    json_array_clear(all);
    return !json_array_append_new(all, item);
}

/* Columns of JSON are lists like any others. */
static bool rearrange(json_t *item, const json_t *options, fault *why) {
    static const char *const keys[] = {"a", "b", "c", "g", NULL};
    json_t *lists = json_object(), *names = json_object(),
           *listing = json_pack("{sososb}", "lists", lists, "names", names, "in_columns", true);
    delete_fields(item, (const char *const[]){"read", "listing", NULL});
    for (const char *const *key = keys; *key; key++)
        if (has_field(item, *key)) {
            json_object_set(lists, *key, json_object_get(item, *key));
            set_text(names, *key, *key);
        }
    const double rounding = single_precision_rounding(lists, false);
    if (rounding > get_real(item, "rounding", 0))
        set_real(item, "rounding", rounding);
    copy_fields(listing, item, (const char *const[]){"rounding", NULL});
    const bool has_lists = has_field(item, "a") && has_field(item, "b");
    json_t *arranged =
        has_lists && options_rearrange(options) ? arrange_listing(listing, options, why) : NULL;
    if (arranged)
        delete_fields(item, (const char *const[]){"sequence", "tuning", NULL});
    json_object_update_new(item, arranged);
    if (has_lists)
        json_object_set(item, "listing", listing);
    json_decref(listing);
    return arranged || !options_rearrange(options) ||
           (!has_lists && REFUSE(why, "this JSON gives its flows in full; leave out --half, --from-centre, "
                                      "--sweeps and --b-first"));
}

static bool looks_like_source_code(const char *text) {
    return strpbrk(text, "=({") && !strstr(text, "\\begin{") && !strstr(text, "\\frac");
}

static void point_to_printed_flows(fault *why) {
    const fault cause = *why;
    fault_set(
        why, cause.kind,
        "%.500s. Any program can be checked by its flows: make each print its letter and its share of the "
        "step, as in \"A 0.5 B 1 A 0.5\", and check what one step prints",
        cause.message);
}

static json_t *parse_any(const char *text, const json_t *options, fault *why) {
    const bool is_json = looks_like_json(text);
    json_t *all = is_json ? parse_json(text, why) : NULL;
    if (!is_json || is_foreign(all)) {
        json_decref(all);
        json_t *item = pasted_parse(text, options, why);
        if (!item && looks_like_source_code(text))
            point_to_printed_flows(why);
        return item ? json_pack("[o]", item) : NULL;
    }
    bool read = all && (!has_field(options, "table") || pick_item(all, get_text(options, "table", ""), why));
    for (size_t i = 0; read && i < json_array_size(all); i++)
        read = rearrange(json_array_get(all, i), options, why);
    if (read)
        return all;
    json_decref(all);
    return NULL;
}

void reader_apply_claim(json_t *item, const json_t *options) {
    json_t *order = json_object_get(options, "order");
    const bool narrowed = json_is_false(json_object_get(options, "rkn")) ||
                          json_is_false(json_object_get(options, "processed"));
    if (json_is_null(json_object_get(item, "epsilon")) || narrowed)
        delete_fields(item, (const char *const[]){"generalized_order", "epsilon", NULL});
    if (order || narrowed || has_field(options, "generalized_order"))
        json_object_del(item, "effective_order");
    if (json_is_false(json_object_get(options, "processed")))
        delete_fields(item, (const char *const[]){"processor", "kernel_only", NULL});
    if (json_is_false(json_object_get(options, "rkn")))
        json_object_del(item, "g");
    copy_fields(item, options,
                (const char *const[]){"rkn", "vanishing", "gradients", "generalized_order", "small",
                                      "epsilon", "processed", NULL});
    if (order)
        json_object_set(item, has_field(item, "generalized_order") ? "effective_order" : "order", order);
}

json_t *reader_parse(const char *text, const json_t *options, fault *why) {
    if (get_flag(options, "flat") + get_flag(options, "weights") + get_flag(options, "sweeps") > 1) {
        fault_set(why, FAULT_REQUEST, "a list is either --flat or --weights or --sweeps");
        return NULL;
    }
    json_t *all = parse_any(text, options, why), *item;
    size_t i;
    json_array_foreach (all, i, item)
        reader_apply_claim(item, options);
    return all;
}

json_t *reader_read(const char *path, const json_t *options, fault *why) {
    bool legacy;
    char *text = text_read_file(path, &legacy, why);
    json_t *with_name = json_copy((json_t *)options);
    set_text(with_name, "file_name", path);
    json_t *all = text ? reader_parse(text, with_name, why) : NULL;
    json_decref(with_name);
    if (!all)
        fault_prefix(why, "%s", strcmp(path, "-") ? path : "standard input");
    /* A name in a guessed code page may be wrong, and would be kept. */
    for (size_t i = 0; all && legacy && i < json_array_size(all); i++)
        json_object_del(json_array_get(all, i), "name");
    free(text);
    return all;
}

static void give_account(json_t *item, FILE *notes) {
    if (has_field(item, "read"))
        reader_print_account(notes, json_object_get(item, "read"));
    delete_fields(item, (const char *const[]){"read", "listing", NULL});
}

json_t *reader_only_one(json_t *all, const char *origin, FILE *notes, fault *why) {
    json_t *one = json_array_size(all) == 1 ? json_incref(json_array_get(all, 0)) : NULL;
    if (all && !one)
        fault_set(why, FAULT_REQUEST, "%s holds %zu schemes; pick one with --table", origin,
                  json_array_size(all));
    json_decref(all);
    give_account(one, notes);
    for (member k = MEMBER_NONE + 1; k <= MEMBER_PARTNER; k++)
        give_account(json_object_get(one, member_names[k]), notes);
    return one;
}
