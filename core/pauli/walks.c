#include "core/pauli/walks.h"

#include <stdlib.h>

#include "core/pauli/clashes.h"
#include "core/support/numbers.h"
#include "core/support/pcg.h"

typedef struct {
    const pauli_sum *sum;
    int degree;
    clash_index clashes;
    pcg random;
    pauli_factor *products[2];
} walker;

static double squared_weight(const walker *w, int term) {
    return w->sum->terms[term].weight * w->sum->terms[term].weight;
}

/* From its first term, and the part of the squared weights that it stands for. False if it ends early. */
static bool complete_walk(pauli_walk *walk, walker *w) {
    pauli_string s = w->sum->terms[walk->terms[0]].string;
    for (int d = 1; d < w->degree; d++) {
        const int count = clash_index_find(&w->clashes, s);
        const int *found = w->clashes.found;
        if (!count)
            return false;
        double total = 0;
        for (int k = 0; k < count; k++)
            total += squared_weight(w, found[k]);
        walk->mass *= 4 * total;

        int chosen = 0;
        double rest = total * pcg_uniform(&w->random) - squared_weight(w, found[0]);
        while (rest > 0 && chosen + 1 < count)
            rest -= squared_weight(w, found[++chosen]);
        walk->terms[d] = found[chosen];
        pauli_string next = {.factors = w->products[d % 2]};
        string_multiply(w->products[d % 2], &next.length, w->sum->terms[found[chosen]].string, s);
        s = next;
    }
    return true;
}

/* The walks begin at equal distances along the squared weights laid end to end. */
static int walk_from_all(pauli_walk *walks, int most, walker *w) {
    double spacing = 0;
    for (int k = 0; k < w->sum->count; k++)
        spacing += squared_weight(w, k) / most;
    int count = 0;
    double ahead = -spacing * pcg_uniform(&w->random);
    for (int k = 0; spacing > 0 && k < w->sum->count; k++) {
        ahead += squared_weight(w, k);
        while (ahead > 0 && count < most) {
            walks[count] = (pauli_walk){.terms = {k}, .mass = spacing};
            count += complete_walk(&walks[count], w);
            ahead -= spacing;
        }
    }
    return count;
}

int pauli_walks(pauli_walk *walks, int most, const pauli_sum *sum, int degree) {
    arena memory = {0};
    walker w = {.sum = sum, .degree = degree};
    pcg_seed_start(&w.random, 0, (uint64_t)degree);
    for (int k = 0; k < COUNT_OF(w.products); k++)
        w.products[k] = ARENA_NEW(&memory, pauli_factor, sum->qubits);
    const bool has_memory = !memory.failed && clash_index_init(&w.clashes, sum, &memory);
    const int count = has_memory ? walk_from_all(walks, most, &w) : -1;
    arena_clear(&memory);
    return count;
}

double pauli_mass(double *of_qubit, const pauli_sum *sum, int degree, int walks) {
    pauli_walk *taken = calloc((size_t)walks, sizeof *taken);
    const int count = taken ? pauli_walks(taken, walks, sum, degree) : -1;
    double mass = count < 0 ? NAN : 0;
    for (int k = 0; k < count; k++) {
        const pauli_string s = sum->terms[taken[k].terms[0]].string;
        for (int i = 0; of_qubit && i < s.length; i++)
            of_qubit[string_qubit(s, i)] += taken[k].mass / s.length;
        mass += taken[k].mass;
    }
    free(taken);
    return mass;
}
