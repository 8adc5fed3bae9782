#include "clients/testbed/probe.h"

#include <stdlib.h>

/* The kicks last about one of the steps that suit Strang's scheme, and the short flows this share of one. */
static const double SHORT_SHARE = 1e-2;

/* Shortening by this divides a first-order term by as much, and a third-order one by its cube. */
static const double SHORTENING = 8;

/* A wave on a grid obeys the relation only as far as the grid resolves it. A term below this share of the
 * accuracy does no harm. */
static const double HARMLESS = 1e-7, ROUNDING = 1e-14;

typedef struct {
    int count;
    double kick[4], weight[4];
} difference;

static const difference THIRD = {4, {-1.5, -0.5, 0.5, 1.5}, {-1, 3, -3, 1}},
                        SECOND = {3, {-1, 0, 1}, {1, -2, 1}};

static void add_strang_steps(run_line *line, double h, long steps) {
    for (long n = 0; n < steps; n++) {
        run_line_add(line, 0, h / 2);
        run_line_add(line, 1, h);
        run_line_add(line, 0, h / 2);
    }
}

/* The difference stands within a whole run, since the first state may be a special one. */
static void write_line(run_line *line, const testbed *t, const difference *d, int op, double shortness,
                       bool with_gradient) {
    const long before = t->strang_steps / 3;
    const double h = 1 / (double)t->strang_steps, s = shortness * h;
    double kicked = 0;
    *line = (run_line){t};
    add_strang_steps(line, h, before);
    for (int k = 0; k < d->count; kicked = d->kick[k++]) {
        run_line_add(line, op, (d->kick[k] - kicked) * h);
        run_line_add(line, !op, d->weight[k] * s);
    }
    run_line_add(line, op, -kicked * h);
    if (with_gradient)
        run_line_add(line, GRADIENT_FLOW, s * h * h);
    add_strang_steps(line, h, t->strang_steps - before);
}

/* Half the distance between the ends with the short flows forwards and backwards, in which the terms of
 * second order cancel. NaN if the runs were skipped. */
static double odd_part(testbed *t, const difference *d, int op, double shortness, bool with_gradient) {
    const int length = model_length(t->model);
    double *answers = must_have(calloc(2 * (size_t)length, sizeof *answers));
    run_line lines[2];
    for (int k = 0; k < 2; k++)
        write_line(&lines[k], t, d, op, k ? -shortness : shortness, with_gradient);
    const bool ran = testbed_send(t, answers, (const run_line *[]){lines, lines + 1}, (int[2]){0}, 2);
    const double part = ran ? testbed_distance(t, answers, answers + length) / 2 : NAN;
    for (int k = 0; k < 2; k++)
        run_line_clear(&lines[k]);
    free(answers);
    return part;
}

/* Of a part at the full shortness and one at less: whether they are a term of first order, and not one of
 * third order or the model's rounding. */
static bool is_first_order(double longer, double shorter) {
    return longer > ROUNDING && longer > shorter * SHORTENING / 2 && longer < shorter * SHORTENING * 2;
}

bool probe_is_kick(testbed *t, int op) {
    const double longer = odd_part(t, &THIRD, op, SHORT_SHARE, false),
                 shorter = odd_part(t, &THIRD, op, SHORT_SHARE / SHORTENING, false);
    return longer < SHORT_SHARE && (longer < t->accuracy * HARMLESS || !is_first_order(longer, shorter));
}

bool probe_gradient_agrees(testbed *t) {
    const double shorter = odd_part(t, &SECOND, 1, SHORT_SHARE / SHORTENING, true);
    return !is_first_order(odd_part(t, &SECOND, 1, SHORT_SHARE, true), shorter) ||
           !(shorter > odd_part(t, &SECOND, 1, SHORT_SHARE / SHORTENING, false) / 3);
}
