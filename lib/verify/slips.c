/* Repairs of the lists as a file gives them: entries that have changed places, and one that is wrong. */
#include <stdlib.h>

#include "lib/reader/value.h"
#include "lib/record/record.h"
#include "lib/verify/mending.h"
#include "lib/verify/readings.h"

/* So many changed lists are screened, and so many of those are judged. Doubles see the conditions of a table
 * of four digits to about SCREEN. */
enum { MAX_SCREENED = 4000, MAX_JUDGED = 200, SCREEN_ORDER = 4 };
static const double SCREEN = 0.02;

typedef struct {
    const mending *mending;
    json_t *listing; /* a copy */
    value_pool pool;
    gauge gauge;
    int screened, judged;
    /* The list at hand. */
    const char *key, *name;
    json_t *list;
    const value **given;
    int count;
    json_t *found;
} search;

/* The screen looks at the lists alone, so it may ask only for the general order that the structure implies.
 */
static int screened_order(const structure *stated, bool has_gradients) {
    if (stated->processed)
        return 1;
    if (has_gradients)
        return 2;
    return stated->rkn ? 3 : SCREEN_ORDER;
}

/* RKN problems change no condition below degree 4; gradients and processors change those from 2 or 3 on. */
static bool passes_screen(search *s, const json_t *json) {
    const int order = min_int(s->mending->order, screened_order(s->mending->structure, has_field(json, "g")));
    fault ignored;
    measures m;
    table t;
    const bool read =
        table_from_columns(&t, json, &ignored) && gauge_prepare(&s->gauge, t.values.operators, order);
    if (read)
        gauge_measure(&m, &s->gauge, &t.values);
    const double allowed = fmin(SCREEN, 1e4 * table_uncertainty(NULL, &t));
    table_clear(&t);
    return read && m.residual <= allowed;
}

/* Keeps the lists as they now are if they have the order, and else puts the list at hand back. */
static bool accept(search *s, const char *kind) {
    const mending *m = s->mending;
    s->screened++;
    json_t *other =
        s->screened <= MAX_SCREENED ? scheme_with_listing(m->scheme, s->listing, m->options) : NULL;
    const bool is_likely = other && passes_screen(s, other);
    s->judged += is_likely;
    if (is_likely && s->judged <= MAX_JUDGED && scheme_reached_order(other, m->order) >= m->order) {
        s->found =
            json_pack("{sss{}sO}", "kind", kind, "scheme", "lists", json_object_get(s->listing, "lists"));
        copy_fields(json_object_get(s->found, "scheme"), other,
                    (const char *const[]){"a", "b", "c", "g", NULL});
    } else {
        json_array_clear(s->list);
        json_array_extend(
            s->list,
            json_object_get(json_object_get(json_object_get(m->scheme, "listing"), "lists"), s->key));
    }
    json_decref(other);
    return s->found;
}

static void exchange(search *s, int i, int j) {
    json_t *kept = json_incref(json_array_get(s->list, (size_t)i));
    json_array_set(s->list, (size_t)i, json_array_get(s->list, (size_t)j));
    json_array_set_new(s->list, (size_t)j, kept);
}

static bool say(search *s, json_t *message) {
    return !json_object_set_new(s->found, "message", message);
}

/* `last` is the mirror image of the first entry, or -1. */
static bool try_exchange(search *s, int i, int j, int last) {
    const char *noun =
        field_is(json_object_get(s->mending->scheme, "read"), "form", "weights") ? "Weights" : "Entries";
    if (values_are_equal(s->given[i], s->given[j]))
        return false;
    exchange(s, i, j);
    if (last >= 0)
        exchange(s, last - i, last - j);
    if (!accept(s, "reorder"))
        return false;
    json_object_set_new(s->found, "exchanged",
                        last < 0 ? json_pack("[[ii]]", i + 1, j + 1)
                                 : json_pack("[[ii][ii]]", i + 1, j + 1, last - j + 1, last - i + 1));
    return say(s, last < 0 ? json_sprintf("%s %d and %d%s are exchanged.", noun, i + 1, j + 1, s->name)
                           : json_sprintf("%s %d and %d, and %d and %d,%s are exchanged.", noun, i + 1, j + 1,
                                          last - j + 1, last - i + 1, s->name));
}

/* The whole list, or each of its halves. */
static bool try_reversal(search *s, int last) {
    const int half = last < 0 ? s->count : (last + 1) / 2;
    for (int i = 0; 2 * i + 1 < half; i++) {
        exchange(s, i, half - 1 - i);
        if (last >= 0)
            exchange(s, last - i, last - (half - 1 - i));
    }
    return accept(s, "reorder") && say(s, json_sprintf("%s%s in reverse order.",
                                                       last < 0 ? "The entries" : "The entries of each half",
                                                       pool_text(&s->pool, "%s stand", s->name)));
}

