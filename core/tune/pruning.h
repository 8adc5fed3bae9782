/* A scheme with one flow fewer, as a start for a descent. Where each flow has its own coefficient, a fit
 * leaves some so short that they are not worth their price. */
#pragma once

#include "core/tune/evaluator.h"

/* Drops the flow that is shortest for what it costs, with its twin if the scheme is symmetric. The flows of
 * its operator on either side take over its time. False if none can go. */
bool pruning_drop_flow(entry *e, const evaluator *prices_from);
