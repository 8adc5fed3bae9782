#include "core/tune/manifold.h"

#include <float.h>
#include <string.h>

#include "core/conditions/processor.h"

/* Ties are recognized to this, which is far above the rounding of a table. */
static const double TIED = 1e-9;

/* As in the polish. */
static const double RANK_TOLERANCE = 1e-10, NOISE = 256 * DBL_EPSILON, LOCATED = 1e-8, LONGEST_STEP = 0.5;

/* A guide whose rows depend on each other to within this would bend the steps wildly. */
static const double GUIDE_TOLERANCE = 1e-6;

enum { NEWTON_STEPS = 20 };

static bool compile_conditions(solution_set *s, tape *t, arena *scratch) {
    problem_tape recorded;
    if (!problem_emit(&recorded, t, &s->problem, ERRORS_NONE, true, scratch))
        return false;
    const int values = recorded.rows.conditions;
    const int derivatives = values * s->problem.parameters;
    tape_complex *outputs = ARENA_NEW(scratch, tape_complex, values + derivatives + 1);
    if (!outputs)
        return false;
    memcpy(outputs, recorded.rows.value, sizeof *outputs * values);
    memcpy(outputs + values, recorded.rows.jacobian, sizeof *outputs * derivatives);
    return program_compile(&s->code, t, (const tape_real *)outputs, 2 * (values + derivatives),
                           simd_choose(SIMD_SCALAR));
}

static bool set_init(solution_set *s, const problem_spec *spec, arena *memory) {
    arena scratch = {0};
    fault ignored;
    tape t;
    tape_init(&t);
    const bool compiled = problem_init(&s->problem, spec, &ignored) && compile_conditions(s, &t, &scratch);
    tape_clear(&t);
    arena_clear(&scratch);
    if (!compiled)
        return false;
    s->slots = program_slots(&s->code, memory);
    row_space_init(&s->space, s->problem.conditions * s->problem.parts, s->problem.unknowns, memory);
    return !memory->failed;
}

static double complex output(const solution_set *s, int index) {
    const double *outputs = program_outputs(&s->code, s->slots);
    return make_complex(outputs[2 * index * s->code.lanes], outputs[(2 * index + 1) * s->code.lanes]);
}

/* Part 0 is the real one, and part 1 the imaginary one. */
static double part_of(double complex x, int part) {
    return part ? cimag(x) : creal(x);
}

/* Writes the real rows, and leaves the real form of their Jacobian in the row space. Returns their number. */
static int set_evaluate(solution_set *s, double *values, const double *point, const scheme *given) {
    const problem *p = &s->problem;
    const int lanes = s->code.lanes;
    const int rows = p->conditions * p->parts;
    for (int j = 0; j < p->unknowns; j++)
        s->slots[j * lanes] = point[j];
    for (int i = 0; i < 2 * problem_given(p); i++)
        s->slots[(p->unknowns + i) * lanes] = part_of(scheme_number(given, i / 2), i % 2);
    program_run(&s->code, s->slots);

    for (int i = 0; i < rows; i++) {
        const int condition = i / p->parts;
        values[i] = part_of(output(s, condition), i % p->parts);
        for (int j = 0; j < p->unknowns; j++) {
            const double complex slope = output(s, p->conditions + condition * p->parameters + j / p->parts);
            const bool is_imaginary_unknown = j % p->parts;
            s->space.matrix[i * p->unknowns + j] =
                part_of(is_imaginary_unknown ? times_i(slope) : slope, i % p->parts);
        }
    }
    return rows;
}

/* Without targets, they are zero. */
static bool set_restore(solution_set *s, double *point, const scheme *given, const double *targets) {
    const int n = s->problem.unknowns;
    double values[MAX_CONDITIONS], step[MAX_UNKNOWNS];
    for (int k = 0; k < NEWTON_STEPS; k++) {
        row_space_factor(&s->space, set_evaluate(s, values, point, given), RANK_TOLERANCE);
        if (targets)
            add_multiple(values, -1, targets, s->space.rows);
        row_space_solve(step, &s->space, values);
        const double length = norm(step, n);
        const double slope = s->space.rank ? fabs(s->space.diagonal[0]) : 0;
        if (!(length < LONGEST_STEP))
            return false;
        add_multiple(point, -1, step, n);
        if (length < LOCATED && (targets || norm(values, s->space.rows) <= NOISE * (2 + slope)))
            return true;
    }
    return false;
}

