/* The second search of a processed job: flows for a kernel's processor. */
#pragma once

#include "core/scheme/entry.h"
#include "core/support/fault.h"

/* Sets e->processor: few flows with small coefficients, which also remove what can be removed of the leading
 * error, if the limits leave room for that. A composition gets a composition where one will do. The result
 * depends on the kernel alone. `slack` is how far the kernel may be from a composition that it is meant as.
 * Fails with FAULT_NEGATIVE if nothing is found. */
bool processor_search(entry *e, double slack, fault *why);
