/* Giving an archived entry more digits. The slow part needs no transaction, and the writer then stores the
 * result. */
#pragma once

#include "lib/record/refine.h"
#include "sql/entries.h"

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
