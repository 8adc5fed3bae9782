#include "lib/circuit/regrouping.h"

#include <stdlib.h>

#include "core/pauli/groups.h"
#include "lib/catalogue/catalogue.h"
#include "lib/circuit/analysis.h"
#include "lib/circuit/orders.h"

const char *const grouping_names[] = {
    [BY_BOND] = "bond", [BY_LETTER] = "letter", [BY_COLOURING] = "colour", [GROUPING_RULES] = "own", NULL};

enum { OWN_GROUPING = GROUPING_RULES, GROUPINGS };

/* Of orders 2, 4 and 6, each with a small error on any equation. The cheapest of them is the probe. */
static const char *const PROBES[] = {"o2-s3-sym", "o4-s7-sym", "o6-s14-sym"};

/* Runs on so few qubits take a millisecond, and so many cases rank two orders to a few percent. */
enum { SMALL_QUBITS = 8, WHOLE_QUBITS = 10, SMALL_CASES = 4 };

/* An error within this factor of the accuracy gives the steps by the order alone. */
static const double NEAR = 3;
enum { MOST_RUNS = 12, LARGEST_LEAP = 4 };

/* A later grouping or order must be cheaper by this factor, so that noise does not decide among equals. */
static const double CLEARLY_CHEAPER = 0.99;

typedef struct {
    pauli_sum sum;
    double *prices;
    int *order; /* the best */
    double cost;
    int name;
} grouped;

typedef struct {
    const regrouping_task *task;
    qubit_problem in_real_time; /* on random states, as patches need it */
    bool takes_samples;
    entry probe; /* without flows until it has been chosen */
    double best_cost;
    /* Of the grouping at hand. */
    patch_supply supply;
    assay assay;
    sampler sampler;
    arena memory;
} chooser;

/* Not rounded. */
static double steps_by_assay(assay *a, const entry *method, double guess) {
    double needed = guess;
    for (int k = 0; k < MOST_RUNS; k++) {
        const double steps = ceil(needed);
        const double excess = assay_error(a, method, (long)steps).error / a->question.accuracy;
        if (isnan(excess))
            return INFINITY;
        needed = steps * fmin(fmax(pow(excess, 1.0 / method->order), 1.0 / LARGEST_LEAP), LARGEST_LEAP);
        if ((excess < NEAR && excess > 1 / NEAR) || ceil(needed) == steps)
            break;
    }
    return needed;
}

static double steps_by_samples(chooser *c, const entry *method, const int *order) {
    const assay_question *q = &c->task->question;
    const step_defect defect = sampler_defect(&c->sampler, method, order);
    const double whole_steps = defect_estimate_steps(&defect, q->t_end, q->accuracy);
    return whole_steps *
           pow(defect_estimate(&defect, q->t_end, whole_steps) / q->accuracy, 1.0 / method->order);
}

static double cost_of(chooser *c, const grouped *g, const int *order, const entry *method) {
    const prices price = pricing_of_sweeps(g->prices, g->sum.groups, order);
    const double step_cost = fmax(pricing_of_step(&price, method), 1);
    if (c->takes_samples)
        return step_cost * steps_by_samples(c, method, order);
    const double guess = isfinite(c->best_cost) ? fmax(c->best_cost / step_cost, 1) : 1;
    c->assay.order = order;
    return step_cost * steps_by_assay(&c->assay, method, guess);
}

/* Samples of high degrees are dear, and rank the groupings as those of the lowest do. */
static void choose_probe(chooser *c, const grouped *g, const int *order) {
    double least = INFINITY;
    for (int k = 0; k < (c->takes_samples ? 1 : COUNT_OF(PROBES)); k++) {
        record r;
        must(catalogue_find(&r, PROBES[k]));
        const double cost = cost_of(c, g, order, &r.entry);
        if (!k || cost < least) {
            least = cost;
            c->probe = r.entry;
        }
        record_clear(&r);
    }
}

static void open_judge(chooser *c, const pauli_sum *sum) {
    static const int patch_qubits = SMALL_QUBITS;
    if (sum->qubits <= WHOLE_QUBITS) {
        assay_init_on_whole(&c->assay, &c->task->question, sum, SMALL_CASES);
    } else if (c->takes_samples) {
        c->sampler = (sampler){.sum = sum};
    } else {
        assay_question q = c->task->question;
        q.problem = &c->in_real_time;
        patch_supply_init(&c->supply, sum);
        assay_init_on_patches(&c->assay, &q, &c->supply, PATCHES_TO_GROUP, SMALL_CASES, &patch_qubits, 1);
    }
}

