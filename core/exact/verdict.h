/* The general order of a table, judged by the digits that it gives (fit.h). */
#pragma once

#include "core/scheme/table.h"
#include "core/support/fault.h"
#include "core/words/lyndon.h"

typedef struct {
    int order;  /* 0 if the coefficients of an operator do not add up to 1 */
    int digits; /* decimal places to which an exact scheme of that order agrees, at most the digits given */
    bool exact; /* the table itself satisfies the conditions */
    word failing_word; /* the first one of degree order + 1; 0 at the highest order */
    double complex failing_lambda;
    int apparent_order, apparent_digits; /* a higher order that holds to fewer digits; else as above */
} verdict;

/* Fewer digits than this do not make an order apparent. */
enum { APPARENT_DIGITS = 6 };

/* A table of fractions and short decimals is tested to so many digits. */
enum { EXACT_TEST_DIGITS = 60 };

/* Leaves any gradients aside, and looks no further than order `highest`. */
bool verdict_of_table(verdict *v, const table *t, int highest, fault *why);

/* The same for any number of flows, with no gradients. */
bool verdict_of_long_table(verdict *v, const flow_view *flows, const part_list *parts, int highest,
                           fault *why);
