#include "clients/tune/manifold.h"

#include <float.h>
#include <string.h>

#include "core/conditions/processor.h"

/* Ties are recognized to this, which is far above the rounding of a table. */
static const double TIED = 1e-9;

/* As in the polish. */
static const double RANK_TOLERANCE = 1e-10, NOISE = 64 * DBL_EPSILON, LOCATED = 1e-8, LONGEST_STEP = 0.5;
enum { NEWTON_STEPS = 20 };

static bool set_init(solution_set *s, double *point, const problem_spec *spec, const entry *e,
                     arena *memory) {
    problem_tape recorded;
    arena scratch = {0};
    fault ignored;
    tape t;
    tape_init(&t);
    bool made = problem_init(&s->problem, spec, &ignored) &&
                problem_emit(&recorded, &t, &s->problem, ERRORS_NONE, true, &scratch);
    const int values = made ? recorded.rows.conditions : 0, derivatives = values * s->problem.parameters;
    tape_complex *outputs = ARENA_NEW(&scratch, tape_complex, values + derivatives + 1);
    if ((made = made && outputs)) {
        memcpy(outputs, recorded.rows.value, sizeof *outputs * values);
        memcpy(outputs + values, recorded.rows.jacobian, sizeof *outputs * derivatives);
        made = program_compile(&s->code, &t, (const tape_real *)outputs, 2 * (values + derivatives),
                               kernel_choose(KERNEL_SCALAR)) &&
               (s->slots = program_slots(&s->code, memory));
        row_space_init(&s->space, values * s->problem.parts, s->problem.unknowns, memory);
        problem_point(point, &s->problem, e);
    }
    tape_clear(&t);
    arena_clear(&scratch);
    return made && !memory->failed;
}

/* Factors the real form of the Jacobian, and writes the real rows. */
static void set_evaluate(solution_set *s, double *values, const double *point, const scheme *given) {
    const problem *p = &s->problem;
    const int lanes = s->code.lanes, parts = p->parts, rows = p->conditions * parts;
    const double *out = program_outputs(&s->code, s->slots);
    for (int j = 0; j < p->unknowns; j++)
        s->slots[j * lanes] = point[j];
    for (int i = 0; i < 2 * problem_given(p); i++)
        s->slots[(p->unknowns + i) * lanes] =
            i % 2 ? cimag(scheme_number(given, i / 2)) : creal(scheme_number(given, i / 2));
    program_run(&s->code, s->slots);
    for (int i = 0; i < rows; i++) {
        values[i] = out[(2 * (i / parts) + i % parts) * lanes];
        for (int j = 0; j < p->unknowns; j++)
            s->space.matrix[i * p->unknowns + j] =
                (i % parts < j % parts ? -1 : 1) *
                out[(2 * (p->conditions + i / parts * p->parameters + j / parts) + (i % parts != j % parts)) *
                    lanes];
    }
    row_space_factor(&s->space, rows, RANK_TOLERANCE);
}

static bool set_restore(solution_set *s, double *point, const scheme *given) {
    const int n = s->problem.unknowns;
    double values[MAX_CONDITIONS], step[MAX_UNKNOWNS];
    for (int k = 0; k < NEWTON_STEPS; k++) {
        set_evaluate(s, values, point, given);
        row_space_solve(step, &s->space, values);
        const double length = norm(step, n), slope = s->space.rank ? fabs(s->space.diagonal[0]) : 0;
        if (!(length < LONGEST_STEP))
            return false;
        add_multiple(point, -1, step, n);
        if (length < LOCATED && norm(values, s->space.rows) <= NOISE * (8 + 4 * slope))
            return true;
    }
    return false;
}

bool manifold_init(manifold *m, double *point, const entry *e) {
    problem_spec spec = {0};
    entry own = *e;
    memset(m, 0, sizeof *m);
    m->given = *e;
    class_of_entry(&spec.worker, e, TIED);
    if (!set_init(&m->set[m->sets++], point, &spec, e, &m->memory))
        return false;
    m->size = m->set[0].problem.unknowns;
    if (e->processor.flows) {
        const bool is_complex = spec.worker.goal.is_complex;
        own.worker = e->processor;
        spec.kernel_flows = e->worker;
        class_of_entry(&spec.worker, &own, TIED);
        class_for_processor(&spec.worker, &e->worker, TIED);
        spec.worker.goal.is_complex |= is_complex;
        if (!set_init(&m->set[m->sets++], point + m->size, &spec, &own, &m->memory))
            return false;
        m->size += m->set[1].problem.unknowns;
    }
    return manifold_restore(m, point, &own);
}

void manifold_clear(manifold *m) {
    for (int k = 0; k < m->sets; k++) {
        problem_clear(&m->set[k].problem);
        program_clear(&m->set[k].code);
    }
    arena_clear(&m->memory);
}

bool manifold_restore(manifold *m, double *point, entry *e) {
    entry processor;
    if (!set_restore(&m->set[0], point, NULL))
        return false;
    problem_entry(e, &m->set[0].problem, point);
    if (m->sets == 1)
        return true;
    point += m->set[0].problem.unknowns;
    if (e->worker.flows != m->given.worker.flows || !set_restore(&m->set[1], point, &e->worker))
        return false;
    problem_entry(&processor, &m->set[1].problem, point);
    e->processor = processor.worker;
    return e->processor.flows > 0;
}

int manifold_directions(double *directions, const manifold *m) {
    int count = 0;
    for (int k = 0, first = 0; k < m->sets; first += m->set[k++].problem.unknowns)
        for (int i = 0; i < m->set[k].problem.unknowns - m->set[k].space.rank; i++, count++) {
            double *direction = memset(directions + (size_t)count * m->size, 0, sizeof *directions * m->size);
            row_space_null_vector(direction + first, &m->set[k].space, i);
        }
    return count;
}
