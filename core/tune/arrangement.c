#include "core/tune/arrangement.h"

#include "core/tune/judging.h"
#include "core/tune/layouts.h"
#include "core/tune/lengths.h"
#include "core/tune/trials.h"

#include <stdlib.h>

/* For the first answer. One mostly does, and the others stand by for bounds and blow-ups. */
enum { OPENERS = 12 };

/* The shares of the runs that the published side gets, and then ours; each of what is left. The rest is for
 * the semifinal and the final. */
static const double PUBLISHED_SHARE = 0.36, OUR_SHARE = 0.7;

/* So many families begin the rounds, unless their leader costs this many times the best. */
enum { FIRST_FAMILIES = 4, MOST_ROUNDS = 6, RUNNERS_UP = 4 };
static const double FAR_BEHIND = 1.6;

/* A side makes about so many changes of one thing, each with as many choices as the runs allow. */
static const double CHANGES = 14;
enum { FEWEST_CHOICES = 3 };

/* Of the semifinalists, no more than so many share an outer block, so that the descents have unlike starts.
 */
enum { MOST_ALIKE = 2 };

enum { SEMIFINALISTS = 24, FINALISTS = 6, USUAL_CASES = 3, NOISY_CASES = 12 };

/* With fewer runs for each case than this, one more case costs more choices than it is worth. */
static const double RUNS_PER_CASE = 1500;

static const int EXPERT_STEPS[] = {1, 2, 4};
static const int OUR_STEPS[] = {1, 2, 3, 4, 5, 6, 8, 12, 16};

/* The stock is kept in the order of the reputations. */
void arrangement_add_block(tuner *t, const entry *e, const char *name, provenance origin, double repute) {
    stock_item item = {.origin = origin, .reputation = repute};
    if (!block_of_entry(&item.block, e, name) ||
        (scheme_is_complex(&e->worker) && !t->settings.allows_complex))
        return;
    stock_item *longer = realloc(t->stock, sizeof *longer * (t->stock_count + 1));
    if (!longer) {
        budget_fail_for_memory(t->budget);
        return;
    }
    t->stock = longer;
    int at = t->stock_count++;
    for (; at > 0 && repute < t->stock[at - 1].reputation; at--)
        t->stock[at] = t->stock[at - 1];
    t->stock[at] = item;
}

static side side_of_item(const stock_item *item) {
    return item->origin == FROM_LITERATURE ? PUBLISHED_SIDE : OUR_SIDE;
}

void arrangement_open(tuner *t) {
    trial_list list;
    trials_init(&list, t);
    int added[SIDES] = {0};
    for (int k = 0; k < t->stock_count; k++) {
        const stock_item *item = &t->stock[k];
        const recipe_of_assembly recipe = {.layout = layouts_first(t, 0), .blocks = {k}};
        if (added[side_of_item(item)] == OPENERS || !trials_add(&list, recipe))
            continue;
        const assembly a = trials_assembly(t, &list.all[list.count - 1].recipe);
        candidate *c = tuner_add_assembly(t, &a, item->origin);
        if (c)
            c->reputation.mean = item->reputation;
        added[side_of_item(item)]++;
    }
    trials_clear(&list);
}

typedef struct {
    trial_list trials;
    side side;   /* at work */
    int choices; /* for one change */
    double first_cost;
    int family_count;
    letter_set families[MAX_FAMILIES];
    layout orderings[MAX_ORDERINGS];
} arranger;

enum { ANY_FAMILY = MAX_FAMILIES };

/* The place of a side's best within a family; or -1. */
static int find_leader(const arranger *a, side s, letter_set family) {
    int leader = -1;
    double least = INFINITY;
    for (int k = 0; k < a->trials.count; k++) {
        const assembly_trial *trial = &a->trials.all[k];
        if (trial->side == s && trial->estimate < least &&
            (family == ANY_FAMILY || layout_inner(&trial->recipe.layout) == family)) {
            least = trial->estimate;
            leader = k;
        }
    }
    return leader;
}

static double leading_cost(const arranger *a, side s, letter_set family) {
    const int leader = find_leader(a, s, family);
    return leader < 0 ? INFINITY : a->trials.all[leader].estimate;
}

