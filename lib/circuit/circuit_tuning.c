#include "lib/circuit/circuit_tuning.h"

#include <limits.h>
#include <stdlib.h>

#include "lib/base/clock.h"
#include "lib/circuit/analysis.h"
#include "lib/circuit/regrouping.h"
#include "lib/tuning/entrants.h"

/* The patches to fit on are so many qubits smaller than those of the audit. They have several sizes, since a
 * scheme could otherwise live on the few levels of one. */
enum { FITTED_CASES = 96, LEAST_SHRINKING = 2, MOST_SHRINKING = 4 };

/* The audit and the bound take about this share of the time, and the tuner keeps at least the second. */
static const double AUDIT_SHARE = 0.08, LEAST_TUNER_SHARE = 0.5;

/* The bound is only shown beside the result, so its commutators get no more than a second takes. */
static const double BOUND_BYTES = 256 << 20;

static bool check_options(const circuit_tuning *c, fault *why) {
    const json_t *options = c->asked;
    const qubit_problem *p = c->problem;
    if (field_is(options, "grouping", "own") && !p->hamiltonian.has_own_groups)
        return REFUSE(why, "--grouping own needs a file with groups; a line --- parts two of them");
    if (c->unit != IN_FLOWS && get_flag(options, "complex"))
        return REFUSE(why, "--cost %s is for circuits, which take no complex times",
                      pricing_unit_name(c->unit));
    if (c->unit != IN_FLOWS && get_flag(options, "adaptive"))
        return REFUSE(why, "--cost %s is for circuits, whose steps are fixed", pricing_unit_name(c->unit));
    if (qubit_problem_needs_whole(p) && get_int(options, "patch", MAX_QUBITS) < p->hamiltonian.sum.qubits)
        return REFUSE(why,
                      "--state, --observable and --imaginary-time need the whole state, and so no --patch");
    if (p->observable.sum.count && (get_measure(options) != MEASURE_STATE || get_flag(options, "adaptive")))
        return REFUSE(why, "--observable is a measure of its own, and takes no --measure and no --adaptive");
    json_t *unpriced = json_copy(c->asked);
    testbed_settings settings;
    if (c->unit != IN_FLOWS)
        json_object_del(unpriced, "cost");
    if (p->observable.sum.count)
        set_flag(unpriced, "absolute", true);
    const bool are_sound = testbed_read_settings(&settings, unpriced, DEFAULT_TUNING_ACCURACY, why);
    json_decref(unpriced);
    return are_sound;
}

/* NULL if there is none. */
static const char *option_for_whole_state(const json_t *options) {
    if (get_measure(options) != MEASURE_STATE)
        return "--measure";
    if (get_flag(options, "adaptive"))
        return "--adaptive";
    return has_field(options, "references") ? "--references" : NULL;
}

static bool check_evidence(const circuit_tuning *c, fault *why) {
    const char *flag = option_for_whole_state(c->asked);
    return c->evidence == BY_STATE_VECTOR || !flag ||
           REFUSE(why, "%s needs a state vector of all %d qubits; up to %d, --patch %d asks for one", flag,
                  c->problem->hamiltonian.sum.qubits, MAX_STATE_QUBITS, MAX_STATE_QUBITS);
}

static bool choose_groups(circuit_tuning *c, fault *why) {
    hamiltonian *h = &c->problem->hamiltonian;
    const int clocks = pauli_sum_is_driven(&h->sum);
    const int operators =
        get_int(c->asked, "operators", pattern_operators(get_text(c->asked, "pattern", "")));
    regrouping_task task = {.question = c->question,
                            .unit = c->unit,
                            .grouping = choice_index(grouping_names, get_text(c->asked, "grouping", "")),
                            .least_groups = 2,
                            .most_groups = clocks ? MAX_OPERATORS - 1 : INT_MAX};
    if (operators > 2)
        task.least_groups = task.most_groups = operators - clocks;
    c->groupings = regroup(h, &task, why);
    return c->groupings != NULL;
}

