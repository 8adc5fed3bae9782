#include "core/conditions/processor.h"

#include <string.h>

#include "core/conditions/reduced.h"
#include "core/conditions/rows.h"

/* Of the whole product, which is not processed any further. */
static reduction_spec whole_reduction(const scheme_class *c, bool with_errors) {
    reduction_spec spec = class_reduction(c, with_errors);
    spec.structure.processed = false;
    return spec;
}

int processor_conditions(const scheme_class *c, bool removing, arena *memory) {
    const reduction_spec spec = class_reduction(c, removing);
    return reduction_count(&spec, LABEL_PIVOT, memory);
}

int factors_of_scheme(factor *factors, int count, const recorded_scheme *s) {
    for (int f = 0; f < s->values->flows; f++) {
        factors[count++] = (factor){.letter = scheme_operator(s->values, f), .x = s->x[f]};
        if (scheme_gradient(s->values, f) != 0)
            factors[count++] = (factor){.letter = GRADIENT_LETTER, .x = s->g[f]};
    }
    return count;
}

int factors_inverse(factor *factors, int count, int length) {
    for (int i = length - 1; i >= 0; i--) {
        factor *f = &factors[count++];
        *f = factors[i];
        f->x = tape_negate(f->x);
        f->link[0].share = -f->link[0].share;
        f->link[1].share = -f->link[1].share;
    }
    return count;
}

/* The leading error, with the rows e = W × labels, is least when it is orthogonal to what each leading term
 * of the processor adds to it, [X,[v]]. So each such term gives the row (W [X,[v]])ᵀ W, which is normalized.
 */
static void add_removal(linear_map *map, const reduction *r, word pivot, arena *memory) {
    word_term letters[MAX_OPERATORS];
    const word_sum sum = {r->spec.abc.graded ? 1 : r->spec.abc.letters, letters};
    double *values = ARENA_NEW(memory, double, r->label_count),
           *row = ARENA_NEW(memory, double, r->label_count),
           *image = ARENA_NEW(memory, double, r->errors.rows);
    for (int k = 0; k < sum.count; k++)
        letters[k] = (word_term){word_append(0, k), 1};
    const word_sum term = word_sum_bracket(
        sum, word_sum_of_commutator(word_last(pivot, word_length(pivot) - 1), memory), NULL, memory);
    if (memory->failed)
        return;
    reduction_values(values, r, term);
    const map_entry *first = r->errors.entries, *end = first + r->errors.count;
    for (const map_entry *e = first; e < end; e++)
        image[e->row] += e->numerator * values[e->column];
    for (const map_entry *e = first; e < end; e++)
        row[e->column] += image[e->row] * e->numerator;
    const double size = norm(row, r->label_count);
    for (int i = 0; i < r->label_count; i++)
        linear_map_add(map, (map_entry){map->rows, i, row[i] / size, 1}, memory);
    map->rows++;
}

/* The long words of a generalized order are moments of the kicks' times, which spread over a few steps. */
static double row_divisor(const reduction_spec *spec, word name) {
    const int beyond = word_length(name) - spec->order - 1;
    return beyond > 0 ? ldexp(word_length(name), beyond) : 1;
}

bool processor_equations(equations *e, tape *t, const scheme_class *c, const ties *tied,
                         const tape_complex *units, const recorded_scheme *kernel_flows, bool removing,
                         arena *memory) {
    const reduction_spec spec = whole_reduction(c, removing);
    const int stride = class_stride(c);
    factor *factors = ARENA_NEW(memory, factor, 6 * MAX_FLOWS);
    product whole = {.abc = spec.abc};
    equations words;
    reduction r;
    if (!factors || !reduction_with_weights(&r, &spec, OBJECTIVE_LEM, c->pattern, memory))
        return false;
    r.conditions = (linear_map){0};
    for (int i = 0; i < r.label_count; i++)
        if (label_is_pivot(r.labels[i].name) && r.labels[i].is_leading)
            add_removal(&r.conditions, &r, r.labels[i].name, memory);
        else if (label_is_pivot(r.labels[i].name))
            linear_map_add(&r.conditions,
                           (map_entry){r.conditions.rows++, i, 1, row_divisor(&spec, r.labels[i].name)},
                           memory);
    r.errors = (linear_map){0};

    equations_list_factors(&whole, factors, t, c, tied, units);
    const int length = whole.factor_count;
    for (int f = stride / 2; spec.abc.graded && f < kernel_flows->values->flows - 1; f += stride)
        factors[whole.factor_count++] = (factor){.x = kernel_flows->x[f]};
    if (!spec.abc.graded)
        whole.factor_count = factors_of_scheme(factors, length, kernel_flows);
    whole.factor_count = factors_inverse(factors, whole.factor_count, length);
    return !memory->failed && equations_of_product(&words, t, &whole, r.words, r.word_count, memory) &&
           reduced_equations(e, t, &r, &words, memory);
}

void class_for_processor(scheme_class *c, const scheme *kernel_flows, double tolerance) {
    scheme_class kernel_class;
    class_of_scheme(&kernel_class, kernel_flows, c->order, tolerance);
    c->is_processor = true;
    c->sweeps = false;
    c->symmetry = SYMMETRY_NONE;
    if (!class_alphabet(&kernel_class).graded || !class_alphabet(c).graded ||
        strncmp(c->pattern, kernel_class.pattern, (size_t)c->operators) != 0)
        c->composition = 0;
}
