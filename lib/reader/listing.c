/* The chosen lists as plain numbers. */
#include <stdlib.h>

#include "lib/reader/choice.h"
#include "lib/reader/formula.h"
#include "lib/reader/precision.h"

typedef struct {
    contents *contents;
    const value **numbers;
    int count;
    fault *why;
} collector;

static bool collect(collector *k, const named_list *l, const value *x) {
    if (k->count == SLOTS * MAX_ENTRIES)
        return REFUSE(k->why, "line %d: the table has more than %d flows, which is the limit", l->line,
                      MAX_ENTRIES);
    if (x->is_letter)
        return REFUSE(k->why, "line %d: the name of an operator stands where a number should be", l->line);
    k->numbers[k->count++] = x;
    return x->kind == VALUE_NUMBER || REFUSE(k->why, "line %d: %s%sholds lists where numbers should be",
                                             l->line, l->name, *l->name ? " " : "this ");
}

static bool is_real_pair(const value *x) {
    return x->kind == VALUE_LIST && x->count == 2 && value_is_real(x->items[0]) && value_is_real(x->items[1]);
}

/* Pairs in a flat list are stages or complex numbers, and imaginary parts add up to 0. */
static bool holds_stages(const contents *c, const value *list) {
    double second = 0;
    bool are_pairs = true;
    for (int i = 0; i < list->count; i++) {
        are_pairs &= is_real_pair(list->items[i]);
        second += is_real_pair(list->items[i]) ? creal(value_double(list->items[i]->items[1])) : 0;
    }
    return list->count == 1
               ? get_flag(c->options, "flat") || fabs(second) > 0
               : get_flag(c->options, "flat") && (!are_pairs || fabs(second) > ROUGHLY) && second != 0;
}

static bool collect_list(collector *k, const named_list *l, const named_list *imaginary, bool is_single) {
    value_pool *pool = &k->contents->scope.pool;
    if (l->problem || (imaginary && imaginary->problem))
        return REFUSE(k->why, "%s", l->problem ? l->problem : imaginary->problem);
    if (l->items->is_matrix && !get_flag(k->contents->options, "flat"))
        return REFUSE(k->why, "line %d: %s has rows and columns, where one list should be", l->line, l->name);
    if (l->meaning.part == IMAGINARY_PART || (imaginary && imaginary->items->count != l->items->count))
        return REFUSE(k->why, "line %d: the real and imaginary parts of %s do not match", l->line, l->name);
    const bool flattens = is_single && holds_stages(k->contents, l->items);
    for (int i = 0; i < l->items->count; i++) {
        const value *x = l->items->items[i];
        const bool is_row = x->kind == VALUE_LIST && (flattens || (is_single && x->count != 2));
        for (int j = 0; is_row && j < x->count; j++)
            if (!collect(k, l, x->items[j]))
                return false;
        if (imaginary && !(value_is_real(x) && value_is_real(imaginary->items->items[i])))
            return REFUSE(k->why, "line %d: the parts of a complex number must be real", l->line);
        if (is_row)
            continue;
        if (imaginary)
            x = value_complex(pool, x, imaginary->items->items[i]);
        else if (is_real_pair(x))
            x = value_complex(pool, x->items[0], x->items[1]);
        if (!collect(k, l, x))
            return false;
    }
    return true;
}

/* C fills up a declared array with zeros. */
static bool collect_slot(collector *k, const found_table *t, int slot) {
    const named_list *l = t->list[slot][0];
    const int before = k->count;
    if (!t->list[slot][1] != !t->list[SLOT_A][1] && l->is_column)
        return REFUSE(k->why,
                      "line %d: only some operators have a column of imaginary parts; add one of zeros",
                      l->line - 1);
    bool collected = collect_list(k, l, t->list[slot][1], t->is_single);
    while (collected && !t->is_single && !wants_mirror(k->contents->options) &&
           k->count - before < min_int(l->size, MAX_ENTRIES))
        collected = collect(k, l, value_of_parts(&k->contents->scope.pool, "0", "0"));
    return collected;
}

/* Two columns of weights are more likely real and imaginary parts. */
static bool check_layout(const contents *c, const named_list *l, fault *why) {
    double sums[2] = {0};
    bool has_second = false;
    for (int i = 0; l->items && i < l->items->count; i++) {
        sums[i % 2] += creal(value_double(l->items->items[i]));
        has_second |= i % 2 && value_double(l->items->items[i]) != 0;
    }
    return !get_flag(c->options, "weights") || !has_second ||
           l->items->count != 2 * (l->last_line - l->line + 1) || l->items->count < 4 ||
           fabs(sums[1]) > ROUGHLY * ROUGHLY ||
           REFUSE(why,
                  "line %d: the second column adds up to 0, so it may hold imaginary parts; add the header "
                  "\"re im\", or write one weight a line",
                  l->line);
}

static void allow_for_single_precision(json_t *listing, contents *c) {
    const double rounding =
        single_precision_rounding(json_object_get(listing, "lists"), c->scope.dialect.has_single_precision);
    if (rounding <= get_real(listing, "rounding", 0))
        return;
    set_real(listing, "rounding", rounding);
    json_array_append_new(
        c->scope.notes,
        json_sprintf("The numbers have single precision, so each may be off by %.1e.", rounding));
}

json_t *listing_of_table(contents *c, const found_table *t, fault *why) {
    static const char *const keys[] = {"a", "b", "c", "g"};
    collector k = {c, must_have(calloc((size_t)SLOTS * MAX_ENTRIES, sizeof(const value *))), 0, why};
    int ends[SLOTS + 1] = {0};
    bool read =
        (!t->rival ||
         REFUSE(
             why,
             "line %d: %s gives a list of the table again; keep one, or name the two lists with --table X,Y",
             t->rival->line, t->rival->name)) &&
        (!t->is_single || check_layout(c, t->first, why));
    for (int slot = 0; read && slot < SLOTS; slot++) {
        read = !t->list[slot][0] || collect_slot(&k, t, slot);
        ends[slot + 1] = k.count;
    }
    json_t *listing = read ? json_pack("{s{}s{}sisb}", "lists", "names", "line", t->first->line, "in_columns",
                                       t->first->is_column)
                           : NULL;
    const value_style style = value_style_of(k.numbers, read ? k.count : 0, 0);
    for (int slot = 0; read && slot < SLOTS; slot++) {
        const char *key = t->is_single ? "list" : keys[slot];
        if (!t->list[slot][0])
            continue;
        json_t *list = json_array();
        for (int i = ends[slot]; i < ends[slot + 1]; i++)
            json_array_append_new(list, value_json(&c->scope.pool, k.numbers[i], &style));
        json_object_set_new(json_object_get(listing, "lists"), key, list);
        set_text(json_object_get(listing, "names"), key, t->list[slot][0]->name);
    }
    if (read && style.has_computed && style.digits)
        set_real(listing, "rounding", 2 * style.uncertainty);
    if (read)
        allow_for_single_precision(listing, c);
    /* In b0, a1, b1, a2 the numbers show who is first. */
    if (read && !t->is_single && !wants_mirror(c->options) && t->list[SLOT_A][0]->base == 1 &&
        t->list[SLOT_B][0]->base == 0 && 2 * ends[1] == ends[2])
        set_flag(c->implied, "b_first", true);
    if (read)
        json_object_set(listing, "implied", c->implied);
    free(k.numbers);
    return listing;
}
