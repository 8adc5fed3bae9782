/* usage: bench_archive FILE SEED COUNT...
 * Adds a job to an archive, and fills it up to each count in turn, by the daemon's own way of saving. Prints
 * the seconds for each insertion over the last 20000. The schemes are random ones of order 1 with 8 stages.
 */
#include <stdio.h>
#include <stdlib.h>

#include "core/search/starts.h"
#include "sql/jobs.h"
#include "tests/bench/clock.h"

enum { FINDS_PER_SAVE = 2000, TIMED_FINDS = 20000 };

static bool save_more(archive *a, int64_t job, progress *p, record_gauge *g, fault *why) {
    const problem *solved = plan_problem(p->plan, 0);
    find_set_init(&p->finds, p->plan);
    for (int i = 0; i < FINDS_PER_SAVE; i++) {
        double point[MAX_UNKNOWNS];
        pcg random;
        entry e;
        measures m;
        pcg_seed_start(&random, p->plan->spec.seed, (uint64_t)p->counts.starts);
        start_uniform(point, solved, &random);
        start_perturb(point, solved, 0.5, &random);
        problem_entry(&e, solved, point);
        must(gauge_prepare(g->general, 2, 1));
        gauge_measure(&m, g->general, &e.worker);
        must(find_set_append(&p->finds, p->plan,
                             &(find){.order = 1,
                                     .objective = m.lem,
                                     .fingerprint = entry_fingerprint(&e),
                                     .first_start = p->counts.starts++,
                                     .hits = 1},
                             point) >= 0);
    }
    p->counts.converged = p->counts.starts;
    archive_begin(a);
    jobs_save_progress(a, job, p, g);
    ARCHIVE_RUN(a, "UPDATE runs SET state = 'done' WHERE id = ?", "l", job);
    find_set_clear(&p->finds);
    return archive_end(a, why);
}

static int64_t create_job(archive *a, uint64_t seed, fault *why) {
    json_t *request =
        json_pack("{sssisisI}", "kind", "scheme", "order", 1, "stages", 8, "seed", (json_int_t)seed);
    json_t *row = json_pack("{sOsossssss}", "identity", request, "request", request, "version",
                            SPLITOPT_VERSION, "nlopt_version", "", "kernel", "");
    archive_begin(a);
    const int64_t job = jobs_create(a, row);
    json_decref(row);
    return archive_end(a, why) ? job : 0;
}

int main(int argc, char **argv) {
    fault why = {FAULT_REQUEST, "usage: bench_archive FILE SEED COUNT..."};
    search_spec spec = {.seed = argc > 2 ? strtoull(argv[2], NULL, 10) : 0, .shards = 1};
    search_plan plan = {0};
    progress p = {.plan = &plan};
    record_gauge g = {0};
    archive *a = argc > 3 ? archive_open(argv[1], ARCHIVE_WRITE, &why) : NULL;
    const int64_t job = a ? create_job(a, spec.seed, &why) : 0;
    bool done = job &&
                class_init(&spec.class, &(class_shape){.order = 1, .stages = 8}, &DEFAULT_GOAL, &why) &&
                plan_init(&plan, &spec, &why);
    for (int i = 3; done && i < argc; i++) {
        const int64_t count = strtoll(argv[i], NULL, 10);
        while (done && p.counts.starts < count - TIMED_FINDS)
            done = save_more(a, job, &p, &g, &why);
        const double start = seconds_on(CLOCK_MONOTONIC), first = (double)p.counts.starts;
        while (done && p.counts.starts < count)
            done = save_more(a, job, &p, &g, &why);
        printf("%g\n", (seconds_on(CLOCK_MONOTONIC) - start) / ((double)p.counts.starts - first));
    }
    if (!done)
        fprintf(stderr, "%s\n", why.message);
    record_gauge_clear(&g);
    plan_clear(&plan);
    archive_close(a);
    return !done;
}
