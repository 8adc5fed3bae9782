/* The order conditions and error terms of a class, with their Jacobian, recorded on a tape.
 *
 * A symmetric scheme is S = H̃ H, where H is its first half and H̃ is H reversed. With X the sum of the
 * operators and G = H exp(-X/2), S = exp(X) holds up to degree p exactly when the words of odd degree up to p
 * vanish in G, and the leading error is then twice that of G. So half the flows suffice. */
#pragma once

#include "core/conditions/recurrence.h"
#include "core/reduction/linear_map.h"

/* Row i is value[i], with derivatives jacobian[i · columns + j]. The conditions come first and vanish on the
 * class's schemes. On those, the Euclidean norm of the remaining rows is the objective. */
typedef struct {
    int conditions, errors, columns;
    int leading_errors; /* how many of the errors have degree p + 1 */
    tape_complex *value, *jacobian;
} equations;

typedef enum {
    ERRORS_NONE,
    ERRORS_FAST,  /* may hold constants that are exact to double precision only */
    ERRORS_EXACT, /* λ or κ, word by word; under a structure, the same as ERRORS_FAST */
} error_rows;

bool equations_init(equations *e, int conditions, int errors, int columns, arena *memory);

static inline tape_complex *equations_row(const equations *e, int row) {
    return e->jacobian + (size_t)row * e->columns;
}

/* Row `target` of e += a fraction × row `source` of `from`. */
void equations_add_row(tape *t, equations *e, int target, const equations *from, int source, double numerator,
                       double denominator);

/* Adds the image of the rows of `from` to those of e from `first` on. */
void equations_apply(tape *t, equations *e, int first, const linear_map *map, const equations *from);

/* The gradients' units follow the others. */
void equations_units(tape *t, tape_complex *units, const ties *tied, const tape_complex *parameters,
                     const tape_complex *fixed);
tape_complex equations_flow(tape *t, const ties *tied, const tape_complex *units, int flow);

tape_complex equations_gradient(tape *t, const ties *tied, const tape_complex *units, int flow);

/* Gives a product, whose alphabet and centring are set, the class's factors. There are at most 2 MAX_FLOWS.
 */
void equations_list_factors(product *s, factor *factors, tape *t, const scheme_class *c, const ties *tied,
                            const tape_complex *units);

/* λ of the words in a product. The rows count as conditions, and the columns are its units. */
bool equations_of_product(equations *e, tape *t, const product *s, const word *words, int count,
                          arena *memory);

/* The same rows with the parameters as their columns. */
bool equations_by_parameters(equations *e, tape *t, const equations *by_units, const ties *tied,
                             arena *memory);

/* The columns are the parameters. False when memory runs out or the tape is full. */
bool equations_of_class(equations *e, tape *t, const scheme_class *c, const ties *tied,
                        const tape_complex *units, error_rows errors, arena *memory);

/* λ for any words, by the definition: all factors, no theorem. The rows count as conditions and the columns
 * are the units. */
bool equations_of_words(equations *e, tape *t, const scheme_class *c, const ties *tied,
                        const tape_complex *units, alphabet abc, const word *words, int count, arena *memory);
