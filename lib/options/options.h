/* Sets of options, which drive flags, INI keys, protocol fields, validation and --help. */
#pragma once

#include <stdio.h>

#include "lib/options/class_options.h"

/* Those that the daemon and its clients share, beside the class options. Ends with a NULL key. */
extern const option shared_options[];

/* The options in these groups, among the class options, the shared ones, and some more tables. */
typedef struct {
    option_groups groups;
    const option *const *more; /* ends with NULL; may be NULL */
} option_set;

/* For iterating: the option after `previous`, which is NULL at first. */
const option *options_next(const option_set *set, const option *previous);

/* Copies the values that `from` has for the set's options. */
void options_copy(json_t *to, const json_t *from, const option_set *set);

/* The first of the set's options that has a value; or NULL. */
const option *options_first_given(const json_t *values, const option_set *set);

/* `name` may have - or _. Suggests the nearest name if there is no such option. */
const option *options_find(const option_set *set, const char *name, fault *why);

/* Checks and stores all fields of a protocol object. Null stands for a field left out. */
bool options_from_json(json_t *values, const option_set *set, const json_t *object, fault *why);

/* Reads argv[0 .. argc); the words that are no options go to the array `words`. */
bool options_from_arguments(json_t *values, json_t *words, const option_set *set, int argc, char *const *argv,
                            fault *why);

/* What follows the flag in a help text, such as "N" or "lem|commutator". The caller frees it. */
char *option_usage(const option *o);

void options_print_help(FILE *out, const option_set *set);

/* The edit distance, with a swap of neighbours counting once, for suggestions. */
int spelling_distance(const char *a, const char *b);
