/* The system's clock. */
#pragma once

#include <time.h>

/* From an arbitrary origin. It never jumps. */
static inline double monotonic_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* The same as a hook, which ignores its argument. */
static inline double system_clock(void *unused) {
    return monotonic_seconds();
}
