/* What a trial has been asked to run. */
#pragma once

#include "clients/trial/modelled.h"
#include "lib/record/record.h"

enum { MAX_METHODS = 50 };

typedef struct {
    json_t *options;
    chosen_equation equation;
    modelled *model; /* NULL unless it runs as one */
    testbed_settings measured;
    const equation_type *type;
    double h, t_end;
    bool ranking;
    record methods[MAX_METHODS];
    int count;
} trial;
