/* A whole tuning, from options and a source of runs to the result that docs/tune.md describes.
 *
 * It prints nothing, and knows no archive. The command and the public functions differ only in their hooks.
 */
#pragma once

#include "lib/record/record.h"
#include "lib/testbed/references.h"
#include "lib/tuning/audit.h"
#include "lib/tuning/options.h"

typedef struct {
    /* Each of these three may be NULL. The clock is then the system's. */
    double (*clock)(void *data);
    bool (*must_stop)(void *data);
    void (*progress)(void *data, const tuner_progress *now);
    /* Makes the searches of a list of requests, and gives a list with the best finds of each, or null with
     * the reason in `refusal` for one that is refused. It ends them early if the budget is spent, and leaves
     * any failure there. If it is NULL, they are made in turn on the calling thread. */
    json_t *(*search)(void *data, const json_t *requests, budget *b, fault *refusal);
    int search_width; /* how many requests it can work on side by side */
    void *data;
} tuning_hooks;

/* What it refers to must last until the tuning is cleared. */
typedef struct {
    const json_t *options; /* complete */
    run_source source;
    const char *name;    /* of the tuning, and of its metric */
    double t_end;        /* the model's own interval; NaN if only the model knows it */
    const json_t *facts; /* about the equation, for the result; or NULL */
    supplied_references references;
    const record *rivals; /* those of --against, each with its "name" */
    int rival_count;
    bool takes_complex_times;
    /* Schemes from earlier work on this equation, or NULL. One with "exchanged" has A and B the other way
     * round. */
    const json_t *earlier;
    bool has_good_starts; /* those have just been fitted, and only lack freedom */
    /* The result of the latest tuning under this name, with any "references" that it has kept; or NULL. */
    const json_t *previous;
    tuning_hooks hooks;
    tuning_audit audit;
} tuning_task;

typedef struct {
    tuning_task task;
    budget budget;
    testbed testbed;
    evaluator evaluator;
    tuner tuner;
    comparison comparison;
    candidate *rivals;  /* of the comparison: the user's, and the classics */
    bool is_same_model; /* as that of the previous tuning */
} tuning;

/* Whether the tuning could compare with this scheme. */
bool tuning_check_rival(const record *r, const json_t *options, bool takes_complex_times, fault *why);

/* Probes the model, and finds a first answer. The tuning must not be moved. tuning_clear is safe either way,
 * and on a zeroed one. */
bool tuning_begin(tuning *t, const tuning_task *task, fault *why);

/* Spends the budget, and gives the result or NULL. Its "metric" is whole, and its "best" has no id. If the
 * model fails on the way, the result is the best so far. */
json_t *tuning_finish(tuning *t, fault *why);

/* Why the tuning has ended before its budget, unless the user asked for that; or NULL. */
const fault *tuning_fault(const tuning *t);

/* What a later tuning needs as the "references" of this result, to spare their runs. NULL if the winner has
 * not been measured, since only such a tuning is recalled. */
json_t *tuning_kept_references(const tuning *t);

void tuning_clear(tuning *t);

/* What the user should know before the first run; and why the result deserves less trust than usual. Each is
 * a new list of texts. */
json_t *tuning_task_warnings(const tuning_task *task);
json_t *tuning_warnings(const tuning *t, const json_t *result);
