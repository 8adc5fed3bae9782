/* Each kind of generated code that this CPU runs, against the interpreter, bit for bit. It needs only the C
 * library, so that it can be cross-compiled. An argument names a kernel that must be among them. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/homotopy/homotopy.h"
#include "core/solver/program_set.h"

enum { INPUTS = 12, OUTPUTS = 40, KEPT = 8 };

static long compared;

static void require(bool holds, const char *what) {
    if (!holds) {
        fprintf(stderr, "bit_for_bit: %s\n", what);
        exit(1);
    }
}

static uint64_t bits_of(double x) {
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    /* CPUs differ in which NaN they pass on. */
    return isnan(x) ? 1 : bits;
}

static double draw_input(pcg *random, bool with_oddities) {
    static const double oddities[] = {0.0, -0.0, INFINITY, -INFINITY, NAN, 5e-324, 1e308};
    return with_oddities && !pcg_below(random, 8) ? oddities[pcg_below(random, COUNT_OF(oddities))]
                                                  : pcg_uniform(random) - 0.3;
}

/* On ARM, the compiler keeps these in the registers that a function must give back. */
__attribute__((noinline)) static bool run_and_keep(const program *p, double *slots) {
    static volatile double given[KEPT] = {1.5, 2.5, 3.5, 4.5, 5.5, 6.5, 7.5, 8.5};
    const double a = given[0], b = given[1], c = given[2], d = given[3], e = given[4], f = given[5],
                 g = given[6], h = given[7];
    program_run_groups(p, slots, p->groups);
    return a == given[0] && b == given[1] && c == given[2] && d == given[3] && e == given[4] &&
           f == given[5] && g == given[6] && h == given[7];
}

/* The inputs too, since some may have been fed back. */
static void compare_group(const program *p, const double *ours, const double *theirs, bool with_oddities) {
    for (int i = 0; i < (p->inputs + p->outputs) * p->lanes; i++) {
        require(bits_of(ours[i]) == bits_of(theirs[i]), "a result differs");
        require(with_oddities || isfinite(ours[i]), "a result is not finite, and so shows little");
        compared++;
    }
}

static void compare(const program *p, pcg *random, bool with_oddities) {
    program interpreted = *p;
    arena memory = {0};
    interpreted.code = NULL;
    interpreted.fused = true;
    double *ours = program_slots(p, &memory), *theirs = program_slots(p, &memory);
    require(ours && theirs && p->code, "no code was generated");
    for (int repetition = 0; repetition < 2; repetition++) {
        for (int group = 0; group < p->groups; group++)
            for (int i = 0; i < p->inputs * p->lanes; i++)
                program_group(p, ours, group)[i] = program_group(p, theirs, group)[i] =
                    draw_input(random, with_oddities);
        require(run_and_keep(p, ours), "the code changed a register of its caller");
        program_run_groups(&interpreted, theirs, p->groups);
        for (int group = 0; group < p->groups; group++)
            compare_group(p, program_group(p, ours, group), program_group(p, theirs, group), with_oddities);
    }
    arena_clear(&memory);
}

/* Near operands stay in registers; far ones force spills. */
static tape_real draw_operand(const tape_real *values, int count, pcg *random) {
    const int back = pcg_below(random, pcg_below(random, 3) ? min_int(count, 6) : count);
    return values[count - 1 - back] * (pcg_below(random, 2) ? 1 : -1);
}

/* The results stay of ordinary size. */
static tape_real draw_operation(tape *t, const tape_real *values, int count, pcg *random) {
    const tape_real a = draw_operand(values, count, random), b = draw_operand(values, count, random),
                    c = draw_operand(values, count, random);
    const int kind = pcg_below(random, 8);
    if (kind < 2)
        return tape_apply(t, kind ? TAPE_MIN : TAPE_MAX, a, b);
    const tape_real x = tape_fma(t, kind == 2 ? TAPE_ZERO : c, a, kind == 3 ? TAPE_ONE : b);
    return tape_apply(t, TAPE_DIVIDE, x, tape_apply(t, TAPE_SQRT, tape_fma(t, TAPE_ONE, x, x), TAPE_ZERO));
}

/* With `all_live`, each value is an output, and so has a slot of its own. */
static void compare_random_tape(simd_kind kind, int length, bool all_live, pcg *random) {
    tape_real *values = calloc((size_t)length, sizeof *values);
    program p;
    tape t;
    require(values, "out of memory");
    tape_init(&t);
    for (int k = 0; k < length; k++)
        values[k] = k < 2 ? k : k < 2 + INPUTS ? tape_input(&t) : draw_operation(&t, values, k, random);
    for (int k = 0; k < OUTPUTS; k++)
        values[k] = draw_operand(values, 1 + pcg_below(random, length), random);
    require(program_compile(&p, &t, values, all_live ? length : OUTPUTS, kind), "out of memory");
    compare(&p, random, false);
    compare(&p, random, true);
    program_clear(&p);
    tape_clear(&t);
    free(values);
}

static void compare_class(simd_kind kind, class_shape shape, bool is_complex, pcg *random) {
    class_goal goal = DEFAULT_GOAL;
    problem_spec spec = {0};
    fault why = {0};
    goal.is_complex = is_complex;
    goal.min_real_part = -1;
    program_set *k =
        class_init(&spec.worker, &shape, &goal, &why) ? program_set_new(&spec, kind, &why) : NULL;
    homotopy *h = k ? homotopy_new(&k->problem, kind, &why) : NULL;
    require(h, why.message);
    for (program_kind stage = PROGRAM_VALUES; stage < PROGRAM_KINDS; stage++) {
        const row_program *built = program_set_get(k, stage);
        require(built, "out of memory");
        compare(&built->code, random, stage >= PROGRAM_PROJECT);
    }
    for (int compensated = 0; compensated < 2; compensated++) {
        const program *newton = homotopy_program(h, compensated);
        require(newton, "out of memory");
        compare(newton, random, false);
    }
    homotopy_free(h);
    program_set_free(k);
}

int main(int argc, char **argv) {
    /* The second is past the slots that any offset reaches. */
    enum { TAPES = 40, SHORT = 400, LONG = 70000 };
    bool has_named = argc < 2;
    for (simd_kind kind = SIMD_SCALAR; kind < SIMD_KINDS; kind++) {
        pcg random;
        if (!simd_available(kind))
            continue;
        pcg_seed_start(&random, 7, kind);
        compared = 0;
        for (int k = 0; k < TAPES; k++)
            compare_random_tape(kind, SHORT, k % 4 == 0, &random);
        compare_random_tape(kind, LONG, true, &random);
        compare_class(kind, (class_shape){5, 2, 8, 0, NULL, true, SYMMETRY_PALINDROMIC}, true, &random);
        compare_class(kind, (class_shape){.order = 6, .composition = 9}, false, &random);
        printf("%s: %ld results agree with the interpreter\n", simd_names[kind], compared);
        has_named = has_named || !strcmp(argv[1], simd_names[kind]);
    }
    require(has_named, "this CPU does not run the kernel that was named");
    return 0;
}
