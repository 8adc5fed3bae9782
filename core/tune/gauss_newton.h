/* Levenberg-Marquardt steps on the true error, along a chart, with differences for derivatives. The error has
 * up to three parts, each at its own steps and on its own cases. descent.h and finishing.h decide what those
 * are. */
#pragma once

#include "core/tune/chart.h"
#include "core/tune/tuner.h"

/* A fit ends after so many iterations, or after so many in a row that gain too little. */
enum { MOST_ITERATIONS = 40, MOST_STALLS = 3 };

enum { MOST_PARTS = 3 };

typedef struct {
    int point; /* of the convergence */
    case_range cases;
    double share;    /* of the weight */
    int first, size; /* within a residual */
    double *weights; /* of its cases; or NULL */
} error_part;

typedef struct {
    double point[MAX_COORDINATES];
    double straight[MAX_COORDINATES]; /* the point along the directions, before it was restored */
    entry entry;
    assembly assembly;
    double error;
    double *residual;
} position;

typedef struct {
    const tuner *t; /* the view on which it fits */
    chart chart;
    double least_steps;
    /* The error at more steps counts as much as the first part's if it has fallen by this order. */
    double guarded_order;
    int residual_size;
    long steps;
    int part_count;
    error_part parts[MOST_PARTS];
    double radius;
    position here, best, moved;

    int count;          /* of the directions */
    double *directions; /* one after the other; so are their slopes, and the eigenvectors */
    double *slopes;
    entry *neighbours; /* one along each direction */
    double *normal_matrix, *eigenvectors;
    double eigenvalues[MAX_COORDINATES];
    arena memory;
} descent;

/* At the candidate's scheme, with no part yet. NULL if that is at no regular point, or when memory runs out.
 */
descent *gauss_newton_new(const tuner *t, const candidate *start);

/* Safe on NULL. */
void gauss_newton_free(descent *d);

/* `is_levelled` gives its cases weights, which the caller sets. */
void gauss_newton_add_part(descent *d, int point, case_range cases, double share, bool is_levelled);

/* After the last part. False when memory runs out. */
bool gauss_newton_prepare(descent *d);

/* Measures the present position anew, after the steps or the weights have changed. */
void gauss_newton_evaluate(descent *d);

/* Moves the present position, and returns whether its error has fallen. */
bool gauss_newton_iterate(descent *d);

/* The trust region is as at the beginning. */
void gauss_newton_widen(descent *d);
