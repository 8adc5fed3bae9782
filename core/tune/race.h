/* The race among the schemes that come with splitopt, by successive halving (Karnin, Koren and Somekh, ICML
 * 2013): many are run at one cost on few cases, the better ones on more, and the best are judged.
 *
 * Two guesses save runs: a scheme's place on other equations, and the cost that is projected from one error.
 * Both rank like schemes well, and unlike ones badly. A place says nothing of how this equation takes
 * backward or complex flows, or of what its gradients cost. And a projection flatters long schemes where the
 * error hardly falls with the steps.
 *
 * So the race has one rule: *guesses rank schemes within a family, and only runs rank the families.* A family
 * is the schemes of about one length that ask the same of the equation: forward flows only, backward ones,
 * complex ones, gradients, or a processor. Each family has a runner in the first heats, further places go to
 * the families that have run well, and each family's leader meets the winner at the winner's cost. */
#pragma once

#include "core/tune/tuner.h"

/* A first answer, on the first case alone. Afterwards tuner_best has it, unless no scheme reached the
 * accuracy. */
void race_open(tuner *t);

/* The rest, with about so many runs. It needs the first answer, and the sets of cases. */
void race_run(tuner *t, double runs);
