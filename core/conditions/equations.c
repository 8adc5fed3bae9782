#include "core/conditions/equations.h"

#include <string.h>

#include "core/conditions/moments.h"
#include "core/conditions/rows.h"
#include "core/conditions/structured.h"
#include "core/reduction/composition.h"
#include "core/words/commutator.h"

static const tape_complex ONE = {TAPE_ONE, TAPE_ZERO};

bool equations_init(equations *e, int conditions, int errors, int columns, arena *memory) {
    const size_t rows = (size_t)conditions + errors;
    *e = (equations){.conditions = conditions,
                     .errors = errors,
                     .leading_errors = errors,
                     .columns = columns,
                     .value = ARENA_NEW(memory, tape_complex, rows),
                     .jacobian = ARENA_NEW(memory, tape_complex, rows * columns)};
    return !memory->failed;
}

void equations_units(tape *t, tape_complex *units, const ties *tied, const tape_complex *parameters,
                     const tape_complex *fixed) {
    tape_complex rest[MAX_OPERATORS] = FOR_EACH_OPERATOR(ONE);
    for (int u = 0; u < tied->units; u++) {
        const int p = tied->unit[u].parameter, sum = tied->unit[u].sum, weight = tied->unit[u].weight;
        if (p == UNIT_DEPENDENT)
            units[u] = tape_scale(t, rest[sum], 1, weight);
        else
            units[u] = p == UNIT_FIXED ? fixed[u] : parameters[p];
        rest[sum] = tape_add_scaled(t, rest[sum], units[u], -weight, 1);
    }
    for (int k = 0; k < tied->gradients; k++)
        units[tied->units + k] = parameters[tied->parameters + k];
}

tape_complex equations_flow(tape *t, const ties *tied, const tape_complex *units, int flow) {
    const tie_link *link = tied->flow[flow];
    return tape_add_scaled(t, tape_scale(t, units[link[0].unit], link[0].share, 1), units[link[1].unit],
                           link[1].share, 1);
}

tape_complex equations_gradient(tape *t, const ties *tied, const tape_complex *units, int flow) {
    const int own = tied->gradient_of[flow];
    return own < 0 ? (tape_complex){0} : tape_scale(t, units[tied->units + own], 1, 1 / GRADIENT_SCALE);
}

void equations_add_row(tape *t, equations *e, int target, const equations *from, int source, double numerator,
                       double denominator) {
    const tape_complex multiple = tape_from_real(tape_constant(t, numerator, denominator));
    e->value[target] = tape_add_product(t, e->value[target], from->value[source], multiple);
    for (int j = 0; j < e->columns; j++)
        equations_row(e, target)[j] =
            tape_add_product(t, equations_row(e, target)[j], equations_row(from, source)[j], multiple);
}

void equations_apply(tape *t, equations *e, int first, const linear_map *map, const equations *from) {
    for (const map_entry *m = map->entries; m < map->entries + map->count; m++)
        equations_add_row(t, e, first + m->row, from, m->column, m->numerator, m->denominator);
}

/* A word's coefficient is scaled by the factorial of its length, as in λ. */
static double row_scale(word w, bool halved) {
    return factorial(word_length(w)) * (halved ? 2 : 1);
}

/* Modulo the RKN relation, B commutes with its gradient, which is thus a factor of its own. */
void equations_list_factors(product *s, factor *factors, tape *t, const scheme_class *c, const ties *tied,
                            const tape_complex *units) {
    const int all = s->abc.graded ? tied->factors : c->flows;
    factor *next = factors;
    for (int i = 0; i < (s->centred ? (all + 1) / 2 : all); i++) {
        const bool cut = s->centred && 2 * i + 1 == all;
        const double share = cut ? 0.5 : 1;
        const tie_link *link = tied->flow[i];
        if (s->abc.graded)
            *next++ = (factor){
                .x = units[tied->factor_unit[i]], .square_root = cut, .link = {{tied->factor_unit[i], 1}}};
        else
            *next++ = (factor){
                .letter = c->pattern[i] - 'A',
                .x = tape_scale(t, equations_flow(t, tied, units, i), share, 1),
                .link = {{link[0].unit, share * link[0].share}, {link[1].unit, share * link[1].share}}};
        if (!s->abc.graded && tied->gradient_of[i] >= 0)
            *next++ = (factor){.letter = GRADIENT_LETTER,
                               .x = tape_scale(t, equations_gradient(t, tied, units, i), share, 1),
                               .link = {{tied->units + tied->gradient_of[i], share * GRADIENT_SCALE}}};
    }
    s->factors = factors;
    s->factor_count = (int)(next - factors);
    s->units = tied->units + tied->gradients;
}

