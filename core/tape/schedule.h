/* The order in which a tape's nodes are computed. It is the order of recording, which the mathematics chooses
 * with the registers in mind, but for two changes that no formula should have to care about:
 *
 * - A product that only one sum uses becomes a part of that sum.
 * - A linear combination moves up to the last of its operands, if nothing else uses that one. So a row that
 * is scaled and combined in several passes goes to memory once. */
#pragma once

#include "core/support/arena.h"
#include "core/tape/tape.h"

typedef struct {
    tape_node *nodes;  /* by their index on the tape */
    int *uses;         /* by index too; 0 for a node that is left out */
    int count, *order; /* the indices of those that are computed */
} schedule;

/* Keeps only what the outputs need. False when memory runs out. */
bool schedule_init(schedule *s, const tape *t, const tape_real *outputs, int count, arena *memory);
