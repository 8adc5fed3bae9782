#include "lib/circuit/analysis.h"

#include <stdlib.h>

#include "lib/export/whole_run.h"

/* A graph of the first size takes a few hundredths of a second. One that falls short of the leading term
 * gives a weak bound at any size, and is not worth more than the second. */
static const double CHEAP_BYTES = 16 << 20, LOWER_DEGREE_BYTES = 128 << 20;

/* Each further degree brings the bound nearer to the leading term alone. */
enum { FURTHER_DEGREES = 4 };

/* The squares of the walks scatter by about three times their mean, so these give a norm to 3%. */
enum { WALKS = 3000 };

static void add_flow(void *data, part_flow flow) {
    step_flows *s = data;
    s->flows[s->count++] = (group_flow){.group = flow.part, .x = flow.x};
}

step_flows step_flows_of(const entry *method, int groups) {
    whole_run run;
    whole_run_init(&run, method, groups, 0);
    step_flows s = {.flows = must_have(calloc((size_t)run.count + 1, sizeof *s.flows))};
    whole_run_visit(&run, 1, add_flow, &s);
    whole_run_clear(&run);
    return s;
}

void step_flows_clear(step_flows *s) {
    free(s->flows);
    *s = (step_flows){0};
}

bool analysis_expand(step_defect *defect, const pauli_sum *sum, const entry *method, double most_bytes,
                     bool is_for_bound, fault *why) {
    const int leading = method->order + 1;
    step_flows step = step_flows_of(method, sum->groups);
    commutator_graph g;
    bool has_memory =
        commutator_graph_init(&g, sum) && commutator_graph_deepen(&g, leading, most_bytes, true);
    if (has_memory && is_for_bound) {
        const double bytes = fmin(g.degree < leading ? LOWER_DEGREE_BYTES : CHEAP_BYTES, most_bytes);
        has_memory = commutator_graph_deepen(&g, leading + FURTHER_DEGREES, bytes, false);
    }
    has_memory = has_memory && defect_expand(defect, &g, step.flows, step.count);
    commutator_graph_clear(&g);
    step_flows_clear(&step);
    return has_memory || OUT_OF_MEMORY(why);
}

void analysis_add_bound(json_t *object, const step_defect *defect, double t_end, double accuracy) {
    const double steps = defect_bound_steps(defect, t_end, accuracy);
    int degree = 0;
    if (isfinite(steps))
        defect_bound(&degree, defect, t_end, steps);
    json_object_set_new(object, "steps_bound", degree ? json_integer((json_int_t)steps) : json_null());
    json_object_set_new(object, "bound_degree", degree ? json_integer(degree) : json_null());
}

static const term_samples *samples_of(sampler *s, int degree) {
    if (!s->samples[degree].degree)
        must(term_samples_init(&s->samples[degree], s->sum, degree, WALKS, &s->memory));
    return &s->samples[degree];
}

void sampler_draw_all(sampler *s) {
    for (int degree = 2; degree <= MAX_WALK_DEGREE; degree++)
        samples_of(s, degree);
}

static double sampled_norm(sampler *s, const step_flows *step, int degree) {
    return term_samples_norm(samples_of(s, degree), step->flows, step->count);
}

step_defect sampler_defect(sampler *s, const entry *method, const int *order) {
    step_flows step = step_flows_of(method, s->sum->groups);
    for (int k = 0; order && k < step.count; k++)
        step.flows[k].group = order[step.flows[k].group];
    const bool is_symmetric = scheme_difference(&method->worker, &method->worker, true, false) < SAME_ENTRY;
    const int leading = method->order + 1;
    const int next = leading + (is_symmetric ? 2 : 1);
    step_defect defect = {.degree = next <= MAX_WALK_DEGREE ? next : leading};
    defect.terms[leading].two_norm = sampled_norm(s, &step, leading);
    if (defect.degree == next)
        defect.terms[next].two_norm = sampled_norm(s, &step, next);
    step_flows_clear(&step);
    return defect;
}

void sampler_clear(sampler *s) {
    arena_clear(&s->memory);
}
