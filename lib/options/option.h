/* One option: its name, its type, its limits and its help. Values are kept in a JSON object under the
 * option's key, which is its name with _ for -. */
#pragma once

#include "core/scheme/structure.h"
#include "core/support/fault.h"
#include "lib/base/json.h"

typedef enum {
    OPTION_FLAG,
    OPTION_INTEGER,
    OPTION_SWEEP,  /* an integer; on the command line and in INI files also a range, kept as [first, last] */
    OPTION_ORDERS, /* a few integers, such as 10,6,4; kept as a list */
    OPTION_COMMUTATORS, /* such as [B,C], of which several may be given, at once or in turn; kept as a list */
    OPTION_LETTERS,     /* some operators, such as B,C; kept as "BC" */
    OPTION_REAL,
    OPTION_DURATION, /* kept in seconds */
    OPTION_COMPLEX,  /* kept as [re, im] */
    OPTION_SHARD,    /* kept as "I/N" */
    OPTION_CHOICE,
    OPTION_TEXT,
    OPTION_PATH,
    OPTION_SCHEME,   /* a REF, or in the protocol also a scheme's JSON */
    OPTION_METRIC,   /* a name or a file, or in the protocol also the JSON */
    OPTION_OBJECT,   /* a JSON object, which no command line can give */
    OPTION_REPEATED, /* a scheme that may be given many times; kept as a list */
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

/* An option belongs to some groups, and a command or a method takes the options of some groups. */
#define OPTION_GROUP(number) ((option_groups)1 << (number))

#define GROUP_SHAPE OPTION_GROUP(0)
#define GROUP_GOAL OPTION_GROUP(1)
#define GROUP_BUDGET OPTION_GROUP(2)
#define GROUP_RUN OPTION_GROUP(3)
#define GROUP_KIND OPTION_GROUP(4)
#define GROUP_START OPTION_GROUP(5)
#define GROUP_EMBEDDED OPTION_GROUP(6)
#define GROUP_MILNE OPTION_GROUP(7)
#define GROUP_ADJOINT OPTION_GROUP(8)
#define GROUP_FILTER OPTION_GROUP(9)
#define GROUP_PLACE OPTION_GROUP(10)
#define GROUP_DAEMON OPTION_GROUP(11)
#define GROUP_DIGITS OPTION_GROUP(12)

/* These exist in the protocol only. */
#define GROUP_JOB OPTION_GROUP(13)
#define GROUP_ENTRY OPTION_GROUP(14)
#define GROUP_IMPORT OPTION_GROUP(15)
#define GROUP_SHUTDOWN OPTION_GROUP(16)
#define GROUP_METRIC OPTION_GROUP(17)
#define GROUP_RECALL OPTION_GROUP(18)
#define GROUP_TUNING OPTION_GROUP(19)
#define GROUP_REFERENCES OPTION_GROUP(20)
#define GROUP_STAGE OPTION_GROUP(27)

/* The tables of these stand beside the code that they steer. */
#define GROUP_TABLE OPTION_GROUP(21)
#define GROUP_READING OPTION_GROUP(22)
#define GROUP_EXPORT OPTION_GROUP(23)
#define GROUP_RECOMMEND OPTION_GROUP(24)
#define GROUP_TUNE OPTION_GROUP(25)
#define GROUP_MEASURE OPTION_GROUP(26)

/* The command and the public functions each number their own groups from here on. */
enum { FIRST_SHELL_GROUP = 28 };

#define GROUP_CLASS (GROUP_SHAPE | GROUP_GOAL)
#define GROUP_REQUEST                                                                                        \
    (GROUP_CLASS | GROUP_BUDGET | GROUP_RUN | GROUP_KIND | GROUP_START | GROUP_EMBEDDED | GROUP_MILNE |      \
     GROUP_ADJOINT)

/* Checks a value, typed or as text, and stores it. */
bool option_store(json_t *values, const option *o, const json_t *value, fault *why);
bool option_store_text(json_t *values, const option *o, const char *text, fault *why);

enum { OPTION_NAME_SIZE = 40 };

/* Such as "--until-lem". Returns `name`. */
const char *option_flag(char name[OPTION_NAME_SIZE], const char *key);

/* A stored value as it would be typed. The caller frees it. */
char *option_text(const json_t *value, const option *o);

/* Adds the commutators of a list of texts. False if one is none, or if they do not fit. */
bool relations_of_json(relation_list *list, const json_t *texts);

/* Null for an empty list. */
json_t *relations_json(const relation_list *list);
