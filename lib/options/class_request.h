/* The class, or the classes, that a user's options name. */
#pragma once

#include "lib/options/class_options.h"

bool request_goal(class_goal *goal, const json_t *request, fault *why);
bool request_class(scheme_class *c, const json_t *request, fault *why);

/* Whether it has stages, a pattern or a composition. */
bool request_has_shape(const json_t *request);

/* The fields that restrict a selection, from class and filter options. With a shape (stages, pattern or
 * composition) the options name a class, with its defaults; without one, only those given restrict. */
json_t *request_filter(const json_t *options, fault *why);

/* What identifies a class. `e` is any pair of the class, or NULL for schemes. */
json_t *class_identity(const scheme_class *c, const entry *e, int extra);

/* Refuses a range where only a search can take one. */
bool refuse_ranges(const json_t *options, fault *why);
