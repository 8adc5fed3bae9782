#include "lib/reader/choice.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

#include "lib/reader/flows.h"

/* A table's title stands at most so many lines above it, and a message names at most so many tables. */
enum { TITLE_LINES = 6, NAMED_TABLES = 8 };

typedef struct {
    contents *contents;
    found_table *tables;
    int count;
} chooser;

static int first_line(const found_table *t) {
    int first = t->first->line;
    for (int k = 0; k < SLOTS; k++)
        first = t->list[k][0] ? min_int(first, t->list[k][0]->line) : first;
    return first;
}

static int last_line(const found_table *t) {
    int last = 0;
    for (int k = 0; k < SLOTS; k++)
        last = t->list[k][0] ? max_int(last, t->list[k][0]->last_line) : last;
    return last;
}

/* The last line of the table before it, or 0. */
static int line_before(const chooser *ch, const found_table *t) {
    int before = 0;
    for (const found_table *other = ch->tables; other < ch->tables + ch->count; other++)
        if (table_is_whole(other) && !other->is_minor && last_line(other) < first_line(t))
            before = max_int(before, last_line(other));
    return before;
}

static bool has_word(const char *text, const char *words) {
    for (const char *at = text; (at = strcasestr(at, words)); at++)
        if ((at == text || !isalnum((unsigned char)at[-1])) && !isalnum((unsigned char)at[strlen(words)]))
            return true;
    return false;
}

static bool is_labelled(const line *l, const char *label) {
    return !strncasecmp(l->text, label, strlen(label)) && strchr(":;", l->text[strlen(label)]);
}

/* With `begins`, only a line that is no comment and begins with the words counts. */
static bool title_has(const chooser *ch, const found_table *t, const char *words, bool begins) {
    const document *d = ch->contents->document;
    const int last = first_line(t), first = max_int(line_before(ch, t) + 1, last - TITLE_LINES);
    for (const line *l = d->lines; l < d->lines + d->count && l->number <= last; l++) {
        const char *text = l->comment ? l->comment : l->text;
        if (l->number >= first && (begins ? is_labelled(l, words) : has_word(text, words)))
            return true;
    }
    return false;
}

static bool is_second(const found_table *t) {
    return t->member > MEMBER_WORKER && table_is_whole(t);
}

static bool has_name(const named_list *l, const char *name) {
    return l &&
           (!strcasecmp(l->name, name) || (!strncmp(l->name, "column ", 7) && !strcmp(l->name + 7, name)));
}

static bool is_called(const found_table *t, const char *name) {
    return has_name(t->list[SLOT_A][0], name) || has_name(t->list[SLOT_B][0], name) ||
           !strcasecmp(t->first->meaning.rest, name) || !strcasecmp(member_names[t->member], name);
}

static bool is_plain(const found_table *t) {
    return table_is_whole(t) && !t->is_single && t->first->meaning.role == ROLE_A &&
           !*t->first->meaning.rest && t->first->source < 0 && !t->first->is_scalar;
}

/* Half a table is a rival if it gives a name of a whole one anew. */
static bool is_rival(const chooser *ch, const found_table *t) {
    for (const found_table *other = ch->tables; other < ch->tables + ch->count; other++)
        for (int k = 0; table_is_whole(other) && k < SLOTS; k++)
            if (has_name(other->list[k][0], t->first->name) && other->first->source < 0)
                return true;
    return false;
}

/* Programs have many an "a = 1" and "gamma = 1.4". Single numbers are a table only if nothing else is there.
 */
static bool is_stray(const chooser *ch, const found_table *t) {
    int lists = 0;
    for (int k = 0; k < SLOTS; k++) {
        if (t->list[k][0] && !t->list[k][0]->is_scalar)
            return false;
        lists += (t->list[k][0] != NULL) + (t->list[k][1] != NULL);
    }
    const contents *c = ch->contents;
    int others = c->other_statements + c->count - lists;
    for (const variable *v = c->scope.first; v; v = v->next)
        others += v->list < 0 && !v->is_used;
    return others > 0;
}

