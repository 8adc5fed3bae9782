/* The choice of an assembly for more than two operators, which takes the place of the race.
 *
 * There are millions: any inner operators, any orderings, any two blocks and any inner steps. A *family* is
 * all with the same inner operators. Each family gets a few likely ones. Its leader is then improved by
 * changing one thing at a time, and after each round half of the families drop out. The published side goes
 * first, with even inner steps of 1, 2 or 4, as an expert would take them. Each side then tries the other's
 * best layouts. */
#pragma once

#include "core/tune/tuner.h"

/* Adds a scheme to the stock of blocks, if it can be one. */
void arrangement_add_block(tuner *t, const entry *e, const char *name, provenance origin, double repute);

/* After the last block: adds some plain sweeps as candidates, for the first answer. */
void arrangement_open(tuner *t);

/* Adds and judges each side's best assemblies, with this share of what the budget has left. It needs the
 * first answer, and the sets of cases. */
void arrangement_run(tuner *t, double share);
