#include "lib/models/gaussian.h"

#include <stdlib.h>
#include <string.h>

#include "lib/base/memory.h"
#include "lib/base/text.h"
#include "lib/models/lapack.h"
#include "lib/models/matrix_file.h"
#include "lib/models/npy.h"

/* A state of more frequencies would be too long an answer. The eigenvalues of a larger matrix take minutes.
 */
enum { MAX_FREQUENCIES = 1 << 17, MAX_COVARIANCE_SIZE = 4096 };

/* Squares of frequencies, and their inverses, must stay far within the range of doubles. */
static const double LEAST_FREQUENCY = 1e-50, LARGEST_FREQUENCY = 1e50;

/* An eigenvalue below this share of the largest is the rounding of zero. */
static const double SINGULAR = 1e-14;

static bool add_frequency(gaussian *g, double complex frequency, fault *why) {
    if (g->count == MAX_FREQUENCIES)
        return REFUSE(why, "there are more than %d frequencies, which is the limit", MAX_FREQUENCIES);
    if (!(creal(frequency) >= LEAST_FREQUENCY && creal(frequency) <= LARGEST_FREQUENCY) ||
        cimag(frequency) != 0)
        return REFUSE(why, "frequency %d is not a real number from %g to %g", g->count + 1, LEAST_FREQUENCY,
                      LARGEST_FREQUENCY);
    if (!g->frequencies)
        g->frequencies = must_have(malloc(sizeof *g->frequencies * MAX_FREQUENCIES));
    g->frequencies[g->count++] = creal(frequency);
    return true;
}

static bool read_array(gaussian *g, const char *bytes, size_t size, fault *why) {
    npy_array array;
    if (!npy_parse(&array, bytes, size, why))
        return false;
    size_t longest = 1;
    for (int k = 0; k < array.dimensions; k++)
        longest = array.shape[k] > longest ? array.shape[k] : longest;
    if (npy_holds_text(&array) || array.count > longest)
        return REFUSE(why, "the array is no vector of numbers; a matrix goes with --covariance");
    bool is_read = true;
    for (size_t k = 0; is_read && k < array.count; k++)
        is_read = add_frequency(g, npy_number(&array, k), why);
    return is_read;
}

static const char SEPARATORS[] = " \t\r\n,;[]()\"'";

/* A spreadsheet's error, such as #N/A or #DIV/0!, is none. */
static bool is_comment(const char *at) {
    enum { SHORTEST_ERROR = 3 };
    return *at == '#' && strspn(at + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/") < SHORTEST_ERROR;
}

/* What stands between the numbers and in them. */
typedef struct {
    bool has_bare_comma, has_other_gap, has_point;
} punctuation;

static void note_punctuation(punctuation *seen, const char *previous_end, const char *at, const char *end) {
    const bool is_bare_comma = previous_end && at == previous_end + 1 && *previous_end == ',';
    seen->has_bare_comma |= is_bare_comma;
    seen->has_other_gap |= previous_end && !is_bare_comma;
    seen->has_point |= memchr(at, '.', (size_t)(end - at)) != NULL;
}

static bool read_words(gaussian *g, const char *text, fault *why) {
    enum { LONGEST_QUOTE = 40 };
    punctuation seen = {0};
    const char *previous_end = NULL;
    for (const char *at = text; *(at += strspn(at, SEPARATORS));) {
        if (is_comment(at)) {
            at += strcspn(at, "\r\n");
            continue;
        }
        char *end;
        const double frequency = strtod(at, &end);
        if (end == at || !(strchr(SEPARATORS, *end) || *end == '#'))
            return REFUSE(why, "\"%.*s\" is no number", min_int((int)strcspn(at, SEPARATORS), LONGEST_QUOTE),
                          at);
        note_punctuation(&seen, previous_end, at, end);
        if (seen.has_bare_comma && seen.has_other_gap && !seen.has_point && !strchr(end, '.'))
            return REFUSE(
                why, "its commas may be decimal ones. Write decimal points, or a blank after each comma");
        if (!add_frequency(g, frequency, why))
            return false;
        at = previous_end = end;
    }
    return true;
}

bool gaussian_read_frequencies(gaussian *g, const char *bytes, size_t size, fault *why) {
    bool is_read;
    if (npy_begins(bytes, size)) {
        is_read = read_array(g, bytes, size, why);
    } else {
        bool is_guessed;
        char *text = text_decode(bytes, size, &is_guessed, why);
        is_read = text && read_words(g, text, why);
        free(text);
    }
    return is_read && (g->count || REFUSE(why, "there is no frequency"));
}

static bool add_axes(gaussian *g, const matrix *m, arena *memory, fault *why) {
    const int n = m->size;
    if (n > MAX_COVARIANCE_SIZE)
        return REFUSE(why,
                      "the matrix has size %d, and the limit is %d; give its --frequencies, one over the "
                      "roots of its eigenvalues",
                      n, MAX_COVARIANCE_SIZE);
    double *dense = must_have(arena_take(memory, (size_t)n * n, sizeof(double)));
    double *variances = must_have(ARENA_NEW(memory, double, n));
    bool is_real = true;
    for (const matrix_entry *e = m->entries; e < m->entries + m->count; e++) {
        dense[(size_t)e->column * n + e->row] = creal(e->value);
        is_real &= cimag(e->value) == 0;
    }
    if (!is_real || !matrix_is_hermitian(m, 1))
        return REFUSE(why, "a covariance matrix is real and symmetric, and this one is not");
    if (LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'N', 'L', n, dense, n, variances))
        return REFUSE(why, "the matrix's eigenvalues could not be found");
    if (!(variances[0] > SINGULAR * fabs(variances[n - 1])))
        return REFUSE(why, "a covariance matrix is positive definite, and this one has the eigenvalue %.3g",
                      variances[0]);
    bool are_added = true;
    for (int k = 0; are_added && k < n; k++)
        are_added = add_frequency(g, 1 / sqrt(variances[k]), why);
    return are_added;
}

