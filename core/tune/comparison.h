/* The end of a tuning: the table of the winner and its rivals on the test cases.
 *
 * However the budget ends, the table keeps two promises. No row that the bounds allow is cheaper than the
 * winner, and no such row of a published scheme is cheaper than the one that stands for the published side.
 */
#pragma once

#include "core/tune/measurement.h"

enum { MAX_RIVALS = 16, MAX_CLASSICS = 4 };

typedef enum {
    ROLE_OURS = OUR_SIDE,
    ROLE_PUBLISHED = PUBLISHED_SIDE,
    ROLE_AGAINST, /* the user has named it */
    ROLE_CLASSIC, /* it is expected far behind, so it gets fewer cases and may be extrapolated */
} row_role;

typedef struct {
    const candidate *candidate; /* NULL for a side that has none */
    measurement measured;
    row_role role;
    bool is_in_full; /* a classic has been measured as the champions are */
} comparison_row;

typedef struct {
    comparison_row rows[SIDES + MAX_RIVALS + MAX_CLASSICS]; /* the sides' champions come first */
    /* What an earlier tuning measured of the tuner's incumbents, on a model that is shown to be the same. */
    measurement earlier[SIDES];
    int count;
    int winner; /* -1 if no row has a cost */
} comparison;

void comparison_init(comparison *c);

/* The candidate must last as long as the comparison, and need not be in the tuner's list. */
void comparison_add(comparison *c, const candidate *rival, row_role role);

/* About what the whole comparison takes, with the playoffs. */
workload comparison_workload(const tuner *t);

/* The champions are measured whatever the clock says. What follows them may overrun the time only a little.
 * After a failure nothing is run, and the rows have what is known. */
void comparison_run(comparison *c, tuner *t);
