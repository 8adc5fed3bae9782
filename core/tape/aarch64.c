/* NEON code, on two lanes or one. Encodings: Arm Architecture Reference Manual for A-profile, chapter C7. The
 * slots arrive in x0 and their end in x1. Both go on the stack, after the low halves of v8 to v15, which must
 * be kept. */
#include <string.h>

#include "core/tape/assembler.h"

/* Without their registers. The arithmetic is on vectors of two doubles; with one lane, the other is idle. */
static const uint32_t FADD = 0x4e60d400, FSUB = 0x4ee0d400, FMUL = 0x6e60dc00, FDIV = 0x6e60fc00,
                      FSQRT = 0x6ee1f800, FMLA = 0x4e60cc00, FMLS = 0x4ee0cc00, FCMGT = 0x6ee0e400,
                      BSL = 0x6e601c00, ORR = 0x4ea01c00, SCALAR_FMADD = 0x1f400000,
                      SCALAR_FMSUB = 0x1f408000, ADD_PAGES = 0x91400000, MOVZ = 0xd2800000,
                      MOVK_HIGH = 0xf2a00000, ADD_BYTES = 0x91000000, SUB_BYTES = 0xd1000000,
                      ADD_REGISTER = 0x8b000000, SUBS_REGISTER = 0xeb000000, BRANCH_IF_LOWER = 0x54000003,
                      STR_X = 0xf9000000, LDR_X = 0xf9400000, STP_D = 0x6d000000, LDP_D = 0x6d400000,
                      RET = 0xd65f03c0;

/* By [lanes - 1][store]: with a scaled offset, and with a scaled index register. */
static const uint32_t NEAR_TRANSFER[2][2] = {{0xfd400000, 0xfd000000}, {0x3dc00000, 0x3d800000}};
static const uint32_t FAR_TRANSFER[2][2] = {{0xfc607800, 0xfc207800}, {0x3ce07800, 0x3ca07800}};

/* An offset reaches a window of 4096 slots, and x0 to x15 each point to one. Slots beyond go through x16. */
enum { WINDOW = 4096, WINDOWS = 16, INDEX = 16, STACK = 31, FIRST_KEPT = 8, KEPT = 8, PAGE = 4096 };

/* Places on the stack, in doubles. As the target of a subtraction, the stack's number discards the result. */
enum { SLOTS_PLACE = KEPT, END_PLACE, FRAME, DISCARD = STACK };

static bool supports(simd_kind kind) {
#if defined(__aarch64__) && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
    return kind == SIMD_SCALAR || kind == SIMD_NEON;
#else
    return false;
#endif
}

static int registers(int lanes) {
    return MAX_REGISTERS;
}

/* `middle` is whatever the instruction has from bit 10 on. */
static void emit(assembler *as, uint32_t opcode, int target, int source, int middle) {
    const uint32_t instruction = opcode | (uint32_t)middle << 10 | (uint32_t)source << 5 | (uint32_t)target;
    memcpy(as->at, &instruction, sizeof instruction);
    as->at += sizeof instruction;
    as->instructions++;
}

static void emit_three(assembler *as, uint32_t opcode, int target, int first, int second) {
    emit(as, opcode, target, first, second << 6);
}

static void transfer_kept(assembler *as, uint32_t opcode) {
    for (int k = 0; k < KEPT; k += 2)
        emit(as, opcode, FIRST_KEPT + k, STACK, k << 5 | (FIRST_KEPT + k + 1));
}

static void open_function(assembler *as) {
    emit(as, SUB_BYTES, STACK, STACK, FRAME * sizeof(double));
    transfer_kept(as, STP_D);
    emit(as, STR_X, 0, STACK, SLOTS_PLACE);
    emit(as, STR_X, 1, STACK, END_PLACE);
}

static void close_function(assembler *as) {
    transfer_kept(as, LDP_D);
    emit(as, ADD_BYTES, STACK, STACK, FRAME * sizeof(double));
    emit(as, RET, 0, 0, 0);
}

