#include "core/search/converge.h"

#include <string.h>

#include "core/search/starts.h"
#include "core/solver/lifting.h"
#include "core/solver/polish.h"
#include "core/solver/slsqp.h"

/* A leading error this far below the next one is no minimum worth the name: the point lies beside a singular
 * scheme of the higher order, and behaves like it at any useful step size. */
static const double NEGLIGIBLE_SHARE = 1e-6;

/* Points that creep towards a family fall short of its objective by less. */
static const double LOWER = 0.99;

enum { NO_POLISH = -1, QUICK_POLISH = 25, FULL_POLISH = 60 };

/* SLSQP runs only where the polish cannot finish by itself within `first_steps`. */
static polish_outcome minimize(polish_info *info, double *point, workspace *w, int first_steps,
                               const stop_signal *stop) {
    /* SLSQP cannot follow the valleys of such a problem, and only finds the way into one. */
    if (lifting_applies(w->problem)) {
        if (first_steps == NO_POLISH)
            slsqp_minimize(point, w, stop);
        return polish_minimum(info, point, w, QUICK_POLISH);
    }
    if (first_steps != NO_POLISH) {
        const polish_outcome outcome = polish_minimum(info, point, w, first_steps);
        if (outcome != POLISH_UNFINISHED)
            return outcome;
    }
    info->leading_error = INFINITY;
    return slsqp_minimize(point, w, stop) ? polish_minimum(info, point, w, FULL_POLISH) : POLISH_FAILED;
}

/* Whether a scheme of the next order lies right beside the point; if so, the point moves there. */
static bool rises(double *point, workspace *higher) {
    double moved[MAX_UNKNOWNS], shift[MAX_UNKNOWNS];
    polish_info info;
    memcpy(moved, point, sizeof *point * higher->n);
    if (!polish_feasible(&info, moved, higher))
        return false;
    for (int j = 0; j < higher->n; j++)
        shift[j] = moved[j] - point[j];
    if (!(norm(shift, higher->n) < NEAR_ENTRY))
        return false;
    memcpy(point, moved, sizeof *point * higher->n);
    return true;
}

static bool open_workspace(workspace *w, program_set *k, const convergence *c) {
    *c->out_of_memory |= !workspace_init(w, k);
    return !*c->out_of_memory;
}

static void close_workspace(workspace *w, const convergence *c) {
    c->w->work += w->work;
    workspace_clear(w);
}

/* Compositions and sweeps can form a family of multiple roots of a class's conditions. Newton's method in the
 * class only creeps towards such a family, so a point near one is minimized in the family's own parameters.
 * The result stands if the class's rows are dependent there; if they are not, the family is only a part of a
 * larger solution set. */
static bool minimize_in_family(polish_info *info, double *point, program_set *family, const convergence *c) {
    double inside[MAX_UNKNOWNS], back[MAX_UNKNOWNS], values[c->w->conditions + 1];
    workspace w;
    if (class_stride(&family->problem.spec.worker) <= class_stride(&c->w->problem->spec.worker) ||
        !(start_moved(inside, &family->problem, c->w->problem, point) < NEAR_ENTRY))
        return false;
    const bool converged = open_workspace(&w, family, c) &&
                           minimize(info, inside, &w, QUICK_POLISH, c->stop) == POLISH_CONVERGED;
    close_workspace(&w, c);
    if (!converged)
        return false;
    start_moved(back, c->w->problem, &family->problem, inside);
    workspace_evaluate(c->w, back);
    workspace_factor(values, c->w, back, NULL, 0);
    if (c->w->space.rank == c->w->conditions)
        return false;
    memcpy(point, back, sizeof *point * c->w->n);
    return true;
}

/* Another branch of solutions may cross the family, and have a lower minimum right beside the family's. */
static void leave_family(polish_info *info, double *point, double *beside, workspace *w) {
    polish_info own;
    if (sqrt(2 * workspace_evaluate(w, beside)) < LOWER * info->objective &&
        polish_minimum(&own, beside, w, QUICK_POLISH) == POLISH_CONVERGED &&
        own.objective < LOWER * info->objective) {
        memcpy(point, beside, sizeof *point * w->n);
        *info = own;
    }
}

static polish_outcome minimize_in_class(polish_info *info, double *point, int v, const convergence *c,
                                        start_route route) {
    double beside[MAX_UNKNOWNS];
    memcpy(beside, point, sizeof *point * c->w->n);
    for (int h = c->plan->count - 1; h >= c->plan->targets; h--)
        if (plan_helps(c->plan, h, v) && minimize_in_family(info, point, c->plan->variants[h].programs, c)) {
            leave_family(info, point, beside, c->w);
            return POLISH_CONVERGED;
        }
    return minimize(info, point, c->w, route == BY_SLSQP ? NO_POLISH : QUICK_POLISH, c->stop);
}

/* A point whose leading error is next to nothing has no clear order. */
static void note_waypoint(waypoint *passed, const double *point, workspace *w) {
    waypoint here = {.order = w->problem->spec.worker.order};
    polish_info info;
    if (!passed)
        return;
    memcpy(here.point, point, sizeof *point * w->n);
    if (!polish_feasible(&info, here.point, w) || problem_worst_bound(w->problem, here.point) >= 0 ||
        !(workspace_leading_error(w) >= SUSPICIOUSLY_SMALL))
        return;
    here.objective = info.objective;
    if (here.order > passed->order || here.objective < passed->objective)
        *passed = here;
}

/* A pair's worker must not rise in order, and a helper need not. */
bool converge(find *f, double *point, const convergence *c, start_route route) {
    polish_info info;
    polish_outcome outcome = minimize_in_class(&info, point, f->variant, c, route);
    if (outcome != POLISH_CONVERGED)
        note_waypoint(c->passed, point, c->w);
    const class_goal *goal = &c->w->problem->spec.worker.goal;
    const bool may_rise = !goal->structure.generalized.count && !goal_has_metric(goal);
    for (program_set *k = c->w->programs; may_rise && k && info.leading_error < SUSPICIOUSLY_SMALL;) {
        if (k->problem.spec.kind != ENTRY_SCHEME || f->variant >= c->plan->targets)
            return false;
        k = program_set_higher(k);
        if (!k)
            break;
        workspace w;
        if (open_workspace(&w, k, c) && rises(point, &w)) {
            note_waypoint(c->passed, point, &w);
            outcome = minimize(&info, point, &w, FULL_POLISH, c->stop);
            if (outcome != POLISH_CONVERGED)
                note_waypoint(c->passed, point, &w);
            f->order = k->problem.spec.worker.order;
        } else {
            if (*c->out_of_memory ||
                info.leading_error < NEGLIGIBLE_SHARE * sqrt(2 * workspace_evaluate(&w, point)))
                outcome = POLISH_FAILED;
            k = NULL;
        }
        close_workspace(&w, c);
    }
    if (outcome != POLISH_CONVERGED)
        return false;
    f->objective = c->w->problem->tie_break ? info.leading_error : info.objective;
    f->at_bound = info.active_count > 0;
    return true;
}
