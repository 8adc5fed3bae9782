/* Where the operators stand in an assembly, before any run has told which is best. */
#pragma once

#include "core/tune/tuner.h"

/* There is no nesting, or some operators but not all are inner ones. */
enum { MAX_FAMILIES = 1 << MAX_OPERATORS, MAX_ORDERINGS = 720 };

/* The sets of inner operators that are worth a try, with the likeliest first. That is the empty one. Returns
 * their number. */
int layouts_families(letter_set families[MAX_FAMILIES], const tuner *t, const grouping *known);

/* A first guess for these inner operators. */
layout layouts_first(const tuner *t, letter_set inner);

/* The same with the outer or the inner ordering in each other order, or in about `most` of them. Orders that
 * only exchange commuting neighbours count as one. Returns their number. */
int layouts_reordered(layout all[MAX_ORDERINGS], const layout *l, int which, const grouping *known, int most);

/* With that ordering backwards. */
layout layout_reversed(const layout *l, int which);
