/* One constrained minimization: a class, the worker of an embedded pair, both schemes of a Milne pair, or
 * the processor of a given kernel.
 *
 * Its parameters are the worker's with its gradients, then for a Milne pair the partner's and, unless it is
 * fixed, gamma. A *point* holds them as real unknowns: one number each, or re and im in turn for a complex
 * class. */
#pragma once

#include "core/conditions/equations.h"
#include "core/scheme/entry.h"

enum {
    MAX_UNKNOWNS = 160,   /* the solvers' cost grows with the cube of this */
    MAX_CONDITIONS = 400, /* counting real and imaginary parts */
};

typedef struct {
    entry_kind kind;
    scheme_class worker;
    scheme_class partner; /* Milne */
    scheme controller;    /* embedded: its first `shared` flows are the worker's too */
    int shared;
    double complex gamma; /* Milne, if fixed */
    bool gamma_fixed;
    scheme kernel_flows; /* if the worker's class holds processors */
    bool removing;       /* they must remove what they can of the leading error */
} problem_spec;

typedef struct {
    problem_spec spec;
    ties ties[2];
    int schemes; /* with free coefficients: 2 for a Milne pair, else 1 */
    int parameters, parts, unknowns;
    int conditions; /* of degree 2 and more, less those that a theorem makes redundant */
    bool tie_break; /* Milne: the leading error leaves freedom, so the coefficients' size enters the objective
                     */
    int flows;      /* of the free schemes, one after the other */
    double *map;    /* coefficient f = offset[f] + Σ map[f · parameters + j] × parameter j */
    double complex *offset;
    int bounded_count, *bounded; /* the flows that move, one of each tied set */
    arena memory;
} problem;

/* Fails on a problem past the limits. problem_clear is safe either way. */
bool problem_init(problem *p, const problem_spec *spec, fault *why);
void problem_clear(problem *p);

static inline const scheme_class *problem_class(const problem *p, int which) {
    return which ? &p->spec.partner : &p->spec.worker;
}

static inline bool problem_has_spare_parameters(const problem *p) {
    return p->parameters > p->conditions;
}

static inline double complex problem_parameter(const problem *p, const double *point, int j) {
    return p->parts == 2 ? make_complex(point[2 * j], point[2 * j + 1]) : point[j];
}

void problem_set_parameters(double *point, const problem *p, int first, const double complex *values,
                            int count);
double complex problem_flow(const problem *p, const double *point, int flow);

double complex problem_gradient(const problem *p, const double *point, int flow);

/* The units of scheme `which`, without the gradients'. Setting them restores the sums. */
void problem_get_units(double complex *units, const problem *p, int which, const double *point);
void problem_set_units(double *point, const problem *p, int which, const double complex *units);

/* Sets the gradients' parameters from g, which has a number for each flow. */
void problem_set_gradients(double *point, const problem *p, const double complex *g);

/* How many complex numbers are given: the shared flows of an embedded pair, or a kernel's numbers. */
static inline int problem_given(const problem *p) {
    return p->spec.worker.is_processor ? scheme_numbers(&p->spec.kernel_flows) : p->spec.shared;
}

/* The flows, and then a gradient for each if there are any. */
static inline int problem_numbers(const problem *p) {
    return p->flows * (p->ties[0].gradients ? 2 : 1);
}

/* The entry at a point, normalized but not yet canonical. */
void problem_entry(entry *e, const problem *p, const double *point);

/* The point nearest to an entry whose schemes have exactly the problem's patterns. */
void problem_point(double *point, const problem *p, const entry *e);

typedef struct {
    equations rows;
    tape_real unknowns[MAX_UNKNOWNS];
    tape_complex flows[2 * MAX_FLOWS]; /* the problem's numbers */
} problem_tape;

/* Records the problem. The tape's first inputs become the unknowns. With `given_as_inputs`, the given numbers
 * follow as inputs (re and im each), so that they can have higher precision. A processor's errors are its
 * coefficients. */
bool problem_emit(problem_tape *out, tape *t, const problem *p, error_rows errors, bool given_as_inputs,
                  arena *memory);
