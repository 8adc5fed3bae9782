#include "core/words/ideal.h"

#include <math.h>

/* Relations whose rules go on multiplying leave few conditions that a search could use. */
enum { MAX_RULES = 1024 };

double whole_common_divisor(double a, double b) {
    return b != 0 ? whole_common_divisor(b, fmod(a, b)) : fabs(a);
}

ideal_match ideal_find(const ideal *i, word w) {
    const int length = word_length(w);
    for (int k = 0; k < i->count; k++) {
        const word_sum *rule = &i->rules[k];
        const word lead = rule->terms[0].monomial;
        const int own = word_length(lead);
        for (int after = 0; after + own <= length; after++)
            if (word_last(w >> WORD_LETTER_BITS * after, own) == lead)
                return (ideal_match){rule, after};
    }
    return (ideal_match){0};
}

/* A sum with whole coefficients while it is being rewritten. Only its direction counts. */
typedef struct {
    word_sum sum;
    bool is_inexact;
    arena memory;
} rewriting;

static void divide_out_content(word_sum *sum) {
    double common = 0;
    for (int k = 0; k < sum->count; k++)
        common = whole_common_divisor(sum->terms[k].coefficient, common);
    for (int k = sum->count - 1; k >= 0; k--)
        sum->terms[k].coefficient /= copysign(common, sum->terms[0].coefficient);
}

/* Becomes `scale` times itself, plus `multiple` times the rule in its place within the word. */
static void add_rule(rewriting *r, double scale, double multiple, ideal_match match, word w) {
    word_sum next = {.terms = ARENA_NEW(&r->memory, word_term, r->sum.count + match.rule->count)};
    for (int k = 0; next.terms && k < r->sum.count; k++)
        next.terms[next.count++] = (word_term){r->sum.terms[k].monomial, scale * r->sum.terms[k].coefficient};
    for (int k = 0; next.terms && k < match.rule->count; k++)
        next.terms[next.count++] =
            (word_term){ideal_rewrite(match, w, k), multiple * match.rule->terms[k].coefficient};
    for (int k = 0; k < next.count; k++)
        r->is_inexact |= !(2 * fabs(next.terms[k].coefficient) < LARGEST_EXACT);
    word_sum_collect(&next);
    divide_out_content(&next);
    r->sum = next;
}

/* A rule brings in only later words, so the terms before it stay normal. */
static void normalize(rewriting *r, const ideal *i) {
    for (int k = 0; k < r->sum.count && !r->is_inexact;) {
        const word_term term = r->sum.terms[k];
        const ideal_match match = ideal_find(i, term.monomial);
        if (match.rule)
            add_rule(r, match.rule->terms[0].coefficient, -term.coefficient, match, term.monomial);
        else
            k++;
    }
}

bool ideal_holds(const ideal *i, word_sum sum) {
    rewriting r = {.sum = sum};
    normalize(&r, i);
    const bool holds = !r.sum.count && !r.is_inexact && !r.memory.failed;
    arena_clear(&r.memory);
    return holds;
}

/* What the rules so far leave of a sum that is zero becomes a rule. Clears the rewriting. */
static void adopt(ideal *i, rewriting *r, arena *memory) {
    normalize(r, i);
    memory->failed |= r->memory.failed;
    i->too_large |= r->is_inexact || (r->sum.count && i->count == MAX_RULES);
    word_term *terms = r->sum.count && !i->too_large ? ARENA_NEW(memory, word_term, r->sum.count) : NULL;
    if (terms) {
        word_sum *rule = &i->rules[i->count++];
        *rule = (word_sum){r->sum.count, memcpy(terms, r->sum.terms, sizeof *terms * r->sum.count)};
        divide_out_content(rule);
    }
    arena_clear(&r->memory);
}

/* The word of this degree that begins with the first rule's lead, and ends with the second's. */
static void resolve_overlap(ideal *i, const word_sum *first, const word_sum *second, int degree,
                            const truncation *kept, arena *memory) {
    const word_term left = first->terms[0];
    const word_term right = second->terms[0];
    const int after = degree - word_length(left.monomial);
    const int shared = word_length(right.monomial) - after;
    if (shared < 1 || word_last(left.monomial, shared) != word_first(right.monomial, shared))
        return;
    const word w = word_join(left.monomial, word_last(right.monomial, after));
    if (degree > kept->highest[word_count_within(w, kept->small)])
        return;
    rewriting r = {0};
    add_rule(&r, 1, 1, (ideal_match){first, after}, w);
    add_rule(&r, right.coefficient, -left.coefficient, (ideal_match){second, 0}, w);
    adopt(i, &r, memory);
}

bool ideal_init(ideal *i, const relation_list *relations, const truncation *kept, arena *memory) {
    *i = (ideal){0};
    if (!*relations->text)
        return true;
    i->rules = ARENA_NEW(memory, word_sum, MAX_RULES);
    for (int degree = 2; degree <= kept->highest[0] && !memory->failed && !i->too_large; degree++) {
        const int shorter = i->count;
        for (int first = 0; first < shorter; first++)
            for (int second = 0; second < shorter; second++)
                resolve_overlap(i, &i->rules[first], &i->rules[second], degree, kept, memory);

        char relation[RELATION_TEXT_SIZE];
        for (const char *at = relations->text; (at = relations_next(relation, at));) {
            rewriting r = {0};
            if (relation_degree(relation) == degree)
                r.sum = relation_words(relation, &r.memory);
            adopt(i, &r, memory);
        }
    }
    return !memory->failed && !i->too_large;
}
