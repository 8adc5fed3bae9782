#include "core/pauli/two_qubits.h"

#include "core/support/numbers.h"
#include "core/support/symmetric.h"

enum { SIZE = 4 };

/* Each of the six pairs of eigenvalues is merged by one mixture at most, so the seventh parts them all. */
enum { MIXTURES = 7 };

pair_matrix pair_identity(void) {
    pair_matrix u = {0};
    for (int k = 0; k < SIZE; k++)
        u.at[k][k] = 1;
    return u;
}

static pair_matrix product_of(pair_matrix a, pair_matrix b) {
    pair_matrix c = {0};
    for (int i = 0; i < SIZE; i++)
        for (int j = 0; j < SIZE; j++)
            for (int k = 0; k < SIZE; k++)
                c.at[i][j] += a.at[i][k] * b.at[k][j];
    return c;
}

static pair_matrix transposed(pair_matrix a, bool is_conjugated) {
    pair_matrix b;
    for (int i = 0; i < SIZE; i++)
        for (int j = 0; j < SIZE; j++)
            b.at[i][j] = is_conjugated ? conj(a.at[j][i]) : a.at[j][i];
    return b;
}

/* B†AB. */
static pair_matrix in_basis(pair_matrix a, pair_matrix basis) {
    return product_of(transposed(basis, true), product_of(a, basis));
}

static pair_matrix matrix_of(pauli_letter first, pauli_letter second) {
    const pauli_factor factors[] = {factor_of(0, first), factor_of(1, second)};
    const pauli_masks masks = string_masks((pauli_string){factors, 2});
    const double complex phase = masks_phase(masks);
    pair_matrix p = {0};
    for (unsigned k = 0; k < SIZE; k++)
        p.at[k ^ masks.x][k] = __builtin_parity(k & masks.z) ? -phase : phase;
    return p;
}

void pair_rotate(pair_matrix *u, pauli_letter first, pauli_letter second, double angle) {
    const pair_matrix turned = product_of(matrix_of(first, second), *u);
    const double complex turn = make_complex(0, -sin(angle));
    const double keep = cos(angle);
    for (int i = 0; i < SIZE; i++)
        for (int j = 0; j < SIZE; j++)
            u->at[i][j] = keep * u->at[i][j] + turn * turned.at[i][j];
}

/* Bell's states, with phases that make gates on single qubits real and orthogonal. XX, YY and ZZ are diagonal
 * in it. */
static pair_matrix magic_basis(void) {
    const double r = M_SQRT1_2;
    const double complex i = make_complex(0, M_SQRT1_2);
    return (pair_matrix){{{r, i, 0, 0}, {0, 0, i, r}, {0, 0, i, -r}, {r, -i, 0, 0}}};
}

/* Of a real matrix, by the minors of its upper and lower halves. */
static double determinant(const pair_matrix *m) {
    double complex sum = 0;
    for (int i = 0; i < SIZE; i++) {
        for (int j = i + 1; j < SIZE; j++) {
            int rest[2], count = 0;
            for (int k = 0; k < SIZE && count < 2; k++)
                if (k != i && k != j)
                    rest[count++] = k;
            const double complex upper = m->at[0][i] * m->at[1][j] - m->at[0][j] * m->at[1][i];
            const double complex lower =
                m->at[2][rest[0]] * m->at[3][rest[1]] - m->at[2][rest[1]] * m->at[3][rest[0]];
            sum += ((i + j) % 2 ? 1 : -1) * upper * lower;
        }
    }
    return creal(sum);
}

static pair_matrix eigenvectors_of_mixture(const pair_matrix *s, double angle) {
    double mixture[SIZE * SIZE], values[SIZE], vectors[SIZE * SIZE];
    for (int k = 0; k < SIZE * SIZE; k++) {
        const double complex x = s->at[k / SIZE][k % SIZE];
        mixture[k] = cos(angle) * creal(x) + sin(angle) * cimag(x);
    }
    pair_matrix columns = pair_identity();
    if (symmetric_eigen(values, vectors, mixture, SIZE))
        for (int k = 0; k < SIZE * SIZE; k++)
            columns.at[k % SIZE][k / SIZE] = vectors[k];
    return columns;
}

