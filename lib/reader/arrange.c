#include "lib/reader/arrange.h"

#include <stdlib.h>

#include "lib/reader/contents.h"
#include "lib/reader/sequence.h"

/* The flows of exact weights are written with so many digits. */
enum { WEIGHT_DIGITS = 40 };

/* Lists that were worked out from a scheme must give it back this well. */
static const double SAME_FLOW = 1e-9;

static const char *const FORM_NAMES[] = {"lists", "flat", "weights", "sweeps"};

typedef struct {
    int op, stage;
    const value *x, *gradient;
} flow;

typedef struct {
    sequence sequence;
    flow *flows;
    int count;
    value_style style;
} arrangement;

static const value *sum_of(value_pool *pool, const value *x, const value *y) {
    if (x && y)
        return value_combine(pool, x, '+', y);
    return x ? x : y;
}

/* Returns the flow that it stands in. */
static int add_flow(arrangement *a, int op, const value *x, const value *gradient) {
    flow *last = &a->flows[max_int(a->count - 1, 0)];
    if (a->count && last->op == op) {
        last->x = sum_of(&a->sequence.pool, last->x, x);
        last->gradient = sum_of(&a->sequence.pool, last->gradient, gradient);
    } else {
        a->flows[a->count++] = (flow){op, last->stage + (op < last->op), x, gradient};
    }
    return a->count - 1;
}

/* A weight stands in the middle flow of its Strang step. Sweeps take the halves of such a step in turn. */
static void add_factor(arrangement *a, factor *f, int i) {
    sequence *s = &a->sequence;
    const int middle = s->operators - 1;
    if (s->form < FORM_WEIGHTS)
        f->flow = add_flow(a, f->op, f->x, f->gradient);
    for (int k = 0; s->form == FORM_SWEEPS && k <= middle; k++) {
        const int at = add_flow(a, s->step[k + i % 2 * middle] - 'A', f->x, NULL);
        f->flow = k ? f->flow : at;
    }
    for (int k = 0; s->form == FORM_WEIGHTS && k <= 2 * middle; k++) {
        const int at = add_flow(
            a, s->step[k] - 'A',
            value_combine(&s->pool, f->x, '/', value_of_integer(&s->pool, k == middle ? 1 : 2)), NULL);
        f->flow = k == middle ? at : f->flow;
    }
}

static bool arrangement_init(arrangement *a, const json_t *listing, const json_t *options, fault *why) {
    sequence *s = &a->sequence;
    *a = (arrangement){0};
    if (!sequence_init(s, listing, options, why))
        return false;
    const value **given = must_have(calloc((size_t)s->count, sizeof(const value *)));
    a->flows = must_have(calloc((size_t)s->count * (2 * s->operators - 1), sizeof *a->flows));
    int flows = 0;
    for (int i = 0; i < s->count; i++) {
        given[i] = s->factors[i].x;
        add_factor(a, &s->factors[i], i);
    }
    a->style = value_style_of(given, s->count, 0);
    a->style.is_decimal = s->form == FORM_WEIGHTS;
    a->style.digits = a->style.is_decimal && !a->style.digits ? WEIGHT_DIGITS : a->style.digits;
    free(given);
    for (int i = 0; i < a->count; i++)
        flows += !acb_is_zero(&a->flows[i].x->z);
    return flows <= MAX_ENTRIES ||
           REFUSE(why, "the table has %d flows, and the limit is %d", flows, MAX_ENTRIES);
}

static void arrangement_clear(arrangement *a) {
    sequence_clear(&a->sequence);
    free(a->flows);
}

static json_t *columns_of(const arrangement *a, bool has_gradients) {
    const sequence *s = &a->sequence;
    json_t *item = json_object();
    for (int k = 0; k < s->operators + has_gradients; k++) {
        json_t *column = json_array();
        for (int j = 0; j <= a->flows[a->count - 1].stage; j++)
            json_array_append_new(column, json_string("0"));
        for (const flow *f = a->flows; f < a->flows + a->count; f++)
            if (k < s->operators ? f->op == k : f->gradient != NULL)
                json_array_set_new(column, (size_t)f->stage,
                                   value_json(&s->pool, k < s->operators ? f->x : f->gradient, &a->style));
        json_object_set_new(item, (const char[]){(char)(k < s->operators ? 'a' + k : 'g'), '\0'}, column);
    }
    return item;
}

static const char *extent_of(const sequence *s, const json_t *options) {
    if (get_flag(options, "from_centre"))
        return "from_centre";
    if (get_flag(options, "half"))
        return "half";
    return s->is_forward ? "forward" : "whole";
}

