#include "core/exact/certify.h"

#include <string.h>

#include "core/conditions/rows.h"
#include "core/exact/nesting.h"
#include "core/exact/root.h"
#include "core/exact/series.h"

/* The box is this many digits finer than the table, and the root is found as much finer again. */
enum { BOX_DIGITS = 10, MIN_DIGITS = 30, MAX_PROOF_DIGITS = 250 };

/* A processor's box must hold what its kernel's box does to it, through an ill-conditioned system. */
enum { KERNEL_GUARD_DIGITS = 25 };

/* Outputs: the conditions, their Jacobian, and the numbers, all as complex pairs. */
static bool compile(program *code, const problem *p) {
    problem_tape recorded;
    arena scratch = {0};
    tape t;
    tape_init(&t);
    const int values = p->conditions, derivatives = values * p->parameters, numbers = problem_numbers(p);
    tape_complex *outputs = ARENA_NEW(&scratch, tape_complex, values + derivatives + numbers);
    bool made = outputs && problem_emit(&recorded, &t, p, ERRORS_NONE, true, &scratch);
    if (made) {
        memcpy(outputs, recorded.rows.value, sizeof *outputs * values);
        memcpy(outputs + values, recorded.rows.jacobian, sizeof *outputs * derivatives);
        memcpy(outputs + values + derivatives, recorded.flows, sizeof *outputs * numbers);
        made = program_compile(code, &t, (const tape_real *)outputs, 2 * (values + derivatives + numbers),
                               SIMD_PORTABLE);
    }
    tape_clear(&t);
    arena_clear(&scratch);
    return made;
}

/* The linear equations are level · (x - z) = 0, so they vanish at z. */
static void fill_jacobian(arb_mat_t jacobian, const root *r, arb_srcptr outputs) {
    const problem *p = r->w.problem;
    const int parts = p->parts;
    for (int i = 0; i < r->w.n; i++) {
        double level[MAX_UNKNOWNS];
        if (i >= r->w.conditions)
            row_space_null_vector(level, &r->w.space, i - r->w.conditions);
        for (int j = 0; j < r->w.n; j++) {
            arb_ptr target = arb_mat_entry(jacobian, i, j);
            if (i >= r->w.conditions) {
                arb_set_d(target, level[j]);
                continue;
            }
            arb_set(target, outputs + 2 * (p->conditions + i / parts * p->parameters + j / parts) +
                                (i % parts != j % parts));
            if (i % parts < j % parts)
                arb_neg(target, target);
        }
    }
}

/* The test holds for all given numbers within their balls. Leaves the program's outputs over the box in
 * `outputs`. */
static bool krawczyk(arb_ptr outputs, const root *r, const program *code, arb_srcptr given,
                     slong radius_exponent) {
    const int n = r->w.n, parts = r->w.problem->parts;
    const slong precision = r->precision;
    arb_ptr box = _arb_vec_init(code->inputs + 1);
    arb_mat_t values, jacobian, inverse, offsets, image, spread;
    arb_mat_struct *const columns[] = {values, offsets, image, spread, NULL};
    for (int k = 0; columns[k]; k++)
        arb_mat_init(columns[k], n, 1);
    arb_mat_init(jacobian, n, n);
    arb_mat_init(inverse, n, n);

    _arb_vec_set(box, r->inputs, n);
    _arb_vec_set(box + n, given, code->inputs - n);
    ball_run(outputs, code, box, precision);
    for (int i = 0; i < r->w.conditions; i++)
        arb_set(arb_mat_entry(values, i, 0), outputs + 2 * (i / parts) + i % parts);
    for (int j = 0; j < n; j++) {
        arb_add_error_2exp_si(arb_mat_entry(offsets, j, 0), radius_exponent);
        arb_add_error_2exp_si(box + j, radius_exponent + 1);
    }
    ball_run(outputs, code, box, precision);
    fill_jacobian(jacobian, r, outputs);
    bool proved = n == 0 || arb_mat_approx_inv(inverse, jacobian, precision);
    arb_mat_get_mid(inverse, inverse);
    arb_mat_mul(jacobian, inverse, jacobian, precision);
    for (int j = 0; j < n; j++)
        arb_sub_ui(arb_mat_entry(jacobian, j, j), arb_mat_entry(jacobian, j, j), 1, precision);
    arb_mat_mul(image, inverse, values, precision);
    arb_mat_mul(spread, jacobian, offsets, precision);
    arb_mat_add(image, image, spread, precision);
    for (int j = 0; j < n; j++)
        proved = proved && arb_contains_interior(arb_mat_entry(offsets, j, 0), arb_mat_entry(image, j, 0));

    for (int k = 0; columns[k]; k++)
        arb_mat_clear(columns[k]);
    arb_mat_clear(jacobian);
    arb_mat_clear(inverse);
    _arb_vec_clear(box, code->inputs + 1);
    return proved;
}

