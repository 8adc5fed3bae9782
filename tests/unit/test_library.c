/* The public functions that have a result, through the installed header alone. */
#include <math.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lib/include/splitopt.h"
#include "tests/unit/testing.h"

enum { CASES = 30 };

static const char RUTH[] = "a = [7/24, 3/4, -1/24]\nb = [2/3, -2/3, 1]";

/* The harmonic oscillator, whose exact flow is a rotation. */
typedef struct {
    double starts[CASES][2];
    long flows_left; /* then it fails; negative for never */
    int reports, stop_at_report;
} oscillator;

static int oscillate(const splitopt_flow *flow, double *u, void *data) {
    oscillator *o = data;
    if (o->flows_left == 0)
        return 7;
    o->flows_left--;
    if (flow->letter == 'A')
        u[0] += flow->time * u[1];
    else if (flow->letter == 'B')
        u[1] -= flow->time * u[0];
    else
        u[1] += 2 * flow->time * u[0];
    return 0;
}

static int run_whole(const splitopt_run *run, void *data) {
    oscillator *o = data;
    for (int k = 0; k < run->case_count; k++) {
        double *u = memcpy(run->answers + 2 * k, o->starts[run->cases[k]], sizeof o->starts[0]);
        for (size_t i = 0; i < run->flow_count; i++)
            oscillate(&(splitopt_flow){run->letters[i], run->times[i], 0}, u, o);
    }
    return 0;
}

static int count_reports(const splitopt_progress *progress, void *data) {
    oscillator *o = data;
    o->reports += strstr(progress->activity, "fitting") && isfinite(progress->cost);
    return o->reports >= o->stop_at_report;
}

static splitopt_problem problem_of(oscillator *o) {
    *o = (oscillator){.flows_left = -1};
    for (int k = 0; k < CASES; k++) {
        o->starts[k][0] = cos(k);
        o->starts[k][1] = sin(k);
    }
    splitopt_problem p = SPLITOPT_PROBLEM_INIT;
    p.dimension = 2;
    p.cases = CASES;
    p.t_end = 10;
    p.starts = o->starts[0];
    p.flow = oscillate;
    p.data = o;
    return p;
}

static double error_of(splitopt_result *tuned, const splitopt_problem *p) {
    splitopt_result *run;
    double u[2] = {0.6, 0.8};
    assert_int_equal(splitopt_integrate(&run, u, p, splitopt_text(tuned, NULL), NULL), SPLITOPT_OK);
    splitopt_free(run);
    const double c = cos(p->t_end), s = sin(p->t_end);
    return hypot(u[0] - (0.6 * c + 0.8 * s), u[1] - (0.8 * c - 0.6 * s));
}

static void a_tuning_holds_on_a_new_start_with_either_kind_of_function(void **unused) {
    static const char options[] = "--accuracy 1e-7 --cost A=0,G=0.5 --runs 600 --against o4-m3 --plot";
    oscillator o;
    splitopt_problem p = problem_of(&o);
    splitopt_result *by_flows, *by_runs;
    p.has_gradient = 1;
    assert_int_equal(splitopt_tune(&by_flows, &p, options), SPLITOPT_OK);
    assert_true(error_of(by_flows, &p) < 2e-7 && splitopt_number(by_flows, "model_runs") <= 600);
    assert_string_equal(splitopt_text(by_flows, "compared.2.name"), "o4-m3");
    assert_true(splitopt_number(by_flows, "cost") < splitopt_number(by_flows, "compared.2.cost"));
    assert_non_null(strstr(splitopt_text(by_flows, "svg"), "o4-m3"));
    assert_non_null(strstr(splitopt_notes(by_flows), "rough"));

    p.run = run_whole;
    p.cases_at_once = CASES;
    assert_int_equal(splitopt_tune(&by_runs, &p, options), SPLITOPT_OK);
    assert_string_equal(splitopt_text(by_runs, "best"), splitopt_text(by_flows, "best"));
    assert_string_equal(splitopt_text(by_runs, "compared"), splitopt_text(by_flows, "compared"));
    splitopt_free(by_flows);
    splitopt_free(by_runs);
}