bool entry_shift_order(entry *e, int change) {
    order_list *list = &e->structure.generalized;
    int values[MAX_ORDER_LIST];
    fault ignored;
    if (list->count && list->values[0] + change < 2)
        return false;
    e->order += change;
    for (int k = 0; k < list->count; k++)
        values[k] = max_int(list->values[k] + change, 2);
    if (!list->count)
        return e->order >= 2 && e->order <= MAX_ORDER;
    if (!order_list_init(list, values, list->count, &ignored))
        return false;
    e->order = order_list_last(list);
    if (list->values[0] == e->order)
        e->structure = structure_without_small(&e->structure);
    return true;
}

static bool has_room(const problem_spec *spec) {
    problem p;
    fault ignored;
    const bool room = problem_init(&p, spec, &ignored) && p.parameters >= p.conditions;
    problem_clear(&p);
    return room;
}

/* The spec with as many more conditions as there is room for. False if there is room for none. */
static bool raise_spec(problem_spec *spec, const entry *e) {
    const int stride = spec->worker.is_processor || spec->worker.symmetry == SYMMETRY_SYMMETRIC ? 2 : 1;
    problem_spec higher = *spec;
    entry raised = *e;
    bool is_raised = false;
    while (entry_shift_order(&raised, stride)) {
        higher.worker.order = raised.order;
        higher.worker.goal.structure = raised.structure;
        if (!has_room(&higher))
            break;
        *spec = higher;
        is_raised = true;
    }
    higher = *spec;
    order_list *generalized = &higher.worker.goal.structure.generalized;
    while (generalized->count && generalized->values[0] + stride <= MAX_GENERALIZED_ORDER) {
        generalized->values[0] += stride;
        if (!has_room(&higher))
            break;
        *spec = higher;
        is_raised = true;
    }
    higher = *spec;
    higher.removing = true;
    spec->removing = spec->worker.is_processor && has_room(&higher);
    return is_raised || spec->removing;
}

static bool part_init(manifold *m, double *point, problem_spec *spec, const entry *e) {
    manifold_part *part = &m->part[m->parts++];
    if (!set_init(&part->own, spec, &m->memory))
        return false;
    problem_point(point + m->size, &part->own.problem, e);
    const int n = part->own.problem.unknowns;
    m->size += n;
    part->slopes = ARENA_NEW(&m->memory, double, MAX_CONDITIONS *n);
    part->has_room =
        raise_spec(spec, e) && set_init(&part->guide, spec, &m->memory) && part->guide.problem.unknowns == n;
    return !m->memory.failed;
}

/* Sweeps and Strang steps give all of many operators the same weights, which only the want of room excuses.
 */
static void untie_sweeps(problem_spec *spec) {
    problem_spec untied = *spec;
    untied.worker.sweeps = false;
    untied.worker.composition = 0;
    if (spec->worker.operators > 2 && has_room(&untied))
        *spec = untied;
}

bool manifold_init(manifold *m, double *point, const entry *e) {
    problem_spec spec = {0};
    entry own = *e;
    memset(m, 0, sizeof *m);
    m->given = *e;
    class_of_entry(&spec.worker, e, TIED);
    untie_sweeps(&spec);
    if (!part_init(m, point, &spec, e))
        return false;
    if (e->processor.flows) {
        const bool is_complex = spec.worker.goal.is_complex;
        own.worker = e->processor;
        spec.kernel_flows = e->worker;
        class_of_entry(&spec.worker, &own, TIED);
        class_for_processor(&spec.worker, &e->worker, TIED);
        spec.worker.goal.is_complex |= is_complex;
        if (!part_init(m, point, &spec, &own))
            return false;
    }
    return manifold_restore(m, point, &own);
}

/* The places of a processor's numbers that are coordinates: all coefficients, and the gradients that it has.
 */
static int free_numbers(int places[2 * MAX_FLOWS], const scheme *processor) {
    int count = 0;
    for (int i = 0; i < scheme_numbers(processor); i++)
        if (i < processor->flows || scheme_number(processor, i) != 0)
            places[count++] = i;
    return count;
}

bool manifold_init_with_free_processor(manifold *m, double *point, const entry *e) {
    entry bare = *e;
    scheme_init(&bare.processor, e->worker.operators);
    int places[2 * MAX_FLOWS];
    const int count = free_numbers(places, &e->processor);
    if (!manifold_init(m, point, &bare) || m->size + count > MAX_COORDINATES)
        return false;
    for (int k = 0; k < count; k++)
        point[m->size++] = creal(scheme_number(&e->processor, places[k]));
    m->given = *e;
    m->has_free_processor = true;
    return true;
}

