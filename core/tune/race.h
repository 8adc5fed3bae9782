/* The race among the schemes that come with splitopt, by successive halving (Karnin, Koren and Somekh, ICML
 * 2013): many are run at one cost on few cases, the better ones on more, and the best are judged.
 *
 * A budget may have room for a few dozen of the several hundred schemes. The next to run is therefore the one
 * with the best chance to lead, by the forecast (Srinivas, Krause, Kakade and Seeger, ICML 2010). Our schemes
 * and the published ones teach the same forecast, but each side has its own share of every stage, and its own
 * cost to beat. */
#pragma once

#include "core/tune/tuner.h"

/* A first answer, on the first case alone. Afterwards tuner_leader has it, unless no scheme reached the
 * accuracy. No candidate may be added between this and the end of the race. */
void race_open(tuner *t);

/* Where there are brief runs, the rounds before the final may first be run on those, with this share of what
 * the budget has left. The real race then begins from what they have shown. */
void race_rehearse(tuner *t, double share);

/* The rest, with this share of what the budget has left. It needs the first answer, and the sets of cases. */
void race_run(tuner *t, double share);
