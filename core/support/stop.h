/* How a long computation learns that it should end: another thread sets a flag, or else it asks a function.
 */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>

typedef struct {
    const atomic_bool *flag; /* may be NULL */
    /* May be NULL. It is asked at each iteration, so it must be quick. Once it has said yes, it must go on
     * to. */
    bool (*ask)(void *data);
    void *data;
} stop_signal;

static inline bool stop_is_due(const stop_signal *stop) {
    if (stop->flag)
        return atomic_load_explicit(stop->flag, memory_order_relaxed);
    return stop->ask && stop->ask(stop->data);
}
