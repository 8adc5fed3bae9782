#include "core/pauli/clashes.h"

enum { BLOCK_TERMS = 64 };

/* Counts the entries of each factor in `next`; or, once there is room for them, writes each where that says.
 * `latest` has the block of each factor's last entry, counted from 1. */
static void enter_terms(clash_index *index, const pauli_sum *sum, int *next, int *latest) {
    for (int k = 0; k < sum->count; k++) {
        const pauli_string s = sum->terms[k].string;
        const int block = k / BLOCK_TERMS;
        for (int i = 0; i < s.length; i++) {
            for (pauli_letter other = PAULI_X; other < PAULI_LETTER_COUNT; other++) {
                const pauli_factor f = factor_of(string_qubit(s, i), other);
                if (f == s.factors[i])
                    continue;
                next[f] += latest[f] != block + 1;
                latest[f] = block + 1;
                if (!index->entries)
                    continue;
                index->entries[next[f] - 1].block = block;
                index->entries[next[f] - 1].terms |= UINT64_C(1) << k % BLOCK_TERMS;
            }
        }
    }
}

bool clash_index_init(clash_index *index, const pauli_sum *sum, arena *memory) {
    const int factors = PAULI_LETTER_COUNT * sum->qubits;
    const int blocks = sum->count / BLOCK_TERMS + 1;
    *index = (clash_index){.first = ARENA_NEW(memory, int, factors + 1),
                           .parities = ARENA_NEW(memory, uint64_t, blocks),
                           .is_touched = ARENA_NEW(memory, bool, blocks),
                           .touched = ARENA_NEW(memory, int, blocks),
                           .found = ARENA_NEW(memory, int, sum->count + 1)};
    int *next = ARENA_NEW(memory, int, factors + 1);
    int *latest = ARENA_NEW(memory, int, factors + 1);
    if (memory->failed)
        return false;
    enter_terms(index, sum, next, latest);
    for (int f = 0; f < factors; f++) {
        index->first[f + 1] = index->first[f] + next[f];
        next[f] = index->first[f];
        latest[f] = 0;
    }
    index->entries = ARENA_NEW(memory, struct clash_entry, index->first[factors] + 1);
    if (index->entries)
        enter_terms(index, sum, next, latest);
    return !memory->failed;
}

int clash_index_find(clash_index *index, pauli_string s) {
    int touched = 0;
    for (int i = 0; i < s.length; i++) {
        for (int k = index->first[s.factors[i]]; k < index->first[s.factors[i] + 1]; k++) {
            const int block = index->entries[k].block;
            index->parities[block] ^= index->entries[k].terms;
            if (!index->is_touched[block])
                index->touched[touched++] = block;
            index->is_touched[block] = true;
        }
    }
    int count = 0;
    for (int k = 0; k < touched; k++) {
        const int block = index->touched[k];
        for (uint64_t odd = index->parities[block]; odd; odd &= odd - 1)
            index->found[count++] = block * BLOCK_TERMS + __builtin_ctzll(odd);
        index->parities[block] = 0;
        index->is_touched[block] = false;
    }
    return count;
}