/* A run says most at the cost that it must beat to lead its family. */
static void run_from(arranger *a, int first, letter_set family) {
    const double best =
        fmin(leading_cost(a, OUR_SIDE, ANY_FAMILY), leading_cost(a, PUBLISHED_SIDE, ANY_FAMILY));
    const double own = leading_cost(a, a->side, family);
    const double cost = isfinite(own) ? fmin(own, FAR_BEHIND * best) : best;
    trials_run(&a->trials, first, isfinite(cost) ? cost : a->first_cost);
}

/* Blocks of a kind: those of one order, with or without the need for a kick. */
enum { KINDS = 2 * (MAX_ORDER + 1) };

static int kind_of(const block *b) {
    return 2 * b->order + b->rkn;
}

/* Reputations are those of whole schemes at this accuracy, and say little about the order that a block should
 * have. So the kinds take turns, each with its best blocks first. */
static void add_blocks(arranger *a, recipe_of_assembly recipe, int which, int most) {
    const tuner *t = a->trials.t;
    int next[KINDS] = {0};
    for (int added = 0, before = -1; added < most && added > before;) {
        before = added;
        bool has_had_turn[KINDS] = {0};
        for (int k = 0; k < t->stock_count && added < most; k++) {
            const int kind = kind_of(&t->stock[k].block);
            if (k < next[kind] || has_had_turn[kind] || side_of_item(&t->stock[k]) != a->side)
                continue;
            next[kind] = k + 1;
            recipe.blocks[which] = k;
            has_had_turn[kind] = trials_add(&a->trials, recipe);
            added += has_had_turn[kind];
        }
    }
}

static void add_inner_steps(arranger *a, recipe_of_assembly recipe) {
    const bool is_ours = a->side == OUR_SIDE;
    const int *all = is_ours ? OUR_STEPS : EXPERT_STEPS;
    const int present = recipe.inner_steps;
    for (int k = 0; k < (is_ours ? COUNT_OF(OUR_STEPS) : COUNT_OF(EXPERT_STEPS)); k++) {
        if (is_ours && (all[k] > 3 * present || 3 * all[k] < present))
            continue;
        recipe.inner_steps = all[k];
        for (int uneven = 0; uneven <= is_ours; uneven++) {
            recipe.are_uneven = uneven;
            trials_add(&a->trials, recipe);
        }
    }
}

/* Those of a side that come nearest to so many. */
static int nearest_steps(side s, double wanted) {
    const int *all = s == OUR_SIDE ? OUR_STEPS : EXPERT_STEPS;
    int nearest = all[0];
    for (int k = 1; k < (s == OUR_SIDE ? COUNT_OF(OUR_STEPS) : COUNT_OF(EXPERT_STEPS)); k++)
        if (fabs(log(all[k] / wanted)) < fabs(log(nearest / wanted)))
            nearest = all[k];
    return nearest;
}

/* Each comes with the steps that leave the inner flows about as many as they are, and with one step. */
static void add_inner_blocks(arranger *a, const recipe_of_assembly *recipe, int most) {
    const stock_item *stock = a->trials.t->stock;
    const double flows = recipe->inner_steps * (stock[recipe->blocks[INNER_BLOCK]].block.flows - 1.0);
    const int first = a->trials.count;
    recipe_of_assembly once = *recipe;
    once.inner_steps = 1;
    add_blocks(a, once, INNER_BLOCK, most);
    for (int k = first, end = a->trials.count; k < end; k++) {
        recipe_of_assembly repeated = a->trials.all[k].recipe;
        repeated.inner_steps =
            nearest_steps(a->side, flows / (stock[repeated.blocks[INNER_BLOCK]].block.flows - 1));
        repeated.are_uneven = recipe->are_uneven;
        trials_add(&a->trials, repeated);
    }
}

static void add_orderings(arranger *a, recipe_of_assembly recipe, int which) {
    const int count = layouts_reordered(a->orderings, &recipe.layout, which, &a->trials.known, a->choices);
    for (int k = 0; k < count; k++) {
        recipe.layout = a->orderings[k];
        trials_add(&a->trials, recipe);
    }
}

