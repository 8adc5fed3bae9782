#include "core/homotopy/start.h"

#include <string.h>

/* A start system that outweighs the system spares the paths a violent beginning. */
static const double GAMMA_SIZE = 30, OFFSET_SIZE = 0.3;

enum { CANDIDATES = 8, SAMPLED_ROOTS = 16 };

static int digit(const start_shape *shape, int state, int g) {
    return state % shape->stride[g + 1] / shape->stride[g];
}

static bool count_ways(start_shape *shape, arena *memory) {
    shape->stride[0] = 1;
    for (int g = 0; g < shape->groups; g++) {
        int members = 0;
        for (int j = 0; j < shape->n; j++)
            members += shape->group[j] == g;
        shape->stride[g + 1] = shape->stride[g] * (members + 1);
    }
    shape->ways = ARENA_NEW(memory, double, shape->stride[shape->groups]);
    if (!shape->ways)
        return false;
    shape->ways[0] = 1;
    for (int state = 1; state < shape->stride[shape->groups]; state++) {
        int row = shape->n;
        for (int g = 0; g < shape->groups; g++)
            row -= digit(shape, state, g);
        for (int g = 0; g < shape->groups; g++)
            if (digit(shape, state, g))
                shape->ways[state] += shape->degree[g][row] * shape->ways[state - shape->stride[g]];
    }
    return true;
}

typedef struct {
    const square_system *system;
    int degrees[1 << UNKNOWN_KINDS][MAX_PATH_UNKNOWNS]; /* for each set of kinds */
    start_shape *best;
    arena *memory;
} grouping;

/* Tries each way to part the kinds that are left into further groups. */
static bool try_groups(grouping *search, start_shape shape, unsigned left) {
    if (!left) {
        if (!count_ways(&shape, search->memory))
            return false;
        if (!search->best->ways || start_shape_paths(&shape) < start_shape_paths(search->best))
            *search->best = shape;
    }
    const int g = shape.groups++;
    for (unsigned kinds = left; kinds; kinds = (kinds - 1) & left) {
        if (!(kinds & left & -left))
            continue;
        memcpy(shape.degree[g], search->degrees[kinds], sizeof shape.degree[g]);
        for (int j = 0; j < shape.n; j++)
            shape.group[j] = kinds >> search->system->kind[j] & 1 ? g : shape.group[j];
        if (!try_groups(search, shape, left & ~kinds))
            return false;
    }
    return true;
}

bool start_shape_init(start_shape *shape, const square_system *s, arena *memory) {
    grouping search = {.system = s, .best = shape, .memory = memory};
    unsigned present = 0;
    *shape = (start_shape){.n = s->n};
    for (int j = 0; j < s->n; j++)
        present |= 1U << s->kind[j];
    for (unsigned kinds = present; kinds; kinds = (kinds - 1) & present)
        if (!square_system_degrees(search.degrees[kinds], s, kinds))
            return false;
    return try_groups(&search, *shape, present);
}

static double complex turn(double share) {
    return make_complex(cos(2 * M_PI * share), sin(2 * M_PI * share));
}

/* Makes column j orthogonal to the earlier ones of its group, and gives its forms about the modulus 1 at
 * ordinary points. */
static void orthonormalize(start_system *g, const start_shape *shape, int j) {
    const int k = shape->group[j], members = shape->stride[k + 1] / shape->stride[k] - 1;
    double square = 0, rows = 0;
    for (int earlier = 0; earlier < j; earlier++) {
        double complex overlap = 0;
        double own = 0;
        for (int i = 0; shape->group[earlier] == k && i < shape->n; i++) {
            overlap += conj(g->slope[i][earlier]) * g->slope[i][j];
            own += squared_modulus(g->slope[i][earlier]);
        }
        for (int i = 0; own > 0 && i < shape->n; i++)
            g->slope[i][j] -= overlap / own * g->slope[i][earlier];
    }
    for (int i = 0; i < shape->n; i++) {
        square += squared_modulus(g->slope[i][j]);
        rows += shape->degree[k][i] > 0;
    }
    for (int i = 0; i < shape->n; i++)
        g->slope[i][j] *= sqrt(rows / members / square) / ORDINARY_SIZE;
}

