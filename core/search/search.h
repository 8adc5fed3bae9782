/* A search hands out batches and folds their results back in, in the order of their starts.
 *
 * It works in rounds. A batch draws only on rounds that have closed, so start i depends on the request, the
 * seed and i alone: not on the threads, nor on where the search was interrupted. One thread calls these
 * functions; any thread may run a batch. */
#pragma once

#include "core/search/batch.h"

typedef struct {
    int64_t starts, converged, fresh_starts, fresh_converged;
} search_counts;

typedef struct {
    search_plan plan;
    search_counts counts; /* of the starts folded in, which are always 0 .. counts.starts - 1 */
    double best;   /* the least of the finds' objectives at the class's order; infinite before the first */
    census census; /* of a homotopy */
    bool finished; /* it has no more starts: only a homotopy ever gets there */
    find_set news; /* the finds and hits since search_take_news */

    ledger closed, running; /* as the round opened, and now */
    find_set known, recent; /* from closed rounds, and from this one */
    int64_t round_start;
    int round_size, issued, folded;
    assignment round[MAX_ROUND];
    batch *waiting[MAX_ROUND]; /* ended before their turn */
    arena memory;
} search;

search *search_new(const search_spec *spec, fault *why);

/* No batch may be out. */
void search_free(search *s);

/* Before the first batch: a scheme to build on, in each variant that holds it at exactly its order. False
 * when memory runs out. */
bool search_offer(search *s, const scheme *offered);

/* The next batch below start `limit`. NULL if there is none until earlier ones are folded in. */
batch *search_next_batch(search *s, int64_t limit);

/* Takes over a batch that has run. False when memory ran out, here or in the batch. */
bool search_fold(search *s, batch *b);

/* With no batch out, forgets results that lie beyond a stopped batch, so that the search can go on. */
void search_rewind(search *s);

/* Moves the news to `taken`, which the caller clears. */
void search_take_news(find_set *taken, search *s);

/* Replaces `all` by every find that the search has had room for, with all its hits. False when memory runs
 * out. */
bool search_recall(find_set *all, const search *s);

/* What a search needs, beside its counts and finds, to go on exactly where it was. The caller frees it. */
void *search_save(size_t *size, const search *s);

/* Adds the census in a saved state to c. False if it has none, is of another version, or memory runs out. */
bool search_state_census(census *c, const void *state, size_t size);

/* For a new search. A state from another version is ignored: the search then goes on from the same start
 * index, but learns its shares anew. A homotopy begins again. */
void search_restore(search *s, const search_counts *counts, const void *state, size_t size);

/* After search_restore: gives back an earlier find, in the order of first_start. False once the search
 * holds as many as it will. */
bool search_remember(search *s, const find *f, const double *point, int unknowns);
