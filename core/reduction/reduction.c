#include "core/reduction/reduction.h"

#include <stdlib.h>
#include <string.h>

/* No class within the solver's limits comes near these. */
enum { MAX_LABELS = 12000, MAX_MONOMIALS = 20000 };

/* Whole numbers up to this are exact as doubles. */
static const double LARGEST_EXACT = 0x1p53;

/* Words of four letters, in octal. */
static const word ABBB = 01222;
static const word_term REWRITTEN[] = {{02122, 3}, {02212, -3}, {02221, 1}};

static bool uses_relation(const reduction_spec *spec) {
    return spec->structure.rkn && !spec->abc.graded;
}

/* How many letters follow the last ABBB, or -1. */
static int find_relation(word w) {
    for (int after = 0; after + 4 <= word_length(w); after++)
        if (word_last(w >> WORD_LETTER_BITS * after, 4) == ABBB)
            return after;
    return -1;
}

bool label_is_pivot(word name) {
    const word rest = word_last(name, word_length(name) - 1);
    return word_letter(name, 0) == 0 && word_is_lyndon(rest);
}

static int order_for(const reduction_spec *spec, int kicks) {
    return structure_order_for(&spec->structure, spec->order, kicks);
}

/* In the order of elimination. Counts them, and writes them unless `labels` is NULL. */
static int list_labels(reduction_label *labels, const reduction_spec *spec, arena *memory) {
    int count = 0;
    for (int q = spec->with_sums ? 1 : 2; q <= order_for(spec, 1) + spec->with_errors; q++) {
        int most = 0;
        while (most < q && q <= order_for(spec, most + 1) + spec->with_errors)
            most++;
        const int total = spec->odd_only && q % 2 == 0 ? 0 : lyndon_words_within(NULL, spec->abc, q, most);
        word *words = labels && total ? ARENA_NEW(memory, word, total) : NULL;
        if (!words) {
            count += labels ? 0 : total;
            continue;
        }
        lyndon_words_within(words, spec->abc, q, most);
        for (int k = 0; k <= most; k++)
            for (int i = 0; i < total; i++) {
                if (word_kicks(words[i]) != k || (uses_relation(spec) && find_relation(words[i]) >= 0))
                    continue;
                const bool is_leading = q > order_for(spec, k), is_pivot = spec->structure.processed &&
                                                                           q > spec->unprocessed_order &&
                                                                           label_is_pivot(words[i]);
                const int otherwise = is_leading ? LABEL_ERROR : LABEL_CONDITION;
                labels[count++] = (reduction_label){words[i], is_pivot ? LABEL_PIVOT : otherwise, is_leading};
            }
    }
    return count;
}

static bool init_labels(reduction *r, const reduction_spec *spec, arena *memory) {
    const int room = list_labels(NULL, spec, memory);
    *r = (reduction){.spec = *spec, .too_large = room > MAX_LABELS};
    r->labels = r->too_large ? NULL : ARENA_NEW(memory, reduction_label, room);
    r->label_count = r->labels ? list_labels(r->labels, spec, memory) : 0;
    return r->labels && !memory->failed;
}

int reduction_count(const reduction_spec *spec, label_role role, arena *memory) {
    reduction r;
    int count = 0;
    init_labels(&r, spec, memory);
    for (int i = 0; i < r.label_count; i++)
        count += r.labels[i].role == role;
    return r.too_large ? MAX_LABELS : count;
}

static truncation truncation_of(const reduction_spec *spec) {
    truncation kept = {.abc = spec->abc};
    for (int k = 0; k <= WORD_MAX_LENGTH; k++)
        kept.highest[k] = order_for(spec, k) + spec->with_errors;
    return kept;
}

/* The functional of a normal word: its own coefficient, and those of the words that rewrite to it. Each
 * rewriting gives larger words, so one pass over all words downwards finds them. */
static void add_functional(reduction *r, int row, word_sum all, double *share, arena *memory) {
    const word name = r->labels[row].name;
    const int own =
        (int)((word_term *)bsearch(&name, all.terms, (size_t)all.count, sizeof *all.terms, word_compare) -
              all.terms);
    memset(share, 0, sizeof *share * all.count);
    share[own] = 1;
    for (int i = own; i >= 0 && word_length(all.terms[i].monomial) == word_length(name); i--) {
        const word w = all.terms[i].monomial;
        const int after = word_kicks(w) == word_kicks(name) ? find_relation(w) : -1;
        for (int k = 0; after >= 0 && k < COUNT_OF(REWRITTEN); k++) {
            const word next = w ^ (ABBB ^ REWRITTEN[k].monomial) << WORD_LETTER_BITS * after;
            const word_term *found =
                bsearch(&next, all.terms, (size_t)all.count, sizeof *all.terms, word_compare);
            share[i] += REWRITTEN[k].coefficient * share[found - all.terms];
        }
        linear_map_add(&r->quotient, (map_entry){row, i, share[i], 1}, memory);
    }
}

