#include "core/pauli/string_table.h"

#include <stdlib.h>
#include <string.h>

/* A power of two. */
enum { FIRST_ROOM = 16 };

/* Open addressing, at most half full. */
struct string_bucket {
    struct string_slot {
        uint32_t hash;
        int number; /* counted from 1; 0 in a free slot */
    } * slots;
    uint32_t room, count;
};

bool list_reserve(void **list, size_t *room, size_t wanted, size_t item_size) {
    if (wanted <= *room)
        return true;
    const size_t larger_room = wanted + wanted / 2 + FIRST_ROOM;
    void *longer = realloc(*list, larger_room * item_size);
    if (!longer)
        return false;
    *list = longer;
    *room = larger_room;
    return true;
}

bool string_table_init(string_table *t, int qubits) {
    *t = (string_table){.qubits = qubits, .buckets = calloc((size_t)qubits, sizeof *t->buckets)};
    if (!t->buckets || !list_reserve((void **)&t->ends, &t->string_room, 1, sizeof *t->ends))
        return false;
    t->ends[0] = 0;
    return true;
}

void string_table_clear(string_table *t) {
    for (int q = 0; t->buckets && q < t->qubits; q++)
        free(t->buckets[q].slots);
    free(t->buckets);
    free(t->factors);
    free(t->ends);
    *t = (string_table){0};
}

/* Fibonacci hashing: the multiplier is 2⁶⁴ over the golden ratio. */
static uint32_t hash_of(pauli_string s) {
    uint64_t hash = 0;
    for (int i = 0; i < s.length; i++)
        hash = (hash ^ hash >> 32 ^ s.factors[i]) * UINT64_C(0x9e3779b97f4a7c15);
    return (uint32_t)(hash >> 32);
}

static bool grow_bucket(struct string_bucket *b) {
    const uint32_t room = b->room ? 2 * b->room : FIRST_ROOM;
    struct string_slot *slots = calloc(room, sizeof *slots);
    if (!slots)
        return false;
    for (uint32_t k = 0; k < b->room; k++) {
        if (!b->slots[k].number)
            continue;
        uint32_t place = b->slots[k].hash & (room - 1);
        while (slots[place].number)
            place = (place + 1) & (room - 1);
        slots[place] = b->slots[k];
    }
    free(b->slots);
    b->slots = slots;
    b->room = room;
    return true;
}

static bool is_string(const string_table *t, int number, pauli_string s) {
    const pauli_string known = string_table_get(t, number);
    return known.length == s.length && !memcmp(known.factors, s.factors, sizeof *s.factors * s.length);
}

static bool append(string_table *t, pauli_string s) {
    const size_t begin = t->ends[t->count];
    if (!list_reserve((void **)&t->ends, &t->string_room, (size_t)t->count + 2, sizeof *t->ends) ||
        !list_reserve((void **)&t->factors, &t->factor_room, begin + s.length, sizeof *t->factors))
        return false;
    memcpy(t->factors + begin, s.factors, sizeof *s.factors * s.length);
    t->ends[++t->count] = begin + s.length;
    return true;
}

int string_table_enter(string_table *t, pauli_string s) {
    struct string_bucket *b = &t->buckets[string_qubit(s, 0)];
    if (2 * b->count >= b->room && !grow_bucket(b))
        return -1;
    const uint32_t hash = hash_of(s);
    uint32_t place = hash & (b->room - 1);
    for (; b->slots[place].number; place = (place + 1) & (b->room - 1))
        if (b->slots[place].hash == hash && is_string(t, b->slots[place].number - 1, s))
            return b->slots[place].number - 1;
    if (!append(t, s))
        return -1;
    b->slots[place] = (struct string_slot){.hash = hash, .number = t->count};
    b->count++;
    return t->count - 1;
}
