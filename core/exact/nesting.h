/* The proof of a nesting (core/scheme/assembling.h), from its coefficients alone.
 *
 * Some operators are *inner* ones if, between any two flows of the others, each of them advances by the same
 * time. Such a stretch, over that time, is a scheme for the inner operators. With one flow for each stretch,
 * the rest is a scheme for their sum and the others. Where exact schemes of the order lie near all these,
 * their nesting has that order too, and lies near the table. Each part may be a nesting again. */
#pragma once

#include "core/exact/certify.h"

/* Fills in all but the bounds of the LEM. False if the table is no nesting of schemes that can be proved. */
bool nesting_certify(certificate *proof, const entry *e, const table *t);
