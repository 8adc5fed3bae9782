/* A model that is a program behind pipes, as a source of runs. It runs in several copies, each in a process
 * group of its own. docs/models.md has the protocol. */
#pragma once

#include "clients/problems/chosen.h"
#include "lib/testbed/source.h"

typedef struct model model;

/* Starts the user's program; or for an equation of our own "splitopt model", or threads if it allows them. It
 * takes the options cases, threads, time, model_gradient and model_timeout. Only one model exists at a time.
 * It calls model_catch_signals. */
model *model_start(chosen_equation *chosen, const json_t *options, fault *why);

/* Ends all copies, and whatever they started. Safe on NULL. */
void model_stop(model *m);

run_source model_source(model *m);

/* From now on, a first SIGINT, SIGTERM or SIGHUP is only noted, and a second ends the copies and this
 * process. */
void model_catch_signals(void);

/* A hook for the budget; it ignores its argument. */
bool model_was_interrupted(void *unused);
