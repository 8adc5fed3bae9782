/* Encodings: Intel 64 and IA-32 Architectures Software Developer's Manual, volume 2, sections 2.3 (VEX)
 * and 2.7 (EVEX). The one argument, the slots, arrives in rdi, and no vector register needs saving. */
#include "core/tape/x86.h"

#include <limits.h>
#include <string.h>
#include <sys/mman.h>

bool x86_supports(kernel_kind kind) {
#ifdef __x86_64__
    if (kind == KERNEL_AVX512)
        return __builtin_cpu_supports("avx512f");
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
#else
    (void)kind;
    return false;
#endif
}

enum {
    LOAD = 0x10,
    STORE = 0x11,
    MOVE = 0x28,
    SQRT = 0x51,
    ADD = 0x58,
    MULTIPLY = 0x59,
    SUBTRACT = 0x5c,
    MINIMUM = 0x5d,
    DIVIDE = 0x5e,
    MAXIMUM = 0x5f,
    FMADD_213 = 0xa8,
    FNMADD_213 = 0xac,
    FMADD_231 = 0xb8,
    FNMADD_231 = 0xbc,
};

enum {
    MAX_REGISTERS = 32,
    NONE = -1,
    NEVER = INT_MAX,
    RDI = 7,
    MAX_BYTES_PER_STEP =
        7 * 10,        /* two spills, a load, a copy, the operation and a store, with one to spare */
    LOAD_HORIZON = 64, /* a value that is next used within so many steps is worth a register */
};

/* EVEX scales a one-byte displacement by the vector's size, so each of these registers (rax, rcx, rdx, rsi
 * and r8 to r11) reaches a window of 256 slots. The shorter code matters: long programs outgrow the
 * instruction cache. */
static const int WINDOW_REGISTERS[] = {0, 1, 2, 6, 8, 9, 10, 11};
enum { WINDOWS = 8, WINDOW = 256, LEA_BYTES = 7 };

typedef struct {
    uint8_t *at;
    int lanes, registers;
    int slot[MAX_REGISTERS], next_use[MAX_REGISTERS];
    bool dirty[MAX_REGISTERS];
    int8_t *register_of; /* by slot */
    uint32_t pinned;     /* registers that the current step reads */
} assembler;

static void append_offset(assembler *as, int slot) {
    const int32_t offset = slot * as->lanes * (int32_t)sizeof(double);
    memcpy(as->at, &offset, sizeof offset);
    as->at += sizeof offset;
}

/* lea REGISTER, [rdi + the middle of its window] */
static void open_windows(assembler *as) {
    for (int k = 0; as->lanes == 8 && k < WINDOWS; k++) {
        *as->at++ = WINDOW_REGISTERS[k] & 8 ? 0x4c : 0x48;
        *as->at++ = 0x8d;
        *as->at++ = (uint8_t)(0x80 | (WINDOW_REGISTERS[k] & 7) << 3 | RDI);
        append_offset(as, k * WINDOW + WINDOW / 2);
    }
}

/* One instruction: `opcode reg, source, rm`, or with the memory at `slot` in place of rm if rm is NONE. */
static void encode(assembler *as, int opcode, int reg, int source, int rm, int slot) {
    const bool fused = opcode >= FMADD_213, scalar = as->lanes == 1 && opcode != MOVE;
    const bool windowed = rm == NONE && as->lanes == 8 && slot < WINDOWS * WINDOW;
    const int map = fused ? 2 : 1, prefix = scalar && !fused ? 3 : 1;
    const int base = rm != NONE ? rm : windowed ? WINDOW_REGISTERS[slot / WINDOW] : RDI;
    const int extensions = (~reg & 8) << 4 | (~base & 16) << 2 | (~base & 8) << 2;
    const int specifier = 0x80 | (~source & 15) << 3 | prefix;
    if (as->lanes == 8) {
        *as->at++ = 0x62;
        *as->at++ = (uint8_t)(extensions | (~reg & 16) | map);
        *as->at++ = (uint8_t)(specifier | 4);
        *as->at++ = (uint8_t)(0x40 | (~source & 16) >> 1);
    } else {
        *as->at++ = 0xc4;
        *as->at++ = (uint8_t)(extensions | map);
        *as->at++ = (uint8_t)(specifier | (as->lanes == 4 ? 4 : 0));
    }
    *as->at++ = (uint8_t)(opcode + (scalar && fused));
    *as->at++ = (uint8_t)((rm != NONE ? 0xc0 : windowed ? 0x40 : 0x80) | (reg & 7) << 3 | (base & 7));
    if (windowed)
        *as->at++ = (uint8_t)(slot % WINDOW - WINDOW / 2);
    else if (rm == NONE)
        append_offset(as, slot);
}

