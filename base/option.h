/* One option: its name, its type, its limits and its help. Values are kept in a JSON object under the
 * option's key, which is its name with _ for -. */
#pragma once

#include "base/json.h"
#include "core/support/fault.h"

typedef enum {
    OPTION_FLAG,
    OPTION_INTEGER,
    OPTION_SWEEP,  /* an integer; on the command line and in INI files also a range, kept as [first, last] */
    OPTION_ORDERS, /* a few integers, such as 10,6,4; kept as a list */
    OPTION_REAL,
    OPTION_DURATION, /* kept in seconds */
    OPTION_COMPLEX,  /* kept as [re, im] */
    OPTION_SHARD,    /* kept as "I/N" */
    OPTION_CHOICE,
    OPTION_TEXT,
    OPTION_PATH,
    OPTION_SCHEME,   /* a REF, or in the protocol also a scheme's JSON */
    OPTION_METRIC,   /* a name or a file, or in the protocol also the JSON */
    OPTION_REPEATED, /* text that may be given many times; kept as a list */
    OPTION_MATRICES, /* the same for paths, of which several may follow the flag */
} option_type;

typedef uint64_t option_groups;

typedef struct {
    const char *key;
    option_groups groups;
    option_type type;
    const char *placeholder;
    const char *help;
    double least, most;
    const char *const *choices;
} option;

enum {
    GROUP_SHAPE = 1 << 0,
    GROUP_GOAL = 1 << 1,
    GROUP_BUDGET = 1 << 2,
    GROUP_RUN = 1 << 3,
    GROUP_KIND = 1 << 4,
    GROUP_START = 1 << 5,
    GROUP_EMBEDDED = 1 << 6,
    GROUP_MILNE = 1 << 7,
    GROUP_ADJOINT = 1 << 8,
    GROUP_FILTER = 1 << 9,
    GROUP_PLACE = 1 << 10,
    GROUP_DAEMON = 1 << 11,
    GROUP_DIGITS = 1 << 12,
    GROUP_JOB = 1 << 13, /* this and the next four exist in the protocol only */
    GROUP_ENTRY = 1 << 14,
    GROUP_IMPORT = 1 << 15,
    GROUP_SHUTDOWN = 1 << 16,
    GROUP_METRIC = 1 << 17,
    FIRST_CLIENT_GROUP = 1 << 18,
    GROUP_CLASS = GROUP_SHAPE | GROUP_GOAL,
    GROUP_REQUEST = GROUP_CLASS | GROUP_BUDGET | GROUP_RUN | GROUP_KIND | GROUP_START | GROUP_EMBEDDED |
                    GROUP_MILNE | GROUP_ADJOINT,
};

/* Checks a value, typed or as text, and stores it. */
bool option_store(json_t *values, const option *o, const json_t *value, fault *why);
bool option_store_text(json_t *values, const option *o, const char *text, fault *why);

enum { OPTION_NAME_SIZE = 40 };

/* Such as "--until-lem". Returns `name`. */
const char *option_flag(char name[OPTION_NAME_SIZE], const char *key);

/* A stored value as it would be typed. The caller frees it. */
char *option_text(const json_t *value, const option *o);
