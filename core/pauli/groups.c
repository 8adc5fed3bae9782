#include "core/pauli/groups.h"

#include <stdlib.h>

#include "core/pauli/clashes.h"
#include "core/support/numbers.h"

enum { NO_COLOUR = -1 };

/* A *block* is a set of commuting terms that get one colour. The sum's groups are the blocks, until a
 * colouring makes its colours the groups. */
typedef struct {
    pauli_sum *sum;
    clash_index clashes;
    group_lists blocks;
    int *order;  /* in which the blocks are coloured */
    int *colour; /* of each block */
    /* Two blocks may share a colour only if they have the same kind. This is the kind of each term. */
    int *kind;
    int *kind_of_colour;
    int *barred_for; /* by colour: the latest block that clashes with it */
    arena memory;
} painter;

static bool painter_init(painter *p, pauli_sum *sum) {
    *p = (painter){.sum = sum};
    p->order = ARENA_NEW(&p->memory, int, sum->count);
    p->colour = ARENA_NEW(&p->memory, int, sum->count);
    p->kind = ARENA_NEW(&p->memory, int, sum->count);
    p->kind_of_colour = ARENA_NEW(&p->memory, int, sum->count);
    p->barred_for = ARENA_NEW(&p->memory, int, sum->count);
    sum->groups = sum->count;
    for (int k = 0; k < sum->count; k++)
        sum->terms[k].group = k;
    return !p->memory.failed && clash_index_init(&p->clashes, sum, &p->memory) &&
           group_lists_init(&p->blocks, sum, &p->memory);
}

static bool painter_finish(painter *p, bool is_done) {
    p->sum->groups = max_int(p->sum->groups, 2);
    arena_clear(&p->memory);
    return is_done;
}

static int kind_of_block(const painter *p, int block) {
    return p->kind[p->blocks.terms[p->blocks.first[block]] - p->sum->terms];
}

static void order_in_turn(painter *p) {
    for (int block = 0; block < p->sum->groups; block++)
        p->order[block] = block;
}

/* Breadth first, within each kind. A graph that can do with two colours then gets two. */
static void order_by_breadth(painter *p) {
    int *is_listed = p->colour;
    int listed = 0;
    for (int block = 0; block < p->sum->groups; block++)
        is_listed[block] = false;
    for (int next = 0, root = 0; next < p->sum->groups; next++) {
        for (; next == listed; root++) {
            if (!is_listed[root])
                p->order[listed++] = root;
            is_listed[root] = true;
        }
        const int block = p->order[next];
        for (int k = p->blocks.first[block]; listed < p->sum->groups && k < p->blocks.first[block + 1]; k++) {
            const int count = clash_index_find(&p->clashes, p->blocks.terms[k]->string);
            for (const int *found = p->clashes.found; found < p->clashes.found + count; found++) {
                const int other = p->sum->terms[*found].group;
                if (is_listed[other] || p->kind[*found] != kind_of_block(p, block))
                    continue;
                is_listed[other] = true;
                p->order[listed++] = other;
            }
        }
    }
}

static int compare_by_weight(const void *a, const void *b, void *data) {
    const pauli_term *terms = data;
    const int i = *(const int *)a;
    const int j = *(const int *)b;
    const int order = compare_numbers(fabs(terms[j].weight), fabs(terms[i].weight));
    return order ? order : i - j;
}

/* For blocks of one term. This is the sorted insertion of Crawford et al. (Quantum 5, 385, 2021). */
static void order_by_weight(painter *p) {
    order_in_turn(p);
    qsort_r(p->order, (size_t)p->sum->count, sizeof *p->order, compare_by_weight, p->sum->terms);
}

static void bar_colours(painter *p, int block) {
    for (int k = p->blocks.first[block]; k < p->blocks.first[block + 1]; k++) {
        const int count = clash_index_find(&p->clashes, p->blocks.terms[k]->string);
        for (int i = 0; i < count; i++) {
            const int colour = p->colour[p->sum->terms[p->clashes.found[i]].group];
            if (colour != NO_COLOUR)
                p->barred_for[colour] = block;
        }
    }
}

/* Each block in turn gets the first colour that it can have. Returns the number of colours, and stops once
 * that is above `most`. */
