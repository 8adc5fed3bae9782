/* Nested commutators that are zero, such as [B,C] or [B,[B,[A,B]]].
 *
 * A list of them is a text, with a blank between two. Each has a normal spelling, in which the shorter side
 * of a bracket comes first, or else the alphabetically first. The list is sorted in the same way. So two
 * lists name the same commutators just if their texts are equal. */
#pragma once

#include "core/words/word_sum.h"

#include <string.h>

enum {
    MAX_RELATION_LETTERS = 11, /* a longer one would lie beyond the leading error of any order */
    RELATION_TEXT_SIZE = 4 * MAX_RELATION_LETTERS,
    RELATION_LIST_SIZE = 1024, /* those that make five operators kicks take 560 */
};

typedef struct {
    char text[RELATION_LIST_SIZE];
} relation_list;

/* Reads one commutator of the letters A to F, in either case and with any blanks, and spells it normally.
 * Returns its end. NULL if none begins here, or if it is zero for any operators, as [A,A] is. */
const char *relation_read(char relation[RELATION_TEXT_SIZE], const char *at);

static inline int relation_degree(const char *relation) {
    return ((int)strlen(relation) + 3) / 4;
}

/* Multiplied out. */
word_sum relation_words(const char *relation, arena *memory);

/* Copies the relation at `at`, which is a list's text at first. Returns where the next is; NULL if there was
 * none. */
const char *relations_next(char relation[RELATION_TEXT_SIZE], const char *at);

/* Each of these takes a normal spelling. False if the list is full. */
bool relations_add(relation_list *list, const char *relation);
bool relations_have(const relation_list *list, const char *relation);

/* Adds that two operators commute. */
bool relations_add_pair(relation_list *list, int first, int second);

/* Adds that some operators are kicks to the drifts: they commute with each other, and any three brackets with
 * them take a drift to zero. */
bool relations_add_kicks(relation_list *list, letter_set kicks, letter_set drifts);

/* Those of the first list that are not in the second. */
relation_list relations_without(const relation_list *list, const relation_list *others);
