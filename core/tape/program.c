#include "core/tape/program.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

#include "core/support/numbers.h"
#include "core/tape/assembler.h"
#include "core/tape/schedule.h"

const char *const simd_names[] = {"auto", "portable", "scalar", "avx2", "avx512", "neon", NULL};

enum { PORTABLE_LANES = 4 };

/* The groups should fit into the first-level data cache, but three pay even if they do not. Where the system
 * does not tell the size of that cache, it is taken to have the usual one. */
enum { USUAL_CACHE_BYTES = 32 << 10, LEAST_GROUPS = 3 };

#ifdef __aarch64__
static const generator *const NATIVE = &aarch64_generator;
#else
static const generator *const NATIVE = &x86_generator;
#endif

#ifdef FP_FAST_FMA
static const bool FUSING_IS_FAST = true;
#else
static const bool FUSING_IS_FAST = false;
#endif

bool simd_available(simd_kind kind) {
    return kind <= SIMD_PORTABLE || NATIVE->supports(kind);
}

simd_kind simd_choose(simd_kind kind) {
    if (kind != SIMD_AUTO && simd_available(kind))
        return kind;
    for (simd_kind widest = SIMD_KINDS - 1; widest > SIMD_SCALAR; widest--)
        if (simd_available(widest))
            return widest;
    return SIMD_PORTABLE;
}

simd_kind simd_in_use(simd_kind kind) {
    return NATIVE->supports(SIMD_SCALAR) && assembler_is_allowed() ? simd_choose(kind) : SIMD_PORTABLE;
}

/* Gives a slot to each input and constant, and to each computed node that is an output as it stands. */
static void place_fixed_slots(program *p, int *slot, const tape *t, const int *uses,
                              const tape_real *outputs) {
    for (int i = 0; i < t->count; i++) {
        const tape_node *node = &t->nodes[i];
        slot[i] = node->operation == TAPE_INPUT ? node->a : -1;
        if (node->operation == TAPE_CONSTANT && uses[i]) {
            slot[i] = p->inputs + p->outputs + p->constant_count;
            p->constants[p->constant_count++] = t->fractions[node->a];
        }
    }
    for (int k = 0; k < p->outputs; k++)
        if (outputs[k] > 0 && slot[outputs[k]] < 0)
            slot[outputs[k]] = p->inputs + k;
    p->slots = p->inputs + p->outputs + p->constant_count;
}

static void add_step(program *p, const int *slot, int target, tape_node node) {
    p->steps[p->count++] =
        (struct program_step){node.operation, target, slot[node.a], slot[node.b], slot[node.c]};
    bool fused = node.operation <= TAPE_FNMA && node.b != TAPE_ONE && node.c != TAPE_ZERO;
    p->flops += fused ? 2 : 1;
}

/* The slot freed last is taken first: it is the likeliest to be in the cache. */
static void place_steps(program *p, int *slot, const schedule *s, int *spare) {
    const int first_temporary = p->slots;
    int spares = 0;
    for (const int *i = s->order; i < s->order + s->count; i++) {
        const tape_node *node = &s->nodes[*i];
        const int operands[] = {node->a, node->b, node->c};
        for (int k = 0; k < 3; k++)
            if (!--s->uses[operands[k]] && slot[operands[k]] >= first_temporary)
                spare[spares++] = slot[operands[k]];
        if (slot[*i] < 0)
            slot[*i] = spares ? spare[--spares] : p->slots++;
        add_step(p, slot, slot[*i], *node);
    }
}

static bool lay_out(program *p, const tape *t, const tape_real *outputs, int fed_back, arena *scratch) {
    int *slot = ARENA_NEW(scratch, int, t->count), *spare = ARENA_NEW(scratch, int, t->count);
    schedule s;
    if (!schedule_init(&s, t, outputs, p->outputs, scratch))
        return false;
    p->steps = ARENA_NEW(&p->memory, struct program_step, s.count + p->outputs + fed_back);
    p->constants = ARENA_NEW(&p->memory, tape_fraction, t->fraction_count);
    if (p->memory.failed)
        return false;
    place_fixed_slots(p, slot, t, s.uses, outputs);
    place_steps(p, slot, &s, spare);
    for (int k = 0; k < p->outputs; k++)
        if (outputs[k] < 0 || slot[outputs[k]] != p->inputs + k)
            add_step(
                p, slot, p->inputs + k,
                (tape_node){outputs[k] < 0 ? TAPE_FNMA : TAPE_FMA, abs(outputs[k]), TAPE_ONE, TAPE_ZERO});
    for (int k = 0; k < fed_back; k++)
        p->steps[p->count++] =
            (struct program_step){TAPE_FMA, k, p->inputs + k, slot[TAPE_ONE], slot[TAPE_ZERO]};
    return true;
}

