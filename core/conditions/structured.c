#include "core/conditions/structured.h"

#include <string.h>

#include "core/conditions/reduced.h"
#include "core/conditions/rows.h"

/* The words A…AB of a generalized order are long, and in G they are small differences of large terms. But the
 * part of exp(-X/2) in them is a constant. So they are taken from H alone, where they say that the kicks are
 * a quadrature rule, and their conditions are scaled to the size of a rule on [-1, 1]. */
static bool redo_single_kicks(equations *raw, tape *t, reduction *r, const scheme_class *c, const ties *tied,
                              const tape_complex *units, arena *memory) {
    factor factors[2 * MAX_FLOWS];
    product half = {.abc = r->spec.abc, .centred = true};
    word words[WORD_MAX_LENGTH * MAX_OPERATORS];
    equations own;
    int count = 0;
    for (int w = 0; w < r->word_count; w++)
        if (word_kicks(r->words[w]) == 1)
            words[count++] = r->words[w];
    equations_list_factors(&half, factors, t, c, tied, units);
    half.centred = false;
    if (!equations_init(&own, count, 0, half.units, memory) ||
        !recurrence_emit(t, own.value, own.jacobian, &half, words, count, memory))
        return false;
    for (int k = 0; k < count; k++) {
        const int row = word_find(r->words, r->word_count, words[k]), q = word_length(words[k]);
        raw->value[row] = tape_scale(t, tape_from_real(TAPE_ONE), -2, ldexp(1, q));
        memset(equations_row(raw, row), 0, sizeof *raw->jacobian * raw->columns);
        equations_add_row(t, raw, row, &own, k, 2 * factorial(q), 1);
    }
    for (map_entry *m = r->conditions.entries; m < r->conditions.entries + r->conditions.count; m++)
        if (word_kicks(r->labels[m->column].name) == 1)
            m->numerator = ldexp(1, word_length(r->labels[m->column].name) - 3);
    return true;
}

/* Other relations than RKN would mix them with other words. */
static bool has_single_kicks(const structure *s) {
    return s->generalized.count && !*s->small && !*s->vanishing.text;
}

/* A kernel's conjugation takes the whole product, so only other symmetric schemes are centred. */
static bool equations_of_reduction(equations *e, tape *t, const scheme_class *c, const ties *tied,
                                   const tape_complex *units, bool with_errors, arena *memory) {
    const reduction_spec spec = class_reduction(c, with_errors);
    factor factors[2 * MAX_FLOWS];
    product s = {.abc = spec.abc, .centred = spec.odd_only && !spec.structure.processed};
    equations raw, words;
    reduction r;
    equations_list_factors(&s, factors, t, c, tied, units);
    return reduction_with_weights(&r, &spec, c->goal.objective, c->pattern, memory) &&
           equations_of_product(&raw, t, &s, r.words, r.word_count, memory) &&
           (!s.centred || !has_single_kicks(&spec.structure) ||
            redo_single_kicks(&raw, t, &r, c, tied, units, memory)) &&
           equations_by_parameters(&words, t, &raw, tied, memory) &&
           reduced_equations(e, t, &r, &words, memory);
}

/* The conditions are those of the outer two operators, and the errors those of all. */
static bool sweeping_equations(equations *e, tape *t, const scheme_class *c, const ties *tied,
                               const tape_complex *units, bool with_errors, arena *memory) {
    const reduction_spec spec = class_outer_reduction(c);
    equations raw, words, outer, all = {0};
    reduction r;
    word *renamed = reduction_init(&r, &spec, memory) ? ARENA_NEW(memory, word, r.word_count) : NULL;
    for (int w = 0; renamed && w < r.word_count; w++)
        renamed[w] = rows_outer_word(r.words[w], c);
    if (!renamed ||
        !equations_of_words(&raw, t, c, tied, units, class_alphabet(c), renamed, r.word_count, memory) ||
        !equations_by_parameters(&words, t, &raw, tied, memory) ||
        !reduced_equations(&outer, t, &r, &words, memory) ||
        (with_errors && !equations_of_reduction(&all, t, c, tied, units, true, memory)) ||
        !equations_init(e, outer.conditions, all.errors, outer.columns, memory))
        return false;
    for (int i = 0; i < e->conditions; i++)
        equations_add_row(t, e, i, &outer, i, 1, 1);
    for (int i = 0; i < e->errors; i++)
        equations_add_row(t, e, e->conditions + i, &all, all.conditions + i, 1, 1);
    return !t->failed;
}

bool structured_equations(equations *e, tape *t, const scheme_class *c, const ties *tied,
                          const tape_complex *units, bool with_errors, arena *memory) {
    return (c->sweeps ? sweeping_equations : equations_of_reduction)(e, t, c, tied, units, with_errors,
                                                                     memory);
}
