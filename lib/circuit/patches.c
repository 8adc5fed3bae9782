#include "lib/circuit/patches.h"

#include "core/support/numbers.h"
#include "lib/base/memory.h"

/* Multiples of this, less their whole parts, are spread as evenly as any sequence. */
static const double GOLDEN_SECTION = 0.6180339887498949;

/* Of the weight that couples its qubits, a patch of 12 keeps 0.85 in a chain, 0.55 in a square lattice and
 * 0.38 in a cubic one. Where 30 qubits are all coupled, it keeps 0.23. */
static const double LEAST_INNER_SHARE = 0.3;

/* Of the commutators that begin on its qubits, it keeps a few percent even in a cubic lattice. */
static const double LEAST_COVERAGE = 0.02;

enum { SURVEYED_PLACES = 4, PLACES_PER_OPEN_PATCH = 4 };

/* A commutator of degree 5 would go round a smaller ring, and meet itself. */
enum { LEAST_RING_QUBITS = 6 };

void patch_supply_init(patch_supply *s, const pauli_sum *sum) {
    *s = (patch_supply){0};
    must(pauli_sum_copy(&s->sum, sum, &s->memory));
    pauli_sum_sort(&s->sum);
    must(patch_cutter_init(&s->cutter, &s->sum, &s->memory));
}

void patch_supply_clear(patch_supply *s) {
    arena_clear(&s->memory);
}

/* Of the positions. Rings are spread by themselves, since some places have none. */
typedef struct {
    double first, of_open_patches, of_rings;
} patch_spacing;

static double first_position(patch_purpose purpose) {
    return M_SQRT2 * (purpose + 1);
}

static void cut_open(pauli_patch *patch, patch_supply *s, double position, int qubits) {
    must(patch_cut(patch, &s->cutter, position - floor(position), qubits, &s->memory));
}

/* Chains often repeat after two qubits, so an even size comes first. False if none near this one closes. */
static bool cut_ring(pauli_patch *patch, patch_supply *s, double position, int qubits) {
    const int even = qubits - qubits % 2;
    const int sizes[] = {even, even + 1 > qubits ? even - 1 : even + 1, even - 2};
    for (int k = 0; k < COUNT_OF(sizes) && sizes[k] >= LEAST_RING_QUBITS; k++) {
        must(patch_cut_ring(patch, &s->cutter, position - floor(position), sizes[k], &s->memory));
        if (patch->sum.count)
            return true;
    }
    return false;
}

/* An open chain has the error of one open patch, which has two ends as it does, and that of rings for the
 * rest of its length. So one place in a few gets an open patch, at either end of the chain in turn, and the
 * scales give the two kinds their shares. With the parity of the whole, the patch's other end is like the
 * chain's other end. */
static void cut_at(pauli_patch *patch, patch_supply *s, patch_spacing spacing, int place, int qubits) {
    const int earlier_rings = place - place / PLACES_PER_OPEN_PATCH;
    pauli_patch ring;
    if (!cut_ring(&ring, s, spacing.first + earlier_rings * spacing.of_rings, qubits)) {
        cut_open(patch, s, spacing.first + place * spacing.of_open_patches, qubits);
        return;
    }
    const int end = place / PLACES_PER_OPEN_PATCH % 2 ? s->sum.qubits - 1 : 0;
    must(patch_cut_around(patch, &s->cutter, end, qubits - (s->sum.qubits - qubits) % 2, &s->memory));
    const double open_share = (double)patch->sum.qubits / s->sum.qubits;
    if (place % PLACES_PER_OPEN_PATCH == PLACES_PER_OPEN_PATCH - 1) {
        patch->scale = PLACES_PER_OPEN_PATCH;
        patch->coverage = 1;
        return;
    }
    *patch = ring;
    patch->scale *= (1 - open_share) * PLACES_PER_OPEN_PATCH / (PLACES_PER_OPEN_PATCH - 1);
}

const pauli_patch *patches_nested(patch_supply *s, patch_purpose purpose, int places, const int *sizes,
                                  int size_count) {
    pauli_patch *patches = must_have(ARENA_NEW(&s->memory, pauli_patch, places * size_count));
    const int rings = places - places / PLACES_PER_OPEN_PATCH;
    const patch_spacing spacing = {first_position(purpose), 1.0 / places, 1.0 / rings};
    for (int place = 0; place < places; place++)
        for (int k = 0; k < size_count; k++)
            cut_at(&patches[place * size_count + k], s, spacing, place, sizes[k]);
    return patches;
}

const pauli_patch *patches_mixed(patch_supply *s, patch_purpose purpose, int places, int least, int most) {
    pauli_patch *patches = must_have(ARENA_NEW(&s->memory, pauli_patch, places));
    const patch_spacing spacing = {first_position(purpose), GOLDEN_SECTION, GOLDEN_SECTION};
    for (int place = 0; place < places; place++)
        cut_at(&patches[place], s, spacing, place, most - place % (most - least + 1));
    return patches;
}

bool patches_can_stand(patch_supply *s, int qubits) {
    double inner_share = 0, coverage = 0;
    for (int k = 0; k < SURVEYED_PLACES; k++) {
        pauli_patch patch;
        cut_open(&patch, s, (k + 0.5) / SURVEYED_PLACES, qubits);
        inner_share += patch.inner_share / SURVEYED_PLACES;
        coverage += patch.coverage / SURVEYED_PLACES;
    }
    return s->cutter.mass > 0 && inner_share >= LEAST_INNER_SHARE && coverage >= LEAST_COVERAGE;
}
