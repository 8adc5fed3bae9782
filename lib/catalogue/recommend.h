/* Naming a scheme of the catalogue for an accuracy and a structure, with no model. */
#pragma once

#include "lib/options/option.h"

/* Those of GROUP_RECOMMEND. */
extern const option recommend_options[];

/* The answer that docs/recommend.md describes; or NULL. */
json_t *recommend_scheme(const json_t *options, fault *why);
