/* The rows of a comparison as JSON, in the model's own operators. docs/tune.md lists the fields. */
#pragma once

#include "lib/tuning/tuning.h"

json_t *rows_json(const tuning *t, const comparison_row *row);

/* The fields that the result has from its winner's row. */
void rows_add_figures(json_t *object, const tuning *t, const measurement *m);

/* The way back. Its outcome is REACHED only if the row is whole. */
measurement rows_read(const json_t *row);

/* Whether the model gets a shipped scheme with A and B the other way round than its table has them. */
bool rows_runs_exchanged(const tuning *t, const candidate *c);