bool equations_of_product(equations *e, tape *t, const product *s, const word *words, int count,
                          arena *memory) {
    if (!equations_init(e, count, 0, s->units, memory) ||
        !recurrence_emit(t, e->value, s->units ? e->jacobian : NULL, s, words, count, memory))
        return false;
    for (int w = 0; w < count; w++) {
        /* The exact flow has no word with a Y3, and cancels against exp(-X/2). */
        const bool absent = s->centred || word_degree(s->abc, words[w]) > word_length(words[w]);
        const tape_complex exact = absent ? (tape_complex){0} : tape_negate(ONE);
        const double scale = row_scale(words[w], s->centred);
        e->value[w] = tape_add_scaled(t, exact, e->value[w], scale, 1);
        for (int u = 0; u < e->columns; u++)
            equations_row(e, w)[u] = tape_scale(t, equations_row(e, w)[u], scale, 1);
    }
    return true;
}

static bool emit_words(equations *e, tape *t, product s, const scheme_class *c, const ties *tied,
                       const tape_complex *units, const word *words, int count, arena *memory) {
    factor factors[2 * MAX_FLOWS];
    equations_list_factors(&s, factors, t, c, tied, units);
    return equations_of_product(e, t, &s, words, count, memory);
}

/* The same for a composition's words in moments. */
static bool emit_moments(equations *e, tape *t, product s, const scheme_class *c, const ties *tied,
                         const tape_complex *units, const word *words, int count, arena *memory) {
    factor factors[2 * MAX_FLOWS];
    double *scales = ARENA_NEW(memory, double, count);
    equations_list_factors(&s, factors, t, c, tied, units);
    if (!equations_init(e, count, 0, s.units, memory))
        return false;
    for (int w = 0; w < count; w++)
        scales[w] = row_scale(words[w], s.centred);
    return moments_emit(t, e->value, e->jacobian, &s, words, scales, count, memory);
}

bool equations_of_words(equations *e, tape *t, const scheme_class *c, const ties *tied,
                        const tape_complex *units, alphabet abc, const word *words, int count,
                        arena *memory) {
    return emit_words(e, t, (product){.abc = abc}, c, tied, units, words, count, memory);
}

/* Appends rows of `from`, whose columns are units, to e, whose columns are parameters. */
static void copy_rows(tape *t, equations *e, int target, const equations *from, int first, int count,
                      const ties *tied) {
    for (int i = 0; i < count; i++) {
        const tape_complex *row = equations_row(from, first + i);
        e->value[target + i] = from->value[first + i];
        for (int u = 0; u < tied->units; u++) {
            const int p = tied->unit[u].parameter, dependent = tied->dependent[tied->unit[u].sum];
            if (p >= 0)
                equations_row(e, target + i)[p] =
                    dependent < 0 ? row[u]
                                  : tape_add_scaled(t, row[u], row[dependent], -tied->unit[u].weight,
                                                    tied->unit[dependent].weight);
        }
        memcpy(equations_row(e, target + i) + tied->parameters, row + tied->units,
               sizeof *row * tied->gradients);
    }
}

bool equations_by_parameters(equations *e, tape *t, const equations *by_units, const ties *tied,
                             arena *memory) {
    if (!equations_init(e, by_units->conditions, by_units->errors, tied->parameters + tied->gradients,
                        memory))
        return false;
    copy_rows(t, e, 0, by_units, 0, e->conditions + e->errors, tied);
    return !t->failed;
}

static bool to_commutators(tape *t, equations *e, int first, const word *words, int count, arena *memory) {
    commutator_matrix m;
    if (!commutator_matrix_init(&m, words, count, memory))
        return false;
    for (int k = 0; k < m.count; k++)
        equations_add_row(t, e, first + m.entries[k].row, e, first + m.entries[k].column, -m.entries[k].value,
                          1);
    return true;
}

static void scale_row(tape *t, equations *e, int row, double scale) {
    e->value[row] = tape_scale(t, e->value[row], scale, 1);
    for (int j = 0; j < e->columns; j++)
        equations_row(e, row)[j] = tape_scale(t, equations_row(e, row)[j], scale, 1);
}

