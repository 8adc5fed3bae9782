/* AVX-512, AVX2 or scalar code. Encodings: Intel 64 and IA-32 Architectures Software Developer's Manual,
 * volume 2, sections 2.3 (VEX) and 2.7 (EVEX). The slots arrive in rdi and their end in rsi. Both are kept
 * in the red zone below the stack, and no vector register needs saving. */
#include <string.h>

#include "core/tape/assembler.h"

static bool supports(simd_kind kind) {
#ifdef __x86_64__
    if (kind == SIMD_AVX512)
        return __builtin_cpu_supports("avx512f");
    return kind != SIMD_NEON && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
#else
    return false;
#endif
}

static int registers(int lanes) {
    return lanes == 8 ? MAX_REGISTERS : MAX_REGISTERS / 2;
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
    RDI = 7,
    BREAKPOINT = 0xcc,
    CACHE_LINE = 64,
    LOAD_HORIZON = 16, /* a value that is next used within so many steps is worth a register */
};

/* EVEX scales a one-byte displacement by the vector's size, so each of these registers (rax, rcx, rdx, rsi
 * and r8 to r11) reaches a window of 256 slots. The shorter code matters: long programs outgrow the
 * instruction cache. */
static const int WINDOW_REGISTERS[] = {0, 1, 2, 6, 8, 9, 10, 11};
enum { WINDOWS = 8, WINDOW = 256 };

static void append_number(assembler *as, int32_t number) {
    memcpy(as->at, &number, sizeof number);
    as->at += sizeof number;
}

static void append_offset(assembler *as, int slot) {
    append_number(as, slot * as->lanes * (int32_t)sizeof(double));
}

static void append_instruction(assembler *as, const char *bytes) {
    as->at = mempcpy(as->at, bytes, strlen(bytes));
    as->instructions++;
}

static void open_function(assembler *as) {
    append_instruction(as, "\x48\x89\x7c\x24\xf8"); /* mov [rsp - 8], rdi */
    append_instruction(as, "\x48\x89\x74\x24\xf0"); /* mov [rsp - 16], rsi */
}

static void close_function(assembler *as) {
    append_instruction(as, "\xc5\xf8\x77"); /* vzeroupper */
    append_instruction(as, "\xc3");         /* ret */
}

/* lea REGISTER, [rdi + the middle of its window] */
static void open_windows(assembler *as, const program *p) {
    for (int k = 0; as->lanes == 8 && k < WINDOWS && k * WINDOW < p->slots; k++) {
        *as->at++ = WINDOW_REGISTERS[k] & 8 ? 0x4c : 0x48;
        *as->at++ = 0x8d;
        *as->at++ = (uint8_t)(0x80 | (WINDOW_REGISTERS[k] & 7) << 3 | RDI);
        append_offset(as, k * WINDOW + WINDOW / 2);
        as->instructions++;
    }
}

/* A loop is entered by a jump, as it is repeated. Zen's cache of decoded instructions would otherwise hold it
 * twice, which was measured to cost a quarter of the speed. */
static const uint8_t *begin_piece(assembler *as, const program *p) {
    append_instruction(as, "\x48\x8b\x7c\x24\xf8"); /* mov rdi, [rsp - 8] */
    const int padding = (int)(-(uintptr_t)(as->at + 2) % CACHE_LINE);
    append_instruction(as, "\xeb"); /* jmp top */
    *as->at++ = (uint8_t)padding;
    memset(as->at, BREAKPOINT, (size_t)padding);
    const uint8_t *top = as->at += padding;
    open_windows(as, p);
    return top;
}

static void repeat_piece(assembler *as, const uint8_t *top, int32_t stride) {
    append_instruction(as, "\x48\x81\xc7"); /* add rdi, stride */
    append_number(as, stride);
    append_instruction(as, "\x48\x3b\x7c\x24\xf0"); /* cmp rdi, [rsp - 16] */
    append_instruction(as, "\x0f\x82");             /* jb top */
    append_number(as, (int32_t)(top - (as->at + sizeof(int32_t))));
}

/* One instruction: `opcode reg, source, rm`, or with the memory at `slot` in place of rm if rm is
 * NO_REGISTER. */
