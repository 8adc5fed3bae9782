/* The commands of splitopt. Each returns false with a fault, whose kind is the exit status; a fault without a
 * message has been reported already. */
#pragma once

#include "daemon/place.h"
#include "daemon/request/options.h"

enum {
    GROUP_OUTPUT = FIRST_CLIENT_GROUP,
    GROUP_SUBMIT = FIRST_CLIENT_GROUP << 1,
    GROUP_ALL = FIRST_CLIENT_GROUP << 2,
    GROUP_LIST = FIRST_CLIENT_GROUP << 3,
    GROUP_TABLE = FIRST_CLIENT_GROUP << 4,
    GROUP_CONDITIONS = FIRST_CLIENT_GROUP << 5,
    GROUP_EXPORT = FIRST_CLIENT_GROUP << 6,
    GROUP_TRIAL = FIRST_CLIENT_GROUP << 7,
    GROUP_REPORT = FIRST_CLIENT_GROUP << 8,
    GROUP_SLURM = FIRST_CLIENT_GROUP << 9,
    GROUP_BACKUP = FIRST_CLIENT_GROUP << 10,
    GROUP_NAMING = FIRST_CLIENT_GROUP << 11,
};

/* These are past the range of an int. */
#define GROUP_EQUATION ((option_groups)FIRST_CLIENT_GROUP << 12)
#define GROUP_MODEL ((option_groups)FIRST_CLIENT_GROUP << 13)
#define GROUP_TUNE ((option_groups)FIRST_CLIENT_GROUP << 14)
#define GROUP_RECOMMEND ((option_groups)FIRST_CLIENT_GROUP << 15)
#define GROUP_READING ((option_groups)FIRST_CLIENT_GROUP << 16)

extern const option client_options[];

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

typedef struct {
    const char *name, *arguments;
    command_function *run;
    option_groups groups;
    int least_words, most_words;
    const char *summary, *details, *examples;
} command;

/* Ends with a NULL name. */
extern const command commands[];

static inline option_set command_options(const command *c) {
    return (option_set){c->groups | GROUP_OUTPUT, client_options};
}

command_function command_search, command_submit, command_pair, command_status, command_follow, command_wait,
    command_cancel, command_pause, command_resume, command_extend, command_shutdown, command_list,
    command_show, command_import, command_merge, command_backup, command_check, command_certify,
    command_conditions, command_export, command_trial, command_report, command_slurm, command_presets,
    command_tune, command_recommend, command_model;
