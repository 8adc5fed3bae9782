/* What the vanishing commutators of single operators say of sums of them. */
#pragma once

#include "core/scheme/structure.h"
#include "core/words/ideal.h"

typedef struct {
    commuting commutes;
    ideal relations; /* up to the degree of a kick's */
    arena memory;
} grouping;

/* False when memory runs out. grouping_clear is safe either way. */
bool grouping_init(grouping *g, const structure *s, int operators);
void grouping_clear(grouping *g);

/* Whether each of the first commutes with each of the second, other than itself. */
bool grouping_commutes(const grouping *g, letter_set first, letter_set second);

/* Whether the sum of the kicks is a kick to the sum of the drifts. */
bool grouping_is_kick(const grouping *g, letter_set kicks, letter_set drifts);

/* For a scheme whose operators are the sums of these groups: which of them commute, and which are kicks. */
structure grouping_structure(const grouping *g, const letter_set *groups, int count);
