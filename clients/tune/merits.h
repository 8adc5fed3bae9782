/* How the shipped schemes rank on the ensembles of tools/ensembles.c, from configs/merits.json. */
#pragma once

#include "base/json.h"

enum { UNPLACED = 1000 };

/* An object with "ensemble", "accuracy" and "ranking", a list of [name, cost] by rising cost: the one of this
 * ensemble whose accuracy is nearest. NULL if there is none. */
const json_t *merit_ranking(const char *ensemble, double accuracy);

/* A scheme's best place near this accuracy, over the ensembles that an equation may resemble; or UNPLACED. */
int merit_place(const char *name, double accuracy, bool rkn);