static int energy_of(const double *u, double *values, void *data) {
    values[0] = (u[0] * u[0] + u[1] * u[1]) / 2;
    return 0;
}

static void an_invariant_is_kept_over_the_horizon(void **unused) {
    static const char options[] = "--measure invariant --horizon 3 --accuracy 1e-6 --runs 400 --race-only";
    oscillator o;
    splitopt_problem p = problem_of(&o);
    splitopt_result *tuned, *run;
    assert_int_equal(splitopt_tune(&tuned, &p, options), SPLITOPT_BAD_REQUEST);
    assert_non_null(strstr(splitopt_message(tuned), "function invariants"));
    splitopt_free(tuned);

    p.invariants = energy_of;
    assert_int_equal(splitopt_tune(&tuned, &p, options), SPLITOPT_OK);
    double u[2] = {1, 0};
    assert_int_equal(splitopt_integrate(&run, u, &p, splitopt_text(tuned, NULL), NULL), SPLITOPT_OK);
    assert_true(splitopt_number(run, "t_end") == 30 && fabs(u[0] - cos(30)) < 0.1);
    assert_true(fabs((u[0] * u[0] + u[1] * u[1]) / 2 - 0.5) < 2e-6);
    splitopt_free(run);
    splitopt_free(tuned);
}

static void adaptive_steps_hold_on_a_new_start(void **unused) {
    oscillator o;
    const splitopt_problem p = problem_of(&o);
    splitopt_result *tuned;
    assert_int_equal(splitopt_tune(&tuned, &p, "--adaptive --accuracy 1e-7 --runs 500 --race-only"),
                     SPLITOPT_OK);
    assert_true(splitopt_number(tuned, "tolerance") > 0 && splitopt_number(tuned, "fixed_is_cheaper") == 1);
    assert_true(error_of(tuned, &p) < 2e-7);
    splitopt_free(tuned);
}

static void an_early_end_keeps_the_best_so_far(void **unused) {
    oscillator o;
    splitopt_problem p = problem_of(&o);
    splitopt_result *r;
    o.flows_left = 100000;
    assert_int_equal(splitopt_tune(&r, &p, "--time 1h"), SPLITOPT_STOPPED);
    assert_non_null(strstr(splitopt_message(r), "returned 7"));
    o.flows_left = -1;
    assert_true(isnan(splitopt_number(r, "error")) && splitopt_number(r, "interrupted") == 1 &&
                error_of(r, &p) < 1e-5);
    splitopt_free(r);

    o.flows_left = 0;
    assert_int_equal(splitopt_tune(&r, &p, NULL), SPLITOPT_STOPPED);
    assert_null(splitopt_text(r, NULL));
    splitopt_free(r);

    o.flows_left = -1;
    o.stop_at_report = 1;
    p.progress = count_reports;
    assert_int_equal(splitopt_tune(&r, &p, "--time 1h"), SPLITOPT_OK);
    assert_true(splitopt_number(r, "error") <= 1e-6 && splitopt_number(r, "interrupted") == 1);
    splitopt_free(r);
}

/* Frees the result. */
static void assert_status(splitopt_status got, splitopt_result **r, splitopt_status wanted,
                          const char *cause) {
    if (got != wanted || !strstr(splitopt_message(*r), cause))
        fail_msg("status %d: %s", got, splitopt_message(*r));
    splitopt_free(*r);
}

