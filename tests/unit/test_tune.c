/* The tuner's parts, on an evaluator and a clock that are made up here. */
#include <stdlib.h>
#include <string.h>

#include "core/support/pcg.h"
#include "core/tune/cases.h"
#include "core/tune/comparison.h"
#include "core/tune/descent.h"
#include "core/tune/judging.h"
#include "core/tune/race.h"
#include "core/tune/schedule.h"
#include "lib/catalogue/catalogue.h"
#include "lib/catalogue/published.h"
#include "lib/tuning/entrants.h"
#include "tests/unit/testing.h"

/* A ring of sites, in which A turns the even pairs and B the odd ones, each pair at its own rate. */
enum { SITES = 6, CASES = 24, TAYLOR_PIECES = 64, TAYLOR_TERMS = 16 };
static const double RATES[SITES] = {3.1, 4.3, 2.2, 5.0, 3.7, 2.6}, ACCURACY = 1e-5;

typedef struct {
    double starts[CASES][SITES], exact[CASES][SITES];
    double now, seconds_per_flow;
    bool backward_flows_blow_up;
    const scheme *watched; /* the runs and searches that descend from it are counted */
    int runs_near_watched, searches, searches_from_watched;
    long steps_of_last_run;
    long resonant_steps; /* at which every scheme fails; or 0 */
    budget budget;
    evaluator evaluator;
    tuner tuner;
} world;

typedef struct {
    world *world;
    double u[SITES];
} state;

static void turn_pairs(void *data, int op, double complex t) {
    state *s = data;
    s->world->now += s->world->seconds_per_flow;
    for (int i = op; i < SITES; i += 2) {
        const int j = (i + 1) % SITES;
        const double angle = RATES[i] * creal(t);
        const double first = s->u[i];
        s->u[i] = cos(angle) * first + sin(angle) * s->u[j];
        s->u[j] = cos(angle) * s->u[j] - sin(angle) * first;
    }
    if (s->world->backward_flows_blow_up && creal(t) < 0)
        s->u[0] = INFINITY;
}

static void advance_exactly(double u[SITES]) {
    for (int piece = 0; piece < TAYLOR_PIECES; piece++) {
        double term[SITES];
        memcpy(term, u, sizeof term);
        for (int k = 1; k < TAYLOR_TERMS; k++) {
            double next[SITES] = {0};
            for (int i = 0; i < SITES; i++) {
                next[i] += RATES[i] * term[(i + 1) % SITES] / (k * TAYLOR_PIECES);
                next[(i + 1) % SITES] -= RATES[i] * term[i] / (k * TAYLOR_PIECES);
            }
            add_multiple(u, 1, memcpy(term, next, sizeof term), SITES);
        }
    }
}

/* Fitting keeps the pattern, and no other scheme in these tests has that of the watched one. */
static bool descends_from(const scheme *s, const scheme *watched) {
    return watched && !strcmp(s->pattern, watched->pattern);
}

static case_error run_case(world *w, const attempt *a, int k) {
    if (!budget_admit(&w->budget, 1, evaluator_cost(&w->evaluator, a->method, a->steps)))
        return (case_error){.error = NAN};
    state s = {w};
    memcpy(s.u, w->starts[a->cases.first + k], sizeof s.u);
    run_visit(a->method, 1.0 / (double)a->steps, a->steps, turn_pairs, &s);
    double sum = 0;
    for (int i = 0; i < SITES; i++) {
        const double miss = s.u[i] - w->exact[a->cases.first + k][i];
        sum += miss * miss;
        if (a->residual)
            a->residual[k * SITES + i] = miss / sqrt(a->cases.count);
    }
    if (a->steps == w->resonant_steps)
        sum += 1;
    w->steps_of_last_run = a->steps;
    return (case_error){.error = isfinite(sum) ? sum : INFINITY, .exact_answer = 1};
}

static void evaluate(void *data, const attempt *attempts, int count) {
    world *w = data;
    for (const attempt *a = attempts; a < attempts + count; a++) {
        const scheme *s = &a->method->worker;
        w->runs_near_watched +=
            descends_from(s, w->watched) && scheme_difference(s, w->watched, false, false) > 0;
        for (int k = 0; k < a->cases.count; k++)
            a->each[k] = run_case(w, a, k);
    }
    w->budget.seconds_per_flow = w->seconds_per_flow;
}

/* The exact answers are known. */
static void prepare(void *data, case_range cases) {
}

