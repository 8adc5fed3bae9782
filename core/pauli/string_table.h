/* Numbers the Pauli strings that it is given, from 0.
 *
 * Each qubit has a hash table of its own, for the strings that begin on it. Work that moves along a lattice
 * then stays in the cache, however large the lattice is. */
#pragma once

#include <stddef.h>

#include "core/pauli/string.h"

typedef struct {
    int qubits, count;
    /* String k is factors[ends[k] .. ends[k + 1]). */
    pauli_factor *factors;
    size_t *ends;
    size_t factor_room, string_room;
    struct string_bucket *buckets;
} string_table;

/* False when memory runs out. string_table_clear is safe either way. */
bool string_table_init(string_table *t, int qubits);
void string_table_clear(string_table *t);

/* The number of a string other than the identity, which is added if it is new; or -1 when memory runs out. */
int string_table_enter(string_table *t, pauli_string s);

/* It holds until the next string is added. */
static inline pauli_string string_table_get(const string_table *t, int number) {
    return (pauli_string){t->factors + t->ends[number], (int)(t->ends[number + 1] - t->ends[number])};
}

/* Makes room for so many items in a list that grows. False when memory runs out. */
bool list_reserve(void **list, size_t *room, size_t wanted, size_t item_size);
