/* One table of options drives flags, INI keys, protocol fields, validation and --help.
 * Values are kept in a JSON object under the option's key, which is its name with _ for -. */
#pragma once

#include <stdio.h>

#include "base/json.h"
#include "core/support/fault.h"

typedef enum {
    OPTION_FLAG,
    OPTION_INTEGER,
    OPTION_SWEEP, /* an integer; on the command line and in INI files also a range, kept as [first, last] */
    OPTION_REAL,
    OPTION_DURATION, /* kept in seconds */
    OPTION_COMPLEX,  /* kept as [re, im] */
    OPTION_SHARD,    /* kept as "I/N" */
    OPTION_CHOICE,
    OPTION_TEXT,
    OPTION_PATH,
    OPTION_SCHEME, /* a REF, or in the protocol also a scheme's JSON */
} option_type;

typedef struct {
    const char *key;
    unsigned groups;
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
    GROUP_JOB = 1 << 13, /* this and the next three exist in the protocol only */
    GROUP_ENTRY = 1 << 14,
    GROUP_IMPORT = 1 << 15,
    GROUP_SHUTDOWN = 1 << 16,
    FIRST_CLIENT_GROUP = 1 << 17,
    GROUP_CLASS = GROUP_SHAPE | GROUP_GOAL,
    GROUP_REQUEST = GROUP_CLASS | GROUP_BUDGET | GROUP_RUN | GROUP_KIND | GROUP_START | GROUP_EMBEDDED |
                    GROUP_MILNE | GROUP_ADJOINT,
};

/* Ends with a NULL key. */
extern const option shared_options[];

/* The options in these groups, from the shared table and from `more` unless that is NULL. */
typedef struct {
    unsigned groups;
    const option *more;
} option_set;

/* For iterating: the option after `previous`, which is NULL at first. */
const option *options_next(const option_set *set, const option *previous);

/* `name` may have - or _. Suggests the nearest name if there is no such option. */
const option *options_find(const option_set *set, const char *name, fault *why);

/* Checks a value, typed or as text, and stores it. */
bool option_store(json_t *values, const option *o, const json_t *value, fault *why);
bool option_store_text(json_t *values, const option *o, const char *text, fault *why);

/* Checks and stores all fields of a protocol object. Null stands for a field left out. */
bool options_from_json(json_t *values, const option_set *set, const json_t *object, fault *why);

/* Reads argv[0 .. argc); the words that are no options go to the array `words`. */
bool options_from_arguments(json_t *values, json_t *words, const option_set *set, int argc, char *const *argv,
                            fault *why);

enum { OPTION_NAME_SIZE = 40 };

/* Such as "--until-lem". Returns `name`. */
const char *option_flag(char name[OPTION_NAME_SIZE], const char *key);

/* A stored value as it would be typed. The caller frees it. */
char *option_text(const json_t *value, const option *o);

/* What follows the flag in a help text, such as "N" or "lem|commutator". The caller frees it. */
char *option_usage(const option *o);

void options_print_help(FILE *out, const option_set *set);

/* The edit distance, with a swap of neighbours counting once, for suggestions. */
int spelling_distance(const char *a, const char *b);