/* The tables that the file offers, in order. Lesser ones count only if there are no others. */
static int list_offers(const found_table **offers, const chooser *ch) {
    for (int level = 0; level < 3; level++) {
        int count = 0, whole = 0;
        for (const found_table *t = ch->tables; t < ch->tables + ch->count; t++) {
            const bool is_offer = table_is_whole(t) && !is_stray(ch, t) && (level > 0 || !t->is_minor) &&
                                  (level > 1 || !is_second(t));
            whole += is_offer;
            if (is_offer || (!table_is_whole(t) && is_rival(ch, t)))
                offers[count++] = t;
        }
        if (whole)
            return count;
    }
    return 0;
}

static bool refuse_offers(const found_table *const *offers, int count, const char *cause, fault *why) {
    char names[600] = "";
    for (int n = 0; n < min_int(count, NAMED_TABLES); n++) {
        const named_list *a = offers[n]->list[SLOT_A][0], *b = offers[n]->list[SLOT_B][0];
        const bool has_two = b && strcmp(a->name, b->name) != 0;
        snprintf(names + strlen(names), sizeof names - strlen(names), "%s%d: %.24s%s%.24s%s(line %d)",
                 n ? "; " : "", n + 1, a->name, has_two ? " and " : "", has_two ? b->name : "",
                 *a->name ? " " : "", first_line(offers[n]));
    }
    return REFUSE(why, "%s. %s%s. Pick one with --table and its number or name", cause, names,
                  count > NAMED_TABLES ? "; and more" : "");
}

/* A pair may be a complex number. */
static bool holds_long_lists(const value *list) {
    for (int i = 0; list && i < list->count; i++)
        if (list->items[i]->kind == VALUE_LIST && list->items[i]->count > 2)
            return true;
    return false;
}

static bool refuse_lists(const chooser *ch, fault *why) {
    const named_list *major[2] = {0};
    int count = 0;
    for (int level = 0; level < 2 && !count; level++)
        for (const found_table *t = ch->tables; t < ch->tables + ch->count; t++) {
            if ((t->is_minor && !level) || t->first->is_scalar)
                continue;
            if (t->first->problem && (t->first->meaning.role || !level))
                return REFUSE(why, "%s", t->first->problem);
            major[min_int(count++, 1)] = t->first;
        }
    if (!count)
        return contents_refuse_as_empty(ch->contents, why);
    if (count == 1 && holds_long_lists(major[0]->items))
        return REFUSE(why,
                      "line %d: these lists have no names; write them as \"a = [...]\" and \"b = [...]\"",
                      major[0]->line);
    if (count == 1)
        return REFUSE(why,
                      "line %d: this is a single list; add the other operator's, or say what it holds with "
                      "--flat or --weights",
                      major[0]->line);
    return REFUSE(why,
                  "line %d: the names do not say which list is A and which is B; give two, as in --table "
                  "%s,%s, or say what one holds with --flat or --weights",
                  major[0]->line, major[0]->name, major[1]->name);
}

/* As in "--table x,y". */
static bool pick_lists(found_table *t, contents *c, const char *names, fault *why) {
    char *rest = pool_text(&c->scope.pool, "%s", names);
    *t = (found_table){0};
    for (int slot = 0; rest; slot++) {
        const char *name = trim(strsep(&rest, ","));
        if (slot == SLOT_GRADIENT)
            return REFUSE(why, "--table takes at most three lists");
        for (named_list *l = c->lists; l < c->lists + c->count; l++) {
            if (has_name(l, name) && t->list[slot][0])
                return REFUSE(why, "line %d: a second list is called %s; pick the table by its number",
                              l->line, l->name);
            t->list[slot][0] = has_name(l, name) ? l : t->list[slot][0];
        }
        if (!t->list[slot][0])
            return REFUSE(why, "--table: the file has no list \"%.60s\"", name);
    }
    t->first = t->list[SLOT_A][0];
    return true;
}

