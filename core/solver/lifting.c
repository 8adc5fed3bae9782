#include "core/solver/lifting.h"

#include <string.h>

struct lifting {
    workspace lifted;
    double size, *scales; /* σ, and for each row of the problem */
    double *rows;         /* the values, and then the Jacobian */
};

bool lifting_applies(const problem *p) {
    const scheme_class *c = &p->spec.worker;
    return !structure_is_general(&c->goal.structure) && !goal_has_metric(&c->goal) &&
           p->spec.kind == ENTRY_SCHEME && !c->is_processor && p->parameters > p->conditions;
}

workspace *lifting_of(workspace *w) {
    const int n = w->n + w->errors, conditions = w->conditions + w->errors;
    if (w->lifting || n > MAX_UNKNOWNS)
        return w->lifting ? &w->lifting->lifted : NULL;
    struct lifting *l = ARENA_NEW(&w->memory, struct lifting, 1);
    if (!l)
        return NULL;
    l->scales = ARENA_NEW(&w->memory, double, conditions);
    l->rows = ARENA_NEW(&w->memory, double, (conditions + w->errors) * (n + 1));
    l->lifted = (workspace){.problem = w->problem,
                            .n = n,
                            .parts = 1,
                            .conditions = conditions,
                            .errors = w->errors,
                            .leading_errors = w->errors,
                            .bounds = w->bounds,
                            .rows = l->rows,
                            .inner = w};
    if (!workspace_add_matrices(&l->lifted, &w->memory))
        return NULL;
    w->lifting = l;
    return &l->lifted;
}

double lifting_begin(double *point, workspace *lifted) {
    workspace *w = lifted->inner;
    struct lifting *l = w->lifting;
    l->size = sqrt(2 * workspace_evaluate(w, point));
    for (int i = 0; i < lifted->conditions; i++) {
        double gradient[MAX_UNKNOWNS];
        workspace_row_gradient(gradient, w, i);
        l->scales[i] = i < w->conditions ? 1 : 1 / hypot(norm(gradient, w->n), l->size);
    }
    for (int i = 0; i < w->errors; i++)
        point[w->n + i] = w->rows[w->conditions + i] / l->size;
    return l->size;
}

double lifting_evaluate(workspace *lifted, const double *point) {
    workspace *w = lifted->inner;
    const struct lifting *l = w->lifting;
    const int n = lifted->n;
    const double *t = point + w->n;
    double *jacobian = l->rows + lifted->conditions + lifted->errors;
    workspace_evaluate(w, point);
    for (int i = 0; i < lifted->conditions; i++) {
        double *row = jacobian + (size_t)i * n;
        workspace_row_gradient(row, w, i);
        for (int j = 0; j < w->n; j++)
            row[j] *= l->scales[i];
        l->rows[i] = l->scales[i] * w->rows[i];
    }
    for (int i = 0; i < w->errors; i++) {
        const int own = w->conditions + i, error = lifted->conditions + i;
        const double slope = -l->scales[own] * l->size;
        l->rows[own] += slope * t[i];
        l->rows[error] = t[i];
        jacobian[(size_t)own * n + w->n + i] = slope;
        jacobian[(size_t)error * n + w->n + i] = 1;
    }
    return dot(t, t, w->errors) / 2;
}
