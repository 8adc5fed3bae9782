/* What the name of a list or the heading of a column says. */
#pragma once

#include <stdbool.h>

typedef enum {
    ROLE_NONE,
    ROLE_A,
    ROLE_B,
    ROLE_C,
    ROLE_D,
    ROLE_GRADIENT,
    ROLE_A_HAT,
    ROLE_DRIFT,
    ROLE_KICK,
    ROLE_ALPHA,
    ROLE_BETA,
    ROLE_WEIGHT,
    ROLE_INDEX, /* it counts rows */
    ROLES
} role;

/* The tables of a pair or of a processed scheme. */
typedef enum { MEMBER_NONE, MEMBER_WORKER, MEMBER_CONTROLLER, MEMBER_PARTNER, MEMBER_PROCESSOR } member;

extern const char *const member_names[];

/* Of "ruth_b_im": the role b, the imaginary part, and the rest "ruth", which the lists of one table share. */
typedef struct {
    role role;
    enum { WHOLE, REAL_PART, IMAGINARY_PART } part;
    member member;
    char rest[64];
} meaning;

meaning name_meaning(const char *name);

/* The roles of A and of B under each convention. In the lists c and d of the textbooks, c is the drift; in
 * SUNDIALS, ahat acts first. */
enum { CONVENTIONS = 5 };
extern const role conventions[CONVENTIONS][2];

/* Whether a line "NAME 0.5 0.25" gives coefficients, though it has no = sign. */
bool name_is_label(const char *name);

/* Of "w_12" or "w12": the length of "w", with *index set. It is 0 if no number ends the name. */
int name_stem(int *index, const char *name);
