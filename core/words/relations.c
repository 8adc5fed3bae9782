#include "core/words/relations.h"

#include <ctype.h>
#include <stdio.h>

static const char *skip_blanks(const char *at) {
    return at + strspn(at, " \t");
}

/* By length, and then alphabetically. */
static int compare_spellings(const char *u, const char *v) {
    const int longer = (int)strlen(u) - (int)strlen(v);
    return longer ? longer : strcmp(u, v);
}

/* A letter or a bracket. Each level of brackets takes a letter, which bounds the depth. */
static const char *read_operand(char text[RELATION_TEXT_SIZE], const char *at, int depth) {
    at = skip_blanks(at);
    const int letter = toupper((unsigned char)*at);
    if (letter >= 'A' && letter <= 'F') {
        snprintf(text, RELATION_TEXT_SIZE, "%c", letter);
        return at + 1;
    }
    if (*at != '[' || depth == MAX_RELATION_LETTERS)
        return NULL;

    char sides[2][RELATION_TEXT_SIZE];
    for (int k = 0; k < 2; k++) {
        at = read_operand(sides[k], at + 1, depth + 1);
        if (!at)
            return NULL;
        at = skip_blanks(at);
        if (*at != ",]"[k])
            return NULL;
    }
    const int order = compare_spellings(sides[0], sides[1]);
    const int length = snprintf(text, RELATION_TEXT_SIZE, "[%s,%s]", sides[order > 0], sides[order < 0]);
    return order && length < RELATION_TEXT_SIZE ? at + 1 : NULL;
}

const char *relation_read(char relation[RELATION_TEXT_SIZE], const char *at) {
    const char *end = read_operand(relation, at, 0);
    return end && *relation == '[' ? end : NULL;
}

/* Moves *at past the operand. */
static word_sum expand(const char **at, arena *memory) {
    const char first = *(*at)++;
    if (first != '[')
        return word_sum_of_commutator(word_append(0, first - 'A'), memory);
    word_sum sides[2];
    for (int k = 0; k < 2; k++) {
        sides[k] = expand(at, memory);
        ++*at;
    }
    return word_sum_bracket(sides[0], sides[1], NULL, memory);
}

word_sum relation_words(const char *relation, arena *memory) {
    return expand(&relation, memory);
}

const char *relations_next(char relation[RELATION_TEXT_SIZE], const char *at) {
    const size_t length = strcspn(at, " ");
    if (!length)
        return NULL;
    memcpy(relation, at, length);
    relation[length] = '\0';
    return skip_blanks(at + length);
}

/* Where the first relation begins that does not come before this one. */
static const char *find_place(bool *is_there, const relation_list *list, const char *relation) {
    char own[RELATION_TEXT_SIZE];
    const char *place = list->text;
    *is_there = false;
    for (const char *next; (next = relations_next(own, place)); place = next) {
        const int order = compare_spellings(own, relation);
        *is_there = order == 0;
        if (order >= 0)
            break;
    }
    return place;
}

bool relations_have(const relation_list *list, const char *relation) {
    bool is_there;
    find_place(&is_there, list, relation);
    return is_there;
}

bool relations_add(relation_list *list, const char *relation) {
    bool is_there;
    const char *place = find_place(&is_there, list, relation);
    if (is_there)
        return true;
    const int before = (int)(place - list->text);
    const char *blank_before = before && !*place ? " " : ""; /* only the last has none yet */
    const char *blank_after = *place ? " " : "";
    relation_list longer;
    const int length = snprintf(longer.text, sizeof longer.text, "%.*s%s%s%s%s", before, list->text,
                                blank_before, relation, blank_after, place);
    if (length >= RELATION_LIST_SIZE)
        return false;
    memcpy(list->text, longer.text, (size_t)length + 1);
    return true;
}

/* [K,[L,...[Y,Z]]] for the letters K, L, ..., Y, Z. */
static bool add_nested(relation_list *list, const int *letters, int count) {
    char spelt[RELATION_TEXT_SIZE];
    int length = 0;
    for (int k = 0; k < count - 1; k++)
        length += snprintf(spelt + length, 4, "[%c,", 'A' + letters[k]);
    spelt[length++] = (char)('A' + letters[count - 1]);
    memset(spelt + length, ']', (size_t)count - 1);
    spelt[length + count - 1] = '\0';

    char relation[RELATION_TEXT_SIZE];
    return relation_read(relation, spelt) && relations_add(list, relation);
}

bool relations_add_pair(relation_list *list, int first, int second) {
    return add_nested(list, (const int[]){first, second}, 2);
}

/* The least letter of the set from `from` on; or -1. */
static int next_letter(letter_set set, int from) {
    return set >> from ? from + __builtin_ctz(set >> from) : -1;
}

bool relations_add_kicks(relation_list *list, letter_set kicks, letter_set drifts) {
    bool fits = true;
    for (int k = next_letter(kicks, 0); k >= 0; k = next_letter(kicks, k + 1))
        for (int l = next_letter(kicks, k); l >= 0; l = next_letter(kicks, l + 1)) {
            fits &= l == k || relations_add_pair(list, k, l);
            for (int m = next_letter(kicks, l); m >= 0; m = next_letter(kicks, m + 1))
                for (int drift = next_letter(drifts, 0); drift >= 0; drift = next_letter(drifts, drift + 1))
                    fits &= add_nested(list, (const int[]){k, l, m, drift}, 4);
        }
    return fits;
}

relation_list relations_without(const relation_list *list, const relation_list *others) {
    relation_list rest = {""};
    char relation[RELATION_TEXT_SIZE];
    for (const char *at = list->text; (at = relations_next(relation, at));)
        if (!relations_have(others, relation))
            relations_add(&rest, relation);
    return rest;
}
