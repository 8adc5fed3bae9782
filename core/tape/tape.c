#include "core/tape/tape.h"

#include <math.h>
#include <stdlib.h>

/* The constants that recur are factorials and ties, which come first. */
enum { SHARED_CONSTANTS = 128 };

static bool grow(tape *t, void *array, int capacity, size_t size) {
    void **pointer = array;
    void *grown = capacity <= TAPE_MAX_NODES ? realloc(*pointer, (size_t)capacity * size) : NULL;
    if (grown)
        *pointer = grown;
    t->failed |= !grown;
    return grown != NULL;
}

static tape_real append(tape *t, tape_node node) {
    if (t->failed)
        return TAPE_ZERO;
    if (t->count == t->capacity) {
        t->capacity = t->capacity ? 2 * t->capacity : 4096;
        if (!grow(t, &t->nodes, t->capacity, sizeof *t->nodes))
            return TAPE_ZERO;
    }
    t->nodes[t->count] = node;
    return t->count++;
}

static tape_real append_constant(tape *t, tape_fraction value) {
    if (!t->failed && t->fraction_count == t->fraction_capacity) {
        t->fraction_capacity = 2 * t->fraction_capacity + SHARED_CONSTANTS;
        grow(t, &t->fractions, t->fraction_capacity, sizeof *t->fractions);
        grow(t, &t->fraction_node, t->fraction_capacity, sizeof *t->fraction_node);
    }
    tape_real node = append(t, (tape_node){.operation = TAPE_CONSTANT, .a = t->fraction_count});
    if (t->failed)
        return TAPE_ZERO;
    t->fractions[t->fraction_count] = value;
    t->fraction_node[t->fraction_count++] = node;
    return node;
}

void tape_init(tape *t) {
    *t = (tape){0};
    append_constant(t, (tape_fraction){0, 1});
    append_constant(t, (tape_fraction){1, 1});
}

void tape_clear(tape *t) {
    free(t->nodes);
    free(t->fractions);
    free(t->fraction_node);
    *t = (tape){0};
}

tape_real tape_input(tape *t) {
    return append(t, (tape_node){.operation = TAPE_INPUT, .a = t->inputs++});
}

tape_real tape_constant(tape *t, double numerator, double denominator) {
    int sign = numerator < 0 ? -1 : 1;
    tape_fraction value = {fabs(numerator), denominator};
    if (numerator == 0)
        return TAPE_ZERO;
    if (value.numerator == denominator)
        return sign * TAPE_ONE;
    for (int i = 0; i < t->fraction_count && i < SHARED_CONSTANTS; i++)
        if (t->fractions[i].numerator == value.numerator && t->fractions[i].denominator == denominator)
            return sign * t->fraction_node[i];
    return sign * append_constant(t, value);
}

tape_real tape_fma(tape *t, tape_real c, tape_real a, tape_real b) {
    if (a == TAPE_ZERO || b == TAPE_ZERO)
        return c;
    int sign = (a < 0) == (b < 0) ? 1 : -1;
    /* A factor of one is always b. */
    tape_real x = abs(a) == TAPE_ONE ? abs(b) : abs(a), y = abs(a) == TAPE_ONE ? TAPE_ONE : abs(b);
    if (c == TAPE_ZERO)
        return sign * (y == TAPE_ONE ? x : append(t, (tape_node){TAPE_FMA, x, y, TAPE_ZERO}));
    int outer = c < 0 ? -1 : 1;
    /* In a sum with a product, the product is a, where a schedule can absorb it. */
    if (y == TAPE_ONE && tape_node_multiplies(&t->nodes[abs(c)]))
        return sign * append(t, (tape_node){sign == outer ? TAPE_FMA : TAPE_FNMA, abs(c), TAPE_ONE, x});
    return outer * append(t, (tape_node){sign == outer ? TAPE_FMA : TAPE_FNMA, x, y, abs(c)});
}

static tape_real without_sign(tape *t, tape_real x) {
    return x >= 0 ? x : append(t, (tape_node){TAPE_FNMA, -x, TAPE_ONE, TAPE_ZERO});
}

tape_real tape_apply(tape *t, tape_operation operation, tape_real a, tape_real b) {
    tape_real x = without_sign(t, a), y = without_sign(t, b);
    return append(t, (tape_node){(int32_t)operation, x, y, TAPE_ZERO});
}

void tape_mark(bool *needed, const tape *t, const tape_real *outputs, int count) {
    for (int i = 0; i < count; i++)
        needed[abs(outputs[i])] = true;
    for (int i = t->count - 1; i >= 0; i--)
        if (needed[i] && tape_node_computes(&t->nodes[i]))
            needed[t->nodes[i].a] = needed[t->nodes[i].b] = needed[t->nodes[i].c] = true;
}
