#include "core/tape/assembler.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

/* The longest step is AArch64's on far slots: four spills, three loads and a store of 12 bytes each, and two
 * more instructions. A frame is the beginning and the end of a piece, where all registers may be spilled, or
 * those of the function. */
enum { MAX_BYTES_PER_STEP = 104, MAX_FRAME_BYTES = 512 };

/* So many steps are about 2000 instructions, which fit into a recent core's cache of decoded ones. */
enum { PIECE_STEPS = 1200 };

static void release(assembler *as, int reg) {
    if (as->slot[reg] != NO_REGISTER)
        as->register_of[as->slot[reg]] = NO_REGISTER;
    as->slot[reg] = NO_REGISTER;
    as->next_use[reg] = NEVER;
    as->dirty[reg] = false;
}

static void spill(assembler *as, int reg) {
    if (as->dirty[reg])
        as->generator->transfer(as, true, reg, as->slot[reg]);
    release(as, reg);
}

/* That whose value is needed last (Belady's rule). A value that must be stored first counts as nearer. */
int assembler_take(assembler *as) {
    int best = 0;
    int64_t farthest = -1;
    for (int reg = 0; reg < as->registers; reg++) {
        const int64_t distance = (int64_t)(as->next_use[reg] - as->now) * (as->dirty[reg] ? 2 : 3);
        if (distance > farthest && !(as->pinned >> reg & 1)) {
            best = reg;
            farthest = distance;
            if (as->next_use[reg] == NEVER)
                break;
        }
    }
    spill(as, best);
    as->pinned |= 1U << best;
    return best;
}

int assembler_load(assembler *as, int slot) {
    if (as->register_of[slot] == NO_REGISTER) {
        const int reg = assembler_take(as);
        as->generator->transfer(as, false, reg, slot);
        as->slot[reg] = slot;
        as->register_of[slot] = (int8_t)reg;
    }
    return as->register_of[slot];
}

static int emit_operation(assembler *as, const program *p, operand a, operand b, operand c) {
    const struct program_step *s = &p->steps[as->now];
    const generator *g = as->generator;
    if (s->operation > TAPE_FNMA)
        return g->binary(as, s->operation, a, s->operation == TAPE_SQRT ? a : b);
    if (s->b == program_zero_slot(p) + 1)
        return g->binary(as, s->operation == TAPE_FMA ? DO_ADD : DO_SUBTRACT, c, a);
    return program_step_multiplies(p, s) ? g->binary(as, DO_MULTIPLY, a, b)
                                         : g->fused(as, s->operation == TAPE_FNMA, a, b, c);
}

/* next[0..2] say when the operands are read again, and next[3] when the result first is. */
static void emit_step(assembler *as, const program *p, const int next[4]) {
    const struct program_step *s = &p->steps[as->now];
    const operand operands[] = {{s->a, next[0]}, {s->b, next[1]}, {s->c, next[2]}};
    as->pinned = 0;
    for (int k = 0; k < 3; k++)
        if (assembler_holds(as, operands[k]))
            as->pinned |= 1U << as->register_of[operands[k].slot];
    const int target = emit_operation(as, p, operands[0], operands[1], operands[2]);
    for (int k = 0; k < 3; k++) {
        const int reg = (int)as->register_of[operands[k].slot];
        if (reg != NO_REGISTER && operands[k].next_use == NEVER)
            release(as, reg);
        else if (reg != NO_REGISTER)
            as->next_use[reg] = operands[k].next_use;
    }
    const bool is_output = s->target < program_zero_slot(p);
    if (is_output)
        as->generator->transfer(as, true, target, s->target);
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

static bool is_slow(const struct program_step *s) {
    return s->operation == TAPE_DIVIDE || s->operation == TAPE_SQRT;
}

/* With groups, a piece ends after a quotient or a root, or when it is long. */
static int end_of_piece(const program *p, int first) {
    int end = first + 1;
    while (end < p->count && (p->groups == 1 || (end - first < PIECE_STEPS && !is_slow(&p->steps[end - 1]))))
        end++;
    return end;
}

static size_t most_bytes(const program *p) {
    size_t frames = 1;
    for (int first = 0; first < p->count; first = end_of_piece(p, first))
        frames++;
    return (size_t)p->count * MAX_BYTES_PER_STEP + frames * MAX_FRAME_BYTES;
}

static void emit_piece(assembler *as, const program *p, const int *next) {
    const uint8_t *top = as->generator->begin(as, p);
    for (as->end = end_of_piece(p, as->now); as->now < as->end; as->now++)
        emit_step(as, p, next + 4 * as->now);
    for (int reg = 0; reg < as->registers; reg++)
        spill(as, reg);
    if (p->groups > 1)
        as->generator->repeat(as, top, p->slots * as->lanes * (int32_t)sizeof(double));
}

/* The caller has set the generator, the place and the lanes. */
static bool assemble(assembler *as, const program *p) {
    arena scratch = {0};
    int *next = ARENA_NEW(&scratch, int, 4 * p->count), *next_of_slot = ARENA_NEW(&scratch, int, p->slots);
    as->register_of = ARENA_NEW(&scratch, int8_t, p->slots);
    as->registers = as->generator->registers(as->lanes);
    const bool made = !scratch.failed;
    if (made) {
        memset(as->register_of, NO_REGISTER, (size_t)p->slots);
        for (int reg = 0; reg < MAX_REGISTERS; reg++) {
            as->slot[reg] = NO_REGISTER;
            as->next_use[reg] = NEVER;
        }
        find_next_uses(next, next_of_slot, p);
        as->generator->open(as);
        while (as->now < p->count)
            emit_piece(as, p, next);
        as->generator->close(as);
    }
    arena_clear(&scratch);
    return made;
}

static void *map_pages(size_t size) {
    void *pages = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return pages == MAP_FAILED ? NULL : pages;
}

bool assembler_is_allowed(void) {
    void *page = map_pages(1);
    const bool allowed = page && mprotect(page, 1, PROT_READ | PROT_EXEC) == 0;
    if (page)
        munmap(page, 1);
    return allowed;
}

void assembler_generate(program *p, const generator *g) {
    const size_t size = most_bytes(p);
    uint8_t *code = map_pages(size);
    assembler as = {.generator = g, .at = code, .lanes = p->lanes};
    if (code && assemble(&as, p) && mprotect(code, size, PROT_READ | PROT_EXEC) == 0) {
        /* ARM's instruction cache does not follow stores. */
        __builtin___clear_cache((char *)code, (char *)as.at);
        p->code = (void (*)(double *, const double *))(void *)code;
        p->code_size = size;
    } else if (code) {
        munmap(code, size);
    }
}

void assembler_release(program *p) {
    if (p->code)
        munmap((void *)p->code, p->code_size);
    p->code = NULL;
}

int64_t assembler_count(const program *p, const generator *g, int lanes) {
    uint8_t *code = malloc(most_bytes(p));
    assembler as = {.generator = g, .at = code, .lanes = lanes};
    const bool made = code && assemble(&as, p);
    free(code);
    return made ? as.instructions : 0;
}
