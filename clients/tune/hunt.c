#include "clients/tune/hunt.h"

#include <stdlib.h>

#include "base/system.h"
#include "clients/jobs/gather.h"
#include "clients/tune/classes.h"
#include "clients/tune/race.h"
#include "core/exact/refine.h"
#include "core/search/processor.h"
#include "sql/metrics.h"

enum {
    FIRST_SAMPLES = 160,
    LEAST_SAMPLES = 12,
    FINDS_PER_JOB = 16,
    KERNELS_PER_JOB = 8,
    LISTED = 60,
    JUDGED_PER_JOB = 2,
    MAX_JOBS = 64,
    BARREN_ROUNDS = 3,
    POLL_MS = 15
};

/* Larger errors are not linear in the features. */
static const double LINEAR = 0.2;

/* Runs them on the cases for fitting, sets their estimates, and adds them to the regression. */
static void sample(tuner *t, contender **all, int count, long steps) {
    const int size = testbed_residual_size(&t->bed, t->fitting);
    attempt *attempts = must_have(calloc((size_t)count + 1, sizeof *attempts));
    double *residuals = must_have(malloc(sizeof *residuals * size * (count + 1)));
    for (int k = 0; k < count; k++)
        attempts[k] = (attempt){&all[k]->entry, steps, t->fitting, residuals + (size_t)k * size};
    testbed_try(&t->bed, attempts, count);
    for (int k = 0; k < count && !isnan(attempts[k].error); k++) {
        const entry *e = &all[k]->entry;
        if (!isfinite(all[k]->estimate))
            all[k]->estimate = tuner_cost(t, e, tuner_project(t, e, (double)steps, attempts[k].error));
        if (t->regression && attempts[k].error < LINEAR && entry_is_measurable(e))
            regression_add(t->regression, &e->worker, steps, attempts[k].residual);
    }
    free(attempts);
    free(residuals);
}

void hunt_prepare(tuner *t, double runs) {
    contender **standings = race_standings(t);
    const int most = (int)fmin(FIRST_SAMPLES, runs / t->fitting.count);
    int count = 0;
    for (int k = 0; k < t->count && count < most; k++)
        if (entry_is_measurable(&standings[k]->entry))
            standings[count++] = standings[k];
    if (count >= LEAST_SAMPLES) {
        t->regression = regression_new(t->rkn, testbed_residual_size(&t->bed, t->fitting));
        sample(t, standings, count, classes_typical_steps(t, standings[0]));
    }
    free(standings);
    if (t->regression && t->regression->count < LEAST_SAMPLES) {
        regression_free(t->regression);
        t->regression = NULL;
    }
}

json_t *hunt_metric(tuner *t, const char *name, int degree, long steps) {
    metric_weights *weights = must_have(malloc(sizeof *weights));
    json_t *facts = json_pack("{sosIsfsb}", "name", lenient_string(name), "steps", (json_int_t)steps,
                              "accuracy", t->bed.accuracy, "exchanged", t->bed.exchanged);
    json_t *value = regression_metric(weights, t->regression, degree, steps, t->bed.accuracy)
                        ? metric_json(&(metric){.degree = degree, .rkn = t->rkn, .weights = weights}, facts)
                        : NULL;
    json_decref(facts);
    free(weights);
    return value;
}

/* A request that the daemon refuses is only a class that does not exist, unless the user chose it. */
static json_t *ask(tuner *t, const char *method, json_t *params) {
    fault why;
    json_t *result = session_call(&t->session, method, params, &why);
    if (!result && (why.kind == FAULT_SYSTEM || t->has_class) && !t->bed.failure.kind)
        t->bed.failure = why;
    return result;
}

static int64_t submit(tuner *t, const class_choice *choice, double seconds) {
    json_t *request = json_deep_copy(choice->request);
    char *name = format_text("%s/%d", t->name, ++t->jobs);
    if (choice->degree)
        json_object_set_new(request, "metric", hunt_metric(t, name, choice->degree, choice->steps));
    set_text(request, "name", name);
    set_real(request, "time", seconds);
    set_integer(request, "threads", 1);
    set_integer(request, "seed", get_integer(t->in->options, "seed", 0) / 2 + t->jobs);
    json_t *status = ask(t, "submit", request);
    const int64_t id = get_integer(status, "job", 0);
    json_decref(status);
    free(name);
    return id;
}