static bool pick(found_table *picked, const chooser *ch, const found_table *const *offers, int count,
                 fault *why) {
    const char *name = get_text(ch->contents->options, "table", NULL);
    const found_table *found = NULL;
    int matches = 0;
    for (int n = 0; !name && n < count; n++)
        if (count == 1 || is_plain(offers[n]) || !table_is_whole(offers[n]) ||
            offers[n]->first->part != offers[0]->first->part) {
            matches += count == 1 || is_plain(offers[n]) ? 1 : 2;
            found = offers[n];
        }
    /* A number beyond the last table may still be the key of a dictionary. */
    const bool is_number = name && !name[strspn(name, "0123456789")];
    const long number = is_number ? strtol(name, NULL, 10) : 0;
    if (number >= 1 && number <= count) {
        found = offers[number - 1];
        matches = 1;
    }
    for (int by_title = 0; name && by_title < 2 - is_number && !matches; by_title++)
        for (const found_table *t = ch->tables; t < ch->tables + ch->count; t++)
            if (table_is_whole(t) &&
                (by_title ? !t->is_minor && title_has(ch, t, name, false) : is_called(t, name))) {
                matches++;
                found = t;
            }
    if (matches != 1 && !name)
        return refuse_offers(offers, count, "the file holds several tables", why);
    if (matches != 1)
        return refuse_offers(
            offers, count, matches ? "--table fits more than one table" : "--table fits no table of the file",
            why);
    *picked = *found;
    return table_is_whole(found) ||
           REFUSE(why, "line %d: the list %s has no partner", found->first->line, found->first->name);
}

/* Columns beside a table are padded to its length, and are left out. */
static void add_second(choice *chosen, const chooser *ch) {
    const found_table *main = &chosen->table;
    for (const found_table *t = ch->tables;
         t < ch->tables + ch->count && !is_second(main) && !main->is_single; t++)
        if (is_second(t) && !chosen->second.first &&
            !strcmp(t->first->meaning.rest, main->first->meaning.rest) &&
            (t->first->part == main->first->part ? !t->first->is_column
                                                 : line_before(ch, t) == last_line(main)))
            chosen->second = *t;
}

static void mark_chosen(contents *c, const found_table *t) {
    for (int k = 0; k < 2 * SLOTS; k++) {
        named_list *l = t->list[k / 2][k % 2];
        if (l)
            l->is_chosen = c->lists[l->source < 0 ? l - c->lists : l->source].is_chosen = true;
    }
}

static void name_as_left_out(contents *c, const named_list *l) {
    static const char column[] = "column ";
    if (!*l->name)
        contents_leave_out(c, "the list in line %d", l->line);
    else if (l->source < 0 && l->is_column)
        contents_leave_out(c, "%s%s", strncmp(l->name, column, strlen(column)) ? column : "", l->name);
    else if (l->source < 0)
        contents_leave_out(c, "%s (line %d)", l->name, l->line);
}

static bool choose(choice *chosen, chooser *ch, const found_table **offers, fault *why) {
    contents *c = ch->contents;
    for (found_table *t = ch->tables; t < ch->tables + min_int(ch->count, 4 * NAMED_TABLES); t++)
        for (member m = MEMBER_WORKER; !t->member && table_is_whole(t) && m <= MEMBER_PROCESSOR; m++)
            t->member = title_has(ch, t, member_names[m], true) ? m : MEMBER_NONE;
    const int count = list_offers(offers, ch);
    const char *name = get_text(c->options, "table", "");
    bool is_picked;
    if (strchr(name, ','))
        is_picked = pick_lists(&chosen->table, c, name, why);
    else
        is_picked = count ? pick(&chosen->table, ch, offers, count, why) : refuse_lists(ch, why);
    if (!is_picked)
        return false;
    add_second(chosen, ch);
    mark_chosen(c, &chosen->table);
    mark_chosen(c, &chosen->second);
    for (const named_list *l = c->lists; l < c->lists + c->count; l++)
        if (!l->is_chosen && !l->is_helper)
            name_as_left_out(c, l);
    chosen->first_line = count > 1 && *name ? line_before(ch, &chosen->table) + 1 : 1;
    chosen->last_line = count > 1 && *name ? last_line(&chosen->table) : MAX_TABLE_LINES;
    return true;
}

bool choice_make(choice *chosen, contents *c, fault *why) {
    *chosen = (choice){0};
    if (c->is_full)
        return REFUSE(why, "the file has more than %d lists, which is the limit", MAX_LISTS);
    if (!wants_single_list(c->options)) {
        flows_split_pairs(c);
        tables_split_matrices(c);
    }
    chooser ch = {c, must_have(calloc((size_t)c->count + 1, sizeof *ch.tables))};
    const found_table **offers = must_have(calloc((size_t)c->count + 1, sizeof(const found_table *)));
    ch.count = tables_find(ch.tables, c);
    const bool made = choose(chosen, &ch, offers, why);
    free(offers);
    free(ch.tables);
    return made;
}