/* The first two apply without a nesting too. */
typedef enum { OUTER_ORDERING, OUTER_SCHEME, INNER_ORDERING, INNER_SCHEME, INNER_STEPS, CHANGE_KINDS } change;

static void try_change(arranger *a, change c, int place) {
    const recipe_of_assembly recipe = a->trials.all[place].recipe;
    const int first = a->trials.count;
    if (c == OUTER_ORDERING || c == INNER_ORDERING)
        add_orderings(a, recipe, c == OUTER_ORDERING ? OUTER_BLOCK : INNER_BLOCK);
    else if (c == OUTER_SCHEME)
        add_blocks(a, recipe, OUTER_BLOCK, a->choices);
    else if (c == INNER_SCHEME)
        add_inner_blocks(a, &recipe, a->choices / 2);
    else
        add_inner_steps(a, recipe);
    run_from(a, first, layout_inner(&recipe.layout));
}

/* Changes one thing after the other in the family's leader. Returns whether there was any that is new. */
static bool improve_family(arranger *a, letter_set family) {
    const int known = a->trials.count;
    for (change c = 0; c < (family ? CHANGE_KINDS : INNER_ORDERING); c++) {
        const int leader = find_leader(a, a->side, family);
        if (leader >= 0 && !budget_is_spent(a->trials.t->budget))
            try_change(a, c, leader);
    }
    return a->trials.count > known;
}

/* Writes the places of a side's best, in their order. No more than `most_alike` have the same outer block.
 * Returns their number. */
static int list_best(int *best, int most, const arranger *a, side s, int most_alike) {
    int listed = 0;
    for (; listed < most; listed++) {
        int next = -1;
        double least = INFINITY;
        for (int place = 0; place < a->trials.count; place++) {
            const assembly_trial *trial = &a->trials.all[place];
            if (trial->side != s || !(trial->estimate < least))
                continue;
            int alike = 0;
            for (int k = 0; k < listed; k++) {
                alike +=
                    a->trials.all[best[k]].recipe.blocks[OUTER_BLOCK] == trial->recipe.blocks[OUTER_BLOCK];
                alike += best[k] == place ? most_alike : 0;
            }
            if (alike < most_alike) {
                next = place;
                least = trial->estimate;
            }
        }
        if (next < 0)
            break;
        best[listed] = next;
    }
    return listed;
}

/* Another outer block may want another ordering or inner block, and so be better than it seemed. */
static void improve_runners_up(arranger *a) {
    int best[RUNNERS_UP + 1];
    const int count = list_best(best, COUNT_OF(best), a, a->side, 1);
    for (int k = 1; k < count; k++) {
        const bool is_nested = *a->trials.all[best[k]].recipe.layout.inner_ordering;
        for (change c = 0; c < (is_nested ? CHANGE_KINDS : INNER_ORDERING); c++)
            if (c != OUTER_SCHEME && !budget_is_spent(a->trials.t->budget))
                try_change(a, c, best[k]);
    }
}

/* The side's shortest block of an order or more; or -1. It has two operators, and needs no kick. */
static int shortest_block(const arranger *a, int order) {
    const tuner *t = a->trials.t;
    int shortest = -1;
    for (int k = 0; k < t->stock_count; k++) {
        const block *b = &t->stock[k].block;
        const bool is_plain = b->operators == 2 && !b->rkn && b->order >= order;
        if (is_plain && side_of_item(&t->stock[k]) == a->side &&
            (shortest < 0 || b->flows < t->stock[shortest].block.flows))
            shortest = k;
    }
    return shortest;
}

/* The outer blocks of several kinds, around Strang's scheme or a block of the best sweeps; and then the inner
 * blocks of several kinds. */
