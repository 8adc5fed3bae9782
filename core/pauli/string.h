/* A Pauli string, kept sparse: only its letters other than I, by rising qubit. */
#pragma once

#include <complex.h>
#include <stdbool.h>
#include <stdint.h>

enum { MAX_QUBITS = 10000 };

/* The lower bit flips the qubit, and the higher one gives a sign. So letters multiply by exclusive or, up to
 * a phase. */
typedef enum { PAULI_I, PAULI_X, PAULI_Z, PAULI_Y, PAULI_LETTER_COUNT } pauli_letter;

#define PAULI_LETTERS "IXZY"

/* A letter on a qubit, as 4 qubit + letter. */
typedef uint16_t pauli_factor;

static inline pauli_factor factor_of(int qubit, pauli_letter letter) {
    return (pauli_factor)(PAULI_LETTER_COUNT * qubit + letter);
}

static inline int factor_qubit(pauli_factor f) {
    return f / PAULI_LETTER_COUNT;
}

static inline pauli_letter factor_letter(pauli_factor f) {
    return f % PAULI_LETTER_COUNT;
}

typedef struct {
    const pauli_factor *factors;
    int length;
} pauli_string;

static inline int string_qubit(pauli_string s, int i) {
    return factor_qubit(s.factors[i]);
}

static inline pauli_letter string_letter(pauli_string s, int i) {
    return factor_letter(s.factors[i]);
}

/* PQ = iᵏR. Writes R and its length, and returns k from 0 to 3, which is odd if P and Q anticommute. */
int string_multiply(pauli_factor *product, int *length, pauli_string p, pauli_string q);

/* For sorting: by their qubits alone; or by those, and then by their letters. */
int string_compare_qubits(pauli_string p, pauli_string q);
int string_compare(pauli_string p, pauli_string q);

void factors_sort(pauli_factor *factors, int length);

/* With a bit for each qubit that the string flips, and for each that gives a sign. All are below 32. */
typedef struct {
    uint32_t x, z;
} pauli_masks;

pauli_masks string_masks(pauli_string s);

/* The string takes the basis state k to k ^ x, with this phase times (-1)^(k·z). It has an i for each letter
 * Y. */
double complex masks_phase(pauli_masks masks);
