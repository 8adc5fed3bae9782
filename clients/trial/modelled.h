/* An error table from a user's model, which shows only the end of a whole run. */
#pragma once

#include "clients/testbed/testbed.h"

/* Starts the model, and finds the scale of its steps. testbed_clear is safe either way. */
bool modelled_open(testbed *bed, const source *s, const json_t *options, double accuracy, fault *why);

/* As integrate_fixed, with the relative error pooled over all cases, and no local ones. NULL if the run would
 * be too long, or with bed->failure. */
json_t *modelled_row(testbed *bed, const entry *method, double h, const json_t *previous);