static void choose_order(chooser *c, grouped *g) {
    const group_orders orders = orders_worth_trying(&g->sum, g->prices, &c->memory);
    open_judge(c, &g->sum);
    if (!c->probe.worker.flows)
        choose_probe(c, g, orders.all);
    for (int k = 0; k < orders.count; k++) {
        int *order = orders.all + (size_t)k * g->sum.groups;
        const double cost = cost_of(c, g, order, &c->probe);
        if (k && !(cost < CLEARLY_CHEAPER * g->cost))
            continue;
        g->cost = cost;
        g->order = order;
        c->best_cost = fmin(c->best_cost, cost);
    }
    assay_clear(&c->assay);
    sampler_clear(&c->sampler);
    patch_supply_clear(&c->supply);
}

/* Of sorted sums, whatever their groups are called. */
static bool have_same_groups(const pauli_sum *a, const pauli_sum *b, arena *memory) {
    if (a->groups != b->groups || a->count != b->count)
        return false;
    int *partner = must_have(ARENA_NEW(memory, int, a->groups)); /* counted from 1 */
    for (int k = 0; k < a->count; k++) {
        int *own = &partner[a->terms[k].group];
        if (*own && *own != b->terms[k].group + 1)
            return false;
        *own = b->terms[k].group + 1;
    }
    return true;
}

/* Returns how many are allowed and differ. The user's own comes first, and so wins a tie. */
static int list_groupings(grouped *all, chooser *c, const hamiltonian *h) {
    const regrouping_task *task = c->task;
    int count = 0;
    for (int k = 0; k < GROUPINGS; k++) {
        grouped *g = &all[count];
        *g = (grouped){.name = (OWN_GROUPING + k) % GROUPINGS};
        if ((task->grouping >= 0 && g->name != task->grouping) ||
            (g->name == OWN_GROUPING && !h->has_own_groups))
            continue;
        must(pauli_sum_copy(&g->sum, &h->sum, &c->memory));
        if (g->name == OWN_GROUPING)
            pauli_sum_sort(&g->sum);
        else
            must(pauli_group_by(&g->sum, g->name));
        bool is_wanted =
            g->sum.count && g->sum.groups >= task->least_groups && g->sum.groups <= task->most_groups;
        for (int earlier = 0; is_wanted && earlier < count; earlier++)
            is_wanted = !have_same_groups(&g->sum, &all[earlier].sum, &c->memory);
        count += is_wanted;
    }
    return count;
}

static void judge_grouping(chooser *c, grouped *g, const hamiltonian *h) {
    circuit_terms terms;
    circuit_terms_init(&terms, &g->sum, &h->drives);
    g->prices = pricing_of_groups(&terms, c->task->unit);
    circuit_terms_clear(&terms);
    choose_order(c, g);
    free(g->prices);
}

static bool needs_samples(const pauli_sum *sum) {
    if (sum->qubits <= WHOLE_QUBITS)
        return false;
    patch_supply supply;
    patch_supply_init(&supply, sum);
    const bool can_stand = patches_can_stand(&supply, SMALL_QUBITS);
    patch_supply_clear(&supply);
    return !can_stand;
}

static json_t *ranking_json(const grouped *all, int count, int best) {
    json_t *ranking = json_array();
    for (int k = 0; k < count; k++) {
        json_t *row =
            json_pack("{sssi}", "grouping", grouping_names[all[k].name], "parts", all[k].sum.groups);
        set_real(row, "ratio", k == best ? 1 : all[k].cost / all[best].cost);
        json_array_insert_new(ranking, k == best ? 0 : json_array_size(ranking), row);
    }
    return ranking;
}

static void explain_lack_of_groupings(const regrouping_task *task, fault *why) {
    if (task->least_groups == task->most_groups)
        fault_set(why, FAULT_REQUEST,
                  "no grouping that was tried has the %d groups that --operators asks for",
                  task->least_groups);
    else
        fault_set(why, FAULT_REQUEST,
                  "a sum that depends on time may have %d groups, since its clock is one more operator; each "
                  "grouping "
                  "that was tried has more",
                  task->most_groups);
}

json_t *regroup(hamiltonian *h, const regrouping_task *task, fault *why) {
    chooser *c = must_have(malloc(sizeof *c));
    *c = (chooser){.task = task,
                   .in_real_time = {.hamiltonian = *h, .threads = task->question.problem->threads},
                   .takes_samples = needs_samples(&h->sum),
                   .best_cost = INFINITY};
    grouped all[GROUPINGS];
    const int count = list_groupings(all, c, h);
    int best = 0;
    for (int k = 0; k < count; k++) {
        judge_grouping(c, &all[k], h);
        best = all[k].cost < CLEARLY_CHEAPER * all[best].cost ? k : best;
    }
    json_t *ranking = count ? ranking_json(all, count, best) : NULL;
    if (count)
        must(pauli_sum_reorder_groups(&all[best].sum, all[best].order) &&
             pauli_sum_copy(&h->sum, &all[best].sum, &h->memory));
    else
        explain_lack_of_groupings(task, why);
    arena_clear(&c->memory);
    free(c);
    return ranking;
}