static void encode_on(assembler *as, int opcode, int reg, int source, int slot) {
    encode(as, opcode, reg, source, as->register_of[slot], slot);
}

static void release(assembler *as, int reg) {
    if (as->slot[reg] != NONE)
        as->register_of[as->slot[reg]] = NONE;
    as->slot[reg] = NONE;
    as->next_use[reg] = NEVER;
    as->dirty[reg] = false;
}

/* Frees the register whose value is needed last (Belady's rule). */
static int take_register(assembler *as) {
    int best = 0, latest = -1;
    for (int reg = 0; reg < as->registers && latest != NEVER; reg++)
        if (as->next_use[reg] > latest && !(as->pinned >> reg & 1)) {
            best = reg;
            latest = as->next_use[reg];
        }
    if (as->dirty[best])
        encode(as, STORE, best, 0, NONE, as->slot[best]);
    release(as, best);
    as->pinned |= 1U << best;
    return best;
}

static int in_register(assembler *as, int slot) {
    if (as->register_of[slot] == NONE) {
        int reg = take_register(as);
        encode(as, LOAD, reg, 0, NONE, slot);
        as->slot[reg] = slot;
        as->register_of[slot] = (int8_t)reg;
    }
    return as->register_of[slot];
}

typedef struct {
    int slot, next_use;
} operand;

static bool dies_in_register(const assembler *as, operand x) {
    return x.next_use == NEVER && as->register_of[x.slot] != NONE;
}

/* Makes `a` the factor to hold in a register; `b` may stay in memory. */
static void order_factors(const assembler *as, operand *a, operand *b) {
    bool a_held = as->register_of[a->slot] != NONE, b_held = as->register_of[b->slot] != NONE;
    if (a_held == b_held ? (a_held ? dies_in_register(as, *b) : b->next_use < a->next_use) : b_held) {
        operand kept = *a;
        *a = *b;
        *b = kept;
    }
}

static int emit_binary(assembler *as, int opcode, operand a, operand b) {
    int source = in_register(as, a.slot);
    int target = a.next_use == NEVER ? source : take_register(as);
    encode_on(as, opcode, target, opcode == SQRT && as->lanes > 1 ? 0 : source, b.slot);
    return target;
}

static int emit_fused(assembler *as, bool negated, operand a, operand b, operand c, int now) {
    order_factors(as, &a, &b);
    int factor = in_register(as, a.slot), target;
    if (b.next_use - now < LOAD_HORIZON)
        in_register(as, b.slot);
    if (dies_in_register(as, c)) {
        target = (int)as->register_of[c.slot];
    } else if (a.next_use == NEVER && as->register_of[b.slot] != NONE) {
        encode_on(as, negated ? FNMADD_213 : FMADD_213, factor, as->register_of[b.slot], c.slot);
        return factor;
    } else {
        target = take_register(as);
        encode_on(as, as->register_of[c.slot] == NONE ? LOAD : MOVE, target, 0, c.slot);
    }
    encode_on(as, negated ? FNMADD_231 : FMADD_231, target, factor, b.slot);
    return target;
}

