#include "lib/circuit/unmeasured.h"

#include <stdatomic.h>
#include <stdlib.h>

#include "lib/base/clock.h"
#include "lib/catalogue/catalogue.h"
#include "lib/catalogue/published.h"
#include "lib/circuit/analysis.h"
#include "lib/models/team.h"
#include "lib/tuning/entrants.h"
#include "lib/tuning/result.h"

/* However short the time, so many schemes are judged. They include some of order 4. */
enum { ALWAYS_JUDGED = 24 };

typedef struct {
    candidate candidate; /* its cost is infinite until it has been judged */
    const json_t *item;  /* that it comes from, unless it is the user's */
    double error;
} contestant;

typedef struct {
    circuit_tuning *circuit;
    const tuning_task *task;
    tuner rules; /* only for what it allows */
    evaluator prices;
    sampler sampler;
    contestant *all;
    int count;
    atomic_int next;
    double deadline;
} contest;

bool unmeasured_check_options(const circuit_tuning *c, const json_t *options, fault *why) {
    static const char reason[] = "the sum is too large for a state vector, and patches cannot stand for it";
    if (pauli_sum_is_driven(&c->problem->hamiltonian.sum))
        return REFUSE(why, "%s. Its commutators alone do not tell the error, since it depends on time",
                      reason);
    if (get_int(options, "operators", 2) > 2 || has_field(options, "order") || has_field(options, "plot"))
        return REFUSE(
            why, "%s. So nothing is run or fitted, and --operators, --order and --plot do not apply", reason);
    if (get_int(options, "min_order", 1) >= MAX_WALK_DEGREE)
        return REFUSE(why, "%s. Samples of its commutators reach order %d", reason, MAX_WALK_DEGREE - 1);
    return true;
}

static bool can_be_sampled(const entry *e) {
    return e->worker.operators == 2 && e->order < MAX_WALK_DEGREE &&
           !structure_has_relations(&e->structure) && !scheme_is_complex(&e->worker) &&
           !e->worker.has_gradients && !e->closes_with_adjoint;
}

static void enter(contest *c, const entry *e, provenance origin, const char *name, const json_t *item) {
    c->all[c->count++] = (contestant){
        .candidate = {.entry = *e, .origin = origin, .name = name, .cost = INFINITY}, .item = item};
}

/* A scheme that was made for a kind of equation owes its worth to terms that the samples may not reach. A
 * processor only pays where the errors of the steps do not add up. */
static void enter_shipped(contest *c, const json_t *items, provenance origin) {
    for (size_t k = 0; k < json_array_size(items); k++) {
        const json_t *item = json_array_get(items, k);
        entry e;
        if (!has_field(item, "fitted_to") && entrants_read(&e, item) && structure_is_general(&e.structure) &&
            can_be_sampled(&e) && tuner_allows(&c->rules, &e))
            enter(c, &e, origin, get_text(item, "name", ""), item);
    }
}

static bool enter_all(contest *c, fault *why) {
    const tuning_task *task = c->task;
    const size_t shipped = json_array_size(catalogue_items()) + json_array_size(published_items());
    c->all = must_have(calloc(shipped + (size_t)task->rival_count, sizeof *c->all));
    for (const record *r = task->rivals; r < task->rivals + task->rival_count; r++) {
        if (!can_be_sampled(&r->entry))
            return REFUSE(
                why, "--against %s: samples of the commutators judge real, general schemes up to order %d",
                get_text(r->facts, "name", ""), MAX_WALK_DEGREE - 1);
        enter(c, &r->entry, FROM_USER, get_text(r->facts, "name", ""), NULL);
    }
    enter_shipped(c, catalogue_items(), FROM_CATALOGUE);
    enter_shipped(c, published_items(), FROM_LITERATURE);
    return true;
}

