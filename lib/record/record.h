/* An entry with its text and its facts, and its JSON form. */
#pragma once

#include "core/class/class.h"
#include "core/conditions/claim.h"
#include "core/scheme/lem.h"
#include "lib/record/coefficients.h"

typedef struct {
    entry entry;
    table tables[ENTRY_TABLES]; /* normalized */
    double tolerance;           /* that its file states for the conditions, or 0 */
    /* The measures; from an archive also id, name, hits and provenance. Under a structure, "order" is the
     * general one, which all measures belong to that are not called effective. */
    json_t *facts;
} record;

/* Each makes a record with no facts yet. record_of_tables takes over the tables, and gives no structure. */
void record_of_entry(record *r, const entry *e);
void record_of_tables(record *r, entry_kind kind, int order, const table *tables);

/* Takes over the tables. */
void record_replace_tables(record *r, const table *tables);

/* Safe on a zeroed record. */
void record_clear(record *r);

/* What measuring can use again for the next record of a class. It begins zeroed. */
typedef struct {
    gauge general[2];
    claim_gauge effective;
} record_gauge;

void record_gauge_clear(record_gauge *g);

/* Computes the facts that follow from the coefficients. The gauge may be NULL. */
void record_measure(record *r, record_gauge *g);

/* The same without effective_lem and processed_lem. */
void record_measure_lists(record *r, record_gauge *g);

void measures_add_fields(json_t *facts, const measures *m);

/* The effective LEM or commutator norm, whatever processor the record has. */
double record_effective_error(const record *r, claim_gauge *g, objective_kind objective);

static inline bool record_lacks_processor(const record *r) {
    return r->entry.structure.processed && !r->entry.processor.flows;
}

/* Gives a kernel that lacks one a processor, in double precision. */
bool record_add_processor(record *r, fault *why);

/* Turns the schemes into their adjoints, or their conjugates. */
void record_transform(record *r, bool reversed, bool conjugated);

/* How far its coefficients may be from exact ones. */
double record_slack(const record *r);

/* The identity of the smallest class that holds a measured record. */
json_t *record_own_class(const record *r);

/* The public form. `digits` is as for table_add_columns. */
json_t *record_json(const record *r, int digits);

/* Reads the public form of a scheme or a pair. A scheme's order is 0 if the JSON states none. */
bool record_from_json(record *r, const json_t *value, fault *why);

/* An order as the JSON states it under the key, or 0. */
bool order_from_json(int *order, const json_t *object, const char *key, fault *why);
