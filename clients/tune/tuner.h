/* What the stages of tuning share. docs/tune.md describes them.
 *
 * All schemes are held in the tuner's own frame, in which B is the kick if either operator is one. The cases
 * are split in three: schemes are fitted on the first, chosen on the second, and reported on the third. */
#pragma once

#include "clients/jobs/session.h"
#include "clients/testbed/testbed.h"
#include "clients/tune/regression.h"

typedef enum { FROM_CATALOGUE, FROM_LITERATURE, FROM_ARCHIVE, FROM_FITTING } provenance;

typedef struct {
    entry entry;
    provenance origin;
    const json_t *item; /* of the catalogue or the published list, if it comes from there */
    bool is_exchanged;  /* against that item */
    int merit;          /* its best place in the rankings on the ensembles */
    double estimate;    /* of its cost, from the race; infinite if it was not run */
    /* On the cases for choosing: the cost, infinite until it is judged, and the steps, not rounded. */
    double cost, steps;
    bool is_relaxed; /* another contender, with a lower order claimed */
    enum {
        UNTOUCHED,
        LEFT,
        SETTLED
    } progress;   /* of a descent from it, which may have left for want of runs */
    int searches; /* that began from it */
} contender;

typedef struct {
    invocation *in;
    testbed bed;
    class_goal bounds;
    bool is_plain, may_be_complex, rkn, uses_gradients;
    int min_order;
    bool has_class;     /* the options name the one class to search */
    scheme_class named; /* that class */
    case_range fitting, choosing, reporting;
    bool judges_on_both;      /* the first two sets, where answers are short and cases differ most */
    double started, deadline; /* of the whole command */
    int64_t run_limit;

    contender **field;
    int count;

    regression *regression;
    session session;
    json_t *tried;           /* the requests so far */
    const char *name;        /* of the metric */
    int jobs, barren_rounds; /* the latest, in which no search found anything new */
} tuner;

/* Adds a contender that has not been run. */
contender *tuner_add(tuner *t, const entry *e, provenance origin);

/* The same, unless it is not allowed, or one of ours already. */
void tuner_enter(tuner *t, const entry *e, provenance origin);
bool tuner_knows(const tuner *t, const entry *e, bool with_any_processor);

/* Whether the user's bounds and the model allow the entry. */
bool tuner_allows(const tuner *t, const entry *e);

/* The cheapest that has been judged, among those that `admits` accepts; or NULL. */
contender *tuner_best(const tuner *t, bool (*admits)(const contender *));
bool contender_is_any(const contender *c);
bool contender_is_own(const contender *c);
bool contender_is_published(const contender *c);

/* Whether fitting may begin from it: it is ours, and has the shape of any class that the user named. */
bool tuner_may_fit(const tuner *t, const contender *c);

/* The cheapest of those that has been judged, or NULL. */
contender *tuner_best_start(const tuner *t);

/* How many more runs of a good scheme the present allowance has room for. */
double tuner_runs_left(const tuner *t);

/* The steps at which an error at these steps should come down to the accuracy. */
double tuner_project(const tuner *t, const entry *e, double steps, double error);

/* The cost at steps that need not be whole. Halfway between that and the cost when they are rounded up, since
 * the rounding falls differently on other cases. */
double tuner_cost(const tuner *t, const entry *e, double steps);

typedef struct {
    long steps;   /* the fewest that were seen to reach the accuracy; 0 if none did */
    double error; /* at those steps, or else at the last that were tried */
    double exact; /* by interpolation; NaN if nothing could be run */
} crossing;

/* Looks for the steps at which the error falls below the accuracy, with so many tries from a guess. */
crossing tuner_cross(tuner *t, const entry *e, double guess, case_range cases, int tries);

/* The error by which a scheme is chosen, from those on the cases for fitting and for choosing. The first may
 * flatter it, so they can only raise the second: that set may lack the rare cases that dominate the error. */
double tuner_choosing_error(const tuner *t, double fitting, double choosing);

/* Sets the contender's cost and steps. */
void tuner_judge(tuner *t, contender *c, double guess);

/* Says on standard error what is being done, and the best so far. */
void tuner_show(const tuner *t, const char *doing);

/* With the operators exchanged. Of the structure, only the processor is kept. */
void entry_exchange(entry *e);
bool entry_is_measurable(const entry *e);
