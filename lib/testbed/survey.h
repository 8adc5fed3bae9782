/* Finding out how more than two operators stand to each other, from their flows alone: which commute, which
 * are kicks, and which are small. */
#pragma once

#include "lib/testbed/testbed.h"

/* An operator is small if its largest commutator is below this share of the largest of all. */
#define SMALL_OPERATOR 0.1

typedef struct {
    structure known;             /* only its relations are set */
    double sizes[MAX_OPERATORS]; /* of each operator's largest commutator, over the largest of all */
} operator_survey;

/* The options rkn and vanishing are taken at their word, unless two operators clearly do not commute. It sets
 * the testbed's kicks, and leaves any failure in the budget. */
operator_survey survey_operators(testbed *t, const json_t *options);
