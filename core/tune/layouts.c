#include "core/tune/layouts.h"

#include <stdlib.h>

/* Of the mean price, and of the largest size: they keep free or idle operators comparable. */
static const double LEAST_PRICE = 0.01, LEAST_SIZE = 1e-6;

/* For a given cost, the errors of two operators balance where each takes steps in proportion to a root of its
 * size over its price. So this says how seldom one should be run. */
static double slowness(const tuner *t, int op) {
    const evaluator *e = t->evaluator;
    const double price = fmax(e->price.of[op], LEAST_PRICE * prices_mean(&e->price, e->operators));
    return price / fmax(t->settings.sizes[op], LEAST_SIZE);
}

typedef struct {
    letter_set inner;
    double gap; /* the slowness of the fastest outer operator, over that of the slowest inner one */
} family;

static int by_falling_gap(const void *x, const void *y) {
    const family *a = x;
    const family *b = y;
    return a->gap != b->gap ? compare_numbers(b->gap, a->gap) : (int)a->inner - (int)b->inner;
}

/* Inner operators that all commute have an exact flow, as they have side by side in a sweep. */
int layouts_families(letter_set families[MAX_FAMILIES], const tuner *t, const grouping *known) {
    const int operators = t->evaluator->operators;
    family all[MAX_FAMILIES] = {{.gap = INFINITY}};
    int count = 1;
    for (letter_set inner = 1; inner < letter_set_first(operators); inner++) {
        if (grouping_commutes(known, inner, inner))
            continue;
        double slowest_inner = 0;
        double fastest_outer = INFINITY;
        for (int op = 0; op < operators; op++) {
            if (letter_set_has(inner, op))
                slowest_inner = fmax(slowest_inner, slowness(t, op));
            else
                fastest_outer = fmin(fastest_outer, slowness(t, op));
        }
        all[count++] = (family){inner, fastest_outer / slowest_inner};
    }
    qsort(all, (size_t)count, sizeof *all, by_falling_gap);
    for (int k = 0; k < count; k++)
        families[k] = all[k].inner;
    return count;
}

/* Kicks come last, as RKN schemes want them, and so do slow operators, as schemes for a small B do. */
static bool stands_later(const tuner *t, int op, int other) {
    const bool is_kick = letter_set_has(t->settings.kicks, op);
    if (is_kick != letter_set_has(t->settings.kicks, other))
        return is_kick;
    return slowness(t, op) >= slowness(t, other);
}

/* Appends the operators of a set. */
static void append_sorted(char *ordering, const tuner *t, letter_set set) {
    char *first = ordering + strlen(ordering);
    int count = 0;
    for (int op = 0; op < t->evaluator->operators; op++) {
        if (!letter_set_has(set, op))
            continue;
        int at = count++;
        for (; at > 0 && !stands_later(t, op, first[at - 1] - 'A'); at--)
            first[at] = first[at - 1];
        first[at] = (char)('A' + op);
    }
}

layout layouts_first(const tuner *t, letter_set inner) {
    layout l = {0};
    if (inner)
        l.ordering[0] = (char)('A' + __builtin_ctz(inner));
    append_sorted(l.ordering, t, ~inner);
    append_sorted(l.inner_ordering, t, inner);
    return l;
}

static char *ordering_of(layout *l, int which) {
    return which == OUTER_BLOCK ? l->ordering : l->inner_ordering;
}

static void reverse(char *letters, int count) {
    for (int i = 0, j = count - 1; i < j; i++, j--) {
        const char kept = letters[i];
        letters[i] = letters[j];
        letters[j] = kept;
    }
}

layout layout_reversed(const layout *l, int which) {
    layout reversed = *l;
    char *ordering = ordering_of(&reversed, which);
    reverse(ordering, (int)strlen(ordering));
    return reversed;
}

/* The permutation with this number, whose digits in the factorial base pick the letters in turn. */
static void permute(char *letters, int number) {
    for (int left = (int)strlen(letters); left > 1; left--, letters++) {
        const int picked = number % left;
        const char letter = letters[picked];
        memmove(letters + 1, letters, (size_t)picked);
        *letters = letter;
        number /= left;
    }
}

/* Of the orders that differ by commuting neighbours, those are kept in which such neighbours rise. */
static bool has_falling_twins(layout *l, int which, const grouping *known) {
    for (const char *at = ordering_of(l, which); at[1]; at++) {
        const letter_set first = layout_group(l, which, at[0]);
        const letter_set second = layout_group(l, which, at[1]);
        if (at[0] > at[1] && grouping_commutes(known, first, second))
            return true;
    }
    return false;
}

int layouts_reordered(layout all[MAX_ORDERINGS], const layout *l, int which, const grouping *known,
                      int most) {
    layout own = *l;
    const int permutations = (int)factorial((int)strlen(ordering_of(&own, which)));
    int count = 0;
    for (int number = 1; number < permutations; number++) {
        all[count] = own;
        permute(ordering_of(&all[count], which), number);
        count += !has_falling_twins(&all[count], which, known);
    }
    for (int k = 0; most < count && k < most; k++)
        all[k] = all[k * count / most];
    return min_int(count, most);
}
