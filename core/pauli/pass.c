#include "core/pauli/pass.h"

#include "core/support/numbers.h"

#define ALWAYS_INLINE static inline __attribute__((always_inline))

/* A vector has the two values of qubit 0. So these are the flips of the vector's number. */
static uint32_t vector_flips(const state_pass *p) {
    return p->x >> 1;
}

/* An item's first vector has a 0 in the highest place that is flipped. These are the places below that. */
static size_t places_below_pivot(const state_pass *p) {
    return vector_flips(p) ? ((size_t)1 << (31 - __builtin_clz(vector_flips(p)))) - 1 : SIZE_MAX;
}

ALWAYS_INLINE size_t first_vector(size_t item, size_t below_pivot) {
    return item + (item & ~below_pivot);
}

ALWAYS_INLINE unsigned row_of(const state_pass *p, size_t amplitude) {
    unsigned row = 0;
    for (int k = 0; k < p->rank; k++)
        row |= (unsigned)__builtin_parity((uint32_t)amplitude & p->basis[k]) << k;
    return row;
}

/* The row is linear in the bits of the item, so that of its low bits can be looked up. */
void pass_complete(state_pass *p) {
    p->low_rows[0] = 0;
    for (size_t bit = 1; bit < PASS_CHUNK; bit *= 2) {
        const unsigned row = row_of(p, 2 * first_vector(bit, places_below_pivot(p)));
        for (size_t item = 0; item < bit; item++)
            p->low_rows[bit + item] = (uint8_t)(p->low_rows[item] ^ row);
    }
}

size_t pass_items(const state_pass *p, int qubits) {
    return ((size_t)1 << qubits) / (vector_flips(p) ? 4 : 2);
}

/* Without the care for infinities that C takes. */
ALWAYS_INLINE double complex times(double complex x, double complex y) {
    return make_complex(creal(x) * creal(y) - cimag(x) * cimag(y), creal(x) * cimag(y) + cimag(x) * creal(y));
}

/* exp(-i angle), and its inverse. */
static void phases_of(double complex phases[2], double complex angle) {
    const double complex turn = make_complex(cos(creal(angle)), -sin(creal(angle)));
    const double growth = cimag(angle) == 0 ? 1 : exp(cimag(angle));
    phases[0] = turn * growth;
    phases[1] = conj(turn) / growth;
}

/* The flipping strings are multiples of one with the eigenvalues 1 and -1. This gives the exponential on each
 * of those eigenspaces, for each row. The tables double whenever a term needs one more parity. */
static void multiply_phases(double complex *plus, double complex *minus, const state_pass *p,
                            double complex t, const double complex *drives) {
    unsigned rows = 1;
    double complex phases[2] = {1, 1};
    double complex latest_angle = 0;
    plus[0] = minus[0] = 1;
    for (const pass_term *term = p->terms; term < p->terms + p->count; term++) {
        const double complex angle = term->weight * (term->drive ? times(t, drives[term->drive]) : t);
        if (angle != latest_angle)
            phases_of(phases, angle);
        latest_angle = angle;
        const unsigned earlier_rows = rows;
        if (term->parities >= rows)
            rows *= 2;
        for (unsigned row = rows; row-- > 0;) {
            const int sign = __builtin_parity(row & term->parities);
            plus[row] = times(plus[row & (earlier_rows - 1)], phases[sign]);
            if (p->x)
                minus[row] = times(minus[row & (earlier_rows - 1)], phases[sign ^ term->flips]);
        }
    }
}

/* The imaginary part meets the amplitude with its two parts exchanged. */
ALWAYS_INLINE void lay_out(amplitude_pair *real, amplitude_pair *imaginary, double complex first,
                           double complex second) {
    *real = (amplitude_pair){creal(first), creal(first), creal(second), creal(second)};
    *imaginary = (amplitude_pair){-cimag(first), cimag(first), -cimag(second), cimag(second)};
}

void pass_tabulate(pass_table *table, const state_pass *p, double complex t, const double complex *drives) {
    double complex a[1 << MAX_PASS_RANK], b[1 << MAX_PASS_RANK];
    const unsigned rows = 1U << p->rank;
    multiply_phases(a, b, p, t, drives);
    table->is_plain = p->x != 0;
    for (unsigned row = 0; p->x && row < rows; row++) {
        const double complex half_difference = (a[row] - b[row]) / 2;
        a[row] = (a[row] + b[row]) / 2;
        b[row] = p->is_odd ? -times_i(half_difference) : half_difference;
        table->is_plain &= cimag(a[row]) == 0 && creal(b[row]) == 0;
    }
    const unsigned to_second = row_of(p, 1);
    for (unsigned row = 0; row < rows; row++) {
        struct pass_row *r = &table->rows[row];
        lay_out(&r->a_real, &r->a_imaginary, a[row], a[row ^ to_second]);
        if (p->x)
            lay_out(&r->b_real, &r->b_imaginary, b[row], b[row ^ to_second]);
    }
}

