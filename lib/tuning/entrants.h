/* The candidates that a tuning begins with. */
#pragma once

#include "core/tune/tuner.h"
#include "lib/base/json.h"

/* The catalogue and the published schemes, both ways round where that keeps their order. */
void entrants_add_shipped(tuner *t);

/* A list of schemes, as tuning_task has it. `exchanged` says whether the tuner has the model's operators the
 * other way round. A published scheme among them is left out: it takes part under its own name, and is never
 * fitted. */
void entrants_add_earlier(tuner *t, const json_t *schemes, bool exchanged);

/* The item of the catalogue or of the published schemes that a candidate comes from; or NULL. */
const json_t *entrant_item(const candidate *c);
