#include "core/tune/trials.h"

#include "core/tune/judging.h"
#include "core/tune/layouts.h"

#include <stdlib.h>

/* So many run at once, which keeps the model's copies busy. */
enum { HEAT = 16 };

/* An estimate is firm once its steps lie within this factor of the last run's. It is made so, with up to so
 * many more runs, unless it lies above the last multiple of the best. */
static const double FIRM = 1.12;
enum { MOST_REPEATS = 3 };
static const double CONTENDING = 1.15;

/* None is run whose single step costs this many times the best whole run. */
static const double HOPELESS = 1.5;

void trials_init(trial_list *list, const tuner *t) {
    *list = (trial_list){.t = t};
    if (!grouping_init(&list->known, &t->settings.known, t->evaluator->operators))
        budget_fail_for_memory(t->budget);
}

void trials_clear(trial_list *list) {
    grouping_clear(&list->known);
    free(list->all);
}

static int blocks_of(const recipe_of_assembly *recipe) {
    return *recipe->layout.inner_ordering ? BLOCKS : 1;
}

assembly trials_assembly(const tuner *t, const recipe_of_assembly *recipe) {
    assembly a = {.layout = recipe->layout};
    for (int which = 0; which < blocks_of(recipe); which++)
        a.blocks[which] = t->stock[recipe->blocks[which]].block;
    assembly_set_steps(&a, recipe->inner_steps, recipe->are_uneven);
    return a;
}

static bool is_same_recipe(const recipe_of_assembly *a, const recipe_of_assembly *b) {
    return a->blocks[OUTER_BLOCK] == b->blocks[OUTER_BLOCK] &&
           a->blocks[INNER_BLOCK] == b->blocks[INNER_BLOCK] && a->inner_steps == b->inner_steps &&
           a->are_uneven == b->are_uneven && !strcmp(a->layout.ordering, b->layout.ordering) &&
           !strcmp(a->layout.inner_ordering, b->layout.inner_ordering);
}

static bool make_blocks_fit(recipe_of_assembly *recipe, const trial_list *list) {
    for (int which = 0; which < blocks_of(recipe); which++) {
        const block *b = &list->t->stock[recipe->blocks[which]].block;
        if (assembly_block_fits(b, &recipe->layout, which, &list->known))
            continue;
        recipe->layout = layout_reversed(&recipe->layout, which);
        if (!assembly_block_fits(b, &recipe->layout, which, &list->known))
            return false;
    }
    return true;
}

static bool make_room(trial_list *list) {
    enum { FIRST_ROOM = 256 };
    if (list->count < list->room)
        return true;
    assembly_trial *grown = realloc(list->all, sizeof *grown * (2 * list->room + FIRST_ROOM));
    if (!grown)
        return budget_fail_for_memory(list->t->budget);
    list->all = grown;
    list->room = 2 * list->room + FIRST_ROOM;
    return true;
}

static bool build(entry *e, const tuner *t, const recipe_of_assembly *recipe) {
    const assembly a = trials_assembly(t, recipe);
    return assembly_entry(e, &a, &t->settings.known) && tuner_allows(t, e);
}

bool trials_add(trial_list *list, recipe_of_assembly recipe) {
    if (blocks_of(&recipe) == 1) {
        recipe.blocks[INNER_BLOCK] = 0;
        recipe.inner_steps = 1;
    }
    recipe.are_uneven &= recipe.inner_steps > 1;
    if (!make_blocks_fit(&recipe, list))
        return false;
    for (int k = 0; k < list->count; k++)
        if (is_same_recipe(&list->all[k].recipe, &recipe))
            return false;
    entry e;
    if (!build(&e, list->t, &recipe) || !make_room(list))
        return false;
    const bool is_published = list->t->stock[recipe.blocks[OUTER_BLOCK]].origin == FROM_LITERATURE;
    list->all[list->count++] = (assembly_trial){
        .recipe = recipe, .side = is_published ? PUBLISHED_SIDE : OUR_SIDE, .estimate = INFINITY};
    return true;
}

