#include "lib/record/record.h"

#include "core/exact/refine.h"
#include "core/search/processor.h"
#include "lib/options/class_request.h"

/* A degree whose λ are below this vanishes. The polish and any refinement do far better. */
static const double VANISHING = 1e-11;

void record_of_entry(record *r, const entry *e) {
    r->entry = *e;
    r->tolerance = 0;
    r->facts = json_object();
    must(table_of_scheme(&r->tables[WORKER_TABLE], &e->worker) &&
         table_of_scheme(&r->tables[PARTNER_TABLE], &e->partner) &&
         table_of_scheme(&r->tables[PROCESSOR_TABLE], &e->processor));
}

static void take_values(record *r) {
    scheme_copy(&r->entry.worker, &r->tables[WORKER_TABLE].values);
    scheme_copy(&r->entry.partner, &r->tables[PARTNER_TABLE].values);
    scheme_copy(&r->entry.processor, &r->tables[PROCESSOR_TABLE].values);
}

void record_of_tables(record *r, entry_kind kind, int order, const table *tables) {
    for (int k = 0; k < ENTRY_TABLES; k++)
        table_move(&r->tables[k], &tables[k]);
    entry_of_scheme(&r->entry, &tables->values, order);
    r->entry.kind = kind;
    r->tolerance = 0;
    r->facts = json_object();
    take_values(r);
}

void record_replace_tables(record *r, const table *tables) {
    for (int k = 0; k < ENTRY_TABLES; k++) {
        table_clear(&r->tables[k]);
        table_move(&r->tables[k], &tables[k]);
    }
    take_values(r);
}

void record_clear(record *r) {
    for (int k = 0; k < ENTRY_TABLES; k++)
        table_clear(&r->tables[k]);
    json_decref(r->facts);
    r->facts = NULL;
}

double record_slack(const record *r) {
    return fmax(FOUND_SLACK, 2 * table_uncertainty(NULL, &r->tables[0]));
}

json_t *record_own_class(const record *r) {
    const entry *e = &r->entry;
    scheme_class c;
    class_of_entry(&c, e, record_slack(r));
    c.goal.is_complex = get_flag(r->facts, "complex");
    return class_identity(&c, e, e->worker.flows - entry_shared_flows(e));
}

void record_gauge_clear(record_gauge *g) {
    for (int k = 0; k < COUNT_OF(g->general); k++)
        gauge_clear(&g->general[k]);
    claim_gauge_clear(&g->effective);
}

static void measure_at(measures *m, gauge *g, const scheme *s, int order) {
    must(gauge_prepare(g, s->operators, order));
    gauge_measure(m, g, s);
}

/* Of the lists alone. The order is most often that of the scheme before. */
static int measure_general_order(measures *m, gauge *g, const scheme *s, int highest) {
    int order = min_int(max_int(g->order, 1), highest);
    measure_at(m, g, s, order);
    if (order > 1 && !(m->residual <= VANISHING))
        measure_at(m, g, s, order = 1);
    while (order < highest && m->lem <= VANISHING)
        measure_at(m, g, s, ++order);
    return order;
}

static void measure_pair(record *r, record_gauge *g) {
    const entry *e = &r->entry;
    const bool embedded = e->kind == ENTRY_EMBEDDED, general = structure_is_general(&e->structure);
    measures m;
    if (general)
        gauge_measure(&m, g->general, &e->partner);
    else
        set_integer(r->facts, "partner_order",
                    measure_general_order(&m, &g->general[1], &e->partner, e->order + embedded));
    set_real(r->facts, "partner_lem", embedded && general ? m.next_lem : m.lem);
    if (embedded)
        set_integer(r->facts, "shared", entry_shared_flows(e));
    if (e->kind == ENTRY_ADJOINT && general)
        set_real(r->facts, "averaged_lem", gauge_averaged_lem(g->general, &e->worker));
}

double record_effective_error(const record *r, claim_gauge *g, objective_kind objective) {
    const entry *e = &r->entry;
    scheme_class c;
    class_of_entry(&c, e, record_slack(r));
    return claim_error(
        g, &(claim){&e->worker, NULL, e->structure, e->order, c.symmetry == SYMMETRY_SYMMETRIC}, objective);
}

static void measure_processor(record *r) {
    const entry *e = &r->entry;
    claim_gauge g = {0};
    set_real(r->facts, "processed_lem",
             claim_error(&g, &(claim){&e->worker, &e->processor, e->structure, e->order}, OBJECTIVE_LEM));
    claim_gauge_clear(&g);
}

void measures_add_fields(json_t *facts, const measures *m) {
    set_real(facts, "lem", m->lem);
    set_integer(facts, "merged_flows", m->merged_flows);
    set_real(facts, "commutator_norm", m->commutator_norm);
    set_real(facts, "next_lem", m->next_lem);
    set_real(facts, "max_coefficient", m->max_coefficient);
    set_real(facts, "sum_moduli", m->sum_moduli);
    set_real(facts, "min_real_part", m->min_real_part);
    set_real(facts, "residual", m->residual);
}

static void measure_with(record *r, record_gauge *g) {
    const entry *e = &r->entry;
    json_t *facts = r->facts;
    scheme_class c;
    measures m;
    if (structure_is_general(&e->structure)) {
        measure_at(&m, g->general, &e->worker, e->order);
    } else {
        set_integer(facts, "order", measure_general_order(&m, g->general, &e->worker, e->order));
    }
    class_of_scheme(&c, &e->worker, e->order, record_slack(r));
    measures_add_fields(facts, &m);
    set_text(facts, "symmetry", symmetry_names[c.symmetry]);
    json_object_set_new(facts, "composition", c.composition ? json_integer(c.composition) : json_null());
    set_flag(facts, "complex",
             c.goal.is_complex || scheme_is_complex(&e->partner) || scheme_is_complex(&e->processor));
    if (e->kind != ENTRY_SCHEME)
        measure_pair(r, g);
}

void record_measure_lists(record *r, record_gauge *g) {
    record_gauge own = {0};
    measure_with(r, g ? g : &own);
    record_gauge_clear(&own);
}

void record_measure(record *r, record_gauge *g) {
    claim_gauge own = {0};
    record_measure_lists(r, g);
    if (!structure_is_general(&r->entry.structure))
        set_real(r->facts, "effective_lem",
                 record_effective_error(r, g ? &g->effective : &own, OBJECTIVE_LEM));
    if (r->entry.processor.flows)
        measure_processor(r);
    claim_gauge_clear(&own);
}

bool record_add_processor(record *r, fault *why) {
    if (!record_lacks_processor(r))
        return true;
    if (!processor_search(&r->entry, PROCESSOR_ACCURATE, record_slack(r), why))
        return false;
    table_clear(&r->tables[PROCESSOR_TABLE]);
    must(table_of_scheme(&r->tables[PROCESSOR_TABLE], &r->entry.processor));
    measure_processor(r);
    return true;
}

void record_transform(record *r, bool reversed, bool conjugated) {
    if (reversed) {
        table_reverse(&r->tables[WORKER_TABLE]);
        table_reverse(&r->tables[PARTNER_TABLE]);
        must(table_negate(&r->tables[PROCESSOR_TABLE]));
    }
    for (int k = 0; conjugated && k < ENTRY_TABLES; k++)
        must(table_conjugate(&r->tables[k]));
    take_values(r);
    r->entry.gamma = conjugated ? conj(r->entry.gamma) : r->entry.gamma;
}
