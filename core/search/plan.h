/* What a search is asked for, and the problems that it solves to get there. */
#pragma once

#include "core/homotopy/homotopy.h"
#include "core/solver/program_set.h"

typedef enum { METHOD_AUTO, METHOD_SLSQP, METHOD_HOMOTOPY } search_method;

extern const char *const method_names[];

/* The rules of the method (strategy.h), which its benchmark leaves out in turn. */
typedef enum {
    NO_RULE,
    RULE_STEERED,
    RULE_MOVED,
    RULE_SHAKEN,
    RULE_GROWN,
    RULE_PAIRS,
    RULE_NICHES,
    RULE_HEAD_START,
    RULE_HELPERS,
    RULE_PROMISE,
    RULE_WHITENING,
} search_rule;

typedef struct {
    entry_kind kind;    /* not ENTRY_ADJOINT, which takes no search */
    scheme_class class; /* for an embedded pair, only the worker's order and the goal count */
    scheme given;       /* an embedded pair's controller, or a scheme to start from; else without flows */
    int extra;          /* embedded: the worker's own flows, or 0 for each sensible number */
    bool gamma_given;
    double complex gamma;
    search_method method;
    search_rule without;
    simd_kind simd;
    uint64_t seed;
    int shard, shards; /* the search's start i is start i · shards + shard of the seed */
} search_spec;

/* A Milne pair estimates the error by dividing by 1 - γ, and γ = 0 is a partner of higher order. */
#define MIN_GAMMA_GAP 0.5
#define MIN_GAMMA 0.01

/* Of a pass. Each root of it takes room in the search's saved state. */
#define MAX_PATHS 5e6

enum { MAX_HELPERS = 32 };

/* The *targets* come first: the class with each placement of its gradients, or each way to build the pair. A
 * *helper* is a smaller class whose good schemes are not reported, but grown into starts for its parents. */
typedef struct {
    program_set *programs;
    unsigned parents; /* a bit for each variant that this one helps; none for a target */
    int extra;
    bool is_oversized;  /* its leading error can likely vanish */
    homotopy *homotopy; /* for that method */
    int64_t first_path;
} variant;

typedef struct {
    search_spec spec;
    int targets, count;
    variant *variants;
    int64_t paths; /* in one pass of a homotopy, over all targets and shards */
    int stride;    /* the most unknowns of any variant */
    arena memory;
} search_plan;

bool plan_check_pair(const class_goal *goal, fault *why);

/* A find's objective as a user knows it. The solver's is scaled to an ordinary size. */
double plan_objective(const search_plan *plan, double objective);

/* Cheap: compiles nothing, and copies any metric. plan_clear is safe even after a failure. */
bool plan_init(search_plan *plan, const search_spec *spec, fault *why);
void plan_clear(search_plan *plan);

static inline const problem *plan_problem(const search_plan *plan, int v) {
    return &plan->variants[v].programs->problem;
}

static inline bool plan_keeps(const search_plan *plan, search_rule rule) {
    return rule == NO_RULE || rule != plan->spec.without;
}

static inline bool plan_helps(const search_plan *plan, int helper, int v) {
    return v < MAX_HELPERS && plan->variants[helper].parents >> v & 1;
}