/* That of the weaker block; or, between two runs, what they show. */
static double order_of(const tuner *t, const assembly_trial *trial, double steps, double error) {
    double order = INFINITY;
    for (int which = 0; which < blocks_of(&trial->recipe); which++) {
        const block *b = &t->stock[trial->recipe.blocks[which]].block;
        order = fmin(order, evaluator_order_by_length(t->evaluator, b->order, b->flows / (b->operators - 1)));
    }
    const double shown = log(trial->last_error / error) / log(steps / trial->last_steps);
    return isfinite(shown) && !evaluator_is_noisy(t->evaluator) ? fmax(shown, order / 2) : order;
}

static void observe(const tuner *t, assembly_trial *trial, const attempt *a, pooled_error pooled) {
    const double steps = (double)a->steps;
    const double error = pooled.error < t->evaluator->largest_error ? pooled.error : INFINITY;
    trial->steps = steps_by_order(steps, error / t->settings.accuracy, order_of(t, trial, steps, error));
    trial->estimate = expected_cost(t, a->method, trial->steps);
    trial->last_steps = steps;
    trial->last_error = error;
    trial->has_run = true;
    for (int which = 0; which < blocks_of(&trial->recipe); which++)
        t->stock[trial->recipe.blocks[which]].has_run = true;
}

/* One that has run before gets its own steps. */
static void run_heat(trial_list *list, const int *places, int count, double cost, entry *entries) {
    const tuner *t = list->t;
    attempt attempts[HEAT];
    assembly_trial *runners[HEAT];
    int running = 0;
    for (int k = 0; k < count; k++) {
        assembly_trial *trial = &list->all[places[k]];
        entry *e = &entries[running];
        build(e, t, &trial->recipe);
        if (evaluator_cost(t->evaluator, e, 1) > HOPELESS * cost)
            continue;
        const double own = fmin(fmax(trial->steps, 1), evaluator_most_steps(t->evaluator, e));
        const double steps = trial->has_run ? own : evaluator_steps_for(t->evaluator, e, cost);
        runners[running] = trial;
        attempts[running++] = (attempt){.method = e, .steps = lround(steps), .cases = list->cases};
    }
    pooled_error errors[HEAT];
    if (running)
        run_cache_measure(errors, t->cache, attempts, running);
    for (int k = 0; k < running; k++)
        if (!isnan(errors[k].error))
            observe(t, runners[k], &attempts[k], errors[k]);
}

static void run_all(trial_list *list, const int *places, int count, double cost) {
    entry *entries = malloc(sizeof *entries * HEAT);
    if (!entries)
        budget_fail_for_memory(list->t->budget);
    for (int first = 0; entries && first < count && !budget_is_spent(list->t->budget); first += HEAT)
        run_heat(list, places + first, min_int(HEAT, count - first), cost, entries);
    free(entries);
}

static bool is_firm(const assembly_trial *trial) {
    const double next = fmax(round(trial->steps), 1);
    return fmax(next / trial->last_steps, trial->last_steps / next) < FIRM;
}

/* Keeps the places of those that should run again, and returns their number. */
static int keep_loose_contenders(int *places, int count, const trial_list *list, double cost) {
    for (int k = 0; k < count; k++)
        if (list->all[places[k]].has_run && is_firm(&list->all[places[k]]))
            cost = fmin(cost, list->all[places[k]].estimate);
    int kept = 0;
    for (int k = 0; k < count; k++) {
        const assembly_trial *trial = &list->all[places[k]];
        if (trial->has_run && trial->estimate < CONTENDING * cost && !is_firm(trial))
            places[kept++] = places[k];
    }
    return kept;
}

/* Takes over the places. */
static void run_until_firm(trial_list *list, int *places, int count, double cost) {
    if (!places) {
        budget_fail_for_memory(list->t->budget);
        return;
    }
    for (int k = 0; count && k <= MOST_REPEATS; k++) {
        run_all(list, places, count, cost);
        count = keep_loose_contenders(places, count, list, cost);
    }
    free(places);
}

void trials_run(trial_list *list, int first, double cost) {
    const int count = list->count - first;
    int *places = malloc(sizeof *places * (count + 1));
    for (int k = 0; places && k < count; k++)
        places[k] = first + k;
    run_until_firm(list, places, count, cost);
}

void trials_repeat(trial_list *list, const int *places, int count) {
    int *own = malloc(sizeof *own * (count + 1));
    for (int k = 0; own && k < count; k++) {
        own[k] = places[k];
        list->all[places[k]].last_error = NAN;
    }
    run_until_firm(list, own, count, INFINITY);
}
