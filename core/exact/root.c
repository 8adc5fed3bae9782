#include "core/exact/root.h"

#include <stdlib.h>
#include <string.h>

#include "core/conditions/processor.h"
#include "core/conditions/rows.h"

/* The Newton matrix is a forward difference, good to about half of this. */
enum { MATRIX_BITS = 320, MAX_NEWTON_STEPS = 200, MAX_RENEWALS = 3, POLISH_STEPS = 8 };

/* Ill conditioning carries a solution this many times the slack from a rounded table. */
static const double REACH = 100, MAX_REACH = 1e5;

/* A processor's coefficients move this much when its kernel is refined. */
static const double PROCESSOR_SLACK = 1e-9;

root_request root_request_of_processor(entry *subject, table tables[2], const entry *e,
                                       const table *processor, const table *kernel_table) {
    *subject = *e;
    subject->worker = processor->values;
    subject->partner = kernel_table->values;
    tables[0] = *processor;
    tables[1] = *kernel_table;
    return (root_request){subject, tables, fmax(PROCESSOR_SLACK, 2 * table_uncertainty(NULL, processor)),
                          .of_processor = true};
}

static void describe_processor(problem_spec *spec, const root_request *request) {
    spec->kernel_flows = request->entry->partner;
    class_for_processor(&spec->worker, &spec->kernel_flows, request->slack);
    spec->worker.composition *= !request->with_few_ties;
}

static void drop_ties(scheme_class *c) {
    c->symmetry = c->symmetry == SYMMETRY_PALINDROMIC ? SYMMETRY_NONE : c->symmetry;
    c->composition = class_alphabet(c).graded && !*c->goal.structure.vanishing.text ? c->composition : 0;
    c->sweeps &= !structure_has_relations(&c->goal.structure);
}

static void describe(problem_spec *spec, const root_request *request) {
    const entry *e = request->entry;
    *spec = (problem_spec){.kind = e->kind, .gamma = e->gamma, .gamma_fixed = e->gamma_fixed};
    class_of_entry(&spec->worker, e, request->slack);
    if (request->with_few_ties)
        drop_ties(&spec->worker);
    if (request->of_processor)
        describe_processor(spec, request);
    if (e->kind == ENTRY_MILNE)
        class_of_scheme(&spec->partner, &e->partner, e->order, request->slack);
    if (e->kind == ENTRY_EMBEDDED) {
        spec->worker.symmetry = SYMMETRY_NONE;
        spec->worker.composition = 0;
        spec->controller = request->tables[1].values;
        spec->shared = entry_shared_flows(e);
        /* The last flow of each operator follows from the others, even if it equals the controller's. */
        for (ties tied; spec->shared && !ties_init(&tied, &spec->worker, spec->shared);)
            spec->shared--;
    }
    if (e->kind != ENTRY_SCHEME)
        spec->worker.sweeps = spec->partner.sweeps = false;
    const int gradients = spec->worker.goal.gradients;
    if (request->want_minimum)
        spec->worker.goal = request->goal;
    spec->worker.goal.structure = e->structure;
    spec->worker.goal.gradients = gradients;
    spec->worker.goal.is_complex = scheme_is_complex(&e->worker) || scheme_is_complex(&e->partner);
    spec->partner.goal = spec->worker.goal;
}

static double distance(const double *x, const double *y, int n) {
    double largest = 0;
    for (int j = 0; j < n; j++)
        largest = larger(largest, fabs(x[j] - y[j]));
    return largest;
}

static bool locate(double *point, root *r, const root_request *request) {
    double given[MAX_UNKNOWNS], values[MAX_CONDITIONS];
    problem_point(given, r->w.problem, request->entry);
    memcpy(point, given, sizeof given);
    if (request->is_ill_conditioned) {
        workspace_evaluate(&r->w, point);
        workspace_factor(values, &r->w, point, NULL, 0);
        r->w.space.rank = r->w.conditions;
        return r->w.conditions == r->w.n;
    }
    r->is_minimum = request->want_minimum &&
                    polish_minimum(&r->info, point, &r->w, POLISH_STEPS) == POLISH_CONVERGED &&
                    distance(point, given, r->w.n) <= REACH * request->slack;
    if (r->is_minimum)
        return true;
    memcpy(point, given, sizeof given);
    return polish_feasible(&r->info, point, &r->w) &&
           distance(point, given, r->w.n) <= MAX_REACH * request->slack;
}

