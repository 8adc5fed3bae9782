/* Runs of an equation of our own within this process, where its type allows that. */
#pragma once

#include "lib/models/equation.h"
#include "lib/testbed/source.h"

typedef struct {
    const equation_type *type; /* whose copies say how many threads there are */
    int operators;
    run_measure measure;
    double t_end;
    double patience;                 /* in seconds, for one run */
    bool (*was_interrupted)(void *); /* which ends a first run */
} thread_settings;

typedef struct threaded_runs threaded_runs;

threaded_runs *threads_open(const thread_settings *settings);

/* Safe on NULL. */
void threads_close(threaded_runs *t);

/* As a source's `work`. A run that outlasts the patience fails with no message. */
bool threads_work(threaded_runs *t, const run_queue *queue, fault *why);

/* What a source answers for a state. `numbers` has room for the longest answer. Returns the length. */
int threads_answer(double *numbers, equation *e, const double complex *u, run_measure measure);
