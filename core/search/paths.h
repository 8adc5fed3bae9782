/* A search by homotopy. Its starts are paths: those of each target in turn, pass after pass (census.h). A
 * shard takes its share of every pass. */
#pragma once

#include "core/search/batch.h"

/* How many paths the search's shard has in each pass. */
int64_t paths_of_shard(const search_plan *plan);

/* The batches of the round that begins at this start. A round ends with its pass. */
int paths_plan_round(assignment *round, const search_plan *plan, int64_t start);

/* For batch_run. */
void paths_run_batch(batch *b, const stop_signal *stop);
