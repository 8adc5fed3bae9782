/* A proof that an exact scheme lies near a table, by Krawczyk's test (Computing 4, 1969).
 *
 * For a box B around z, an approximate inverse C of the Jacobian, and F the system, the test is that
 * z - C F(z) + (I - C F'(B))(B - z) lies inside B; then F has a zero in B. F holds every order condition but
 * those that rows.h or reduction.h shows to be redundant, and linear equations for the spare parameters.
 * A processor is a second system, with the box of its kernel for constants. */
#pragma once

#include "core/class/class.h"
#include "core/scheme/table.h"

typedef struct {
    scheme_class class; /* the exact scheme has its symmetry and composition */
    int conditions;     /* of degree 2 and more, in the proof */
    double radius;      /* no coefficient of the exact scheme is further from the table's */
    int processor_conditions;
    int general_order; /* that follows for the coefficients alone, and that the LEM belongs to */
    double lem_lower, lem_upper;
    bool is_nesting; /* its parts have been proved, as nesting.h describes */
} certificate;

/* The tables are those of a normalized entry of one scheme. Fails with FAULT_NEGATIVE and the reason when
 * there is no proof. */
bool certify_entry(certificate *proof, const entry *e, const table *tables, fault *why);

/* The same by the table's own conditions alone, and without the bounds of its LEM. */
bool certify_by_conditions(certificate *proof, const entry *e, const table *tables, fault *why);
