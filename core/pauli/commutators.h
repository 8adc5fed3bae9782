/* All strings that the nested commutators of a sum's terms have, up to a degree, and the commutator with each
 * group as a sparse matrix on them.
 *
 * The terms have degree 1. Each product of a term and a string is formed once, whatever the scheme, and
 * however many groups there are. For a local Hamiltonian, time and memory are linear in the qubits. */
#pragma once

#include "core/pauli/clashes.h"
#include "core/pauli/string_table.h"

/* Two more than the highest order of a scheme. */
enum { MAX_COMMUTATOR_DEGREE = 12 };

/* -i[H, P] has this multiple of Q, where H is the group, P the source and Q the target. */
typedef struct {
    int source, target;
    double weight;
} commutator_edge;

typedef struct {
    commutator_edge *edges; /* by rising source */
    size_t count, room;
    size_t up_to[MAX_COMMUTATOR_DEGREE]; /* how many have a source of at most this degree */
} group_commutator;

typedef struct {
    pauli_sum sum; /* sorted */
    group_lists lists;
    clash_index clashes;
    int degree;
    string_table strings;                 /* by the lowest degree at which each appears */
    int up_to[MAX_COMMUTATOR_DEGREE + 1]; /* how many have appeared up to this degree */
    int *string_of_term;
    group_commutator *of_group;
    double products; /* how many edges all groups have */
    pauli_factor *source, *product;
    arena memory;
} commutator_graph;

/* It has degree 1, and refers to the sum's strings. False when memory runs out. commutator_graph_clear is
 * safe either way. */
bool commutator_graph_init(commutator_graph *g, const pauli_sum *sum);
void commutator_graph_clear(commutator_graph *g);

/* Raises the degree, as far as samples foretell that the graph and a series on it stay within so many bytes.
 * If it `needs_all`, it stops as soon as it sees that it will fall short. False when memory runs out all the
 * same. */
bool commutator_graph_deepen(commutator_graph *g, int degree, double most_bytes, bool needs_all);
