/* What a tuning takes from the archive, and what it leaves there. */
#pragma once

#include "clients/shell/session.h"

/* The schemes from earlier tunings of this name; NULL if the archive cannot be read. */
json_t *archiving_recall(invocation *in, const char *name);

/* Imports the result's winner, which gets its id, and its metric, of which the result keeps the heading. */
bool archiving_keep(session *s, json_t *result, fault *why);
