/* Random tapes, run on each kernel, against plain C. */
#include "tests/unit/testing.h"

#include "core/support/pcg.h"
#include "core/tape/program.h"

enum { INPUTS = 12, VALUES = 700, OUTPUTS = 40 };

typedef struct {
    tape_real handle;
    double lane[PROGRAM_MAX_LANES];
} value;

/* Near operands stay in registers; far ones force spills. */
static value operand(const value *values, int count, pcg *random) {
    value x = values[pcg_below(random, 3) ? count - 1 - pcg_below(random, min_int(count, 6))
                                          : pcg_below(random, count)];
    const int sign = pcg_below(random, 2) ? 1 : -1;
    x.handle *= sign;
    for (int i = 0; i < PROGRAM_MAX_LANES; i++)
        x.lane[i] *= sign;
    return x;
}

static value operate(tape *t, const value *values, int count, pcg *random) {
    const value a = operand(values, count, random), b = operand(values, count, random),
                c = operand(values, count, random);
    const int kind = pcg_below(random, 8);
    value result;
    const tape_real positive = tape_fma(t, TAPE_ONE, b.handle, b.handle);
    result.handle = kind == 0   ? tape_apply(t, TAPE_MIN, a.handle, b.handle)
                    : kind == 1 ? tape_apply(t, TAPE_MAX, a.handle, b.handle)
                    : kind == 2
                        ? tape_apply(t, TAPE_DIVIDE, a.handle, tape_apply(t, TAPE_SQRT, positive, TAPE_ZERO))
                        : tape_fma(t, c.handle, a.handle, b.handle);
    double largest = 0;
    for (int i = 0; i < PROGRAM_MAX_LANES; i++) {
        const double x = a.lane[i], y = b.lane[i];
        result.lane[i] = kind == 0   ? fmin(x, y)
                         : kind == 1 ? fmax(x, y)
                         : kind == 2 ? x / sqrt(1 + y * y)
                                     : c.lane[i] + x * y;
        largest = fmax(largest, fabs(result.lane[i]));
    }
    if (largest > 1) {
        result.handle = tape_fma(t, TAPE_ZERO, result.handle, tape_constant(t, 1, 2));
        for (int i = 0; i < PROGRAM_MAX_LANES; i++)
            result.lane[i] /= 2;
    }
    return result;
}

static void check_kernel(const tape *t, const value *values, const value *outputs, simd_kind kind) {
    tape_real handles[OUTPUTS];
    arena memory = {0};
    program p;
    for (int k = 0; k < OUTPUTS; k++)
        handles[k] = outputs[k].handle;
    require(program_compile(&p, t, handles, OUTPUTS, kind));
    assert_true((p.code != NULL) == (kind != SIMD_PORTABLE));
    double *slots = program_slots(&p, &memory);
    require(slots);
    for (int i = 0; i < INPUTS * p.lanes; i++)
        slots[i] = values[2 + i / p.lanes].lane[i % p.lanes];
    for (int repetition = 0; repetition < 2; repetition++) {
        program_run(&p, slots);
        for (int i = 0; i < OUTPUTS * p.lanes; i++)
            assert_near(program_outputs(&p, slots)[i], outputs[i / p.lanes].lane[i % p.lanes], 1e-10);
    }
    arena_clear(&memory);
    program_clear(&p);
}

static void kernels_compute_what_the_tape_says(void **state) {
    for (uint64_t seed = 0; seed < 60; seed++) {
        value values[VALUES] = {{TAPE_ZERO}, {TAPE_ONE, {1, 1, 1, 1, 1, 1, 1, 1}}}, outputs[OUTPUTS];
        pcg random;
        tape t;
        pcg_seed_start(&random, 7, seed);
        tape_init(&t);
        for (int k = 2; k < VALUES; k++) {
            values[k] = k < 2 + INPUTS ? (value){tape_input(&t)} : operate(&t, values, k, &random);
            for (int i = 0; k < 2 + INPUTS && i < PROGRAM_MAX_LANES; i++)
                values[k].lane[i] = 2 * pcg_uniform(&random) - 1;
        }
        for (int k = 0; k < OUTPUTS; k++)
            outputs[k] = operand(values, 1 + pcg_below(&random, VALUES), &random);
        for (simd_kind kind = SIMD_PORTABLE; kind < SIMD_KINDS; kind++)
            if (simd_available(kind))
                check_kernel(&t, values, outputs, kind);
        tape_clear(&t);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(kernels_compute_what_the_tape_says)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
