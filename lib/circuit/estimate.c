#include "lib/circuit/estimate.h"

#include "lib/base/clock.h"
#include "lib/circuit/analysis.h"
#include "lib/circuit/evidence.h"
#include "lib/export/rotations.h"
#include "lib/record/tuned.h"

enum { DEFAULT_MEMORY_MIB = 1024 };

/* A random state of a few qubits differs much from the mean. So the states have so many amplitudes together.
 */
enum { LEAST_AMPLITUDES = 1 << 12, MOST_STATES = 64 };

/* Smaller errors are lost in the rounding of a state, and follow from the order. */
static const double FINEST_MEASURED = 1e-9;

/* An exact state may take about a second, unless the user names the size of the patches. */
static const double MOST_WORK = 3e9;

/* The gates of a longer run could be too many for an integer. */
static const double MOST_COUNTED_STEPS = 1e8;

typedef struct {
    qubit_problem *problem;
    const pauli_sum *sum;
    const json_t *options;
    entry method;
    step_defect defect;
    double t_end, accuracy;
    json_t *result;
} estimation;

/* The groups are not known to obey any relation, but those that a tuning has found for them. */
static entry general_method(const record *r, bool has_tuned_groups) {
    entry method;
    entry_of_member(&method, &r->entry, 0);
    method.processor = r->entry.processor;
    method.structure = r->entry.structure;
    if (structure_has_relations(&method.structure) && !(has_tuned_groups && method.worker.operators > 2)) {
        method.order = get_int(r->facts, "order", 1);
        structure_forget_relations(&method.structure);
    }
    return method;
}

static bool check_request(const estimation *e, const record *r, fault *why) {
    const int operators = r->entry.worker.operators;
    if (has_field(e->options, "t_end") != has_field(e->options, "accuracy"))
        return REFUSE(why, "the steps need both --t-end and --accuracy");
    if (pauli_sum_is_driven(e->sum))
        return REFUSE(why,
                      "the weights depend on time, and so does the leading error; tune measures such a sum");
    if (operators != 2 && operators != e->sum->groups)
        return REFUSE(why,
                      "the scheme has %d operators, and the Pauli sum %d groups; a line --- parts two groups",
                      operators, e->sum->groups);
    if (r->entry.worker.has_gradients || r->entry.processor.has_gradients)
        return REFUSE(why, "the scheme has gradients, and a Pauli sum has no flow for them");
    if (record_lacks_processor(r))
        return FAIL(why, FAULT_NEGATIVE, "no processor was found for this kernel");
    if (r->entry.closes_with_adjoint)
        return REFUSE(why,
                      "the scheme makes proposals for a sampler: its processor is not undone after a run");
    return true;
}

static bool has_leading_term(const estimation *e) {
    return e->defect.degree > e->method.order;
}

static void add_norms(const estimation *e) {
    const pauli_norms *leading = has_leading_term(e) ? &e->defect.terms[e->method.order + 1] : NULL;
    set_integer(e->result, "qubits", e->sum->qubits);
    set_integer(e->result, "terms", e->sum->count);
    set_integer(e->result, "parts", e->sum->groups);
    set_integer(e->result, "order", e->method.order);
    set_integer(e->result, "degree", min_int(e->defect.degree, e->method.order + 1));
    json_object_set_new(e->result, "strings", leading ? json_integer(leading->strings) : json_null());
    set_real(e->result, "one_norm", leading ? leading->one_norm : NAN);
    set_real(e->result, "two_norm", leading ? leading->two_norm : NAN);
}

static void add_error(const estimation *e, double steps, error_estimate estimate) {
    json_object_set_new(e->result, "steps",
                        steps >= 1 && isfinite(steps) ? json_integer((json_int_t)steps) : json_null());
    evidence_add_error(e->result, estimate);
}

static void add_steps_by_commutators(const estimation *e) {
    step_defect defect = e->defect;
    const bool is_sampled = !has_leading_term(e);
    if (is_sampled && (e->method.order >= MAX_WALK_DEGREE || !defect.is_unitary)) {
        add_error(e, NAN, (error_estimate){NAN, NAN, NAN});
        return;
    }
    if (is_sampled) {
        sampler s = {.sum = e->sum};
        defect = sampler_defect(&s, &e->method, NULL);
        sampler_clear(&s);
    }
    const double steps = defect_estimate_steps(&defect, e->t_end, e->accuracy);
    add_error(e, steps, (error_estimate){defect_estimate(&defect, e->t_end, steps), NAN, NAN});
    set_flag(e->result, "sampled", is_sampled);
}

