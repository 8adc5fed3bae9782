/* The public functions on plain schemes in structs. They use nothing but core/. */
#include "lib/include/splitopt.h"

#include <stdio.h>
#include <string.h>

#include "core/scheme/lem.h"
#include "core/search/search.h"

enum { DEFAULT_STARTS = 100000 };

const char *splitopt_version(void) {
    return SPLITOPT_VERSION;
}

static splitopt_status conclude(bool done, const fault *why, char *message) {
    if (message)
        snprintf(message, SPLITOPT_MESSAGE_SIZE, "%.*s", SPLITOPT_MESSAGE_SIZE - 1, done ? "" : why->message);
    return done ? SPLITOPT_OK : (splitopt_status)why->kind;
}

static bool measure(splitopt_measures *out, const splitopt_scheme *given, int order, fault *why) {
    if (!out || !given || out->size < sizeof *out)
        return REFUSE(why, "a pointer is NULL, or the measures were not set up with SPLITOPT_MEASURES_INIT");
    const size_t flows = strnlen(given->pattern, sizeof given->pattern);
    if (!flows || flows > SPLITOPT_MAX_FLOWS || strspn(given->pattern, OPERATOR_LETTERS) != flows)
        return REFUSE(why, "the pattern must have from 1 to %d of the letters A to F", SPLITOPT_MAX_FLOWS);
    const int operators = pattern_operators(given->pattern);
    if (order < 1 || order > highest_order_of(operators))
        return REFUSE(why, "the order must be from 1 to %d", highest_order_of(operators));
    scheme s;
    gauge g = {0};
    measures m;
    scheme_init(&s, operators);
    for (size_t i = 0; i < flows; i++) {
        if (!isfinite(given->re[i] + given->im[i]))
            return REFUSE(why, "coefficient %zu is not finite", i);
        scheme_append(&s, given->pattern[i] - 'A', make_complex(given->re[i], given->im[i]));
    }
    const bool ready = gauge_prepare(&g, s.operators, order);
    if (ready) {
        gauge_measure(&m, &g, &s);
        *out = (splitopt_measures){out->size,  m.residual,        m.lem,        m.commutator_norm,
                                   m.next_lem, m.max_coefficient, m.sum_moduli, m.min_real_part};
    }
    gauge_clear(&g);
    return ready || OUT_OF_MEMORY(why);
}

splitopt_status splitopt_measure(splitopt_measures *out, const splitopt_scheme *given, int order,
                                 char *message) {
    fault why;
    return conclude(measure(out, given, order, &why), &why, message);
}

static bool read_request(search_spec *spec, const splitopt_request *r, fault *why) {
    if (!r || r->size < sizeof *r)
        return REFUSE(why, "the request is NULL, or was not set up with SPLITOPT_REQUEST_INIT");
    if ((unsigned)r->symmetry > SPLITOPT_PALINDROMIC || !(r->max_coefficient >= 0) || r->starts < 0)
        return REFUSE(why, "symmetry, max_coefficient or starts is out of range");
    const class_shape shape = {.order = r->order,
                               .operators = r->operators,
                               .stages = r->stages,
                               .composition = r->composition,
                               .pattern = r->pattern,
                               .symmetry_given = r->symmetry != SPLITOPT_DEFAULT_SYMMETRY,
                               .symmetry =
                                   (symmetry_kind)max_int((int)r->symmetry - SPLITOPT_NO_SYMMETRY, 0)};
    const class_goal goal = {.is_complex = r->is_complex,
                             .max_coefficient =
                                 r->max_coefficient > 0 ? r->max_coefficient : DEFAULT_MAX_COEFFICIENT,
                             .min_real_part = r->is_complex && !r->any_real_part ? 0 : -INFINITY};
    *spec = (search_spec){.seed = r->seed, .shards = 1};
    return class_init(&spec->class, &shape, &goal, why);
}

static void keep_best(splitopt_scheme *best, double *least, search *s) {
    find_set news;
    search_take_news(&news, s);
    for (int i = 0; i < news.count; i++) {
        if (news.finds[i].order != s->plan.spec.class.order || !(news.finds[i].objective < *least))
            continue;
        entry e;
        *least = news.finds[i].objective;
        find_set_entry(&e, &news, i, &s->plan);
        entry_canonicalize(&e);
        if (class_wants_adjoint(s->plan.spec.class.pattern, &e.worker))
            scheme_reverse(&e.worker);
        *best = (splitopt_scheme){0};
        for (int f = 0; f < e.worker.flows; f++) {
            best->pattern[f] = e.worker.pattern[f];
            best->re[f] = creal(e.worker.x[f]);
            best->im[f] = cimag(e.worker.x[f]);
        }
    }
    find_set_clear(&news);
}

static bool find_best(splitopt_scheme *out, const splitopt_request *request, fault *why) {
    search_spec spec;
    search *s = read_request(&spec, request, why) && (out || REFUSE(why, "the result is NULL"))
                    ? search_new(&spec, why)
                    : NULL;
    if (!s)
        return false;
    const int64_t starts = request->starts ? request->starts : DEFAULT_STARTS;
    const stop_signal stop = {0};
    splitopt_scheme best;
    double least = INFINITY;
    bool whole = true;
    while (whole && s->counts.starts < starts && !(least <= request->until_lem)) {
        batch *b = search_next_batch(s, starts);
        if (b)
            batch_run(b, &stop);
        whole = b && search_fold(s, b);
        keep_best(&best, &least, s);
    }
    search_free(s);
    if (!whole)
        return OUT_OF_MEMORY(why);
    if (!isfinite(least))
        return FAIL(why, FAULT_NEGATIVE,
                    "no start converged to a scheme of this order; try more stages or starts");
    *out = best;
    return true;
}

splitopt_status splitopt_search(splitopt_scheme *best, const splitopt_request *request, char *message) {
    fault why;
    return conclude(find_best(best, request, &why), &why, message);
}
