/* Schemes of many operators from schemes of few.
 *
 * - *Sweeps*: a scheme of two operators is a product of the steps AB and BA with certain weights. It keeps
 * its order if those become a sweep through any number of operators and the sweep back (McLachlan, SIAM J.
 * Sci. Comput. 16, 1995).
 * - *Nesting*: each flow of one operator, which is a sum of others, becomes some steps of a scheme for those.
 *   The result has the lower of the two orders (Sexton and Weingarten, Nucl. Phys. B 380, 1992).
 *
 * An *ordering* is a text with one letter for each operator that takes part. */
#pragma once

#include "core/scheme/entry.h"

/* Lays a scheme over the ordering, in a scheme of so many operators. One of two operators is swept, so that
 * its A is the first letter and its B the last. Any other has an operator for each letter. It has no
 * gradients. False if the result is too long. */
bool scheme_lay_out(scheme *laid, const flow_view *s, const char *ordering, int operators);

/* A, B, C, ... */
const char *plain_ordering(int operators);

/* Strang's scheme in that ordering. */
entry entry_strang(int operators);

/* Replaces flow k of one operator by steps[k] steps of the inner scheme. False if the result is too long. */
bool scheme_nest(scheme *nested, const scheme *outer, int op, const scheme *inner, const uint8_t *steps);
