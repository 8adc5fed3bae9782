/* Which starts to try next: a multi-armed bandit.
 *
 * No one way of making and solving starts suits every class, and which one pays changes as a search goes on.
 * So each *recipe*, applied to each variant of the plan, is an *arm*, and a batch of starts is one pull. A
 * pull that adds a find to the variant's *elite*, or for some recipes to its pool, earns (best objective /
 * its objective)², so 1 for a new best. An arm's yield is
 *
 *     prior × (reward + a little) / work,
 *
 * with both sums fading by each of its pulls. Half of all work is shared by the priors, and half in
 * proportion to the yields: probability matching with a floor (Thierens, GECCO 2005). Shares become batches
 * by deficit round robin (Shreedhar and Varghese, IEEE/ACM Trans. Netw. 4, 1996): each arm saves up *credit*
 * at the rate of its share, and the richest is pulled and pays for its batch. The variants share the work
 * likewise: at first in fixed parts, and in a long search by what their pools promise.
 *
 * Work is counted in operations, never in seconds, so that the shares come out the same in every run. */
#pragma once

#include "core/search/ledger.h"

enum { MAX_ROUND = 128, MAX_BATCH = 4096 };

/* Chooses the batches of the next round, and returns their number. */
int ledger_plan_round(assignment *round, ledger *book);
