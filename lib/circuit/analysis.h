/* What the commutators say of one scheme on a Pauli sum, with no state vector. */
#pragma once

#include "core/pauli/defect.h"
#include "core/pauli/sampled.h"
#include "core/scheme/entry.h"
#include "lib/base/json.h"

/* All flows of one step, between its processor and the inverse. A step of two operators sweeps through more
 * groups. */
typedef struct {
    group_flow *flows;
    int count;
} step_flows;

step_flows step_flows_of(const entry *method, int groups);
void step_flows_clear(step_flows *s);

/* Forms the commutators up to the scheme's leading error, if they fit in so many bytes. For a bound, it also
 * takes what other degrees are cheap, since each tightens that. */
bool analysis_expand(step_defect *defect, const pauli_sum *sum, const entry *method, double most_bytes,
                     bool is_for_bound, fault *why);

/* The fields steps_bound and bound_degree, for an error in the operator norm. They are null if there is no
 * bound. */
void analysis_add_bound(json_t *object, const step_defect *defect, double t_end, double accuracy);

/* The samples of each degree, which are drawn when they are first needed. */
typedef struct {
    const pauli_sum *sum;
    term_samples samples[MAX_WALK_DEGREE + 1];
    arena memory;
} sampler;

/* A sampled defect has no bound. It has the two-norms of the leading term and of the next one that the
 * scheme's symmetry leaves, as far as samples reach. The scheme is real, and its order is below
 * MAX_WALK_DEGREE. */
step_defect sampler_defect(sampler *s, const entry *method, const int *order);
/* Draws those of all degrees, after which several threads may use the sampler. */
void sampler_draw_all(sampler *s);

void sampler_clear(sampler *s);
