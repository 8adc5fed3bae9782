#include "core/pauli/patch.h"

#include <stdlib.h>

#include "core/pauli/groups.h"
#include "core/pauli/walks.h"
#include "core/support/numbers.h"
#include "core/support/pcg.h"

/* The errors of good schemes begin with the commutators of this degree. */
enum { SCALING_DEGREE = 5 };

/* So many walks give a mass to a few percent. A patch is one of many, whose errors average out. */
enum { PATCH_WALKS = 1000, LEAST_WALKS = 4000, WALKS_PER_QUBIT = 20 };

/* Pulls that differ by less than this share are equal, and chance decides. */
static const double TIE = 1e-6;

static bool index_terms(patch_cutter *c, arena *memory) {
    const pauli_sum *sum = c->sum;
    int *next = c->first + 1;
    for (int k = 0; k < sum->count; k++)
        for (int i = 0; i < sum->terms[k].string.length; i++)
            next[string_qubit(sum->terms[k].string, i) + 1]++;
    for (int q = 0; q < sum->qubits; q++)
        next[q + 1] += next[q];
    c->terms = ARENA_NEW(memory, int, next[sum->qubits]);
    for (int k = 0; c->terms && k < sum->count; k++)
        for (int i = 0; i < sum->terms[k].string.length; i++)
            c->terms[next[string_qubit(sum->terms[k].string, i)]++] = k;
    return c->terms != NULL;
}

bool patch_cutter_init(patch_cutter *c, const pauli_sum *sum, arena *memory) {
    *c = (patch_cutter){.sum = sum,
                        .first = ARENA_NEW(memory, int, sum->qubits + 2),
                        .mass_of_qubit = ARENA_NEW(memory, double, sum->qubits),
                        .place = ARENA_NEW(memory, int, sum->qubits),
                        .distance = ARENA_NEW(memory, int, sum->qubits),
                        .pull = ARENA_NEW(memory, double, sum->qubits)};
    if (memory->failed || !index_terms(c, memory))
        return false;
    const int walks = max_int(LEAST_WALKS, WALKS_PER_QUBIT * sum->qubits);
    c->mass = pauli_mass(c->mass_of_qubit, sum, SCALING_DEGREE, walks);
    return !isnan(c->mass);
}

/* The chance that a patch lies around it. A defect may have nearly all the mass, and yet a scheme that is
 * fitted to it has its error elsewhere. So half of the chance is spread evenly. */
static double chance_of(const patch_cutter *c, int qubit) {
    const double even = 1.0 / c->sum->qubits;
    return c->mass > 0 ? (c->mass_of_qubit[qubit] / c->mass + even) / 2 : even;
}

static int qubit_at(const patch_cutter *c, double position) {
    int qubit = 0;
    while (qubit + 1 < c->sum->qubits && position >= chance_of(c, qubit))
        position -= chance_of(c, qubit++);
    return qubit;
}

static int qubits_outside(const patch_cutter *c, pauli_string s) {
    int count = 0;
    for (int i = 0; i < s.length; i++)
        count += !c->place[string_qubit(s, i)];
    return count;
}

/* Each term on the qubit pulls its other qubits, the more the fewer of them are still outside. */
static void take_qubit(patch_cutter *c, int qubit, int place) {
    c->place[qubit] = place;
    for (int k = c->first[qubit]; k < c->first[qubit + 1]; k++) {
        const pauli_term *term = &c->sum->terms[c->terms[k]];
        const int outside = qubits_outside(c, term->string);
        for (int i = 0; i < term->string.length; i++) {
            const int other = string_qubit(term->string, i);
            if (c->place[other])
                continue;
            if (c->pull[other] == 0 || c->distance[other] > c->distance[qubit])
                c->distance[other] = c->distance[qubit] + 1;
            c->pull[other] += fabs(term->weight) / outside;
        }
    }
}

/* Strong couplings stay whole, and the patch stays round. -1 if no qubit is coupled to it. */
static int most_pulled_qubit(const patch_cutter *c, pcg *random) {
    int best = -1;
    double strongest = 0;
    for (int q = 0; q < c->sum->qubits; q++) {
        if (c->place[q] || c->pull[q] == 0)
            continue;
        const double pull = c->pull[q] / (1 + c->distance[q]) * (1 + TIE * pcg_uniform(random));
        if (pull > strongest) {
            strongest = pull;
            best = q;
        }
    }
    return best;
}

/* The qubits get their places in the order of their numbers, so that strings stay sorted. */
static int choose_qubits(int *qubits, patch_cutter *c, int qubit, int most) {
    for (int q = 0; q < c->sum->qubits; q++) {
        c->place[q] = 0;
        c->distance[q] = 0;
        c->pull[q] = 0;
    }
    pcg random;
    pcg_seed_start(&random, 0, (uint64_t)qubit);
    for (int taken = 0; qubit >= 0 && taken < most; taken++) {
        take_qubit(c, qubit, taken + 1);
        qubit = most_pulled_qubit(c, &random);
    }
    int count = 0;
    for (int q = 0; q < c->sum->qubits; q++) {
        if (!c->place[q])
            continue;
        qubits[count++] = q;
        c->place[q] = count;
    }
    return count;
}

