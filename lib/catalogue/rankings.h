/* How the shipped schemes rank on the ensembles of tools/ensembles, from configs/rankings.json. */
#pragma once

#include "lib/base/json.h"

/* Beyond any place in a ranking. */
enum { UNPLACED = 1000 };

/* An object with "ensemble", "accuracy" and "ranking", a list of [name, cost] by rising cost: the one of this
 * ensemble whose accuracy is nearest. NULL if there is none. */
const json_t *ranking_nearest(const char *ensemble, double accuracy);

static inline const char *ranking_name(const json_t *row) {
    return json_string_value(json_array_get(row, 0));
}

static inline double ranking_cost(const json_t *row) {
    return json_number_value(json_array_get(row, 1));
}

/* A scheme's best place near this accuracy, over the ensembles that an equation may resemble; or UNPLACED. */
int ranking_best_place(const char *name, double accuracy, bool rkn);
