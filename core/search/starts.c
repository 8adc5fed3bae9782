#include "core/search/starts.h"

#include <string.h>

#include "core/search/embedding.h"

static const double complex NO_GRADIENTS[MAX_FLOWS];

int class_period(const scheme_class *c) {
    if (class_stride(c) > 1)
        return 1;
    /* Where flows have merged, the second half of a symmetric pattern runs the other way. */
    const bool may_have_merged = c->operators > 2 && structure_has_relations(&c->goal.structure);
    const int length = may_have_merged && c->symmetry == SYMMETRY_SYMMETRIC ? (c->flows + 1) / 2 : c->flows;
    const int longest = max_int(2 * c->operators - 2, 4);
    for (int period = 2; period <= longest && period < length; period++)
        if (!strncmp(c->pattern, c->pattern + period, (size_t)(length - period)))
            return period;
    return 0;
}

static double complex noise(const problem *p, pcg *random) {
    const double re = pcg_normal(random);
    return make_complex(re, p->parts == 2 ? pcg_normal(random) : 0);
}

void start_uniform(double *point, const problem *p, pcg *random) {
    /* Published Milne pairs have |γ| from 10 to 20. */
    static const double gamma_deviation = 10;
    for (int k = 0; k < p->schemes; k++) {
        double complex units[MAX_FLOWS];
        for (int u = 0; u < p->ties[k].units; u++)
            units[u] = u < p->ties[k].fixed ? p->spec.controller.x[u] : 0;
        problem_set_units(point, p, k, units);
    }
    problem_set_gradients(point, p, NO_GRADIENTS);
    if (p->schemes == 2 && !p->spec.gamma_fixed) {
        const double complex gamma = gamma_deviation * noise(p, random);
        problem_set_parameters(point, p, p->parameters - 1, &gamma, 1);
    }
}

static void set_flows(double *point, const problem *p, const double complex *x) {
    double complex units[MAX_FLOWS];
    ties_units_of_flows(units, &p->ties[0], &p->spec.worker, x);
    problem_set_units(point, p, 0, units);
}

/* Tries each place to begin, and keeps the first that respects the class's ties best. */
void start_from_scheme(double *point, const problem *p, const scheme *s) {
    const scheme_class *c = &p->spec.worker;
    double least = INFINITY, trial[MAX_UNKNOWNS];
    for (int first = 0; first < c->flows && pattern_contains(c->pattern + first, s->pattern); first++) {
        double complex x[MAX_FLOWS] = {0}, g[MAX_FLOWS] = {0};
        double distance = 0;
        for (int f = first, i = 0; i < s->flows; f++)
            if (c->pattern[f] == s->pattern[i]) {
                g[f] = scheme_gradient(s, i);
                x[f] = s->x[i++];
            }
        set_flows(trial, p, x);
        problem_set_gradients(trial, p, g);
        for (int f = 0; f < c->flows; f++)
            distance += squared_modulus(problem_flow(p, trial, f) - x[f]);
        if (first == 0 || distance < least) {
            least = distance;
            memcpy(point, trial, sizeof *point * p->unknowns);
        }
    }
}

static int get_factors(double complex *factors, const problem *p, const double *point) {
    double complex units[MAX_FLOWS];
    problem_get_units(units, p, 0, point);
    for (int i = 0; i < p->ties[0].factors; i++)
        factors[i] = units[p->ties[0].factor_unit[i]];
    return p->ties[0].factors;
}

double start_moved(double *point, const problem *p, const problem *from, const double *from_point) {
    double complex x[MAX_FLOWS];
    double distance = 0;
    for (int f = 0; f < max_int(p->flows, from->flows); f++)
        x[f] = f < from->flows ? problem_flow(from, from_point, f) : 0;
    set_flows(point, p, x);
    for (int f = 0; f < max_int(p->flows, from->flows); f++)
        distance = larger(distance, modulus(x[f] - (f < p->flows ? problem_flow(p, point, f) : 0)));
    return distance;
}

void start_grown(double *point, const problem *p, const problem *smaller, const double *small_point,
                 pcg *random) {
    const ties *tied = &p->ties[0];
    const scheme_class *c = &p->spec.worker, *from = &smaller->spec.worker;
    double complex x[2 * MAX_FLOWS];
    if (from->symmetry != c->symmetry || class_stride(from) != class_stride(c) ||
        (c->symmetry != SYMMETRY_NONE && tied->factors - smaller->ties[0].factors != 2 * class_period(c))) {
        entry e;
        problem_entry(&e, smaller, small_point);
        if (from->flows == c->flows || !embed_scheme(point, p, &e.worker))
            start_moved(point, p, smaller, small_point);
        return;
    }
    /* One period goes in after factor `at`, which is split between its old place and its new one. Tied
     * factors mirror this, since only the first half is read. */
    const int count = get_factors(x, smaller, small_point), period = class_period(c);
    const int at = pcg_below(random, tied->units < tied->factors ? max_int(count / 2, 1) : count);
    const double complex moved = x[at] * (period == 1 ? pcg_below(random, 2) : pcg_uniform(random));
    memmove(x + at + period, x + at, sizeof *x * (count - at));
    memset(x + at + 1, 0, sizeof *x * (period - 1));
    x[at] -= moved;
    x[at + period] = moved;
    problem_set_units(point, p, 0, x);
}

void start_perturb(double *point, const problem *p, double deviation, pcg *random) {
    for (int k = 0; k < p->schemes; k++) {
        double complex units[MAX_FLOWS];
        problem_get_units(units, p, k, point);
        for (int u = p->ties[k].fixed; u < p->ties[k].units; u++)
            units[u] += deviation * noise(p, random);
        problem_set_units(point, p, k, units);
    }
    for (int j = p->ties[0].parameters; j < p->ties[0].parameters + p->ties[0].gradients; j++)
        problem_set_parameters(
            point, p, j, &(double complex){problem_parameter(p, point, j) + deviation * noise(p, random)}, 1);
}

double start_scale(const problem *p) {
    const scheme_class *c = &p->spec.worker;
    const double stages =
        c->composition ? c->composition : (double)(c->flows - p->spec.shared) / c->operators;
    /* Coefficients with positive real parts stay near 1/stages; real ones must cancel each other. */
    const double scale = c->goal.min_real_part >= 0 ? 1.5 / stages : 1.5 / sqrt(stages);
    return fmin(scale, c->goal.max_coefficient);
}
