#include "lib/models/parts.h"

static void open_parts(equation *e) {
    e->size = ((const parts *)e->type->content)->size;
}

/* The first failure sticks, and later flows do nothing. */
static void flow_of_part(equation *e, int part, double complex t, double complex *u) {
    const parts *all = e->type->content;
    if (!e->failure.kind)
        all->flow(all, part, t, e->now, u, &e->failure);
}

static void advance_parts(equation *e, double t, double complex *u) {
    parts *all = e->type->content;
    if (!e->failure.kind)
        all->whole_flow(all, t, u, &e->failure);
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
    if (all->drives)
        drives_clear(all->drives);
    arena_clear(&all->memory);
}

void parts_describe_shape(equation_type *type, int count, bool is_driven, double bound) {
    /* Swept parts would each need their own time. */
    const int own_letters = count + is_driven;
    *type = (equation_type){.least_operators = is_driven ? own_letters : 2,
                            .most_operators = own_letters <= MAX_OPERATORS ? own_letters : 2,
                            .part_count = count,
                            .is_driven = is_driven,
                            .h = 0.125,
                            .t_end = 1,
                            .reference_step = fmin(0.125, 0.5 / bound),
                            .solution = equation_first_case};
}

void parts_describe(equation_type *type, parts *all) {
    const bool has_energy = all->is_unitary && !all->is_driven && !all->is_real; /* a real state has none */
    parts_describe_shape(type, all->count, all->is_driven, all->bound);
    type->diffusive = all->is_diffusive;
    type->open = open_parts;
    type->flow = flow_of_part;
    type->advance = all->whole_flow ? advance_parts : NULL;
    type->draw = parts_draw;
    type->energy = has_energy ? parts_energy : NULL;
    type->content = all;
}
