#include "core/search/pool.h"

#include <string.h>

/* Within a niche, sizes differ by less than this share, spreads by less than this part of the step, and
 * objectives by less than this factor. */
static const double NICHE_SIZE = 0.08, NICHE_SPREAD = 0.02, NICHE_OBJECTIVE = 1.6;

/* Of the mean modulus of a flow. */
static const double IDLE_SHARE = 0.1;

enum { HEADER_SIZE = 2 };

/* A point must beat the holder of its niche by this share, which is the error of an estimate. */
static const double MARGIN = 1e-3;

static size_t member_size(const problem *p) {
    return sizeof(member) / sizeof(double) + p->unknowns;
}

size_t pool_size(const problem *p, int capacity) {
    return HEADER_SIZE + capacity * member_size(p);
}

member *pool_member(const pool *all, int index) {
    return (member *)(all->numbers + HEADER_SIZE + index * member_size(all->problem));
}

/* The size is the sum of the flows' cubed moduli. With those as weights, the spread is their root mean square
 * distance from the middle of the step. Nearly idle flows are dropped first, and their neighbours merged, so
 * that neither an idle stage nor two that cancel change the result. */
static void describe(member *m, const problem *p, double objective, const double *point) {
    const scheme_class *c = &p->spec.worker;
    double complex units[MAX_FLOWS];
    double total = 0, size = 0, moment = 0, time[MAX_OPERATORS] = {0};
    scheme s;
    scheme_init(&s, c->operators);
    problem_get_units(units, p, 0, point);
    for (int f = 0; f < c->flows; f++) {
        scheme_append(&s, c->pattern[f] - 'A', ties_flow(&p->ties[0], units, f));
        total += modulus(s.x[f]);
    }
    for (int k = 0; k < 2; k++)
        scheme_normalize(&s, IDLE_SHARE * total / c->flows);
    for (int f = 0; f < s.flows; f++) {
        double *now = &time[s.pattern[f] - 'A'];
        const double weight = squared_modulus(s.x[f]) * modulus(s.x[f]), off = *now + (creal(s.x[f]) - 1) / 2;
        size += weight;
        moment += weight * off * off;
        *now += creal(s.x[f]);
    }
    *m = (member){objective, size, sqrt(moment / size)};
}

static bool share_niche(const pool *all, const member *a, const member *b) {
    const double ratio = all->has_niches ? NICHE_OBJECTIVE : 1 + MARGIN;
    return fabs(a->spread - b->spread) < NICHE_SPREAD && fabs(a->size - b->size) < NICHE_SIZE * a->size &&
           a->objective < ratio * b->objective && b->objective < ratio * a->objective;
}

/* The index that a newcomer would get, or -1. */
static int place_of(const pool *all, const member *newcomer, double margin) {
    int i = 0;
    for (; i < pool_count(all) && pool_member(all, i)->objective * (1 - margin) <= newcomer->objective; i++)
        if (share_niche(all, pool_member(all, i), newcomer))
            return -1;
    while (i > 0 && pool_member(all, i - 1)->objective > newcomer->objective)
        i--;
    return i < all->capacity && isfinite(newcomer->objective) ? i : -1;
}

bool pool_wants(const pool *all, double objective, const double *point) {
    member newcomer;
    describe(&newcomer, all->problem, objective, point);
    return place_of(all, &newcomer, MARGIN) >= 0;
}

static void shift(pool *all, int to, int from, int count) {
    memmove(pool_member(all, to), pool_member(all, from), sizeof(double) * member_size(all->problem) * count);
}

/* A newcomer takes over half the visits of those whose niche it takes. */
bool pool_add(pool *all, double objective, const double *point, bool is_guest) {
    member newcomer;
    describe(&newcomer, all->problem, objective, point);
    const int at = place_of(all, &newcomer, SAME_OBJECTIVE);
    int count = pool_count(all);
    if (!is_guest)
        all->numbers[1] = fmin(pool_record(all), objective);
    if (at < 0)
        return false;
    for (int i = count - 1; i >= at; i--)
        if (share_niche(all, pool_member(all, i), &newcomer)) {
            newcomer.visits = fmax(newcomer.visits, pool_member(all, i)->visits / 2);
            shift(all, i, i + 1, --count - i);
        }
    count = min_int(count, all->capacity - 1);
    shift(all, at + 1, at, count - at);

    newcomer.is_guest = is_guest;
    *pool_member(all, at) = newcomer;
    memcpy(pool_member(all, at)->point, point, sizeof *point * all->problem->unknowns);
    all->numbers[0] = count + 1;
    return true;
}

int pool_next(const pool *all) {
    int best = 0;
    for (int i = 1; i < pool_count(all); i++)
        if (member_score(pool_member(all, i)) < member_score(pool_member(all, best)))
            best = i;
    return best;
}

int pool_first_guest(const pool *all) {
    for (int i = 0; i < pool_count(all); i++)
        if (pool_member(all, i)->is_guest != 0)
            return i;
    return -1;
}
