/* Which class to search next: a neighbour of the class of a scheme that has done well. */
#pragma once

#include "clients/tune/tuner.h"

typedef struct {
    json_t *request; /* the class, and any scheme of our own to start from; the caller frees it */
    long steps;      /* at which it would beat the best so far */
    int degree;      /* of the metric; 0 for a class that takes none */
} class_choice;

/* False if none is left. */
bool classes_next(class_choice *choice, tuner *t);

/* The steps that searches around this contender will aim at. */
long classes_typical_steps(const tuner *t, const contender *c);
