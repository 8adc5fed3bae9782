/* How the shipped schemes rank on the ensembles of tools/ensembles, from configs/rankings.json. */
#pragma once

#include "lib/base/measure.h"

/* Each is an object with "ensemble", "rkn", "accuracy" and "ranking", a list of [name, cost] by rising cost.
 * One for an energy also has its "measure". */
const json_t *rankings_all(void);

/* The one of this ensemble whose accuracy is nearest; or NULL. */
const json_t *ranking_nearest(const char *ensemble, double accuracy);

static inline const char *ranking_name(const json_t *row) {
    return json_string_value(json_array_get(row, 0));
}

static inline double ranking_cost(const json_t *row) {
    return json_number_value(json_array_get(row, 1));
}

/* How far the ranking's accuracy is from this one. */
double ranking_decades_from(const json_t *ranking, double accuracy);

/* A scheme's cost over that of the first; NaN if it is not among the rows. */
double ranking_ratio(const json_t *ranking, const char *name);

/* The same for the last row. */
double ranking_last_ratio(const json_t *ranking);
