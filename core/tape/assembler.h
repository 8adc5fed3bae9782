/* Turns a program into machine code, which keeps values in registers where the interpreter loads three and
 * stores one for each multiply-add. This part allocates the registers; a *generator* knows the instructions.
 */
#pragma once

#include <limits.h>

#include "core/tape/program.h"

enum { MAX_REGISTERS = 32, NO_REGISTER = -1, NEVER = INT_MAX };

typedef struct assembler assembler;

typedef struct {
    int slot, next_use; /* the step that reads it again, or NEVER */
} operand;

/* The tape's operations, and the multiply-adds that have a 1 or a 0 in them. */
typedef enum { DO_ADD = TAPE_MAX + 1, DO_SUBTRACT, DO_MULTIPLY } simple_operation;

typedef struct {
    bool (*supports)(simd_kind kind); /* on this CPU */
    int (*registers)(int lanes);
    void (*open)(assembler *as);
    void (*close)(assembler *as);
    /* A piece is a loop over the groups. `begin` goes to the first group and returns the top of the loop, to
     * which `repeat` jumps back with the next group, `stride` bytes on, if there is one. */
    const uint8_t *(*begin)(assembler *as, const program *p);
    void (*repeat)(assembler *as, const uint8_t *top, int32_t stride);
    void (*transfer)(assembler *as, bool store, int reg, int slot);
    /* Both return the register of the result. A square root has the same operand twice. */
    int (*binary)(assembler *as, int operation, operand a, operand b);
    int (*fused)(assembler *as, bool negated, operand a, operand b, operand c);
} generator;

extern const generator x86_generator, aarch64_generator;

struct assembler {
    const generator *generator;
    uint8_t *at;
    int lanes, registers;
    int now, end; /* the step at hand, and the end of its piece */
    int64_t instructions;
    int slot[MAX_REGISTERS], next_use[MAX_REGISTERS];
    bool dirty[MAX_REGISTERS];
    int8_t *register_of; /* by slot */
    uint32_t pinned;     /* registers that the current step reads */
};

/* Frees a register, and keeps it for this step. */
int assembler_take(assembler *as);

/* The register of a slot, loaded if need be. */
int assembler_load(assembler *as, int slot);

static inline bool assembler_holds(const assembler *as, operand x) {
    return as->register_of[x.slot] != NO_REGISTER;
}

static inline bool assembler_may_overwrite(const assembler *as, operand x) {
    return x.next_use == NEVER && assembler_holds(as, x);
}

/* Whether the system lets this process run code that it has written. */
bool assembler_is_allowed(void);

/* Sets p->code, or leaves it NULL when executable memory is not to be had. */
void assembler_generate(program *p, const generator *g);
void assembler_release(program *p);

/* How many instructions the program takes at this width, whatever this CPU is; 0 when memory runs out. */
int64_t assembler_count(const program *p, const generator *g, int lanes);
