#include "core/conditions/claim.h"

#include <stdlib.h>
#include <string.h>

#include "core/conditions/processor.h"
#include "core/conditions/reduced.h"

static bool has_processor(const claim *c) {
    return c->processor && c->processor->flows;
}

static int add_inputs(factor *factors, int count, tape *t, const scheme *s, bool is_complex) {
    tape_complex numbers[2 * MAX_FLOWS];
    for (int i = 0; i < scheme_numbers(s); i++) {
        numbers[i] = tape_complex_input(t, true);
        numbers[i].im = is_complex ? numbers[i].im : TAPE_ZERO;
    }
    return factors_of_scheme(factors, count, &(recorded_scheme){s, numbers, numbers + s->flows});
}

static bool is_complex(const claim *c) {
    return scheme_is_complex(c->flows) || (has_processor(c) && scheme_is_complex(c->processor));
}

static reduction_spec spec_of(const claim *c, bool for_errors) {
    const bool is_kernel = c->structure.processed && !has_processor(c);
    reduction_spec spec = {.abc = {.letters = c->flows->operators},
                           .structure = c->structure,
                           .order = c->order,
                           .with_sums = !for_errors,
                           .with_errors = for_errors,
                           .odd_only = is_kernel && c->is_symmetric,
                           .unprocessed_order = is_kernel ? c->unprocessed_order : 0};
    spec.structure.processed = is_kernel;
    return spec;
}

static bool record(equations *e, tape *t, const claim_program *p, const claim *c, arena *scratch) {
    factor *factors = ARENA_NEW(scratch, factor, 6 * MAX_FLOWS);
    equations words;
    if (!factors)
        return false;
    const int length = has_processor(c) ? add_inputs(factors, 0, t, c->processor, is_complex(c)) : 0;
    const int count =
        factors_inverse(factors, add_inputs(factors, length, t, c->flows, is_complex(c)), length);
    const product whole = {p->reduction.spec.abc, factors, count};
    return equations_of_product(&words, t, &whole, p->reduction.words, p->reduction.word_count, scratch) &&
           reduced_equations(e, t, &p->reduction, &words, scratch);
}

bool claim_compile(claim_program *p, const claim *c, bool for_errors, objective_kind objective) {
    const reduction_spec spec = spec_of(c, for_errors);
    arena scratch = {0};
    equations e;
    tape t;
    *p = (claim_program){0};
    tape_init(&t);
    const bool made =
        reduction_with_weights(&p->reduction, &spec, objective, "", &p->memory) &&
        record(&e, &t, p, c, &scratch) &&
        program_compile(&p->code, &t, (const tape_real *)(e.value + (for_errors ? e.conditions : 0)),
                        2 * (for_errors ? e.errors : e.conditions), SIMD_PORTABLE);
    p->numbers = t.inputs / 2;
    p->reduction.too_large |= t.count >= TAPE_MAX_NODES;
    tape_clear(&t);
    arena_clear(&scratch);
    return made;
}

void claim_program_clear(claim_program *p) {
    program_clear(&p->code);
    arena_clear(&p->memory);
}

void claim_load(double *slots, const claim_program *p, const claim *c) {
    const scheme *const schemes[] = {has_processor(c) ? c->processor : NULL, c->flows};
    for (int k = 0; k < COUNT_OF(schemes); k++)
        for (int i = 0; schemes[k] && i < scheme_numbers(schemes[k]); i++)
            for (int part = 0; part < 2; part++)
                for (int lane = 0; lane < p->code.lanes; lane++)
                    *slots++ =
                        part ? cimag(scheme_number(schemes[k], i)) : creal(scheme_number(schemes[k], i));
}

/* All that decides the program. */
struct claim_shape {
    char letters[2][MAX_FLOWS + 1]; /* the patterns, with G for a kick that has a gradient */
    reduction_spec spec;
    objective_kind objective;
    bool is_complex;
};

static void spell(char *letters, const scheme *s) {
    for (int f = 0; f < s->flows; f++)
        letters[f] = (char)(scheme_gradient(s, f) != 0 ? 'G' : s->pattern[f]);
}

static bool same_shape(const struct claim_shape *a, const struct claim_shape *b) {
    return !memcmp(a->letters, b->letters, sizeof a->letters) && a->objective == b->objective &&
           a->is_complex == b->is_complex && structure_equal(&a->spec.structure, &b->spec.structure) &&
           a->spec.abc.letters == b->spec.abc.letters && a->spec.order == b->spec.order &&
           a->spec.odd_only == b->spec.odd_only && a->spec.unprocessed_order == b->spec.unprocessed_order;
}

double claim_error(claim_gauge *g, const claim *c, objective_kind objective) {
    struct claim_shape shape = {
        .spec = spec_of(c, true), .objective = objective, .is_complex = is_complex(c)};
    spell(shape.letters[0], c->flows);
    if (has_processor(c))
        spell(shape.letters[1], c->processor);
    if (!g->shape || !same_shape(g->shape, &shape)) {
        claim_gauge_clear(g);
        if (claim_compile(&g->compiled, c, true, objective))
            g->shape = ARENA_NEW(&g->compiled.memory, struct claim_shape, 1);
        if (g->shape) {
            *g->shape = shape;
            g->slots = program_slots(&g->compiled.code, &g->compiled.memory);
        }
    }
    if (!g->slots)
        return NAN;
    const program *code = &g->compiled.code;
    claim_load(g->slots, &g->compiled, c);
    program_run(code, g->slots);
    return norm(program_outputs(code, g->slots), code->outputs * code->lanes) / sqrt(code->lanes) *
           weights_scale(&shape.spec.structure, c->flows->operators);
}

void claim_gauge_clear(claim_gauge *g) {
    claim_program_clear(&g->compiled);
    *g = (claim_gauge){0};
}
