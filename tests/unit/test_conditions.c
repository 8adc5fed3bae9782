#include "tests/unit/testing.h"

#include "core/exact/lambda.h"
#include "core/scheme/lem.h"
#include "core/search/starts.h"
#include "core/solver/polish.h"
#include "core/solver/projection.h"

static const class_shape SHAPES[] = {
    {.order = 3, .stages = 4},
    {.order = 5, .stages = 9, .symmetry = SYMMETRY_PALINDROMIC},
    {.order = 4, .stages = 6, .symmetry = SYMMETRY_SYMMETRIC},
    {.order = 6, .stages = 11, .symmetry = SYMMETRY_SYMMETRIC},
    {.order = 4, .pattern = "BABABABAB", .symmetry = SYMMETRY_SYMMETRIC},
    {.order = 3, .operators = 3, .stages = 6, .symmetry = SYMMETRY_PALINDROMIC},
    {.order = 4, .operators = 3, .stages = 11, .symmetry = SYMMETRY_SYMMETRIC},
    {.order = 4, .composition = 6},
    {.order = 8, .composition = 17},
    {.order = 10, .composition = 47},
    {.order = 5, .composition = 7, .symmetry_given = true},
    {.order = 6, .composition = 9, .pattern = "CBABC"},
};

static void random_point(double *point, const problem *p, uint64_t seed) {
    pcg random;
    pcg_seed_start(&random, 3, seed);
    start_uniform(point, p, &random);
    start_perturb(point, p, 0.3, &random);
}

/* Runs the check on each shape: real, complex, and with the other objectives. */
static void for_each_problem(void (*check)(program_set *)) {
    for (int k = 0; k < 4 * COUNT_OF(SHAPES); k++) {
        problem_spec spec = {.worker = make_class(SHAPES[k / 4], k % 4 == 1)};
        fault why;
        spec.worker.goal.objective = k % 4 == 2 ? OBJECTIVE_COMMUTATOR : OBJECTIVE_LEM;
        spec.worker.goal.next_order_weight = k % 4 == 3 ? 0.3 : 0;
        program_set *built = program_set_new(&spec, SIMD_AUTO, &why);
        require(built);
        check(built);
        program_set_free(built);
    }
}

/* A central difference of fourth order. */
static void check_jacobian(program_set *k) {
    static const double offsets[] = {1, -1, 2, -2}, weights[] = {8, -8, -1, 1}, h = 1e-4;
    double point[MAX_UNKNOWNS], gradient[MAX_UNKNOWNS];
    workspace w;
    require(workspace_init(&w, k));
    const int rows = w.conditions + w.errors;
    double *difference = ARENA_NEW(&w.memory, double, rows);
    require(difference);
    random_point(point, w.problem, 0);
    for (int j = 0; j < w.n; j++) {
        const double centre = point[j];
        memset(difference, 0, sizeof *difference * rows);
        for (int s = 0; s < COUNT_OF(offsets); s++) {
            point[j] = centre + offsets[s] * h;
            workspace_evaluate(&w, point);
            add_multiple(difference, weights[s] / (12 * h), w.rows, rows);
        }
        point[j] = centre;
        workspace_evaluate(&w, point);
        for (int i = 0; i < rows; i++) {
            workspace_row_gradient(gradient, &w, i);
            assert_near(gradient[j], difference[i], 1e-8 * (1 + norm(gradient, w.n)));
        }
    }
    workspace_clear(&w);
}

static void jacobians_match_differences(void **state) {
    for_each_problem(check_jacobian);
}

static void structured_jacobians_match_differences(void **state) {
    static const class_shape shapes[] = {{.order = 4, .stages = 4},
                                         {.order = 6, .stages = 8, .symmetry = SYMMETRY_SYMMETRIC},
                                         {.order = 4, .composition = 5},
                                         {.order = 3, .stages = 4, .symmetry = SYMMETRY_PALINDROMIC}};
    for (int k = 1; k < 32 * COUNT_OF(shapes); k++) {
        problem_spec spec = {.worker = make_class(shapes[k / 32], k & 1)};
        class_goal *goal = &spec.worker.goal;
        fault why;
        goal->gradients = k & 2;
        goal->structure = (structure){.rkn = k & 6, .processed = k & 8, .epsilon = k & 16 ? 0.1 : 0};
        require(!(k & 16) ||
                order_list_init(&goal->structure.generalized, (int[]){8, spec.worker.order}, 2, &why));
        require(class_first_placement(&spec.worker));
        program_set *built = program_set_new(&spec, SIMD_AUTO, &why);
        require(built);
        check_jacobian(built);
        program_set_free(built);
    }
}

static void each_placement_comes_once(void **state) {
    scheme_class c =
        make_class((class_shape){.order = 4, .stages = 10, .symmetry = SYMMETRY_SYMMETRIC}, false);
    bool seen[1 << 9] = {0};
    int count = 0;
    c.goal.gradients = 5;
    for (bool placed = class_first_placement(&c); placed; placed = class_next_placement(&c), count++) {
        unsigned kicks = 0;
        for (int i = 0; i < c.flows; i++) {
            assert_true(!c.gradient_at[i] || (c.pattern[i] == 'B' && c.gradient_at[c.flows - 1 - i]));
            kicks |= (unsigned)c.gradient_at[i] << i / 2;
        }
        assert_true(__builtin_popcount(kicks) == 5 && !seen[kicks]);
        seen[kicks] = true;
    }
    assert_int_equal(count, 6);
}

