#include "core/tape/schedule.h"

#include <stdlib.h>
#include <string.h>

static void count_uses(schedule *s, const tape *t, const tape_real *outputs, int count) {
    s->uses[TAPE_ZERO] = s->uses[TAPE_ONE] = 1;
    for (int k = 0; k < count; k++)
        s->uses[abs(outputs[k])]++;
    for (int i = t->count - 1; i >= 0; i--)
        if (s->uses[i] && tape_node_computes(&t->nodes[i])) {
            s->uses[t->nodes[i].a]++;
            s->uses[t->nodes[i].b]++;
            s->uses[t->nodes[i].c]++;
        }
}

static void absorb_product(schedule *s, tape_node *sum) {
    const tape_node *term = &s->nodes[sum->a];
    if (sum->operation > TAPE_FNMA || sum->b != TAPE_ONE || !tape_node_multiplies(term) ||
        s->uses[sum->a] > 1)
        return;
    s->uses[sum->a] = 0;
    *sum = (tape_node){sum->operation, term->a, term->b, sum->c};
}

static bool is_linear(const schedule *s, const tape_node *node) {
    return node->operation <= TAPE_FNMA &&
           (s->nodes[node->a].operation == TAPE_CONSTANT || s->nodes[node->b].operation == TAPE_CONSTANT);
}

/* Nodes that move up form a chain behind one that stays, their *anchor*. Inputs and constants have the anchor
 * 0, before all others. */
static int last_operand(const tape_node *node, const int *anchor) {
    const int operands[] = {node->a, node->b, node->c};
    int last = TAPE_ZERO;
    for (int k = 0; k < 3; k++)
        if (anchor[operands[k]] > anchor[last] || (anchor[operands[k]] == anchor[last] && operands[k] > last))
            last = operands[k];
    return last;
}

bool schedule_init(schedule *s, const tape *t, const tape_real *outputs, int count, arena *memory) {
    *s = (schedule){.nodes = ARENA_NEW(memory, tape_node, t->count),
                    .uses = ARENA_NEW(memory, int, t->count),
                    .order = ARENA_NEW(memory, int, t->count)};
    int *anchor = ARENA_NEW(memory, int, t->count), *follower = ARENA_NEW(memory, int, t->count);
    if (memory->failed)
        return false;
    memcpy(s->nodes, t->nodes, sizeof *s->nodes * t->count);
    count_uses(s, t, outputs, count);
    for (int i = 0; i < t->count; i++)
        if (s->uses[i] && tape_node_computes(&s->nodes[i]))
            absorb_product(s, &s->nodes[i]);
    for (int i = 0; i < t->count; i++) {
        if (!s->uses[i] || !tape_node_computes(&s->nodes[i]))
            continue;
        const int last = last_operand(&s->nodes[i], anchor);
        const bool moves = anchor[last] && s->uses[last] == 1 && is_linear(s, &s->nodes[i]);
        anchor[i] = moves ? anchor[last] : i;
        if (moves)
            follower[last] = i;
    }
    for (int first = TAPE_ONE; first < t->count; first++)
        for (int i = anchor[first] == first ? first : 0; i; i = follower[i])
            s->order[s->count++] = i;
    return true;
}
