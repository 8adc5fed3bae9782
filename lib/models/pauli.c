#include "lib/models/pauli.h"

#include "lib/base/text.h"

#include <stdlib.h>

#include "lib/base/json.h"
#include "lib/models/pauli_file.h"

enum { UNGROUPED = -1 };

static bool anticommute(const pauli_term *a, const pauli_term *b) {
    return __builtin_parity((a->x & b->z) ^ (a->z & b->x));
}

/* Spreads two colours from one term over all that it is tied to. False if they clash. */
static bool spread_two_groups(pauli_sum *sum, int first, int *queue) {
    sum->terms[first].group = 0;
    queue[0] = first;
    for (int next = 0, count = 1; next < count; next++) {
        const pauli_term *own = &sum->terms[queue[next]];
        for (pauli_term *other = sum->terms; other < sum->terms + sum->count; other++) {
            if (!anticommute(own, other))
                continue;
            if (other->group == own->group)
                return false;
            if (other->group == UNGROUPED)
                queue[count++] = (int)(other - sum->terms);
            other->group = !own->group;
        }
    }
    return true;
}

/* Each term goes into the first group that it commutes with. */
static void group_greedily(pauli_sum *sum, int *barred_for) {
    for (int k = 0; k < sum->count; k++)
        barred_for[k] = UNGROUPED;
    for (int k = 0; k < sum->count; k++) {
        int group = 0;
        for (int j = 0; j < k; j++)
            if (anticommute(&sum->terms[k], &sum->terms[j]))
                barred_for[sum->terms[j].group] = k;
        while (barred_for[group] == k)
            group++;
        sum->terms[k].group = group;
        sum->groups = max_int(sum->groups, group + 1);
    }
}

static void choose_groups(pauli_sum *sum) {
    int *work = must_have(malloc(sizeof *work * sum->count));
    bool two_suffice = true;
    sum->groups = 2;
    for (int k = 0; k < sum->count; k++)
        sum->terms[k].group = UNGROUPED;
    for (int k = 0; two_suffice && k < sum->count; k++)
        two_suffice = sum->terms[k].group != UNGROUPED || spread_two_groups(sum, k, work);
    if (!two_suffice)
        group_greedily(sum, work);
    free(work);
}

/* With qubit 0 last. */
static const char *spell(char letters[MAX_QUBITS + 1], const pauli_term *term, int qubits) {
    for (int q = 0; q < qubits; q++)
        letters[qubits - 1 - q] = "IXZY"[(term->x >> q & 1) + 2 * (term->z >> q & 1)];
    letters[qubits] = '\0';
    return letters;
}

static bool check_groups(const pauli_sum *sum, fault *why) {
    char first[MAX_QUBITS + 1], second[MAX_QUBITS + 1];
    for (const pauli_term *a = sum->terms; a < sum->terms + sum->count; a++)
        for (const pauli_term *b = sum->terms; b < a; b++)
            if (a->group == b->group && anticommute(a, b))
                return REFUSE(why,
                              "group %d holds strings that do not commute: %s and %s, on lines %d and %d",
                              a->group + 1, spell(first, b, sum->qubits), spell(second, a, sum->qubits),
                              b->line, a->line);
    return true;
}

/* exp(-itwP) = cos(tw) - i sin(tw) P, and P takes state k to k ^ x with a phase. */
static void rotate(const pauli_term *term, unsigned size, double complex t, double complex *u) {
    const double complex keep = ccos(t * term->weight);
    double complex turn = -times_i(csin(t * term->weight));
    for (int k = __builtin_popcount(term->x & term->z); k > 0; k--)
        turn = times_i(turn);
    const double complex turns[] = {turn, -turn};
    for (unsigned k = 0; k < size; k++) {
        const unsigned other = k ^ term->x;
        if (other < k)
            continue;
        const double complex own = u[k], theirs = u[other];
        u[other] = keep * theirs + turns[__builtin_parity(k & term->z)] * own;
        u[k] = keep * own + turns[__builtin_parity(other & term->z)] * theirs;
    }
}

static bool pauli_flow(const parts *all, int group, double complex t, double complex now, double complex *u,
                       fault *why) {
    const pauli_sum *sum = all->data;
    for (const pauli_term *term = sum->terms; term < sum->terms + sum->count; term++) {
        double complex factor;
        if (term->group != group)
            continue;
        if (!drives_value(&factor, all->drives, term->drive, now, why))
            return false;
        rotate(term, (unsigned)all->size, term->drive ? factor * t : t, u);
    }
    return true;
}

bool pauli_read(parts *all, const input_file *file, fault *why) {
    *all = (parts){.is_unitary = true, .flow = pauli_flow};
    pauli_sum *sum = all->data = must_have(ARENA_NEW(&all->memory, pauli_sum, 1));
    all->drives = must_have(ARENA_NEW(&all->memory, drive_list, 1));
    if (!pauli_parse(sum, all->drives, file->bytes, file->size, why) ||
        (sum->groups > 1 && !check_groups(sum, why))) {
        fault_prefix(why, "%s", file->path);
        return false;
    }
    if (sum->groups == 1)
        choose_groups(sum);
    all->count = sum->groups;
    all->size = 1 << sum->qubits;
    for (int k = 0; k < sum->count; k++) {
        all->bound += fabs(sum->terms[k].weight);
        all->is_driven |= sum->terms[k].drive != NO_DRIVE;
    }
    return true;
}

/* A list for each group, with an item for each of its terms. */
static json_t *by_groups(const parts *all, json_t *(*item_of)(const parts *, const pauli_term *)) {
    const pauli_sum *sum = all->data;
    json_t *groups = json_array();
    for (int k = 0; k < all->count; k++)
        json_array_append_new(groups, json_array());
    for (const pauli_term *term = sum->terms; term < sum->terms + sum->count; term++)
        json_array_append_new(json_array_get(groups, (size_t)term->group), item_of(all, term));
    return groups;
}

static json_t *string_of(const parts *all, const pauli_term *term) {
    char letters[MAX_QUBITS + 1];
    return json_string(spell(letters, term, ((const pauli_sum *)all->data)->qubits));
}

static json_t *weight_of(const parts *all, const pauli_term *term) {
    return json_real(term->weight);
}

static json_t *factor_of(const parts *all, const pauli_term *term) {
    text_stream stream;
    drives_print(text_stream_open(&stream), all->drives, term->drive);
    char *text = text_stream_close(&stream);
    json_t *factor = json_string(text);
    free(text);
    return factor;
}

json_t *pauli_groups(const parts *all) {
    return by_groups(all, string_of);
}

json_t *pauli_weights(const parts *all) {
    return by_groups(all, weight_of);
}

json_t *pauli_factors(const parts *all) {
    return by_groups(all, factor_of);
}

double pauli_constant(const parts *all) {
    return ((const pauli_sum *)all->data)->constant;
}