/* The user's go first, and then the short ones, which a budget that ends early should not miss. */
static int compare_urgency(const void *first, const void *second) {
    const candidate *a = &((const contestant *)first)->candidate;
    const candidate *b = &((const contestant *)second)->candidate;
    if ((a->origin == FROM_USER) != (b->origin == FROM_USER))
        return a->origin == FROM_USER ? -1 : 1;
    const int order = a->entry.worker.flows - b->entry.worker.flows;
    return order ? order : strcmp(a->name, b->name);
}

static void judge(contest *c, contestant *own) {
    const assay_question *q = &c->circuit->question;
    candidate *k = &own->candidate;
    const step_defect defect = sampler_defect(&c->sampler, &k->entry, NULL);
    k->steps = defect_estimate_steps(&defect, q->t_end, q->accuracy);
    own->error = defect_estimate(&defect, q->t_end, k->steps);
    if (k->steps * k->entry.worker.flows <= MAX_LONG_RUN_FLOWS)
        k->cost = evaluator_cost(&c->prices, &k->entry, (long)k->steps);
    k->was_judged = true;
}

static bool was_interrupted(const contest *c) {
    const tuning_hooks *hooks = &c->task->hooks;
    return hooks->must_stop && hooks->must_stop(hooks->data);
}

static void judge_in_turn(void *data, int thread) {
    contest *c = data;
    for (int k = c->next++; k < c->count; k = c->next++) {
        if (k >= c->task->rival_count + ALWAYS_JUDGED &&
            (monotonic_seconds() > c->deadline || was_interrupted(c)))
            return;
        judge(c, &c->all[k]);
    }
}

/* Of those from that origin. NULL if none has a cost. */
static const contestant *cheapest(const contest *c, provenance origin) {
    const contestant *best = NULL;
    for (const contestant *own = c->all; own < c->all + c->count; own++)
        if (own->candidate.origin == origin && own->candidate.cost < (best ? best->candidate.cost : INFINITY))
            best = own;
    return best;
}

static void add_figures(json_t *object, contest *c, const contestant *own) {
    const tuning_audit audit = circuit_tuning_audit(c->circuit);
    const candidate *k = &own->candidate;
    set_integer(object, "steps", (int64_t)k->steps);
    set_real(object, "cost", audit.cost ? audit.cost(audit.data, &k->entry, (long)k->steps) : k->cost);
    set_real(object, "cost_low", NAN);
    set_real(object, "cost_high", NAN);
    set_real(object, "error", own->error);
    json_object_set_new(object, "convergence", json_array());
}

static json_t *row_of(contest *c, const contestant *own) {
    static const char *const roles[] = {
        [FROM_CATALOGUE] = "ours", [FROM_LITERATURE] = "published", [FROM_USER] = "against"};
    const candidate *k = &own->candidate;
    json_t *row = json_object();
    set_text(row, "role", roles[k->origin]);
    set_integer(row, "order", k->entry.order);
    set_text(row, "outcome", "extrapolated");
    set_flag(row, "estimated", true);
    set_flag(row, "was_run", false);
    set_flag(row, "allowed", tuner_allows(&c->rules, &k->entry));
    set_integer(row, "cases", 0);
    set_integer(row, "first_case", 0);
    json_object_set_new(row, "rows", json_array());
    set_text(row, "name", k->name);
    copy_fields(row, own->item, (const char *const[]){"title", "source", NULL});
    add_figures(row, c, own);
    return row;
}

/* Returns the winner, or NULL. */
static const contestant *add_comparison(json_t *result, contest *c) {
    const contestant *champions[] = {cheapest(c, FROM_CATALOGUE), cheapest(c, FROM_LITERATURE)};
    const contestant *winner = NULL;
    json_t *rows = json_array();
    double least = INFINITY;
    for (int k = 0; k < SIDES + c->task->rival_count; k++) {
        const contestant *own = k < SIDES ? champions[k] : &c->all[k - SIDES];
        if (!own || !isfinite(own->candidate.cost))
            continue;
        json_t *row = row_of(c, own);
        if (get_flag(row, "allowed") && get_real(row, "cost", NAN) < least) {
            least = get_real(row, "cost", NAN);
            winner = own;
            set_integer(result, "winner_row", (int64_t)json_array_size(rows));
        }
        json_array_append_new(rows, row);
    }
    json_object_set_new(result, "compared", rows);
    return winner;
}

