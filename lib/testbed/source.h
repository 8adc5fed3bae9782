/* A source of runs: whatever can take a case through a list of flows, and give back numbers. It may be a
 * program behind pipes, or a caller's own functions. */
#pragma once

#include "core/scheme/adaptive.h"

enum { MAX_CASES = 100000, MAX_ANSWER_LENGTH = 1 << 18 };

/* All flows of a run, in the model's own letters. Times are shares of the whole interval, and a gradient's is
 * in units of its cube. */
typedef struct {
    size_t count, room;
    char *letters; /* ends with a zero byte; NULL in a list that has never had a flow */
    double complex *times;
    double cost; /* at the user's prices */
} flow_list;

/* The same flows on some cases. What it points to lasts until the next request. */
typedef struct {
    const flow_list *flows;
    bool has_new_flows; /* they differ from those of the request before */
    const int *cases;
    int case_count;

} run_request;

typedef struct {
    /* False if there is none. */
    bool (*next)(void *context, run_request *request);
    /* Answers must come in the order of the requests and their cases, so that sums over them repeat exactly.
     */
    void (*take)(void *context, const double *numbers, int length);
    void *context;
} run_queue;

typedef struct {
    int cases;
    bool has_gradient;
    int widest; /* the most cases that one request may have */
    int copies; /* how many requests it works on at once */

    /* How to advise the user. An equation of our own is not theirs to change. */
    bool is_ours;
    const char
        *more_digits; /* what makes its answers more precise, such as "Have it print 17 digits"; or NULL */

    /* Works until the queue is empty. */
    bool (*work)(void *data, const run_queue *queue, fault *why);
    /* NULL unless the state is held in this process. It makes an adaptive run, whose times are shares of the
     * interval, and writes the answer. The tally's time is 0 unless the run has come to its end. False only
     * for a failure. */
    bool (*adapt)(void *data, double *answer, adaptive_tally *tally, const adaptive_run *run, int case_number,
                  fault *why);
    /* How many copies have answered, and so are done with starting. May be NULL. */
    int (*ready_copies)(const void *data);
    void *data;
} run_source;