static void read_free_processor(entry *e, const manifold *m, const double *numbers) {
    int places[2 * MAX_FLOWS];
    const int count = free_numbers(places, &m->given.processor);
    e->processor = m->given.processor;
    e->closes_with_adjoint = m->given.closes_with_adjoint;
    for (int k = 0; k < count; k++) {
        if (places[k] < e->processor.flows)
            e->processor.x[places[k]] = numbers[k];
        else
            e->processor.g[places[k] - e->processor.flows] = numbers[k];
    }
}

/* A gradient moves by itself. A flow moves against all earlier ones of its operator, so that the directions
 * keep the sums and are orthonormal (Helmert's contrasts). Returns their number. */
static int free_processor_directions(double *directions, const manifold *m, int first) {
    const scheme *processor = &m->given.processor;
    int earlier[MAX_OPERATORS] = {0};
    int count = 0;
    for (int k = 0; k < m->size - first; k++) {
        const bool is_flow = k < processor->flows;
        const int n = is_flow ? earlier[scheme_operator(processor, k)]++ : 0;
        if (is_flow && !n)
            continue;
        double *direction = memset(directions + (size_t)count * m->size, 0, sizeof *directions * m->size);
        direction[first + k] = is_flow ? sqrt(n / (n + 1.0)) : 1;
        for (int j = 0; is_flow && j < k; j++)
            if (processor->pattern[j] == processor->pattern[k])
                direction[first + j] = -direction[first + k] / n;
        count++;
    }
    return count;
}

void manifold_clear(manifold *m) {
    for (manifold_part *part = m->part; part < m->part + m->parts; part++) {
        problem_clear(&part->own.problem);
        problem_clear(&part->guide.problem);
        program_clear(&part->own.code);
        program_clear(&part->guide.code);
    }
    arena_clear(&m->memory);
}

static bool part_restore(manifold_part *part, double *point, entry *e, const scheme *given) {
    const int n = part->own.problem.unknowns;
    if (part->is_guided) {
        double targets[MAX_CONDITIONS] = {0};
        for (int i = 0; i < part->guide.problem.conditions * part->guide.problem.parts; i++)
            targets[i] = part->values[i] +
                         (dot(part->slopes + i * n, point, n) - dot(part->slopes + i * n, part->anchor, n));
        if (!set_restore(&part->guide, point, given, targets))
            return false;
    }
    if (!set_restore(&part->own, point, given, NULL))
        return false;
    problem_entry(e, &part->own.problem, point);
    return true;
}

bool manifold_restore(manifold *m, double *point, entry *e) {
    entry processor;
    if (!part_restore(&m->part[0], point, e, NULL))
        return false;
    if (m->has_free_processor)
        read_free_processor(e, m, point + m->part[0].own.problem.unknowns);
    if (m->parts == 1)
        return true;
    if (e->worker.flows != m->given.worker.flows ||
        !part_restore(&m->part[1], point + m->part[0].own.problem.unknowns, &processor, &e->worker))
        return false;
    e->processor = processor.worker;
    return e->processor.flows > 0;
}

static void anchor_guide(manifold_part *part, const double *point, const scheme *given) {
    row_space *space = &part->guide.space;
    const int n = part->own.problem.unknowns;
    const int rows = set_evaluate(&part->guide, part->values, point, given);
    memcpy(part->anchor, point, sizeof *point * n);
    memcpy(part->slopes, space->matrix, sizeof *point * n * rows);
    row_space_factor(space, rows, GUIDE_TOLERANCE);
    part->is_guided = space->rank == rows;
}

int manifold_directions(double *directions, manifold *m, const double *point, const entry *e) {
    int count = 0, first = 0;
    for (manifold_part *part = m->part; part < m->part + m->parts; part++) {
        double values[MAX_CONDITIONS];
        row_space *space = &part->own.space;
        row_space_factor(space, set_evaluate(&part->own, values, point + first, &e->worker), RANK_TOLERANCE);
        if (part->has_room)
            anchor_guide(part, point + first, &e->worker);
        for (int i = 0; i < space->columns - space->rank; i++, count++) {
            double *direction = memset(directions + (size_t)count * m->size, 0, sizeof *directions * m->size);
            row_space_null_vector(direction + first, space, i);
        }
        first += part->own.problem.unknowns;
    }
    if (m->has_free_processor)
        count += free_processor_directions(directions + (size_t)count * m->size, m, first);
    return count;
}
