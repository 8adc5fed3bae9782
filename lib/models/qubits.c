#include "lib/models/qubits.h"

#include <pthread.h>
#include <stdlib.h>

#include "lib/base/system.h"
#include "lib/models/parts.h"
#include "lib/models/pauli_file.h"
#include "lib/models/team.h"

/* From here on, a flow takes far longer than it does to start threads for it. Smaller states are better run
 * side by side. */
enum { THREADED_QUBITS = 18 };

/* Each thread gets at least so many amplitudes. */
enum { AMPLITUDES_PER_THREAD = 1 << 16 };

/* Imaginary time is cut into pieces within which no amplitude grows or shrinks beyond the range of doubles.
 */
static const double LARGEST_EXPONENT = 100;

/* Of an open equation. */
typedef struct {
    drive_list drives;
    double complex *factors; /* of each drive */
    const state_plan *plan;
    const pauli_sum *sum;
} qubit_run;

static bool read_observable(qubit_problem *p, const char *path, fault *why) {
    input_file file;
    const pauli_sum *sum = &p->observable.sum;
    bool is_read = input_read(&file, path, MAX_PAULI_BYTES, why);
    if (is_read && !pauli_parse(&p->observable, file.bytes, file.size, why)) {
        fault_prefix(why, "%s", path);
        is_read = false;
    }
    input_clear(&file);
    if (is_read && sum->qubits > p->hamiltonian.sum.qubits)
        return REFUSE(why, "the observable has %d qubits, and the Hamiltonian only %d", sum->qubits,
                      p->hamiltonian.sum.qubits);
    p->observable.sum.qubits = p->hamiltonian.sum.qubits;
    return is_read && (!pauli_sum_is_driven(sum) || REFUSE(why, "the observable must not depend on time"));
}

bool qubit_problem_read(qubit_problem *p, const input_file *file, const json_t *options, fault *why) {
    *p = (qubit_problem){.is_imaginary = get_flag(options, "imaginary_time"),
                         .threads = get_int(options, "threads", available_cores())};
    if (!pauli_read(&p->hamiltonian, file, why))
        return false;
    const int qubits = p->hamiltonian.sum.qubits;
    const bool needs_whole =
        has_field(options, "state") || has_field(options, "observable") || p->is_imaginary;
    if (needs_whole && qubits > MAX_STATE_QUBITS)
        return REFUSE(
            why,
            "--state, --observable and --imaginary-time need a state vector, which holds %d qubits; "
            "the sum has %d",
            MAX_STATE_QUBITS, qubits);
    return starts_read(&p->starts, json_object_get(options, "state"), qubits, why) &&
           (!has_field(options, "observable") ||
            read_observable(p, get_text(options, "observable", ""), why));
}

void qubit_problem_clear(qubit_problem *p) {
    hamiltonian_clear(&p->hamiltonian);
    hamiltonian_clear(&p->observable);
    starts_clear(&p->starts);
}

static const qubit_equation *content_of(const equation *e) {
    return e->type->content;
}

static void open_qubits(equation *e) {
    const qubit_equation *q = content_of(e);
    qubit_run *run = e->data = must_have(malloc(sizeof *run));
    *run =
        (qubit_run){.drives = drives_copy(&q->problem->hamiltonian.drives), .plan = q->plans, .sum = q->sum};
    run->factors = must_have(calloc((size_t)run->drives.count + 1, sizeof *run->factors));
    e->size = 1 << q->qubits;
}

static void close_qubits(equation *e) {
    qubit_run *run = e->data;
    drives_clear(&run->drives);
    free(run->factors);
    free(run);
}

typedef struct {
    double complex *u;
    const state_plan *plan;
    const state_flow *flow;
    int threads;
    pthread_barrier_t barrier;
} shared_flow;

static void wait_for_all(void *barrier) {
    pthread_barrier_wait(barrier);
}

static void apply_share(void *data, int index) {
    shared_flow *s = data;
    state_apply(s->u, s->plan, s->flow, (state_share){index, s->threads, wait_for_all, &s->barrier});
}

static void apply_flow(double complex *u, const state_plan *plan, const state_flow *flow, int threads) {
    if (plan->qubits < THREADED_QUBITS || threads == 1) {
        state_apply(u, plan, flow, WHOLE_STATE);
        return;
    }
    shared_flow s = {u, plan, flow, min_int(threads, (1 << plan->qubits) / AMPLITUDES_PER_THREAD)};
    must(pthread_barrier_init(&s.barrier, NULL, (unsigned)s.threads) == 0);
    team_run(s.threads, apply_share, &s);
    pthread_barrier_destroy(&s.barrier);
}

static bool evaluate_drives(equation *e, qubit_run *run, int group) {
    for (const pauli_term *term = run->sum->terms; term < run->sum->terms + run->sum->count; term++)
        if (term->group == group &&
            !drives_value(&run->factors[term->drive], &run->drives, term->drive, e->now, &e->failure))
            return false;
    return true;
}

static void normalize(double complex *u, int size) {
    const double scale = 1 / norm((const double *)u, 2 * size);
    for (int i = 0; i < size; i++)
        u[i] *= scale;
}

static double norm_of_group(const qubit_run *run, int group) {
    double sum = 0;
    for (const pauli_term *term = run->sum->terms; term < run->sum->terms + run->sum->count; term++)
        if (term->group == group)
            sum += fabs(term->weight) * (term->drive ? modulus(run->factors[term->drive]) : 1);
    return sum;
}

