#include "core/pauli/state.h"

#include <stdlib.h>

#include "core/support/numbers.h"

/* A block of so many qubits has 256 KiB, and stays in the second cache while several passes go through it. */
enum { BLOCK_QUBITS = 14, PASSES_PER_BLOCK = 8 };

/* The rotations on one pair need this rank. */
enum { LEAST_RANK = 3 };

/* A term looks for a free place among so many passes, which keeps the planning linear in the terms. */
enum { PASSES_TRIED = 32 };

typedef struct {
    pauli_masks masks;
    const pauli_term *term;
    int pass;
    unsigned parities;
} placed_term;

/* A row of a table takes as long as some thirty amplitudes, so a small state gets small tables. */
static int most_rank(int qubits) {
    return min_int(max_int(qubits / 2, LEAST_RANK), MAX_PASS_RANK);
}

/* Which of the basis give this sign; -1 if it is independent of them. Gray's code visits all products. */
static int parities_for(const state_pass *p, uint32_t z) {
    uint32_t product = 0;
    for (unsigned k = 1; product != z; k++) {
        if (k == 1U << p->rank)
            return -1;
        product ^= p->basis[__builtin_ctz(k)];
        if (product == z)
            return (int)(k ^ k >> 1);
    }
    return 0;
}

/* False if the pass would need a larger rank. */
static bool place(placed_term *t, state_plan *plan, int pass, int rank) {
    state_pass *p = &plan->passes[pass];
    int parities = parities_for(p, t->masks.z);
    if (parities < 0 && p->rank >= rank)
        return false;
    if (parities < 0) {
        parities = 1 << p->rank;
        p->basis[p->rank++] = t->masks.z;
    }
    t->pass = pass;
    t->parities = (unsigned)parities;
    p->count++;
    return true;
}

/* Any string of the group may join a pass with its own flips, and a diagonal one may join any. It goes where
 * it is free, or else into the latest such pass. Returns the new end of the group's passes. */
static int place_term(placed_term *t, state_plan *plan, int first, int end) {
    const bool is_diagonal = !t->masks.x;
    const int earliest = max_int(first, end - PASSES_TRIED);
    for (int pass = end - 1; pass >= earliest && (is_diagonal || plan->passes[pass].x == t->masks.x); pass--)
        if (place(t, plan, pass, 0))
            return end;
    const bool may_join = end > first && (is_diagonal || plan->passes[end - 1].x == t->masks.x);
    if (may_join && place(t, plan, end - 1, most_rank(plan->qubits)))
        return end;
    plan->passes[end] = (state_pass){.x = t->masks.x, .is_odd = __builtin_parity(t->masks.x & t->masks.z)};
    place(t, plan, end, most_rank(plan->qubits));
    return end + 1;
}

/* By falling flips, so that the diagonal strings come last. */
static int compare_placed(const void *first, const void *second) {
    const placed_term *a = first;
    const placed_term *b = second;
    const int order = compare_numbers(b->masks.x, a->masks.x);
    return order ? order : (int)(a->term - b->term);
}

/* With y letters Y, a string gives amplitude k the value (-i)ʸ (-1)^(k·z) u[k ^ x]. */
static pass_term term_of_pass(const placed_term *t) {
    const bool is_negative = __builtin_popcount(t->masks.x & t->masks.z) % 4 >= 2;
    return (pass_term){.weight = is_negative ? -t->term->weight : t->term->weight,
                       .drive = t->term->drive,
                       .parities = t->parities,
                       .flips = t->masks.x != 0};
}

