#include "lib/circuit/assay.h"

#include <stdatomic.h>
#include <stdlib.h>

#include "lib/base/text.h"
#include "lib/catalogue/catalogue.h"
#include "lib/circuit/extrapolation.h"
#include "lib/export/rotations.h"
#include "lib/models/team.h"
#include "lib/testbed/source.h"

/* An exact state comes from this scheme of order 8, whose steps grow by half until two runs agree to the
 * accuracy. The finer run is then some 25 times better than that. */
static const char REFERENCE_SCHEME[] = "o8-m21";
static const double REFINEMENT = 1.5, AGREEMENT = 0.5;

/* Each flow adds about so much rounding to a state. */
static const double ROUNDING_PER_FLOW = 2e-16;

/* A run may go through so many amplitudes, which takes a tenth of a second, or have this many times the flows
 * of a reference. The error of a longer one follows from its order. */
static const double MOST_WORK = 2e8, MOST_OVER_REFERENCE = 3;

/* So many places know the mean of a disordered chain to about a tenth. */
enum { AUDITED_PLACES = 12 };

/* A patch of more qubits is a mean of many neighbourhoods itself, and takes seconds to run. */
enum { LARGE_PATCH_QUBITS = 16, LARGE_PATCH_PLACES = 4 };

static void assay_init(assay *a, const assay_question *q, int cases, int sizes) {
    *a = (assay){.question = *q, .cases = cases, .sizes = sizes};
    a->references = must_have(calloc((size_t)cases, sizeof *a->references));
}

void assay_init_on_whole(assay *a, const assay_question *q, const pauli_sum *sum, int cases) {
    assay_init(a, q, cases, 0);
    qubit_equation_init(&a->equation, q->problem, sum, NULL, 0);
}

void assay_init_on_patches(assay *a, const assay_question *q, patch_supply *s, patch_purpose purpose,
                           int places, const int *sizes, int size_count) {
    assay_init(a, q, places * size_count, size_count);
    a->first_case = a->cases * MAX_CASES * (int)purpose;
    qubit_equation_init(&a->equation, q->problem, &s->sum,
                        patches_nested(s, purpose, places, sizes, size_count), a->cases);
}

void assay_init_for_audit(assay *a, const assay_question *q, patch_supply *s, patch_purpose purpose,
                          int qubits) {
    const int sizes[] = {(2 * qubits + 1) / 3, qubits};
    assay_init_on_patches(a, q, s, purpose, qubits > LARGE_PATCH_QUBITS ? LARGE_PATCH_PLACES : AUDITED_PLACES,
                          sizes, COUNT_OF(sizes));
}

void assay_clear(assay *a) {
    for (int k = 0; a->references && k < a->cases; k++)
        equation_free(a->references[k]);
    free(a->references);
    a->references = NULL;
    qubit_equation_clear(&a->equation);
}

/* One thread's equation and state. */
typedef struct {
    const assay *assay;
    equation equation;
    double complex *u;
    double h;
} runner;

static void apply_flow(void *data, part_flow flow) {
    runner *r = data;
    equation *e = &r->equation;
    if (flow.part == e->type->part_count)
        e->now += flow.x * r->h;
    else
        e->type->flow(e, r->assay->order ? r->assay->order[flow.part] : flow.part, flow.x * r->h, r->u);
}

static void run_case(runner *r, int index, const entry *method, long steps) {
    whole_run run;
    whole_run_init(&run, method, circuit_parts(r->assay->equation.sum), steps);
    equation_case(&r->equation, r->assay->first_case + index, r->u);
    r->equation.now = 0;
    r->h = r->assay->question.t_end / (double)steps;
    whole_run_visit(&run, steps, apply_flow, r);
    whole_run_clear(&run);
}

static double scale_of(const assay *a, int index) {
    return a->sizes ? a->equation.patches[index].scale : 1;
}

/* The same work on some cases, which threads take in turn. */
typedef struct batch {
    assay *assay;
    void (*work)(struct batch *b, runner *r, int index);
    const entry *method;
    long steps;
    atomic_int next;
    int end;
    double *results;    /* by case */
    atomic_flag failed; /* whoever sets it writes the assay's failure */
} batch;

static void work_on_batch(void *data, int thread) {
    batch *b = data;
    runner r = {.assay = b->assay};
    equation_open(&r.equation, &b->assay->equation.type, 2);
    r.u = equation_state(&r.equation);
    for (int index = b->next++; index < b->end; index = b->next++)
        b->work(b, &r, index);
    if (r.equation.failure.kind && !atomic_flag_test_and_set(&b->failed))
        b->assay->failure = r.equation.failure;
    equation_free(r.u);
    equation_close(&r.equation);
}

static void run_batch(batch *b, int first, int end) {
    b->next = first;
    b->end = end;
    team_run(min_int(b->assay->equation.type.copies, end - first), work_on_batch, b);
}

/* Of the largest state. A flow of a scheme is a sweep. */
static double work_of_flow(const assay *a) {
    return state_plan_work(&a->equation.plans[max_int(a->sizes - 1, 0)]);
}