static void bad_input_is_a_status_with_a_message(void **unused) {
    oscillator o;
    splitopt_problem p = problem_of(&o);
    splitopt_result *r;
    double u[2] = {1, 0};
    assert_status(splitopt_tune(&r, NULL, NULL), &r, SPLITOPT_BAD_REQUEST, "NULL");
    assert_status(splitopt_tune(&r, &p, "--acuracy 1e-3"), &r, SPLITOPT_BAD_REQUEST,
                  "did you mean --accuracy");
    assert_status(splitopt_tune(&r, &p, "{\"runs\": 3}"), &r, SPLITOPT_BAD_REQUEST, "--runs takes");
    assert_status(splitopt_tune(&r, &p, "{runs}"), &r, SPLITOPT_BAD_REQUEST, "not valid JSON");
    assert_status(splitopt_tune(&r, &p, "--name 'open"), &r, SPLITOPT_BAD_REQUEST, "quote");
    assert_status(splitopt_tune(&r, &p, "runs 300"), &r, SPLITOPT_BAD_REQUEST, "no option");
    assert_status(splitopt_tune(&r, &p, "--against rkn-e5-o6-s4-g1-p"), &r, SPLITOPT_BAD_REQUEST,
                  "gradients");
    assert_status(splitopt_integrate(&r, u, &p, "o4-m3", NULL), &r, SPLITOPT_BAD_REQUEST, "--steps");
    assert_status(splitopt_integrate(&r, u, &p, "o4-m3-abc", "--steps 1"), &r, SPLITOPT_BAD_REQUEST,
                  "3 operators");
    assert_status(splitopt_integrate(&r, u, &p, "o8-m17-c", "--steps 1"), &r, SPLITOPT_BAD_REQUEST,
                  "--complex");
    assert_true(u[0] == 1 && u[1] == 0);
    p.dimension = 0;
    assert_status(splitopt_tune(&r, &p, NULL), &r, SPLITOPT_BAD_REQUEST, "dimension");
    assert_status(splitopt_check(&r, NULL, NULL), &r, SPLITOPT_BAD_REQUEST, "NULL");
    assert_status(splitopt_check(&r, "a = [f(1)]\nb = [1]", NULL), &r, SPLITOPT_BAD_REQUEST, "line 1");
    assert_status(splitopt_check(&r, "/no/such/file", "--file"), &r, SPLITOPT_BAD_REQUEST, "/no/such/file");
    assert_status(splitopt_show(&r, "o4-m33", NULL), &r, SPLITOPT_NOT_FOUND, "o4-m33");
    assert_status(splitopt_show(&r, "o4-m3", "--weights"), &r, SPLITOPT_BAD_REQUEST, "no file");
    assert_status(splitopt_export(&r, "o8-m17-c", "--format qiskit"), &r, SPLITOPT_BAD_REQUEST, "complex");
    assert_status(splitopt_catalogue(&r, "--order 2..4"), &r, SPLITOPT_BAD_REQUEST, "one number");
    assert_status(splitopt_find(&r, "--order 3 --stages 3 --warm", NULL, NULL), &r, SPLITOPT_BAD_REQUEST,
                  "archive");
    assert_status(splitopt_find(&r, "--order 4 --stages 2 --starts 50", NULL, NULL), &r, SPLITOPT_NOT_FOUND,
                  "more stages");
    assert_int_equal(splitopt_recommend(NULL, NULL), SPLITOPT_BAD_REQUEST);
}

static void tables_are_read_checked_proved_and_exported(void **unused) {
    splitopt_result *r, *exported;
    assert_int_equal(splitopt_check(&r, RUTH, "--order 3"), SPLITOPT_OK);
    assert_true(splitopt_number(r, "exact") == 1 && splitopt_number(r, "a.0") == 7.0 / 24);
    assert_true(isnan(splitopt_number(r, "a.3")) && isnan(splitopt_number(r, "pattern")) &&
                !splitopt_text(r, "a.x.y"));
    splitopt_free(r);
    assert_status(splitopt_check(&r, "a = [0.5, 0.4]\nb = [1]", "--order 2"), &r, SPLITOPT_FALLS_SHORT, "a2");
    assert_status(splitopt_certify(&r, RUTH, "--order 4"), &r, SPLITOPT_FALLS_SHORT, "order 3");
    assert_status(splitopt_certify(&r, RUTH, NULL), &r, SPLITOPT_OK, "");

    /* The triple jump's first weight is 1 / (2 - 2^(1/3)). */
    assert_int_equal(splitopt_show(&r, "1.351207 -1.702414 1.351207", "--weights --digits 30"), SPLITOPT_OK);
    assert_string_equal(splitopt_text(r, "b.0"), "1.35120719195965763404768780897");
    assert_non_null(strstr(splitopt_notes(r), "as weights"));
    assert_int_equal(splitopt_export(&exported, splitopt_text(r, NULL), "--format c --prefix jump"),
                     SPLITOPT_OK);
    assert_non_null(strstr(splitopt_text(exported, "text"), "1.35120719195965763405"));
    splitopt_free(exported);
    splitopt_free(r);
}

