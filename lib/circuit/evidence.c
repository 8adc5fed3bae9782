#include "lib/circuit/evidence.h"

const char *const evidence_names[] = {"state vector", "patches", "commutators", NULL};

/* A lattice of so many qubits runs a hundred times a second, which is enough to fit on. */
enum { ALWAYS_WHOLE_QUBITS = 16 };

/* A sweep through so many amplitudes takes about a millisecond. */
static const double QUICK_WORK = 1 << 21;

/* An estimate should take seconds, and a tuning of a minute should have a hundred runs. */
static const double MOST_WORK_TO_ESTIMATE = 1 << 23, MOST_WORK_TO_TUNE = 1 << 24;

/* How many amplitudes a sweep through the whole sum goes through; infinite if no state vector holds it. */
static double whole_work(const pauli_sum *sum) {
    if (sum->qubits > MAX_STATE_QUBITS)
        return INFINITY;
    arena memory = {0};
    state_plan plan;
    must(state_plan_init(&plan, sum, &memory));
    const double work = state_plan_work(&plan);
    arena_clear(&memory);
    return work;
}

/* A sum that `prefers_whole` is still cut if the user asks for that. One that patches cannot stand for is run
 * whole, if that is not too much work. */
static evidence choose_evidence(patch_supply *s, const json_t *options, bool prefers_whole,
                                double most_work) {
    const bool has_size = has_field(options, "patch");
    const int qubits = get_int(options, "patch", DEFAULT_PATCH_QUBITS);
    if (has_size ? qubits >= s->sum.qubits : prefers_whole)
        return BY_STATE_VECTOR;
    if (qubits < s->sum.qubits && patches_can_stand(s, qubits))
        return BY_PATCHES;
    return !has_size && whole_work(&s->sum) <= most_work ? BY_STATE_VECTOR : BY_COMMUTATORS;
}

evidence evidence_for_estimate(patch_supply *s, const json_t *options) {
    return choose_evidence(s, options, whole_work(&s->sum) <= QUICK_WORK, MOST_WORK_TO_ESTIMATE);
}

evidence evidence_for_tuning(patch_supply *s, const qubit_problem *problem, const json_t *options) {
    const bool prefers_whole = qubit_problem_needs_whole(problem) || s->sum.qubits <= ALWAYS_WHOLE_QUBITS;
    return choose_evidence(s, options, prefers_whole, MOST_WORK_TO_TUNE);
}

void evidence_add_error(json_t *object, error_estimate estimate) {
    set_real(object, "error", estimate.error);
    set_real(object, "error_low", estimate.low);
    set_real(object, "error_high", estimate.high);
}
