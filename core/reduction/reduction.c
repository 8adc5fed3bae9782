#include "core/reduction/reduction.h"

#include <stdlib.h>
#include <string.h>

/* No class within the solver's limits comes near these. */
enum { MAX_LABELS = 12000, MAX_MONOMIALS = 20000 };

/* Nor near so many words of all degrees. Two operators have half as many up to the longest word. */
static const double MAX_WORDS = 0x1p23;

bool label_is_pivot(word name) {
    const word rest = word_last(name, word_length(name) - 1);
    return word_letter(name, 0) == 0 && word_is_lyndon(rest);
}

static int order_for(const reduction_spec *spec, int small_letters) {
    return structure_order_for(&spec->structure, spec->order, small_letters);
}

static truncation truncation_of(const reduction_spec *spec) {
    truncation kept = {.abc = spec->abc, .small = structure_small(&spec->structure)};
    for (int k = 0; k <= WORD_MAX_LENGTH; k++)
        kept.highest[k] = order_for(spec, k) + spec->with_errors;
    return kept;
}

static reduction_label label_of(const reduction_spec *spec, word name, int degree, int small_letters) {
    reduction_label label = {.name = name, .is_leading = degree > order_for(spec, small_letters)};
    label.role = label.is_leading ? LABEL_ERROR : LABEL_CONDITION;
    if (spec->structure.processed && degree > spec->unprocessed_order && label_is_pivot(name))
        label.role = LABEL_PIVOT;
    return label;
}

/* In the order of elimination. Writes them and counts them; or, while there is no room for them, counts the
 * Lyndon words that they are among. */
static int list_labels(const reduction *r, arena *memory) {
    const reduction_spec *spec = &r->spec;
    const truncation kept = truncation_of(spec);
    int count = 0;
    for (int q = spec->with_sums ? 1 : 2; q <= kept.highest[0]; q++) {
        if (spec->odd_only && q % 2 == 0)
            continue;
        int most = 0;
        while (most < q && q <= kept.highest[most + 1])
            most++;
        const int total = lyndon_words_within(NULL, spec->abc, q, kept.small, most);
        word *words = r->labels && total ? ARENA_NEW(memory, word, total) : NULL;
        if (!words) {
            count += r->labels ? 0 : total;
            continue;
        }
        lyndon_words_within(words, spec->abc, q, kept.small, most);
        for (int k = 0; k <= most; k++)
            for (int i = 0; i < total; i++)
                if (word_count_within(words[i], kept.small) == k && !ideal_find(&r->relations, words[i]).rule)
                    r->labels[count++] = label_of(spec, words[i], q, k);
    }
    return count;
}

static bool init_labels(reduction *r, const reduction_spec *spec, arena *memory) {
    const truncation kept = truncation_of(spec);
    *r = (reduction){.spec = *spec, .too_large = !spec->abc.graded && truncation_size(&kept) > MAX_WORDS};
    const int room = r->too_large ? 0 : list_labels(r, memory);
    r->too_large |= room > MAX_LABELS;
    if (!r->too_large && !spec->abc.graded) {
        const relation_list vanishing = structure_relations(&spec->structure, spec->abc.letters);
        ideal_init(&r->relations, &vanishing, &kept, memory);
        r->too_large = r->relations.too_large;
    }
    r->labels = r->too_large ? NULL : ARENA_NEW(memory, reduction_label, room);
    r->label_count = r->labels ? list_labels(r, memory) : 0;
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

/* All words that are kept, in numeric order, with what a functional needs of each. */
typedef struct {
    word_sum all;
    uint64_t *content;
    ideal_match *match;
    double *share; /* in the present functional, over its denominator; 0 between two */
} word_table;

static int place_of(const word_table *t, word w) {
    const word_term *found = bsearch(&w, t->all.terms, (size_t)t->all.count, sizeof *found, word_compare);
    return (int)(found - t->all.terms);
}

/* The functional of a normal word: its own coefficient, and those of the words that rewrite to it. Each
 * rewriting gives later words with the same letters, so one pass over those backwards finds them. */
static void add_functional(reduction *r, int row, const word_table *t, arena *memory) {
    const word name = r->labels[row].name;
    const int own = place_of(t, name);
    const int first_entry = r->quotient.count;
    double denominator = 1;
    t->share[own] = 1;
    linear_map_add(&r->quotient, (map_entry){row, own, 1, 1}, memory);
    for (int i = own - 1; i >= 0 && word_length(t->all.terms[i].monomial) == word_length(name); i--) {
        const word_sum *rule = t->match[i].rule;
        if (!rule || t->content[i] != t->content[own])
            continue;
        double sum = 0;
        for (int k = 1; k < rule->count; k++) {
            const double term =
                rule->terms[k].coefficient *
                t->share[place_of(t, ideal_rewrite(t->match[i], t->all.terms[i].monomial, k))];
            sum -= term;
            r->too_large |= !(fmax(fabs(sum), fabs(term)) < LARGEST_EXACT);
        }
        /* The shares stay whole numbers. */
        const double common = whole_common_divisor(sum, rule->terms[0].coefficient);
        const double growth = rule->terms[0].coefficient / common;
        for (int j = i + 1; growth != 1 && j <= own; j++)
            t->share[j] *= growth;
        denominator *= growth;
        r->too_large |= !(denominator < LARGEST_EXACT);
        if (r->too_large)
            break;
        t->share[i] = sum / common;
        linear_map_add(&r->quotient, (map_entry){row, i, t->share[i], denominator}, memory);
    }
    for (int k = first_entry; k < r->quotient.count; k++)
        t->share[r->quotient.entries[k].column] = 0;
}

/* Gives the words that the map's columns count within. */
static word_sum add_functionals(reduction *r, arena *memory) {
    const truncation kept = truncation_of(&r->spec);
    word_table t = {.all = word_sum_of_powers(&kept, memory)};
    t.content = ARENA_NEW(memory, uint64_t, t.all.count);
    t.match = ARENA_NEW(memory, ideal_match, t.all.count);
    t.share = ARENA_NEW(memory, double, t.all.count);
    for (int i = 0; !memory->failed && i < t.all.count; i++) {
        t.content[i] = word_content(t.all.terms[i].monomial);
        t.match[i] = ideal_find(&r->relations, t.all.terms[i].monomial);
    }
    for (int row = 0; !memory->failed && !r->too_large && row < r->label_count; row++)
        add_functional(r, row, &t, memory);
    return t.all;
}

static word_sum add_identity(reduction *r, arena *memory) {
    const word_sum all = {r->label_count, ARENA_NEW(memory, word_term, r->label_count)};
    for (int i = 0; !memory->failed && i < r->label_count; i++) {
        all.terms[i].monomial = r->labels[i].name;
        linear_map_add(&r->quotient, (map_entry){i, i, 1, 1}, memory);
    }
    return all;
}

/* In the end, the map's columns count within the words that it uses. */
static bool init_quotient(reduction *r, arena *memory) {
    r->quotient.rows = r->label_count;
    const word_sum all = r->relations.count ? add_functionals(r, memory) : add_identity(r, memory);
    word_sum used = {r->quotient.count, ARENA_NEW(memory, word_term, r->quotient.count)};
    r->words = ARENA_NEW(memory, word, r->quotient.count);
    if (memory->failed || r->too_large)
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
        values[e->row] += map_entry_value(e) * word_sum_coefficient(sum, r->words[e->column]);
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

/* Its terms take the labels' values for whole numbers. */
static bool init_conjugation(reduction *r, arena *memory) {
    for (int k = 0; k < r->quotient.count; k++)
        r->too_large |= r->quotient.entries[k].denominator != 1;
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
