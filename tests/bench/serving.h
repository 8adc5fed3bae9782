/* A benchmark's equations as a model for tune. */
#pragma once

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/support/numbers.h"
#include "core/support/pcg.h"

enum { LARGEST_STATE = 800 };

typedef struct {
    const char *name;
    int size;
    double t_end;
    void (*draw)(double *u, pcg *random);
    void (*flow)(double *u, char letter, double t);
    double (*energy)(const double *u); /* if there is one, it is the answer */
} model;

static inline void answer(const model *m, char *at) {
    double u[LARGEST_STATE];
    pcg random;
    pcg_seed_start(&random, 1, strtoull(at, &at, 10));
    m->draw(u, &random);
    while (*at == ' ') {
        const char letter = at[1];
        const double share = strtod(at + 2, &at);
        m->flow(u, letter, share * (letter == 'G' ? pow(m->t_end, 3) : m->t_end));
    }
    if (m->energy)
        printf("%.17g\n", m->energy(u));
    for (int i = 0; !m->energy && i < m->size; i++)
        printf("%.17g%c", u[i], i + 1 < m->size ? ' ' : '\n');
    fflush(stdout);
}

/* Serves the model that the one argument names, and returns the exit status. */
static inline int serve(const model *models, int model_count, int count, char **arguments) {
    for (const model *m = models; count == 2 && m < models + model_count; m++) {
        if (strcmp(m->name, arguments[1]) != 0)
            continue;
        char *line = NULL;
        size_t room = 0;
        while (getline(&line, &room, stdin) > 0)
            answer(m, line);
        free(line);
        return 0;
    }
    fputs("give one of these models:", stderr);
    for (const model *m = models; m < models + model_count; m++)
        fprintf(stderr, " %s", m->name);
    fputc('\n', stderr);
    return 2;
}
