/* Assemblies of blocks from the stock, with what each seems to cost on a few cases. */
#pragma once

#include "core/tune/tuner.h"

/* All that decides an assembly. */
typedef struct {
    layout layout;
    int blocks[BLOCKS]; /* their places in the stock */
    int inner_steps;
    bool are_uneven;
} recipe_of_assembly;

typedef struct {
    recipe_of_assembly recipe;
    side side;
    bool has_run;
    double steps, estimate; /* the latter is infinite if it cannot be run */
    double last_steps, last_error;
} assembly_trial;

typedef struct {
    const tuner *t; /* the view on which they run */
    grouping known;
    case_range cases;
    int count, room;
    assembly_trial *all;
} trial_list;

/* Any failure is in the budget, here and below. trials_clear is safe either way. */
void trials_init(trial_list *list, const tuner *t);
void trials_clear(trial_list *list);

assembly trials_assembly(const tuner *t, const recipe_of_assembly *recipe);

/* Adds one that has not run, unless it is there already, or is not allowed. If a block fits only the reversed
 * ordering, it gets that. Returns whether it was added. */
bool trials_add(trial_list *list, recipe_of_assembly recipe);

/* Runs those from `first` on at a cost. Any that then seems to come near it runs again, at its own steps. */
void trials_run(trial_list *list, int first, double cost);

/* Runs some again, on the list's present cases. */
void trials_repeat(trial_list *list, const int *places, int count);
