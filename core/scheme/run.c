#include "core/scheme/run.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const char *const measure_names[] = {"state", "invariant", "acceptance", NULL};

/* Published tables have as few as six digits. */
static const double TABLE_ROUNDING = 1e-5;

/* A flow waits until one comes that does not commute with it. So all that wait commute with each other. */
typedef struct {
    flow_visitor *visit;
    void *data;
    double h;
    commuting commutes;
    int waiting;
    struct waiting_flow {
        int op;
        double complex x, g;
    } flows[MAX_OPERATORS];
} merger;

/* Of all but those in the set. */
static void flush(merger *m, letter_set staying) {
    int kept = 0;
    for (const struct waiting_flow *f = m->flows; f < m->flows + m->waiting; f++) {
        if (letter_set_has(staying, f->op)) {
            m->flows[kept++] = *f;
            continue;
        }
        if (f->x != 0)
            m->visit(m->data, f->op, f->x * m->h);
        if (f->g != 0)
            m->visit(m->data, GRADIENT_FLOW, f->g * (m->h * m->h * m->h));
    }
    m->waiting = kept;
}

static void add_flow(merger *m, int op, double complex x, double complex g) {
    flush(m, m->commutes.with[op] | 1U << op);
    int k = 0;
    while (k < m->waiting && m->flows[k].op != op)
        k++;
    if (k == m->waiting)
        m->flows[m->waiting++] = (struct waiting_flow){.op = op};
    m->flows[k].x += x;
    m->flows[k].g += g;
}

typedef enum { AS_IT_IS, AS_ADJOINT, AS_INVERSE } table_form;

static void add_scheme(merger *m, const scheme *s, table_form form) {
    const int sign = form == AS_INVERSE ? -1 : 1;
    for (int k = 0; k < s->flows; k++) {
        const int i = form == AS_IT_IS ? k : s->flows - 1 - k;
        add_flow(m, scheme_operator(s, i), sign * s->x[i], sign * scheme_gradient(s, i));
    }
}

void run_visit(const entry *method, double h, long steps, flow_visitor *visit, void *data) {
    merger m = {.visit = visit,
                .data = data,
                .h = h,
                .commutes = structure_commuting(&method->structure, method->worker.operators)};
    add_scheme(&m, &method->processor, AS_IT_IS);
    for (long n = 0; n < steps; n++)
        add_scheme(&m, &method->worker, AS_IT_IS);
    add_scheme(&m, &method->processor, method->closes_with_adjoint ? AS_ADJOINT : AS_INVERSE);
    flush(&m, 0);
}

static bool takes_no_time(const scheme *s) {
    double complex sums[MAX_OPERATORS] = {0};
    for (int f = 0; f < s->flows; f++)
        sums[scheme_operator(s, f)] += s->x[f];
    for (int op = 0; op < MAX_OPERATORS; op++)
        if (!(modulus(sums[op]) < TABLE_ROUNDING))
            return false;
    return true;
}

const char *run_flaw_as_proposal(const entry *method) {
    if (scheme_is_complex(&method->worker) || scheme_is_complex(&method->processor))
        return "it is complex, and a proposal must be real";
    if (!(scheme_difference(&method->worker, &method->worker, true, false) < ZERO_COEFFICIENT))
        return "it is not symmetric, so its proposal would not be reversible";
    if (!takes_no_time(&method->processor))
        return "its processor's coefficients do not add up to zero, so the adjoint cannot close it";
    return NULL;
}

void run_close_with_adjoint(entry *method) {
    if (!method->processor.flows)
        return;
    method->closes_with_adjoint = true;
    method->order = min_int(method->order, 2);
    method->structure.generalized = (order_list){0};
}

int flow_text(char text[FLOW_TEXT_SIZE], int kind, double complex t) {
    return snprintf(text, FLOW_TEXT_SIZE, cimag(t) != 0 ? " %c %.17g%+.17gj" : " %c %.17g",
                    FLOW_LETTERS[kind], creal(t), cimag(t));
}

bool prices_init(prices *p, const char *text, fault *why) {
    *p = (prices){0};
    for (int k = 0; k < FLOW_KINDS; k++)
        p->of[k] = 1;
    for (const char *at = text; at && *(at += strspn(at, ", "));) {
        const char *letter = strchr(FLOW_LETTERS, toupper((unsigned char)*at));
        char *end = NULL;
        const double price = letter && at[1] == '=' ? strtod(at + 2, &end) : NAN;
        if (!(price >= 0 && isfinite(price)) || end == at + 2 || !strchr(", ", *end) ||
            p->is_named[letter - FLOW_LETTERS])
            return REFUSE(why,
                          "--cost takes one price of 0 or more for any of A to F and G, such as A=0,B=1,G=2. "
                          "In tune --pauli, it may also be cx or rotations");
        p->is_named[letter - FLOW_LETTERS] = true;
        p->of[letter - FLOW_LETTERS] = price;
        at = end;
    }
    return true;
}

int prices_operators(const prices *p) {
    int operators = 2;
    for (int op = operators; op < MAX_OPERATORS; op++)
        if (p->is_named[op])
            operators = op + 1;
    return operators;
}

double prices_mean(const prices *p, int operators) {
    double sum = 0;
    for (int op = 0; op < operators; op++)
        sum += p->of[op];
    return sum / operators;
}

bool prices_check(const prices *p, int operators, fault *why) {
    if (prices_operators(p) > operators)
        return REFUSE(why,
                      "--cost has a price for %c, but there are only %d operators; --operators says how many",
                      'A' + prices_operators(p) - 1, operators);
    return prices_mean(p, operators) > 0 || REFUSE(why, "with this --cost, a step is free");
}

double prices_total(const prices *p, const long flows[FLOW_KINDS]) {
    double cost = 0;
    for (int kind = 0; kind < FLOW_KINDS; kind++)
        cost += (double)flows[kind] * p->of[kind];
    return cost;
}
