#include "core/tune/forecast.h"

#include <stdlib.h>

#include "core/support/arena.h"
#include "core/tune/tuner.h"

/* Standard deviations of the parts of a cost's logarithm, each shared by the schemes that it names. */
static const double OF_ALL = 1;       /* the first guess at the cost is rough */
static const double OF_DEMAND = 0.3;  /* an equation may forbid backward flows, or make gradients dear */
static const double OF_LENGTH = 0.12; /* with and without the demand */
static const double OF_ORDER = 0.06;
static const double OF_ENSEMBLE = 0.06; /* those that were fitted to the same equations */
static const double OF_EXCHANGE = 0.08;
static const double OF_NAME = 0.06; /* a scheme either way round */
static const double OF_ONE = 0.06;
static const double OF_UNRANKED = 0.2; /* more for one that has no reputation */
static const double OF_ROUND = 0.1;

/* Brief runs leave this share of a scheme's own uncertainty. */
static const double AFTER_BRIEF_RUNS = 0.5;

/* Lengths count as alike within about this difference of their logarithms. */
static const double LIKE_LENGTHS = 0.5;

/* What a scheme asks of the equation. Of several, the first counts. */
typedef enum { COMPLEX_FLOWS, GRADIENTS, PROCESSOR, BACKWARD_FLOWS, FORWARD_FLOWS } demand;

/* The part of a candidate, or of a round, in an observed cost. */
typedef struct {
    const candidate *candidate; /* NULL for a round */
    double log_length;
    double uncertainty; /* as a share of the usual one */
    double mean, variance;
    /* Its covariances with the observations, solved with the Cholesky factor of theirs. */
    double *whitened;
    demand demand;
} unknown;

struct forecast {
    int count; /* of the candidates; the rounds follow them */
    int observations, most_observations;
    unknown *unknowns;
    double *latest; /* `whitened` for the observation that is being added */
    arena memory;
};

static demand demand_of(const entry *e) {
    if (scheme_is_complex(&e->worker))
        return COMPLEX_FLOWS;
    if (e->worker.has_gradients)
        return GRADIENTS;
    if (e->processor.flows)
        return PROCESSOR;
    return entry_flows_backward(e) ? BACKWARD_FLOWS : FORWARD_FLOWS;
}

static double shared(bool is_shared, double deviation) {
    return is_shared ? deviation * deviation : 0;
}

static double prior_covariance(const unknown *x, const unknown *y) {
    const candidate *a = x->candidate;
    const candidate *b = y->candidate;
    if (!a || !b)
        return shared(x == y, OF_ROUND);
    const bool is_same_demand = x->demand == y->demand;
    const double likeness = exp(-pow((x->log_length - y->log_length) / LIKE_LENGTHS, 2) / 2);
    const bool is_same_name = a == b || (a->name && a->name == b->name);
    const double of_kinds =
        shared(is_same_demand, OF_DEMAND) +
        likeness * (shared(true, OF_LENGTH) + shared(is_same_demand, OF_LENGTH)) +
        shared(a->entry.order == b->entry.order, OF_ORDER) +
        shared(a->reputation.ensemble && a->reputation.ensemble == b->reputation.ensemble, OF_ENSEMBLE) +
        shared(candidate_is_exchanged(a) && candidate_is_exchanged(b), OF_EXCHANGE) +
        shared(is_same_name, OF_NAME) + shared(is_same_name && !a->reputation.is_ranked, OF_UNRANKED) +
        shared(a == b, OF_ONE) + dot(a->reputation.deviations, b->reputation.deviations, MAX_RANKINGS);
    return shared(true, OF_ALL) + x->uncertainty * y->uncertainty * of_kinds;
}

forecast *forecast_new(candidate *const *candidates, int count, int most_observations, double typical_cost) {
    forecast *f = calloc(1, sizeof *f);
    if (!f)
        return NULL;
    *f = (forecast){.count = count, .most_observations = most_observations};
    const size_t all = (size_t)count + FORECAST_ROUNDS;
    f->unknowns = ARENA_NEW(&f->memory, unknown, all);
    f->latest = ARENA_NEW(&f->memory, double, most_observations);
    double *whitened = arena_take(&f->memory, all * most_observations, sizeof(double));
    if (f->memory.failed) {
        forecast_free(f);
        return NULL;
    }
    for (size_t k = 0; k < all; k++) {
        unknown *x = &f->unknowns[k];
        if (k < (size_t)count)
            *x = (unknown){.candidate = candidates[k],
                           .log_length = log(candidates[k]->entry.worker.flows),
                           .uncertainty = candidates[k]->has_run_briefly ? AFTER_BRIEF_RUNS : 1,
                           .mean = log(typical_cost) + candidates[k]->reputation.mean,
                           .demand = demand_of(&candidates[k]->entry)};
        x->variance = prior_covariance(x, x);
        x->whitened = whitened + k * most_observations;
    }
    return f;
}

void forecast_free(forecast *f) {
    if (f)
        arena_clear(&f->memory);
    free(f);
}

/* The observation adds a row to the Cholesky factor, and so a number to each unknown. */
void forecast_observe(forecast *f, int place, int round, double cost, double noise) {
    const int n = f->observations;
    if (n == f->most_observations)
        return;
    const unknown *own = &f->unknowns[place];
    const unknown *offset = &f->unknowns[f->count + round];
    for (int i = 0; i < n; i++)
        f->latest[i] = own->whitened[i] + offset->whitened[i];
    const double prior = prior_covariance(own, own) + prior_covariance(offset, offset) + noise * noise;
    const double deviation = sqrt(prior - dot(f->latest, f->latest, n));
    const double surprise = (log(cost) - own->mean - offset->mean) / deviation;

    for (unknown *x = f->unknowns; x < f->unknowns + f->count + FORECAST_ROUNDS; x++) {
        const double covariance =
            prior_covariance(x, own) + prior_covariance(x, offset) - dot(x->whitened, f->latest, n);
        x->whitened[n] = covariance / deviation;
        x->mean += x->whitened[n] * surprise;
        x->variance -= x->whitened[n] * x->whitened[n];
    }
    f->observations++;
}

double forecast_cost(const forecast *f, int place, int round, double deviations) {
    const unknown *own = &f->unknowns[place];
    const unknown *offset = &f->unknowns[f->count + round];
    if (deviations == 0)
        return exp(own->mean + offset->mean);
    const double variance =
        own->variance + offset->variance - 2 * dot(own->whitened, offset->whitened, f->observations);
    return exp(own->mean + offset->mean + deviations * sqrt(fmax(variance, 0)));
}
