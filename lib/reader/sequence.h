/* A listing's numbers in the order in which they act, mirrored if they are only half. */
#pragma once

#include "lib/reader/value.h"

typedef enum { FORM_LISTS, FORM_FLAT, FORM_WEIGHTS, FORM_SWEEPS } listing_form;

typedef struct {
    int op; /* 0 for all weights and sweeps */
    const value *x, *gradient;
    const char *key; /* of its list; NULL if the list does not give it */
    int index;
    int flow; /* that it comes to stand in, or begins in */
} factor;

typedef struct {
    value_pool pool;
    listing_form form;
    int operators;
    char step[2 * MAX_COLUMNS]; /* the operators in a Strang step */
    bool b_first;
    factor *factors;
    int count;
    int computed;    /* how many at the centre make the sums 1 */
    bool is_forward; /* the list has only the forward sweeps */
    bool is_doubled; /* the last of the half stands twice at the centre */
} sequence;

/* sequence_clear is safe either way. */
bool sequence_init(sequence *s, const json_t *listing, const json_t *options, fault *why);
void sequence_clear(sequence *s);
