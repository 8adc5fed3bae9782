#include "lib/export/rotations.h"

/* After so many steps, each further one adds the same gates, and the same depth. Until then a run on one pair
 * may still grow, and a qubit that was idle at first may still catch up. */
enum { SETTLED_STEPS = 4 };

/* Runs of no more rotations are counted to their end. */
static const double COUNTED_ROTATIONS = 2e7;

void circuit_terms_init(circuit_terms *c, const pauli_sum *sum, const drive_list *drives) {
    *c = (circuit_terms){.drives = drives_copy(drives)};
    must(pauli_sum_copy(&c->sum, sum, &c->memory) && pauli_order_for_depth(&c->sum) &&
         group_lists_init(&c->lists, &c->sum, &c->memory));
}

void circuit_terms_clear(circuit_terms *c) {
    drives_clear(&c->drives);
    arena_clear(&c->memory);
}

int circuit_parts(const pauli_sum *sum) {
    return sum->groups + pauli_sum_is_driven(sum);
}

typedef struct {
    const circuit_terms *terms;
    drive_list *drives; /* NULL if the angles do not matter */
    double h, clock;
    rotation_visitor *visit;
    void *data;
    fault failure;
} circuit_walk;

static void visit_flow(void *data, part_flow flow) {
    circuit_walk *w = data;
    const group_lists *lists = &w->terms->lists;
    const double t = creal(flow.x) * w->h;
    if (flow.part == w->terms->sum.groups) {
        w->clock += t;
        return;
    }
    for (int k = lists->first[flow.part]; !w->failure.kind && k < lists->first[flow.part + 1]; k++) {
        const pauli_term *term = lists->terms[k];
        double complex factor = 1;
        if (!w->drives || drives_value(&factor, w->drives, term->drive, w->clock, &w->failure))
            w->visit(w->data, (pauli_rotation){term->string, t * term->weight * creal(factor)});
    }
}

/* A sum whose terms all commute has an empty second group, and needs one flow. */
static void walk_run(circuit_walk *w, const entry *method, long steps) {
    const pauli_sum *sum = &w->terms->sum;
    if (circuit_parts(sum) == 2 && w->terms->lists.first[1] == sum->count) {
        visit_flow(w, (part_flow){.part = 0, .x = (double)steps});
        return;
    }
    whole_run run;
    whole_run_init(&run, method, circuit_parts(&w->terms->sum), steps);
    whole_run_visit(&run, steps, visit_flow, w);
    whole_run_clear(&run);
}

bool circuit_visit(circuit_terms *c, const entry *method, long steps, double t_end, rotation_visitor *visit,
                   void *data, fault *why) {
    circuit_walk w = {
        .terms = c, .drives = &c->drives, .h = t_end / (double)steps, .visit = visit, .data = data};
    walk_run(&w, method, steps);
    *why = w.failure;
    return !why->kind;
}

static void count_rotation(void *counter, pauli_rotation r) {
    circuit_counter_add(counter, r);
}

/* Of a run, or if there is no method of one flow of the group. */
static circuit_size count_gates(const circuit_terms *c, const entry *method, long steps, int group) {
    arena memory = {0};
    circuit_counter counter;
    must(circuit_counter_init(&counter, c->sum.qubits, &memory));
    circuit_walk w = {.terms = c, .visit = count_rotation, .data = &counter};
    if (method)
        walk_run(&w, method, steps);
    else
        visit_flow(&w, (part_flow){.part = group});
    const circuit_size size = circuit_counter_finish(&counter);
    arena_clear(&memory);
    return size;
}

circuit_size circuit_size_of_run(const circuit_terms *c, const entry *method, long steps) {
    const double rotations = (double)steps * method->worker.flows * c->sum.count;
    if (steps <= 2 * SETTLED_STEPS || rotations <= COUNTED_ROTATIONS)
        return count_gates(c, method, steps, 0);
    const circuit_size first = count_gates(c, method, SETTLED_STEPS, 0);
    const circuit_size next = count_gates(c, method, SETTLED_STEPS + 1, 0);
    const long more = steps - SETTLED_STEPS;
    return (circuit_size){.rotations = first.rotations + more * (next.rotations - first.rotations),
                          .cx = first.cx + more * (next.cx - first.cx),
                          .depth = first.depth + more * (next.depth - first.depth),
                          .cx_depth = first.cx_depth + more * (next.cx_depth - first.cx_depth)};
}

circuit_size circuit_size_of_group(const circuit_terms *c, int group) {
    return count_gates(c, NULL, 0, group);
}

void circuit_add_size(json_t *object, circuit_size size) {
    set_integer(object, "cx", size.cx);
    set_integer(object, "rotations", size.rotations);
    set_integer(object, "depth", size.depth);
    set_integer(object, "cx_depth", size.cx_depth);
}
