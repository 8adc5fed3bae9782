/* The method of the search: which starts to try next.
 *
 * Random starts alone find the best of a few hundred minima, but a large class has very many, in *funnels* of
 * schemes that are made of much the same stages. So the search keeps a *pool* of unlike minima (pool.h), and
 * spends most of its work on starts that it makes from them (recipes.c).
 *
 * 1. Random starts stock the pool. Among isolated solutions they have a head start, in which they finish a
 *    small class. They keep a share ever after, as a fair sample.
 * 2. The pool's best and least visited members are varied, and what comes of them joins the pool. A member
 *    loses its turn as its visits grow, and so the search climbs out of a funnel that it has exhausted.
 *
 * The same goes on in the *helpers*, smaller classes whose finds lead into the target. Each variant of the
 * plan has a small fixed share of the work, and a large one that follows the least score in its pool.
 *
 * A recipe in a variant is an *arm*. Shares become batches by fair queueing (Demers, Keshav and Shenker,
 * SIGCOMM 1989): all arms earn *credit* at the rates of their shares, and the first that can pay for a batch
 * gets it. Work is counted in operations, never in seconds, so that every run makes the same choices.
 *
 * "./dev bench ablation" shows what each rule is worth. */
#pragma once

#include "core/search/ledger.h"

enum { MAX_ROUND = 128, MAX_BATCH = 4096 };

/* Chooses the batches of the next round, and returns their number. */
int ledger_plan_round(assignment *round, ledger *book);