static void euclidean_norm(arb_t result, arb_srcptr x, int count, slong precision) {
    arb_dot(result, NULL, 0, x, 1, x, 1, count, precision);
    arb_sqrtpos(result, result, precision);
}

static void widen_radius(certificate *proof, const table *given, arb_srcptr exact, slong precision) {
    arb_ptr x = balls_of_table(given, precision);
    _arb_vec_sub(x, x, exact, table_balls(given), precision);
    for (int i = 0; i < table_balls(given); i += 2) {
        arb_hypot(x + i, x + i, x + i + 1, precision);
        proof->radius = larger(proof->radius, ball_upper_bound(x + i));
    }
    _arb_vec_clear(x, table_balls(given));
}

/* The shortest comes first. */
static int least_relation_degree(const scheme_class *c) {
    const relation_list all = structure_relations(&c->goal.structure, c->operators);
    char first[RELATION_TEXT_SIZE];
    relations_next(first, all.text);
    return relation_degree(first);
}

/* Gradients first count at degree 3, and a relation at its own degree; the conditions of compositions and
 * sweeps know of neither. A processor can remove all of degree 2, but not Y3. */
static int general_order(const scheme_class *c) {
    const structure *s = &c->goal.structure;
    const bool graded = class_alphabet(c).graded;
    int most = MAX_ORDER;
    if (s->processed)
        most = graded ? 3 : 1;
    else if (c->goal.gradients)
        most = 2;
    if (structure_has_relations(s) && !graded && !c->sweeps)
        most = min_int(most, least_relation_degree(c) - 1);
    const int order = min_int(c->order, most);
    return order + (order < c->order && order % 2 && c->symmetry == SYMMETRY_SYMMETRIC);
}

static bool bound_lem(certificate *proof, const scheme *pattern, arb_srcptr flows, slong precision) {
    const int degree = proof->general_order + 1;
    arena scratch = {0};
    int count;
    const word *words =
        lyndon_list(&count, (alphabet){.letters = pattern->operators}, degree, degree, &scratch);
    arb_ptr lambda = _arb_vec_init(2 * count + 1), size = lambda + 2 * count;
    const flow_view view = scheme_view(pattern);
    const bool made = words && series_balls(lambda, NULL, &view, flows, words, count, precision);
    euclidean_norm(size, lambda, 2 * count, precision);
    proof->lem_upper = ball_upper_bound(size);
    arb_get_abs_lbound_arf(arb_midref(lambda), size, precision);
    proof->lem_lower = arf_get_d(arb_midref(lambda), ARF_RND_DOWN);
    _arb_vec_clear(lambda, 2 * count + 1);
    arena_clear(&scratch);
    return made;
}

static bool has_full_rank(const root *r) {
    return r->w.space.rank == r->w.conditions;
}

/* Writes balls around the exact solution's numbers. */
static bool enclose(arb_ptr exact, const root *r, arb_srcptr given, int box_digits, fault *why) {
    const problem *p = r->w.problem;
    const int balls = 2 * problem_numbers(p);
    program code = {0};
    if (!has_full_rank(r))
        return FAIL(why, FAULT_NEGATIVE,
                    "only %d of the %d conditions are independent at this %s, and no theorem makes the "
                    "others redundant",
                    r->w.space.rank / p->parts, p->conditions,
                    p->spec.worker.is_processor ? "processor" : "scheme");
    bool proved = compile(&code, p) || OUT_OF_MEMORY(why);
    arb_ptr outputs = _arb_vec_init(code.outputs + 1);
    if (proved && !krawczyk(outputs, r, &code, given, -(slong)(box_digits * M_LN10 / M_LN2)))
        proved =
            FAIL(why, FAULT_NEGATIVE, "the Krawczyk test fails: the solution is too close to a singular one");
    if (proved)
        _arb_vec_set(exact, outputs + code.outputs - balls, balls);
    _arb_vec_clear(outputs, code.outputs + 1);
    program_clear(&code);
    return proved;
}

