#include "core/search/search.h"

#include <stdlib.h>
#include <string.h>

#include "core/search/embedding.h"
#include "core/search/paths.h"

/* Finds past this much memory are not recognized early; they are solved again, and the archive joins them. */
enum { KNOWN_BYTES = 8 << 20 };

/* Raise this when the recipes, the ledger's layout or the numbering of paths change. */
enum { STATE_VERSION = 3 };

/* The closed ledger, the running one and any census follow. */
typedef struct {
    int64_t version, round_start, census_size;
} state_header;

static bool is_homotopy(const search *s) {
    return s->plan.spec.method == METHOD_HOMOTOPY;
}

/* A shard cannot judge its passes, and so makes no more than are needed at best. */
static bool needs_paths(search *s) {
    const int64_t paths = paths_of_shard(&s->plan);
    census_report report;
    if (paths && s->counts.starts % paths)
        return true;
    census_judge(&report, &s->census, paths);
    return !census_is_complete(&report) &&
           report.whole < (s->plan.spec.shards > 1 ? CLEAN_PASSES : MAX_PASSES);
}

static void open_round(search *s) {
    s->round_start = s->counts.starts;
    memcpy(s->closed.numbers, s->running.numbers, sizeof(double) * s->closed.size);
    s->finished = is_homotopy(s) && !needs_paths(s);
    if (s->finished)
        s->round_size = 0;
    else if (is_homotopy(s))
        s->round_size = paths_plan_round(s->round, &s->plan, s->round_start);
    else
        s->round_size = ledger_plan_round(s->round, &s->running);
    s->issued = s->folded = 0;
}

search *search_new(const search_spec *spec, fault *why) {
    search *s = calloc(1, sizeof *s);
    bool made = s ? plan_init(&s->plan, spec, why) : OUT_OF_MEMORY(why);
    if (made &&
        !(ledger_init(&s->closed, &s->plan, &s->memory) && ledger_init(&s->running, &s->plan, &s->memory)))
        made = OUT_OF_MEMORY(why);
    if (!made) {
        search_free(s);
        return NULL;
    }
    s->best = INFINITY;
    find_set_init(&s->news, &s->plan);
    find_set_init(&s->known, &s->plan);
    find_set_init(&s->recent, &s->plan);
    open_round(s);
    return s;
}

bool search_offer(search *s, const scheme *offered) {
    bool kept = true;
    memcpy(s->running.numbers, s->closed.numbers, sizeof(double) * s->closed.size);
    for (int v = 0; kept && v < s->plan.count; v++) {
        double point[MAX_UNKNOWNS], objective = 0;
        if (embed_scheme(point, plan_problem(&s->plan, v), offered))
            kept = embed_measure(&objective, point, s->plan.variants[v].programs);
        if (objective > 0)
            ledger_invite(&s->running, v, objective, point);
    }
    open_round(s);
    return kept;
}

void search_rewind(search *s) {
    for (int i = s->folded; i < s->issued; i++) {
        batch_free(s->waiting[i]);
        s->waiting[i] = NULL;
    }
    s->issued = s->folded;
}

void search_free(search *s) {
    if (!s)
        return;
    search_rewind(s);
    find_set_clear(&s->news);
    find_set_clear(&s->known);
    find_set_clear(&s->recent);
    census_clear(&s->census);
    plan_clear(&s->plan);
    arena_clear(&s->memory);
    free(s);
}

static int64_t first_start_at(const search *s, int position) {
    int64_t first = s->round_start;
    for (int i = 0; i < position; i++)
        first += s->round[i].starts;
    return first;
}

batch *search_next_batch(search *s, int64_t limit) {
    const int64_t first = first_start_at(s, s->issued);
    if (s->issued == s->round_size || first >= limit || s->counts.starts >= limit)
        return NULL;
    batch *b = malloc(sizeof *b);
    if (!b)
        return NULL;
    const assignment task = s->round[s->issued];
    const int from = first < s->counts.starts ? (int)(s->counts.starts - first) : 0;
    *b = (batch){.plan = &s->plan,
                 .book = &s->closed,
                 .known = &s->known,
                 .task = task,
                 .position = s->issued++,
                 .first_start = first,
                 .from = from,
                 .to = limit - first < task.starts ? (int)(limit - first) : task.starts,
                 .done = from};
    find_set_init(&b->finds, &s->plan);
    return b;
}

static bool has_room(const search *s) {
    return (size_t)(s->known.count + s->recent.count) * (sizeof(find) + sizeof(double) * s->plan.stride) <
           KNOWN_BYTES;
}

static bool has_class_order(const search *s, const find *f) {
    return f->order == plan_problem(&s->plan, f->variant)->spec.worker.order;
}

static bool remember_hits(search *s, const find *f, const double *point) {
    find_set *sets[] = {&s->known, &s->recent};
    for (int k = 0; k < COUNT_OF(sets); k++) {
        const int i = find_set_lookup(sets[k], &s->plan, f, point);
        if (i >= 0) {
            sets[k]->finds[i].hits += f->hits;
            sets[k]->finds[i].fresh_hits += f->fresh_hits;
            return true;
        }
    }
    return !has_room(s) || find_set_append(&s->recent, &s->plan, f, point) >= 0;
}

