#include "core/conditions/reduced.h"

#include "core/conditions/rows.h"

reduction_spec class_reduction(const scheme_class *c, bool with_errors) {
    return (reduction_spec){.abc = class_alphabet(c),
                            .structure = c->goal.structure,
                            .order = c->order,
                            .with_errors = with_errors,
                            .odd_only = c->symmetry == SYMMETRY_SYMMETRIC};
}

reduction_spec class_outer_reduction(const scheme_class *c) {
    reduction_spec spec = class_reduction(c, false);
    spec.abc.letters = 2;
    structure_forget_relations(&spec.structure);
    return spec;
}

bool reduction_with_weights(reduction *r, const reduction_spec *spec, objective_kind objective,
                            const char *strang, arena *memory) {
    return reduction_init(r, spec, memory) &&
           (!spec->with_errors || weights_init(r, objective, strang, memory));
}

/* Records a monomial in the pivots, and those that it extends, unless that has been done. */
static void record_monomial(equations *products, bool *recorded, tape *t, const reduction *r,
                            const equations *labels, int index) {
    const monomial *m = &r->monomials[index];
    if (recorded[index])
        return;
    recorded[index] = true;
    if (m->parent < 0) {
        equations_add_row(t, products, index, labels, m->pivot, 1, 1);
        return;
    }
    record_monomial(products, recorded, t, r, labels, m->parent);
    const tape_complex x = products->value[m->parent], y = labels->value[m->pivot];
    products->value[index] = tape_product(t, x, y);
    for (int j = 0; j < products->columns; j++)
        equations_row(products, index)[j] =
            tape_add_product(t, tape_product(t, equations_row(products, m->parent)[j], y), x,
                             equations_row(labels, m->pivot)[j]);
}

bool reduced_labels(equations *labels, tape *t, const reduction *r, const equations *words, arena *memory) {
    equations products;
    bool *recorded = ARENA_NEW(memory, bool, r->monomial_count);
    if (!equations_init(labels, r->label_count, 0, words->columns, memory) ||
        !equations_init(&products, r->monomial_count, 0, words->columns, memory))
        return false;
    equations_apply(t, labels, 0, &r->quotient, words);
    /* By rows, so a pivot is final before a later label uses it. */
    for (const map_entry *e = r->conjugation.entries; e < r->conjugation.entries + r->conjugation.count;
         e++) {
        record_monomial(&products, recorded, t, r, labels, e->column);
        equations_add_row(t, labels, e->row, &products, e->column, -e->numerator, e->denominator);
    }
    return !t->failed;
}

bool reduced_equations(equations *e, tape *t, const reduction *r, const equations *words, arena *memory) {
    equations labels;
    if (!reduced_labels(&labels, t, r, words, memory) ||
        !equations_init(e, r->conditions.rows, r->errors.rows, words->columns, memory))
        return false;
    equations_apply(t, e, 0, &r->conditions, &labels);
    equations_apply(t, e, e->conditions, &r->errors, &labels);
    return !t->failed;
}