/* A job that waits behind others, or is paused, must not hold up the tuner. */
static void await(tuner *t, int64_t id, double deadline) {
    for (bool ended = false; !ended; uv_sleep(ended ? 0 : POLL_MS)) {
        const bool gives_up = testbed_is_spent(&t->bed) || testbed_clock() > deadline;
        json_t *status = ask(t, gives_up ? "cancel" : "status", json_pack("{sI}", "job", (json_int_t)id));
        ended =
            gives_up || !status || choice_index(job_state_names, get_text(status, "state", "")) >= JOB_DONE;
        json_decref(status);
    }
}

/* A short processor may save more than its error costs. */
static void enter_found(tuner *t, const json_t *found) {
    fault ignored;
    record r;
    if (!record_from_json(&r, found, &ignored))
        return;
    const bool is_new_kernel = r.entry.structure.processed && !tuner_knows(t, &r.entry, true);
    if (!r.entry.structure.processed)
        tuner_enter(t, &r.entry, FROM_FITTING);
    for (int aim = PROCESSOR_ACCURATE; is_new_kernel && aim <= PROCESSOR_SHORT && !testbed_is_spent(&t->bed);
         aim++)
        if ((aim == PROCESSOR_ACCURATE && r.entry.processor.flows) ||
            processor_search(&r.entry, aim, FOUND_SLACK, &ignored))
            tuner_enter(t, &r.entry, FROM_FITTING);
    record_clear(&r);
}

static void try_finds(tuner *t, int64_t id, const class_choice *choice, double runs) {
    const int first = t->count,
              most =
                  (int)fmax(1, fmin(get_flag(choice->request, "processed") ? KERNELS_PER_JOB : FINDS_PER_JOB,
                                    runs / t->fitting.count));
    json_t *finds = ask(t, "list", json_pack("{sIsi}", "job", (json_int_t)id, "limit", LISTED));
    for (size_t i = 0; i < json_array_size(finds) && t->count - first < most; i++)
        enter_found(t, json_array_get(finds, i));
    json_decref(finds);
    sample(t, t->field + first, t->count - first, choice->steps);
    for (int judged = 0; judged < JUDGED_PER_JOB; judged++) {
        contender *best = NULL;
        for (int k = first; k < t->count; k++)
            if (!isfinite(t->field[k]->cost) && t->field[k]->estimate < (best ? best->estimate : INFINITY))
                best = t->field[k];
        if (best)
            tuner_judge(t, best, testbed_steps_for(&t->bed, &best->entry, best->estimate));
    }
}

static void show_search(const tuner *t, const class_choice *choice) {
    char text[400] = "";
    FILE *out = must_have(fmemopen(text, sizeof text - 1, "w"));
    json_t *request = json_pack("{ss}", "kind", entry_kind_names[ENTRY_SCHEME]);
    json_object_update(request, choice->request);
    json_object_del(request, "pattern");
    fputs("searching ", out);
    print_request_summary(out, request);
    if (!has_field(request, "composition") && has_field(choice->request, "pattern"))
        fprintf(out, ", %zu flows from %.1s", strlen(get_text(choice->request, "pattern", "")),
                get_text(choice->request, "pattern", ""));
    fprintf(out, ", for %ld steps", choice->steps);
    fclose(out);
    tuner_show(t, text);
    json_decref(request);
}

bool hunt_round(tuner *t, double seconds, double runs) {
    const int cores = min_int(get_int(t->in->options, "threads", available_cores()), MAX_JOBS);
    class_choice choices[MAX_JOBS];
    int64_t ids[MAX_JOBS];
    int count = 0;
    while (count < cores && !testbed_is_spent(&t->bed) && classes_next(&choices[count], t)) {
        if ((ids[count] = submit(t, &choices[count], seconds)))
            show_search(t, &choices[count++]);
        else
            json_decref(choices[count].request);
    }
    const double deadline = testbed_clock() + 2 * seconds + 1;
    for (int k = 0; k < count; k++)
        await(t, ids[k], deadline);
    const int before = t->count;
    for (int k = 0; k < count; k++) {
        try_finds(t, ids[k], &choices[k], runs / count);
        json_decref(choices[k].request);
    }
    t->barren_rounds = t->count > before || !tuner_best_start(t) ? 0 : t->barren_rounds + 1;
    return count && !t->bed.failure.kind && !(t->has_class && t->barren_rounds >= BARREN_ROUNDS);
}
