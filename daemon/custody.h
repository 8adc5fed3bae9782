/* What the daemon does when its files are taken from it.
 *
 * If the archive is moved, replaced or deleted, the jobs at work are *stranded*: they are saved, paused, in
 * the moved file or in a rescued copy. The daemon then lets go of that file. It stays only to tell clients
 * where the jobs went, and makes way for the first that needs the path. A lost socket or lock file is made
 * anew. */
#pragma once

#include "daemon/server.h"

/* For each tick. */
void custody_watch(server *s);

/* The workshop's on_file_lost. */
void custody_strand(void *data, file_fate fate, const char *new_path);

/* Lets go of a lost archive once all is saved. */
void custody_advance(server *s);
