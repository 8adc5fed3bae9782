/* An equation that splitopt runs itself. It gives the exact flows of its operators, over real or complex
 * times. */
#pragma once

#include <stdbool.h>

#include "core/scheme/adaptive.h"
#include "core/scheme/run.h"
#include "core/support/fault.h"
#include "core/support/numbers.h"
#include "core/support/pcg.h"

typedef struct equation equation;

typedef struct {
    int least_operators, most_operators;
    bool real_times_only;  /* the flows are not analytic, or blow up, at complex times */
    bool diffusive;        /* a negative real part runs diffusion backwards */
    double h, t_end;       /* the defaults */
    double reference_step; /* at which extrapolated Strang steps are exact to rounding */
    void (*open)(equation *e);
    void (*close)(equation *e);
    void (*flow)(equation *e, int op, double complex t, double complex *u);
    void (*gradient)(equation *e, double complex t, double complex *u); /* of [B,[A,B]], if it is RKN */
    void (*advance)(equation *e, double t, double complex *u); /* the whole equation, if it has that flow */
    /* The solution at time t. If `closed_form` is false, only t = 0 is asked for. */
    void (*solution)(equation *e, double t, double complex *u);
    bool closed_form;
    /* Another start of the same kind, and perhaps other operators. */
    void (*draw)(equation *e, pcg *random, double complex *u);
    /* What the whole equation conserves, and its flows do not; or NULL. */
    double (*energy)(equation *e, const double complex *u);
    bool draws_from_target; /* the cases have the density exp(-energy) */
    bool has_kick;          /* B is one, even if there is no gradient */
    /* Of an equation from files. Its `flow` takes one of so many parts, whatever operators a scheme has. If
     * they are driven, the operator after them is the clock. */
    int part_count;
    bool is_driven;
    /* Writes the answer of a run, and returns its length, which is at most twice the size. If it is NULL, the
     * answer is the state. */
    int (*answer)(equation *e, double *numbers, const double complex *u);
    int cases;  /* 0 if it can draw any number */
    int copies; /* so many open equations may run side by side on threads; 0 if they need a process each */
    void *content;
} equation_type;

struct equation {
    const equation_type *type;
    int operators;
    int size;      /* of the state; set by open */
    double weight; /* the norm is √(weight Σ|u|²); set by open */
    void *data;
    double complex now; /* the time at which a driven flow is frozen */
    int case_number;    /* of the latest draw */
    fault failure;      /* of a flow that is beyond a limit; the states then mean nothing */
};

void equation_open(equation *e, const equation_type *type, int operators);
void equation_close(equation *e);

/* A scheme has an operator for each part, or else two. */
static inline bool equation_takes(const equation_type *type, int operators) {
    return operators == type->least_operators || operators == type->most_operators;
}

/* Where a run stands, apart from its state. It begins zeroed. */
typedef struct {
    double complex clock;
    /* Within a step of sweeps: how far A is ahead of B, and whose flow made that so, counted from 1. */
    double complex lead;
    int last_operator;
} run_position;

/* A flow of a scheme's operator. If there are two for more parts, one of A is a sweep forwards through the
 * parts, and one of B a sweep backwards, with the weights of core/scheme/assembling.h. */
void equation_flow(equation *e, run_position *at, int op, double complex t, double complex *u);

/* A state, zeroed and aligned for any vector; equation_free releases it. */
double complex *equation_state(const equation *e);
void equation_free(double complex *u);
void equation_copy(double complex *to, const equation *e, const double complex *from);
double equation_distance(const equation *e, const double complex *u, const double complex *v);

/* Sets up one of the equation's family of cases, and gives its start. */
void equation_case(equation *e, int index, double complex *u);

/* What a model answers: the state or what stands for it, or with another measure the energy. `numbers` has
 * room for twice the size. Returns their count. */
int equation_answer(equation *e, double *numbers, const double complex *u, run_measure measure);

/* The `solution` of an equation that starts from its first case. */
void equation_first_case(equation *e, double t, double complex *u);

/* A complex normal number of this mean square, and a state of them whose norm is about 1. */
double complex draw_normal(pcg *random, double deviation);
void draw_state(double complex *u, int size, pcg *random);

/* Advances any state by the whole equation, to about rounding. It must not be driven. */
void equation_advance(equation *e, double t, double complex *u);

/* The solution at time t, in closed form if there is one. */
void equation_solution(equation *e, double t, double complex *u);

/* <u|H|u> for a flow that is exp(-iHt), from its slope at t = 0. `bound` is not far below |H|. */
typedef void linear_flow_function(equation *e, int op, double complex t, double complex *u);
double equation_expectation(equation *e, linear_flow_function *flow, int op, double bound,
                            const double complex *u);

/* The states of an adaptive run. */
typedef struct {
    equation *equation;
    double complex *states[ADAPTIVE_STATES];
    run_position positions[ADAPTIVE_STATES];
} equation_stepper;

/* The result refers to the stepper. */
adaptive_states equation_stepper_init(equation_stepper *s, equation *e);
void equation_stepper_clear(equation_stepper *s);