/* False if the run is too long for that. */
static bool add_measured_steps(const estimation *e, assay *a) {
    const error_gauge by_assay = assay_gauge(a);
    const double measured_accuracy = a->question.accuracy;
    const double by_leading_term = defect_estimate_steps(&e->defect, e->t_end, measured_accuracy);
    const long guess = has_leading_term(e) && isfinite(by_leading_term) ? (long)by_leading_term : 1;
    const long measured = audit_fewest_steps(&by_assay, &e->method, guess, measured_accuracy);
    if (a->failure.kind)
        return false;
    error_estimate estimate =
        measured ? assay_error(a, &e->method, measured) : (error_estimate){NAN, NAN, NAN};
    const double steps =
        ceil((double)measured * pow(fmax(estimate.error / e->accuracy, 1), 1.0 / e->method.order));
    const double fall = pow((double)measured / steps, e->method.order);
    add_error(e, steps, (error_estimate){fall * estimate.error, fall * estimate.low, fall * estimate.high});
    json_object_set_new(e->result, "patch_qubits", assay_sizes_json(a));
    return true;
}

static void add_steps(const estimation *e) {
    const assay_question question = {.problem = e->problem,
                                     .t_end = e->t_end,
                                     .accuracy = fmax(e->accuracy, FINEST_MEASURED),
                                     .most_work = has_field(e->options, "patch") ? 0 : MOST_WORK};
    patch_supply supply;
    assay a = {0};
    patch_supply_init(&supply, e->sum);
    evidence kind = evidence_for_estimate(&supply, e->options);
    if (kind == BY_STATE_VECTOR)
        assay_init_on_whole(&a, &question, e->sum,
                            min_int(2 + (LEAST_AMPLITUDES >> e->sum->qubits), MOST_STATES));
    else if (kind == BY_PATCHES)
        assay_init_for_audit(&a, &question, &supply, PATCHES_TO_REPORT,
                             get_int(e->options, "patch", DEFAULT_PATCH_QUBITS));
    if (kind == BY_COMMUTATORS || !add_measured_steps(e, &a)) {
        kind = BY_COMMUTATORS;
        add_steps_by_commutators(e);
    }
    set_text(e->result, "evidence", evidence_names[kind]);
    assay_clear(&a);
    patch_supply_clear(&supply);
}

/* No estimate is above what is known to be enough. */
static void add_circuit(const estimation *e) {
    const long bound = (long)get_long(e->result, "steps_bound");
    if (bound && (!has_field(e->result, "steps") || get_long(e->result, "steps") > bound)) {
        int degree;
        add_error(e, (double)bound,
                  (error_estimate){defect_bound(&degree, &e->defect, e->t_end, (double)bound), NAN, NAN});
    }
    if (!(get_real(e->result, "steps", NAN) <= MOST_COUNTED_STEPS) || !e->defect.is_unitary)
        return;
    circuit_terms terms;
    circuit_terms_init(&terms, e->sum, &e->problem->hamiltonian.drives);
    circuit_add_size(e->result, circuit_size_of_run(&terms, &e->method, (long)get_long(e->result, "steps")));
    circuit_terms_clear(&terms);
}

static bool analyse(estimation *e, fault *why) {
    const bool wants_steps = has_field(e->options, "accuracy");
    const int mebibytes = get_int(e->options, "memory", DEFAULT_MEMORY_MIB);
    const double began = monotonic_seconds();
    if (!analysis_expand(&e->defect, e->sum, &e->method, ldexp(mebibytes, 20), wants_steps, why))
        return false;
    if (!wants_steps && !has_leading_term(e))
        return REFUSE(
            why,
            "the leading error has degree %d, and its commutators would not fit in %d MiB. Raise "
            "--memory, or give --t-end and --accuracy for the steps alone, which a lower degree can "
            "bound",
            e->method.order + 1, mebibytes);
    add_norms(e);
    if (wants_steps) {
        set_real(e->result, "t_end", e->t_end);
        set_real(e->result, "accuracy", e->accuracy);
        analysis_add_bound(e->result, &e->defect, e->t_end, e->accuracy);
        add_steps(e);
        add_circuit(e);
    }
    set_real(e->result, "seconds", monotonic_seconds() - began);
    return true;
}

json_t *estimate_error(qubit_problem *problem, const record *r, const json_t *options, fault *why) {
    const bool has_tuned_groups = hamiltonian_adopt_groups(&problem->hamiltonian, record_tuning(r));
    estimation e = {.problem = problem,
                    .sum = &problem->hamiltonian.sum,
                    .options = options,
                    .method = general_method(r, has_tuned_groups),
                    .t_end = get_real(options, "t_end", NAN),
                    .accuracy = get_real(options, "accuracy", NAN),
                    .result = json_object()};
    if (check_request(&e, r, why) && analyse(&e, why)) {
        set_flag(e.result, "tuned_groups", has_tuned_groups);
        return e.result;
    }
    json_decref(e.result);
    return NULL;
}