/* Real row i of the recorded rows, or of the active bounds after the conditions, with its gradient. */
static tape_real condition_row(tape_real *gradient, tape *t, const root *r, const problem_tape *recorded,
                               int i, bool is_error) {
    const problem *p = r->w.problem;
    const int parts = p->parts;
    if (is_error || i < r->w.conditions) {
        const tape_complex value = recorded->rows.value[i / parts],
                           *row = recorded->rows.jacobian + (size_t)(i / parts) * p->parameters;
        for (int j = 0; j < p->unknowns; j++) {
            const tape_complex d = row[j / parts];
            const tape_real across = i % parts ? d.im : -d.im;
            gradient[j] = i % parts == j % parts ? d.re : across;
        }
        return i % parts ? value.im : value.re;
    }
    const int bound = r->info.active[i - r->w.conditions], flow = p->bounded[bound / 2];
    const tape_complex x = recorded->flows[flow],
                       slope = bound % 2 ? tape_from_real(TAPE_ONE) : tape_scale(t, x, 2, 1);
    const tape_real limit = tape_constant(
        t, bound % 2 ? p->spec.worker.goal.min_real_part : p->spec.worker.goal.max_coefficient, 1);
    for (int j = 0; j < p->unknowns; j++)
        gradient[j] = tape_fma(t, TAPE_ZERO, j % parts ? slope.im : slope.re,
                               tape_constant(t, p->map[flow * p->parameters + j / parts], 1));
    return bound % 2 ? tape_fma(t, x.re, -limit, TAPE_ONE)
                     : tape_fma(t, tape_add_square(t, TAPE_ZERO, x), -limit, limit);
}

static void add_gradient(tape_real *sum, tape *t, tape_real weight, const tape_real *gradient, int n) {
    for (int j = 0; j < n; j++)
        sum[j] = tape_fma(t, sum[j], weight, gradient[j]);
}

static int emit_system(tape_real *outputs, tape *t, const root *r, const problem_tape *recorded,
                       bool optimal) {
    const row_space *space = &r->w.space;
    const int n = r->w.n, parts = r->w.problem->parts;
    tape_real gradient[MAX_UNKNOWNS], table_point[MAX_UNKNOWNS], *rest = outputs + space->rank;
    for (int j = 0; j < n; j++) {
        table_point[j] = tape_input(t);
        rest[j] = TAPE_ZERO;
    }
    for (int k = 0; k < space->rank; k++) {
        outputs[k] = condition_row(gradient, t, r, recorded, space->row[k], false);
        if (optimal)
            add_gradient(rest, t, -tape_input(t), gradient, n);
    }
    for (int i = 0; optimal && i < recorded->rows.errors * parts; i++)
        add_gradient(rest, t,
                     condition_row(gradient, t, r, recorded, recorded->rows.conditions * parts + i, true),
                     gradient, n);
    for (int k = 0; !optimal && k < n - space->rank; k++) {
        double level[MAX_UNKNOWNS];
        row_space_null_vector(level, space, k);
        for (int j = 0; j < n; j++)
            rest[k] = tape_fma(t, rest[k], tape_constant(t, level[j], 1),
                               tape_fma(t, recorded->unknowns[j], -table_point[j], TAPE_ONE));
    }
    return optimal ? space->rank + n : n;
}

static bool compile(root *r) {
    const problem *p = r->w.problem;
    const bool optimal = r->is_minimum && r->info.freedom > 0;
    tape_real outputs[2 * MAX_UNKNOWNS + 4 * MAX_FLOWS];
    problem_tape recorded;
    arena scratch = {0};
    tape t;
    tape_init(&t);
    bool made = problem_emit(&recorded, &t, p, optimal || p->schemes == 2 ? ERRORS_EXACT : ERRORS_NONE, true,
                             &scratch);
    if (made) {
        r->size = emit_system(outputs, &t, r, &recorded, optimal);
        r->given = t.inputs - r->size;
        memcpy(outputs + r->size, recorded.flows, sizeof *recorded.flows * problem_numbers(p));
        made = program_compile(&r->system, &t, outputs, r->size + 2 * problem_numbers(p), SIMD_PORTABLE);
    }
    tape_clear(&t);
    arena_clear(&scratch);
    return made;
}

/* The inputs are the problem's unknowns, the given numbers, and then the multipliers. */
static arb_ptr unknown(const root *r, int j) {
    return r->inputs + (j < r->w.n ? j : j + r->given);
}

