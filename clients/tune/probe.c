#include "clients/tune/probe.h"

#include <stdlib.h>

/* The kicks last about one of the steps that suit Strang's scheme, and the short flows this share of one. */
static const double SHORT_SHARE = 1e-2;

/* Shortening by this divides a first-order term by as much, and a second-order one by its square. */
static const double SHORTENING = 8;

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
    for (int k = 0; s != 0 && k < d->count; kicked = d->kick[k++]) {
        run_line_add(line, op, (d->kick[k] - kicked) * h);
        run_line_add(line, !op, d->weight[k] * s);
    }
    if (s != 0)
        run_line_add(line, op, -kicked * h);
    if (with_gradient)
        run_line_add(line, GRADIENT_FLOW, s * h * h);
    add_strang_steps(line, h, t->strang_steps - before);
}

/* How far two runs end from the one without a difference. NaN if they were skipped. */
static void deviations(double found[2], testbed *t, const difference *d, int op, double second_shortness,
                       bool second_has_gradient) {
    const int length = model_length(t->model);
    double *answers = must_have(calloc(3 * (size_t)length, sizeof *answers));
    run_line lines[3];
    write_line(&lines[0], t, d, op, SHORT_SHARE / SHORTENING, false);
    write_line(&lines[1], t, d, op, second_shortness, second_has_gradient);
    write_line(&lines[2], t, d, op, 0, false);
    const bool ran =
        testbed_send(t, answers, (const run_line *[]){lines, lines + 1, lines + 2}, (int[3]){0}, 3);
    for (int k = 0; k < 2; k++)
        found[k] = ran ? testbed_distance(t, answers + k * length, answers + 2 * length) : NAN;
    for (int k = 0; k < 3; k++)
        run_line_clear(&lines[k]);
    free(answers);
}

/* The model is known to be exact to the accuracy, and a deviation far below that may be its rounding. */
static double unnoticeable(const testbed *t) {
    return fmax(1e-13, 1e-6 * t->accuracy);
}

bool probe_is_kick(testbed *t, int op) {
    double found[2];
    deviations(found, t, &THIRD, op, SHORT_SHARE, false);
    return isfinite(found[1]) && (found[1] < unnoticeable(t) || found[1] > pow(SHORTENING, 1.5) * found[0]);
}

bool probe_gradient_agrees(testbed *t) {
    double found[2];
    deviations(found, t, &SECOND, 1, SHORT_SHARE / SHORTENING, true);
    return !(found[1] > found[0] / 3 + unnoticeable(t));
}
