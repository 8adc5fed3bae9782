/* The start system, whose roots are known, and the numbering of the paths that begin at them.
 *
 * The unknowns fall into *groups*. If row i of the system has the degree d in group g, row i of the start
 * system has the factor ℓ^d - 1, where ℓ is a random affine form in that group. A root makes one factor of
 * each row vanish, and takes as many rows for each group as it has unknowns. Their number is the
 * multihomogeneous Bézout number, and with probability one a path leads from one of them to each isolated
 * root of the system (Morgan and Sommese, Appl. Math. Comput. 24, 1987). The grouping with the fewest paths
 * is chosen. */
#pragma once

#include "core/homotopy/system.h"
#include "core/support/pcg.h"

typedef struct {
    int n, groups;
    int group[MAX_PATH_UNKNOWNS]; /* of each unknown */
    int degree[UNKNOWN_KINDS][MAX_PATH_UNKNOWNS];
    /* A *state* says how many rows each group still takes: digit g has the place value stride[g]. */
    int stride[UNKNOWN_KINDS + 1];
    double *ways; /* for each state, to serve the last rows */
} start_shape;

/* False when memory runs out. */
bool start_shape_init(start_shape *shape, const square_system *s, arena *memory);

static inline double start_shape_paths(const start_shape *shape) {
    return shape->ways[shape->stride[shape->groups] - 1];
}

/* The form of row i and group g is offset[i][g] + Σ slope[i][j] x_j, over the group's unknowns j. The row is
 * multiplied by gamma[i]. */
typedef struct {
    double complex gamma[MAX_PATH_UNKNOWNS], offset[MAX_PATH_UNKNOWNS][UNKNOWN_KINDS];
    double complex slope[MAX_PATH_UNKNOWNS][MAX_PATH_UNKNOWNS];
} start_system;

/* Of a few random ones, that whose roots are smallest. */
void start_system_draw(start_system *g, const start_shape *shape, const square_system *s, pcg *random);

/* Where path number `path`, from 0, begins. */
void start_system_root(double complex *x, const start_system *g, const start_shape *shape, int64_t path);
