/* The options that make a class. Each is one row, which the request, the class's identity in the archive, the
 * filters and the printing all follow. */
#pragma once

#include <stdio.h>

#include "core/class/class.h"
#include "lib/options/option.h"

typedef struct {
    option option;
    /* The rest of a goal's row says where class_goal keeps the value, and what it is when not given. */
    size_t offset;
    double unset;
    bool in_format_1; /* identities have it even when it is unset */
    enum {
        FILTERS_NOTHING,
        FILTERS_ENTRIES, /* it is compared with each entry */
        FILTERS_CLASSES, /* if it is given */
        RANKS_APART,     /* a class that sets it is listed only when it is asked for */
        NAMES_STRUCTURE, /* the same where an order or a shape is asked for; else as FILTERS_CLASSES */
    } filter;
    const char *phrase; /* in a summary, with %s for the value; NULL to leave it out */
} class_option;

/* Ends with a NULL key. */
extern const class_option class_options[];

/* From a request or an identity. A bound that is not given is infinite. */
void goal_of_fields(class_goal *goal, const json_t *fields);
void goal_add_fields(json_t *fields, const class_goal *goal);

/* Checks the structure that a user's fields gave a goal, and adds what it implies. */
bool goal_settle_structure(class_goal *goal, const json_t *fields, fault *why);

/* The options that stand for a structure, as far as they are set; and whether any is. */
void structure_add_fields(json_t *fields, const structure *s, int gradients);
bool class_has_structure(const json_t *fields);

/* Null for an empty list. */
json_t *order_list_json(const order_list *list);

/* Whether the filter has an order or a shape. */
bool filter_names_class(const json_t *filter);

/* Copies the options that restrict a list. */
void class_copy_filters(json_t *filter, const json_t *options);

/* Copies the options that say by what a class ranks. */
void class_copy_ranking(json_t *to, const json_t *identity);

/* With `all_rankings`, the options that rank apart count only if the filter has them. */
bool class_passes(const json_t *identity, const json_t *filter, bool all_rankings);

/* Such as ", 8 stages, palindromic": the phrases of all options but the order. */
void class_print_phrases(FILE *out, const json_t *request);
