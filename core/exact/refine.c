#include "core/exact/refine.h"

#include "core/exact/root.h"
#include "core/search/processor.h"

/* A controller's digits pass into its worker, and a kernel's into its processor, through an ill-conditioned
 * system. */
enum { CONTROLLER_GUARD_DIGITS = 15 };

/* Rows that were left out for their rank vanish at a true solution, and are tested here. */
static bool all_rows_vanish(const root *r, bool *vanish) {
    const problem *p = r->w.problem;
    problem_tape recorded;
    program code = {0};
    arena scratch = {0};
    tape t;
    tape_init(&t);
    const bool made =
        problem_emit(&recorded, &t, p, p->schemes == 2 ? ERRORS_EXACT : ERRORS_NONE, true, &scratch) &&
        program_compile(&code, &t, (const tape_real *)recorded.rows.value, 2 * recorded.rows.conditions,
                        SIMD_PORTABLE);
    if (made) {
        arb_ptr values = _arb_vec_init(code.outputs + 1);
        ball_run(values, &code, r->inputs, r->precision);
        for (int i = 0; i < code.outputs; i++)
            *vanish &= arf_cmpabs_2exp_si(arb_midref(values + i), -r->precision + 112) < 0;
        _arb_vec_clear(values, code.outputs + 1);
    }
    program_clear(&code);
    tape_clear(&t);
    arena_clear(&scratch);
    return made;
}

static bool write_tables(refinement *out, const root *r, int digits) {
    const problem *p = r->w.problem;
    arb_ptr flows = root_numbers(r), x = flows;
    bool made = true;
    for (int i = 0; i < 2 * problem_numbers(p); i++)
        if (arf_cmpabs_2exp_si(arb_midref(flows + i), -r->precision + 112) < 0)
            arb_zero(flows + i);
    for (int k = 0; k < p->schemes; k++)
        for (const char *letter = problem_class(p, k)->pattern; *letter; letter++, x += 2)
            made = made && table_append_balls(&out->tables[k], *letter - 'A', x, x + 1, digits) &&
                   (!p->ties[0].gradients || table_set_gradient_balls(&out->tables[k], x + 2 * p->flows,
                                                                      x + 2 * p->flows + 1, digits));
    _arb_vec_clear(flows, 2 * problem_numbers(p));
    if (p->schemes == 2 && !p->spec.gamma_fixed) {
        arb_srcptr gamma = r->inputs + p->unknowns - p->parts;
        const double im = p->parts == 2 ? ball_value(gamma + 1) : 0;
        out->gamma = make_complex(ball_value(gamma), fabs(im) < ZERO_COEFFICIENT ? 0 : im);
    }
    return made;
}

/* Large coefficients can make a regular root look singular in doubles. */
static bool find_root(root *r, const root_request *request, int digits, bool *vanish, fault *why) {
    const bool found =
        root_find(r, request, digits, why) &&
        (r->w.space.rank == r->w.space.rows || all_rows_vanish(r, vanish) || OUT_OF_MEMORY(why));
    root_request again = *request;
    fault ignored;
    root other;
    again.is_ill_conditioned = true;
    if ((found && *vanish) || !r->w.problem || r->w.problem->schemes > 1)
        return found;
    if (!root_find(&other, &again, digits, &ignored)) {
        root_clear(&other);
        return found;
    }
    root_clear(r);
    *r = other;
    return *vanish = true;
}

static bool solve(refinement *out, const root_request *request, int digits, fault *why) {
    root r;
    bool vanish = true;
    const bool done =
        find_root(&r, request, digits, &vanish, why) && (write_tables(out, &r, digits) || OUT_OF_MEMORY(why));
    out->is_minimum = r.is_minimum;
    root_clear(&r);
    return done && (vanish || FAIL(why, FAULT_NEGATIVE,
                                   "the order conditions hold in double precision, but not beyond"));
}