static int stop_at_tenth_look(void *looks) {
    *(int *)looks += 1;
    return *(int *)looks >= 10;
}

static void schemes_come_from_the_catalogue_and_from_searches(void **unused) {
    splitopt_result *r;
    assert_int_equal(splitopt_catalogue(&r, "--order 4 --composition 3"), SPLITOPT_OK);
    assert_string_equal(splitopt_text(r, "0.name"), "o4-m3");
    splitopt_free(r);
    assert_int_equal(splitopt_recommend(&r, "--accuracy 1e-6 --rkn"), SPLITOPT_OK);
    assert_true(splitopt_number(r, "best.rkn") == 1);
    splitopt_free(r);

    /* Chin's scheme 4A is the only one of its class. */
    assert_int_equal(
        splitopt_find(&r,
                      "--order 4 --pattern BABAB --symmetry symmetric --gradients 1 --starts 200 --seed 1",
                      NULL, NULL),
        SPLITOPT_OK);
    assert_true(fabs(splitopt_number(r, "best.b.0") - 1.0 / 6) < 1e-15 &&
                fabs(splitopt_number(r, "best.g.1") - 1.0 / 72) < 1e-15);
    splitopt_free(r);
    assert_int_equal(
        splitopt_find(&r, "--kind embedded --controller o3-s3 --extra 3 --starts 500 --seed 1", NULL, NULL),
        SPLITOPT_OK);
    assert_true(splitopt_number(r, "best.worker.order") == 2);
    splitopt_free(r);
    int looks = 0;
    assert_int_equal(splitopt_find(&r, "--order 3 --stages 3 --time 1h --seed 1", stop_at_tenth_look, &looks),
                     SPLITOPT_OK);
    assert_string_equal(splitopt_text(r, "state"), "cancelled");
    splitopt_free(r);
}

static void *tune_and_tell_cost(void *cost) {
    oscillator o;
    const splitopt_problem p = problem_of(&o);
    splitopt_result *r;
    splitopt_tune(&r, &p, "--runs 200");
    *(double *)cost = splitopt_number(r, "cost") + splitopt_number(r, "error");
    splitopt_free(r);
    return NULL;
}

static void threads_get_one_result_and_nothing_is_printed_or_caught(void **unused) {
    FILE *printed = tmpfile();
    const int out = dup(STDOUT_FILENO), errors = dup(STDERR_FILENO);
    fflush(NULL);
    dup2(fileno(printed), STDOUT_FILENO);
    dup2(fileno(printed), STDERR_FILENO);
    const sighandler_t before = signal(SIGINT, SIG_DFL);
    pthread_t other;
    double costs[2];
    pthread_create(&other, NULL, tune_and_tell_cost, &costs[1]);
    tune_and_tell_cost(&costs[0]);
    pthread_join(other, NULL);
    splitopt_result *r;
    splitopt_export(&r, RUTH, "--format c --digits 30");
    fflush(NULL);
    dup2(out, STDOUT_FILENO);
    dup2(errors, STDERR_FILENO);

    assert_true(costs[0] == costs[1] && signal(SIGINT, before) == SIG_DFL);
    assert_non_null(strstr(splitopt_notes(r), "cannot run with 30 digits"));
    assert_int_equal(lseek(fileno(printed), 0, SEEK_END), 0);
    splitopt_free(r);
    fclose(printed);
    close(out);
    close(errors);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(threads_get_one_result_and_nothing_is_printed_or_caught),
        cmocka_unit_test(a_tuning_holds_on_a_new_start_with_either_kind_of_function),
        cmocka_unit_test(an_invariant_is_kept_over_the_horizon),
        cmocka_unit_test(adaptive_steps_hold_on_a_new_start),
        cmocka_unit_test(an_early_end_keeps_the_best_so_far),
        cmocka_unit_test(bad_input_is_a_status_with_a_message),
        cmocka_unit_test(tables_are_read_checked_proved_and_exported),
        cmocka_unit_test(schemes_come_from_the_catalogue_and_from_searches),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
