#include "core/search/moves.h"

#include <string.h>

#include "core/search/starts.h"

/* The free units of a point. A stage is `period` of them in a row, and moves by whole periods. */
typedef struct {
    double complex *x;
    const double complex *mate;
    int count, period;
    double last_share; /* what a unit counts in the last one: 2 if that is a centre, which has no twin */
    double scale;      /* start_scale */
    pcg *random;
} row;

/* A move that has a measure of its harm takes the mildest of up to 2 to this power of draws. */
enum { TOURNAMENT_BITS = 5 };

static const double ANOTHER_MOVE = 0.3;

/* The size of a cancelling pair, over start_scale. Smaller ones change nothing, and larger ones spoil the
 * error.
 */
static const double LEAST_PAIR = 0.4, MOST_PAIR = 3.4;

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

/* How far the cubes of so many stages from `from` on are from the cubes of their sums. */
static double harm_of_merging(const row *r, int from, int stages) {
    double harm = 0;
    for (int k = from; k < from + r->period; k++) {
        double complex sum = 0, cubes = 0;
        for (int i = k; i < k + stages * r->period; i += r->period) {
            sum += r->x[i];
            cubes += r->x[i] * r->x[i] * r->x[i];
        }
        harm += modulus(sum * sum * sum - cubes);
    }
    return harm;
}

/* So many neighbouring stages become one, and the row shrinks. */
static void merge(row *r, int stages) {
    const int removed = (stages - 1) * r->period;
    int best = 0;
    double least = INFINITY;
    for (int k = draw_rivals(r); k > 0; k--) {
        const int from = draw_beginning(r, stages * r->period);
        const double harm = harm_of_merging(r, from, stages);
        best = harm < least ? from : best;
        least = fmin(least, harm);
    }
    for (int i = best; i < best + removed; i++)
        r->x[i + r->period] += r->x[i] * (i + r->period + 1 == r->count ? r->last_share : 1);
    r->count -= removed;
    memmove(r->x + best, r->x + best + removed, sizeof *r->x * (r->count - best));
}

/* Makes room for so many idle stages, at some place before a whole stage. */
static double complex *insert(row *r, int stages) {
    double complex *at = r->x + draw_beginning(r, r->period);
    memmove(at + stages * r->period, at, sizeof *at * (r->x + r->count - at));
    memset(at, 0, sizeof *at * stages * r->period);
    r->count += stages * r->period;
    return at;
}

static void insert_cancelling_pair(row *r) {
    double complex *at = insert(r, 2);
    at[0] = r->scale * (pcg_below(r->random, 2) ? 1 : -1) *
            (LEAST_PAIR + (MOST_PAIR - LEAST_PAIR) * pcg_uniform(r->random));
    at[r->period] = -at[0];
}

/* Two stages become one, and another becomes two. */
static void merge_and_split(row *r) {
    merge(r, 2);
    double complex *at = insert(r, 1);
    for (int k = 0; k < r->period; k++) {
        at[k] = at[k + r->period] * (1 + pcg_normal(r->random)) / 2;
        at[k + r->period] -= at[k];
    }
}

static void redraw_pair(row *r) {
    merge(r, 3);
    insert_cancelling_pair(r);
}

static void make_pair(row *r) {
    merge(r, 2);
    merge(r, 2);
    insert_cancelling_pair(r);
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
    row r = {units + tied->fixed,
             other + tied->fixed,
             tied->units - tied->fixed,
             max_int(class_period(&p->spec.worker), 1),
             (double)tied->unit[0].weight / tied->unit[tied->units - 1].weight,
             start_scale(p),
             random};
    if (r.count < 3 * r.period)
        return;
    problem_get_units(units, p, 0, point);
    if (move == cross)
        problem_get_units(other, p, 0, mate);
    move(&r);
    problem_set_units(point, p, 0, units);
}

void move_anyhow(double *point, const double *mate, const problem *p, bool with_pairs, pcg *random) {
    /* Those that find most stand more than once. */
    static void (*const moves[])(row *) = {hop,         carry_stage,     exchange_runs,   exchange_runs,
                                           reverse_run, merge_and_split, merge_and_split, merge_and_split,
                                           cross,       redraw_pair,     redraw_pair,     make_pair,
                                           make_pair};
    enum { PAIR_MOVES = 4 };
    do
        apply(moves[pcg_below(random, COUNT_OF(moves) - (with_pairs ? 0 : PAIR_MOVES))], point, mate, p,
              random);
    while (pcg_uniform(random) < ANOTHER_MOVE);
}