bool gaussian_read_covariance(gaussian *g, const char *bytes, size_t size, fault *why) {
    arena memory = {0};
    matrix m;
    const bool is_read = matrix_parse(&m, bytes, size, &memory, why) && add_axes(g, &m, &memory, why);
    arena_clear(&memory);
    return is_read;
}

void gaussian_clear(gaussian *g) {
    free(g->frequencies);
    *g = (gaussian){0};
}

/* An axis has its q and its p as the two parts of one number. */
static void open_gaussian(equation *e) {
    e->size = ((const gaussian *)e->type->content)->count;
}

static void gaussian_flow(equation *e, int op, double complex time, double complex *u) {
    const double *omega = ((const gaussian *)e->type->content)->frequencies;
    const double t = creal(time);
    for (int i = 0; op == 0 && i < e->size; i++)
        u[i] = make_complex(creal(u[i]) + t * cimag(u[i]), cimag(u[i]));
    for (int i = 0; op == 1 && i < e->size; i++)
        u[i] = make_complex(creal(u[i]), cimag(u[i]) - t * omega[i] * omega[i] * creal(u[i]));
}

static void gaussian_advance(equation *e, double t, double complex *u) {
    const double *omega = ((const gaussian *)e->type->content)->frequencies;
    for (int i = 0; i < e->size; i++) {
        const double complex turned =
            make_complex(omega[i] * creal(u[i]), cimag(u[i])) * cexp(make_complex(0, -omega[i] * t));
        u[i] = make_complex(creal(turned) / omega[i], cimag(turned));
    }
}

static void gaussian_draw(equation *e, pcg *random, double complex *u) {
    const double *omega = ((const gaussian *)e->type->content)->frequencies;
    for (int i = 0; i < e->size; i++) {
        const double q = pcg_normal(random) / omega[i];
        u[i] = make_complex(q, pcg_normal(random));
    }
}

static double gaussian_energy(equation *e, const double complex *u) {
    const double *omega = ((const gaussian *)e->type->content)->frequencies;
    double sum = 0;
    for (int i = 0; i < e->size; i++)
        sum += pow(omega[i] * creal(u[i]), 2) + pow(cimag(u[i]), 2);
    return sum / 2;
}

/* It has no gradient, since the target that it stands for would need a Hessian. */
void gaussian_describe(equation_type *type, gaussian *g) {
    double slowest = INFINITY;
    double fastest = 0;
    for (int i = 0; i < g->count; i++) {
        slowest = fmin(slowest, g->frequencies[i]);
        fastest = fmax(fastest, g->frequencies[i]);
    }
    *type = (equation_type){2,
                            2,
                            .real_times_only = true,
                            .h = 1 / fastest,
                            .t_end = M_PI_2 / slowest,
                            .open = open_gaussian,
                            .flow = gaussian_flow,
                            .advance = gaussian_advance,
                            .solution = equation_first_case,
                            .draw = gaussian_draw,
                            .energy = gaussian_energy,
                            .draws_from_target = true,
                            .has_kick = true,
                            .content = g};
}
