/* The protocol's methods on the archive's entries. Each answers its call when its task has ended. */
#pragma once

#include "daemon/connection.h"
#include "daemon/tasks.h"

/* Longer lists are read from the archive itself. */
enum { DEFAULT_LIST_LIMIT = 20, MAX_LIST_LIMIT = 1000 };

void query_result(workshop *shop, call c, int64_t job);
void query_list(workshop *shop, call c, const json_t *options);

/* With "digits", refines the entry and keeps the result. */
void query_show(workshop *shop, call c, const json_t *options);
void query_import(workshop *shop, call c, const json_t *options);
void query_import_metric(workshop *shop, call c, const json_t *options);
void query_import_tuning(workshop *shop, call c, const json_t *options);
void query_import_references(workshop *shop, call c, const json_t *options);
void query_recall(workshop *shop, call c, const json_t *options);
