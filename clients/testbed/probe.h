/* Finding out whether a model is an RKN problem, from its flows alone.
 *
 * Let f(t) be a short flow of A between flows of B over t and -t. To first order in the short flow, f is a
 * polynomial in t whose terms are A, [B,A], [B,[B,A]], ... So its third difference vanishes just if B is a
 * kick, and its second is the gradient. What is left is of higher order, which shortening the flow tells
 * apart. */
#pragma once

#include "clients/testbed/testbed.h"

/* Whether the scheme's operator `op` is a kick. */
bool probe_is_kick(testbed *t, int op);

/* Whether the model's G is the flow of [B,[A,B]]. */
bool probe_gradient_agrees(testbed *t);
