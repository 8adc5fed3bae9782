#include "core/tune/tuner.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ACTIVITY_SIZE = 400 };

/* The mean length of runs that are spread, over that of the shortest. */
static const double MEAN_SPREAD = 1.5;

void tuner_init(tuner *t, const tuner_settings *settings, const tuner_hooks *hooks, const evaluator *e,
                budget *b) {
    *t = (tuner){.settings = *settings, .hooks = *hooks, .evaluator = e, .budget = b};
    t->cache = run_cache_new(e, b);
    if (!t->cache)
        budget_fail_for_memory(b);
}

void tuner_clear(tuner *t) {
    for (int k = 0; k < t->count; k++)
        free(t->candidates[k]);
    free(t->candidates);
    free(t->standings);
    free(t->searched);
    free(t->stock);
    run_cache_free(t->cache);
    forecast_free(t->forecast);
    regression_free(t->regression);
    *t = (tuner){0};
}

static bool grow_list(candidate ***list, int count) {
    candidate **longer = realloc(*list, sizeof(candidate *) * count);
    if (longer)
        *list = longer;
    return longer != NULL;
}

candidate *tuner_add(tuner *t, const entry *e, provenance origin) {
    entry own = *e;
    if (t->evaluator->measure == MEASURE_ACCEPTANCE)
        run_close_with_adjoint(&own);
    if (!tuner_allows(t, &own))
        return NULL;
    const bool has_room = grow_list(&t->candidates, t->count + 1) && grow_list(&t->standings, t->count + 1);
    candidate *c = has_room ? malloc(sizeof *c) : NULL;
    if (!c) {
        budget_fail_for_memory(t->budget);
        return NULL;
    }
    *c = (candidate){.entry = own,
                     .origin = origin,
                     .first_cost = evaluator_cost(t->evaluator, &own, 1),
                     .step_cost = evaluator_step_cost(t->evaluator, &own),
                     .estimate = INFINITY,
                     .cost = INFINITY};
    t->candidates[t->count++] = c;
    return c;
}

candidate *tuner_add_assembly(tuner *t, const assembly *a, provenance origin) {
    entry e;
    candidate *c = assembly_entry(&e, a, &t->settings.known) ? tuner_add(t, &e, origin) : NULL;
    if (c) {
        c->assembly = *a;
        c->name = a->blocks[OUTER_BLOCK].name;
    }
    return c;
}

static bool is_own_kernel(const tuner *t, const candidate *c, const entry *e) {
    return candidate_is_own(t, c) &&
           scheme_difference(&c->entry.worker, &e->worker, false, false) < SAME_ENTRY;
}

bool tuner_knows_kernel(const tuner *t, const entry *e) {
    for (int k = 0; k < t->count; k++)
        if (is_own_kernel(t, t->candidates[k], e))
            return true;
    return false;
}

void tuner_add_if_new(tuner *t, const entry *e, provenance origin) {
    for (int k = 0; k < t->count; k++) {
        const candidate *c = t->candidates[k];
        if (is_own_kernel(t, c, e) && c->entry.processor.flows == e->processor.flows)
            return;
    }
    tuner_add(t, e, origin);
}

static bool is_within_bounds(const tuner_settings *s, const scheme *flows, int flow, int sign) {
    const double complex x = sign * flows->x[flow];
    return letter_set_has(s->unbounded, scheme_operator(flows, flow)) ||
           (modulus(x) <= s->max_coefficient && creal(x) >= s->min_real_part);
}

static bool has_known_relations(const tuner *t, const entry *e) {
    if (e->worker.operators == 2)
        return (t->settings.rkn || !e->structure.rkn) && !*e->structure.vanishing.text;
    if (structure_equal(&e->structure, &t->settings.known))
        return true;
    const relation_list assumed = structure_relations(&e->structure, e->worker.operators);
    const relation_list known = structure_relations(&t->settings.known, e->worker.operators);
    return !*relations_without(&assumed, &known).text;
}

bool tuner_allows(const tuner *t, const entry *e) {
    const tuner_settings *s = &t->settings;
    if (e->kind != ENTRY_SCHEME || e->worker.operators != t->evaluator->operators || e->order < s->min_order)
        return false;
    if (t->evaluator->measure == MEASURE_ACCEPTANCE && run_flaw_as_proposal(e))
        return false;
    if (scheme_is_complex(&e->worker) && !s->allows_complex)
        return false;
    if ((e->worker.has_gradients || e->processor.has_gradients) && !s->allows_gradients)
        return false;
    if (!has_known_relations(t, e))
        return false;
    if (e->structure.processed && !(e->processor.flows && s->allows_processor))
        return false;
    for (int f = 0; f < e->worker.flows; f++)
        if (!is_within_bounds(s, &e->worker, f, 1))
            return false;
    /* The processor's inverse has the other signs. */
    for (int f = 0; f < e->processor.flows; f++)
        if (!is_within_bounds(s, &e->processor, f, 1) || !is_within_bounds(s, &e->processor, f, -1))
            return false;
    return true;
}

bool candidate_is_any(const tuner *t, const candidate *c) {
    return true;
}