static void flow_in_imaginary_time(equation *e, state_flow flow, double complex *u) {
    enum { MOST_PIECES = 10000 };
    const qubit_run *run = e->data;
    const double exponent = modulus(flow.t) * norm_of_group(run, flow.group);
    const int pieces = (int)fmin(1 + exponent / LARGEST_EXPONENT, MOST_PIECES);
    flow.t = -times_i(flow.t) / pieces;
    for (int k = 0; k < pieces; k++) {
        apply_flow(u, run->plan, &flow, content_of(e)->problem->threads);
        normalize(u, e->size);
    }
}

/* The first failure sticks, and later flows do nothing. */
static void flow_of_group(equation *e, int group, double complex t, double complex *u) {
    const qubit_problem *problem = content_of(e)->problem;
    qubit_run *run = e->data;
    if (e->failure.kind || (e->type->is_driven && !evaluate_drives(e, run, group)))
        return;
    const state_flow flow = {.group = group, .t = t, .drives = run->factors};
    if (problem->is_imaginary)
        flow_in_imaginary_time(e, flow, u);
    else
        apply_flow(u, run->plan, &flow, problem->threads);
}

/* Random phases weigh all directions equally, as normal numbers do, and are drawn much sooner. */
static void draw_phases(double complex *u, int size, pcg *random) {
    enum { AMPLITUDES_PER_DRAW = 32 }; /* each takes one bit for the sign of either part */
    const double part = sqrt(0.5 / size);
    const double signed_parts[] = {-part, part};
    uint64_t bits = 0;
    for (int i = 0; i < size; i++) {
        if (i % AMPLITUDES_PER_DRAW == 0)
            bits = pcg_next(random);
        u[i] = make_complex(signed_parts[bits & 1], signed_parts[bits >> 1 & 1]);
        bits >>= 2;
    }
}

/* In a random state of all qubits, each local observable is nearly zero at all times. */
static void draw_product(double complex *u, int qubits, pcg *random) {
    u[0] = 1;
    for (int size = 1; size < 1 << qubits; size *= 2) {
        double complex own[2];
        draw_state(own, 2, random);
        normalize(own, 2);
        for (int i = 0; i < size; i++) {
            u[size + i] = own[1] * u[i];
            u[i] *= own[0];
        }
    }
}

static void draw_start(equation *e, pcg *random, double complex *u) {
    const qubit_equation *q = content_of(e);
    qubit_run *run = e->data;
    if (q->patches) {
        run->plan = &q->plans[e->case_number % e->type->cases];
        run->sum = &q->patches[e->case_number % e->type->cases].sum;
        draw_phases(u, 1 << run->plan->qubits, random);
    } else if (q->problem->starts.count) {
        starts_write(u, &q->problem->starts, e->case_number % q->problem->starts.count);
    } else if (q->problem->observable.sum.count) {
        draw_product(u, q->qubits, random);
    } else {
        draw_state(u, e->size, random);
    }
}

static double energy_of(equation *e, const double complex *u) {
    return state_expectation(content_of(e)->sum, u);
}

static int scaled_state(equation *e, double *numbers, const double complex *u) {
    const double scale = sqrt(content_of(e)->patches[e->case_number % e->type->cases].scale);
    for (int i = 0; i < e->size; i++) {
        numbers[2 * i] = scale * creal(u[i]);
        numbers[2 * i + 1] = scale * cimag(u[i]);
    }
    return 2 * e->size;
}

static int observed_value(equation *e, double *numbers, const double complex *u) {
    const hamiltonian *observable = &content_of(e)->problem->observable;
    numbers[0] = state_expectation(&observable->sum, u) + observable->constant;
    return 1;
}

static void describe(qubit_equation *q, int patch_count) {
    const qubit_problem *problem = q->problem;
    equation_type *type = &q->type;
    parts_describe_shape(type, q->sum->groups, pauli_sum_is_driven(q->sum), pauli_sum_one_norm(q->sum));
    type->content = q;
    type->open = open_qubits;
    type->close = close_qubits;
    type->flow = flow_of_group;
    type->draw = draw_start;
    type->cases = patch_count ? patch_count : problem->starts.count;
    type->copies = q->qubits < THREADED_QUBITS ? problem->threads : 1;
    if (patch_count)
        type->answer = scaled_state;
    else if (problem->observable.sum.count)
        type->answer = observed_value;
    if (!type->is_driven && !problem->is_imaginary && !patch_count)
        type->energy = energy_of;
}

void qubit_equation_init(qubit_equation *q, const qubit_problem *problem, const pauli_sum *sum,
                         const pauli_patch *patches, int patch_count) {
    qubit_equation_clear(q);
    *q = (qubit_equation){.problem = problem, .sum = sum, .patches = patch_count ? patches : NULL};
    q->plans = must_have(ARENA_NEW(&q->memory, state_plan, max_int(patch_count, 1)));
    for (int k = 0; k < patch_count; k++) {
        must(state_plan_init(&q->plans[k], &patches[k].sum, &q->memory));
        q->qubits = max_int(q->qubits, patches[k].sum.qubits);
    }
    if (!patch_count)
        q->qubits = sum->qubits;
    if (!patch_count && sum->qubits <= MAX_STATE_QUBITS)
        must(state_plan_init(q->plans, sum, &q->memory));
    describe(q, patch_count);
}

void qubit_equation_clear(qubit_equation *q) {
    arena_clear(&q->memory);
}