static void open_cases(circuit_tuning *c, qubit_equation *cases) {
    const pauli_sum *sum = &c->problem->hamiltonian.sum;
    if (c->evidence != BY_PATCHES) {
        qubit_equation_init(cases, c->problem, sum, NULL, 0);
        return;
    }
    const int qubits = get_int(c->asked, "patch", DEFAULT_PATCH_QUBITS);
    const int least = max_int(qubits - MOST_SHRINKING, LEAST_PATCH_QUBITS);
    const int most = max_int(qubits - LEAST_SHRINKING, LEAST_PATCH_QUBITS);
    const pauli_patch *patches = patches_mixed(&c->supply, PATCHES_TO_FIT, FITTED_CASES, least, most);
    qubit_equation_init(cases, c->problem, sum, patches, FITTED_CASES);
    assay_init_for_audit(&c->validation, &c->question, &c->supply, PATCHES_TO_CHOOSE, qubits);
    assay_init_for_audit(&c->test, &c->question, &c->supply, PATCHES_TO_REPORT, qubits);
}

bool circuit_tuning_begin(circuit_tuning *c, qubit_problem *problem, qubit_equation *cases,
                          const json_t *options, fault *why) {
    const double began = monotonic_seconds();
    const hamiltonian *h = &problem->hamiltonian;
    c->problem = problem;
    c->asked = json_copy((json_t *)options);
    c->unit = pricing_unit(options);
    c->question = (assay_question){.problem = problem,
                                   .t_end = get_real(options, "t_end", 1) * get_real(options, "horizon", 1),
                                   .accuracy = get_real(options, "accuracy", DEFAULT_TUNING_ACCURACY)};
    const bool regroups = c->unit != IN_FLOWS || has_field(options, "grouping");
    if (!check_options(c, why) || (regroups && !choose_groups(c, why)))
        return false;
    patch_supply_init(&c->supply, &h->sum);
    c->evidence = evidence_for_tuning(&c->supply, problem, options);
    if (!check_evidence(c, why))
        return false;
    circuit_terms_init(&c->terms, &h->sum, &h->drives);
    open_cases(c, cases);
    c->case_qubits = cases->qubits;
    c->seconds = monotonic_seconds() - began;
    return true;
}

bool circuit_tuning_adapt_options(circuit_tuning *c, json_t *options, fault *why) {
    if (c->evidence == BY_PATCHES || c->problem->observable.sum.count)
        set_flag(options, "absolute", true);
    if (c->unit == IN_FLOWS)
        return true;
    char *text = pricing_text(&c->terms, c->unit, get_int(options, "operators", 2));
    set_text(options, "cost", text);
    const bool has_price = strpbrk(text, "123456789") != NULL;
    free(text);
    return has_price ||
           REFUSE(why, "no string has two letters, so a circuit needs no CX; try --cost rotations");
}

void circuit_tuning_reserve_time(const circuit_tuning *c, json_t *options) {
    const double seconds = get_real(options, "time", INFINITY);
    const double share = c->evidence == BY_PATCHES ? 1 - AUDIT_SHARE : 1;
    if (isfinite(seconds))
        set_real(options, "time", fmax(share * seconds - c->seconds, LEAST_TUNER_SHARE * seconds));
}

static double exact_cost(void *data, const entry *method, long steps) {
    const circuit_tuning *c = data;
    return pricing_of_size(circuit_size_of_run(&c->terms, method, steps), c->unit);
}

tuning_audit circuit_tuning_audit(circuit_tuning *c) {
    return (tuning_audit){.cost = c->unit == IN_FLOWS ? NULL : exact_cost,
                          .data = c,
                          .validation = assay_gauge(&c->validation),
                          .test = assay_gauge(&c->test)};
}

/* The winner has been refined since it was counted. A table of few digits then loses a last sweep of
 * rounding. */
