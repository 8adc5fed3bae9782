/* An error table from the ends of whole runs, over many cases: those of a user's model, or of any equation
 * under another measure or horizon. */
#pragma once

#include "clients/program/model.h"
#include "lib/testbed/testbed.h"

typedef struct {
    model *model;
    budget budget; /* without limits; it holds any failure */
    testbed testbed;
    evaluator evaluator;
    structure known; /* of more than two operators */
    double unit;     /* the length of the model's interval; 1 if only the model knows it */
} modelled;

/* Starts the model, and finds the scale of its steps. It must not be moved. modelled_close is safe either
 * way, and on a zeroed one. */
bool modelled_open(modelled *m, chosen_equation *chosen, const json_t *options,
                   const testbed_settings *settings, fault *why);
void modelled_close(modelled *m);

/* As integrate_fixed, with the error pooled over all cases, and no local ones. That of a proposal is its rate
 * of rejection, and its cost is that of an accepted one. NULL if the run would be too long, or with a failure
 * in the budget. */
json_t *modelled_row(modelled *m, const entry *method, double h, const json_t *previous);
