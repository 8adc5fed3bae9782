#include "core/scheme/lem.h"

#include <string.h>

bool gauge_prepare(gauge *g, int operators, int order) {
    if (g->operators == operators && g->order == order)
        return true;
    gauge_clear(g);
    const alphabet abc = {.letters = operators};
    int count;
    for (int q = 1; q <= order + 2; q++)
        g->first[q + 1] = g->first[q] + lyndon_words(NULL, abc, q);
    g->words = lyndon_list(&count, abc, 1, order + 2, &g->memory);
    if (!g->words || !trie_init(&g->suffixes, g->words, count, false, &g->memory) ||
        !commutator_matrix_init(&g->matrix, g->words + g->first[order + 1],
                                g->first[order + 2] - g->first[order + 1], &g->memory))
        return false;
    g->node = ARENA_NEW(&g->memory, int, count);
    g->series = ARENA_NEW(&g->memory, double complex, g->suffixes.count);
    g->lambda = ARENA_NEW(&g->memory, double complex, count);
    g->kept = ARENA_NEW(&g->memory, double complex, count);
    if (g->memory.failed)
        return false;
    for (int i = 0; i < count; i++)
        g->node[i] = trie_find(&g->suffixes, g->words[i]);
    g->operators = operators;
    g->order = order;
    return true;
}

void gauge_clear(gauge *g) {
    arena_clear(&g->memory);
    *g = (gauge){0};
}

static void compute_lambda(gauge *g, const flow_view *s) {
    memset(g->series, 0, sizeof *g->series * g->suffixes.count);
    g->series[0] = 1;
    for (int i = 0; i < s->flows; i++)
        trie_multiply(g->series, &g->suffixes, s->pattern[i] - 'A', s->x[i]);
    for (int q = 1; q <= g->order + 2; q++)
        for (int i = g->first[q]; i < g->first[q + 1]; i++)
            g->lambda[i] = factorial(q) * g->series[g->node[i]] - 1;
}

static double degree_norm(const gauge *g, const double complex *values, int degree) {
    return norm((const double *)(values + g->first[degree]), 2 * (g->first[degree + 1] - g->first[degree]));
}

void gauge_measure_view(measures *m, gauge *g, const flow_view *s) {
    const int p = g->order;
    compute_lambda(g, s);
    *m = (measures){.lem = degree_norm(g, g->lambda, p + 1),
                    .next_lem = degree_norm(g, g->lambda, p + 2),
                    .min_real_part = s->flows ? creal(s->x[0]) : 0,
                    .merged_flows = s->flows - (s->flows > 1 && s->pattern[0] == s->pattern[s->flows - 1])};
    for (int q = 1; q <= p; q++)
        m->residual = larger(m->residual, degree_norm(g, g->lambda, q));
    memcpy(g->kept, g->lambda, sizeof *g->kept * g->first[p + 2]);
    for (int part = 0; part < 2; part++)
        commutator_matrix_solve((double *)(g->kept + g->first[p + 1]) + part, 2, &g->matrix);
    m->commutator_norm = degree_norm(g, g->kept, p + 1);
    for (int i = 0; i < s->flows; i++) {
        m->max_coefficient = larger(m->max_coefficient, modulus(s->x[i]));
        m->min_real_part = fmin(m->min_real_part, creal(s->x[i]));
        m->sum_moduli += modulus(s->x[i]);
    }
}

void gauge_measure(measures *m, gauge *g, const scheme *s) {
    const flow_view view = scheme_view(s);
    gauge_measure_view(m, g, &view);
}

double gauge_averaged_lem(gauge *g, const scheme *s) {
    const int count = g->first[g->order + 3];
    scheme adjoint = *s;
    scheme_reverse(&adjoint);
    const flow_view views[] = {scheme_view(&adjoint), scheme_view(s)};
    compute_lambda(g, &views[0]);
    memcpy(g->kept, g->lambda, sizeof *g->kept * count);
    compute_lambda(g, &views[1]);
    for (int i = 0; i < count; i++)
        g->kept[i] = (g->kept[i] + g->lambda[i]) / 2;
    return degree_norm(g, g->kept, g->order + 2);
}