/* It takes its time, and finds nothing. */
static void search(void *data, class_search *searches, int count) {
    world *w = data;
    for (const class_search *s = searches; s < searches + count; s++) {
        w->searches++;
        w->searches_from_watched += s->start && descends_from(s->start, w->watched);
        w->now += isfinite(s->seconds) ? s->seconds : 1000 * w->seconds_per_flow;
    }
}

static double read_clock(void *data) {
    return ((const world *)data)->now;
}

static world *world_new(double seconds, double runs, double seconds_per_flow) {
    world *w = must_have(calloc(1, sizeof *w));
    pcg random;
    pcg_seed_start(&random, 1, 0);
    for (int k = 0; k < CASES; k++) {
        for (int i = 0; i < SITES; i++)
            w->exact[k][i] = w->starts[k][i] = pcg_normal(&random) / sqrt(SITES);
        advance_exactly(w->exact[k]);
    }
    w->seconds_per_flow = seconds_per_flow;
    w->evaluator = (evaluator){.operators = 2,
                               .cases = CASES,
                               .answer_length = SITES,
                               .free_cases = 1,
                               .price = {{1, 1}},
                               .width = 1,
                               .highest_order = INFINITY,
                               .typical_flows = 100,
                               .largest_error = 1,
                               .most_flows = MAX_RUN_FLOWS,
                               .horizon = 1,
                               .size = share_of_run(1),
                               .most_laps = 1,
                               .prepare = prepare,
                               .evaluate = evaluate,
                               .data = w};
    budget_init(&w->budget, &(budget_hooks){.clock = read_clock, .data = w},
                (budget_limit){.runs = runs, .cost = INFINITY, .seconds = seconds});
    const tuner_settings settings = {.accuracy = ACCURACY,
                                     .max_coefficient = INFINITY,
                                     .min_real_part = -INFINITY,
                                     .allows_lower_order = true};
    tuner_init(&w->tuner, &settings, &(tuner_hooks){.search = search, .search_width = 1, .data = w},
               &w->evaluator, &w->budget);
    return w;
}

static void world_free(world *w) {
    assert_int_equal(w->budget.failure.kind, FAULT_NONE);
    tuner_clear(&w->tuner);
    free(w);
}

static entry shipped(const char *name) {
    record r;
    assert_true(shipped_find(&r, name));
    const entry e = r.entry;
    record_clear(&r);
    return e;
}

static double true_error(world *w, const entry *e, long steps, case_range cases) {
    w->budget.present = NO_LIMIT;
    return run_cache_error(w->tuner.cache, e, steps, cases).error;
}

/* λ comes from the gauge, which follows the definition and shares nothing with the regression's recurrence.
 */
static double predicted_error(const metric_weights *weights, gauge *g, const scheme *s) {
    double lambda[MAX_METRIC_COLUMNS];
    measures unused;
    int count = 0;
    gauge_measure(&unused, g, s);
    for (int degree = 3; degree <= MAX_METRIC_DEGREE; degree += 2)
        for (int i = g->first[degree]; i < g->first[degree + 1]; i++)
            lambda[count++] = creal(g->lambda[i]);
    double sum = 0;
    for (int row = 0; row < weights->rows; row++)
        sum += pow(dot(weights->entry[row], lambda, count), 2);
    return sqrt(sum) * ACCURACY;
}

/* Every third scheme is held out. */
static void the_regression_predicts_errors_that_it_has_not_seen(void **unused) {
    enum { STEPS = 8 };
    const case_range cases = {0, 8};
    world *w = world_new(INFINITY, INFINITY, 0);
    tuner *t = &w->tuner;
    regression *r = regression_new(false, cases.count * SITES);
    entrants_add_shipped(t);
    for (int k = 0; k < t->count; k++) {
        double residual[CASES * SITES];
        const attempt a = {
            .method = &t->candidates[k]->entry, .steps = STEPS, .cases = cases, .residual = residual};
        pooled_error measured;
        run_cache_measure(&measured, t->cache, &a, 1);
        if (k % 3 && measured.error < 1e-2 && candidate_is_measurable(t, t->candidates[k]))
            assert_true(regression_add(r, &a.method->worker, STEPS, residual));
    }

    metric_weights *weights = must_have(malloc(sizeof *weights));
    gauge g = {0};
    assert_true(regression_metric(weights, r, MAX_METRIC_DEGREE, STEPS, ACCURACY));
    assert_true(gauge_prepare(&g, 2, MAX_METRIC_DEGREE - 2));
    int held_out = 0;
    int within_a_fifth = 0;
    double least = INFINITY;
    double largest = 0;
    for (int k = 0; k < t->count; k += 3) {
        const entry *e = &t->candidates[k]->entry;
        const double error = true_error(w, e, STEPS, cases);
        if (error > 1e-2 || error < 1e-8 || !candidate_is_measurable(t, t->candidates[k]))
            continue;
        held_out++;
        within_a_fifth += fabs(predicted_error(weights, &g, &e->worker) / error - 1) < 0.2;
        least = fmin(least, error);
        largest = fmax(largest, error);
    }
    assert_true(held_out > 80 && largest > 1e4 * least);
    assert_true(within_a_fifth > 0.9 * held_out);
    gauge_clear(&g);
    free(weights);
    regression_free(r);
    world_free(w);
}