static void add_circuit(const circuit_tuning *c, json_t *result, const entry *winner) {
    const circuit_size size = circuit_size_of_run(&c->terms, winner, (long)get_long(result, "steps"));
    circuit_add_size(result, size);
    if (c->unit == IN_FLOWS)
        return;
    json_t *row = json_array_get(json_object_get(result, "compared"), (size_t)get_long(result, "winner_row"));
    json_t *const figures[] = {result, row};
    const double cost = pricing_of_size(size, c->unit);
    for (int k = 0; k < COUNT_OF(figures); k++) {
        set_real(figures[k], "cost", cost);
        if (get_real(figures[k], "cost_low", 0) > cost)
            set_real(figures[k], "cost_low", cost);
    }
}

/* If states differ by at most e, the expectations of O differ by at most 2e‖O‖. */
static void add_bound(const circuit_tuning *c, json_t *result, const entry *winner) {
    const qubit_problem *p = c->problem;
    const bool has_bound =
        !p->is_imaginary && !pauli_sum_is_driven(&p->hamiltonian.sum) && field_is(result, "measure", "state");
    const double factor = p->observable.sum.count ? 2 * pauli_sum_one_norm(&p->observable.sum) : 1;
    step_defect defect = {0};
    fault ignored;
    int degree;
    if (has_bound && !analysis_expand(&defect, &p->hamiltonian.sum, winner, BOUND_BYTES, true, &ignored))
        defect = (step_defect){0};
    analysis_add_bound(result, &defect, c->question.t_end, c->question.accuracy / factor);
    set_real(result, "error_bound",
             factor * defect_bound(&degree, &defect, c->question.t_end, get_real(result, "steps", 1)));
}

static void add_question(const circuit_tuning *c, json_t *result) {
    const qubit_problem *p = c->problem;
    set_text(result, "cost_unit", c->unit == IN_FLOWS ? "flows" : pricing_unit_name(c->unit));
    set_text(result, "grouping", get_text(json_array_get(c->groupings, 0), "grouping", NULL));
    json_object_set(result, "groupings", c->groupings ? c->groupings : json_null());
    set_text(result, "evidence", evidence_names[c->evidence]);
    set_flag(result, "estimated", c->evidence != BY_STATE_VECTOR);
    set_flag(result, "imaginary_time", p->is_imaginary);
    set_text(result, "observable", get_text(c->asked, "observable", NULL));
    json_t *states = json_array(), *state;
    size_t k;
    json_array_foreach (json_object_get(c->asked, "state"), k, state)
        json_array_append_new(states, lenient_string(json_string_value(state)));
    json_object_set_new(result, "states", states);
}

static void add_patches(circuit_tuning *c, json_t *result, const entry *winner) {
    const error_estimate estimate = assay_error(&c->test, winner, (long)get_long(result, "steps"));
    set_flag(result, "absolute", get_flag(c->asked, "absolute"));
    if (isnan(estimate.error))
        return;
    set_real(result, "error_low", estimate.low);
    set_real(result, "error_high", estimate.high);
    json_object_set_new(result, "patch_qubits", assay_sizes_json(&c->test));
}

void circuit_tuning_complete(circuit_tuning *c, json_t *result) {
    const double began = monotonic_seconds();
    entry winner;
    add_question(c, result);
    if (!entrants_read(&winner, json_object_get(result, "best")))
        return;
    if (c->evidence == BY_PATCHES)
        add_patches(c, result, &winner);
    if (!c->problem->is_imaginary && !scheme_is_complex(&winner.worker))
        add_circuit(c, result, &winner);
    add_bound(c, result, &winner);
    set_real(result, "seconds", get_real(result, "seconds", 0) + c->seconds + monotonic_seconds() - began);
}

void circuit_tuning_clear(circuit_tuning *c) {
    json_decref(c->asked);
    json_decref(c->groupings);
    assay_clear(&c->validation);
    assay_clear(&c->test);
    patch_supply_clear(&c->supply);
    circuit_terms_clear(&c->terms);
}
