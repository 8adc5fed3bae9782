#include "core/tune/run_cache.h"

#include <stdlib.h>
#include <string.h>

#include "core/support/arena.h"

/* A run takes the slot that its key names, from whichever run had it. Only a short budget needs every run
 * kept, and that fills a few percent of them. */
enum { SLOTS = 1 << 15 };

struct run_cache {
    const evaluator *evaluator;
    budget *budget;
    run_cache *next; /* in a ring of those that are freed together */
    struct {
        uint64_t key;
        case_error outcome;
    } slots[SLOTS];
};

run_cache *run_cache_new(const evaluator *e, budget *b) {
    run_cache *cache = calloc(1, sizeof *cache);
    if (cache) {
        cache->evaluator = e;
        cache->budget = b;
        cache->next = cache;
    }
    return cache;
}

run_cache *run_cache_beside(run_cache *cache, const evaluator *e) {
    run_cache *other = run_cache_new(e, cache->budget);
    if (other) {
        other->next = cache->next;
        cache->next = other;
    }
    return other;
}

void run_cache_free(run_cache *cache) {
    while (cache && cache->next != cache) {
        run_cache *other = cache->next;
        cache->next = other->next;
        free(other);
    }
    free(cache);
}

/* SplitMix64's finalizer. */
static uint64_t mix_in(uint64_t key, double number) {
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    key = (key ^ bits) + 0x9e3779b97f4a7c15U;
    key = (key ^ key >> 30) * 0xbf58476d1ce4e5b9U;
    key = (key ^ key >> 27) * 0x94d049bb133111ebU;
    return key ^ key >> 31;
}

static uint64_t mix_in_scheme(uint64_t key, const scheme *s) {
    key = mix_in(key, s->flows);
    for (int f = 0; f < s->flows; f++)
        key = mix_in(key, s->pattern[f]);
    for (int i = 0; i < scheme_numbers(s); i++)
        key = mix_in(mix_in(key, creal(scheme_number(s, i))), cimag(scheme_number(s, i)));
    return key;
}

static uint64_t key_of(const attempt *a) {
    const uint64_t of_kernel = mix_in_scheme(a->method->closes_with_adjoint, &a->method->worker);
    return mix_in(mix_in_scheme(of_kernel, &a->method->processor), (double)a->steps);
}

/* Fills in the cases that are known, and returns the part of the attempt that spans all others. */
static attempt look_up(const run_cache *cache, const attempt *a, case_error *each) {
    const uint64_t run = key_of(a);
    int first = a->cases.count;
    int end = 0;
    for (int k = 0; k < a->cases.count; k++) {
        const uint64_t key = mix_in(run, a->cases.first + k);
        if (!a->residual && cache->slots[key % SLOTS].key == key) {
            each[k] = cache->slots[key % SLOTS].outcome;
        } else {
            first = min_int(first, k);
            end = k + 1;
        }
    }
    attempt rest = *a;
    rest.cases = (case_range){a->cases.first + first, max_int(end - first, 0)};
    rest.each = each + first;
    return rest;
}

static void enter(run_cache *cache, const attempt *a) {
    const uint64_t run = key_of(a);
    for (int k = 0; k < a->cases.count && !isnan(a->each[k].error); k++) {
        const uint64_t key = mix_in(run, a->cases.first + k);
        cache->slots[key % SLOTS].key = key;
        cache->slots[key % SLOTS].outcome = a->each[k];
    }
}

/* `each` and `wanted` have room for all cases and all attempts. */
static void measure(pooled_error *errors, run_cache *cache, const attempt *attempts, int count,
                    case_error *each, attempt *wanted) {
    int wanted_count = 0;
    case_error *own = each;
    for (int k = 0; k < count; k++) {
        const attempt rest = look_up(cache, &attempts[k], own);
        if (rest.cases.count)
            wanted[wanted_count++] = rest;
        own += attempts[k].cases.count;
    }
    if (wanted_count)
        cache->evaluator->evaluate(cache->evaluator->data, wanted, wanted_count);
    for (int k = 0; k < wanted_count; k++)
        enter(cache, &wanted[k]);

    own = each;
    for (int k = 0; k < count; k++) {
        for (int i = 0; attempts[k].weights && i < attempts[k].cases.count; i++)
            own[i].error *= attempts[k].weights[i] * attempts[k].weights[i];
        errors[k] = scatter_pool(own, attempts[k].cases.count);
        own += attempts[k].cases.count;
    }
}

void run_cache_measure(pooled_error *errors, run_cache *cache, const attempt *attempts, int count) {
    size_t runs = 0;
    for (int k = 0; k < count; k++) {
        runs += (size_t)attempts[k].cases.count;
        errors[k] = (pooled_error){.error = NAN, .effective_cases = 1, .cases = attempts[k].cases.count};
    }
    arena scratch = {0};
    case_error *each = ARENA_NEW(&scratch, case_error, runs);
    attempt *wanted = ARENA_NEW(&scratch, attempt, count);
    if (scratch.failed)
        budget_fail_for_memory(cache->budget);
    else
        measure(errors, cache, attempts, count, each, wanted);
    arena_clear(&scratch);
}

pooled_error run_cache_error(run_cache *cache, const entry *method, long steps, case_range cases) {
    pooled_error error;
    run_cache_measure(&error, cache, &(attempt){.method = method, .steps = steps, .cases = cases}, 1);
    return error;
}