static void add_term(pauli_sum *inner, const patch_cutter *c, const pauli_term *term, pauli_factor **room) {
    pauli_factor *factors = *room;
    *room += term->string.length;
    for (int i = 0; i < term->string.length; i++)
        factors[i] = factor_of(c->place[string_qubit(term->string, i)] - 1, string_letter(term->string, i));
    inner->terms[inner->count] = *term;
    inner->terms[inner->count++].string.factors = factors;
}

/* A term stands in the list of each of its qubits, and is taken from that of its first. */
static bool collect_terms(pauli_patch *patch, const patch_cutter *c, const int *qubits, arena *memory) {
    int letters = 0;
    for (int k = 0; k < patch->sum.qubits; k++)
        letters += c->first[qubits[k] + 1] - c->first[qubits[k]];
    patch->sum.terms = ARENA_NEW(memory, pauli_term, letters + 1);
    pauli_factor *room = ARENA_NEW(memory, pauli_factor, letters + 1);
    if (memory->failed)
        return false;
    double inner = 0;
    double touching = 0;
    for (const int *q = qubits; q < qubits + patch->sum.qubits; q++) {
        for (int k = c->first[*q]; k < c->first[*q + 1]; k++) {
            const pauli_term *term = &c->sum->terms[c->terms[k]];
            const int inside = term->string.length - qubits_outside(c, term->string);
            const double coupling = term->string.length > 1 ? fabs(term->weight) : 0;
            touching += coupling / inside;
            if (inside < term->string.length || string_qubit(term->string, 0) != *q)
                continue;
            inner += coupling;
            add_term(&patch->sum, c, term, &room);
        }
    }
    patch->inner_share = touching > 0 ? inner / touching : 1;
    return true;
}

bool patch_cut(pauli_patch *patch, patch_cutter *c, double position, int qubits, arena *memory) {
    return patch_cut_around(patch, c, qubit_at(c, position), qubits, memory);
}

bool patch_cut_around(pauli_patch *patch, patch_cutter *c, int centre, int qubits, arena *memory) {
    int chosen[MAX_PATCH_QUBITS] = {0};
    *patch = (pauli_patch){.sum = {.groups = c->sum->groups}};
    patch->sum.qubits = choose_qubits(chosen, c, centre, qubits);
    if (!collect_terms(patch, c, chosen, memory))
        return false;
    const double mass = pauli_mass(NULL, &patch->sum, SCALING_DEGREE, PATCH_WALKS);
    double mass_in_whole = 0, chance = 0;
    for (int k = 0; k < patch->sum.qubits; k++) {
        mass_in_whole += c->mass_of_qubit[chosen[k]];
        chance += chance_of(c, chosen[k]);
    }
    patch->scale = mass > 0 ? mass_in_whole / mass / chance : 0;
    patch->coverage = mass_in_whole > 0 ? mass / mass_in_whole : 1;
    return !isnan(mass);
}

/* On a ring, the two ends of a term must not come near each other. */
static bool fits_on_ring(pauli_string s, int qubits) {
    return 2 * (string_qubit(s, s.length - 1) - string_qubit(s, 0)) < qubits;
}

static void add_wrapped_term(pauli_sum *ring, const pauli_term *term, int start, pauli_factor **room) {
    pauli_factor *factors = *room;
    const pauli_string s = term->string;
    *room += s.length;
    for (int i = 0; i < s.length; i++)
        factors[i] = factor_of((string_qubit(s, i) - start) % ring->qubits, string_letter(s, i));
    factors_sort(factors, s.length);
    ring->terms[ring->count] = *term;
    ring->terms[ring->count++].string.factors = factors;
}

/* False if a term on its qubits does not fit. */
static bool wrap_terms(pauli_sum *ring, const patch_cutter *c, int start, pauli_factor *room) {
    for (int q = start; q < start + ring->qubits; q++) {
        for (int k = c->first[q]; k < c->first[q + 1]; k++) {
            const pauli_term *term = &c->sum->terms[c->terms[k]];
            if (!fits_on_ring(term->string, ring->qubits))
                return false;
            if (string_qubit(term->string, 0) == q)
                add_wrapped_term(ring, term, start, &room);
        }
    }
    return true;
}

/* The chain must go on beyond the ring's last qubit, and its first qubit may have a bond to its last. */
bool patch_cut_ring(pauli_patch *patch, const patch_cutter *c, double position, int qubits, arena *memory) {
    const int margin = qubits / 2 - 1;
    const int latest_start = c->sum->qubits - qubits - margin;
    *patch =
        (pauli_patch){.sum = {.qubits = qubits, .groups = c->sum->groups}, .coverage = 1, .inner_share = 1};
    if (latest_start < 1)
        return true;
    const int start = min_int(max_int(qubit_at(c, position) - qubits / 2, margin), latest_start);
    const int letters = c->first[start + qubits] - c->first[start];
    patch->sum.terms = ARENA_NEW(memory, pauli_term, letters + 1);
    pauli_factor *room = ARENA_NEW(memory, pauli_factor, (size_t)letters * qubits + 1);
    if (memory->failed)
        return false;
    const pauli_term *clash[2] = {0};
    const bool is_wrapped = wrap_terms(&patch->sum, c, start, room);
    if (is_wrapped && !pauli_find_clash(clash, &patch->sum))
        return false;
    double chance = 0;
    for (int q = start; q < start + qubits; q++)
        chance += chance_of(c, q);
    patch->scale = 1 / chance;
    if (!is_wrapped || clash[0])
        patch->sum.count = 0;
    return true;
}
