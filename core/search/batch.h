/* A batch: consecutive starts by one recipe, taken from their draw to converged finds on one thread. */
#pragma once

#include "core/homotopy/census.h"
#include "core/search/finds.h"
#include "core/search/strategy.h"

typedef struct {
    /* What the closed rounds left. While any batch runs only the known finds' hits change, which no batch
     * reads. */
    const search_plan *plan;
    const ledger *book;
    const find_set *known;

    assignment task;
    int position;        /* in its round */
    int64_t first_start; /* counted within the shard */
    /* A start may depend on those before it in its batch. So a batch that is taken up again runs from its
     * beginning, and reports only the starts from `from` up to `to`. */
    int from, to;

    int done; /* the starts below this have ended: `to`, unless the batch was stopped */
    bool out_of_memory;
    double work;
    find_set finds; /* those without hits come from unreported starts */
    census census;  /* of its paths, if it tracks any */
} batch;

void batch_run(batch *b, const stop_signal *stop);
void batch_free(batch *b);