static bool fold_results(search *s, const batch *b) {
    bool kept = !b->out_of_memory && census_join(&s->census, &b->census);
    const bool target = b->task.variant < s->plan.targets;
    arm *pulled = &ledger_arms(&s->running, b->task.variant)[b->task.recipe];
    pulled->starts += b->done - b->from;
    pulled->work += b->work;
    for (int i = 0; i < b->finds.count; i++) {
        const find *f = &b->finds.finds[i];
        const double *point = find_set_point(&b->finds, i);
        if (f->hits && !f->is_repeat && has_class_order(s, f)) {
            ledger_record_find(&s->running, b->task.variant, f->objective, point);
            s->best = target ? fmin(s->best, f->objective) : s->best;
        }
        if (!f->hits || !target || f->is_stepping_stone)
            continue;
        kept &= find_set_add(&s->news, &s->plan, f, point);
        kept &= remember_hits(s, f, point);
        s->counts.converged += f->hits;
        s->counts.fresh_converged += f->fresh_hits;
    }
    s->counts.starts += b->done - b->from;
    s->counts.fresh_starts += target && recipe_is_fresh(&RECIPES[b->task.recipe]) ? b->done - b->from : 0;
    return kept;
}

static bool close_round(search *s) {
    bool kept = true;
    for (int i = 0; i < s->recent.count; i++)
        kept &= find_set_append(&s->known, &s->plan, &s->recent.finds[i], find_set_point(&s->recent, i)) >= 0;
    find_set_clear(&s->recent);
    open_round(s);
    return kept;
}

bool search_fold(search *s, batch *b) {
    bool kept = !b->out_of_memory;
    s->waiting[b->position] = b;
    while (s->folded < s->round_size && s->waiting[s->folded]) {
        b = s->waiting[s->folded];
        const bool whole = b->done == b->task.starts;
        s->waiting[s->folded] = NULL;
        kept &= fold_results(s, b);
        batch_free(b);
        if (!whole)
            return kept;
        s->folded++;
    }
    return (s->folded < s->round_size || close_round(s)) && kept;
}

void search_take_news(find_set *taken, search *s) {
    *taken = s->news;
    find_set_init(&s->news, &s->plan);
}

bool search_recall(find_set *all, const search *s) {
    const find_set *sets[] = {&s->known, &s->recent};
    bool kept = true;
    find_set_clear(all);
    for (int k = 0; k < COUNT_OF(sets); k++)
        for (int i = 0; kept && i < sets[k]->count; i++)
            kept = find_set_append(all, &s->plan, &sets[k]->finds[i], find_set_point(sets[k], i)) >= 0;
    return kept;
}

void *search_save(size_t *size, const search *s) {
    const size_t bytes = sizeof(double) * s->closed.size;
    const state_header header = {STATE_VERSION, s->round_start,
                                 is_homotopy(s) ? (int64_t)census_size(&s->census) : 0};
    char *state = malloc(*size = sizeof header + 2 * bytes + header.census_size);
    if (state) {
        memcpy(state, &header, sizeof header);
        memcpy(state + sizeof header, s->closed.numbers, bytes);
        memcpy(state + sizeof header + bytes, s->running.numbers, bytes);
    }
    if (state && header.census_size)
        census_save(state + sizeof header + 2 * bytes, &s->census);
    return state;
}

static bool read_header(state_header *header, const void *state, size_t size) {
    if (size < sizeof *header)
        return false;
    memcpy(header, state, sizeof *header);
    return header->version == STATE_VERSION && (uint64_t)header->census_size <= size - sizeof *header;
}

bool search_state_census(census *c, const void *state, size_t size) {
    state_header header;
    return read_header(&header, state, size) &&
           census_load(c, (const char *)state + size - header.census_size, (size_t)header.census_size);
}

/* Plans the open round again, and passes over the batches that are done. */
static void reopen_round(search *s, const char *ledgers, int64_t round_start) {
    const size_t bytes = sizeof(double) * s->closed.size;
    memcpy(s->running.numbers, ledgers, bytes);
    open_round(s);
    memcpy(s->running.numbers, ledgers + bytes, bytes);
    s->round_start = round_start;
    while (s->folded + 1 < s->round_size && first_start_at(s, s->folded + 1) <= s->counts.starts)
        s->folded++;
    s->issued = s->folded;
}

void search_restore(search *s, const search_counts *counts, const void *state, size_t size) {
    state_header header;
    const bool fits = read_header(&header, state, size) &&
                      size == sizeof header + 2 * sizeof(double) * s->closed.size + header.census_size;
    if (is_homotopy(s) && !(fits && search_state_census(&s->census, state, size))) {
        census_clear(&s->census);
        return;
    }
    s->counts = *counts;
    s->round_start = counts->starts;
    if (!fits)
        return;
    /* A path does not depend on its batch, so a round of them can begin anywhere. */
    reopen_round(s, (const char *)state + sizeof header,
                 is_homotopy(s) ? counts->starts : header.round_start);
    for (int v = 0; v < s->plan.targets; v++) {
        const pool all = ledger_pool(&s->running, v);
        s->best = fmin(s->best, pool_record(&all));
    }
}

bool search_remember(search *s, const find *f, const double *point, int unknowns) {
    if (!has_room(s))
        return false;
    if (f->variant < 0 || f->variant >= s->plan.targets ||
        unknowns != plan_problem(&s->plan, f->variant)->unknowns)
        return true;
    find copy = *f;
    entry e;
    find_describe(&copy, &e, &s->plan, point);
    return find_set_append(f->first_start < s->round_start ? &s->known : &s->recent, &s->plan, &copy,
                           point) >= 0;
}
