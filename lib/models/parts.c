#include "lib/models/parts.h"

/* Two more numbers follow the state in sweeps: how far A is ahead of B, and whose flow made that so. Both are
 * 0 after each step. */
enum { LEAD, LAST_OPERATOR, SWEEP_NUMBERS };

/* A lead this far below the flow's time is rounding. */
static const double NO_LEAD = 1e-11;

static void open_parts(equation *e) {
    const parts *all = e->type->content;
    e->size = all->size + (all->count > e->operators ? SWEEP_NUMBERS : 0);
}

/* The first failure sticks, and later flows do nothing. */
static void flow_of_part(equation *e, int part, double complex t, double complex *u) {
    const parts *all = e->type->content;
    if (!e->failure.kind)
        all->flow(all, part, t, u, &e->failure);
}

static void advance_parts(equation *e, double t, double complex *u) {
    parts *all = e->type->content;
    if (!e->failure.kind)
        all->whole_flow(all, t, u, &e->failure);
}

static void sweep(equation *e, bool backwards, double complex t, double complex *u) {
    const parts *all = e->type->content;
    for (int k = 0; t != 0 && k < all->count; k++)
        flow_of_part(e, backwards ? all->count - 1 - k : k, t, u);
}

static void parts_flow(equation *e, int op, double complex t, double complex *u) {
    const parts *all = e->type->content;
    double complex *lead = u + all->size + LEAD, *last = u + all->size + LAST_OPERATOR;
    if (all->count == e->operators) {
        flow_of_part(e, op, t, u);
        return;
    }
    /* A second flow of one operator takes the sweep of the first back. */
    if (*last == op + 1)
        sweep(e, !op, op ? *lead : -*lead, u);
    *lead += op ? -t : t;
    *lead = modulus(*lead) > NO_LEAD * modulus(t) ? *lead : 0;
    *last = *lead == 0 ? 0 : op + 1;
    sweep(e, op, op ? -*lead : *lead, u);
}

static void parts_draw(equation *e, pcg *random, double complex *u) {
    const parts *all = e->type->content;
    draw_state(u, all->size, random);
    for (int i = 0; all->is_real && i < all->size; i++)
        u[i] = M_SQRT2 * creal(u[i]);
}

static double parts_energy(equation *e, const double complex *u) {
    const parts *all = e->type->content;
    double energy = 0;
    for (int k = 0; all->bound > 0 && k < all->count; k++)
        energy += equation_expectation(e, flow_of_part, k, all->bound, u);
    return energy;
}

void parts_clear(parts *all) {
    if (all->release)
        all->release(all);
    arena_clear(&all->memory);
}

void parts_describe(equation_type *type, parts *all) {
    *type = (equation_type){2, all->count == 3 ? 3 : 2, .diffusive = all->is_diffusive, .h = 0.125,
                            .t_end = 1, .reference_step = fmin(0.125, 0.5 / all->bound), .open = open_parts,
                            .flow = parts_flow, .advance = all->whole_flow ? advance_parts : NULL,
                            .solution = equation_first_case, .draw = parts_draw,
                            /* On a real state, a real part that is unitary has no energy. */
                            .energy = all->is_unitary && !all->is_real ? parts_energy : NULL, .content = all};
}
