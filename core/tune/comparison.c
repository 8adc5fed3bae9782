#include "core/tune/comparison.h"

/* A classic is first run at this multiple of the winner's cost, and then at twice as much until its error is
 * small enough to extrapolate. It is never run beyond the second multiple. */
static const double FIRST_CLASSIC_COST = 2, DEAREST_CLASSIC = 8;

/* The classics get this share of the cases. */
static const double CLASSIC_SHARE = 0.15;

/* How many attempts a classic has to find its steps. With the pilot and the test, it takes about this many,
 * at this multiple of the winner's cost. With a short budget there is only the pilot. */
enum { CLASSIC_TRIES = 3 };
static const double CLASSIC_ATTEMPTS = 3, SHORT_CLASSIC_ATTEMPTS = 1.25, CLASSIC_LENGTH = 3;

/* Few test cases often raise a scheme's steps, and then it takes two or three tries. */
static const double USUAL_TRIES = 2.25;

/* The winner's finer steps make its runs so many times as long, in the mean. */
static const double FINER_LENGTH = 1.6;

/* The rivals are measured until the time is overrun by this share. */
static const double OVERTIME_SHARE = 0.25;

/* Curves that the user has not asked for are drawn if they take less than this share of the budget. */
static const double CURVES_SHARE = 0.03;

/* An earlier measurement stands if it had this share of the test cases that there are now. */
static const double ENOUGH_EARLIER_CASES = 2.0 / 3;

/* Each time that the winner gets more steps, for its margin or its convergence, another row may win. */
enum { MOST_RELAPSES = 12 };

void comparison_init(comparison *c) {
    *c = (comparison){.count = SIDES, .winner = -1};
    for (side s = 0; s < SIDES; s++) {
        c->rows[s] = (comparison_row){.measured = measurement_none(), .role = (row_role)s};
        c->earlier[s] = measurement_none();
    }
}

void comparison_add(comparison *c, const candidate *rival, row_role role) {
    c->rows[c->count++] = (comparison_row){.candidate = rival, .measured = measurement_none(), .role = role};
}

/* On few cases, a noisy error is too rough to be worth more than the pilot. */
static bool has_only_pilots(const tuner *t) {
    return t->is_short || t->evaluator->measure == MEASURE_INVARIANT;
}

static case_range classic_cases(case_range all) {
    return (case_range){all.first, (int)ceil(CLASSIC_SHARE * all.count)};
}

static workload classic_workload(const tuner *t, double attempts) {
    const double runs = attempts * t->settings.classic_count * classic_cases(t->test).count;
    workload work = tuner_workload(t, (has_only_pilots(t) ? FIRST_CLASSIC_COST : CLASSIC_LENGTH) * runs);
    work.runs = runs * t->evaluator->size.laps;
    return work;
}

static workload curves_workload(const tuner *t) {
    const double runs = (SIDES + t->settings.rival_count) * CURVE_POINTS * t->test.count;
    return workload_sum(tuner_workload(t, runs), classic_workload(t, CURVE_POINTS));
}

static bool draws_curves(const tuner *t) {
    return t->settings.draws_curves || curves_workload(t).runs < CURVES_SHARE * t->whole_runs;
}

static workload convergence_workload(const tuner *t) {
    const double runs = (CONVERGENCE_POINTS - 1) * t->test.count;
    workload work = tuner_workload(t, FINER_LENGTH * runs);
    work.runs = runs * t->evaluator->size.laps;
    return work;
}

static workload growth_workload(const tuner *t) {
    const double cases = t->evaluator->measure == MEASURE_INVARIANT ? t->test.count : 0;
    workload work = tuner_workload(t, cases);
    work.runs = (GROWTH_POINTS - 1) * cases;
    return work;
}

/* All but the playoffs. */
static workload table_workload(const tuner *t) {
    const int rivals = t->settings.rival_count;
    const double fixing = rivals * playoff_fixing_runs(t);
    const double measuring = (SIDES + rivals) * USUAL_TRIES * t->test.count;
    workload work = workload_sum(tuner_workload(t, fixing + measuring), convergence_workload(t));
    work = workload_sum(work, growth_workload(t));
    work = workload_sum(work,
                        classic_workload(t, has_only_pilots(t) ? SHORT_CLASSIC_ATTEMPTS : CLASSIC_ATTEMPTS));
    return draws_curves(t) ? workload_sum(work, curves_workload(t)) : work;
}