static int lanes_of(simd_kind kind) {
    static const int lanes[] = {[SIMD_PORTABLE] = PORTABLE_LANES,
                                [SIMD_SCALAR] = 1,
                                [SIMD_AVX2] = 4,
                                [SIMD_AVX512] = 8,
                                [SIMD_NEON] = 2};
    return lanes[kind == SIMD_SCALAR ? kind : simd_choose(kind)];
}

int program_registers(simd_kind kind) {
    return NATIVE->registers(lanes_of(kind));
}

static int groups_that_fit(const program *p) {
    const int cache_bytes = max_int((int)sysconf(_SC_LEVEL1_DCACHE_SIZE), USUAL_CACHE_BYTES);
    const int fit = cache_bytes / (p->slots * p->lanes * (int)sizeof(double));
    return min_int(max_int(fit, LEAST_GROUPS), PROGRAM_MAX_GROUPS);
}

bool program_compile_iteration(program *p, const tape *t, const tape_real *outputs, int count, int fed_back,
                               simd_kind kind) {
    *p = (program){.lanes = lanes_of(kind), .inputs = t->inputs, .outputs = count, .fused = FUSING_IS_FAST};
    arena scratch = {0};
    const bool done = !t->failed && lay_out(p, t, outputs, fed_back, &scratch);
    arena_clear(&scratch);
    p->groups = done && fed_back ? groups_that_fit(p) : 1;
    if (done && kind != SIMD_PORTABLE && NATIVE->supports(SIMD_SCALAR))
        assembler_generate(p, NATIVE);
    return done;
}

bool program_compile(program *p, const tape *t, const tape_real *outputs, int count, simd_kind kind) {
    return program_compile_iteration(p, t, outputs, count, 0, kind);
}

void program_clear(program *p) {
    assembler_release(p);
    arena_clear(&p->memory);
    *p = (program){0};
}

double *program_slots(const program *p, arena *memory) {
    double *slots = ARENA_NEW(memory, double, (size_t)p->groups * p->slots * p->lanes);
    for (int k = 0; slots && k < p->constant_count; k++) {
        const double value = p->constants[k].numerator / p->constants[k].denominator;
        for (int group = 0; group < p->groups; group++)
            for (int lane = 0; lane < p->lanes; lane++)
                program_group(p, slots, group)[(program_zero_slot(p) + k) * p->lanes + lane] = value;
    }
    return slots;
}

static double apply(int operation, double a, double b) {
    switch (operation) {
    case TAPE_DIVIDE:
        return a / b;
    case TAPE_SQRT:
        return sqrt(a);
    case TAPE_MIN:
        return a < b ? a : b;
    default:
        return a > b ? a : b;
    }
}

#define DEFINE_INTERPRETER(name, width)                                                                      \
    static void name(const program *p, double *slots) {                                                      \
        typedef double lane_vector __attribute__((vector_size(sizeof(double) * (width)), may_alias));        \
        lane_vector *v = (lane_vector *)slots;                                                               \
        for (const struct program_step *s = p->steps; s < p->steps + p->count; s++)                          \
            if (s->operation <= TAPE_FNMA)                                                                   \
                v[s->target] = v[s->c] + v[s->a] * v[s->b] * (s->operation == TAPE_FMA ? 1.0 : -1.0);        \
            else                                                                                             \
                for (int lane = 0; lane < (width); lane++)                                                   \
                    v[s->target][lane] = apply(s->operation, v[s->a][lane], v[s->b][lane]);                  \
    }

DEFINE_INTERPRETER(interpret_1, 1)
DEFINE_INTERPRETER(interpret_4, 4)
DEFINE_INTERPRETER(interpret_8, 8)

/* To the bit what generated code computes, at any width. */
static void interpret_fused(const program *p, double *slots) {
    const int lanes = p->lanes;
    for (const struct program_step *s = p->steps; s < p->steps + p->count; s++) {
        const double *a = slots + s->a * lanes, *b = slots + s->b * lanes, *c = slots + s->c * lanes;
        const double sign = s->operation == TAPE_FMA ? 1 : -1;
        const bool multiplies = program_step_multiplies(p, s);
        for (int i = 0; i < lanes; i++) {
            if (s->operation > TAPE_FNMA)
                slots[s->target * lanes + i] = apply(s->operation, a[i], b[i]);
            else
                slots[s->target * lanes + i] = fma(sign * a[i], b[i], multiplies ? -0.0 : c[i]);
        }
    }
}

static void interpret(const program *p, double *slots) {
    if (p->fused)
        interpret_fused(p, slots);
    else if (p->lanes == 1)
        interpret_1(p, slots);
    else if (p->lanes == 4)
        interpret_4(p, slots);
    else
        interpret_8(p, slots);
}

void program_run_groups(const program *p, double *slots, int groups) {
    if (p->code)
        p->code(slots, program_group(p, slots, groups));
    for (int group = 0; !p->code && group < groups; group++)
        interpret(p, program_group(p, slots, group));
}
