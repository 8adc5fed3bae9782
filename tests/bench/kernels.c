/* Prints, as JSON lines, each kernel's peak rate of fused multiply-adds and its rate in the SIMD stage. */
#include <stdio.h>
#include <stdlib.h>

#include "core/search/starts.h"
#include "core/solver/projection.h"
#include "core/tape/assembler.h"
#include "lib/base/json.h"
#include "tests/bench/clock.h"

enum { REPETITIONS = 41, STARTS = 512 };

/* Twelve independent chains in registers, which hides the latency on every x86 core, and most of it on ARM.
 */
static double peak_gigaflops(simd_kind kind) {
    enum { CHAINS = 12, LENGTH = 100, RUNS = 4000 };
    tape_real sums[CHAINS];
    arena memory = {0};
    program p;
    tape t;
    tape_init(&t);
    const tape_real x = tape_input(&t), y = tape_input(&t);
    for (int i = 0; i < CHAINS * LENGTH; i++)
        sums[i % CHAINS] = tape_fma(&t, i < CHAINS ? x : sums[i % CHAINS], x, y);
    must(program_compile(&p, &t, sums, CHAINS, kind));
    double *slots = must_have(program_slots(&p, &memory)), best = 0;
    for (int k = 0; k < REPETITIONS; k++) {
        const double start = seconds_on(CLOCK_THREAD_CPUTIME_ID);
        for (int run = 0; run < RUNS; run++)
            program_run(&p, slots);
        best = fmax(best, RUNS * p.flops * p.lanes / (seconds_on(CLOCK_THREAD_CPUTIME_ID) - start) * 1e-9);
    }
    arena_clear(&memory);
    program_clear(&p);
    tape_clear(&t);
    return best;
}

/* Steps a second. Only those of live lanes count; the time includes judging and refilling lanes. */
static double stage_rate(program_set *k, bool penalty) {
    static double points[STARTS * MAX_UNKNOWNS];
    static projection_outcome outcomes[STARTS];
    const stop_signal stop = {0};
    const problem *p = &k->problem;
    const projection_settings settings = {penalty, 1e-3, start_scale(p), INFINITY, 100};
    for (int i = 0; i < STARTS; i++) {
        pcg random;
        pcg_seed_start(&random, 1, (uint64_t)i);
        start_uniform(points + i * p->unknowns, p, &random);
        start_perturb(points + i * p->unknowns, p, start_scale(p), &random);
    }
    const double start = seconds_on(CLOCK_THREAD_CPUTIME_ID);
    must(projection_run(outcomes, points, STARTS, k, &settings, &stop));
    const double seconds = seconds_on(CLOCK_THREAD_CPUTIME_ID) - start;
    double steps = 0;
    for (int i = 0; i < STARTS; i++)
        steps += outcomes[i].steps;
    return steps / seconds;
}

/* For each step of the program: a multiply-add, or the odd quotient, root, minimum or maximum. */
static void count_instructions(const char *name, const program *p) {
    printf("{\"stage\": \"%s\", \"avx2\": %g, \"neon\": %g}\n", name,
           (double)assembler_count(p, &x86_generator, 4) / p->count,
           (double)assembler_count(p, &aarch64_generator, 2) / p->count);
}

/* The kernels take turns and each keeps its best, so that a busy neighbour on the machine favours none. */
static void measure_stage(const char *name, class_shape shape, bool penalty) {
    program_set *built[SIMD_KINDS] = {0};
    double best[SIMD_KINDS] = {0};
    problem_spec spec = {0};
    fault why;
    must(class_init(&spec.worker, &shape, &DEFAULT_GOAL, &why));
    for (int repetition = 0; repetition < REPETITIONS; repetition++)
        for (simd_kind kind = SIMD_PORTABLE; kind < SIMD_KINDS; kind++)
            if (simd_available(kind)) {
                built[kind] = built[kind] ? built[kind] : must_have(program_set_new(&spec, kind, &why));
                best[kind] = fmax(best[kind], stage_rate(built[kind], penalty));
            }
    count_instructions(
        name, &program_set_get(built[SIMD_PORTABLE], penalty ? PROGRAM_PENALTY : PROGRAM_PROJECT)->code);
    for (simd_kind kind = SIMD_PORTABLE; kind < SIMD_KINDS; kind++) {
        if (built[kind])
            printf("{\"kernel\": \"%s\", \"class\": \"%s\", \"steps_per_second\": %g, \"gigaflops\": %g}\n",
                   simd_names[kind], name, best[kind],
                   best[kind] *
                       program_set_get(built[kind], penalty ? PROGRAM_PENALTY : PROGRAM_PROJECT)->code.flops *
                       1e-9);
        program_set_free(built[kind]);
    }
}

/* With any argument, only the peaks. */
int main(int argc, char **argv) {
    for (simd_kind kind = SIMD_PORTABLE; kind < SIMD_KINDS; kind++)
        if (simd_available(kind))
            printf("{\"kernel\": \"%s\", \"peak\": %g}\n", simd_names[kind], peak_gigaflops(kind));
    if (argc > 1)
        return 0;
    measure_stage("order 5, 8 stages, palindromic",
                  (class_shape){5, 2, 8, 0, NULL, true, SYMMETRY_PALINDROMIC}, false);
    measure_stage("order 6, 11 stages, symmetric", (class_shape){6, 2, 11, 0, NULL, true, SYMMETRY_SYMMETRIC},
                  false);
    measure_stage("the same, on the penalty path", (class_shape){6, 2, 11, 0, NULL, true, SYMMETRY_SYMMETRIC},
                  true);
    measure_stage("order 8, composition of 15", (class_shape){.order = 8, .composition = 15}, false);
    return 0;
}
