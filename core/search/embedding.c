#include "core/search/embedding.h"

#include "core/solver/workspace.h"

/* The rows of a scheme in doubles are below this where they should vanish, and its leading error above. */
static const double VANISHING = 1e-9;

/* Puts the first `count` flows on the earliest places from `first` on that have their letters, and below
 * `end`. */
static bool lay_flows(entry *laid, const scheme_class *c, const scheme *s, int count, int first, int end) {
    scheme *out = &laid->worker;
    int i = 0;
    for (int f = 0; f < c->flows; f++) {
        const bool takes = f >= first && f < end && i < count && c->pattern[f] == s->pattern[i];
        out->x[f] = takes ? s->x[i] : 0;
        out->g[f] = takes ? scheme_gradient(s, i) : 0;
        i += takes;
    }
    return i == count;
}

/* Lays the first half, and mirrors it. A centre flow is then cut in two, unless it lies on the class's
 * centre. */
static bool lay_halves(entry *laid, const scheme_class *c, const scheme *s, int first) {
    scheme half = *s, *out = &laid->worker;
    if (s->flows % 2) {
        half.x[s->flows / 2] /= 2;
        half.g[s->flows / 2] = scheme_gradient(s, s->flows / 2) / 2;
    }
    const bool fits = lay_flows(laid, c, &half, (s->flows + 1) / 2, first, (c->flows + 1) / 2);
    for (int f = 0, twin = c->flows - 1; f <= twin; f++, twin--) {
        out->x[twin] += out->x[f];
        out->g[twin] += out->g[f];
    }
    return fits;
}

static bool is_at(double *point, const problem *p, const entry *laid, const scheme *s) {
    entry e;
    problem_point(point, p, laid);
    problem_entry(&e, p, point);
    return scheme_difference(&e.worker, s, false, false) < ZERO_COEFFICIENT &&
           problem_worst_bound(p, point) < 0;
}

bool embed_scheme(double *point, const problem *p, const scheme *s) {
    const scheme_class *c = &p->spec.worker;
    scheme form = *s;
    entry laid;
    for (int reversed = 0; reversed < 2; reversed++, scheme_reverse(&form))
        for (int first = 0; first + form.flows <= c->flows; first++)
            if ((lay_flows(&laid, c, &form, form.flows, first, c->flows) && is_at(point, p, &laid, &form)) ||
                (c->symmetry != SYMMETRY_NONE && lay_halves(&laid, c, &form, first) &&
                 is_at(point, p, &laid, &form)))
                return true;
    return false;
}

bool embed_measure(double *objective, const double *point, program_set *k) {
    workspace w;
    const bool made = workspace_init(&w, k);
    *objective = made ? sqrt(2 * workspace_evaluate(&w, point)) : 0;
    if (made && !(norm(w.rows, w.conditions) < VANISHING && workspace_leading_error(&w) > VANISHING))
        *objective = 0;
    workspace_clear(&w);
    return made;
}