#define PARTS_EXCHANGED(v) __builtin_shufflevector(v, v, 1, 0, 3, 2)
#define AMPLITUDES_EXCHANGED(v) __builtin_shufflevector(v, v, 2, 3, 0, 1)

/* These are constants wherever a loop is inlined, so each combination gets a loop of its own. */
typedef struct {
    bool flips_vectors, flips_qubit_0, is_plain;
} pass_shape;

/* The partner's b has this sign. */
ALWAYS_INLINE void apply_item(amplitude_pair *u, amplitude_pair *v, const struct pass_row *r, double sign,
                              pass_shape shape) {
    const amplitude_pair own = *u;
    amplitude_pair partner = *v;
    if (shape.flips_qubit_0)
        partner = AMPLITUDES_EXCHANGED(partner);
    amplitude_pair first = r->a_real * own;
    if (!shape.is_plain)
        first += r->a_imaginary * PARTS_EXCHANGED(own);
    if (shape.flips_vectors || shape.flips_qubit_0) {
        first += r->b_imaginary * PARTS_EXCHANGED(partner);
        if (!shape.is_plain)
            first += r->b_real * partner;
    }
    if (shape.flips_vectors) {
        amplitude_pair second = r->b_imaginary * PARTS_EXCHANGED(own);
        if (!shape.is_plain)
            second += r->b_real * own;
        second = sign * second + r->a_real * partner;
        if (!shape.is_plain)
            second += r->a_imaginary * PARTS_EXCHANGED(partner);
        if (shape.flips_qubit_0)
            second = AMPLITUDES_EXCHANGED(second);
        *v = second;
    }
    *u = first;
}

typedef struct {
    amplitude_pair *u;
    const state_pass *pass;
    const pass_table *table;
    size_t first, end;
} pass_range;

ALWAYS_INLINE void apply_shaped(const pass_range *range, double sign, pass_shape shape) {
    const state_pass *p = range->pass;
    const struct pass_row *rows = range->table->rows;
    amplitude_pair *u = range->u;
    const size_t flips = shape.flips_vectors ? vector_flips(p) : 0;
    const size_t below_pivot = shape.flips_vectors ? places_below_pivot(p) : SIZE_MAX;
    for (size_t item = range->first; item < range->end;) {
        const size_t chunk = item - item % PASS_CHUNK;
        const size_t end = chunk + PASS_CHUNK < range->end ? chunk + PASS_CHUNK : range->end;
        const unsigned high_row = row_of(p, 2 * first_vector(chunk, below_pivot));
#pragma GCC unroll 4
        for (; item < end; item++) {
            const size_t k = first_vector(item, below_pivot);
            apply_item(&u[k], &u[k ^ flips], &rows[p->low_rows[item - chunk] ^ high_row], sign, shape);
        }
    }
}

ALWAYS_INLINE void apply_to_pairs(const pass_range *range, bool flips_qubit_0) {
    const pass_shape plain = {.flips_vectors = true, .flips_qubit_0 = flips_qubit_0, .is_plain = true};
    const pass_shape general = {.flips_vectors = true, .flips_qubit_0 = flips_qubit_0};
    if (range->pass->is_odd)
        apply_shaped(range, -1, general);
    else if (range->table->is_plain)
        apply_shaped(range, 1, plain);
    else
        apply_shaped(range, 1, general);
}

ALWAYS_INLINE void apply_any(const pass_range *range) {
    const uint32_t x = range->pass->x;
    if (x == 0)
        apply_shaped(range, 1, (pass_shape){0});
    else if (x == 1)
        apply_shaped(range, 1, (pass_shape){.flips_qubit_0 = true});
    else if (x % 2)
        apply_to_pairs(range, true);
    else
        apply_to_pairs(range, false);
}

#ifdef __x86_64__
__attribute__((target("avx2,fma,popcnt"))) static void apply_with_avx2(const pass_range *range) {
    apply_any(range);
}
#endif

void pass_apply(double complex *u, const state_pass *p, const pass_table *table, size_t first, size_t end) {
    const pass_range range = {(amplitude_pair *)u, p, table, first, end};
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        apply_with_avx2(&range);
        return;
    }
#endif
    apply_any(&range);
}
