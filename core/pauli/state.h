/* The flows of a Pauli sum's groups on a state vector. Qubit q is bit q of an amplitude's number. */
#pragma once

#include "core/pauli/pass.h"
#include "core/pauli/sum.h"

/* Such a state has 256 MiB. */
enum { MAX_STATE_QUBITS = 24 };

typedef struct {
    int qubits, groups;
    int *first; /* the passes of group g are passes[first[g] .. first[g + 1]), by falling flips */
    state_pass *passes;
} state_plan;

/* False when memory runs out. */
bool state_plan_init(state_plan *plan, const pauli_sum *sum, arena *memory);

/* How many amplitudes a flow of each group in turn goes through. */
static inline double state_plan_work(const state_plan *plan) {
    return (double)plan->first[plan->groups] * (1 << plan->qubits);
}

/* One of several threads that make a flow together. `wait` returns once all have called it. */
typedef struct {
    int index, count;
    void (*wait)(void *data);
    void *data;
} state_share;

#define WHOLE_STATE ((state_share){.count = 1})

typedef struct {
    int group;
    double complex t;
    const double complex *drives; /* the factor of each; may be NULL if there is none */
} state_flow;

/* u becomes exp(-itG)u, for the group G. It is aligned to 16 bytes at least. */
void state_apply(double complex *u, const state_plan *plan, const state_flow *flow, state_share share);

/* <u|H|u>, without any drives. */
double state_expectation(const pauli_sum *sum, const double complex *u);
