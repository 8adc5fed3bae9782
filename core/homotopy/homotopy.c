#include "core/homotopy/homotopy.h"

#include <stdlib.h>

homotopy *homotopy_new(const problem *p, simd_kind kind, fault *why) {
    homotopy *h = calloc(1, sizeof *h);
    if (h ? square_system_init(&h->system, p, why) &&
                (start_shape_init(&h->shape, &h->system, &h->memory) || OUT_OF_MEMORY(why))
          : OUT_OF_MEMORY(why)) {
        h->kind = kind;
        return h;
    }
    homotopy_free(h);
    return NULL;
}

static void free_program(program *code) {
    if (code)
        program_clear(code);
    free(code);
}

void homotopy_free(homotopy *h) {
    if (!h)
        return;
    for (int k = 0; k < COUNT_OF(h->built); k++)
        free_program(h->built[k]);
    square_system_clear(&h->system);
    arena_clear(&h->memory);
    free(h);
}

const program *homotopy_program(homotopy *h, bool compensated) {
    program *first = h->built[compensated];
    if (first)
        return first;
    program *code = malloc(sizeof *code);
    if (!code || !newton_compile(code, &h->system, &h->shape, compensated, h->kind) ||
        !atomic_compare_exchange_strong(&h->built[compensated], &first, code))
        free_program(code);
    return h->built[compensated];
}