static bool is_too_long(const assay *a, double flows) {
    const double most_work = a->question.most_work;
    return flows > MAX_LONG_RUN_FLOWS || (most_work > 0 && flows * work_of_flow(a) > most_work);
}

/* Its result is the steps of the coarser run that agreed. */
static void find_reference(batch *b, runner *r, int index) {
    assay *a = b->assay;
    const double tolerance = AGREEMENT * a->question.accuracy / sqrt(fmax(scale_of(a, index), 1));
    double complex *finest = a->references[index] = equation_state(&r->equation);
    double distance = INFINITY, flows = 0;
    long steps = b->steps;
    run_case(r, index, b->method, steps);
    while (distance > fmax(tolerance, ROUNDING_PER_FLOW * flows) && !r->equation.failure.kind) {
        equation_copy(finest, &r->equation, r->u);
        b->results[index] = (double)steps;
        steps = (long)ceil(REFINEMENT * (double)steps);
        flows = (double)steps * b->method->worker.flows * a->equation.sum->groups;
        if (is_too_long(a, (double)steps * b->method->worker.flows)) {
            fault_set(&r->equation.failure, FAULT_NEGATIVE, "the run is too long to find its exact state");
            break;
        }
        run_case(r, index, b->method, steps);
        distance = equation_distance(&r->equation, finest, r->u);
    }
    equation_copy(finest, &r->equation, r->u);
}

/* The first case shows where the others should begin. */
static void find_references(assay *a, double *results) {
    record reference;
    must(catalogue_find(&reference, REFERENCE_SCHEME));
    batch b = {
        .assay = a, .work = find_reference, .method = &reference.entry, .steps = 1, .results = results};
    run_batch(&b, 0, 1);
    b.steps = (long)fmax(results[0], 1);
    if (!a->failure.kind && a->cases > 1)
        run_batch(&b, 1, a->cases);
    a->reference_flows = REFINEMENT * (double)b.steps * reference.entry.worker.flows;
    record_clear(&reference);
}

static void find_square(batch *b, runner *r, int index) {
    run_case(r, index, b->method, b->steps);
    const double distance = equation_distance(&r->equation, r->u, b->assay->references[index]);
    b->results[index] = isfinite(distance) ? scale_of(b->assay, index) * distance * distance : INFINITY;
}

static long affordable_steps(const assay *a, const entry *method) {
    const double flows = fmax(MOST_WORK / work_of_flow(a), MOST_OVER_REFERENCE * a->reference_flows);
    return (long)ceil(fmin(flows, MAX_LONG_RUN_FLOWS) / method->worker.flows);
}

static error_estimate measure(assay *a, const entry *method, long steps, double *squares) {
    if (a->reference_flows == 0)
        find_references(a, squares);
    batch b = {.assay = a, .work = find_square, .method = method, .results = squares};
    b.steps = steps < affordable_steps(a, method) ? steps : affordable_steps(a, method);
    if (!a->failure.kind)
        run_batch(&b, 0, a->cases);
    if (a->failure.kind)
        return (error_estimate){NAN, NAN, NAN};
    for (int k = 0; k < a->cases; k++)
        squares[k] *= pow((double)b.steps / (double)steps, 2 * method->order);
    return a->sizes == 2 ? error_from_two_sizes(squares, a->equation.patches, a->cases / 2)
                         : error_from_cases(squares, a->cases);
}

static uint64_t key_of_scheme(const scheme *s) {
    return bytes_hash((const char *)s->x, sizeof *s->x * s->flows) ^ text_hash(s->pattern);
}

static uint64_t key_of_run(const assay *a, const entry *method, long steps) {
    const size_t order_size = a->order ? sizeof *a->order * a->equation.sum->groups : 0;
    const uint64_t parts[] = {key_of_scheme(&method->worker),
                              method->processor.flows ? key_of_scheme(&method->processor) : 0,
                              bytes_hash((const char *)a->order, order_size), (uint64_t)steps};
    return bytes_hash((const char *)parts, sizeof parts);
}

error_estimate assay_error(assay *a, const entry *method, long steps) {
    const uint64_t key = key_of_run(a, method, steps);
    for (int k = 0; k < min_int(a->answer_count, COUNT_OF(a->answers)); k++)
        if (a->answers[k].key == key)
            return a->answers[k].estimate;
    double *squares = must_have(calloc((size_t)a->cases, sizeof *squares));
    const error_estimate estimate = measure(a, method, steps, squares);
    free(squares);
    a->answers[a->answer_count++ % COUNT_OF(a->answers)] = (struct assay_answer){key, estimate};
    return estimate;
}

static error_estimate gauge_error(void *a, const entry *method, long steps) {
    return assay_error(a, method, steps);
}

error_gauge assay_gauge(assay *a) {
    return (error_gauge){.error = a->cases ? gauge_error : NULL, .data = a, .cases = a->cases};
}

json_t *assay_sizes_json(const assay *a) {
    json_t *sizes = a->sizes ? json_array() : json_null();
    for (int k = 0; k < a->sizes; k++) {
        int qubits = 0;
        for (int index = k; index < a->cases; index += a->sizes)
            qubits = max_int(qubits, a->equation.patches[index].sum.qubits);
        json_array_append_new(sizes, json_integer(qubits));
    }
    return sizes;
}
