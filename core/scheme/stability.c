#include "core/scheme/stability.h"

/* The trace may touch ±2 and turn back. Rounded coefficients then overshoot by the square of their error. */
static const double OVERSHOOT = 1e-11;

/* The trace is close to 2 cos h until it breaks away, so no peak hides between such points. */
static const double GRID = 1.0 / 32;

/* Some dozen steps of this growth still leave most proposals accepted, if few frequencies have it. */
static const double BLOW_UP_GROWTH = 1.1;

enum { HALVINGS = 50, PEAK_STEPS = 40 };

/* A scheme, and by how much half its trace may exceed 1 in size. */
typedef struct {
    const flow_view *flows;
    double allowance;
} stability_test;

static double excess(const stability_test *test, double h) {
    const flow_view *s = test->flows;
    double q[2] = {1, 0}, p[2] = {0, 1};
    for (int i = 0; i < s->flows; i++) {
        const double t = h * creal(s->x[i]) - 2 * h * h * h * creal(view_gradient(s, i));
        for (int k = 0; k < 2; k++)
            if (s->pattern[i] == 'A')
                q[k] += t * p[k];
            else
                p[k] -= t * q[k];
    }
    return fabs(q[0] + p[1]) / 2 - 1 - test->allowance;
}

static double peak_between(const stability_test *s, double low, double high) {
    for (int k = 0; k < PEAK_STEPS; k++) {
        const double third = (high - low) / 3;
        if (excess(s, low + third) < excess(s, high - third))
            low += third;
        else
            high -= third;
    }
    return (low + high) / 2;
}

static double crossing_between(const stability_test *s, double stable, double unstable) {
    for (int k = 0; k < HALVINGS; k++) {
        const double middle = (stable + unstable) / 2;
        *(excess(s, middle) > 0 ? &unstable : &stable) = middle;
    }
    return stable;
}

/* A scheme of m kicks is unstable beyond 2m, and a gradient counts as two more. */
static double first_failure(const stability_test *s) {
    double before = 0, here = excess(s, GRID);
    if (s->flows->operators != 2 || view_is_complex(s->flows))
        return NAN;
    for (int k = 1; k * GRID <= 3 * (s->flows->flows + 1); k++) {
        const double h = k * GRID, after = excess(s, h + GRID);
        const double highest = here > before && here >= after ? peak_between(s, h - GRID, h + GRID) : h;
        if (highest != h ? excess(s, highest) > 0 : here > 0)
            return crossing_between(s, h - GRID, highest);
        before = here;
        here = after;
    }
    return NAN;
}

double view_stability_limit(const flow_view *s) {
    return first_failure(&(stability_test){.flows = s, .allowance = OVERSHOOT});
}

double scheme_blow_up_limit(const scheme *s) {
    const flow_view view = scheme_view(s);
    const double half_trace = (BLOW_UP_GROWTH + 1 / BLOW_UP_GROWTH) / 2;
    return first_failure(&(stability_test){.flows = &view, .allowance = half_trace - 1});
}

double scheme_stability_limit(const scheme *s) {
    const flow_view view = scheme_view(s);
    return view_stability_limit(&view);
}