static void set_index(assembler *as, int32_t number) {
    emit(as, MOVZ, INDEX, number & 0xffff, 0);
    emit(as, MOVK_HIGH, INDEX, number >> 16, 0);
}

static const uint8_t *begin_piece(assembler *as, const program *p) {
    emit(as, LDR_X, 0, STACK, SLOTS_PLACE);
    const uint8_t *top = as->at;
    for (int k = 1; k < WINDOWS && k * WINDOW < p->slots; k++)
        emit(as, ADD_PAGES, k, 0, k * WINDOW * as->lanes * (int)sizeof(double) / PAGE);
    return top;
}

/* A branch counts instructions, in 19 bits. */
static void repeat_piece(assembler *as, const uint8_t *top, int32_t stride) {
    set_index(as, stride);
    emit_three(as, ADD_REGISTER, 0, 0, INDEX);
    emit(as, LDR_X, INDEX, STACK, END_PLACE);
    emit_three(as, SUBS_REGISTER, DISCARD, 0, INDEX);
    emit(as, BRANCH_IF_LOWER, 0, (int)((top - as->at) / 4) & 0x7ffff, 0);
}

static void transfer(assembler *as, bool store, int reg, int slot) {
    if (slot < WINDOWS * WINDOW) {
        emit(as, NEAR_TRANSFER[as->lanes - 1][store], reg, slot / WINDOW, slot % WINDOW);
        return;
    }
    set_index(as, slot);
    emit_three(as, FAR_TRANSFER[as->lanes - 1][store], reg, 0, INDEX);
}

/* For an instruction that reads all its operands before it writes. */
static int any_target(assembler *as, operand a, operand b) {
    if (a.next_use == NEVER)
        return as->register_of[a.slot];
    return b.next_use == NEVER ? as->register_of[b.slot] : assembler_take(as);
}

static int emit_binary(assembler *as, int operation, operand a, operand b) {
    const int x = assembler_load(as, a.slot), y = assembler_load(as, b.slot);
    if (operation == TAPE_MIN || operation == TAPE_MAX) {
        /* FMIN and FMAX treat NaN and zeros otherwise than the tape does. */
        const int mask = assembler_take(as);
        emit_three(as, FCMGT, mask, operation == TAPE_MAX ? x : y, operation == TAPE_MAX ? y : x);
        emit_three(as, BSL, mask, x, y);
        return mask;
    }
    const uint32_t opcodes[] = {[TAPE_DIVIDE] = FDIV,
                                [TAPE_SQRT] = FSQRT,
                                [DO_ADD] = FADD,
                                [DO_SUBTRACT] = FSUB,
                                [DO_MULTIPLY] = FMUL};
    const int target = any_target(as, a, b);
    emit_three(as, opcodes[operation], target, x, operation == TAPE_SQRT ? 0 : y);
    return target;
}

/* The vector form adds into its target, so a sum that is still needed is copied there first. */
static int emit_fused(assembler *as, bool negated, operand a, operand b, operand c) {
    const int x = assembler_load(as, a.slot), y = assembler_load(as, b.slot);
    if (as->lanes == 1) {
        const int sum = assembler_load(as, c.slot), target = c.next_use == NEVER ? sum : any_target(as, a, b);
        emit(as, negated ? SCALAR_FMSUB : SCALAR_FMADD, target, x, y << 6 | sum);
        return target;
    }
    const int target = assembler_may_overwrite(as, c) ? as->register_of[c.slot] : assembler_take(as);
    if (!assembler_holds(as, c))
        transfer(as, false, target, c.slot);
    else if (c.next_use != NEVER)
        emit_three(as, ORR, target, as->register_of[c.slot], as->register_of[c.slot]);
    emit_three(as, negated ? FMLS : FMLA, target, x, y);
    return target;
}

const generator aarch64_generator = {supports,     registers, open_function, close_function, begin_piece,
                                     repeat_piece, transfer,  emit_binary,   emit_fused};
