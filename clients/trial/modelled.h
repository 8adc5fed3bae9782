/* An error table from a user's model, which shows only the end of a whole run. */
#pragma once

#include "clients/program/model.h"
#include "lib/testbed/testbed.h"

typedef struct {
    model *model;
    budget budget; /* without limits; it holds any failure */
    testbed testbed;
    evaluator evaluator;
} modelled;

/* Starts the model, and finds the scale of its steps. It must not be moved. modelled_close is safe either
 * way, and on a zeroed one. */
bool modelled_open(modelled *m, chosen_equation *chosen, const json_t *options, double accuracy,
                   const prices *price, fault *why);
void modelled_close(modelled *m);

/* As integrate_fixed, with the relative error pooled over all cases, and no local ones. NULL if the run would
 * be too long, or with a failure in the budget. */
json_t *modelled_row(modelled *m, const entry *method, double h, const json_t *previous);