bool candidate_is_own(const tuner *t, const candidate *c) {
    return candidate_side(c) == OUR_SIDE;
}

bool candidate_is_published(const tuner *t, const candidate *c) {
    return candidate_side(c) == PUBLISHED_SIDE;
}

bool candidate_is_fitted(const tuner *t, const candidate *c) {
    return c->origin == FROM_FITTING;
}

static bool has_shape_of(const entry *e, const scheme_class *c) {
    const class_goal *goal = &c->goal;
    return !strcmp(e->worker.pattern, c->pattern) && e->order >= c->order &&
           e->structure.processed == goal->structure.processed &&
           scheme_gradient_count(&e->worker) == goal->gradients && !goal->structure.generalized.count;
}

bool candidate_may_be_fitted(const tuner *t, const candidate *c) {
    if (!candidate_is_own(t, c))
        return false;
    return !t->settings.has_class || candidate_is_fitted(t, c) || has_shape_of(&c->entry, &t->settings.class);
}

bool candidate_is_measurable(const tuner *t, const candidate *c) {
    const scheme *s = &c->entry.worker;
    const bool is_symmetric = scheme_difference(s, s, true, false) < ZERO_COEFFICIENT;
    return s->operators == 2 && is_symmetric && !c->entry.structure.processed && !scheme_is_complex(s);
}

candidate *tuner_best(const tuner *t, candidate_filter *passes) {
    candidate *best = NULL;
    double least = INFINITY;
    for (int k = 0; k < t->count; k++) {
        candidate *c = t->candidates[k];
        if (c->cost < least && passes(t, c)) {
            best = c;
            least = c->cost;
        }
    }
    return best;
}

static bool stands_before(const candidate *a, const candidate *b) {
    return a->estimate != b->estimate ? a->estimate < b->estimate : a->reputation.mean < b->reputation.mean;
}

/* By insertion, which keeps ties in their order whatever the C library does. */
candidate **tuner_standings(const tuner *t) {
    for (int k = 0; k < t->count; k++) {
        int at = k;
        for (; at > 0 && stands_before(t->candidates[k], t->standings[at - 1]); at--)
            t->standings[at] = t->standings[at - 1];
        t->standings[at] = t->candidates[k];
    }
    return t->standings;
}

candidate *tuner_leader(const tuner *t, candidate_filter *passes) {
    candidate *leader = tuner_best(t, passes);
    if (leader)
        return leader;
    double least = INFINITY;
    for (int k = 0; k < t->count; k++) {
        candidate *c = t->candidates[k];
        if (c->estimate < least && passes(t, c)) {
            leader = c;
            least = c->estimate;
        }
    }
    return leader;
}

workload tuner_workload(const tuner *t, double runs) {
    const candidate *leader = tuner_leader(t, candidate_is_any);
    const evaluator *e = t->evaluator;
    const double mean_price = prices_mean(&e->price, e->operators);
    workload one = {.runs = 1, .flows = e->typical_flows, .cost = mean_price * e->typical_flows};
    if (leader) {
        one.flows = ceil(leader->steps) * leader->entry.worker.flows;
        one.cost = evaluator_cost(t->evaluator, &leader->entry, (long)ceil(leader->steps));
    }
    const double length = e->size.share * (e->size.is_spread ? MEAN_SPREAD : 1);
    one.flows *= length;
    one.cost *= length;
    return workload_times(one, runs * e->size.laps);
}

double tuner_runs_left(const tuner *t) {
    return budget_room(t->budget, tuner_workload(t, 1));
}

static double least_cost(const tuner *t, candidate_filter *passes) {
    const candidate *best = tuner_best(t, passes);
    return best ? best->cost : INFINITY;
}

void tuner_report(const tuner *t, const char *format, ...) {
    if (!t->hooks.progress)
        return;
    char activity[ACTIVITY_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(activity, sizeof activity, format, arguments);
    va_end(arguments);
    const tuner_progress now = {.seconds = budget_seconds(t->budget),
                                .runs = t->budget->runs,
                                .cost = least_cost(t, candidate_is_any),
                                .published_cost = least_cost(t, candidate_is_published),
                                .activity = activity};
    t->hooks.progress(t->hooks.data, &now);
}

void entry_exchange(entry *e) {
    scheme_exchange(&e->worker);
    scheme_exchange(&e->processor);
    e->structure = (structure){.processed = e->structure.processed};
}

bool entry_is_same_run(const entry *a, const entry *b) {
    return a->closes_with_adjoint == b->closes_with_adjoint &&
           scheme_difference(&a->worker, &b->worker, false, false) < ZERO_COEFFICIENT &&
           scheme_difference(&a->processor, &b->processor, false, false) < ZERO_COEFFICIENT;
}

bool entry_flows_backward_in(const entry *e, letter_set operators) {
    for (int f = 0; f < e->worker.flows; f++)
        if (letter_set_has(operators, scheme_operator(&e->worker, f)) && creal(e->worker.x[f]) < 0)
            return true;
    return letter_set_of_text(e->processor.pattern) & operators;
}
