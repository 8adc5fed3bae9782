#include "core/tape/replay.h"

static int sign_of(const tape_node *node) {
    return node->operation == TAPE_FMA ? 1 : -1;
}

void replay_in_numbers(double complex *values, const tape *from, int nodes, const double complex *inputs) {
    for (int i = 0; i < nodes; i++) {
        const tape_node *n = &from->nodes[i];
        if (n->operation == TAPE_INPUT)
            values[i] = inputs[n->a];
        else if (n->operation == TAPE_CONSTANT)
            values[i] = from->fractions[n->a].numerator / from->fractions[n->a].denominator;
        else
            values[i] = values[n->c] + sign_of(n) * values[n->a] * values[n->b];
    }
}

/* 2 has the order 31 modulo the prime. */
static int64_t residue_of(double x) {
    int exponent;
    const int64_t digits = (int64_t)ldexp(frexp(x, &exponent), 53);
    return (digits % REPLAY_PRIME << ((exponent - 53) % 31 + 31) % 31) % REPLAY_PRIME;
}

/* By Fermat's little theorem. */
static int64_t residue_of_fraction(tape_fraction f) {
    int64_t result = residue_of(f.numerator), base = residue_of(f.denominator);
    for (int power = base == 1 ? 0 : REPLAY_PRIME - 2; power; power /= 2, base = base * base % REPLAY_PRIME)
        result = power % 2 ? result * base % REPLAY_PRIME : result;
    return result;
}

void replay_in_residues(int64_t *values, const tape *from, int nodes, const int64_t *inputs) {
    for (int i = 0; i < nodes; i++) {
        const tape_node *n = &from->nodes[i];
        if (n->operation == TAPE_INPUT)
            values[i] = inputs[n->a];
        else if (n->operation == TAPE_CONSTANT)
            values[i] = residue_of_fraction(from->fractions[n->a]);
        else
            values[i] = (values[n->c] + sign_of(n) * values[n->a] * values[n->b]) % REPLAY_PRIME;
    }
}

void replay_derivatives(tape_real *derivatives, tape *t, int nodes, int input) {
    for (int i = 0; i < nodes; i++) {
        const tape_node n = t->nodes[i];
        if (tape_node_computes(&n))
            derivatives[i] = tape_fma(t, tape_fma(t, derivatives[n.c], sign_of(&n) * derivatives[n.a], n.b),
                                      sign_of(&n) * n.a, derivatives[n.b]);
        else
            derivatives[i] = n.operation == TAPE_INPUT && n.a == input ? TAPE_ONE : TAPE_ZERO;
    }
}

void replay_in_complex(tape_complex *images, tape *t, const tape *from, const tape_complex *inputs) {
    for (int i = 0; i < from->count; i++) {
        const tape_node *n = &from->nodes[i];
        if (n->operation == TAPE_INPUT)
            images[i] = inputs[n->a];
        else if (n->operation == TAPE_CONSTANT)
            images[i] = tape_from_real(
                tape_constant(t, from->fractions[n->a].numerator, from->fractions[n->a].denominator));
        else
            images[i] =
                tape_add_product(t, images[n->c], replayed_complex(images, sign_of(n) * n->a), images[n->b]);
    }
}

/* A rounded number, and what it lacks. */
typedef struct {
    tape_real value, error;
} compensated;

static tape_real add(tape *t, tape_real a, tape_real b) {
    return tape_fma(t, a, b, TAPE_ONE);
}

/* c + a b, by the error-free product and sum (Ogita, Rump and Oishi, SIAM J. Sci. Comput. 26, 2005). */
static compensated add_product(tape *t, compensated c, int sign, compensated a, compensated b) {
    const tape_real x = sign * a.value, product = tape_fma(t, TAPE_ZERO, x, b.value);
    const bool exact = !product || abs(x) == TAPE_ONE || abs(b.value) == TAPE_ONE;
    tape_real error = add(t, c.error, exact ? TAPE_ZERO : tape_fma(t, -product, x, b.value));
    error = tape_fma(t, tape_fma(t, error, x, b.error), sign * a.error, b.value);
    const tape_real sum = add(t, c.value, product);
    if (!product || !c.value)
        return (compensated){sum, error};
    const tape_real taken = add(t, sum, -c.value);
    const tape_real lost = add(t, add(t, c.value, -add(t, sum, -taken)), add(t, product, -taken));
    return (compensated){sum, add(t, error, lost)};
}

void replay_compensated(tape_complex *images, tape_complex *errors, tape *t, const tape *from,
                        const tape_complex *inputs) {
    for (int i = 0; i < from->count; i++) {
        const tape_node *n = &from->nodes[i];
        if (n->operation == TAPE_INPUT) {
            images[i] = inputs[n->a];
            errors[i] = (tape_complex){0};
        } else if (n->operation == TAPE_CONSTANT) {
            const tape_fraction f = from->fractions[n->a];
            const double rounded = f.numerator / f.denominator;
            images[i] = tape_from_real(tape_constant(t, rounded, 1));
            errors[i] = tape_from_real(
                tape_constant(t, fma(-rounded, f.denominator, f.numerator) / f.denominator, 1));
        } else {
            compensated re[3], im[3];
            for (int k = 0; k < 3; k++) {
                const int node = (const int[]){n->a, n->b, n->c}[k];
                re[k] = (compensated){images[node].re, errors[node].re};
                im[k] = (compensated){images[node].im, errors[node].im};
            }
            const int sign = sign_of(n);
            const compensated x =
                add_product(t, add_product(t, re[2], sign, re[0], re[1]), -sign, im[0], im[1]);
            const compensated y =
                add_product(t, add_product(t, im[2], sign, re[0], im[1]), sign, im[0], re[1]);
            images[i] = (tape_complex){x.value, y.value};
            errors[i] = (tape_complex){x.error, y.error};
        }
    }
    for (int i = 0; i < from->count; i++)
        images[i] = (tape_complex){add(t, images[i].re, errors[i].re), add(t, images[i].im, errors[i].im)};
}
