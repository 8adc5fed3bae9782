/* All that tracking the paths of one problem needs. Threads share it. */
#pragma once

#include <stdatomic.h>

#include "core/homotopy/newton.h"
#include "core/support/stop.h"

typedef struct {
    square_system system;
    start_shape shape;
    simd_kind kind;
    _Atomic(program *) built[2]; /* plain and compensated */
    arena memory;
} homotopy;

/* Counts the paths, but compiles nothing. NULL, with the reason, if the problem has no square system. */
homotopy *homotopy_new(const problem *p, simd_kind kind, fault *why);
void homotopy_free(homotopy *h);

/* Newton's step, built on first use. NULL when memory runs out. */
const program *homotopy_program(homotopy *h, bool compensated);
