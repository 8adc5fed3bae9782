/* Giving a record its true order and more digits. */
#pragma once

#include "core/exact/standing.h"
#include "lib/record/record.h"

/* The best finds of each job are refined to this, which is ample for correctly rounded doubles. */
enum { DEFAULT_REFINED_DIGITS = 40 };

/* Refines a record in place, to at least `digits` and to no fewer than it has, and measures it again. `goal`
 * is that of the minimum, or NULL for the nearest exact scheme. A failure leaves the record as it was. */
bool record_refine(record *r, const class_goal *goal, int digits, fault *why);

/* One of a record's schemes, with the processor. */
judged_table record_judged_table(const record *r, int which);

/* That scheme's highest order under the record's structure. A generalized order holds or gives order 0. */
bool record_judge(verdict *v, const record *r, int which, fault *why);

/* Gives a record from a table its true order, which must be at least the one it states. A table too coarse
 * for double precision becomes the nearest exact scheme, and *refined is set. */
bool record_settle(record *r, bool *refined, fault *why);
