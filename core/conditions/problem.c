#include "core/conditions/problem.h"

#include <string.h>

#include "core/conditions/processor.h"
#include "core/conditions/reduced.h"
#include "core/conditions/rows.h"

/* A Milne pair that its leading error does not pin down minimizes |λ|² (1 + ε² |coefficients|²). This is ε.
 * It raises the worker's LEM by a share of about ε⁴. */
static const double TIE_BREAK_WEIGHT = 0x1p-4;

/* A bound on the length of the tape, at about four operations for each flow, word and part. */
static const double MAX_WORK = TAPE_MAX_NODES / 2.0;

/* The rows of a structured class, with those of the next degree if `highest` is past its order. */
static int count_labels(const scheme_class *c, int highest, label_role role, arena *memory) {
    const bool with_errors = highest > c->order;
    const reduction_spec spec =
        c->sweeps && role == LABEL_CONDITION ? class_outer_reduction(c) : class_reduction(c, with_errors);
    return reduction_count(&spec, role, memory);
}

/* A structure does not lessen the words that the recurrence takes, and a kernel must leave room for its
 * processor. */
static bool check_structured_size(double *words, const problem *p, arena *memory, fault *why) {
    scheme_class c = p->spec.worker;
    const alphabet operators = {.letters = c.operators};
    if (!c.is_processor && c.goal.structure.processed) {
        c.symmetry = SYMMETRY_NONE;
        const int needed = (processor_conditions(&c, false, memory) + 1) * p->parts;
        if (needed > MAX_UNKNOWNS)
            return REFUSE(
                why,
                "a processor for this class has %d real unknowns; the limit is %d. Use a lower --order or "
                "--composition",
                needed, MAX_UNKNOWNS);
        c.symmetry = p->spec.worker.symmetry;
    }
    if (lyndon_words(NULL, operators, c.order + 1) > MAX_LEADING_WORDS)
        return REFUSE(why,
                      "with %d operators, a structure's leading error has too many words at this --order",
                      c.operators);
    structure_forget_relations(&c.goal.structure);
    c.goal.structure.processed = false;
    *words = count_labels(&c, c.order + 1, LABEL_CONDITION, memory) +
             (c.is_processor && !p->spec.removing ? 0 : count_labels(&c, c.order + 1, LABEL_ERROR, memory));
    return true;
}

static bool check_size(const problem *p, arena *memory, fault *why) {
    const scheme_class *c = &p->spec.worker;
    const bool two_degrees = c->goal.next_order_weight > 0;
    const alphabet abc = two_degrees ? (alphabet){.letters = c->operators} : class_alphabet(c);
    const bool general = structure_is_general(&c->goal.structure);
    const int conditions = general ? rows_bound(c) * p->parts * p->schemes : p->conditions * p->parts;
    if (p->unknowns > MAX_UNKNOWNS)
        return REFUSE(why,
                      "the class has %d real unknowns; the limit is %d. Use fewer stages, a --symmetry or "
                      "--composition",
                      p->unknowns, MAX_UNKNOWNS);
    if (conditions > MAX_CONDITIONS)
        return REFUSE(why,
                      "the class has %d real order conditions; the limit is %d. Use a lower --order, "
                      "--symmetry symmetric or --composition",
                      conditions, MAX_CONDITIONS);
    double words = rows_bound(c) + lyndon_words(NULL, abc, c->order + 1) +
                   (two_degrees ? lyndon_words(NULL, abc, c->order + 2) : 0);
    if (!general && !check_structured_size(&words, p, memory, why))
        return false;
    if (goal_has_metric(&c->goal))
        words = MAX_METRIC_COLUMNS;
    const double work = words * (p->schemes == 2 ? p->flows / 2.0 : 1) * p->parts * p->parts *
                        (10.0 * p->flows + 0.5 * p->parameters * p->parameters);
    if (work > MAX_WORK)
        return REFUSE(why,
                      "one step in this class takes about %.1f million operations; the limit is %.1f. Use "
                      "fewer stages or a lower --order",
                      work / 1e6, MAX_WORK / 1e6);
    return true;
}