static void milne_jacobians_match_differences(void **state) {
    for (int k = 0; k < 4; k++) {
        const scheme_class c = make_class((class_shape){.order = 2, .stages = 2 + k / 2}, k % 2);
        fault why;
        program_set *built =
            program_set_new(&(problem_spec){.kind = ENTRY_MILNE, .worker = c, .partner = c}, SIMD_AUTO, &why);
        require(built);
        assert_int_equal(built->problem.tie_break, k / 2);
        check_jacobian(built);
        program_set_free(built);
    }
}

/* The reduced conditions give schemes that meet all conditions of the definition, with the same objective. */
static void check_solution(program_set *k) {
    const class_goal *goal = &k->problem.spec.worker.goal;
    const projection_settings settings = {.cap = 0.5, .steps = 200};
    const stop_signal stop = {0};
    double point[MAX_UNKNOWNS];
    projection_outcome outcome = {0};
    polish_info info;
    workspace w;
    require(workspace_init(&w, k));
    for (uint64_t seed = 0; !outcome.arrived || !polish_feasible(&info, point, &w); seed++) {
        require(seed < 1000);
        random_point(point, w.problem, seed);
        require(projection_run(&outcome, point, 1, k, &settings, &stop));
    }
    entry e;
    gauge g = {0};
    measures m;
    problem_entry(&e, w.problem, point);
    require(gauge_prepare(&g, e.worker.operators, e.order));
    gauge_measure(&m, &g, &e.worker);
    assert_near(m.residual, 0, 1e-10 * (1 + m.lem));
    const double expected = goal->objective == OBJECTIVE_LEM
                                ? hypot(m.lem, goal->next_order_weight * m.next_lem)
                                : m.commutator_norm;
    assert_near(info.objective, expected, 1e-7 * expected);
    gauge_clear(&g);
    workspace_clear(&w);
}

static void reduced_conditions_imply_all(void **state) {
    for_each_problem(check_solution);
}

/* For two stages, λ_AAB = 3 a₂² b₁ - 1 (Example 2.1 of the paper). */
static void derivatives_are_those_of_the_papers_polynomial(void **state) {
    const double complex x[] = {0.3, make_complex(0.7, 0.2), make_complex(-1.1, 0.5), 0.4};
    const scheme s = make_scheme("ABAB", x);
    const word aab = word_append(word_append(word_append(0, 0), 0), 1);
    double complex jacobian[4];
    arb_ptr balls = _arb_vec_init(10);
    for (int i = 0; i < 8; i++)
        arb_set_d(balls + i, i % 2 ? cimag(x[i / 2]) : creal(x[i / 2]));
    require(lambda_balls(balls + 8, jacobian, &s, balls, &aab, 1, 128));
    assert_near(make_complex(ball_value(balls + 8), ball_value(balls + 9)), 3 * x[2] * x[2] * x[1] - 1,
                1e-14);
    assert_near(jacobian[0], 0, 0);
    assert_near(jacobian[1], 3 * x[2] * x[2], 1e-14);
    assert_near(jacobian[2], 6 * x[2] * x[1], 1e-14);
    assert_near(jacobian[3], 0, 0);
    _arb_vec_clear(balls, 10);
    ball_thread_done();
}

static void lanes_do_not_affect_each_other(void **state) {
    enum { STARTS = 50 };
    const stop_signal stop = {0};
    fault why;
    program_set *k =
        program_set_new(&(problem_spec){.worker = make_class(SHAPES[3], false)}, SIMD_AUTO, &why);
    require(k);
    const int n = k->problem.unknowns;
    for (int penalty = 0; penalty < 2; penalty++) {
        const projection_settings settings = {penalty, 1e-3, 0.5, INFINITY, 80};
        double together[STARTS * MAX_UNKNOWNS], alone[MAX_UNKNOWNS];
        projection_outcome outcomes[STARTS], outcome;
        int arrived = 0;
        for (int i = 0; i < STARTS; i++)
            random_point(together + i * n, &k->problem, (uint64_t)i);
        require(projection_run(outcomes, together, STARTS, k, &settings, &stop));
        for (int i = 0; i < STARTS; i++) {
            random_point(alone, &k->problem, (uint64_t)i);
            require(projection_run(&outcome, alone, 1, k, &settings, &stop));
            assert_int_equal(outcome.steps, outcomes[i].steps);
            assert_memory_equal(alone, together + i * n, sizeof *alone * n);
            arrived += outcome.arrived;
        }
        assert_true(arrived > 0);
    }
    program_set_free(k);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(jacobians_match_differences),
                                       cmocka_unit_test(structured_jacobians_match_differences),
                                       cmocka_unit_test(each_placement_comes_once),
                                       cmocka_unit_test(milne_jacobians_match_differences),
                                       cmocka_unit_test(reduced_conditions_imply_all),
                                       cmocka_unit_test(derivatives_are_those_of_the_papers_polynomial),
                                       cmocka_unit_test(lanes_do_not_affect_each_other)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