/* A zero at the end only pads the list. */
static int mirror_of_first(const search *s) {
    int first = 0, last = s->count - 1;
    while (first < last && acb_is_zero(&s->given[first]->z))
        first++;
    while (last > first && acb_is_zero(&s->given[last]->z))
        last--;
    return first + last;
}

static bool try_reorders(search *s) {
    const int last = min_int(mirror_of_first(s), s->count - 1);
    for (int j = 1; 2 * j < last; j++)
        for (int i = 0; i < j; i++)
            if (try_exchange(s, i, j, last))
                return true;
    if (try_reversal(s, last) || try_reversal(s, -1))
        return true;
    for (int distance = 1; distance < s->count; distance++)
        for (int i = 0; i + distance < s->count; i++)
            if (try_exchange(s, i, i + distance, -1))
                return true;
    return false;
}

/* An entry may stand twice in the scheme, since a half is mirrored; or its twin may stand in the list. */
static bool try_entry(search *s, int i, int twin, const value *lack, int share) {
    const value *change = value_combine(&s->pool, lack, '/', value_of_integer(&s->pool, share)),
                *x = value_combine(&s->pool, s->given[i], '+', change);
    value_style style = value_style_of(s->given, s->count, 0);
    style.digits -= style.digits ? 2 : 0;
    json_array_set_new(s->list, (size_t)i, value_json(&s->pool, x, &style));
    json_array_set(s->list, (size_t)twin, json_array_get(s->list, (size_t)i));
    if (!accept(s, "entry"))
        return false;
    const double distance = modulus(value_double(change));
    const char *letter = *s->key == 'l' ? "" : s->key;
    set_real(s->found, "distance", distance);
    json_object_set_new(s->found, "entries",
                        json_pack("[oo*]", json_sprintf("%s%d", letter, i + 1),
                                  twin != i ? json_sprintf("%s%d", letter, twin + 1) : NULL));
    return say(s, twin == i ? json_sprintf("Entry %d%s is wrong by %.2g.", i + 1, s->name, distance)
                            : json_sprintf("Entries %d and %d%s are wrong by %.2g.", i + 1, twin + 1, s->name,
                                           distance));
}

/* The coefficients of an operator add up to 1, which says what a wrong entry should be. */
static bool try_entries(search *s, const char *column) {
    const json_t *flows = json_object_get(s->mending->scheme, column);
    const value *lack = value_of_integer(&s->pool, 1);
    for (size_t i = 0; i < json_array_size(flows); i++)
        lack = value_combine(&s->pool, lack, '-', value_of_json(&s->pool, json_array_get(flows, i)));
    for (int i = 0; flows && i < s->count && modulus(value_double(lack)) > ZERO_COEFFICIENT; i++) {
        if (try_entry(s, i, i, lack, 1) || try_entry(s, i, i, lack, 2))
            return true;
        for (int twin = i + 1; twin < s->count; twin++)
            if (values_are_equal(s->given[i], s->given[twin]) && try_entry(s, i, twin, lack, 2))
                return true;
    }
    return false;
}

static void search_list(search *s, bool tries_entries) {
    const char *name = get_text(json_object_get(s->listing, "names"), s->key, "");
    s->count = (int)json_array_size(s->list);
    const char *shown = strpbrk(name, " \x1b") ? s->key : name;
    s->name = !strcmp(s->key, "list") ? "" : pool_text(&s->pool, " of %s", shown);
    s->given = must_have(ARENA_NEW(&s->pool.memory, const value *, s->count));
    for (int i = 0; i < s->count; i++)
        s->given[i] = value_of_json(&s->pool, json_array_get(s->list, (size_t)i));
    for (const char *column = "a\0b\0c\0"; tries_entries && *column && !s->found; column += 2)
        if (*s->key == 'l' || *s->key == *column)
            try_entries(s, column);
    if (!s->found && *s->key != 'g')
        try_reorders(s);
}

json_t *mending_of_lists(const mending *m, bool tries_entries) {
    search s = {m, json_deep_copy(json_object_get(m->scheme, "listing"))};
    pool_init(&s.pool, MAX_DIGITS);
    json_object_foreach (json_object_get(s.listing, "lists"), s.key, s.list)
        if (!s.found)
            search_list(&s, tries_entries);
    gauge_clear(&s.gauge);
    pool_clear(&s.pool);
    json_decref(s.listing);
    return s.found;
}
