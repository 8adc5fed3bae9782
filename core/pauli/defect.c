#include "core/pauli/defect.h"

#include "core/support/numbers.h"

/* A weight that is this much smaller than what was added up to it is the rounding of zero. */
static const double CANCELLED = 1e-12;

/* The bound is raised by far more than the rounding of its sums. */
static const double ROUNDING_ALLOWANCE = 1 + 1e-9;

/* Whole numbers are exact up to here. */
static const double MOST_STEPS = 0x1p53;

typedef struct {
    const commutator_graph *graph;
    /* By degree, with a weight for each string up to that degree. */
    double complex *series[MAX_COMMUTATOR_DEGREE + 1];
    float *sizes[MAX_COMMUTATOR_DEGREE + 1]; /* the sum of the moduli of what was added */
    double complex *powers[2];               /* zero between the flows */
    double *remainders;
} expansion;

/* to += x (-i ad G) from, where `from` has this degree. */
static void commute(double complex *to, const group_commutator *c, double complex x,
                    const double complex *from, int degree) {
    for (const commutator_edge *e = c->edges; e < c->edges + c->up_to[degree]; e++)
        to[e->target] += x * (e->weight * from[e->source]);
}

/* Moves a commutator of this degree into the series. Only the targets of the group's edges can be in it, so
 * the work does not grow with the number of groups. */
static void absorb(expansion *s, const group_commutator *c, double complex *power, int degree) {
    double one_norm = 0;
    for (const commutator_edge *e = c->edges; e < c->edges + c->up_to[degree - 1]; e++) {
        const double size = modulus(power[e->target]);
        one_norm += size;
        s->series[degree][e->target] += power[e->target];
        s->sizes[degree][e->target] += (float)size;
        power[e->target] = 0;
    }
    s->remainders[degree] += one_norm / degree;
}

static void add_group(expansion *s, int group, double complex x) {
    const commutator_graph *g = s->graph;
    for (int k = g->lists.first[group]; k < g->lists.first[group + 1]; k++) {
        const pauli_term *term = g->lists.terms[k];
        const int string = g->string_of_term[term - g->sum.terms];
        s->series[1][string] += x * term->weight;
        s->sizes[1][string] += (float)(modulus(x) * fabs(term->weight));
    }
}

/* Each degree adds only to higher ones, so the highest goes first. */
static void add_flow(expansion *s, group_flow flow) {
    const group_commutator *c = &s->graph->of_group[flow.group];
    const int top = s->graph->degree;
    for (int origin = top - 1; c->count && origin >= 1; origin--) {
        commute(s->powers[(origin + 1) % 2], c, flow.x, s->series[origin], origin);
        for (int degree = origin + 1; degree <= top; degree++) {
            double complex *power = s->powers[degree % 2];
            if (degree < top)
                commute(s->powers[(degree + 1) % 2], c, flow.x / (degree + 1 - origin), power, degree);
            absorb(s, c, power, degree);
        }
    }
    add_group(s, flow.group, flow.x);
}

static pauli_norms norms_of(const expansion *s, int degree) {
    pauli_norms norms = {0};
    for (int k = 0; k < s->graph->up_to[degree]; k++) {
        const double size = modulus(s->series[degree][k]);
        norms.strings += size > CANCELLED * s->sizes[degree][k];
        norms.one_norm += size / degree;
        norms.two_norm += size * size;
    }
    norms.two_norm = sqrt(norms.two_norm) / degree;
    return norms;
}

bool defect_expand(step_defect *defect, const commutator_graph *g, const group_flow *flows, int count) {
    *defect = (step_defect){.degree = g->degree, .is_unitary = true};
    arena memory = {0};
    expansion s = {.graph = g, .remainders = defect->remainders};
    for (int degree = 1; degree <= MAX_COMMUTATOR_DEGREE; degree++) {
        s.series[degree] = ARENA_NEW(&memory, double complex, g->up_to[degree] + 1);
        s.sizes[degree] = ARENA_NEW(&memory, float, g->up_to[degree] + 1);
    }
    s.powers[g->degree % 2] = ARENA_NEW(&memory, double complex, g->up_to[g->degree] + 1);
    s.powers[1 - g->degree % 2] = ARENA_NEW(&memory, double complex, g->up_to[g->degree - 1] + 1);
    const bool has_memory = !memory.failed;
    for (int k = 0; has_memory && k < count; k++) {
        add_flow(&s, flows[k]);
        defect->is_unitary &= cimag(flows[k].x) == 0;
    }
    for (int group = 0; has_memory && group < g->sum.groups; group++)
        add_group(&s, group, -1);
    for (int degree = 1; has_memory && degree <= g->degree; degree++)
        defect->terms[degree] = norms_of(&s, degree);
    arena_clear(&memory);
    return has_memory;
}

double defect_bound(int *degree, const step_defect *defect, double t, double steps) {
    const double h = t / steps;
    double least = INFINITY;
    double lower_terms = 0;
    *degree = 0;
    for (int d = 2; defect->is_unitary && d <= defect->degree; d++) {
        lower_terms += defect->terms[d - 1].one_norm * pow(h, d - 1);
        const double bound = ROUNDING_ALLOWANCE * steps * (lower_terms + defect->remainders[d] * pow(h, d));
        if (bound < least) {
            least = bound;
            *degree = d;
        }
    }
    return least;
}

/* Pauli strings are orthonormal in the mean over all states. */
double defect_estimate(const step_defect *defect, double t, double steps) {
    double squares = 0;
    for (int d = 1; d <= defect->degree; d++)
        squares += pow(defect->terms[d].two_norm * pow(t / steps, d), 2);
    return steps * sqrt(squares);
}

static double bound_of(const step_defect *defect, double t, double steps) {
    int degree;
    return defect_bound(&degree, defect, t, steps);
}

/* By bisection, for an error that falls with the steps. */
static double fewest_steps(double (*error)(const step_defect *, double, double), const step_defect *defect,
                           double t, double accuracy) {
    double enough = 1;
    while (!(error(defect, t, enough) <= accuracy)) {
        if (enough >= MOST_STEPS)
            return INFINITY;
        enough *= 2;
    }
    double too_few = floor(enough / 2);
    while (enough - too_few > 1) {
        const double middle = too_few + floor((enough - too_few) / 2);
        if (error(defect, t, middle) <= accuracy)
            enough = middle;
        else
            too_few = middle;
    }
    return enough;
}

double defect_bound_steps(const step_defect *defect, double t, double accuracy) {
    return fewest_steps(bound_of, defect, t, accuracy);
}

double defect_estimate_steps(const step_defect *defect, double t, double accuracy) {
    return fewest_steps(defect_estimate, defect, t, accuracy);
}