static void refinement_init(refinement *out, const entry *e) {
    for (int k = 0; k < ENTRY_TABLES; k++)
        table_init(&out->tables[k], e->worker.operators);
    out->gamma = e->gamma;
    out->is_minimum = false;
}

static bool refine_embedded(refinement *out, root_request request, int digits, fault *why) {
    const class_goal lem = UNBOUNDED_GOAL;
    refinement controller;
    entry alone;
    entry_of_member(&alone, request.entry, 1);
    bool done = refine_entry(&controller, &alone, request.tables + 1, &lem, 1e-14,
                             digits + CONTROLLER_GUARD_DIGITS, why);
    if (done) {
        const table both[] = {request.tables[0], controller.tables[0]};
        request.tables = both;
        done = solve(out, &request, digits, why) &&
               (table_round(&out->tables[1], &both[1], digits) || OUT_OF_MEMORY(why));
    }
    refinement_clear(&controller);
    return done;
}

/* The processor is found for the refined kernel, unless the entry has one. */
static bool refine_processor(table *out, const root_request *request, const table *kernel_table, int digits,
                             fault *why) {
    entry e = *request->entry, subject;
    table given, tables[2];
    refinement refined;
    e.worker = kernel_table->values;
    const bool is_new = !e.processor.flows;
    if (is_new && !processor_search(&e, PROCESSOR_ACCURATE, FOUND_SLACK, why))
        return false;
    refinement_init(&refined, &e);
    bool done = (is_new ? table_of_scheme(&given, &e.processor)
                        : table_copy(&given, &request->tables[PROCESSOR_TABLE])) ||
                OUT_OF_MEMORY(why);
    if (done) {
        const root_request own = root_request_of_processor(&subject, tables, &e, &given, kernel_table);
        done = solve(&refined, &own, digits, why);
    }
    *out = refined.tables[0];
    table_clear(&given);
    return done;
}

static bool refine_processed(refinement *out, const root_request *request, int digits, fault *why) {
    refinement kernel_alone;
    refinement_init(&kernel_alone, request->entry);
    const table *kernel_table = &kernel_alone.tables[WORKER_TABLE];
    const bool done = solve(&kernel_alone, request, digits + CONTROLLER_GUARD_DIGITS, why) &&
                      refine_processor(&out->tables[PROCESSOR_TABLE], request, kernel_table, digits, why) &&
                      (table_round(&out->tables[WORKER_TABLE], kernel_table, digits) || OUT_OF_MEMORY(why));
    out->is_minimum = kernel_alone.is_minimum;
    refinement_clear(&kernel_alone);
    return done;
}

bool refine_entry(refinement *out, const entry *e, const table *tables, const class_goal *goal, double slack,
                  int digits, fault *why) {
    root_request request = {e, tables, slack, goal != NULL, goal ? *goal : DEFAULT_GOAL};
    refinement_init(out, e);
    if (e->kind == ENTRY_EMBEDDED)
        return refine_embedded(out, request, digits, why);
    if (e->structure.processed)
        return refine_processed(out, &request, digits, why);
    if (e->kind != ENTRY_ADJOINT)
        return solve(out, &request, digits, why);
    entry alone;
    entry_of_member(&alone, e, 0);
    request.entry = &alone;
    if (!solve(out, &request, digits, why))
        return false;
    if (!table_copy(&out->tables[1], &out->tables[0]))
        return OUT_OF_MEMORY(why);
    table_reverse(&out->tables[1]);
    return true;
}

void refinement_clear(refinement *out) {
    for (int k = 0; k < ENTRY_TABLES; k++)
        table_clear(&out->tables[k]);
}

bool refine_table(table *out, const table *given, const structure *s, int order, int digits, fault *why) {
    refinement refined;
    entry e;
    entry_of_scheme(&e, &given->values, order);
    e.structure = *s;
    refinement_init(&refined, &e);
    const bool done =
        solve(&refined, &(root_request){&e, given, 2 * table_uncertainty(NULL, given)}, digits, why);
    *out = refined.tables[0];
    return done;
}