static void set_inputs(root *r, const double *point, const root_request *request) {
    const problem *p = r->w.problem;
    const scheme_class *c = &p->spec.worker;
    const int n = r->w.n, shared = 2 * problem_given(p), stride = class_stride(c);
    r->inputs = _arb_vec_init(r->system.inputs + 1);
    for (int j = 0; j < n; j++) {
        arb_set_d(r->inputs + j, point[j]);
        arb_set_d(r->inputs + n + shared + j, point[j]);
    }
    for (int i = 0; i < shared; i++)
        ball_of_part(r->inputs + n + i, table_part(&request->tables[1], i), r->precision);
    for (int u = 0; u < p->ties[0].units; u++)
        for (int k = 0, j = p->ties[0].unit[u].parameter; j >= 0 && k < p->parts; k++)
            ball_of_part(r->inputs + n + shared + j * p->parts + k,
                         request->tables[0].part[u * stride + stride / 2][k], r->precision);
    for (int f = 0; f < c->flows; f++)
        for (int k = 0, own = p->ties[0].gradient_of[f]; own >= 0 && k < p->parts; k++) {
            arb_ptr target = r->inputs + n + shared + (p->ties[0].parameters + own) * p->parts + k;
            ball_of_part(target, request->tables[0].gradient_part[f][k], r->precision);
            arb_mul_2exp_si(target, target, -ilogb(GRADIENT_SCALE));
        }
    double gradient[MAX_UNKNOWNS], multipliers[r->w.conditions + r->w.bounds + 1];
    workspace_objective_gradient(gradient, &r->w);
    row_space_multipliers(multipliers, &r->w.space, gradient);
    for (int k = 0; k < r->size - n; k++) {
        const int row = r->w.space.row[k];
        const bool on_modulus = row >= r->w.conditions && r->info.active[row - r->w.conditions] % 2 == 0;
        arb_set_d(unknown(r, n + k), multipliers[row] / (on_modulus ? -2 * c->goal.max_coefficient : 1));
    }
}

static bool invert_jacobian(arb_mat_t inverse, root *r, arb_ptr values) {
    arb_ptr moved = _arb_vec_init(r->system.outputs + 2), kept = moved + r->system.outputs, step = kept + 1;
    arb_one(step);
    arb_mul_2exp_si(step, step, -MATRIX_BITS / 2);
    ball_run(values, &r->system, r->inputs, MATRIX_BITS);
    for (int j = 0; j < r->size; j++) {
        arb_set(kept, unknown(r, j));
        arb_add(unknown(r, j), kept, step, r->precision + MATRIX_BITS);
        ball_run(moved, &r->system, r->inputs, MATRIX_BITS);
        arb_set(unknown(r, j), kept);
        for (int i = 0; i < r->size; i++) {
            arb_sub(moved + i, moved + i, values + i, MATRIX_BITS);
            arb_mul_2exp_si(arb_mat_entry(inverse, i, j), moved + i, MATRIX_BITS / 2);
        }
    }
    _arb_vec_clear(moved, r->system.outputs + 2);
    return arb_mat_approx_inv(inverse, inverse, MATRIX_BITS);
}

/* The binary exponent of the largest change of the problem's unknowns. */
static double newton_step(root *r, const arb_mat_t inverse, arb_ptr values) {
    double largest = -INFINITY;
    arb_t change;
    arb_init(change);
    ball_run(values, &r->system, r->inputs, r->precision);
    for (int j = 0; j < r->size; j++) {
        arb_approx_dot(change, NULL, 0, arb_mat_entry(inverse, j, 0), 1, values, 1, r->size, r->precision);
        arb_sub(unknown(r, j), unknown(r, j), change, r->precision);
        arb_get_mid_arb(unknown(r, j), unknown(r, j));
        if (j < r->w.n)
            largest = fmax(largest, (double)arf_abs_bound_lt_2exp_si(arb_midref(change)));
    }
    arb_clear(change);
    return largest;
}

typedef struct {
    double value, slope;
} dual;

/* Differentiates a program of multiply-adds along the slopes of its inputs. */
static void run_in_duals(dual *slots, const program *p) {
    for (const struct program_step *s = p->steps; s < p->steps + p->count; s++) {
        const double sign = s->operation == TAPE_FMA ? 1 : -1;
        const dual a = slots[s->a], b = slots[s->b], c = slots[s->c];
        slots[s->target] = (dual){c.value + sign * a.value * b.value,
                                  c.slope + sign * (a.slope * b.value + a.value * b.slope)};
    }
}