static void seed_family(arranger *a, layout l, int most) {
    const letter_set family = layout_inner(&l);
    recipe_of_assembly recipe = {.layout = l, .inner_steps = 1};
    const int flat = find_leader(a, a->side, 0);
    const int inner[] = {flat < 0 ? -1 : a->trials.all[flat].recipe.blocks[OUTER_BLOCK],
                         shortest_block(a, 2)};
    int first = a->trials.count;
    for (int k = 0; k < COUNT_OF(inner); k++) {
        recipe.blocks[INNER_BLOCK] = max_int(inner[k], 0);
        recipe.inner_steps = k + 1;
        if (!family || inner[k] >= 0)
            add_blocks(a, recipe, OUTER_BLOCK, most);
    }
    run_from(a, first, family);

    const int leader = find_leader(a, a->side, family);
    if (!family || leader < 0)
        return;
    first = a->trials.count;
    recipe = a->trials.all[leader].recipe;
    add_inner_blocks(a, &recipe, most);
    run_from(a, first, family);
}

/* Sorts the families by the side's leaders. Returns how many are not far behind. */
static int rank_families(arranger *a, side s) {
    double costs[MAX_FAMILIES];
    for (int k = 0; k < a->family_count; k++) {
        const letter_set family = a->families[k];
        const double cost = leading_cost(a, s, family);
        int at = k;
        for (; at > 0 && cost < costs[at - 1]; at--) {
            costs[at] = costs[at - 1];
            a->families[at] = a->families[at - 1];
        }
        costs[at] = cost;
        a->families[at] = family;
    }
    int near = 0;
    while (near < a->family_count && costs[near] < FAR_BEHIND * costs[0])
        near++;
    return near;
}

static void run_rounds(arranger *a) {
    for (int round = 0; round < MOST_ROUNDS; round++) {
        const int families = min_int(rank_families(a, a->side), max_int(FIRST_FAMILIES >> round, 1));
        bool has_news = false;
        for (int k = 0; k < families; k++)
            has_news |= improve_family(a, a->families[k]);
        if (!has_news)
            break;
    }
    improve_runners_up(a);
    rank_families(a, a->side);
    improve_family(a, a->families[0]);
}

/* Gives the side a share of the runs, and returns the limit to put back. */
static budget_limit begin_side(arranger *a, side s, double share) {
    const budget_limit outer = budget_take_share(a->trials.t->budget, share);
    a->side = s;
    a->choices = (int)fmin(
        fmax(tuner_runs_left(a->trials.t) / a->trials.cases.count / CHANGES, FEWEST_CHOICES), MAX_ORDERINGS);
    return outer;
}

/* The families take no more than a third of the side's runs. */
static void seed_all_families(arranger *a) {
    enum { SEEDS = 4 };
    const tuner *t = a->trials.t;
    seed_family(a, layouts_first(t, 0), a->choices / 2);
    const budget_limit outer = budget_take_share(t->budget, 1.0 / 3);
    for (int k = 0; k < a->family_count && !budget_is_spent(t->budget); k++)
        if (a->families[k])
            seed_family(a, layouts_first(t, a->families[k]), min_int(SEEDS, a->choices / 2));
    t->budget->present = outer;
}

/* In the layouts of the other side's best families. */
static void seed_from_other_side(arranger *a, int most) {
    const side other = a->side == OUR_SIDE ? PUBLISHED_SIDE : OUR_SIDE;
    const int families = min_int(rank_families(a, other), most);
    for (int k = -1; k < families; k++) {
        const int leader = find_leader(a, other, k < 0 ? 0 : a->families[k]);
        if (leader >= 0 && (k < 0 || a->families[k]))
            seed_family(a, a->trials.all[leader].recipe.layout, a->choices / 4 + 1);
    }
}

static void arrange_sides(arranger *a) {
    budget *b = a->trials.t->budget;
    budget_limit outer = begin_side(a, PUBLISHED_SIDE, PUBLISHED_SHARE);
    seed_all_families(a);
    run_rounds(a);
    b->present = outer;

    outer = begin_side(a, OUR_SIDE, OUR_SHARE);
    seed_from_other_side(a, FIRST_FAMILIES);
    if (find_leader(a, OUR_SIDE, ANY_FAMILY) < 0)
        seed_all_families(a);
    run_rounds(a);
    b->present = outer;

    outer = begin_side(a, PUBLISHED_SIDE, PUBLISHED_SHARE);
    seed_from_other_side(a, 1);
    rank_families(a, PUBLISHED_SIDE);
    improve_family(a, a->families[0]);
    b->present = outer;
}