static bool prove_processor(certificate *proof, const entry *e, const table *given, arb_srcptr kernel_balls,
                            int box_digits, fault *why) {
    const int flows = e->worker.flows, digits = box_digits + KERNEL_GUARD_DIGITS;
    arb_ptr exact = _arb_vec_init(table_balls(given));
    table kernel_table, tables[2];
    entry subject;
    root r = {0};
    bool proved = true;
    table_init(&kernel_table, e->worker.operators);
    for (arb_srcptr x = kernel_balls; proved && x < kernel_balls + 2 * flows; x += 2)
        proved = table_append_balls(&kernel_table, scheme_operator(&e->worker, kernel_table.values.flows), x,
                                    x + 1, digits) &&
                 (!e->worker.has_gradients ||
                  table_set_gradient_balls(&kernel_table, x + 2 * flows, x + 2 * flows + 1, digits));
    root_request request = root_request_of_processor(&subject, tables, e, given, &kernel_table);
    /* The kernel is a composition only if its own proof made it one. */
    request.with_few_ties = !proof->class.composition;
    proved = (proved || OUT_OF_MEMORY(why)) && root_find(&r, &request, box_digits + BOX_DIGITS, why) &&
             enclose(exact, &r, kernel_balls, box_digits, why);
    if (proved) {
        proof->processor_conditions = r.w.problem->conditions;
        widen_radius(proof, given, exact, r.precision);
    }
    root_clear(&r);
    table_clear(&kernel_table);
    _arb_vec_clear(exact, table_balls(given));
    return proved;
}

/* Under a structure, some ties make conditions dependent without a theorem to say which. The scheme may then
 * be a regular root of the class without them. */
static bool find_root(root *r, const entry *e, const table *tables, int digits, fault *why) {
    root_request request = {.entry = e, .tables = tables, .slack = 2 * table_uncertainty(NULL, tables)};
    const bool found = root_find(r, &request, digits, why);
    if (structure_is_general(&e->structure) || (found && has_full_rank(r)))
        return found;
    root_clear(r);
    request.with_few_ties = true;
    return root_find(r, &request, digits, why);
}

static bool prove(certificate *proof, const entry *e, const table *tables, bool bounds_lem, fault *why) {
    const table *given = &tables[WORKER_TABLE];
    const int box_digits = min_int(max_int(table_digits(given), MIN_DIGITS), MAX_PROOF_DIGITS) + BOX_DIGITS,
              own_digits = box_digits + (e->processor.flows ? KERNEL_GUARD_DIGITS : 0);
    arb_ptr exact = _arb_vec_init(table_balls(given));
    root r;
    *proof = (certificate){0};
    bool proved =
        find_root(&r, e, tables, own_digits + BOX_DIGITS, why) && enclose(exact, &r, NULL, own_digits, why);
    if (proved) {
        proof->class = r.w.problem->spec.worker;
        proof->conditions = r.w.problem->conditions;
        proof->general_order = general_order(&proof->class);
        widen_radius(proof, given, exact, r.precision);
        proved =
            (!bounds_lem || bound_lem(proof, &given->values, exact, r.precision) || OUT_OF_MEMORY(why)) &&
            (!e->processor.flows ||
             prove_processor(proof, e, &tables[PROCESSOR_TABLE], exact, box_digits, why));
    }
    root_clear(&r);
    _arb_vec_clear(exact, table_balls(given));
    if (!proved && why->kind == FAULT_REQUEST)
        why->kind = FAULT_NEGATIVE;
    return proved;
}

bool certify_by_conditions(certificate *proof, const entry *e, const table *tables, fault *why) {
    return prove(proof, e, tables, false, why);
}

static bool prove_as_nesting(certificate *proof, const entry *e, const table *t) {
    if (!nesting_certify(proof, e, t))
        return false;
    const slong precision = ball_precision(MIN_DIGITS);
    arb_ptr exact = balls_of_table(t, precision);
    mag_t radius;
    mag_init(radius);
    mag_set_d(radius, proof->radius);
    for (int i = 0; i < table_balls(t); i++)
        if (i % 2 == 0 || scheme_is_complex(&t->values))
            arb_add_error_mag(exact + i, radius);
    const bool is_bounded = bound_lem(proof, &t->values, exact, precision);
    mag_clear(radius);
    _arb_vec_clear(exact, table_balls(t));
    return is_bounded;
}

/* The conditions give the smaller radius. But those of a long nesting are many, and slow to show that they
 * depend on each other. */
bool certify_entry(certificate *proof, const entry *e, const table *tables, fault *why) {
    enum { SHORT_SCHEME = 40 };
    scheme_class shown;
    class_of_entry(&shown, e, 2 * table_uncertainty(NULL, tables));
    if (e->worker.flows <= SHORT_SCHEME || shown.composition || shown.sweeps)
        return prove(proof, e, tables, true, why) || prove_as_nesting(proof, e, tables);
    return prove_as_nesting(proof, e, tables) || prove(proof, e, tables, true, why);
}
