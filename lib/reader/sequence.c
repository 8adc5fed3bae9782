#include "lib/reader/sequence.h"

#include <stdlib.h>

#include "core/class/class.h"
#include "lib/reader/contents.h"

/* A half whose sums are this close to 1 is whole, and wrong if anything. Beyond it, its centre is missing. */
static const double NEARLY_WHOLE = 0.05;

static const char *const KEYS[] = {"a", "b", "c", "g", "list"};

static int longest_text(const json_t *json) {
    int longest = (int)json_string_length(json);
    for (size_t i = 0; i < json_array_size(json); i++)
        longest = max_int(longest, longest_text(json_array_get(json, i)));
    return longest;
}

static int size_of(const json_t *lists, const char *key) {
    return (int)json_array_size(json_object_get(lists, key));
}

static bool asks(const json_t *listing, const json_t *options, const char *key) {
    return has_field(options, key) ? get_flag(options, key)
                                   : get_flag(json_object_get(listing, "implied"), key);
}

/* Entry i, counted from the outside. */
static bool add_factor(sequence *s, const json_t *lists, const char *key, int i, bool reversed, int op,
                       fault *why) {
    const int count = size_of(lists, key), index = reversed ? count - 1 - i : i;
    const json_t *gradient = *key == 'b' ? json_array_get(json_object_get(lists, "g"), (size_t)index) : NULL;
    if (i >= count)
        return true;
    factor *f = &s->factors[s->count++];
    *f = (factor){s->form >= FORM_WEIGHTS ? 0 : op,
                  value_of_json(&s->pool, json_array_get(json_object_get(lists, key), (size_t)index)),
                  gradient ? value_of_json(&s->pool, gradient) : NULL, key, index};
    return (f->x && (f->gradient || !gradient)) ||
           REFUSE(why, "entry %d of %s is not a number", index + 1, f->x ? "g" : key);
}

static bool check_lengths(sequence *s, const json_t *listing, fault *why) {
    const json_t *lists = json_object_get(listing, "lists"), *names = json_object_get(listing, "names");
    const int a = size_of(lists, "a"), b = size_of(lists, "b"), g = size_of(lists, "g");
    /* With two operators, either may stand at both ends, and so have one entry more. */
    const int slack = has_field(lists, "c") ? 0 : 1;
    const char *odd = NULL;
    if (abs(a - b) > slack)
        odd = "b";
    else if (has_field(lists, "c") && size_of(lists, "c") != a)
        odd = "c";
    const value *extra =
        g == b + 1 ? value_of_json(&s->pool, json_array_get(json_object_get(lists, "g"), (size_t)b)) : NULL;
    if (!odd && has_field(lists, "g") && g != b && !(extra && acb_is_zero(&extra->z)))
        odd = "g";
    const char *even = odd && *odd == 'g' ? "b" : "a";
    if (odd)
        return REFUSE(why, "line %d: %s has %d entries and %s has %d; pad the shorter list with zeros",
                      get_int(listing, "line", 1), get_text(names, even, even), size_of(lists, even),
                      get_text(names, odd, odd), size_of(lists, odd));
    if (s->form == FORM_SWEEPS)
        return (a >= b && !has_field(lists, "c") && !g) ||
               REFUSE(why, "sweeps come as one list, or as two that begin with the forward ones");
    if (s->b_first && a > b)
        return REFUSE(why, "%s is the longer list, so it acts first; leave out --b-first",
                      get_text(names, "a", "a"));
    s->b_first |= b > a;
    return true;
}

static bool add_lists(sequence *s, const json_t *listing, bool reversed, fault *why) {
    const json_t *lists = json_object_get(listing, "lists");
    const int width = has_field(lists, "c") ? 3 : 2,
              stages = max_int(size_of(lists, "a"), size_of(lists, "b"));
    bool added = check_lengths(s, listing, why);
    s->operators = s->form == FORM_SWEEPS ? s->operators : width;
    for (int k = 0; added && k < stages * width; k++) {
        const int op = k % width ^ (s->b_first && s->form == FORM_LISTS && width == 2);
        added = add_factor(s, lists, KEYS[op], k / width, reversed, op, why);
    }
    return added;
}

static bool add_single_list(sequence *s, const json_t *lists, const char *pattern, bool reversed,
                            fault *why) {
    const int count = size_of(lists, "list");
    const bool follows = pattern && s->form == FORM_FLAT;
    if (follows && (int)strlen(pattern) != count)
        return REFUSE(why, "the list has %d numbers, and --pattern %zu letters", count, strlen(pattern));
    bool added = true;
    for (int i = 0; added && i < count; i++) {
        const int place = reversed ? count - 1 - i : i;
        const int op = follows ? pattern[place] - 'A' : (i + s->b_first) % s->operators;
        added = add_factor(s, lists, "list", i, reversed, op, why);
    }
    return added;
}

/* A class checks the letters. */
static bool read_pattern(sequence *s, const char *pattern, fault *why) {
    const class_shape shape = {.order = 2,
                               .operators = s->operators,
                               .pattern = pattern,
                               .composition = s->form != FORM_FLAT,
                               .symmetry_given = true};
    const class_goal goal = UNBOUNDED_GOAL;
    scheme_class c;
    if (pattern && s->b_first)
        return REFUSE(why, "--pattern and --b-first both say who acts first; use one");
    if (pattern && !class_init(&c, &shape, &goal, why))
        return false;
    const char *usual = s->b_first ? "BAB" : "ABA";
    if (s->operators == 3)
        usual = "ABCBA";
    snprintf(s->step, sizeof s->step, "%s", pattern ? pattern : usual);
    return true;
}

