#include "lib/export/whole_run.h"

#include <stdlib.h>

#include "lib/base/memory.h"

/* Coefficients are about 0.1, so a sum of them that is below this is the rounding of zero. */
static const double ROUNDING = 1e-12;

enum { FIRST_ROOM = 64 };

typedef struct {
    whole_run *run;
    int room;
    int operators;
    letter_set left_out;
    double complex lead; /* how far A is ahead of B */
} builder;

static void add_flow(builder *b, int part, double complex x) {
    whole_run *run = b->run;
    if (run->count && run->flows[run->count - 1].part == part) {
        run->count--;
        x += run->flows[run->count].x;
    }
    if (modulus(x) < ROUNDING)
        return;
    if (run->count == b->room) {
        b->room = 2 * b->room + FIRST_ROOM;
        run->flows = must_have(realloc(run->flows, sizeof *run->flows * b->room));
    }
    run->flows[run->count++] = (part_flow){.part = part, .x = x};
}

/* After a flow of A, the parts are swept forwards by the lead. After one of B they are swept backwards by the
 * lag. */
static void visit_flow(void *data, int kind, double complex x) {
    builder *b = data;
    const int parts = b->run->parts;
    if (letter_set_has(b->left_out, kind))
        return;
    if (kind == GRADIENT_FLOW || parts == b->operators) {
        add_flow(b, kind == GRADIENT_FLOW ? parts : kind, x);
        return;
    }
    const bool is_forward = kind == 0;
    b->lead += is_forward ? x : -x;
    if (modulus(b->lead) < ROUNDING)
        b->lead = 0;
    for (int k = 0; b->lead != 0 && k < parts; k++)
        add_flow(b, is_forward ? k : parts - 1 - k, is_forward ? b->lead : -b->lead);
}

static letter_set commuting_with_all(const entry *method) {
    const int operators = method->worker.operators;
    return operators > 2 ? structure_commuting_with_all(&method->structure, operators) : 0;
}

static whole_run flows_of_steps(const entry *method, int parts, long steps) {
    whole_run run = {.parts = parts};
    builder b = {.run = &run, .operators = method->worker.operators, .left_out = commuting_with_all(method)};
    run_visit(method, 1, steps, visit_flow, &b);
    return run;
}

static void insert_flow(whole_run *run, int place, part_flow flow) {
    run->flows = must_have(realloc(run->flows, sizeof *run->flows * (run->count + 1)));
    memmove(run->flows + place + 1, run->flows + place, sizeof flow * (run->count - place));
    run->flows[place] = flow;
    run->count++;
}

static void add_commuting_flow(whole_run *run, int part, long steps) {
    if (!steps) {
        insert_flow(run, run->body, (part_flow){.part = part, .x = 1});
        run->tail++;
    }
    insert_flow(run, 0, (part_flow){.part = part, .x = steps ? (double)steps : 1});
    run->body++;
    run->tail++;
}

static bool is_same_flow(const part_flow *a, const part_flow *b) {
    return a->part == b->part && modulus(a->x - b->x) < ROUNDING;
}

/* The body is what two steps have more than one, from where they begin to differ. */
void whole_run_init(whole_run *run, const entry *method, int parts, long steps) {
    whole_run one = flows_of_steps(method, parts, 1);
    *run = flows_of_steps(method, parts, 2);
    while (run->body < one.count && is_same_flow(&one.flows[run->body], &run->flows[run->body]))
        run->body++;
    run->tail = run->body + run->count - one.count;
    whole_run_clear(&one);
    const letter_set left_out = commuting_with_all(method);
    for (int op = 0; op < method->worker.operators; op++)
        if (letter_set_has(left_out, op))
            add_commuting_flow(run, op, steps);
}

void whole_run_clear(whole_run *run) {
    free(run->flows);
    *run = (whole_run){0};
}

void whole_run_visit(const whole_run *run, long steps, part_visitor *visit, void *data) {
    for (int k = 0; k < run->body; k++)
        visit(data, run->flows[k]);
    for (long n = 1; n < steps; n++)
        for (int k = run->body; k < run->tail; k++)
            visit(data, run->flows[k]);
    for (int k = run->tail; k < run->count; k++)
        visit(data, run->flows[k]);
}
