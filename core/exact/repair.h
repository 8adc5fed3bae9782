/* What would give a table the order that it falls short of. */
#pragma once

#include "core/scheme/structure.h"
#include "core/scheme/table.h"

typedef enum {
    REPAIR_NONE,
    REPAIR_EXCHANGE, /* two columns change places */
    REPAIR_MISSING,  /* one more flow stands at the start or at the end */
    REPAIR_ENTRY,    /* one entry, or one and its mirror image, takes another value */
    REPAIR_NEARBY,   /* an exact scheme of the same pattern */
} repair_kind;

typedef struct {
    repair_kind kind;
    int columns[2];    /* exchange */
    int flows[2];      /* entry: positions in the table, equal if there is one only; missing: in `repaired` */
    double distance;   /* entry and nearby: the largest change */
    bool turns_stages; /* missing: the two flows of each stage also change places */
    bool is_far;       /* nearby: beyond a slip, but the table's shape leaves the scheme no freedom */
    bool is_one_of_many; /* nearby: other schemes of the shape are about as near */
    table repaired;      /* the caller clears it */
} repair;

/* The table is as it was given, with its zeros. Tries the kinds in turn. False when memory runs out. */
bool repair_table(repair *r, const table *given, const structure *s, int order, fault *why);