workload comparison_workload(const tuner *t) {
    return workload_sum(table_workload(t), tuner_workload(t, playoff_runs(t)));
}

static double cost_of(const comparison_row *r) {
    return r->measured.at_accuracy.steps ? r->measured.at_accuracy.cost : INFINITY;
}

/* Beside a measurement that an earlier tuning made on more cases, one must win by its whole interval. */
static double cost_beside(const measurement *m, const measurement *other) {
    return m->outcome == REACHED && m->cases.count < other->cases.count ? m->cost_high : m->at_accuracy.cost;
}

static bool displaces(const measurement *challenger, const measurement *holder) {
    return challenger->outcome == REACHED && cost_beside(challenger, holder) < holder->at_accuracy.cost;
}

/* On the same model the incumbent has its steps, and perhaps its measurement, from the earlier tuning. */
static measurement measure_incumbent(const tuner *t, const candidate *incumbent, const measurement *earlier) {
    if (earlier->outcome != REACHED) {
        const caution how = candidate_side(incumbent) == OUR_SIDE ? WITH_MARGIN : WITHOUT_MARGIN;
        const fixed_steps fixed = playoff_fix_steps(t, &incumbent->entry, incumbent->steps, how);
        return measurement_take(t, &incumbent->entry, fixed, t->test);
    }
    if (earlier->cases.count >= ENOUGH_EARLIER_CASES * t->test.count)
        return *earlier;
    const fixed_steps fixed = steps_as_given(earlier->at_accuracy.steps, earlier->has_margin);
    const measurement again = measurement_take(t, &incumbent->entry, fixed, t->test);
    return again.outcome == OUT_OF_BUDGET ? *earlier : again;
}

/* A winner needs its margin and its convergence. False if that has changed the measurement. Should the runs
 * not last for the margin, the row stays as it was. */
static bool passes_as_winner(comparison_row *r, const tuner *t) {
    measurement *m = &r->measured;
    const entry *e = &r->candidate->entry;
    if (m->outcome != REACHED || m->convergence[AT_STEPS].steps)
        return true;
    if (m->has_margin)
        return measurement_check_convergence(m, t, e);
    fixed_steps fixed = playoff_fix_steps(t, e, (double)m->at_accuracy.steps, WITH_MARGIN);
    if (fixed.steps && fixed.steps < m->at_accuracy.steps)
        fixed = steps_as_given(m->at_accuracy.steps, true);
    const measurement cautious = measurement_take(t, e, fixed, t->test);
    if (cautious.outcome == OUT_OF_BUDGET)
        return true;
    *m = cautious;
    return false;
}

static void measure_side(comparison *c, const tuner *t, side s, const champion *chosen) {
    comparison_row *row = &c->rows[s];
    row->candidate = chosen->candidate;
    if (row->candidate)
        row->measured = measurement_take(t, &row->candidate->entry, chosen->fixed, t->test);
    if (!t->incumbents[s])
        return;
    const measurement held = measure_incumbent(t, t->incumbents[s], &c->earlier[s]);
    if (held.outcome != REACHED)
        return;
    /* Whatever takes the place of an earlier winner must pass as a winner. */
    while (displaces(&row->measured, &held))
        if (!held.has_margin || passes_as_winner(row, t))
            return;
    row->candidate = t->incumbents[s];
    row->measured = held;
}

static double champion_cost(const tuner *t, const champion *chosen) {
    return chosen->fixed.steps ? evaluator_cost(t->evaluator, &chosen->candidate->entry, chosen->fixed.steps)
                               : INFINITY;
}