static void use_cases(tuner *t) {
    t->training = (case_range){0, 3};
    t->validation = (case_range){8, 8};
    t->test = (case_range){16, 8};
}

static candidate *judged(tuner *t, const entry *e, double guess) {
    candidate *c = tuner_add(t, e, FROM_CATALOGUE);
    c->steps = guess;
    judge_candidate(t, c);
    return c;
}

/* The scheme A(a) B(1/2) A(1 - 2a) B(1/2) A(a), which has order 2 for any a. */
static entry two_stages(double a) {
    const double x[] = {a, 0.5, 1 - 2 * a, 0.5, a};
    scheme s;
    scheme_init(&s, 2);
    for (int f = 0; f < COUNT_OF(x); f++)
        scheme_append(&s, f % 2, x[f]);
    entry e;
    entry_of_scheme(&e, &s, 2);
    return e;
}

static void a_descent_converges_to_the_minimum_that_a_scan_finds(void **unused) {
    world *w = world_new(INFINITY, 1e6, 0);
    tuner *t = &w->tuner;
    use_cases(t);
    t->settings.accuracy = 1e-3;
    const entry poor = two_stages(0.4);
    candidate *start = judged(t, &poor, 100);
    descent_run(t, start, 1e4);
    const candidate *reached = tuner_best(t, candidate_is_fitted);
    assert_int_equal(start->descent, DESCENT_SETTLED);
    assert_true(reached->cost < 0.8 * start->cost);

    double least = INFINITY;
    for (int thousandths = 100; thousandths < 400; thousandths++) {
        const entry other = two_stages(thousandths * 1e-3);
        least = fmin(least, true_error(w, &other, lround(reached->steps), t->training));
    }
    assert_true(true_error(w, &reached->entry, lround(reached->steps), t->training) < 1.02 * least);
    world_free(w);
}

static void a_descent_keeps_the_order_and_gains_on_new_cases(void **unused) {
    world *w = world_new(INFINITY, 1e6, 0);
    tuner *t = &w->tuner;
    use_cases(t);
    const entry given = shipped("o4-s7-sym");
    candidate *start = judged(t, &given, 10);
    descent_run(t, start, 1e4);
    const entry *reached = &tuner_best(t, candidate_is_fitted)->entry;
    const long steps = lround(start->steps);
    assert_true(true_error(w, reached, steps, t->test) < 0.8 * true_error(w, &given, steps, t->test));
    gauge g = {0};
    measures m;
    assert_true(gauge_prepare(&g, 2, 4));
    gauge_measure(&m, &g, &reached->worker);
    assert_true(m.residual < 1e-12);
    gauge_clear(&g);
    world_free(w);
}

/* Judging ends with a run at finer steps. */
static void a_descent_that_is_cut_short_leaves_runs_to_judge_its_result(void **unused) {
    world *w = world_new(INFINITY, 200, 0);
    tuner *t = &w->tuner;
    use_cases(t);
    const entry given = shipped("o4-s7-sym");
    candidate *start = judged(t, &given, 10);
    descent_run(t, start, tuner_runs_left(t));
    const candidate *reached = tuner_best(t, candidate_is_fitted);
    assert_int_equal(start->descent, DESCENT_CUT_SHORT);
    assert_int_equal(w->steps_of_last_run, 2 * (long)ceil(reached->steps));
    world_free(w);
}

/* One good scheme with this origin, beside enough poor ones of our own for a regression. */
static world *tuned_around(const entry *good, provenance origin) {
    world *w = world_new(INFINITY, 6000, 0);
    w->watched = &good->worker;
    tuner_add(&w->tuner, good, origin);
    for (int k = 0; k < 16; k++) {
        const entry poor = two_stages(0.15 + 0.01 * k);
        tuner_add(&w->tuner, &poor, FROM_CATALOGUE);
    }
    race_open(&w->tuner);
    schedule_run(&w->tuner);
    assert_true(w->searches > 0);
    return w;
}