static void flows_at(double complex *x, const problem *p, const double complex *parameters) {
    for (int k = 0; k < p->schemes; k++) {
        double complex units[MAX_FLOWS];
        ties_units(units, &p->ties[k], parameters + k * p->ties[0].parameters, p->spec.controller.x);
        for (int f = 0; f < problem_class(p, k)->flows; f++)
            *x++ = ties_flow(&p->ties[k], units, f);
    }
}

static bool repeats_a_bounded_flow(const problem *p, int f) {
    const int n = p->parameters;
    for (int k = 0; k < p->bounded_count; k++)
        if (p->offset[p->bounded[k]] == p->offset[f] &&
            !memcmp(p->map + p->bounded[k] * n, p->map + f * n, sizeof *p->map * n))
            return true;
    return false;
}

static void build_map(problem *p) {
    const int n = p->parameters;
    double complex parameters[MAX_UNKNOWNS] = {0}, x[2 * MAX_FLOWS];
    flows_at(p->offset, p, parameters);
    for (int j = 0; j < n; j++) {
        parameters[j] = 1;
        flows_at(x, p, parameters);
        parameters[j] = 0;
        /* The entries are multiples of 1/4, whatever rounding the fixed flows bring. */
        for (int f = 0; f < p->flows; f++)
            p->map[f * n + j] = round(4 * creal(x[f] - p->offset[f])) / 4 + 0.0;
    }
    for (int f = 0; f < p->flows; f++)
        if (norm(p->map + f * n, n) > 0 && !repeats_a_bounded_flow(p, f))
            p->bounded[p->bounded_count++] = f;
}

static int count_rows(const scheme_class *c, int highest, arena *memory) {
    int count = 0;
    if (structure_is_general(&c->goal.structure))
        rows_choose(&count, c, highest, 0, memory);
    else
        count =
            count_labels(c, highest, LABEL_CONDITION, memory) + count_labels(c, highest, LABEL_ERROR, memory);
    return count;
}

static void count_conditions(problem *p) {
    const scheme_class *c = &p->spec.worker;
    p->conditions = c->is_processor ? processor_conditions(c, p->spec.removing, &p->memory)
                                    : count_rows(c, c->order, &p->memory);
    if (p->spec.kind != ENTRY_MILNE)
        return;
    const int with_leading = count_rows(&p->spec.partner, c->order + 1, &p->memory);
    p->conditions += with_leading;
    p->tie_break = p->parameters - p->ties[0].parameters > with_leading;
}

static void copy_spec(problem_spec *to, const problem_spec *from) {
    to->kind = from->kind;
    to->worker = from->worker;
    to->partner = from->partner;
    scheme_copy(&to->controller, &from->controller);
    to->shared = from->shared;
    to->gamma = from->gamma;
    to->gamma_fixed = from->gamma_fixed;
    scheme_copy(&to->kernel_flows, &from->kernel_flows);
    to->removing = from->removing;
}

/* Most of a problem's memory is room for long schemes. A search plans several problems, and to clear that
 * room would take a tenth of a short search's time. */
bool problem_init(problem *p, const problem_spec *spec, fault *why) {
    const bool milne = spec->kind == ENTRY_MILNE;
    copy_spec(&p->spec, spec);
    p->schemes = milne ? 2 : 1;
    p->parts = spec->worker.goal.is_complex ? 2 : 1;
    p->flows = p->conditions = p->bounded_count = 0;
    p->tie_break = false;
    p->memory = (arena){0};
    p->parameters = milne && !spec->gamma_fixed;
    for (int k = 0; k < p->schemes; k++) {
        if (!ties_init(&p->ties[k], problem_class(p, k), spec->shared))
            return REFUSE(why, "an operator has no free flow");
        p->parameters += p->ties[k].parameters + p->ties[k].gradients;
        p->flows += problem_class(p, k)->flows;
    }
    p->unknowns = p->parameters * p->parts;
    /* Twins take time to count, so the size of a general class is judged without them. */
    const bool general = structure_is_general(&spec->worker.goal.structure);
    if (!general)
        count_conditions(p);
    if (!check_size(p, &p->memory, why))
        return false;
    if (general)
        count_conditions(p);
    p->map = ARENA_NEW(&p->memory, double, p->flows * p->parameters);
    p->offset = ARENA_NEW(&p->memory, double complex, p->flows);
    p->bounded = ARENA_NEW(&p->memory, int, p->flows);
    if (p->memory.failed)
        return OUT_OF_MEMORY(why);
    build_map(p);
    return true;
}

