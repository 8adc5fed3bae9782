/* Proposals of Hamiltonian Monte Carlo, which cost their price over their rate of acceptance.
 *
 * A reversible run that preserves volume takes a state to one whose energy is higher by ΔH, and that one back
 * to the first. The target draws the two in the ratio 1 to exp(-ΔH), so of their proposals together the share
 * tanh(|ΔH|/2) is rejected. Its mean over the cases is the rate of rejection. The residual of a case is
 * tanh(ΔH/2), which is smooth, and stays bounded where a run blows up. */
#pragma once

#include "core/tune/judging.h"

/* The race compares schemes at this RMS of the residual. If it falls with the order p, the best rate of
 * rejection is about 1/(p + 1), and good schemes show orders from 3 to 5. */
#define PROPOSAL_ACCURACY 0.27

/* Infinite if nothing is accepted, and NaN if the error is. */
double proposals_cost(const tuner *t, const entry *e, long steps, pooled_error error);

/* The next fewer steps that make a difference; 0 after 1. */
long proposals_fewer_steps(long steps);

/* Climbs from a guess to the steps at which the cost is least. */
crossing proposals_find_steps(const tuner *t, const yardstick *y, const entry *e, double guess);