static const value *sum_of(sequence *s, int op) {
    const value *sum = value_of_integer(&s->pool, 0);
    for (int i = 0; i < s->count; i++)
        sum = s->factors[i].op == op ? value_combine(&s->pool, sum, '+', s->factors[i].x) : sum;
    return sum;
}

/* What twice the half lacks to 1. */
static const value *lack_of(sequence *s, int op) {
    const value *sum = sum_of(s, op);
    return value_combine(&s->pool, value_of_integer(&s->pool, 1), '-',
                         value_combine(&s->pool, sum, '+', sum));
}

static void add_centre(sequence *s, int op, int share) {
    const value *x = value_combine(&s->pool, lack_of(s, op), '/', value_of_integer(&s->pool, share));
    s->factors[s->count++] = (factor){op, x};
    s->computed++;
}

static bool is_empty(const factor *f) {
    return acb_is_zero(&f->x->z) && (!f->gradient || acb_is_zero(&f->gradient->z));
}

/* The sums say whether the last entry is the centre, is half of it, or stands before it. The two sweeps at
 * the centre always have the same time. */
static void mirror(sequence *s) {
    while (s->count > 1 && is_empty(&s->factors[s->count - 1]))
        s->count--;
    const factor *last = &s->factors[s->count - 1];
    const bool alternates = s->form < FORM_WEIGHTS && s->operators == 2;
    const double complex lack = value_double(lack_of(s, last->op));
    const double once = s->form == FORM_SWEEPS ? INFINITY : modulus(lack + value_double(last->x)),
                 twice = modulus(lack), other = alternates ? modulus(value_double(lack_of(s, !last->op))) : 0;
    if (s->form == FORM_SWEEPS && twice > NEARLY_WHOLE) {
        add_centre(s, 0, 2);
    } else if (s->form == FORM_WEIGHTS && fmin(once, twice) > NEARLY_WHOLE) {
        add_centre(s, 0, 1);
    } else if (alternates && other > NEARLY_WHOLE && twice <= NEARLY_WHOLE) {
        add_centre(s, !last->op, 1);
    } else if (alternates && fmin(once, twice) > NEARLY_WHOLE) {
        add_centre(s, !last->op, 2);
        add_centre(s, last->op, 1);
    }
    s->is_doubled = s->form == FORM_SWEEPS || (!s->computed && twice < once);
    for (int i = s->count - 1 - !s->is_doubled; i >= 0; i--) {
        s->factors[s->count] = s->factors[i];
        s->factors[s->count++].key = NULL;
    }
}

/* The backward sweeps of a symmetric scheme are its forward ones in reverse. */
static void add_backward_sweeps(sequence *s) {
    const int forward = s->count;
    for (int i = forward - 1; i >= 0; i--)
        s->factors[2 * i] = s->factors[i];
    for (int i = 0; i < forward; i++)
        s->factors[2 * i + 1] = (factor){.x = s->factors[2 * (forward - 1 - i)].x};
    s->count = 2 * forward;
    s->is_forward = true;
}

static listing_form form_of(const json_t *listing, const json_t *options) {
    if (asks(listing, options, "sweeps"))
        return FORM_SWEEPS;
    if (!has_field(json_object_get(listing, "lists"), "list"))
        return FORM_LISTS;
    return get_flag(options, "weights") ? FORM_WEIGHTS : FORM_FLAT;
}

bool sequence_init(sequence *s, const json_t *listing, const json_t *options, fault *why) {
    const json_t *lists = json_object_get(listing, "lists");
    const bool is_single = has_field(lists, "list"), reversed = get_flag(options, "from_centre");
    int longest = 0, total = 0;
    for (int k = 0; k < COUNT_OF(KEYS); k++) {
        longest = max_int(longest, longest_text(json_object_get(lists, KEYS[k])));
        total += size_of(lists, KEYS[k]);
    }
    *s = (sequence){.form = form_of(listing, options),
                    .b_first = asks(listing, options, "b_first"),
                    .factors = must_have(calloc(2 * (size_t)total + 4, sizeof *s->factors))};
    const char *pattern = s->form == FORM_LISTS ? NULL : get_text(options, "pattern", NULL);
    s->operators = get_int(options, "operators", pattern ? pattern_operators(pattern) : 2);
    pool_init(&s->pool, longest);
    if (s->operators > MAX_COLUMNS)
        return REFUSE(why, "lists are for two or three operators. Give more as flows, such as \"A 0.5 B 0.5 "
                           "C 0.5 D 1 ...\", or as the \"sequence\" of JSON");
    if (!read_pattern(s, pattern, why) || !(is_single ? add_single_list(s, lists, pattern, reversed, why)
                                                      : add_lists(s, listing, reversed, why)))
        return false;
    if (s->b_first && s->operators > 2)
        return REFUSE(why, "--b-first is for two operators; with three, give --pattern or begin a with 0");
    if (s->count < (s->form == FORM_FLAT && !pattern && !wants_mirror(options) ? s->operators : 1))
        return REFUSE(why, "the list has fewer numbers than there are operators");
    if (wants_mirror(options))
        mirror(s);
    else if (s->form == FORM_SWEEPS && is_single && modulus(value_double(lack_of(s, 0))) <= NEARLY_WHOLE)
        add_backward_sweeps(s);
    return true;
}

void sequence_clear(sequence *s) {
    pool_clear(&s->pool);
    free(s->factors);
}
