#include "lib/tuning/rows.h"

#include "lib/tuning/assemblies.h"
#include "lib/tuning/entrants.h"

static const char *const ROLE_NAMES[] = {[ROLE_OURS] = "ours",
                                         [ROLE_PUBLISHED] = "published",
                                         [ROLE_AGAINST] = "against",
                                         [ROLE_CLASSIC] = "classic"};

static const char *const OUTCOME_NAMES[] = {[OUT_OF_BUDGET] = "budget ran out",
                                            [NOT_REACHED] = "not reached",
                                            [EXTRAPOLATED] = "extrapolated",
                                            [REACHED] = "reached",
                                            NULL};

bool rows_runs_exchanged(const tuning *t, const candidate *c) {
    return t->evaluator.operators == 2 && entrant_item(c) &&
           candidate_is_exchanged(c) != testbed_is_exchanged(&t->testbed);
}

/* Those that have steps. */
static json_t *points_json(const operating_point *points, int count, const char *error_key) {
    json_t *list = json_array();
    for (const operating_point *p = points; p < points + count && p->steps; p++) {
        json_t *point = json_pack("{sIsf}", "steps", (json_int_t)p->steps, "cost", p->cost);
        set_real(point, error_key, p->error);
        json_array_append_new(list, point);
    }
    return list;
}

static int read_points(operating_point *points, int most, const json_t *list, const char *error_key) {
    const int count = min_int((int)json_array_size(list), most);
    for (int k = 0; k < count; k++) {
        const json_t *point = json_array_get(list, (size_t)k);
        points[k] = (operating_point){.steps = (long)get_long(point, "steps"),
                                      .cost = get_real(point, "cost", NAN),
                                      .error = get_real(point, error_key, NAN)};
    }
    return count;
}

/* Where none has been drawn, the points that were measured anyway. */
static json_t *curve_json(const measurement *m) {
    if (m->curve_points)
        return points_json(m->curve, m->curve_points, "global_error");
    const operating_point *known = m->outcome == REACHED ? &m->at_accuracy : &m->last_try;
    operating_point points[CONVERGENCE_POINTS] = {*known};
    int count = isfinite(known->error) ? 1 : 0;
    for (const operating_point *p = m->convergence; count && p < m->convergence + CONVERGENCE_POINTS; p++)
        if (p->steps > points[count - 1].steps && isfinite(p->error))
            points[count++] = *p;
    return points_json(points, count, "global_error");
}

static void add_growth(json_t *object, const measurement *m) {
    json_t *growth = json_array();
    for (const growth_point *p = m->growth; p < m->growth + m->growth_points; p++)
        json_array_append_new(growth, json_pack("{sfsf}", "share", p->share, "error", p->error));
    json_object_set_new(object, "growth", growth);
    set_real(object, "drift", measurement_drift(m));
}

void rows_add_figures(json_t *object, const tuning *t, const measurement *m) {
    const operating_point *p = &m->at_accuracy;
    json_object_set_new(object, "steps", p->steps ? json_integer(p->steps) : json_null());
    set_real(object, "cost", p->cost);
    set_real(object, "cost_low", m->cost_low);
    set_real(object, "cost_high", m->cost_high);
    set_real(object, "error", p->error);
    json_object_set_new(object, "convergence", points_json(m->convergence, CONVERGENCE_POINTS, "error"));
    if (t->testbed.settings.measure == MEASURE_INVARIANT)
        add_growth(object, m);
    if (t->testbed.settings.measure == MEASURE_ACCEPTANCE) {
        set_real(object, "acceptance", 1 - p->error);
        set_real(object, "plain_acceptance", 1 - m->plain_rejection);
    }
}

static const char *name_of(const comparison_row *row) {
    if (row->role == ROLE_CLASSIC)
        return classic_title(row->candidate->name);
    if (row->candidate->name)
        return row->candidate->name;
    return row->candidate->origin == FROM_ARCHIVE ? "fitted earlier" : "fitted";
}

json_t *rows_json(const tuning *t, const comparison_row *row) {
    const candidate *c = row->candidate;
    const measurement *m = &row->measured;
    json_t *json = json_object();
    set_text(json, "name", name_of(row));
    set_text(json, "role", ROLE_NAMES[row->role]);
    set_integer(json, "order", c->entry.order);
    set_text(json, "outcome", OUTCOME_NAMES[m->outcome]);
    set_flag(json, "estimated", m->at_accuracy.steps && m->outcome != REACHED);
    set_flag(json, "was_run", m->cases.count > 0 || m->outcome == NOT_REACHED);
    set_flag(json, "allowed", tuner_allows(&t->tuner, &c->entry));
    set_integer(json, "cases", m->cases.count);
    set_integer(json, "first_case", m->cases.first);
    rows_add_figures(json, t, m);
    json_object_set_new(json, "rows", curve_json(m));
    if (t->evaluator.operators > 2)
        json_object_set_new(json, "assembly", assemblies_json(c));
    if (row->role == ROLE_OURS || row->role == ROLE_PUBLISHED) {
        copy_fields(json, entrant_item(c), (const char *const[]){"title", "source", NULL});
        set_flag(json, "exchanged", rows_runs_exchanged(t, c));
    }
    return json;
}

measurement rows_read(const json_t *row) {
    measurement m = measurement_none();
    m.at_accuracy = (operating_point){.steps = (long)get_long(row, "steps"),
                                      .cost = get_real(row, "cost", NAN),
                                      .error = get_real(row, "error", NAN)};
    m.cost_low = get_real(row, "cost_low", NAN);
    m.cost_high = get_real(row, "cost_high", NAN);
    m.cases = (case_range){get_int(row, "first_case", 0), get_int(row, "cases", 0)};
    read_points(m.convergence, CONVERGENCE_POINTS, json_object_get(row, "convergence"), "error");
    m.plain_rejection = 1 - get_real(row, "plain_acceptance", NAN);
    m.has_margin = m.convergence[AT_STEPS].steps > 0;
    m.curve_points = read_points(m.curve, CURVE_POINTS, json_object_get(row, "rows"), "global_error");
    const bool is_whole = m.at_accuracy.steps > 0 && (double)m.at_accuracy.steps < MAX_LONG_RUN_FLOWS &&
                          m.cases.first >= 0 && m.cases.count > 0 &&
                          isfinite(m.at_accuracy.cost + m.at_accuracy.error + m.cost_high);
    if (is_whole && get_choice(row, "outcome", OUTCOME_NAMES) == REACHED)
        m.outcome = REACHED;
    return m;
}
