/* Giving a record its true order and more digits. For an archived entry, the slow part needs no transaction,
 * and the writer then stores the result. */
#pragma once

#include "core/exact/standing.h"
#include "sql/entries.h"

/* The best finds of each job are refined to this, which is ample for correctly rounded doubles. */
enum { DEFAULT_REFINED_DIGITS = 40 };

/* Refines a record in place, to at least `digits` and to no fewer than it has, and measures it again. `goal`
 * is that of the minimum, or NULL for the nearest exact scheme. A failure leaves the record as it was. */
bool record_refine(record *r, const class_goal *goal, int digits, fault *why);

/* One of a record's schemes, with the processor. */
candidate record_candidate(const record *r, int which);

/* That scheme's highest order under the record's structure. A generalized order holds or gives order 0. */
bool record_judge(verdict *v, const record *r, int which, fault *why);

/* Gives a record from a table its true order, which must be at least the one it states. A table too coarse
 * for double precision becomes the nearest exact scheme, and *refined is set. */
bool record_settle(record *r, bool *refined, fault *why);

/* Loads an entry, outside any transaction, and refines it unless it has the digits already. */
bool refinement_compute(record *r, archive *reader, int64_t id, int digits, fault *why);

/* The same to the default digits. A kernel that cannot be refined, such as a singular solution, still gets a
 * processor. False if there is nothing to store. */
bool refinement_of_leader(record *r, archive *reader, int64_t id);

/* Within a transaction: stores the record if it has more digits than the archive's, or the first processor.
 */
void refinement_store(archive *a, const record *r);

/* The same for a record from elsewhere that matches the entry. It is turned to the stored form, which the
 * entry's names refer to. */
void refinement_adopt(archive *a, int64_t id, record *r);