static void draw(start_system *g, const start_shape *shape, const square_system *s, pcg *random) {
    for (int i = 0; i < shape->n; i++) {
        g->gamma[i] = GAMMA_SIZE * s->size[i] * turn(pcg_uniform(random));
        for (int k = 0; k < shape->groups; k++)
            g->offset[i][k] = OFFSET_SIZE * turn(pcg_uniform(random));
        for (int j = 0; j < shape->n; j++)
            g->slope[i][j] = shape->degree[shape->group[j]][i] ? turn(pcg_uniform(random)) : 0;
    }
    for (int j = 0; j < shape->n; j++)
        orthonormalize(g, shape, j);
}

/* A path from far out takes many steps to come in. */
void start_system_draw(start_system *g, const start_shape *shape, const square_system *s, pcg *random) {
    const double paths = start_shape_paths(shape);
    double least = INFINITY;
    for (int k = 0; paths > 0 && k < (shape->groups > 1 ? CANDIDATES : 1); k++) {
        start_system candidate;
        double complex x[MAX_PATH_UNKNOWNS] = {0};
        double sizes = 0;
        draw(&candidate, shape, s, random);
        for (int i = 0; i < SAMPLED_ROOTS; i++) {
            start_system_root(x, &candidate, shape, (int64_t)(paths * (i + 0.5) / SAMPLED_ROOTS));
            for (int j = 0; j < shape->n; j++)
                sizes += squared_modulus(x[j]);
        }
        if (k == 0 || sizes < least) {
            least = sizes;
            *g = candidate;
        }
    }
}

/* Gauss-Jordan elimination with partial pivoting; column n is the right-hand side. */
static void solve(double complex *x, double complex a[][MAX_PATH_UNKNOWNS + 1], int n) {
    int row_of[MAX_PATH_UNKNOWNS];
    bool used[MAX_PATH_UNKNOWNS] = {0};
    for (int j = 0; j < n; j++) {
        int pivot = -1;
        for (int i = 0; i < n; i++)
            if (!used[i] && (pivot < 0 || squared_modulus(a[i][j]) > squared_modulus(a[pivot][j])))
                pivot = i;
        used[row_of[j] = max_int(pivot, 0)] = true;
        double complex *row = a[row_of[j]];
        const double complex inverse = conj(row[j]) / squared_modulus(row[j]);
        for (int k = j; k <= n; k++)
            row[k] *= inverse;
        for (int i = 0; i < n; i++)
            for (int k = n; i != pivot && k > j; k--)
                a[i][k] -= a[i][j] * row[k];
    }
    for (int j = 0; j < n; j++)
        x[j] = a[row_of[j]][n];
}

void start_system_root(double complex *x, const start_system *g, const start_shape *shape, int64_t path) {
    double complex a[MAX_PATH_UNKNOWNS][MAX_PATH_UNKNOWNS + 1];
    int state = shape->stride[shape->groups] - 1;
    for (int i = 0; i < shape->n; i++) {
        int k = 0;
        for (; k + 1 < shape->groups; k++) {
            const double ways = digit(shape, state, k) ? shape->ways[state - shape->stride[k]] : 0;
            if (path < (int64_t)ways * shape->degree[k][i])
                break;
            path -= (int64_t)ways * shape->degree[k][i];
        }
        const int degree = shape->degree[k][i];
        for (int j = 0; j < shape->n; j++)
            a[i][j] = shape->group[j] == k ? g->slope[i][j] : 0;
        a[i][shape->n] = turn((double)(path % degree) / degree) - g->offset[i][k];
        path /= degree;
        state -= shape->stride[k];
    }
    solve(x, a, shape->n);
}
