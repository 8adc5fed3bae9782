#include "core/pauli/string.h"

#include <stdlib.h>

#include "core/support/numbers.h"

/* The power of i in the product of two letters, such as XY = iZ. */
static const uint8_t PHASES[PAULI_LETTER_COUNT][PAULI_LETTER_COUNT] = {
    [PAULI_X][PAULI_Y] = 1, [PAULI_Y][PAULI_Z] = 1, [PAULI_Z][PAULI_X] = 1,
    [PAULI_Y][PAULI_X] = 3, [PAULI_Z][PAULI_Y] = 3, [PAULI_X][PAULI_Z] = 3};

int string_multiply(pauli_factor *product, int *length, pauli_string p, pauli_string q) {
    int phase = 0, count = 0;
    int i = 0, j = 0;
    while (i < p.length && j < q.length) {
        const int qubit = string_qubit(p, i);
        if (qubit < string_qubit(q, j)) {
            product[count++] = p.factors[i++];
        } else if (qubit > string_qubit(q, j)) {
            product[count++] = q.factors[j++];
        } else {
            const pauli_letter left = string_letter(p, i++);
            const pauli_letter right = string_letter(q, j++);
            phase += PHASES[left][right];
            if (left != right)
                product[count++] = factor_of(qubit, left ^ right);
        }
    }
    while (i < p.length)
        product[count++] = p.factors[i++];
    while (j < q.length)
        product[count++] = q.factors[j++];
    *length = count;
    return phase % 4;
}

int string_compare_qubits(pauli_string p, pauli_string q) {
    for (int i = 0; i < min_int(p.length, q.length); i++)
        if (string_qubit(p, i) != string_qubit(q, i))
            return string_qubit(p, i) - string_qubit(q, i);
    return p.length - q.length;
}

int string_compare(pauli_string p, pauli_string q) {
    int order = string_compare_qubits(p, q);
    for (int i = 0; !order && i < p.length; i++)
        order = p.factors[i] - q.factors[i];
    return order;
}

static int compare_factors(const void *a, const void *b) {
    return *(const pauli_factor *)a - *(const pauli_factor *)b;
}

void factors_sort(pauli_factor *factors, int length) {
    if (length > 1)
        qsort(factors, (size_t)length, sizeof *factors, compare_factors);
}

pauli_masks string_masks(pauli_string s) {
    pauli_masks masks = {0};
    for (int i = 0; i < s.length; i++) {
        masks.x |= (uint32_t)((string_letter(s, i) & PAULI_X) != 0) << string_qubit(s, i);
        masks.z |= (uint32_t)((string_letter(s, i) & PAULI_Z) != 0) << string_qubit(s, i);
    }
    return masks;
}

double complex masks_phase(pauli_masks masks) {
    double complex phase = 1;
    for (int y = __builtin_popcount(masks.x & masks.z); y > 0; y--)
        phase = times_i(phase);
    return phase;
}