/* The map's columns count within `all` at first, and then within the words that it uses. */
static bool init_quotient(reduction *r, arena *memory) {
    const truncation kept = truncation_of(&r->spec);
    word_sum all = {r->label_count, ARENA_NEW(memory, word_term, r->label_count)};
    if (uses_relation(&r->spec))
        all = word_sum_of_powers(&kept, memory);
    double *share = ARENA_NEW(memory, double, all.count);
    if (memory->failed)
        return false;
    r->quotient.rows = r->label_count;
    for (int i = 0; i < r->label_count; i++)
        if (uses_relation(&r->spec)) {
            add_functional(r, i, all, share, memory);
        } else {
            all.terms[i].monomial = r->labels[i].name;
            linear_map_add(&r->quotient, (map_entry){i, i, 1, 1}, memory);
        }
    word_sum used = {r->quotient.count, ARENA_NEW(memory, word_term, r->quotient.count)};
    r->words = ARENA_NEW(memory, word, r->quotient.count);
    if (memory->failed)
        return false;
    for (int k = 0; k < used.count; k++)
        used.terms[k] = (word_term){all.terms[r->quotient.entries[k].column].monomial, 1};
    word_sum_collect(&used);
    for (r->word_count = 0; r->word_count < used.count; r->word_count++)
        r->words[r->word_count] = used.terms[r->word_count].monomial;
    for (map_entry *e = r->quotient.entries; e < r->quotient.entries + r->quotient.count; e++)
        e->column = word_find(r->words, r->word_count, all.terms[e->column].monomial);
    return true;
}

void reduction_values(double *values, const reduction *r, word_sum sum) {
    memset(values, 0, sizeof *values * r->label_count);
    for (const map_entry *e = r->quotient.entries; e < r->quotient.entries + r->quotient.count; e++)
        values[e->row] += e->numerator * word_sum_coefficient(sum, r->words[e->column]);
}

typedef unsigned __int128 wide;

static wide wide_factorial(int n) {
    return n > 1 ? n * wide_factorial(n - 1) : 1;
}

static wide common_divisor(wide a, wide b) {
    return b ? common_divisor(b, a % b) : a;
}

/* A term of P⁻¹ exp(X) P: brackets with the commutators of some pivots, applied to all powers of X. */
typedef struct {
    int index, pivot, power; /* the monomial, its last pivot, and how often that occurs */
    int degree;
    wide divisor; /* the powers' factorials, and for each pivot the factorial that λ scales it by */
    word_sum sum;
} expansion;

typedef struct {
    reduction *r;
    truncation kept;
    word_sum *commutators; /* for each pivot */
    double *values;
    arena *memory;
} expander;

/* A pivot's own p is what its label is solved for, and is left out. */
static void add_terms(const expander *x, const expansion *e) {
    reduction *r = x->r;
    reduction_values(x->values, r, e->sum);
    for (int i = 0; i < r->label_count; i++) {
        if (x->values[i] == 0 || i == e->pivot)
            continue;
        const word name = r->labels[i].name;
        const wide above = (wide)fabs(x->values[i]) * wide_factorial(word_length(name)),
                   below = e->divisor * wide_factorial(word_degree(r->spec.abc, name) - e->degree),
                   common = common_divisor(above, below);
        const wide numerator = above / common, denominator = below / common;
        const map_entry term = {i, e->index, copysign((double)numerator, x->values[i]), (double)denominator};
        r->too_large |= fmax(fabs(term.numerator), term.denominator) > LARGEST_EXACT;
        linear_map_add(&r->conjugation, term, x->memory);
    }
}

static void expand(const expander *x, const expansion *from) {
    reduction *r = x->r;
    for (int i = max_int(from->pivot, 0); i < r->label_count && !r->too_large; i++) {
        const word name = r->labels[i].name;
        const int degree = from->degree + word_degree(r->spec.abc, name) - 1;
        if (r->labels[i].role != LABEL_PIVOT || degree >= x->kept.highest[0])
            continue;
        arena scratch = {0};
        const int power = i == from->pivot ? from->power + 1 : 1;
        const expansion next = {r->monomial_count,
                                i,
                                power,
                                degree,
                                from->divisor * power * wide_factorial(word_length(name)),
                                word_sum_bracket(from->sum, x->commutators[i], &x->kept, &scratch)};
        x->memory->failed |= scratch.failed;
        r->too_large |= r->monomial_count == MAX_MONOMIALS;
        if (next.sum.count && !r->too_large) {
            r->monomials[r->monomial_count++] = (monomial){from->index, i};
            add_terms(x, &next);
            expand(x, &next);
        }
        arena_clear(&scratch);
    }
}

static bool init_conjugation(reduction *r, arena *memory) {
    arena scratch = {0};
    const expander x = {r, truncation_of(&r->spec), ARENA_NEW(&scratch, word_sum, r->label_count),
                        ARENA_NEW(&scratch, double, r->label_count), memory};
    r->monomials = ARENA_NEW(memory, monomial, MAX_MONOMIALS);
    r->conjugation.rows = r->label_count;
    for (int i = 0; !scratch.failed && i < r->label_count; i++)
        if (r->labels[i].role == LABEL_PIVOT)
            x.commutators[i] = word_sum_of_commutator(
                word_last(r->labels[i].name, word_length(r->labels[i].name) - 1), &scratch);
    const expansion one = {
        .index = -1, .pivot = -1, .divisor = 1, .sum = word_sum_of_powers(&x.kept, &scratch)};
    if (!scratch.failed && !memory->failed)
        expand(&x, &one);
    linear_map_sort(&r->conjugation);
    const bool made = !scratch.failed && !r->too_large;
    arena_clear(&scratch);
    return made;
}

bool reduction_init(reduction *r, const reduction_spec *spec, arena *memory) {
    if (!init_labels(r, spec, memory) || !init_quotient(r, memory) ||
        (spec->structure.processed && !init_conjugation(r, memory)))
        return false;
    for (int i = 0; i < r->label_count; i++)
        if (r->labels[i].role == LABEL_CONDITION)
            linear_map_add(&r->conditions, (map_entry){r->conditions.rows++, i, 1, 1}, memory);
    return !memory->failed;
}