/* A symmetric unitary has real and imaginary parts that commute. So one rotation makes both diagonal. */
static pair_matrix real_eigenvectors(const pair_matrix *s) {
    pair_matrix best = pair_identity();
    double least = INFINITY;
    for (int k = 0; k < MIXTURES; k++) {
        const pair_matrix columns = eigenvectors_of_mixture(s, M_PI * (k + 0.5) / MIXTURES);
        const pair_matrix diagonal = in_basis(*s, columns);
        double off_diagonal = 0;
        for (int i = 0; i < SIZE; i++)
            for (int j = 0; j < i; j++)
                off_diagonal += modulus(diagonal.at[i][j]);
        if (off_diagonal < least) {
            least = off_diagonal;
            best = columns;
        }
    }
    const double sign = determinant(&best) < 0 ? -1 : 1;
    for (int i = 0; i < SIZE; i++)
        best.at[i][0] *= sign;
    return best;
}

/* Of the matrix of determinant 1 with this first column. */
static euler_angles angles_of(double complex upper, double complex lower) {
    return (euler_angles){.theta = 2 * atan2(cabs(lower), cabs(upper)),
                          .phi = carg(lower) - carg(upper),
                          .lambda = -carg(lower) - carg(upper),
                          .phase = carg(upper)};
}

/* The matrix is A ⊗ B, and each of its four blocks a multiple of the first qubit's gate. */
static void split_gates(euler_angles sides[2], pair_matrix k) {
    const int row = cabs(k.at[0][0]) + cabs(k.at[1][0]) >= cabs(k.at[2][0]) + cabs(k.at[3][0]) ? 0 : 2;
    const double complex size = csqrt(k.at[row][0] * k.at[row + 1][1] - k.at[row][1] * k.at[row + 1][0]);
    const double complex upper = k.at[row][0] / size;
    const double complex lower = k.at[row + 1][0] / size;
    sides[0] = angles_of(upper, lower);
    sides[1] = angles_of(conj(upper) * k.at[0][0] + conj(lower) * k.at[1][0],
                         conj(upper) * k.at[2][0] + conj(lower) * k.at[3][0]);
}

/* In the magic basis U = L D Rᵀ, with rotations L and R and a diagonal D. So UᵀU = R D² Rᵀ. */
void pair_decompose(pair_factors *factors, const pair_matrix *u) {
    const pair_matrix magic = magic_basis();
    const pair_matrix turned = in_basis(*u, magic);
    const pair_matrix square = product_of(transposed(turned, false), turned);
    const pair_matrix right = real_eigenvectors(&square);
    const pair_matrix diagonal = in_basis(square, right);
    double phases[SIZE] = {0};
    for (int k = 0; k < SIZE - 1; k++) {
        phases[k] = carg(diagonal.at[k][k]) / 2;
        phases[SIZE - 1] -= phases[k];
    }

    pair_matrix left = product_of(turned, right);
    for (int i = 0; i < SIZE; i++)
        for (int k = 0; k < SIZE; k++)
            left.at[i][k] *= make_complex(cos(phases[k]), -sin(phases[k]));
    split_gates(factors->before, in_basis(transposed(right, false), transposed(magic, true)));
    split_gates(factors->after, in_basis(left, transposed(magic, true)));

    for (pauli_letter letter = PAULI_X; letter < PAULI_LETTER_COUNT; letter++) {
        const pair_matrix signs = in_basis(matrix_of(letter, letter), magic);
        factors->angles[letter] = 0;
        for (int k = 0; k < SIZE; k++)
            factors->angles[letter] -= phases[k] * creal(signs.at[k][k]) / SIZE;
    }
}
