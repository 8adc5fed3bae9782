/* The race among the pairs that come with splitopt, for adaptive steps.
 *
 * All are run on one case, and the best on the training and validation cases, which also fix their
 * tolerances. The test cases may then lower a tolerance, and never raise it. */
#pragma once

#include "lib/testbed/adapted.h"
#include "lib/tuning/tuning.h"

/* The tolerance itself, a half of it and a tenth. The accuracy must hold at all three. */
enum { TOLERANCE_POINTS = 3 };

typedef struct {
    double tolerance;
    adapted_outcome outcome;
} tolerance_point;

typedef struct {
    entry pair;         /* in the model's own operators */
    const json_t *item; /* of the catalogue or of the published schemes; NULL if the side has none */
    bool is_exchanged;
    double first_step; /* as a share of the model's interval */
    double tolerance;
    double estimate;                          /* of its cost; infinite before it has run */
    int round;                                /* the last in which it has run */
    tolerance_point tested[TOLERANCE_POINTS]; /* valid if is_reached */
    bool is_reached;
} racing_pair;

typedef struct {
    racing_pair champions[SIDES];
    int published_run, published_allowed;
} pair_race;

/* After the comparison of fixed steps, with what is left of the budget. */
void pair_race_run(pair_race *race, tuning *t);