void problem_clear(problem *p) {
    arena_clear(&p->memory);
}

void problem_set_parameters(double *point, const problem *p, int first, const double complex *values,
                            int count) {
    for (int j = 0; j < count; j++) {
        point[(first + j) * p->parts] = creal(values[j]);
        if (p->parts == 2)
            point[(first + j) * 2 + 1] = cimag(values[j]);
    }
}

static int first_parameter(const problem *p, int which) {
    return which * p->ties[0].parameters;
}

void problem_get_units(double complex *units, const problem *p, int which, const double *point) {
    double complex parameters[MAX_UNKNOWNS + 1];
    for (int j = 0; j < p->ties[which].parameters; j++)
        parameters[j] = problem_parameter(p, point, first_parameter(p, which) + j);
    ties_units(units, &p->ties[which], parameters, p->spec.controller.x);
}

void problem_set_units(double *point, const problem *p, int which, const double complex *units) {
    double complex parameters[MAX_UNKNOWNS + 1];
    ties_parameters(parameters, &p->ties[which], units);
    problem_set_parameters(point, p, first_parameter(p, which), parameters, p->ties[which].parameters);
}

void problem_set_gradients(double *point, const problem *p, const double complex *g) {
    const ties *tied = &p->ties[0];
    for (int f = 0; tied->gradients && f < p->flows; f++)
        if (tied->gradient_of[f] >= 0)
            problem_set_parameters(point, p, tied->parameters + tied->gradient_of[f],
                                   &(double complex){g[f] / GRADIENT_SCALE}, 1);
}

double complex problem_gradient(const problem *p, const double *point, int flow) {
    const int own = p->ties[0].gradient_of[flow];
    return own < 0 ? 0 : GRADIENT_SCALE * problem_parameter(p, point, p->ties[0].parameters + own);
}

double complex problem_flow(const problem *p, const double *point, int flow) {
    const double *row = p->map + flow * p->parameters;
    if (p->parts == 1)
        return p->offset[flow] + dot(row, point, p->parameters);
    double complex x = p->offset[flow];
    for (int j = 0; j < p->parameters; j++)
        x += row[j] * problem_parameter(p, point, j);
    return x;
}

/* A coefficient on a bound may have been rounded just across it. */
static double complex clamp(double complex x, const class_goal *goal) {
    const double limit = goal->max_coefficient;
    if (fabs(creal(x) - goal->min_real_part) < ZERO_COEFFICIENT)
        return make_complex(goal->min_real_part, cimag(x));
    if (squared_modulus(x) > limit * limit && modulus(x) < limit + ZERO_COEFFICIENT)
        return cimag(x) == 0 ? copysign(limit, creal(x)) : x * (limit / modulus(x) * (1 - 0x1p-52));
    return x;
}