static json_t *scheme_json(const contestant *winner, fault *why) {
    record r;
    record_of_entry(&r, &winner->candidate.entry);
    json_t *best =
        result_proved_json(winner->item ? json_deep_copy(winner->item) : record_json(&r, AS_GIVEN), why);
    record_clear(&r);
    if (best)
        copy_fields(best, winner->item, (const char *const[]){"name", "title", "source", "published", NULL});
    return best;
}

static void add_question(json_t *result, const contest *c) {
    const assay_question *q = &c->circuit->question;
    set_text(result, "name", c->task->name);
    set_real(result, "accuracy", q->accuracy);
    set_text(result, "measure", measure_names[MEASURE_STATE]);
    set_real(result, "horizon", get_real(c->task->options, "horizon", 1));
    set_flag(result, "absolute", get_flag(c->task->options, "absolute"));
    json_object_set_new(result, "prices",
                        json_pack("{sfsf}", "A", c->prices.price.of[0], "B", c->prices.price.of[1]));
    set_integer(result, "operators", 2);
    set_real(result, "t_end", q->t_end);
    json_object_update(result, (json_t *)c->task->facts);
}

static void add_spending(json_t *result, const contest *c, double began) {
    static const char *const of_runs[] = {"failure", "kick", "clock", "metric", "longer_run"};
    int published = 0, judged = 0;
    for (const contestant *own = c->all; own < c->all + c->count; own++) {
        published += own->candidate.origin == FROM_LITERATURE;
        judged += own->candidate.origin == FROM_LITERATURE && own->candidate.was_judged;
    }
    set_integer(result, "published_run", judged);
    set_integer(result, "published_allowed", published);
    set_integer(result, "model_runs", 0);
    set_real(result, "seconds", monotonic_seconds() - began);
    set_flag(result, "interrupted", was_interrupted(c));
    for (int k = 0; k < COUNT_OF(of_runs); k++)
        json_object_set_new(result, of_runs[k], json_null());
}

static json_t *conclude(contest *c, double began, fault *why) {
    json_t *result = json_object();
    const contestant *winner = add_comparison(result, c);
    json_t *best = winner ? scheme_json(winner, why) : NULL;
    if (!winner)
        fault_set(why, FAULT_NEGATIVE, "no scheme within the bounds reaches the accuracy in %g flows",
                  MAX_LONG_RUN_FLOWS);
    if (!best) {
        json_decref(result);
        return NULL;
    }
    json_object_set_new(result, "best", best);
    add_figures(result, c, winner);
    set_real(result, "step_size", c->circuit->question.t_end / winner->candidate.steps);
    set_text(result, "origin", result_origin_name(winner->candidate.origin));
    set_integer(result, "order_on_model", winner->candidate.entry.order);
    add_question(result, c);
    add_spending(result, c, began);
    return result;
}

json_t *unmeasured_tune(circuit_tuning *circuit, const tuning_task *task, fault *why) {
    const double began = monotonic_seconds();
    contest c = {.circuit = circuit,
                 .task = task,
                 .prices = {.operators = 2},
                 .sampler = {.sum = &circuit->problem->hamiltonian.sum},
                 .deadline = began + get_real(task->options, "time", INFINITY)};
    c.rules.evaluator = &c.prices;
    json_t *result = NULL;
    if (tuning_read_settings(&c.rules.settings, task->options, false, why) &&
        prices_init(&c.prices.price, get_text(task->options, "cost", NULL), why) && enter_all(&c, why)) {
        qsort(c.all, (size_t)c.count, sizeof *c.all, compare_urgency);
        sampler_draw_all(&c.sampler);
        team_run(circuit->problem->threads, judge_in_turn, &c);
        result = conclude(&c, began, why);
    }
    sampler_clear(&c.sampler);
    free(c.all);
    return result;
}
