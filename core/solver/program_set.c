#include "core/solver/program_set.h"

#include <stdlib.h>

#include "core/solver/step.h"
#include "core/solver/whitening.h"

program_set *program_set_new(const problem_spec *spec, simd_kind kind, fault *why) {
    program_set *k = malloc(sizeof *k);
    if (!k) {
        (void)OUT_OF_MEMORY(why);
        return NULL;
    }
    k->kind = kind;
    for (int i = 0; i < PROGRAM_KINDS; i++)
        atomic_init(&k->built[i], NULL);
    atomic_init(&k->higher, NULL);
    if (problem_init(&k->problem, spec, why))
        return k;
    program_set_free(k);
    return NULL;
}

static void row_program_free(row_program *built) {
    if (built)
        program_clear(&built->code);
    free(built);
}

void program_set_free(program_set *k) {
    if (!k)
        return;
    for (int kind = 0; kind < PROGRAM_KINDS; kind++)
        row_program_free(k->built[kind]);
    program_set_free(k->higher);
    problem_clear(&k->problem);
    free(k);
}

static int append_parts(tape_real *outputs, int count, const tape_complex *values, int n, int parts) {
    for (int i = 0; i < n; i++) {
        outputs[count++] = values[i].re;
        if (parts == 2)
            outputs[count++] = values[i].im;
    }
    return count;
}

static int emit_gradient(tape_real *outputs, tape *t, const equations *e, int parts) {
    tape_complex gradient[MAX_UNKNOWNS] = {0};
    for (int i = 0; i < e->conditions + e->errors; i++) {
        tape_complex weight =
            i < e->conditions ? tape_negate(tape_complex_input(t, parts == 2)) : e->value[i];
        for (int j = 0; j < e->columns; j++)
            gradient[j] = tape_add_product(t, gradient[j],
                                           tape_conjugate(e->jacobian[(size_t)i * e->columns + j]), weight);
    }
    return append_parts(outputs, 0, gradient, e->columns, parts);
}

static bool build(row_program *built, const program_set *k, program_kind kind, tape *t, arena *scratch) {
    const problem *p = &k->problem;
    problem_tape recorded;
    if (!problem_emit(&recorded, t, p, kind == PROGRAM_PROJECT ? ERRORS_NONE : ERRORS_FAST, false, scratch))
        return false;
    const equations *e = &recorded.rows;
    const int rows = e->conditions + e->errors;
    tape_real *outputs = ARENA_NEW(scratch, tape_real, (rows + 1) * (p->unknowns + 2) + STEP_OUTPUTS);
    if (!outputs)
        return false;
    int count;
    if (kind == PROGRAM_VALUES) {
        count = append_parts(outputs, 0, e->value, rows, p->parts);
        count = append_parts(outputs, count, e->jacobian, rows * e->columns, p->parts);
    } else if (kind == PROGRAM_GRADIENT) {
        count = emit_gradient(outputs, t, e, p->parts);
    } else {
        if (kind == PROGRAM_WHITENED && !whiten_conditions(&recorded.rows, t, p, scratch))
            return false;
        recorded.rows.errors = kind == PROGRAM_PROJECT ? 0 : recorded.rows.errors;
        count = step_emit(outputs, t, p, &recorded, program_registers(k->kind), scratch);
    }
    built->conditions = e->conditions * p->parts;
    built->errors = e->errors * p->parts;
    built->leading_errors = e->leading_errors * p->parts;
    if (scratch->failed)
        return false;
    if (kind >= PROGRAM_PROJECT)
        return program_compile_iteration(&built->code, t, outputs, count, p->unknowns + STEP_CARRIED,
                                         k->kind);
    const bool one_lane = kind == PROGRAM_VALUES && k->kind != SIMD_PORTABLE;
    return program_compile(&built->code, t, outputs, count, one_lane ? SIMD_SCALAR : k->kind);
}

const row_program *program_set_get(program_set *k, program_kind kind) {
    row_program *first = k->built[kind];
    if (first)
        return first;
    row_program *built = calloc(1, sizeof *built);
    arena scratch = {0};
    tape t;
    tape_init(&t);
    if (!built || !build(built, k, kind, &t, &scratch) ||
        !atomic_compare_exchange_strong(&k->built[kind], &first, built))
        row_program_free(built);
    tape_clear(&t);
    arena_clear(&scratch);
    return k->built[kind];
}

program_set *program_set_higher(program_set *k) {
    program_set *first = k->higher;
    if (first)
        return first;
    problem_spec spec = k->problem.spec;
    fault why;
    spec.worker.order += spec.worker.symmetry == SYMMETRY_SYMMETRIC ? 2 : 1;
    const bool exists = spec.worker.order <= MAX_ORDER && !spec.worker.goal.structure.generalized.count;
    program_set *made = exists ? program_set_new(&spec, k->kind, &why) : NULL;
    if (made && !atomic_compare_exchange_strong(&k->higher, &first, made))
        program_set_free(made);
    return k->higher;
}