/* The same scheme as one of ours shows that the counters would see it. */
static void no_descent_or_search_starts_from_a_published_scheme(void **unused) {
    const entry good = shipped("pub-blanesmoan2002s6");
    world *w = tuned_around(&good, FROM_LITERATURE);
    assert_true(candidate_is_published(&w->tuner, tuner_best(&w->tuner, candidate_is_any)));
    assert_int_equal(w->runs_near_watched + w->searches_from_watched, 0);
    world_free(w);
    w = tuned_around(&good, FROM_CATALOGUE);
    assert_true(w->runs_near_watched > 0 && w->searches_from_watched > 0);
    world_free(w);
}

static json_t *as_recalled(entry e, bool exchange) {
    record r;
    if (exchange)
        entry_exchange(&e);
    record_of_entry(&r, &e);
    json_t *json = record_json(&r, AS_DOUBLES);
    record_clear(&r);
    return json;
}

static void a_published_scheme_does_not_come_back_as_ours(void **unused) {
    world *w = world_new(INFINITY, INFINITY, 0);
    entry adjoint = shipped("pub-ruth1983");
    scheme_reverse(&adjoint.worker);
    json_t *recalled = json_pack("[oooo]", as_recalled(shipped("pub-blanesmoan2002s6"), false),
                                 as_recalled(shipped("pub-blanesmoan2002s10"), true),
                                 as_recalled(adjoint, false), as_recalled(two_stages(0.33), false));
    entrants_add_earlier(&w->tuner, recalled, false);
    assert_int_equal(w->tuner.count, 1);
    assert_true(w->tuner.candidates[0]->entry.worker.x[0] == 0.33);
    json_decref(recalled);
    world_free(w);
}

static const candidate *tune_with_shipped(world *w) {
    entrants_add_shipped(&w->tuner);
    race_open(&w->tuner);
    schedule_run(&w->tuner);
    comparison final;
    comparison_init(&final);
    comparison_run(&final, &w->tuner);
    assert_true(final.winner >= 0);
    assert_true(final.rows[final.winner].measured.at_accuracy.error <= w->tuner.settings.accuracy);
    return final.rows[final.winner].candidate;
}

static void a_budget_of_runs_is_kept_whatever_the_clock_says(void **unused) {
    world *fast = world_new(INFINITY, 4000, 1e-9);
    world *slow = world_new(INFINITY, 4000, 10);
    const candidate *first = tune_with_shipped(fast);
    const candidate *second = tune_with_shipped(slow);
    assert_true(fast->searches > 0 && fast->budget.runs <= 4000);
    assert_int_equal(fast->budget.runs, slow->budget.runs);
    assert_true(scheme_difference(&first->entry.worker, &second->entry.worker, false, false) == 0);
    world_free(fast);
    world_free(slow);
}

static void a_budget_of_time_is_used_and_kept(void **unused) {
    enum { HOUR = 3600 };
    world *w = world_new(HOUR, INFINITY, 4e-3);
    tune_with_shipped(w);
    assert_true(w->searches > 0 && w->now > 0.5 * HOUR && w->now < HOUR);
    world_free(w);
}

static double cost_without_backward_flows(double runs) {
    world *w = world_new(INFINITY, runs, 0);
    w->backward_flows_blow_up = true;
    w->tuner.settings.race_only = true;
    const double cost = tune_with_shipped(w)->cost;
    world_free(w);
    return cost;
}

/* The best placed schemes all have backward flows, and the short budget has room for a tenth of the
 * candidates. */
static void a_short_race_finds_the_family_that_the_equation_allows(void **unused) {
    assert_true(cost_without_backward_flows(150) < 1.15 * cost_without_backward_flows(5000));
}

/* One case is thirty times as large as the others, and so is its error. */
static void the_third_with_a_rare_hard_case_serves_for_validation(void **unused) {
    for (int hard = 5; hard < CASES; hard += CASES / 3) {
        world *w = world_new(INFINITY, INFINITY, 0);
        tuner *t = &w->tuner;
        for (int i = 0; i < SITES; i++) {
            w->starts[hard][i] *= 30;
            w->exact[hard][i] *= 30;
        }
        entrants_add_shipped(t);
        race_open(t);
        t->whole_runs = 1e5;
        cases_split(t);
        assert_in_range(hard, t->validation.first, t->validation.first + t->validation.count - 1);
        assert_int_equal(t->training.first + t->validation.first + t->test.first, CASES);
        assert_true(t->training.first < t->test.first);
        world_free(w);
    }
}

