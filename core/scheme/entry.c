#include "core/scheme/entry.h"

#include <stddef.h>

const char *const entry_kind_names[] = {"scheme", "embedded", "milne", "adjoint", NULL};

void entry_of_scheme(entry *e, const scheme *s, int order) {
    e->kind = ENTRY_SCHEME;
    e->order = order;
    scheme_copy(&e->worker, s);
    e->structure = (structure){0};
    scheme_init(&e->partner, s->operators);
    scheme_init(&e->processor, s->operators);
    e->gamma = 0;
    e->gamma_fixed = false;
    e->closes_with_adjoint = false;
}

void entry_of_member(entry *e, const entry *pair, int which) {
    entry_of_scheme(e, which ? &pair->partner : &pair->worker,
                    pair->order + (which && pair->kind == ENTRY_EMBEDDED));
    e->structure = pair->structure;
}

void entry_pair_with_adjoint(entry *e) {
    e->kind = ENTRY_ADJOINT;
    e->partner = e->worker;
    scheme_reverse(&e->partner);
}

static bool adjoint_comes_first(const scheme *s) {
    const int last = s->flows - 1;
    for (int i = 0; i <= last; i++)
        if (s->pattern[i] != s->pattern[last - i])
            return s->pattern[last - i] < s->pattern[i];
    for (int i = 0; i <= last; i++)
        if (fabs(creal(s->x[i] - s->x[last - i])) > SAME_ENTRY)
            return creal(s->x[last - i]) < creal(s->x[i]);
    return false;
}

static bool conjugate_comes_first(const scheme *s) {
    for (int i = 0; i < s->flows; i++)
        if (fabs(cimag(s->x[i])) > SAME_ENTRY)
            return cimag(s->x[i]) < 0;
    return false;
}

void entry_canonicalize(entry *e) {
    const bool built_on_scheme = e->kind == ENTRY_EMBEDDED || e->kind == ENTRY_ADJOINT;
    if (!built_on_scheme && adjoint_comes_first(&e->worker)) {
        scheme_reverse(&e->worker);
        scheme_reverse(&e->partner);
    }
    if (built_on_scheme ? scheme_is_complex(&e->partner) : e->gamma_fixed && cimag(e->gamma) != 0)
        return;
    if (conjugate_comes_first(scheme_is_complex(&e->worker) ? &e->worker : &e->partner)) {
        scheme_conjugate(&e->worker);
        scheme_conjugate(&e->partner);
        e->gamma = make_complex(creal(e->gamma), 0 - cimag(e->gamma));
    }
}

double entry_distance(const entry *e, const entry *f) {
    double least = INFINITY;
    if (e->kind != f->kind || e->order != f->order || !structure_equal(&e->structure, &f->structure))
        return least;
    /* An embedded pair shares first flows, which its adjoint does not. */
    const int reversals = e->kind == ENTRY_EMBEDDED ? 1 : 2;
    const int conjugations = scheme_is_complex(&f->worker) || scheme_is_complex(&f->partner) ? 2 : 1;
    for (int reversed = 0; reversed < reversals; reversed++)
        for (int conjugated = 0; conjugated < conjugations; conjugated++) {
            double distance = larger(scheme_difference(&e->worker, &f->worker, reversed, conjugated),
                                     scheme_difference(&e->partner, &f->partner, reversed, conjugated));
            least = distance < least ? distance : least;
        }
    return least;
}

/* A weighted mean of the moduli. The weights are uneven, so that permuted coefficients differ. */
static double mean_modulus(const scheme *s) {
    double sum = 0, weights = 0;
    for (int i = 0; i < s->flows; i++) {
        double weight = 1 + min_int(i, s->flows - 1 - i);
        sum += weight * modulus(s->x[i]);
        weights += weight;
    }
    return s->flows ? sum / weights : 0;
}

double entry_fingerprint(const entry *e) {
    double worker = mean_modulus(&e->worker);
    return e->partner.flows ? (worker + mean_modulus(&e->partner)) / 2 : worker;
}

double complex entry_estimate_factor(const entry *e) {
    if (e->kind == ENTRY_EMBEDDED)
        return 1;
    return e->kind == ENTRY_ADJOINT ? 0.5 : 1 / (1 - e->gamma);
}

int entry_shared_flows(const entry *e) {
    int n = 0;
    while (n < min_int(e->worker.flows, e->partner.flows) && e->worker.pattern[n] == e->partner.pattern[n] &&
           modulus(e->worker.x[n] - e->partner.x[n]) <= ZERO_COEFFICIENT)
        n++;
    return n;
}
