/* Which patches are cut from a Pauli sum, and whether they can stand for it. */
#pragma once

#include "core/pauli/patch.h"

/* An audit runs a few dozen times on each patch, which takes about a second at this size. */
enum { DEFAULT_PATCH_QUBITS = 12, LEAST_PATCH_QUBITS = 4 };

/* Each purpose has its own places. */
typedef enum { PATCHES_TO_GROUP, PATCHES_TO_FIT, PATCHES_TO_CHOOSE, PATCHES_TO_REPORT } patch_purpose;

/* It must not be moved. */
typedef struct {
    pauli_sum sum; /* sorted, so that the order of the terms does not matter */
    patch_cutter cutter;
    arena memory;
} patch_supply;

/* It refers to the sum's strings. */
void patch_supply_init(patch_supply *s, const pauli_sum *sum);
void patch_supply_clear(patch_supply *s);

/* Cuts patches at so many places, with one of each size at each. They last as long as the supply. */
const pauli_patch *patches_nested(patch_supply *s, patch_purpose purpose, int places, const int *sizes,
                                  int size_count);

/* Cuts one at each place, with the sizes from `least` to `most` in turn. */
const pauli_patch *patches_mixed(patch_supply *s, patch_purpose purpose, int places, int least, int most);

/* Whether patches of this size keep enough of the sum. */
bool patches_can_stand(patch_supply *s, int qubits);
