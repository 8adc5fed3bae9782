#include "core/search/moves.h"

#include <string.h>

#include "core/search/starts.h"

/* The free units of a point. A stage is `period` of them in a row, and moves by whole periods. */
typedef struct {
    double complex *x;
    const double complex *mate;
    int count, period;
    pcg *random;
} row;

/* A move that has a measure of its harm takes the mildest of up to 2 to this power of draws. */
enum { TOURNAMENT_BITS = 5 };

static const double ANOTHER_MOVE = 0.3;

static int draw_rivals(const row *r) {
    return 1 << pcg_below(r->random, TOURNAMENT_BITS);
}

/* Where `length` units can begin, a whole number of periods from `like`. */
static int draw_place(const row *r, int like, int length) {
    const int first = like % r->period;
    return first + r->period * pcg_below(r->random, (r->count - length - first) / r->period + 1);
}

static int draw_beginning(const row *r, int length) {
    return pcg_below(r->random, r->count - length + 1);
}

static void exchange(double complex *x, int i, int j) {
    const double complex kept = x[i];
    x[i] = x[j];
    x[j] = kept;
}

static void reverse(double complex *x, int from, int to) {
    for (int i = from, j = to - 1; i < j; i++, j--)
        exchange(x, i, j);
}

static void relocate(double complex *x, int from, int length, int to) {
    const int first = min_int(from, to), end = max_int(from, to) + length,
              cut = from < to ? from + length : from;
    reverse(x, first, cut);
    reverse(x, cut, end);
    reverse(x, first, end);
}

static void hop(row *r) {
    const int places = r->count - r->period + 1, from = pcg_below(r->random, places);
    const int way = pcg_below(r->random, 2) ? r->period : -r->period;
    for (int i = from, hops = 1 + pcg_below(r->random, 3); hops > 0 && i + way >= 0 && i + way < places;
         i += way, hops--)
        for (int k = i; k < i + r->period; k++)
            exchange(r->x, k, k + way);
}

static void carry_stage(row *r) {
    const int from = draw_beginning(r, r->period);
    relocate(r->x, from, r->period, draw_place(r, from, r->period));
}

/* How far the units from `from` up to `to` advance the time, and the sum of their squares. */
static double span(const row *r, int from, int to) {
    double complex sum = 0;
    for (int i = from; i < to; i++)
        sum += r->x[i];
    return modulus(sum);
}

static double mass(const row *r, int from, int to) {
    return dot((const double *)(r->x + from), (const double *)(r->x + from), 2 * (to - from));
}

/* Two neighbouring runs change places. Each then acts at another time, by the span of the other; a run that
 * returns to where it began can go anywhere. */
static void exchange_runs(row *r) {
    int best[3] = {0};
    double least = INFINITY;
    for (int k = draw_rivals(r); k > 0; k--) {
        const int one = pcg_below(r->random, r->count + 1), two = draw_place(r, one, 0),
                  three = draw_place(r, one, 0);
        const int a = min_int(one, min_int(two, three)), c = max_int(one, max_int(two, three)),
                  b = one + two + three - a - c;
        const double harm = (mass(r, a, b) * span(r, b, c) + mass(r, b, c) * span(r, a, b)) / (c - a);
        if (a < b && b < c && harm < least) {
            least = harm;
            memcpy(best, (int[]){a, b, c}, sizeof best);
        }
    }
    relocate(r->x, best[0], best[1] - best[0], best[0] + best[2] - best[1]);
}

static void reverse_run(row *r) {
    const int a = draw_beginning(r, 1), b = draw_place(r, a, 1);
    reverse(r->x, min_int(a, b), max_int(a, b) + 1);
}

/* Two stages become one, and another becomes two. */
static void merge_and_split(row *r) {
    const int period = r->period, from = draw_beginning(r, 2 * period), to = draw_place(r, from, 2 * period);
    for (int k = from; k < from + period; k++) {
        r->x[k + period] += r->x[k];
        r->x[k] = 0;
    }
    relocate(r->x, from, period, to);
    for (int k = to; k < to + period; k++) {
        r->x[k] = r->x[k + period] * (1 + pcg_normal(r->random)) / 2;
        r->x[k + period] -= r->x[k];
    }
}

/* Cuts both where their times agree best. */
static void cross(row *r) {
    int best = 0;
    double least = INFINITY;
    for (int k = 0; k < 3; k++) {
        const int cut = 1 + pcg_below(r->random, r->count - 1);
        double complex gap = 0;
        for (int i = 0; i < cut; i++)
            gap += r->x[i] - r->mate[i];
        best = modulus(gap) < least ? cut : best;
        least = fmin(least, modulus(gap));
    }
    const bool head = pcg_below(r->random, 2);
    for (int i = head ? 0 : best; i < (head ? best : r->count); i++)
        r->x[i] = r->mate[i];
}

static void apply(void (*move)(row *), double *point, const double *mate, const problem *p, pcg *random) {
    const ties *tied = &p->ties[0];
    double complex units[MAX_FLOWS], other[MAX_FLOWS];
    row r = {units + tied->fixed, other + tied->fixed, tied->units - tied->fixed,
             max_int(class_period(&p->spec.worker), 1), random};
    if (r.count < 2 * r.period)
        return;
    problem_get_units(units, p, 0, point);
    if (move == cross)
        problem_get_units(other, p, 0, mate);
    move(&r);
    problem_set_units(point, p, 0, units);
}

void move_nearby(double *point, const problem *p, pcg *random) {
    apply(hop, point, NULL, p, random);
}

void move_anyhow(double *point, const double *mate, const problem *p, pcg *random) {
    static void (*const moves[])(row *) = {hop,           carry_stage, exchange_runs,   exchange_runs,
                                           exchange_runs, reverse_run, merge_and_split, merge_and_split,
                                           cross,         cross};
    do
        apply(moves[pcg_below(random, COUNT_OF(moves))], point, mate, p, random);
    while (pcg_uniform(random) < ANOTHER_MOVE);
}
