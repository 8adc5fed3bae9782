#include "core/scheme/adaptive.h"

bool adaptive_pairs_with_adjoint(const entry *e) {
    return e->kind == ENTRY_SCHEME && e->order % 2 && !e->worker.has_gradients && !e->structure.processed;
}

static bool apply_flows(adaptive_tally *tally, const adaptive_states *states, int state, const scheme *s,
                        int first, int end, double h) {
    for (int i = first; i < end; i++) {
        tally->flows[scheme_operator(s, i)]++;
        if (!states->flow(states->data, state, scheme_operator(s, i), s->x[i] * h))
            return false;
    }
    return true;
}

bool adaptive_try_step(adaptive_tally *tally, const entry *pair, double h, const adaptive_states *states) {
    const int shared = entry_shared_flows(pair);
    states->copy(states->data, WORKERS_STATE, PRESENT_STATE);
    if (!apply_flows(tally, states, WORKERS_STATE, &pair->worker, 0, shared, h))
        return false;
    states->copy(states->data, PARTNERS_STATE, WORKERS_STATE);
    return apply_flows(tally, states, WORKERS_STATE, &pair->worker, shared, pair->worker.flows, h) &&
           apply_flows(tally, states, PARTNERS_STATE, &pair->partner, shared, pair->partner.flows, h);
}

bool adaptive_integrate(adaptive_tally *tally, const adaptive_run *run, const adaptive_states *states) {
    const double factor = modulus(entry_estimate_factor(run->pair));
    *tally = (adaptive_tally){.h = run->first_step};
    while (tally->t < run->t_end) {
        const double step = fmin(tally->h, run->t_end - tally->t);
        const bool may_go_on = tally->h >= ADAPTIVE_SHORTEST_STEP * run->t_end &&
                               (double)(tally->accepted + tally->rejected) < run->most_steps;
        if (!may_go_on || !adaptive_try_step(tally, run->pair, step, states))
            return false;
        const double error = factor * states->distance(states->data);
        if (error <= run->tolerance) {
            if (states->inspect)
                states->inspect(states->data, step);
            states->copy(states->data, PRESENT_STATE, WORKERS_STATE);
            tally->t = step < tally->h ? run->t_end : tally->t + step;
            tally->accepted++;
        } else {
            tally->rejected++;
        }
        /* An error that is NaN gives the least change. */
        const double change = ADAPTIVE_SAFETY * pow(run->tolerance / error, 1.0 / (run->pair->order + 1));
        tally->h = step * fmin(ADAPTIVE_MOST_CHANGE, fmax(ADAPTIVE_LEAST_CHANGE, change));
    }
    return true;
}
