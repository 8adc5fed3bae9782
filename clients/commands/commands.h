/* The commands of splitopt. */
#pragma once

#include "clients/shell/invocation.h"

/* Ends with NULL. */
extern const option *const command_option_tables[];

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
    return (option_set){c->groups | GROUP_OUTPUT, command_option_tables};
}

command_function command_search, command_submit, command_pair, command_status, command_follow, command_wait,
    command_cancel, command_pause, command_resume, command_extend, command_shutdown, command_list,
    command_show, command_import, command_merge, command_backup, command_check, command_certify,
    command_conditions, command_export, command_presets, command_recommend, command_model, command_estimate;
