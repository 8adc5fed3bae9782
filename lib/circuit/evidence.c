#include "lib/circuit/evidence.h"

const char *const evidence_names[] = {"state vector", "patches", "commutators", NULL};

/* A lattice of so many qubits runs a hundred times a second, which is enough to fit on. */
enum { ALWAYS_WHOLE_QUBITS = 16 };

/* A sweep through so many amplitudes takes about a millisecond, and through the second number a fiftieth of a
 * second. */
static const double QUICK_WORK = 1 << 21, BEARABLE_WORK = 1 << 26;

double evidence_whole_work(const pauli_sum *sum) {
    if (sum->qubits > MAX_STATE_QUBITS)
        return INFINITY;
    arena memory = {0};
    state_plan plan;
    must(state_plan_init(&plan, sum, &memory));
    const double work = state_plan_work(&plan);
    arena_clear(&memory);
    return work;
}

static bool asks_for_patches(const patch_supply *s, const json_t *options) {
    return get_int(options, "patch", MAX_QUBITS) < s->sum.qubits;
}

static evidence evidence_of_large_sum(patch_supply *s, const json_t *options, double most_work) {
    if (get_int(options, "patch", 0) >= s->sum.qubits)
        return BY_STATE_VECTOR;
    if (patches_can_stand(s, get_int(options, "patch", DEFAULT_PATCH_QUBITS)) &&
        s->sum.qubits > DEFAULT_PATCH_QUBITS)
        return BY_PATCHES;
    return evidence_whole_work(&s->sum) <= most_work ? BY_STATE_VECTOR : BY_COMMUTATORS;
}

evidence evidence_for_estimate(patch_supply *s, const json_t *options) {
    if (asks_for_patches(s, options))
        return patches_can_stand(s, get_int(options, "patch", 0)) ? BY_PATCHES : BY_COMMUTATORS;
    if (evidence_whole_work(&s->sum) <= QUICK_WORK)
        return BY_STATE_VECTOR;
    return evidence_of_large_sum(s, options, 4 * QUICK_WORK);
}

evidence evidence_for_tuning(patch_supply *s, const qubit_problem *problem, const json_t *options) {
    if (asks_for_patches(s, options))
        return patches_can_stand(s, get_int(options, "patch", 0)) ? BY_PATCHES : BY_COMMUTATORS;
    if (qubit_problem_needs_whole(problem) || s->sum.qubits <= ALWAYS_WHOLE_QUBITS)
        return BY_STATE_VECTOR;
    return evidence_of_large_sum(s, options, BEARABLE_WORK);
}

void evidence_add_error(json_t *object, error_estimate estimate) {
    set_real(object, "error", estimate.error);
    set_real(object, "error_low", estimate.low);
    set_real(object, "error_high", estimate.high);
}