static int paint(painter *p, int most) {
    int colours = 0;
    for (int block = 0; block < p->sum->groups; block++) {
        p->colour[block] = NO_COLOUR;
        p->barred_for[block] = NO_COLOUR;
    }
    for (int k = 0; k < p->sum->groups && colours <= most; k++) {
        const int block = p->order[k];
        const int kind = kind_of_block(p, block);
        bar_colours(p, block);
        int colour = 0;
        while (colour < colours && (p->barred_for[colour] == block || p->kind_of_colour[colour] != kind))
            colour++;
        p->colour[block] = colour;
        p->kind_of_colour[colour] = kind;
        colours = max_int(colours, colour + 1);
    }
    return colours;
}

static bool adopt_colours(painter *p, int colours) {
    for (int k = 0; k < p->sum->count; k++)
        p->sum->terms[k].group = p->colour[p->sum->terms[k].group];
    p->sum->groups = colours;
    return group_lists_init(&p->blocks, p->sum, &p->memory);
}

static bool paint_in_turn(painter *p) {
    order_in_turn(p);
    return adopt_colours(p, paint(p, p->sum->count));
}

static bool paint_two_or_by(painter *p, void (*order)(painter *)) {
    order_by_breadth(p);
    int colours = paint(p, 2);
    if (colours > 2) {
        order(p);
        colours = paint(p, p->sum->count);
    }
    return adopt_colours(p, colours);
}

/* A chain gets the fewest colours breadth first, and a grid often gets them in turn. */
static bool paint_with_fewest(painter *p) {
    order_in_turn(p);
    const int in_turn = paint(p, p->sum->count);
    order_by_breadth(p);
    const int by_breadth = paint(p, in_turn);
    return by_breadth < in_turn ? adopt_colours(p, by_breadth) : paint_in_turn(p);
}

/* Groups that commute with each other become one. */
static bool join_commuting_groups(painter *p) {
    for (int k = 0; k < p->sum->count; k++)
        p->kind[k] = 0;
    return paint_in_turn(p);
}

/* Of the sorted terms, those on the same qubits are neighbours. They make a block for as long as they
 * commute.
 */
static bool form_bonds(painter *p) {
    const pauli_term *terms = p->sum->terms;
    int blocks = 0;
    for (int k = 0, first = 0; k < p->sum->count; k++) {
        bool joins = k > 0 && !string_compare_qubits(terms[k].string, terms[first].string);
        const int count = joins ? clash_index_find(&p->clashes, terms[k].string) : 0;
        for (int i = 0; i < count; i++)
            joins &= p->clashes.found[i] < first || p->clashes.found[i] > k;
        if (!joins) {
            first = k;
            blocks++;
        }
        p->colour[k] = blocks - 1;
    }
    return adopt_colours(p, blocks);
}

/* The set of its letters. */
static int letters_of(pauli_string s) {
    int letters = 0;
    for (int i = 0; i < s.length; i++)
        letters |= 1 << string_letter(s, i);
    return letters;
}

static bool paint_by(painter *p, grouping_rule rule) {
    if (rule == BY_COLOURING)
        return paint_two_or_by(p, order_by_weight);
    for (int k = 0; k < p->sum->count; k++) {
        const pauli_string s = p->sum->terms[k].string;
        const bool is_bond = rule == BY_BOND && s.length > 1;
        p->kind[k] = is_bond ? 0 : letters_of(s);
    }
    return (rule != BY_BOND || form_bonds(p)) && paint_with_fewest(p) && join_commuting_groups(p);
}

bool pauli_group_in_turn(pauli_sum *sum) {
    painter p;
    return painter_finish(&p, painter_init(&p, sum) && paint_two_or_by(&p, order_in_turn));
}

bool pauli_group_by(pauli_sum *sum, grouping_rule rule) {
    for (int k = 0; k < sum->count; k++)
        sum->terms[k].group = 0;
    if (!pauli_sum_merge(sum))
        return false;
    pauli_sum_sort(sum);
    painter p;
    return painter_finish(&p, painter_init(&p, sum) && paint_by(&p, rule));
}

bool pauli_find_clash(const pauli_term *clash[2], const pauli_sum *sum) {
    arena memory = {0};
    clash_index index;
    const bool is_indexed = clash_index_init(&index, sum, &memory);
    clash[0] = clash[1] = NULL;
    for (int k = 0; is_indexed && !clash[0] && k < sum->count; k++) {
        const int count = clash_index_find(&index, sum->terms[k].string);
        for (int i = 0; !clash[0] && i < count; i++) {
            if (index.found[i] > k || sum->terms[index.found[i]].group != sum->terms[k].group)
                continue;
            clash[0] = &sum->terms[index.found[i]];
            clash[1] = &sum->terms[k];
        }
    }
    arena_clear(&memory);
    return is_indexed;
}