void problem_entry(entry *e, const problem *p, const double *point) {
    const problem_spec *spec = &p->spec;
    double complex parameters[MAX_UNKNOWNS + 1], x[2 * MAX_FLOWS];
    for (int j = 0; j < p->parameters; j++)
        parameters[j] = problem_parameter(p, point, j);
    flows_at(x, p, parameters);
    e->kind = spec->kind;
    e->order = spec->worker.order;
    e->structure = spec->worker.goal.structure;
    e->gamma_fixed = spec->gamma_fixed;
    scheme_init(&e->processor, spec->worker.operators);
    e->closes_with_adjoint = false;
    e->gamma =
        p->schemes == 2 && !spec->gamma_fixed ? problem_parameter(p, point, p->parameters - 1) : spec->gamma;
    if (fabs(cimag(e->gamma)) < ZERO_COEFFICIENT)
        e->gamma = creal(e->gamma);
    if (spec->kind == ENTRY_EMBEDDED)
        e->partner = spec->controller;
    else
        scheme_init(&e->partner, spec->worker.operators);
    for (int k = 0; k < p->schemes; k++) {
        const scheme_class *c = problem_class(p, k);
        scheme *s = k ? &e->partner : &e->worker;
        s->operators = c->operators;
        s->flows = c->flows;
        memcpy(s->pattern, c->pattern, (size_t)c->flows + 1);
        for (int f = 0; f < c->flows; f++)
            s->x[f] = clamp(x[k * spec->worker.flows + f], &c->goal);
        s->has_gradients = p->ties[k].gradients > 0;
        for (int f = 0; s->has_gradients && f < c->flows; f++)
            s->g[f] = problem_gradient(p, point, f);
        scheme_normalize(s, ZERO_COEFFICIENT);
    }
}

void problem_point(double *point, const problem *p, const entry *e) {
    for (int k = 0; k < p->schemes; k++) {
        double complex units[MAX_FLOWS], parameters[MAX_FLOWS];
        ties_units_of_flows(units, &p->ties[k], problem_class(p, k), k ? e->partner.x : e->worker.x);
        ties_parameters(parameters, &p->ties[k], units);
        problem_set_parameters(point, p, k * p->ties[0].parameters, parameters, p->ties[k].parameters);
    }
    if (p->schemes == 2 && !p->spec.gamma_fixed)
        problem_set_parameters(point, p, p->parameters - 1, &e->gamma, 1);
    problem_set_gradients(point, p, e->worker.g);
}

static tape_complex given(tape *t, double complex value, bool as_input) {
    if (as_input)
        return tape_complex_input(t, true);
    tape_real re = tape_constant(t, creal(value), 1);
    return (tape_complex){re, tape_constant(t, cimag(value), 1)};
}

/* Adds multiple × (a row of one scheme's equations) to a row of the pair's. */
static void add_part(tape *t, equations *pair, int row, int first_column, tape_complex multiple,
                     const equations *part, int source) {
    tape_complex *target = pair->jacobian + (size_t)row * pair->columns + first_column;
    pair->value[row] = tape_add_product(t, pair->value[row], multiple, part->value[source]);
    for (int j = 0; j < part->columns; j++)
        target[j] = tape_product(t, multiple, part->jacobian[(size_t)source * part->columns + j]);
}

/* Both schemes' conditions, then λ̃ - γλ = 0; the errors are the worker's. */
static bool join_milne_pair(problem_tape *out, tape *t, const problem *p, const equations part[2],
                            tape_complex gamma, arena *memory) {
    const tape_complex one = tape_from_real(TAPE_ONE);
    const int leading = part[0].errors, n = p->parameters, sizes = p->tie_break ? p->flows : 0;
    equations *e = &out->rows;
    int row = 0;
    if (!equations_init(e, part[0].conditions + part[1].conditions + leading, leading * (1 + sizes), n,
                        memory))
        return false;
    e->leading_errors = leading;
    for (int k = 0; k < 2; k++)
        for (int i = 0; i < part[k].conditions; i++)
            add_part(t, e, row++, k * part[0].columns, one, &part[k], i);
    for (int i = 0; i < leading; i++, row++) {
        add_part(t, e, row, 0, tape_negate(gamma), &part[0], part[0].conditions + i);
        add_part(t, e, row, part[0].columns, one, &part[1], part[1].conditions + i);
        if (!p->spec.gamma_fixed)
            e->jacobian[(size_t)row * n + n - 1] = tape_negate(part[0].value[part[0].conditions + i]);
    }
    for (int i = 0; i < leading; i++)
        add_part(t, e, row++, 0, one, &part[0], part[0].conditions + i);
    for (int k = 0; k < leading * sizes; k++, row++) {
        const int f = k / leading, source = part[0].conditions + k % leading;
        add_part(t, e, row, 0, tape_scale(t, out->flows[f], TIE_BREAK_WEIGHT, 1), &part[0], source);
        for (tape_complex *d = e->jacobian + (size_t)row * n, *first = d; d < first + n; d++)
            *d = tape_add_scaled(t, *d, part[0].value[source], TIE_BREAK_WEIGHT * p->map[f * n + (d - first)],
                                 1);
    }
    return !t->failed;
}

