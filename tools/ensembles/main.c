/* A model for tune, whose cases are random equations of the given families, in turn.
 *
 * usage: ensembles ACCURACY YARDSTICK FAMILY...
 *
 * YARDSTICK is a file with the flows of one run. Each case's interval is chosen so that this run has the
 * accuracy, which gives all cases about the same weight in a pooled error. The answer is a few random
 * projections of the final state. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base/memory.h"
#include "tools/ensembles/family.h"

enum { MAX_CASES = 1024, PROJECTIONS = 8, BISECTIONS = 6 };

/* The yardstick is compared with so many shorter runs of itself. */
enum { PIECES = 3 };

/* Intervals grow by this factor, from the shortest, until the error is too large. */
static const double SHORTEST = 0.3, LONGEST = 3000, GROWTH = 1.3;

typedef struct {
    int count;
    struct flow {
        char letter;
        double t;
    } * flows;
} run;

typedef struct {
    const family *family;
    const void *equation;
    state start;
    double interval, projections[PROJECTIONS][2 * MAX_STATE];
} instance;

static void read_run(run *r, char *at) {
    r->flows = must_have(realloc(r->flows, sizeof *r->flows * (strlen(at) / 2 + 1)));
    for (r->count = 0; *(at += strspn(at, " \n")); r->count++) {
        r->flows[r->count].letter = *at;
        r->flows[r->count].t = strtod(at + 1, &at);
    }
}

static void answer(double *numbers, const instance *c, const run *r, int pieces) {
    const double span = c->interval / pieces;
    state s = c->start;
    while (pieces--)
        for (const struct flow *f = r->flows; f < r->flows + r->count; f++)
            c->family->flow(c->equation, f->letter, f->t * (f->letter == 'G' ? span * span * span : span),
                            &s);
    for (int k = 0; k < PROJECTIONS; k++)
        numbers[k] = dot(c->projections[k], (const double *)s.u, 2 * s.size);
}

static bool is_accurate(const instance *c, const run *yardstick, double accuracy) {
    double coarse[PROJECTIONS], fine[PROJECTIONS];
    answer(coarse, c, yardstick, 1);
    answer(fine, c, yardstick, PIECES);
    add_multiple(coarse, -1, fine, PROJECTIONS);
    return norm(coarse, PROJECTIONS) < accuracy * norm(fine, PROJECTIONS);
}

/* The answer is scaled to a norm of 1. */
static instance *draw_instance(const family *f, long index, const run *yardstick, double accuracy) {
    instance *c = must_have(calloc(1, sizeof *c));
    double numbers[PROJECTIONS], factor = GROWTH;
    pcg random;
    pcg_seed_start(&random, 1, (uint64_t)index);
    c->family = f;
    c->equation = f->draw(&c->start, &random);
    for (int i = 0; i < PROJECTIONS * 2 * MAX_STATE; i++)
        c->projections[i % PROJECTIONS][i / PROJECTIONS] = pcg_normal(&random);
    c->interval = SHORTEST;
    while (c->interval < LONGEST && is_accurate(c, yardstick, accuracy))
        c->interval *= GROWTH;
    for (int k = 0; k < BISECTIONS; k++) {
        factor = sqrt(factor);
        c->interval *= is_accurate(c, yardstick, accuracy) ? factor : 1 / factor;
    }
    answer(numbers, c, yardstick, PIECES);
    for (int i = 0; i < PROJECTIONS * 2 * MAX_STATE; i++)
        c->projections[i % PROJECTIONS][i / PROJECTIONS] /= norm(numbers, PROJECTIONS);
    return c;
}

static const family *family_named(const char *name) {
    for (int k = 0; k < 2; k++)
        for (const family *f = k ? quantum_families : classical_families; f->name; f++)
            if (!strcmp(f->name, name))
                return f;
    fprintf(stderr, "ensembles: there is no family %s\n", name);
    exit(2);
}

int main(int count, char **arguments) {
    static instance *instances[MAX_CASES];
    static run yardstick, asked;
    static char *line, *before;
    size_t room = 0;
    FILE *file = count > 3 ? fopen(arguments[2], "r") : NULL;
    if (!file || getline(&line, &room, file) <= 0) {
        fputs("usage: ensembles ACCURACY YARDSTICK FAMILY...\n", stderr);
        return 2;
    }
    fclose(file);
    read_run(&yardstick, line);
    while (getline(&line, &room, stdin) > 0) {
        char *flows;
        double numbers[PROJECTIONS];
        const long index = labs(strtol(line, &flows, 10)) % MAX_CASES;
        if (!instances[index])
            instances[index] = draw_instance(family_named(arguments[3 + index % (count - 3)]), index,
                                             &yardstick, strtod(arguments[1], NULL));
        /* One run is asked for many cases, and reading it takes longer than running it. */
        if (!before || strcmp(before, flows) != 0) {
            free(before);
            before = must_have(strdup(flows));
            read_run(&asked, flows);
        }
        answer(numbers, instances[index], &asked, 1);
        for (int k = 0; k < PROJECTIONS; k++)
            printf("%a%c", numbers[k], k + 1 < PROJECTIONS ? ' ' : '\n');
        fflush(stdout);
    }
}
