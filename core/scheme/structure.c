#include "core/scheme/structure.h"

#include <string.h>

bool structure_equal(const structure *s, const structure *t) {
    return s->rkn == t->rkn && s->processed == t->processed && s->epsilon == t->epsilon &&
           !strcmp(s->vanishing.text, t->vanishing.text) && !strcmp(s->small, t->small) &&
           s->generalized.count == t->generalized.count &&
           !memcmp(s->generalized.values, t->generalized.values, sizeof(int) * s->generalized.count);
}

structure structure_without_small(const structure *s) {
    return (structure){.rkn = s->rkn, .processed = s->processed, .vanishing = s->vanishing};
}

static relation_list rkn_relations(int operators) {
    relation_list list = {""};
    relations_add_kicks(&list, letter_set_first(operators) & ALL_BUT_A, letter_set_first(1));
    return list;
}

relation_list structure_relations(const structure *s, int operators) {
    if (!s->rkn)
        return s->vanishing;
    relation_list all = rkn_relations(operators);
    char relation[RELATION_TEXT_SIZE];
    for (const char *at = s->vanishing.text; (at = relations_next(relation, at));)
        relations_add(&all, relation);
    return all;
}

/* The pairs are the shortest relations, and so come first. */
commuting structure_commuting(const structure *s, int operators) {
    commuting c = {0};
    for (int op = 1; s->rkn && op < operators; op++)
        c.with[op] = letter_set_first(operators) & ALL_BUT_A & ~(1U << op);
    char pair[RELATION_TEXT_SIZE];
    for (const char *at = s->vanishing.text; (at = relations_next(pair, at)) && relation_degree(pair) == 2;) {
        const int first = pair[1] - 'A';
        const int second = pair[3] - 'A';
        c.with[first] |= 1U << second;
        c.with[second] |= 1U << first;
    }
    return c;
}

letter_set structure_commuting_with_all(const structure *s, int operators) {
    const commuting commutes = structure_commuting(s, operators);
    letter_set all = 0;
    for (int op = 0; op < operators; op++)
        if (letter_set_size(commutes.with[op]) == operators - 1)
            all |= 1U << op;
    return all;
}

/* Of the first so many flows. The others are dropped. */
static void merge_flows(scheme *s, const commuting *commutes, int count) {
    const scheme given = *s;
    scheme_init(s, given.operators);
    for (int f = 0; f < count; f++) {
        const int op = scheme_operator(&given, f);
        int earlier = s->flows - 1;
        while (earlier >= 0 && letter_set_has(commutes->with[op], scheme_operator(s, earlier)))
            earlier--;
        if (earlier >= 0 && scheme_operator(s, earlier) == op)
            s->x[earlier] += given.x[f];
        else
            scheme_append(s, op, given.x[f]);
    }
}

void scheme_merge_commuting(scheme *s, const structure *assumed, bool stays_mirrored) {
    if (s->operators == 2)
        return;
    const commuting commutes = structure_commuting(assumed, s->operators);
    if (!stays_mirrored) {
        merge_flows(s, &commutes, s->flows);
        return;
    }
    s->x[s->flows / 2] /= 2;
    merge_flows(s, &commutes, s->flows / 2 + 1);
    const int centre = s->flows - 1;
    s->x[centre] *= 2;
    for (int f = centre - 1; f >= 0; f--)
        scheme_append(s, scheme_operator(s, f), s->x[f]);
}

int structure_operators(const structure *s) {
    return max_int(pattern_operators(s->vanishing.text), pattern_operators(s->small));
}

static bool settle_relations(structure *s, int operators, fault *why) {
    if (!*s->vanishing.text)
        return true;
    if (pattern_operators(s->vanishing.text) > operators)
        return REFUSE(why, "--vanishing names %c, but there are only %d operators",
                      'A' + pattern_operators(s->vanishing.text) - 1, operators);
    const relation_list of_rkn = rkn_relations(operators);
    s->rkn |= !strcmp(s->vanishing.text, of_rkn.text);
    if (s->rkn)
        s->vanishing = relations_without(&s->vanishing, &of_rkn);
    if (s->rkn && strlen(s->vanishing.text) + strlen(of_rkn.text) + 1 >= RELATION_LIST_SIZE)
        return REFUSE(why, "--vanishing and --rkn together name too many commutators");
    /* The terms of a processor are known by their brackets with A, which only RKN is sure to leave. */
    return !s->processed || !*s->vanishing.text ||
           REFUSE(why, "--processed goes with --rkn, but with no other --vanishing");
}

static bool settle_small(structure *s, int operators, fault *why) {
    if (!*s->small)
        return true;
    const letter_set all = letter_set_first(operators);
    const letter_set small = letter_set_of_text(s->small);
    if (!s->generalized.count)
        return REFUSE(why, "--small goes with --generalized-order");
    if (small & ~all)
        return REFUSE(why, "--small names %c, but there are only %d operators",
                      'A' + pattern_operators(s->small) - 1, operators);
    if (small == all)
        return REFUSE(why, "--small names every operator; one must be large for the others to be small");
    if (small == (all & ALL_BUT_A))
        *s->small = '\0';
    return !s->processed || !*s->small ||
           REFUSE(why, "with --processed, all operators but A must be --small");
}

bool structure_settle(structure *s, int operators, fault *why) {
    return settle_relations(s, operators, why) && settle_small(s, operators, why);
}

bool order_list_init(order_list *list, const int *values, int count, fault *why) {
    *list = (order_list){0};
    if (count < 1 || count > MAX_ORDER_LIST)
        return REFUSE(why, "a generalized order has from 1 to %d numbers", MAX_ORDER_LIST);
    for (int k = 1; k < count; k++)
        if (values[k] > values[k - 1])
            return REFUSE(
                why,
                "a generalized order cannot rise, as from %d to %d: list it from the terms with one B "
                "on, such as 10,6,4",
                values[k - 1], values[k]);
    if (values[0] > MAX_GENERALIZED_ORDER || values[count - 1] < 1 || values[count - 1] > MAX_ORDER)
        return REFUSE(why, "a generalized order begins with at most %d, and ends with a number from 1 to %d",
                      MAX_GENERALIZED_ORDER, MAX_ORDER);
    while (count > 2 && values[count - 1] == values[count - 2])
        count--;
    list->count = max_int(count, 2);
    for (int k = 0; k < list->count; k++)
        list->values[k] = values[min_int(k, count - 1)];
    return true;
}