static void plan_group(state_plan *plan, int group, placed_term *placed, int count, pass_term *room) {
    const int first = plan->first[group];
    int end = first;
    qsort(placed, (size_t)count, sizeof *placed, compare_placed);
    for (int k = 0; k < count; k++)
        end = place_term(&placed[k], plan, first, end);
    plan->first[group + 1] = end;
    for (state_pass *p = plan->passes + first; p < plan->passes + end; p++) {
        p->terms = room;
        room += p->count;
        p->count = 0;
        pass_complete(p);
    }
    for (int k = 0; k < count; k++) {
        state_pass *p = &plan->passes[placed[k].pass];
        p->terms[p->count++] = term_of_pass(&placed[k]);
    }
}

bool state_plan_init(state_plan *plan, const pauli_sum *sum, arena *memory) {
    arena scratch = {0};
    group_lists lists;
    *plan = (state_plan){.qubits = sum->qubits,
                         .groups = sum->groups,
                         .first = ARENA_NEW(memory, int, sum->groups + 1),
                         .passes = ARENA_NEW(memory, state_pass, sum->count + 1)};
    pass_term *terms = ARENA_NEW(memory, pass_term, sum->count + 1);
    placed_term *placed = ARENA_NEW(&scratch, placed_term, sum->count + 1);
    const bool has_memory = !memory->failed && placed && group_lists_init(&lists, sum, &scratch);
    for (int k = 0; has_memory && k < sum->count; k++)
        placed[k] = (placed_term){.masks = string_masks(lists.terms[k]->string), .term = lists.terms[k]};
    for (int g = 0; has_memory && g < sum->groups; g++)
        plan_group(plan, g, placed + lists.first[g], lists.first[g + 1] - lists.first[g],
                   terms + lists.first[g]);
    arena_clear(&scratch);
    return has_memory;
}

static size_t share_begins(size_t count, int index, state_share share) {
    return count * (size_t)index / (size_t)share.count;
}

static void apply_by_blocks(double complex *u, const state_plan *plan, const state_pass *passes, int count,
                            const state_flow *flow, state_share share) {
    pass_table tables[PASSES_PER_BLOCK];
    for (int k = 0; k < count; k++)
        pass_tabulate(&tables[k], &passes[k], flow->t, flow->drives);
    const size_t blocks = (size_t)1 << (plan->qubits - BLOCK_QUBITS);
    const size_t end = share_begins(blocks, share.index + 1, share);
    for (size_t block = share_begins(blocks, share.index, share); block < end; block++) {
        for (int k = 0; k < count; k++) {
            const size_t items = pass_items(&passes[k], BLOCK_QUBITS);
            pass_apply(u, &passes[k], &tables[k], block * items, (block + 1) * items);
        }
    }
}

void state_apply(double complex *u, const state_plan *plan, const state_flow *flow, state_share share) {
    const state_pass *p = plan->passes + plan->first[flow->group];
    const state_pass *end = plan->passes + plan->first[flow->group + 1];
    for (; p < end && (plan->qubits <= BLOCK_QUBITS || p->x >> BLOCK_QUBITS); p++) {
        pass_table table;
        const size_t items = pass_items(p, plan->qubits);
        pass_tabulate(&table, p, flow->t, flow->drives);
        pass_apply(u, p, &table, share_begins(items, share.index, share),
                   share_begins(items, share.index + 1, share));
        if (share.count > 1)
            share.wait(share.data);
    }
    /* The other passes stay within the blocks, so each thread keeps to its own. */
    while (p < end) {
        const int count = min_int((int)(end - p), PASSES_PER_BLOCK);
        apply_by_blocks(u, plan, p, count, flow, share);
        p += count;
    }
}

double state_expectation(const pauli_sum *sum, const double complex *u) {
    double total = 0;
    for (const pauli_term *term = sum->terms; term < sum->terms + sum->count; term++) {
        const pauli_masks masks = string_masks(term->string);
        double complex own = 0;
        for (uint32_t k = 0; k < 1U << sum->qubits; k++)
            own += conj(u[k ^ masks.x]) * (__builtin_parity(k & masks.z) ? -u[k] : u[k]);
        total += term->weight * creal(masks_phase(masks) * own);
    }
    return total;
}