/* The semifinal is on all training cases. Its runners become candidates, and the best of them are judged. */
static void hold_finals(tuner *t, arranger *a, side s, double runs) {
    const int wanted = (int)fmin(fmax(runs / 2 / a->trials.cases.count, 1), SEMIFINALISTS);
    int ranked[SEMIFINALISTS];
    const int count = list_best(ranked, wanted, a, s, MOST_ALIKE);
    if (count > 1)
        trials_repeat(&a->trials, ranked, count);
    for (int k = 1; k < count; k++) {
        const int place = ranked[k];
        int at = k;
        for (; at > 0 && a->trials.all[place].estimate < a->trials.all[ranked[at - 1]].estimate; at--)
            ranked[at] = ranked[at - 1];
        ranked[at] = place;
    }

    const int finalists = (int)fmin(fmax(runs / 2 / judging_runs(t), 1), FINALISTS);
    for (int k = 0; k < count; k++) {
        const assembly_trial *trial = &a->trials.all[ranked[k]];
        const assembly whole = trials_assembly(t, &trial->recipe);
        candidate *c = tuner_add_assembly(t, &whole, t->stock[trial->recipe.blocks[OUTER_BLOCK]].origin);
        if (!c)
            continue;
        c->has_run = true;
        c->steps = trial->steps;
        c->estimate = trial->estimate;
        if (k < finalists)
            judge_candidate(t, c);
    }
}

static int first_cases(const tuner *t) {
    const int usual =
        evaluator_is_noisy(t->evaluator) ? NOISY_CASES / t->evaluator->size.laps + 1 : USUAL_CASES;
    const double least = evaluator_is_noisy(t->evaluator) ? usual / 3.0 : 1;
    const int affordable = (int)fmin(fmax(tuner_runs_left(t) / RUNS_PER_CASE, ceil(least)), usual);
    return min_int(max_int(affordable, t->evaluator->free_cases), t->training.count);
}

/* The schemes of earlier tunings have no estimate yet, and begin at the best cost. */
static void judge_earlier_schemes(tuner *t) {
    const candidate *leader = tuner_leader(t, candidate_is_any);
    const double cost = fmin(leader->cost, leader->estimate);
    for (int k = 0; k < t->count; k++) {
        candidate *c = t->candidates[k];
        if ((c->origin != FROM_ARCHIVE && c != t->incumbents[PUBLISHED_SIDE]) || c->was_judged)
            continue;
        c->steps = c->steps > 0 ? c->steps : evaluator_steps_for(t->evaluator, &c->entry, cost);
        judge_candidate(t, c);
    }
}

/* Brief runs of the state get the accuracy at which the first answer needs its own steps. */
void arrangement_run(tuner *t, double share) {
    const candidate *first = tuner_leader(t, candidate_is_any);
    const budget_limit outer = budget_take_share(t->budget, share);
    tuner view = lengths_brief_view(t);
    if (t->brief.evaluator && t->evaluator->measure == MEASURE_STATE &&
        !lengths_calibrate(&view, &first->entry, first->steps))
        view = *t;
    arranger *a = calloc(1, sizeof *a);
    if (!a) {
        budget_fail_for_memory(t->budget);
        return;
    }
    tuner_report(t, "choosing the ordering and the nesting");
    trials_init(&a->trials, &view);
    a->trials.cases = (case_range){view.training.first, first_cases(&view)};
    a->first_cost = first->estimate;
    a->family_count = layouts_families(a->families, t, &a->trials.known);
    arrange_sides(a);

    /* Each side has a finalist, however few the runs. */
    const double runs = tuner_runs_left(t) / SIDES;
    t->budget->present = outer;
    a->trials.t = t;
    a->trials.cases = t->training;
    for (side s = 0; s < SIDES; s++)
        hold_finals(t, a, s, runs);
    judge_earlier_schemes(t);
    trials_clear(&a->trials);
    free(a);
}