/* next[0..2] say when the operands are read again, and next[3] when the result first is. */
static void emit_step(assembler *as, const program *p, int now, const int next[4]) {
    static const int opcodes[] = {
        [TAPE_DIVIDE] = DIVIDE, [TAPE_SQRT] = SQRT, [TAPE_MIN] = MINIMUM, [TAPE_MAX] = MAXIMUM};
    const struct program_step *s = &p->steps[now];
    const int zero = p->inputs + p->outputs, one = zero + 1;
    const operand operands[] = {{s->a, next[0]}, {s->b, next[1]}, {s->c, next[2]}};
    operand a = operands[0], b = operands[1], c = operands[2];
    as->pinned = 0;
    for (int k = 0; k < 3; k++)
        if (as->register_of[operands[k].slot] != NONE)
            as->pinned |= 1U << as->register_of[operands[k].slot];
    int target;
    if (s->operation > TAPE_FNMA) {
        target = emit_binary(as, opcodes[s->operation], a, s->operation == TAPE_SQRT ? a : b);
    } else if (s->b == one) {
        target = emit_binary(as, s->operation == TAPE_FMA ? ADD : SUBTRACT, c, a);
    } else if (s->c == zero && s->operation == TAPE_FMA) {
        order_factors(as, &a, &b);
        target = emit_binary(as, MULTIPLY, a, b);
    } else {
        target = emit_fused(as, s->operation == TAPE_FNMA, a, b, c, now);
    }
    for (int k = 0; k < 3; k++) {
        int reg = (int)as->register_of[operands[k].slot];
        if (reg != NONE && operands[k].next_use == NEVER)
            release(as, reg);
        else if (reg != NONE)
            as->next_use[reg] = operands[k].next_use;
    }
    const bool is_output = s->target < zero;
    if (is_output)
        encode(as, STORE, target, 0, NONE, s->target);
    if (next[3] != NEVER) {
        as->slot[target] = s->target;
        as->next_use[target] = next[3];
        as->dirty[target] = !is_output;
        as->register_of[s->target] = (int8_t)target;
    }
}

static void find_next_uses(int *next, int *next_of_slot, const program *p) {
    for (int slot = 0; slot < p->slots; slot++)
        next_of_slot[slot] = NEVER;
    for (int i = p->count - 1; i >= 0; i--) {
        const struct program_step *s = &p->steps[i];
        next[4 * i + 3] = next_of_slot[s->target];
        next_of_slot[s->target] = NEVER;
        next[4 * i] = next_of_slot[s->a];
        next[4 * i + 1] = next_of_slot[s->b];
        next[4 * i + 2] = next_of_slot[s->c];
        next_of_slot[s->a] = next_of_slot[s->b] = next_of_slot[s->c] = i;
    }
}

bool x86_may_generate(void) {
    void *page = mmap(NULL, 1, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    const bool allowed = page != MAP_FAILED && mprotect(page, 1, PROT_READ | PROT_EXEC) == 0;
    if (page != MAP_FAILED)
        munmap(page, 1);
    return allowed;
}

void x86_generate(program *p) {
    static const uint8_t vzeroupper_ret[] = {0xc5, 0xf8, 0x77, 0xc3};
    const size_t size = (size_t)p->count * MAX_BYTES_PER_STEP + WINDOWS * LEA_BYTES + sizeof vzeroupper_ret;
    arena scratch = {0};
    int *next = ARENA_NEW(&scratch, int, 4 * p->count), *next_of_slot = ARENA_NEW(&scratch, int, p->slots);
    assembler as = {.lanes = p->lanes,
                    .registers = p->lanes == 8 ? MAX_REGISTERS : MAX_REGISTERS / 2,
                    .register_of = ARENA_NEW(&scratch, int8_t, p->slots)};
    uint8_t *code = scratch.failed
                        ? MAP_FAILED
                        : mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (code != MAP_FAILED) {
        as.at = code;
        memset(as.register_of, NONE, (size_t)p->slots);
        for (int reg = 0; reg < MAX_REGISTERS; reg++) {
            as.slot[reg] = NONE;
            as.next_use[reg] = NEVER;
        }
        open_windows(&as);
        find_next_uses(next, next_of_slot, p);
        for (int i = 0; i < p->count; i++)
            emit_step(&as, p, i, next + 4 * i);
        memcpy(as.at, vzeroupper_ret, sizeof vzeroupper_ret);
        if (mprotect(code, size, PROT_READ | PROT_EXEC) == 0) {
            p->code = (void (*)(double *))(void *)code;
            p->code_size = size;
        } else {
            munmap(code, size);
        }
    }
    arena_clear(&scratch);
}

void x86_release(program *p) {
    if (p->code)
        munmap((void *)p->code, p->code_size);
    p->code = NULL;
}
