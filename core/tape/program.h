/* A tape made ready to run in double precision, on one point per SIMD lane. */
#pragma once

#include "core/support/arena.h"
#include "core/tape/tape.h"

/* SIMD_PORTABLE is an interpreter on GCC's vector types. The others are generated code. */
typedef enum {
    SIMD_AUTO,
    SIMD_PORTABLE,
    SIMD_SCALAR,
    SIMD_AVX2,
    SIMD_AVX512,
    SIMD_NEON,
    SIMD_KINDS
} simd_kind;

enum { PROGRAM_MAX_LANES = 8, PROGRAM_MAX_GROUPS = 6 };

extern const char *const simd_names[];

bool simd_available(simd_kind kind);

/* `kind` if this CPU runs it, else the widest instruction set that it does run. */
simd_kind simd_choose(simd_kind kind);

/* What runs when `kind` is asked for: the interpreter, where the system forbids generated code. */
simd_kind simd_in_use(simd_kind kind);

/* Slots hold `lanes` numbers each: first the inputs, then the outputs, constants and intermediate values.
 * A compiled program is read-only, so threads share it; each has its own slots.
 *
 * A program may have several *groups* of slots, one after the other. Its code then runs a piece at a time on
 * each group in turn. So a piece is fetched and decoded once for all groups, and one group's arithmetic fills
 * the time in which another waits for a quotient. */
typedef struct {
    int lanes, groups, inputs, outputs, slots, constant_count, count;
    bool fused; /* the interpreter rounds each multiply-add once, as generated code does. It is set where that
                   is fast */
    double flops; /* per lane and run; a fused multiply-add is two */
    struct program_step {
        int32_t operation, target, a, b, c;
    } * steps;
    tape_fraction *constants;
    void (*code)(double *slots, const double *end);
    size_t code_size;
    arena memory;
} program;

/* Keeps only what the outputs need. Falls back on the interpreter where the system forbids generated
 * code. False when the tape has failed or memory runs out; program_clear is safe either way. */
bool program_compile(program *p, const tape *t, const tape_real *outputs, int count, simd_kind kind);
/* With as many groups as pay, for an iteration: each run also copies the first `fed_back` outputs to the
 * inputs. */
bool program_compile_iteration(program *p, const tape *t, const tape_real *outputs, int count, int fed_back,
                               simd_kind kind);
void program_clear(program *p);

/* How many vector registers the code of this kind has. */
int program_registers(simd_kind kind);

/* The slots of all groups, with the constants in place, or NULL. */
double *program_slots(const program *p, arena *memory);

static inline double *program_group(const program *p, double *slots, int group) {
    return slots + (size_t)group * p->slots * p->lanes;
}

/* Runs the first `groups` groups, or the first one. */
void program_run_groups(const program *p, double *slots, int groups);

static inline void program_run(const program *p, double *slots) {
    program_run_groups(p, slots, 1);
}

static inline double *program_outputs(const program *p, double *slots) {
    return slots + p->inputs * p->lanes;
}

/* The constant 1 follows it. */
static inline int program_zero_slot(const program *p) {
    return p->inputs + p->outputs;
}

/* Such a step adds nothing, so a product of -0 keeps its sign. */
static inline bool program_step_multiplies(const program *p, const struct program_step *s) {
    return s->operation == TAPE_FMA && s->c == program_zero_slot(p) && s->b != program_zero_slot(p) + 1;
}
