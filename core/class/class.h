/* A search class: a pattern, ties among its coefficients, a number field, bounds, an order and an objective.
 */
#pragma once

#include "core/class/metric.h"
#include "core/scheme/entry.h"
#include "core/support/fault.h"

typedef enum { SYMMETRY_NONE, SYMMETRY_SYMMETRIC, SYMMETRY_PALINDROMIC } symmetry_kind;
typedef enum { OBJECTIVE_LEM, OBJECTIVE_COMMUTATOR } objective_kind;

extern const char *const symmetry_names[];
extern const char *const objective_names[];

#define DEFAULT_MAX_COEFFICIENT 5.0

/* What is minimized, and over which numbers. The objective is √(E_{p+1}² + W² E_{p+2}²), where E_q is the
 * norm of λ or of κ at degree q, and W is next_order_weight. Under a structure it is the least E_{p+1} among
 * all that the structure cannot tell apart. */
typedef struct {
    bool is_complex;
    double max_coefficient;
    double min_real_part; /* -INFINITY for no bound */
    objective_kind objective;
    double next_order_weight;
    structure structure;
    int gradients; /* how many kicks have one */
    metric metric; /* if there is one, it is the objective */
} class_goal;

static inline bool goal_has_metric(const class_goal *goal) {
    return goal->metric.key[0];
}

#define UNBOUNDED_GOAL ((class_goal){.max_coefficient = INFINITY, .min_real_part = -INFINITY})
#define DEFAULT_GOAL ((class_goal){.max_coefficient = DEFAULT_MAX_COEFFICIENT, .min_real_part = -INFINITY})

/* The shape as a user states it. Zero or NULL means "not given". */
typedef struct {
    int order, operators, stages, composition;
    const char *pattern;
    bool symmetry_given;
    symmetry_kind symmetry;
} class_shape;

typedef struct {
    int order, operators, flows;
    char pattern[MAX_FLOWS + 1];
    symmetry_kind symmetry;
    int composition; /* number of Strang steps, or 0. One step is the first 2·operators - 1 letters */
    /* Three or more operators, in sweeps such as ABC and CBA by turns, each with one weight. No request asks
     * for this, but such schemes form families within classes. */
    bool sweeps;
    bool gradient_at[MAX_FLOWS]; /* once the goal's gradients have been placed */
    bool is_processor;           /* it holds processors, whose coefficients add up to nothing in particular */
    class_goal goal;
} scheme_class;

/* How many flows one factor takes: a Strang step, a sweep or a flow. The middle one is the factor's weight.
 */
static inline int class_stride(const scheme_class *c) {
    if (c->composition)
        return 2 * c->operators - 2;
    return c->sweeps ? c->operators - 1 : 1;
}

/* Whether sweeps have fewer conditions (rows.h). A processor for two operators may begin with a flow that no
 * sweeps can stand for, unless the kernel is symmetric. */
static inline bool class_may_sweep(const scheme_class *c) {
    const structure *s = &c->goal.structure;
    return c->operators > 2 && !s->generalized.count && (!s->processed || c->symmetry == SYMMETRY_SYMMETRIC);
}

/* Fails, naming the option, on a contradictory, impossible or oversized class. */
bool class_init(scheme_class *c, const class_shape *shape, const class_goal *goal, fault *why);

/* The smallest class that holds a normalized scheme: its own pattern, with each symmetry and composition
 * that its coefficients show to within `tolerance`. The goal is the default one, without bounds. */
void class_of_scheme(scheme_class *c, const scheme *s, int order, double tolerance);

/* The same for an entry's worker, under its structure. */
void class_of_entry(scheme_class *c, const entry *e, double tolerance);

/* Two of the things that it finds. The first is the number of Strang steps, or 0. */
int view_composition(const flow_view *s, double tolerance);
symmetry_kind view_symmetry(const flow_view *s, double tolerance);

/* Goes through the placements of the goal's gradients that fit the symmetry, beginning from a class that has
 * none placed. False after the last. A class without gradients has one placement. */
bool class_first_placement(scheme_class *c);
bool class_next_placement(scheme_class *c);

/* Whether only the adjoint of the scheme fits the pattern. */
bool class_wants_adjoint(const char *class_pattern, const scheme *s);
