#include "core/scheme/grouping.h"

enum { KICK_DEGREE = 4 };

bool grouping_init(grouping *g, const structure *s, int operators) {
    const relation_list all = structure_relations(s, operators);
    const truncation kept = {.abc = {.letters = operators}, .highest = {KICK_DEGREE}};
    *g = (grouping){.commutes = structure_commuting(s, operators)};
    return ideal_init(&g->relations, &all, &kept, &g->memory);
}

void grouping_clear(grouping *g) {
    arena_clear(&g->memory);
}

bool grouping_commutes(const grouping *g, letter_set first, letter_set second) {
    for (int op = 0; op < MAX_OPERATORS; op++)
        if (letter_set_has(first, op) && second & ~(g->commutes.with[op] | 1U << op))
            return false;
    return true;
}

bool grouping_is_kick(const grouping *g, letter_set kicks, letter_set drifts) {
    relation_list needed = {""};
    bool holds = relations_add_kicks(&needed, kicks, drifts);
    arena scratch = {0};
    char relation[RELATION_TEXT_SIZE];
    for (const char *at = needed.text; holds && (at = relations_next(relation, at));)
        holds = ideal_holds(&g->relations, relation_words(relation, &scratch)) && !scratch.failed;
    arena_clear(&scratch);
    return holds;
}

structure grouping_structure(const grouping *g, const letter_set *groups, int count) {
    structure s = {0};
    for (int k = 0; k < count; k++)
        for (int other = 0; other < count; other++) {
            if (other == k)
                continue;
            if (grouping_commutes(g, groups[k], groups[other]))
                relations_add_pair(&s.vanishing, k, other);
            else if (grouping_is_kick(g, groups[k], groups[other]))
                relations_add_kicks(&s.vanishing, 1U << k, 1U << other);
        }
    fault ignored;
    structure_settle(&s, count, &ignored);
    return s;
}
