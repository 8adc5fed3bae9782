/* What a command is given. It returns false with a fault, whose kind is the exit status; a fault without a
 * message has been reported already. */
#pragma once

#include "daemon/place.h"
#include "lib/options/options.h"

/* The groups of the options that only the command has. */
#define GROUP_OUTPUT OPTION_GROUP(FIRST_SHELL_GROUP + 0)
#define GROUP_SUBMIT OPTION_GROUP(FIRST_SHELL_GROUP + 1)
#define GROUP_ALL OPTION_GROUP(FIRST_SHELL_GROUP + 2)
#define GROUP_LIST OPTION_GROUP(FIRST_SHELL_GROUP + 3)
#define GROUP_CONDITIONS OPTION_GROUP(FIRST_SHELL_GROUP + 4)
#define GROUP_TRIAL OPTION_GROUP(FIRST_SHELL_GROUP + 5)
#define GROUP_REPORT OPTION_GROUP(FIRST_SHELL_GROUP + 6)
#define GROUP_SLURM OPTION_GROUP(FIRST_SHELL_GROUP + 7)
#define GROUP_BACKUP OPTION_GROUP(FIRST_SHELL_GROUP + 8)
#define GROUP_NAMING OPTION_GROUP(FIRST_SHELL_GROUP + 9)
#define GROUP_EQUATION OPTION_GROUP(FIRST_SHELL_GROUP + 10)
#define GROUP_MODEL OPTION_GROUP(FIRST_SHELL_GROUP + 11)
#define GROUP_SERVING OPTION_GROUP(FIRST_SHELL_GROUP + 12)
#define GROUP_ESTIMATE OPTION_GROUP(FIRST_SHELL_GROUP + 13)
#define GROUP_CIRCUIT OPTION_GROUP(FIRST_SHELL_GROUP + 14)

typedef struct {
    json_t *options;
    json_t *words; /* the arguments that are no options */
    place place;
    bool json;
    bool reads_tables; /* its options order, pattern and operators describe a table, not a class */
} invocation;

static inline int word_count(const invocation *in) {
    return (int)json_array_size(in->words);
}

static inline const char *word_at(const invocation *in, int i) {
    return json_string_value(json_array_get(in->words, (size_t)i));
}

/* Ends a command with status 1 after it has printed its answer. */
#define ANSWER_IS_NO(why) FAIL(why, FAULT_NEGATIVE, "%s", "")

typedef bool command_function(invocation *in, fault *why);
