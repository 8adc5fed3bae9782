/* A scheme or pair as a regular root of a square system, solved in high precision.
 *
 * The system has the independent order conditions and the active bounds. Where these leave freedom, it adds
 * either the optimality conditions, or linear equations that keep the root level with the given table. */
#pragma once

#include "core/exact/ball.h"
#include "core/solver/polish.h"

typedef struct {
    program_set *programs;
    workspace w; /* factored at the root, in doubles */
    polish_info info;
    bool is_minimum;
    int size;       /* unknowns and equations: the problem's unknowns, then any multipliers */
    int given;      /* further inputs: the given numbers, then the table's own point */
    program system; /* → the equations, then re and im of each number */
    arb_ptr inputs;
    slong precision;
} root;

typedef struct {
    const entry *entry;
    const table *tables; /* the worker's and the partner's text, normalized */
    double slack;        /* how far the given numbers may be from exact ones */
    bool want_minimum;   /* if one lies within a hundred times the slack */
    class_goal goal;     /* of that minimum */
    bool of_processor;  /* the entry's worker is a processor, and its partner the kernel, which stays fixed */
    bool with_few_ties; /* keep only the ties for which the structure has a theorem */
    bool is_ill_conditioned; /* it is taken to be a regular root of a square class, whatever doubles make of
                                it */
} root_request;

/* The request for an entry's processor, whose kernel has the text `kernel_table`. `subject` and `tables` are
 * its storage. */
root_request root_request_of_processor(entry *subject, table tables[2], const entry *e,
                                       const table *processor, const table *kernel_table);

/* Works in the smallest class that holds the entry, so its symmetries hold exactly. Fails when no regular
 * solution lies near. root_clear is safe either way. */
bool root_find(root *r, const root_request *request, int digits, fault *why);
void root_clear(root *r);

/* The parts of the problem's numbers at the root. The caller clears the balls, two for each. */
arb_ptr root_numbers(const root *r);
