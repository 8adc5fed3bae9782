/* The options of a tuning, beside the class options. */
#pragma once

#include "core/tune/comparison.h"
#include "lib/options/options.h"

#define DEFAULT_TUNING_ACCURACY 1e-6

/* Those of GROUP_TUNE. */
extern const option tuning_options[];

/* Checks the options as a whole, and adds the default budget and symmetry. */
bool tuning_options_complete(json_t *options, fault *why);

/* The request for the class that the options name, on an equation that is or is not an RKN problem. */
json_t *tuning_named_class(const json_t *options, bool rkn);

/* All that follows from complete options and that structure. */
bool tuning_read_settings(tuner_settings *settings, const json_t *options, bool rkn, fault *why);