static bool weigh_graded_errors(tape *t, equations *e, const scheme_class *c, const word *words,
                                arena *memory) {
    const int n = e->errors, first = e->conditions;
    const bool halved = c->symmetry == SYMMETRY_SYMMETRIC;
    const double *r = composition_error_matrix(c, words, n, memory);
    for (int i = 0; r && i < n; i++) {
        scale_row(t, e, first + i, r[i * n + i] * (halved ? 2 : 1) / row_scale(words[i], halved));
        for (int j = i + 1; j < n; j++)
            equations_add_row(t, e, first + i, e, first + j,
                              r[i * n + j] * (halved ? 2 : 1) / row_scale(words[j], halved), 1);
    }
    return r != NULL;
}

static bool weigh_errors(tape *t, equations *e, const class_goal *goal, const word *words, arena *memory) {
    const int leading = e->leading_errors, next = e->conditions + leading;
    if (goal->objective == OBJECTIVE_COMMUTATOR &&
        !(to_commutators(t, e, e->conditions, words, leading, memory) &&
          to_commutators(t, e, next, words + leading, e->errors - leading, memory)))
        return false;
    for (int row = next; row < e->conditions + e->errors; row++)
        scale_row(t, e, row, goal->next_order_weight);
    return true;
}

/* Without a structure, λ vanishes up to the order, and those words are left out. */
static bool measured_equations(equations *e, tape *t, const scheme_class *c, const ties *tied,
                               const tape_complex *units, arena *memory) {
    const metric_weights *w = c->goal.metric.weights;
    word words[MAX_METRIC_COLUMNS];
    const int first = structure_is_general(&c->goal.structure) ? metric_words(words, c->order) : 0,
              count = metric_words(words, c->goal.metric.degree) - first;
    equations conditions, raw, lambda;
    int rows = 0;
    for (int i = 0; i < w->rows; i++)
        rows += w->degree[i] > c->order;
    if (!equations_of_class(&conditions, t, c, tied, units, ERRORS_NONE, memory) ||
        !equations_of_words(&raw, t, c, tied, units, (alphabet){.letters = 2}, words + first, count,
                            memory) ||
        !equations_by_parameters(&lambda, t, &raw, tied, memory) ||
        !equations_init(e, conditions.conditions, rows, conditions.columns, memory))
        return false;
    for (int i = 0; i < e->conditions; i++)
        equations_add_row(t, e, i, &conditions, i, 1, 1);
    for (int i = 0, row = e->conditions; i<w->rows; row += w->degree[i++]> c->order)
        for (int j = 0; w->degree[i] > c->order && j < count; j++)
            equations_add_row(t, e, row, &lambda, j, METRIC_SCALE * w->entry[i][first + j], 1);
    return !t->failed;
}

bool equations_of_class(equations *e, tape *t, const scheme_class *c, const ties *tied,
                        const tape_complex *units, error_rows errors, arena *memory) {
    if (goal_has_metric(&c->goal) && errors != ERRORS_NONE)
        return measured_equations(e, t, c, tied, units, memory);
    if (!structure_is_general(&c->goal.structure))
        return structured_equations(e, t, c, tied, units, errors != ERRORS_NONE, memory);
    const product reduced = {.abc = class_alphabet(c), .centred = c->symmetry == SYMMETRY_SYMMETRIC};
    const bool two_degrees = c->goal.next_order_weight > 0;
    const bool by_definition =
        errors != ERRORS_NONE && (two_degrees || (c->composition && errors == ERRORS_EXACT));
    const alphabet error_letters = by_definition ? (alphabet){.letters = c->operators} : reduced.abc;
    int conditions, count = 0;
    const word *error_words = lyndon_list(&count, error_letters, c->order + 1,
                                          errors == ERRORS_NONE ? 0 : c->order + 1 + two_degrees, memory);
    word *words = rows_choose(&conditions, c, c->order, count, memory);
    if (!words || !equations_init(e, conditions, count, tied->parameters, memory))
        return false;
    e->leading_errors = min_int(count, lyndon_words(NULL, error_letters, c->order + 1));
    memcpy(words + conditions, error_words, sizeof *words * count);

    equations raw;
    const int together = conditions + (by_definition ? 0 : count);
    if (!(reduced.abc.graded ? emit_moments : emit_words)(&raw, t, reduced, c, tied, units, words, together,
                                                          memory))
        return false;
    copy_rows(t, e, 0, &raw, 0, together, tied);
    if (by_definition) {
        if (!equations_of_words(&raw, t, c, tied, units, error_letters, error_words, count, memory))
            return false;
        copy_rows(t, e, conditions, &raw, 0, count, tied);
    }
    if (error_letters.graded && count)
        return weigh_graded_errors(t, e, c, error_words, memory) && !t->failed;
    return weigh_errors(t, e, &c->goal, error_words, memory) && !t->failed;
}
