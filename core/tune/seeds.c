#include "core/tune/seeds.h"

/* A commutator of flows over these shares of one kick's step. The best processors for a Gaussian have about
 * 0.22 and -0.22 (Blanes, Calvo, Casas and Sanz-Serna, SIAM J. Sci. Comput. 43, 2021). At zero, no slope
 * would lead away. */
static const double FIRST_TIME = 0.22, SECOND_TIME = -0.11;

/* A last flow merges with the kernel's first, and so is free. It takes this share from the processor's first.
 */
static const double FREE_FLOW_SHARE = 0.1;

/* A proposal is short, so that each flow counts. A long run can afford a second commutator. */
enum { LONG_RUN_COMMUTATORS = 2 };

/* The outer flows of the seed have this share of Strang's. Its own steps would be a composition, and stay
 * one. */
static const double OUTER_SHARE = 0.85;

/* A flow of each operator, and then the same two backwards. */
static void append_commutator(scheme *s, int first, double unit) {
    const int second = 1 - first;
    scheme_append(s, first, unit * FIRST_TIME);
    scheme_append(s, second, unit * SECOND_TIME);
    scheme_append(s, first, -unit * FIRST_TIME);
    scheme_append(s, second, -unit * SECOND_TIME);
}

/* A second commutator runs the other way, as in the correctors of Wisdom, Holman and Touma (Fields Inst.
 * Commun. 10, 1996), which cancels the terms of odd degree. */
bool seeds_add_processor(entry *e, run_measure measure) {
    if (e->worker.operators > 2 || e->processor.flows || run_flaw_as_proposal(e))
        return false;
    const int first = scheme_operator(&e->worker, 0);
    const int commutators = measure == MEASURE_ACCEPTANCE ? 1 : LONG_RUN_COMMUTATORS;
    const double unit = 2 / ((e->worker.flows - 1) * sqrt(commutators));
    for (int k = 0; k < commutators; k++)
        append_commutator(&e->processor, first, k % 2 ? -unit : unit);
    const double complex moved = FREE_FLOW_SHARE * e->processor.x[0];
    e->processor.x[0] -= moved;
    scheme_append(&e->processor, first, moved);
    e->order = 2;
    e->structure = (structure){.rkn = e->structure.rkn, .processed = true};
    return true;
}

void seeds_add_for_class(tuner *t) {
    const scheme_class *c = &t->settings.class;
    const int kicks = c->flows / 2;
    if (!t->settings.has_class || c->operators > 2 || c->order != 2 || c->symmetry != SYMMETRY_SYMMETRIC ||
        c->goal.gradients)
        return;
    const double outer = kicks > 1 ? OUTER_SHARE / (2 * kicks) : 0.5;
    scheme s;
    scheme_init(&s, 2);
    for (int f = 0; f < c->flows; f++) {
        const double of_first_operator = f == 0 || f == c->flows - 1 ? outer : (1 - 2 * outer) / (kicks - 1);
        scheme_append(&s, c->pattern[f] - 'A', f % 2 ? 1.0 / kicks : of_first_operator);
    }
    entry e;
    entry_of_scheme(&e, &s, 2);
    e.structure.rkn = c->goal.structure.rkn;
    if (!c->goal.structure.processed || seeds_add_processor(&e, t->evaluator->measure))
        tuner_add(t, &e, FROM_FITTING);
}
