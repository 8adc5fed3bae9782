/* Adaptive steps with a pair, by the usual controller (Hairer, Nørsett and Wanner, Solving Ordinary
 * Differential Equations I, II.4). A step is accepted if its estimated error is within the tolerance, and the
 * worker's result is kept. The exported drivers and the Python package follow the same rule, and so take the
 * same steps. */
#pragma once

#include "core/scheme/run.h"

/* The next step is this share of the one whose estimate would be the tolerance, within these factors of the
 * last.
 */
#define ADAPTIVE_SAFETY 0.9
#define ADAPTIVE_LEAST_CHANGE 0.25
#define ADAPTIVE_MOST_CHANGE 4.0

/* A step below this share of the interval means that the tolerance cannot be met. */
#define ADAPTIVE_SHORTEST_STEP 1e-7

/* The first step, as a share of the interval, where nothing better is known. Three steps make up for a factor
 * of 64 either way. */
#define ADAPTIVE_FIRST_STEP 0.01

/* The states that a run needs. */
enum { PRESENT_STATE, WORKERS_STATE, PARTNERS_STATE, ADAPTIVE_STATES };

typedef struct {
    /* False ends the run. */
    bool (*flow)(void *data, int state, int op, double complex t);
    void (*copy)(void *data, int to, int from);
    double (*distance)(void *data); /* between the worker's state and the partner's */
    /* May be NULL. It sees all three states of an accepted step, and may spoil any but the worker's. */
    void (*inspect)(void *data, double h);
    void *data;
} adaptive_states;

typedef struct {
    const entry *pair;
    double t_end, first_step, tolerance;
    double most_steps; /* accepted or not; may be infinite */
} adaptive_run;

typedef struct {
    long accepted, rejected;
    long flows[FLOW_KINDS];
    double t, h; /* how far it has come, and its next step */
} adaptive_tally;

/* Whether a single scheme makes a pair with its adjoint. */
bool adaptive_pairs_with_adjoint(const entry *e);

/* Takes a step from the present state with both schemes. False if a flow has ended it. */
bool adaptive_try_step(adaptive_tally *tally, const entry *pair, double h, const adaptive_states *states);

/* Advances the present state. False if it has not come to the end. */
bool adaptive_integrate(adaptive_tally *tally, const adaptive_run *run, const adaptive_states *states);
