#include "core/search/pool.h"

#include <string.h>

/* Members of a niche differ by less than this share in both objective and signature. */
static const double NICHE = 0.05;

/* A point must beat the holder of its niche by this share, which is the error of an estimate. */
static const double MARGIN = 1e-3;

/* Of the mean modulus of a flow. */
static const double IDLE_SHARE = 0.1;

/* A signature counts up to this many times the geometric mean. Beyond lie huge stages that nearly cancel. */
static const double BOLDEST = 3;

static size_t member_size(const problem *p) {
    return sizeof(member) / sizeof(double) + p->unknowns;
}

size_t pool_size(const problem *p, int capacity) {
    return 1 + capacity * member_size(p);
}

member *pool_member(const pool *all, int index) {
    return (member *)(all->numbers + 1 + index * member_size(all->problem));
}

/* The sum of the flows' cubed moduli, once nearly idle flows are dropped and their neighbours merged. The
 * order of the stages changes it little, and neither an idle stage nor two that cancel change it at all. */
static double signature_of(const problem *p, const double *point) {
    const scheme_class *c = &p->spec.worker;
    double complex units[MAX_FLOWS];
    double total = 0, sum = 0;
    scheme s;
    scheme_init(&s, c->operators);
    problem_get_units(units, p, 0, point);
    for (int f = 0; f < c->flows; f++) {
        scheme_append(&s, c->pattern[f] - 'A', ties_flow(&p->ties[0], units, f));
        total += modulus(s.x[f]);
    }
    for (int k = 0; k < 2; k++)
        scheme_normalize(&s, IDLE_SHARE * total / c->flows);
    for (int f = 0; f < s.flows; f++)
        sum += squared_modulus(s.x[f]) * modulus(s.x[f]);
    return sum;
}

static bool shares_niche(const member *m, double objective, double signature) {
    return fabs(objective - m->objective) < NICHE * m->objective &&
           fabs(signature - m->signature) < NICHE * m->signature;
}

/* The index that a point would get, or -1. */
static int place_of(const pool *all, double objective, double signature, double margin) {
    int i = 0;
    for (; i < pool_count(all) && pool_member(all, i)->objective * (1 - margin) <= objective; i++)
        if (shares_niche(pool_member(all, i), objective, signature))
            return -1;
    while (i > 0 && pool_member(all, i - 1)->objective > objective)
        i--;
    return i < all->capacity && isfinite(objective) ? i : -1;
}

bool pool_wants(const pool *all, double objective, const double *point) {
    return place_of(all, objective, signature_of(all->problem, point), MARGIN) >= 0;
}

static void shift(pool *all, int to, int from, int count) {
    memmove(pool_member(all, to), pool_member(all, from), sizeof(double) * member_size(all->problem) * count);
}

/* A new best guest is wanted however little it gains. */
bool pool_add(pool *all, double objective, const double *point, double visits, bool is_guest) {
    const double signature = signature_of(all->problem, point);
    const int at = place_of(all, objective, signature, is_guest ? SAME_OBJECTIVE : MARGIN);
    int count = pool_count(all);
    if (at < 0)
        return false;
    for (int i = count - 1; i >= at; i--)
        if (shares_niche(pool_member(all, i), objective, signature)) {
            visits = fmax(visits, pool_member(all, i)->visits / 2);
            shift(all, i, i + 1, --count - i);
        }
    count = min_int(count, all->capacity - 1);
    shift(all, at + 1, at, count - at);
    *pool_member(all, at) = (member){objective, signature, visits, is_guest};
    memcpy(pool_member(all, at)->point, point, sizeof *point * all->problem->unknowns);
    all->numbers[0] = count + 1;
    return true;
}

static double mean_signature(const pool *all) {
    double sum = 0;
    for (int i = 0; i < pool_count(all); i++)
        sum += log(pool_member(all, i)->signature);
    return exp(sum / pool_count(all));
}

int pool_next(const pool *all, bool bold) {
    const double largest = bold && pool_count(all) ? BOLDEST * mean_signature(all) : 1;
    int best = -1;
    double least = INFINITY;
    for (int i = 0; i < pool_count(all); i++) {
        const member *m = pool_member(all, i);
        const double size = bold ? fmin(m->signature, largest) : 1, score = member_score(m) / (size * size);
        best = score < least || best < 0 ? i : best;
        least = fmin(least, score);
    }
    return best;
}

int pool_first_guest(const pool *all) {
    for (int i = 0; i < pool_count(all); i++)
        if (pool_member(all, i)->is_guest != 0)
            return i;
    return -1;
}
