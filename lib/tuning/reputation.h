/* What the rankings on other equations say of a scheme, before it has been run on this one. */
#pragma once

#include "core/tune/tuner.h"
#include "lib/base/json.h"

/* Of an item of the catalogue or of the published schemes. */
reputation reputation_of_item(const json_t *item, run_measure measure, double accuracy, bool rkn);

/* The rankings were made with the operators the right way round. */
reputation reputation_when_exchanged(reputation known, bool rkn);

/* For a model on which backward flows blow up: the candidates that have them go to the back. */
void reputation_shun_backward_flows(tuner *t);
