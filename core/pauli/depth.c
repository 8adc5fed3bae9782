#include "core/pauli/depth.h"

#include <stdlib.h>

/* A lattice needs a few layers. Strings that find none of these free are long, and overlap in any order. */
enum { LAYERS = 64 };

typedef struct {
    pauli_term term;
    int layer; /* -1 for a single letter, which takes no CX */
    int place;
} layered_term;

static int compare_layered(const void *first, const void *second) {
    const layered_term *a = first;
    const layered_term *b = second;
    if (a->term.group != b->term.group)
        return a->term.group - b->term.group;
    return a->layer != b->layer ? a->layer - b->layer : a->place - b->place;
}

/* `busy` has a bit for each layer in which a qubit is taken. */
static int take_first_free_layer(uint64_t *busy, pauli_string s) {
    if (s.length == 1)
        return -1;
    uint64_t taken = 0;
    for (int i = 0; i < s.length; i++)
        taken |= busy[string_qubit(s, i)];
    if (taken == UINT64_MAX)
        return LAYERS;
    const int layer = __builtin_ctzll(~taken);
    for (int i = 0; i < s.length; i++)
        busy[string_qubit(s, i)] |= UINT64_C(1) << layer;
    return layer;
}

static void layer_group(layered_term *terms, int count, uint64_t *busy) {
    for (int k = 0; k < count; k++) {
        const bool continues_row =
            k && !string_compare_qubits(terms[k].term.string, terms[k - 1].term.string);
        terms[k].layer =
            continues_row ? terms[k - 1].layer : take_first_free_layer(busy, terms[k].term.string);
    }
    for (int k = 0; k < count; k++)
        for (int i = 0; i < terms[k].term.string.length; i++)
            busy[string_qubit(terms[k].term.string, i)] = 0;
}

bool pauli_order_for_depth(pauli_sum *sum) {
    arena memory = {0};
    group_lists lists;
    pauli_sum_sort(sum);
    layered_term *terms = ARENA_NEW(&memory, layered_term, sum->count + 1);
    uint64_t *busy = ARENA_NEW(&memory, uint64_t, sum->qubits);
    const bool has_memory = group_lists_init(&lists, sum, &memory);
    if (has_memory) {
        for (int k = 0; k < sum->count; k++)
            terms[k] = (layered_term){.term = *lists.terms[k], .place = k};
        for (int g = 0; g < sum->groups; g++)
            layer_group(terms + lists.first[g], lists.first[g + 1] - lists.first[g], busy);
        qsort(terms, (size_t)sum->count, sizeof *terms, compare_layered);
        for (int k = 0; k < sum->count; k++)
            sum->terms[k] = terms[k].term;
    }
    arena_clear(&memory);
    return has_memory;
}

static long longer(long a, long b) {
    return a > b ? a : b;
}

static void count_gate(void *data, const gate *g) {
    circuit_counter *c = data;
    if (g->kind == GATE_CX) {
        c->size.cx++;
        c->depths[g->qubit] = longer(c->depths[g->qubit], c->depths[g->control]);
        c->depths[g->control] = c->depths[g->qubit] + 1;
        c->cx_depths[g->qubit] = longer(c->cx_depths[g->qubit], c->cx_depths[g->control]) + 1;
        c->cx_depths[g->control] = c->cx_depths[g->qubit];
        c->size.cx_depth = longer(c->size.cx_depth, c->cx_depths[g->qubit]);
    }
    c->size.depth = longer(c->size.depth, ++c->depths[g->qubit]);
}

bool circuit_counter_init(circuit_counter *c, int qubits, arena *memory) {
    *c = (circuit_counter){.compiler = {.visit = count_gate, .data = c, .skips_angles = true},
                           .depths = ARENA_NEW(memory, long, qubits),
                           .cx_depths = ARENA_NEW(memory, long, qubits)};
    return !memory->failed;
}

void circuit_counter_add(circuit_counter *c, pauli_rotation r) {
    c->size.rotations++;
    gates_add(&c->compiler, r);
}

circuit_size circuit_counter_finish(circuit_counter *c) {
    gates_finish(&c->compiler);
    return c->size;
}