static json_t *account_of(const arrangement *a, const json_t *listing, const json_t *options) {
    const sequence *s = &a->sequence;
    const flow *first = a->flows;
    while (first < a->flows + a->count - 1 && acb_is_zero(&first->x->z))
        first++;
    json_t *read = json_pack("{sOs{}ssss#sss[]}", "names", json_object_get(listing, "names"), "counts",
                             "form", FORM_NAMES[s->form], "acts_first", &"ABC"[first->op], 1, "extent",
                             extent_of(s, options), "computed"),
           *list;
    const char *key;
    json_object_foreach (json_object_get(listing, "lists"), key, list)
        set_integer(json_object_get(read, "counts"), key, (int64_t)json_array_size(list));
    for (int k = s->computed; k > 0; k--)
        json_array_append_new(json_object_get(read, "computed"),
                              value_json(&s->pool, s->factors[(s->count + 1) / 2 - k].x, &a->style));
    return read;
}

/* How many of the file's numbers have been added up in one coefficient, each with its own rounding. */
static int terms_per_coefficient(const sequence *s) {
    if (s->computed)
        return s->count;
    if (s->form == FORM_SWEEPS || s->is_doubled)
        return 2;
    return s->form == FORM_WEIGHTS ? 1 : 0;
}

/* A centre that is 1 less twice the other entries has all their errors. */
json_t *arrange_listing(const json_t *listing, const json_t *options, fault *why) {
    arrangement a;
    json_t *item = NULL;
    if (arrangement_init(&a, listing, options, why)) {
        const int sums = terms_per_coefficient(&a.sequence);
        const double rounding = fmax(get_real(listing, "rounding", 0), fmin(sums, 4) * a.style.uncertainty);
        item = columns_of(&a, has_field(json_object_get(listing, "lists"), "g"));
        if (rounding > 0)
            set_real(item, "rounding", rounding);
        json_object_set_new(item, "read", account_of(&a, listing, options));
    }
    arrangement_clear(&a);
    return item;
}

static const value *flow_in(arrangement *a, const json_t *item, const flow *f, bool gradient) {
    const json_t *x = json_array_get(
        json_object_get(item, (const char[]){(char)(gradient ? 'g' : 'a' + f->op), '\0'}), (size_t)f->stage);
    return x ? value_of_json(&a->sequence.pool, x) : value_of_parts(&a->sequence.pool, "0", "0");
}

static void replace_entries(json_t *lists, arrangement *a, const json_t *item) {
    sequence *s = &a->sequence;
    const value *before = NULL;
    for (const factor *f = s->factors; f < s->factors + s->count && f->key; f++) {
        const bool is_half = s->form < FORM_WEIGHTS && f + 1 < s->factors + s->count && f[1].flow == f->flow;
        for (int gradient = 0; gradient <= (f->gradient != NULL); gradient++) {
            const value *x = flow_in(a, item, &a->flows[f->flow], gradient);
            if (before)
                x = value_combine(&s->pool, x, '-', before);
            else if (is_half)
                x = value_combine(&s->pool, x, '/', value_of_integer(&s->pool, 2));
            before = s->form == FORM_SWEEPS ? x : NULL;
            const value_style style = value_style_of(&x, 1, 0);
            json_array_set_new(json_object_get(lists, gradient ? "g" : f->key), (size_t)f->index,
                               value_json(&s->pool, x, &style));
        }
    }
}

static bool gives(const json_t *listing, const json_t *options, const json_t *item) {
    arrangement a;
    fault ignored;
    bool same = arrangement_init(&a, listing, options, &ignored) &&
                json_array_size(json_object_get(item, "a")) <= (size_t)a.flows[a.count - 1].stage + 1;
    for (int i = 0; same && i < a.count; i++)
        same = modulus(value_double(flow_in(&a, item, &a.flows[i], false)) - value_double(a.flows[i].x)) <=
               SAME_FLOW;
    arrangement_clear(&a);
    return same;
}

json_t *arrange_backwards(const json_t *listing, const json_t *options, const json_t *item) {
    json_t *changed = json_deep_copy(listing), *lists = json_object_get(changed, "lists");
    arrangement a;
    fault ignored;
    const bool arranged = arrangement_init(&a, listing, options, &ignored);
    if (arranged)
        replace_entries(lists, &a, item);
    arrangement_clear(&a);
    lists = arranged && gives(changed, options, item) ? json_incref(lists) : NULL;
    json_decref(changed);
    return lists;
}