/* The same in double precision, which is fifty times faster, and mostly good enough. Differences would lose
 * the digits that an ill-conditioned system needs. */
static bool invert_rough_jacobian(arb_mat_t inverse, const root *r) {
    const program *p = &r->system;
    dual *slots = calloc((size_t)p->slots, sizeof *slots);
    if (!slots)
        return false;
    for (int i = 0; i < p->constant_count; i++)
        slots[program_zero_slot(p) + i].value = p->constants[i].numerator / p->constants[i].denominator;
    for (int j = 0; j < r->size; j++) {
        for (int i = 0; i < p->inputs; i++)
            slots[i] = (dual){ball_value(r->inputs + i), r->inputs + i == unknown(r, j)};
        run_in_duals(slots, p);
        for (int i = 0; i < r->size; i++)
            arb_set_d(arb_mat_entry(inverse, i, j), slots[p->inputs + i].slope);
    }
    free(slots);
    return arb_mat_approx_inv(inverse, inverse, MATRIX_BITS);
}

/* Newton's method with an old matrix. It is rough for the first two steps, since the multipliers belong to
 * the search's form of the objective and may be right only after one. It is renewed in balls when that costs
 * less than the steps which it saves. */
static bool iterate(root *r, bool in_balls_only) {
    const double goal = -(double)r->precision + 80;
    arb_ptr values = _arb_vec_init(r->system.outputs);
    arb_mat_t inverse;
    arb_mat_init(inverse, r->size, r->size);
    double change = r->size ? log2(SAME_ENTRY) : goal, gain = 0;
    for (int k = 0, renewals = 0, age = 0; k < MAX_NEWTON_STEPS && change > goal && change < 0; k++, age++) {
        if (in_balls_only ? k < 4 && !invert_jacobian(inverse, r, values)
                          : k < 2 && !invert_rough_jacobian(inverse, r))
            break;
        if (k > 3 && age > 1 && change - goal > gain * r->size && renewals < MAX_RENEWALS) {
            if (!invert_jacobian(inverse, r, values))
                break;
            renewals++;
            age = 0;
        } else if (k > 3 && age > 1 && gain <= 0) {
            break;
        }
        const double next = newton_step(r, inverse, values);
        gain = change - next;
        change = next;
    }
    arb_mat_clear(inverse);
    _arb_vec_clear(values, r->system.outputs);
    return change <= goal;
}

static bool has_stayed(const root *r, const double *point) {
    for (int j = 0; j < r->w.n; j++)
        if (!(fabs(ball_value(r->inputs + j) - point[j]) < ZERO_COEFFICIENT))
            return false;
    return true;
}

bool root_find(root *r, const root_request *request, int digits, fault *why) {
    problem_spec spec;
    double point[MAX_UNKNOWNS];
    *r = (root){.precision = ball_precision(digits)};
    describe(&spec, request);
    r->programs = program_set_new(&spec, SIMD_AUTO, why);
    if (!r->programs)
        return false;
    if (!workspace_init(&r->w, r->programs))
        return OUT_OF_MEMORY(why);
    if (!locate(point, r, request))
        return FAIL(why, FAULT_NEGATIVE, "Newton's method finds no regular %s of order %d near the table",
                    request->of_processor ? "processor" : "solution", spec.worker.order);
    if (!compile(r))
        return OUT_OF_MEMORY(why);
    set_inputs(r, point, request);
    return (iterate(r, request->is_ill_conditioned) &&
            (!request->is_ill_conditioned || has_stayed(r, point))) ||
           FAIL(why, FAULT_NEGATIVE,
                "Newton's method does not converge in high precision: the solution is singular");
}

void root_clear(root *r) {
    if (r->inputs)
        _arb_vec_clear(r->inputs, r->system.inputs + 1);
    program_clear(&r->system);
    workspace_clear(&r->w);
    program_set_free(r->programs);
    *r = (root){0};
}

arb_ptr root_numbers(const root *r) {
    const int count = 2 * problem_numbers(r->w.problem);
    arb_ptr values = _arb_vec_init(r->system.outputs), numbers = _arb_vec_init(count);
    ball_run(values, &r->system, r->inputs, r->precision);
    _arb_vec_set(numbers, values + r->size, count);
    _arb_vec_clear(values, r->system.outputs);
    return numbers;
}