static bool emit_processor(problem_tape *out, tape *t, const problem *p, const tape_complex *units,
                           const tape_complex *numbers, bool with_errors, arena *memory) {
    const scheme *kernel_flows = &p->spec.kernel_flows;
    const recorded_scheme recorded = {kernel_flows, numbers, numbers + kernel_flows->flows};
    const int n = p->parameters;
    equations by_units, conditions, *e = &out->rows;
    if (!processor_equations(&by_units, t, &p->spec.worker, &p->ties[0], units, &recorded, p->spec.removing,
                             memory) ||
        !equations_by_parameters(&conditions, t, &by_units, &p->ties[0], memory) ||
        !equations_init(e, conditions.conditions, with_errors ? n : 0, n, memory))
        return false;
    for (int i = 0; i < e->conditions; i++)
        equations_add_row(t, e, i, &conditions, i, 1, 1);
    for (int j = 0; j < e->errors; j++) {
        e->value[e->conditions + j] = units[j];
        equations_row(e, e->conditions + j)[j] = tape_from_real(TAPE_ONE);
    }
    return true;
}

bool problem_emit(problem_tape *out, tape *t, const problem *p, error_rows errors, bool given_as_inputs,
                  arena *memory) {
    tape_complex parameters[MAX_UNKNOWNS] = {0}, fixed[2 * MAX_FLOWS], units[2 * MAX_FLOWS], gamma = {0};
    equations part[2];
    for (int j = 0; j < p->unknowns; j++) {
        tape_complex *parameter = &parameters[j / p->parts];
        *(j % p->parts ? &parameter->im : &parameter->re) = out->unknowns[j] = tape_input(t);
    }
    const scheme *source = p->spec.worker.is_processor ? &p->spec.kernel_flows : &p->spec.controller;
    for (int i = 0; i < problem_given(p); i++) {
        fixed[i] = given(t, scheme_number(source, i), given_as_inputs);
        fixed[i].im = p->parts == 2 ? fixed[i].im : TAPE_ZERO;
    }
    if (p->schemes == 2) {
        gamma = p->spec.gamma_fixed ? given(t, p->spec.gamma, false) : parameters[p->parameters - 1];
        errors = errors == ERRORS_NONE ? ERRORS_FAST : errors;
    }
    for (int k = 0; k < p->schemes; k++) {
        const scheme_class *c = problem_class(p, k);
        equations_units(t, units, &p->ties[k], parameters + k * p->ties[0].parameters, fixed);
        for (int f = 0; f < c->flows; f++)
            out->flows[k * p->spec.worker.flows + f] = equations_flow(t, &p->ties[k], units, f);
        for (int f = 0; p->ties[k].gradients && f < c->flows; f++)
            out->flows[c->flows + f] = equations_gradient(t, &p->ties[k], units, f);
        if (c->is_processor)
            return emit_processor(out, t, p, units, fixed, errors != ERRORS_NONE, memory);
        if (!equations_of_class(k ? &part[k] : &out->rows, t, c, &p->ties[k], units, errors, memory))
            return false;
    }
    part[0] = out->rows;
    return p->schemes == 1 || join_milne_pair(out, t, p, part, gamma, memory);
}