/* A measured cost goes before an estimate. A tie goes to the higher order, and then to a published scheme. */
static bool beats(const comparison_row *a, const comparison_row *b) {
    if ((a->measured.outcome == REACHED) != (b->measured.outcome == REACHED))
        return a->measured.outcome == REACHED;
    const double own = cost_beside(&a->measured, &b->measured);
    const double other = cost_beside(&b->measured, &a->measured);
    if (own != other)
        return own < other;
    if (a->candidate->entry.order != b->candidate->entry.order)
        return a->candidate->entry.order > b->candidate->entry.order;
    return candidate_side(a->candidate) == PUBLISHED_SIDE && candidate_side(b->candidate) == OUR_SIDE;
}

/* A classic that has had only its few cases competes for nothing. */
static bool competes(const tuner *t, const comparison_row *r) {
    const bool is_rough = r->role == ROLE_CLASSIC && (r->measured.outcome != REACHED || !r->is_in_full);
    return isfinite(cost_of(r)) && !is_rough && tuner_allows(t, &r->candidate->entry);
}

/* Gives the published side its best row, and finds the winner. */
static void rank_rows(comparison *c, const tuner *t) {
    comparison_row *published = &c->rows[PUBLISHED_SIDE];
    for (const comparison_row *r = c->rows + SIDES; r < c->rows + c->count; r++) {
        const bool is_rival = competes(t, r) && candidate_side(r->candidate) == PUBLISHED_SIDE;
        if (is_rival && r->measured.outcome == REACHED && cost_of(r) < cost_of(published)) {
            published->candidate = r->candidate;
            published->measured = r->measured;
        }
    }
    c->winner = -1;
    for (int k = 0; k < c->count; k++)
        if (competes(t, &c->rows[k]) && (c->winner < 0 || beats(&c->rows[k], &c->rows[c->winner])))
            c->winner = k;
}

static void crown_winner(comparison *c, const tuner *t) {
    rank_rows(c, t);
    for (int k = 0; k < MOST_RELAPSES && c->winner >= 0; k++) {
        if (passes_as_winner(&c->rows[c->winner], t))
            return;
        rank_rows(c, t);
    }
}

static void measure_in_full(comparison_row *r, const tuner *t, double guess) {
    const entry *e = &r->candidate->entry;
    r->measured = measurement_take(t, e, playoff_fix_steps(t, e, guess, WITHOUT_MARGIN), t->test);
    r->is_in_full = true;
}

static measurement measure_classic(const tuner *t, const entry *e, double winning_cost) {
    const case_range pilot_cases = classic_cases(t->validation);
    const yardstick y = {.cases = pilot_cases};
    if (t->evaluator->measure == MEASURE_ACCEPTANCE) {
        const double guess = evaluator_steps_for(t->evaluator, e, winning_cost);
        const crossing best = find_crossing(t, &y, e, guess, 1, CLASSIC_TRIES);
        return best.was_cut_short
                   ? measurement_none()
                   : measurement_take(t, e, steps_as_given(best.steps, false), classic_cases(t->test));
    }
    measurement m;
    double multiple = FIRST_CLASSIC_COST;
    do {
        const long steps = (long)ceil(evaluator_steps_for(t->evaluator, e, multiple * winning_cost));
        m = measurement_extrapolate(t, e, steps, run_cache_error(t->cache, e, steps, pilot_cases),
                                    pilot_cases);
        multiple *= 2;
    } while (m.outcome == NOT_REACHED && multiple <= DEAREST_CLASSIC);
    if (has_only_pilots(t) || !(m.at_accuracy.cost <= DEAREST_CLASSIC * winning_cost))
        return m;

    const crossing found = find_crossing(t, &y, e, (double)m.at_accuracy.steps, 1, CLASSIC_TRIES);
    const fixed_steps fixed = steps_as_given(found.steps ? found.steps : m.at_accuracy.steps, false);
    const measurement tested = measurement_take(t, e, fixed, classic_cases(t->test));
    return tested.outcome == REACHED ? tested : m;
}

/* A classic that seems cheaper than the best published scheme is measured as that one was. */
static void measure_rival(comparison_row *r, const comparison *c, const tuner *t, double winning_cost) {
    const entry *e = &r->candidate->entry;
    if (r->role == ROLE_AGAINST) {
        measure_in_full(r, t, evaluator_steps_for(t->evaluator, e, winning_cost));
        return;
    }
    const comparison_row *published = &c->rows[PUBLISHED_SIDE];
    if (published->candidate && entry_is_same_run(&published->candidate->entry, e)) {
        r->measured = published->measured;
        return;
    }
    r->measured = measure_classic(t, e, winning_cost);
    if (cost_of(r) < cost_of(published))
        measure_in_full(r, t, (double)r->measured.at_accuracy.steps);
}

