/* What a tuning takes from the archive, and what it leaves there. */
#pragma once

#include "clients/shell/session.h"

/* As tuning_task has them. Each may be NULL. */
typedef struct {
    json_t *earlier, *previous;
} recollection;

/* An archive that cannot be read has nothing to recall. */
recollection archiving_recall(invocation *in, const char *name);

/* Stores the winner, the metric, the tuning and the references that it keeps, which may be NULL. The result
 * gets the ids, and the "ref" that stands for it. Only the metric's heading stays in it. */
bool archiving_keep(session *s, json_t *result, json_t *references, fault *why);
