/* How a scheme of many operators is put together from schemes of two or three, which are its *blocks*.
 *
 * The outer block is laid over an ordering of the operators. In a nesting, one letter of that stands for
 * several operators, whose flows the inner block makes. core/scheme/assembling.h has the mathematics. */
#pragma once

#include "core/scheme/assembling.h"
#include "core/scheme/entry.h"
#include "core/scheme/grouping.h"

/* No scheme that comes with splitopt has more. */
enum { MAX_BLOCK_FLOWS = 96 };

/* It has no processor and no gradient. */
typedef struct {
    const char *name; /* NULL once it has been fitted */
    int operators, flows;
    char pattern[MAX_BLOCK_FLOWS + 1];
    double complex x[MAX_BLOCK_FLOWS];
    int order;
    bool rkn;
    order_list generalized;
} block;

/* False if the entry cannot be one. */
bool block_of_entry(block *b, const entry *e, const char *name);
void block_entry(entry *e, const block *b);

typedef struct {
    /* The inner operators stand in it by the first of them in the alphabet. */
    char ordering[MAX_OPERATORS + 1];
    char inner_ordering[MAX_OPERATORS + 1]; /* empty without a nesting */
} layout;

static inline letter_set layout_inner(const layout *l) {
    return letter_set_of_text(l->inner_ordering);
}

enum { OUTER_BLOCK, INNER_BLOCK, BLOCKS };

/* The operators that a letter of one block's ordering stands for. */
letter_set layout_group(const layout *l, int which, char letter);

typedef struct {
    layout layout;
    block blocks[BLOCKS];
    uint8_t inner_steps[MAX_BLOCK_FLOWS]; /* for each flow of the inner operators' sum */
} assembly;

/* A candidate that is no assembly has a zeroed one. */
static inline int assembly_blocks(const assembly *a) {
    if (!a->blocks[OUTER_BLOCK].flows)
        return 0;
    return *a->layout.inner_ordering ? BLOCKS : 1;
}

/* Whether a block fits its ordering, and keeps its order there. An RKN scheme needs kicks at the end of it,
 * and before those drifts that commute with each other. */
bool assembly_block_fits(const block *b, const layout *l, int which, const grouping *known);

/* Each flow gets so many inner steps; or, if they are uneven, only the longest, and the others their share.
 */
void assembly_set_steps(assembly *a, int steps, bool are_uneven);

/* How many of inner_steps count. */
int assembly_stretches(const assembly *a);

/* The scheme, under the structure that the equation is known to have. False if it is too long. */
bool assembly_entry(entry *e, const assembly *a, const structure *known);

/* Moves the blocks onto their order conditions, since a published table may have few digits. */
void assembly_polish(assembly *a);
