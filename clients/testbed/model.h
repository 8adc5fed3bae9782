/* Copies of a model program, each in a process group of its own. docs/tune.md has the protocol. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "core/support/fault.h"

enum { MAX_MODEL_NUMBERS = 1 << 18 };

typedef struct model model;

/* Each answer must come within `patience` seconds. Only one model exists at a time. From now on, a first
 * SIGINT, SIGTERM or SIGHUP is only noted, and a second ends the copies and this process. */
model *model_start(char *const *arguments, int copies, double patience, fault *why);

/* Ends all copies, and whatever they started. Safe on NULL. */
void model_stop(model *m);

bool model_was_interrupted(void);

int model_copies(const model *m);

/* How many of them have answered, and so are done with starting. */
int model_ready_copies(const model *m);

/* How many numbers an answer has; 0 before the first. */
int model_length(const model *m);

typedef struct {
    /* The next line, with its newline, as two pieces; false if there is none for now. The pieces must last
     * until the next call. `ticket` comes back with the answer. */
    bool (*next)(void *data, const char *pieces[2], int *ticket);
    void (*take)(void *data, int ticket, const double *numbers);
    void *data;
} model_work;

/* Keeps all copies busy until there is no line left. */
bool model_run(model *m, const model_work *work, fault *why);