static void encode(assembler *as, int opcode, int reg, int source, int rm, int slot) {
    const bool fused = opcode >= FMADD_213, scalar = as->lanes == 1 && opcode != MOVE;
    const bool windowed = rm == NO_REGISTER && as->lanes == 8 && slot < WINDOWS * WINDOW;
    const int map = fused ? 2 : 1, prefix = scalar && !fused ? 3 : 1;
    const int memory_base = windowed ? WINDOW_REGISTERS[slot / WINDOW] : RDI;
    const int base = rm != NO_REGISTER ? rm : memory_base;
    const int extensions = (~reg & 8) << 4 | (~base & 16) << 2 | (~base & 8) << 2;
    const int specifier = 0x80 | (~source & 15) << 3 | prefix;
    if (as->lanes == 8) {
        *as->at++ = 0x62;
        *as->at++ = (uint8_t)(extensions | (~reg & 16) | map);
        *as->at++ = (uint8_t)(specifier | 4);
        *as->at++ = (uint8_t)(0x40 | (~source & 16) >> 1);
    } else if (!fused && base < 8) {
        *as->at++ = 0xc5;
        *as->at++ = (uint8_t)((extensions & 0x80) | (specifier & 0x7f) | (as->lanes == 4 ? 4 : 0));
    } else {
        *as->at++ = 0xc4;
        *as->at++ = (uint8_t)(extensions | map);
        *as->at++ = (uint8_t)(specifier | (as->lanes == 4 ? 4 : 0));
    }
    *as->at++ = (uint8_t)(opcode + (scalar && fused));
    /* The ModRM byte says: a register, or memory at a displacement of one byte or of four. */
    const int memory_mode = windowed ? 0x40 : 0x80;
    *as->at++ = (uint8_t)((rm != NO_REGISTER ? 0xc0 : memory_mode) | (reg & 7) << 3 | (base & 7));
    if (windowed)
        *as->at++ = (uint8_t)(slot % WINDOW - WINDOW / 2);
    else if (rm == NO_REGISTER)
        append_offset(as, slot);
    as->instructions++;
}

static void encode_on(assembler *as, int opcode, int reg, int source, int slot) {
    encode(as, opcode, reg, source, as->register_of[slot], slot);
}

static void transfer(assembler *as, bool store, int reg, int slot) {
    encode(as, store ? STORE : LOAD, reg, 0, NO_REGISTER, slot);
}

/* Makes `a` the factor to hold in a register; `b` may stay in memory. */
static void order_factors(const assembler *as, operand *a, operand *b) {
    const bool a_held = assembler_holds(as, *a);
    const bool b_held = assembler_holds(as, *b);
    bool puts_b_first = b_held;
    if (a_held == b_held)
        puts_b_first = a_held ? assembler_may_overwrite(as, *b) : b->next_use < a->next_use;
    if (puts_b_first) {
        operand kept = *a;
        *a = *b;
        *b = kept;
    }
}

static int emit_binary(assembler *as, int operation, operand a, operand b) {
    static const int opcodes[] = {
        [TAPE_DIVIDE] = DIVIDE, [TAPE_SQRT] = SQRT,       [TAPE_MIN] = MINIMUM,    [TAPE_MAX] = MAXIMUM,
        [DO_ADD] = ADD,         [DO_SUBTRACT] = SUBTRACT, [DO_MULTIPLY] = MULTIPLY};
    const int opcode = opcodes[operation];
    if (operation == DO_MULTIPLY)
        order_factors(as, &a, &b);
    int source = assembler_load(as, a.slot);
    int target = a.next_use == NEVER ? source : assembler_take(as);
    encode_on(as, opcode, target, opcode == SQRT && as->lanes > 1 ? 0 : source, b.slot);
    return target;
}

static int emit_fused(assembler *as, bool negated, operand a, operand b, operand c) {
    order_factors(as, &a, &b);
    int factor = assembler_load(as, a.slot), target;
    if (b.next_use - as->now < LOAD_HORIZON && b.next_use < as->end)
        assembler_load(as, b.slot);
    if (assembler_may_overwrite(as, c)) {
        target = (int)as->register_of[c.slot];
    } else if (a.next_use == NEVER && assembler_holds(as, b)) {
        encode_on(as, negated ? FNMADD_213 : FMADD_213, factor, as->register_of[b.slot], c.slot);
        return factor;
    } else {
        target = assembler_take(as);
        encode_on(as, assembler_holds(as, c) ? MOVE : LOAD, target, 0, c.slot);
    }
    encode_on(as, negated ? FNMADD_231 : FMADD_231, target, factor, b.slot);
    return target;
}

const generator x86_generator = {supports,     registers, open_function, close_function, begin_piece,
                                 repeat_piece, transfer,  emit_binary,   emit_fused};
