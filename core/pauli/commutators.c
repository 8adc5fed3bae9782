#include "core/pauli/commutators.h"

#include <stdlib.h>
#include <string.h>

#include "core/support/numbers.h"
#include "core/support/pcg.h"

/* So many strings foretell the products of a degree to about a tenth. */
enum { SAMPLES = 128 };

/* Beside its letters, a string has its end, two to four slots, and three complex numbers in a series. */
static const double BYTES_PER_STRING = 80;

/* The growth slows from degree to degree, but seldom to less than this power of the one before. */
static const double SLOWEST_GROWTH = 0.7;

bool commutator_graph_init(commutator_graph *g, const pauli_sum *sum) {
    *g = (commutator_graph){.degree = 1};
    if (!pauli_sum_copy(&g->sum, sum, &g->memory) || !string_table_init(&g->strings, sum->qubits))
        return false;
    pauli_sum_sort(&g->sum);
    g->string_of_term = ARENA_NEW(&g->memory, int, sum->count);
    g->of_group = ARENA_NEW(&g->memory, group_commutator, sum->groups);
    g->source = ARENA_NEW(&g->memory, pauli_factor, sum->qubits);
    g->product = ARENA_NEW(&g->memory, pauli_factor, sum->qubits);
    if (g->memory.failed || !group_lists_init(&g->lists, &g->sum, &g->memory) ||
        !clash_index_init(&g->clashes, &g->sum, &g->memory))
        return false;
    for (int k = 0; k < sum->count; k++) {
        g->string_of_term[k] = string_table_enter(&g->strings, g->sum.terms[k].string);
        if (g->string_of_term[k] < 0)
            return false;
    }
    g->up_to[1] = g->strings.count;
    return true;
}

void commutator_graph_clear(commutator_graph *g) {
    for (int k = 0; g->of_group && k < g->sum.groups; k++)
        free(g->of_group[k].edges);
    string_table_clear(&g->strings);
    arena_clear(&g->memory);
    *g = (commutator_graph){0};
}

/* If PQ = iᵏR with an odd k, then -i[P,Q] = ±2R. */
static bool add_edge(commutator_graph *g, int source, pauli_string s, const pauli_term *term) {
    int length;
    const int phase = string_multiply(g->product, &length, term->string, s);
    const int target = string_table_enter(&g->strings, (pauli_string){g->product, length});
    group_commutator *c = &g->of_group[term->group];
    if (target < 0 || !list_reserve((void **)&c->edges, &c->room, c->count + 1, sizeof *c->edges))
        return false;
    c->edges[c->count++] = (commutator_edge){source, target, (phase == 1 ? 2 : -2) * term->weight};
    return true;
}

static bool add_degree(commutator_graph *g) {
    for (int source = g->up_to[g->degree - 1]; source < g->up_to[g->degree]; source++) {
        pauli_string s = string_table_get(&g->strings, source);
        s.factors = memcpy(g->source, s.factors, sizeof *s.factors * s.length);
        const int count = clash_index_find(&g->clashes, s);
        for (int k = 0; k < count; k++)
            if (!add_edge(g, source, s, &g->sum.terms[g->clashes.found[k]]))
                return false;
        g->products += count;
    }
    for (int k = 0; k < g->sum.groups; k++)
        g->of_group[k].up_to[g->degree] = g->of_group[k].count;
    g->up_to[++g->degree] = g->strings.count;
    return true;
}

/* The share of the latest degree's products that gave a new string. It falls from degree to degree. */
static double share_of_new_strings(const commutator_graph *g) {
    if (g->degree == 1)
        return 0.5; /* PQ and QP are one string */
    double products = 0;
    for (const group_commutator *c = g->of_group; c < g->of_group + g->sum.groups; c++)
        products += (double)(c->count - c->up_to[g->degree - 2]);
    return (g->up_to[g->degree] - g->up_to[g->degree - 1]) / fmax(products, 1);
}

static double bytes_of(double products, double strings, double letters) {
    return products * sizeof(commutator_edge) + strings * BYTES_PER_STRING + letters * sizeof(pauli_factor);
}

static double bytes_now(const commutator_graph *g) {
    return bytes_of(g->products, g->strings.count, (double)g->strings.ends[g->strings.count]);
}

static double bytes_with_next_degree(commutator_graph *g) {
    const int first = g->up_to[g->degree - 1];
    const int sources = g->up_to[g->degree] - first;
    double products = 0;
    double letters = 0;
    pcg random;
    pcg_seed(&random, 0, 0);
    for (int k = 0; sources && k < SAMPLES; k++) {
        const pauli_string s = string_table_get(&g->strings, first + pcg_below(&random, sources));
        const double own = (double)clash_index_find(&g->clashes, s) * sources / SAMPLES;
        products += own;
        letters += own * (s.length + 1);
    }
    const double share = share_of_new_strings(g);
    return bytes_now(g) + bytes_of(products, share * products, share * letters);
}

bool commutator_graph_deepen(commutator_graph *g, int degree, double most_bytes, bool needs_all) {
    while (g->degree < min_int(degree, MAX_COMMUTATOR_DEGREE)) {
        double bytes = bytes_with_next_degree(g);
        double growth = bytes / bytes_now(g);
        for (int later = g->degree + 2; needs_all && later <= degree; later++) {
            growth = pow(growth, SLOWEST_GROWTH);
            bytes *= growth;
        }
        if (bytes > most_bytes)
            return true;
        if (!add_degree(g))
            return false;
    }
    return true;
}
