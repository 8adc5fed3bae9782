/* The candidates that a tuning begins with. */
#pragma once

#include "core/tune/tuner.h"
#include "lib/record/record.h"

/* The catalogue and the published schemes, both ways round where that keeps their order. For more than two
 * operators they are blocks. */
void entrants_add_shipped(tuner *t);

/* A list of schemes, as tuning_task has it. `exchanged` says whether the tuner has the model's operators the
 * other way round. A published scheme among them is left out: it takes part under its own name, and is never
 * fitted. */
void entrants_add_earlier(tuner *t, const json_t *schemes, bool exchanged);

/* A scheme of more than two operators that the tuner allows gets all that is known of them, so that its flows
 * merge as the others' do. */
void entrants_adopt_relations(entry *e, const tuner *t);

/* The classical schemes that every result is compared with. */
enum { CLASSIC_COUNT = 4 };

/* Makes candidates for the comparison. They run as they stand, in the model's own operators. One of two
 * operators sweeps through more in the order of their letters. */
void entrants_classic(candidate *c, int which, bool exchanged, const tuner *t);
void entrants_rival(candidate *c, const record *r, bool exchanged, const tuner *t);

/* What the field calls a classic. */
const char *classic_title(const char *name);

/* The item of the catalogue or of the published schemes that a candidate comes from; or NULL. */
const json_t *entrant_item(const candidate *c);

/* False for a pair, and for JSON that is no scheme. */
bool entrants_read(entry *e, const json_t *item);

/* Whether it is one of the published schemes, in any of its forms. */
bool entrants_is_published(const entry *e);
