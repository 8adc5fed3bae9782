/* Finding out what kind of model it is, from its flows alone: above all, whether it is an RKN problem.
 *
 * Let f(t) be a short flow of A between flows of B over t and -t. To first order in the short flow, f is a
 * polynomial in t whose terms are A, [B,A], [B,[B,A]], ... So its third difference vanishes just if B is a
 * kick, and its second is the gradient. What is left is of higher order, which shortening the flow tells
 * apart. */
#pragma once

#include "lib/testbed/testbed.h"

/* Whether either of two operators is a kick, unless the option rkn says so. If it is A, the testbed exchanges
 * the two from now on. */
bool probe_find_kick(testbed *t, const json_t *options);

/* Whether some operators, which commute with each other, are kicks to some others. It takes negative times of
 * all. */
bool probe_are_kicks(testbed *t, letter_set kicks, letter_set drifts);

/* Whether the model's G is the flow of [B,[A,B]]. */
bool probe_gradient_agrees(testbed *t);

/* Times a vectorized source, and sets the testbed's free_cases. This is for a budget of time alone: in one of
 * runs, no case is free. */
void probe_free_cases(testbed *t);