static void a_run_is_made_once(void **unused) {
    world *w = world_new(INFINITY, INFINITY, 0);
    const entry one = two_stages(0.2);
    const entry other = two_stages(0.2 + 1e-15);
    const double first = true_error(w, &one, 9, (case_range){0, 4});
    assert_true(true_error(w, &one, 9, (case_range){0, 4}) == first);
    true_error(w, &one, 9, (case_range){2, 4});
    assert_int_equal(w->budget.runs, 6);
    true_error(w, &one, 10, (case_range){0, 1});
    true_error(w, &other, 9, (case_range){0, 1});
    assert_int_equal(w->budget.runs, 8);
    world_free(w);
}

static void steps_are_fixed_beyond_any_that_lose_the_accuracy(void **unused) {
    const entry e = shipped("o4-s7-sym");
    long steps[2] = {0};
    for (int k = 0; k < 2; k++) {
        world *w = world_new(INFINITY, INFINITY, 0);
        use_cases(&w->tuner);
        w->resonant_steps = k ? steps[0] + 1 : 0;
        steps[k] = playoff_fix_steps(&w->tuner, &e, 10, WITH_MARGIN).steps;
        world_free(w);
    }
    assert_true(steps[0] > 2 && steps[1] == steps[0] + 2);
}

/* The same coefficients twice, so that only the order that is claimed differs. */
static void of_schemes_that_cost_the_same_the_higher_order_is_chosen(void **unused) {
    for (int place_of_lower = 0; place_of_lower < 2; place_of_lower++) {
        world *w = world_new(INFINITY, INFINITY, 0);
        use_cases(&w->tuner);
        entry e = shipped("o4-s7-sym");
        for (int k = 0; k < 2; k++) {
            e.order = k == place_of_lower ? 2 : 4;
            judged(&w->tuner, &e, 10);
        }
        assert_int_equal(playoff_champion(&w->tuner, OUR_SIDE).candidate->entry.order, 4);
        world_free(w);
    }
}

/* How often the mean square of a population lies within the 90% interval of a sample, and how often above it.
 * A case's error is a normal number times a size whose logarithm has this deviation. */
static void count_coverage(int *within, int *above, int trials, int cases, double deviation) {
    const double truth = exp(deviation * deviation);
    pcg random;
    pcg_seed_start(&random, 2, 0);
    *within = *above = 0;
    for (int trial = 0; trial < trials; trial++) {
        case_error each[CASES];
        for (int k = 0; k < cases; k++) {
            const double size = exp(deviation * pcg_normal(&random));
            each[k] = (case_error){.error = pow(size * pcg_normal(&random), 2), .exact_answer = 1};
        }
        const pooled_error sample = scatter_pool(each, cases);
        *above += truth > sample.error * scatter_factor(sample, 1.645);
        *within += truth <= sample.error * scatter_factor(sample, 1.645) &&
                   truth >= sample.error * scatter_factor(sample, -1.645);
    }
}

static void the_interval_covers_nine_in_ten_and_most_where_rare_cases_dominate(void **unused) {
    enum { TRIALS = 2000 };
    int within;
    int above;
    count_coverage(&within, &above, TRIALS, CASES, 0);
    assert_true(within > 0.86 * TRIALS && within < 0.94 * TRIALS);
    count_coverage(&within, &above, TRIALS, CASES, 0.7);
    assert_true(above < 0.2 * TRIALS);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_regression_predicts_errors_that_it_has_not_seen),
        cmocka_unit_test(a_descent_converges_to_the_minimum_that_a_scan_finds),
        cmocka_unit_test(a_descent_keeps_the_order_and_gains_on_new_cases),
        cmocka_unit_test(a_descent_that_is_cut_short_leaves_runs_to_judge_its_result),
        cmocka_unit_test(no_descent_or_search_starts_from_a_published_scheme),
        cmocka_unit_test(a_published_scheme_does_not_come_back_as_ours),
        cmocka_unit_test(a_budget_of_runs_is_kept_whatever_the_clock_says),
        cmocka_unit_test(a_budget_of_time_is_used_and_kept),
        cmocka_unit_test(the_third_with_a_rare_hard_case_serves_for_validation),
        cmocka_unit_test(a_run_is_made_once),
        cmocka_unit_test(steps_are_fixed_beyond_any_that_lose_the_accuracy),
        cmocka_unit_test(of_schemes_that_cost_the_same_the_higher_order_is_chosen),
        cmocka_unit_test(the_interval_covers_nine_in_ten_and_most_where_rare_cases_dominate),
        cmocka_unit_test(a_short_race_finds_the_family_that_the_equation_allows),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