/* A cost that the budget left unchecked, or checked on too few cases, must not seem to beat the winner's or
 * that of the best published scheme. */
static void drop_unproved_claims(comparison *c, const tuner *t) {
    for (comparison_row *r = c->rows; r < c->rows + c->count; r++) {
        if (!isfinite(cost_of(r)) || r == &c->rows[c->winner] || !tuner_allows(t, &r->candidate->entry))
            continue;
        const bool beats_best_published =
            candidate_side(r->candidate) == PUBLISHED_SIDE && cost_of(r) < cost_of(&c->rows[PUBLISHED_SIDE]);
        if (beats_best_published || cost_of(r) < cost_of(&c->rows[c->winner])) {
            const case_range cases = r->measured.cases;
            r->measured = measurement_none();
            r->measured.cases = cases;
        }
    }
}

static void add_curves(comparison *c, const tuner *t) {
    const double winning_cost = cost_of(&c->rows[c->winner]);
    for (comparison_row *r = c->rows; r < c->rows + c->count; r++) {
        if (!isfinite(cost_of(r)) || !r->measured.cases.count || r->measured.curve_points)
            continue;
        const entry *e = &r->candidate->entry;
        const double affordable = evaluator_steps_for(t->evaluator, e, DEAREST_CLASSIC / 2 * winning_cost);
        measurement_add_curve(&r->measured, t, e, fmin((double)r->measured.at_accuracy.steps, affordable));
    }
}

static void add_growth(comparison *c, const tuner *t) {
    comparison_row *winner = &c->rows[c->winner];
    if (t->evaluator->measure == MEASURE_INVARIANT && winner->measured.outcome == REACHED &&
        !winner->measured.growth_points)
        measurement_add_growth(&winner->measured, t, &winner->candidate->entry);
}

/* The playoffs leave what the table needs. The cheaper champion goes first, should they not last. */
static void measure_champions(comparison *c, const tuner *t) {
    budget *b = t->budget;
    const budget_limit whole = budget_keep_back(b, table_workload(t));
    const champion chosen[SIDES] = {playoff_champion(t, OUR_SIDE), playoff_champion(t, PUBLISHED_SIDE)};
    b->present = whole;
    b->present.seconds = INFINITY;
    b->heeds_stop = false;

    const bool ours_leads = champion_cost(t, &chosen[OUR_SIDE]) < champion_cost(t, &chosen[PUBLISHED_SIDE]);
    const side order[SIDES] = {ours_leads ? OUR_SIDE : PUBLISHED_SIDE,
                               ours_leads ? PUBLISHED_SIDE : OUR_SIDE};
    measure_side(c, t, order[0], &chosen[order[0]]);
    const budget_limit outer = budget_keep_back(b, convergence_workload(t));
    measure_side(c, t, order[1], &chosen[order[1]]);
    b->present = outer;
    crown_winner(c, t);
}

void comparison_run(comparison *c, tuner *t) {
    budget *b = t->budget;
    const double longest_run = b->longest_run;
    b->present = b->whole;
    b->longest_run = INFINITY;
    measure_champions(c, t);
    if (c->winner < 0)
        return;
    add_growth(c, t);

    b->longest_run = longest_run;
    b->present.seconds = (1 + OVERTIME_SHARE) * b->whole.seconds;
    const double winning_cost = cost_of(&c->rows[c->winner]);
    for (comparison_row *r = c->rows + SIDES; r < c->rows + c->count; r++) {
        b->heeds_stop = r->role == ROLE_CLASSIC;
        measure_rival(r, c, t, winning_cost);
    }
    b->heeds_stop = false;
    crown_winner(c, t);
    if (c->winner < 0)
        return;
    add_growth(c, t);
    drop_unproved_claims(c, t);
    if (draws_curves(t))
        add_curves(c, t);
}
