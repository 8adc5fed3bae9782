/* The second search of a processed job: flows for a kernel's processor. */
#pragma once

#include "core/scheme/entry.h"
#include "core/support/fault.h"

/* An accurate processor also removes what can be removed of the leading error, if the limits leave room. */
typedef enum { PROCESSOR_ACCURATE, PROCESSOR_SHORT } processor_aim;

/* Sets e->processor: few flows with small coefficients. A composition gets a composition where one will do.
 * The result depends on the kernel alone. `slack` is how far the kernel may be from a composition that it is
 * meant as. Fails with FAULT_NEGATIVE if nothing is found. */
bool processor_search(entry *e, processor_aim aim, double slack, fault *why);
