/* A scheme that carries a tuning: all that it takes to get the promised error.
 *
 * tune's result has the winner as its "best". A scheme's JSON, and a record's facts, have it the other way
 * round: the rest of the result is their "tuning". A scheme that only knows which operator was the kick has
 * "kick". */
#pragma once

#include "lib/record/record.h"

/* The "best" of a result, with the rest as its "tuning" if the result is a tuning's. NULL if there is none.
 */
json_t *tuned_scheme_json(const json_t *result);

/* Checks the "tuning" and the "kick" of a scheme's JSON, if it has them, and puts them among the facts. */
bool tuned_attach(record *r, const json_t *json, fault *why);

/* NULL if it has none. */
static inline const json_t *record_tuning(const record *r) {
    return json_object_get(r->facts, "tuning");
}

/* 'A' or 'B'; or 0 if nothing says which operator is the kick. */
char record_kick(const record *r);

enum { MAX_TUNED_PARTS = 200000 };

/* How many parts the equation of a tuning has. A scheme of two operators sweeps through more, and any other
 * has a letter for each, and for the clock. */
int record_tuned_parts(const record *r);

/* The operator that advances the time in its tuning; or -1. */
int record_clock(const record *r);
