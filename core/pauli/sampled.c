#include "core/pauli/sampled.h"

#include <stdlib.h>

#include "core/support/numbers.h"

enum { MAX_SUBSETS = 1 << MAX_WALK_DEGREE };

/* A subset has a bit for each member, and stands for their product with the first member on the right. */
struct term_set {
    int groups[MAX_WALK_DEGREE];
    unsigned clashes[MAX_WALK_DEGREE]; /* the members that anticommute with each */
    double weight;                     /* of its squared multiple in the sum */
    double exact;                      /* the multiple in exp(-ihH) */
};

/* For bringing a member from the left of a subset's product to its place. */
static int sign_of_joining(const struct term_set *set, int member, unsigned subset) {
    return __builtin_parity((subset & set->clashes[member]) >> member) ? -1 : 1;
}

/* In how many orders a walk can take the members, and the sum of the signs of all orders. */
static void count_orders(double *walks, double *signs, const struct term_set *set, int degree) {
    double of_walks[MAX_SUBSETS] = {1};
    double of_signs[MAX_SUBSETS] = {1};
    const unsigned all = (1U << degree) - 1;
    for (unsigned subset = 0; subset < all; subset++) {
        for (int member = 0; member < degree; member++) {
            if (subset >> member & 1)
                continue;
            if (!subset || __builtin_parity(subset & set->clashes[member]))
                of_walks[subset | 1U << member] += of_walks[subset];
            of_signs[subset | 1U << member] += sign_of_joining(set, member, subset) * of_signs[subset];
        }
    }
    *walks = of_walks[all];
    *signs = of_signs[all];
}

static void set_of_walk(struct term_set *set, const pauli_walk *walk, const pauli_sum *sum, int degree,
                        pauli_factor *product) {
    for (int i = 0; i < degree; i++) {
        const pauli_term *term = &sum->terms[walk->terms[i]];
        set->groups[i] = term->group;
        for (int j = 0; j < i; j++) {
            int length;
            const unsigned clashes =
                string_multiply(product, &length, term->string, sum->terms[walk->terms[j]].string) % 2;
            set->clashes[i] |= clashes << j;
            set->clashes[j] |= clashes << i;
        }
    }
    double walks, signs;
    count_orders(&walks, &signs, set, degree);
    set->weight = walk->mass / pow(4, degree - 1) / walks;
    set->exact = signs / factorial(degree);
}

bool term_samples_init(term_samples *s, const pauli_sum *sum, int degree, int walks, arena *memory) {
    arena scratch = {0};
    pauli_walk *taken = ARENA_NEW(&scratch, pauli_walk, walks);
    pauli_factor *product = ARENA_NEW(&scratch, pauli_factor, sum->qubits);
    *s = (term_samples){.degree = degree, .groups = sum->groups};
    s->sets = ARENA_NEW(memory, struct term_set, walks);
    s->count = scratch.failed || !s->sets ? -1 : pauli_walks(taken, walks, sum, degree);
    for (int k = 0; k < s->count; k++)
        set_of_walk(&s->sets[k], &taken[k], sum, degree, product);
    arena_clear(&scratch);
    return s->count >= 0;
}

/* The flows of each group in their order, as linked lists. Each ends with the number of flows. */
typedef struct {
    const group_flow *flows;
    int count;
    int *first, *next;
} flow_chains;

/* A flow multiplies by 1 + xP for each member P of its group. */
static double multiple_in_step(const struct term_set *set, int degree, const flow_chains *chains) {
    double multiples[MAX_SUBSETS] = {1};
    int upcoming[MAX_WALK_DEGREE] = {0};
    for (int member = 0; member < degree; member++)
        upcoming[member] = chains->first[set->groups[member]];
    for (;;) {
        int member = 0;
        for (int other = 1; other < degree; other++)
            member = upcoming[other] < upcoming[member] ? other : member;
        if (upcoming[member] == chains->count)
            return multiples[(1 << degree) - 1];
        const double x = creal(chains->flows[upcoming[member]].x);
        const unsigned bit = 1U << member;
        for (unsigned with = bit; with < 1U << degree; with = (with + 1) | bit)
            multiples[with] += x * sign_of_joining(set, member, with ^ bit) * multiples[with ^ bit];
        upcoming[member] = chains->next[upcoming[member]];
    }
}

double term_samples_norm(const term_samples *s, const group_flow *flows, int count) {
    int *links = calloc((size_t)s->groups + count, sizeof *links);
    if (!links)
        return NAN;
    const flow_chains chains = {.flows = flows, .count = count, .first = links, .next = links + s->groups};
    for (int g = 0; g < s->groups; g++)
        chains.first[g] = count;
    for (int k = count - 1; k >= 0; k--) {
        chains.next[k] = chains.first[flows[k].group];
        chains.first[flows[k].group] = k;
    }
    double squares = 0;
    for (const struct term_set *set = s->sets; set < s->sets + s->count; set++)
        squares += set->weight * pow(multiple_in_step(set, s->degree, &chains) - set->exact, 2);
    free(links);
    return sqrt(squares);
}
