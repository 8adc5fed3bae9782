#include "sql/entries.h"

#include <stdlib.h>

#include "lib/options/class_options.h"
#include "sql/ranking.h"
#include "sql/tunings.h"

/* Columns and parameters, in one order. */
#define COLUMNS                                                                                              \
    "kind, operators, ord, stages, flows, merged_flows, pattern, symmetry, composition, complex, lem, "      \
    "commutator_norm, next_lem, residual, max_coefficient, sum_moduli, min_real_part, fingerprint, digits, " \
    "partner_pattern, partner_lem, shared, gamma_re, gamma_im, gamma_fixed, averaged_lem, coefficients, "    \
    "partner_coefficients, structure, effective_ord, effective_lem, partner_ord, gradients, "                \
    "gradient_coefficients, "                                                                                \
    "processor_pattern, processor_coefficients, processor_gradients, processed_lem, closing"
#define VALUES                                                                                               \
    ":kind, :operators, :order, :stages, :flows, :merged_flows, :pattern, :symmetry, :composition, "         \
    ":complex, :lem, :commutator_norm, :next_lem, :residual, :max_coefficient, :sum_moduli, "                \
    ":min_real_part, :fingerprint, :digits, :partner_pattern, :partner_lem, :shared, :gamma_re, :gamma_im, " \
    ":gamma_fixed, :averaged_lem, :coefficients, :partner_coefficients, "                                    \
    ":structure, :effective_order, :effective_lem, :partner_order, :gradients, :gradient_coefficients, "     \
    ":processor_pattern, :processor_coefficients, :processor_gradients, :processed_lem, :closing"

/* As the column has it: NULL for none. The caller frees it. */
static char *structure_text(const structure *s) {
    json_t *fields = json_object();
    structure_add_fields(fields, s, 0);
    char *text =
        structure_is_general(s) ? NULL : must_have(json_dumps(fields, JSON_COMPACT | JSON_SORT_KEYS));
    json_decref(fields);
    return text;
}

static void add_structure_columns(json_t *row, const record *r) {
    const entry *e = &r->entry;
    char *text = structure_text(&e->structure);
    set_text(row, "structure", text);
    free(text);
    set_integer(row, "effective_order", e->order);
    set_integer(row, "gradients", scheme_gradient_count(&e->worker));
    json_object_set_new(row, "gradient_coefficients", table_gradient_list(&r->tables[WORKER_TABLE]));
    if (!e->processor.flows)
        return;
    set_text(row, "closing", e->closes_with_adjoint ? "adjoint" : NULL);
    set_text(row, "processor_pattern", e->processor.pattern);
    json_object_set_new(row, "processor_coefficients", table_flow_list(&r->tables[PROCESSOR_TABLE]));
    json_object_set_new(row, "processor_gradients", table_gradient_list(&r->tables[PROCESSOR_TABLE]));
}

static json_t *row_of_record(const record *r) {
    const entry *e = &r->entry;
    json_t *row = json_copy(r->facts);
    set_text(row, "kind", entry_kind_names[e->kind]);
    set_integer(row, "operators", e->worker.operators);
    set_integer(row, "order", get_int(r->facts, "order", e->order));
    if (!structure_is_general(&e->structure))
        add_structure_columns(row, r);
    set_integer(row, "stages", pattern_stages(NULL, e->worker.pattern));
    set_integer(row, "flows", e->worker.flows);
    set_text(row, "pattern", e->worker.pattern);
    set_real(row, "fingerprint", entry_fingerprint(e));
    json_object_set_new(row, "coefficients", table_flow_list(&r->tables[0]));
    if (e->kind != ENTRY_SCHEME) {
        set_text(row, "partner_pattern", e->partner.pattern);
        json_object_set_new(row, "partner_coefficients", table_flow_list(&r->tables[1]));
    }
    if (e->kind == ENTRY_MILNE) {
        set_real(row, "gamma_re", creal(e->gamma));
        set_real(row, "gamma_im", cimag(e->gamma));
        set_flag(row, "gamma_fixed", e->gamma_fixed);
    }
    return row;
}

int64_t entries_insert(archive *a, const record *r) {
    json_t *row = row_of_record(r);
    ARCHIVE_RUN(a, "INSERT INTO entries (" COLUMNS ") VALUES (" VALUES ")", "j", row);
    json_decref(row);
    return archive_last_id(a);
}

void entries_update(archive *a, int64_t id, const record *r) {
    json_t *row = row_of_record(r);
    set_integer(row, "id", id);
    ARCHIVE_RUN(a, "UPDATE entries SET (" COLUMNS ") = (" VALUES ") WHERE id = :id", "j", row);
    json_decref(row);
    ranking_update(a, id);
}

/* Reads doubles straight from the stored list, which is several times faster than building a table. */
static void read_values(scheme *s, int operators, const char *pattern, const char *list) {
    const int parts = list && list[0] && list[1] == '[' ? 2 : 1;
    scheme_init(s, operators);
    for (; pattern && *pattern && list; pattern++) {
        double part[2] = {0};
        for (int k = 0; k < parts && list && (list = strchr(list, '"')); k++) {
            part[k] = part_value(list + 1);
            list = strchr(list + 1, '"');
            list += list != NULL;
        }
        scheme_append(s, *pattern - 'A', make_complex(part[0], part[1]));
    }
}

static void read_gradients(scheme *s, const char *list) {
    scheme gradients;
    read_values(&gradients, s->operators, s->pattern, list);
    for (int i = 0; i < gradients.flows; i++)
        scheme_set_gradient(s, i, gradients.x[i]);
}

int64_t entries_match(archive *a, const entry *e) {
    const double fingerprint = entry_fingerprint(e);
    char *text = structure_text(&e->structure);
    sqlite3_stmt *rows = archive_query(
        a,
        "SELECT id, pattern, coefficients, partner_pattern, partner_coefficients, gradient_coefficients FROM "
        "entries "
        "WHERE flows = ? AND fingerprint BETWEEN ? AND ? AND kind = ? AND coalesce(effective_ord, ord) = ? "
        "AND operators = ? AND structure IS ?",
        "iddtiit", e->worker.flows, fingerprint - SAME_ENTRY, fingerprint + SAME_ENTRY,
        entry_kind_names[e->kind], e->order, e->worker.operators, text);
    double least = SAME_ENTRY;
    int64_t nearest = 0;
    while (archive_step(a, rows)) {
        entry stored;
        stored.kind = e->kind;
        stored.order = e->order;
        stored.structure = e->structure;
        for (int k = 0; k < 2; k++)
            read_values(k ? &stored.partner : &stored.worker, e->worker.operators,
                        (const char *)sqlite3_column_text(rows, 1 + 2 * k),
                        (const char *)sqlite3_column_text(rows, 2 + 2 * k));
        read_gradients(&stored.worker, (const char *)sqlite3_column_text(rows, 5));
        const double distance = entry_distance(e, &stored);
        if (distance <= least) {
            least = distance;
            nearest = sqlite3_column_int64(rows, 0);
        }
    }
    free(text);
    return nearest;
}

/* The table's coefficients and gradients are in the row's fields of these names. */
static bool load_table(table *t, const json_t *row, const char *pattern, const char *list,
                       const char *gradients) {
    json_t *lists[] = {json_loads(get_text(row, list, "[]"), 0, NULL),
                       json_loads(get_text(row, gradients, "[]"), 0, NULL)};
    fault ignored;
    const bool whole = table_from_flow_list(t, get_int(row, "operators", 0), get_text(row, pattern, ""),
                                            lists[0], lists[1], &ignored) &&
                       lists[1];
    json_decref(lists[0]);
    json_decref(lists[1]);
    return whole;
}

static bool load_structure(record *r, const json_t *row) {
    json_t *fields = json_loads(get_text(row, "structure", ""), 0, NULL);
    class_goal goal;
    fault ignored;
    goal_of_fields(&goal, fields);
    const bool whole = fields && goal_settle_structure(&goal, fields, &ignored);
    json_decref(fields);
    r->entry.structure = goal.structure;
    r->entry.order = get_int(row, "effective_ord", 0);
    set_integer(r->facts, "order", get_int(row, "ord", 0));
    copy_fields(r->facts, row, (const char *const[]){"effective_lem", NULL});
    if (has_field(row, "partner_ord"))
        set_integer(r->facts, "partner_order", get_int(row, "partner_ord", 0));
    return whole;
}

bool entries_load(record *r, archive *a, int64_t id) {
    static const char *const facts[] = {"id",
                                        "lem",
                                        "symmetry",
                                        "composition",
                                        "complex",
                                        "merged_flows",
                                        "commutator_norm",
                                        "next_lem",
                                        "max_coefficient",
                                        "sum_moduli",
                                        "min_real_part",
                                        "residual",
                                        "digits",
                                        NULL};
    static const char *const rare_facts[] = {"partner_lem", "shared", "averaged_lem", "processed_lem"};
    json_t *row = archive_first(
        a, archive_query(a, "SELECT *, complex AS 'complex:flag' FROM entries WHERE id = ?", "l", id));
    if (!row)
        return false;
    const int kind = choice_index(entry_kind_names, get_text(row, "kind", ""));
    table tables[ENTRY_TABLES];
    bool whole = load_table(&tables[WORKER_TABLE], row, "pattern", "coefficients", "gradient_coefficients");
    whole &= load_table(&tables[PARTNER_TABLE], row, "partner_pattern", "partner_coefficients", "");
    whole &= load_table(&tables[PROCESSOR_TABLE], row, "processor_pattern", "processor_coefficients",
                        "processor_gradients");
    record_of_tables(r, (entry_kind)max_int(kind, 0), get_int(row, "ord", 0), tables);
    r->entry.gamma = make_complex(get_real(row, "gamma_re", 0), get_real(row, "gamma_im", 0));
    r->entry.gamma_fixed = get_flag(row, "gamma_fixed");
    r->entry.closes_with_adjoint = field_is(row, "closing", "adjoint");
    copy_fields(r->facts, row, facts);
    for (int i = 0; i < COUNT_OF(rare_facts); i++)
        if (has_field(row, rare_facts[i]))
            json_object_set(r->facts, rare_facts[i], json_object_get(row, rare_facts[i]));
    whole &= !has_field(row, "structure") || load_structure(r, row);
    json_decref(row);
    if (whole && kind >= 0 && r->entry.order >= 1 && r->entry.order <= MAX_ORDER)
        return true;
    archive_fail(a, FAULT_SYSTEM, "archive %s: entry %lld is damaged", a->path, (long long)id);
    record_clear(r);
    return false;
}

static void add_row(record *r, json_t *row) {
    json_object_update(r->facts, row);
    json_decref(row);
}

static bool load_with_history(record *r, archive *a, int64_t id, int64_t class_id, bool fit) {
    if (!entries_load(r, a, id))
        return false;
    add_row(r, archive_first(
                   a, archive_query(a,
                                    "SELECT (SELECT min(name) FROM names WHERE entry_id = ?1) AS name, "
                                    "(SELECT coalesce(sum(hits), 0) FROM finds WHERE entry_id = ?1) AS hits",
                                    "l", id)));
    add_row(
        r,
        archive_first(
            a,
            archive_query(
                a, "SELECT job, seed, first_start AS start FROM provenance WHERE id = ? ORDER BY job LIMIT 1",
                "l", id)));
    json_t *member = archive_first(
        a, archive_query(a,
                         "SELECT identity AS 'class:json', m.objective AS objective_value, "
                         "at_bound AS 'at_bound:flag' FROM members m JOIN classes c ON c.id = class_id WHERE "
                         "entry_id = ? ORDER BY c.id <> ?, c.id LIMIT 1",
                         "ll", id, class_id));
    const json_t *identity = json_object_get(member, "class");
    class_copy_ranking(r->facts, identity);
    if (fit && r->entry.kind != ENTRY_EMBEDDED &&
        class_wants_adjoint(get_text(identity, "pattern", ""), &r->entry.worker))
        record_transform(r, true, false);
    json_object_del(member, "class");
    add_row(r, member);
    return true;
}

bool entries_show(record *r, archive *a, int64_t id, int64_t class_id) {
    return load_with_history(r, a, id, class_id, true);
}

bool entries_resolve(record *r, archive *a, const char *ref) {
    if (*ref && !ref[strspn(ref, "0123456789")]) {
        const bool exists = entries_show(r, a, strtoll(ref, NULL, 10), 0);
        if (exists)
            tunings_annotate(r, a);
        return exists;
    }
    json_t *name = archive_first(a, archive_query(a, "SELECT * FROM names WHERE name = ?", "t", ref));
    const bool found = name && load_with_history(r, a, get_integer(name, "entry_id", 0), 0, false);
    if (found) {
        record_transform(r, get_flag(name, "reversed"), get_flag(name, "conjugated"));
        copy_fields(r->facts, name, (const char *const[]){"name", "source", NULL});
        tunings_annotate(r, a);
    }
    json_decref(name);
    return found || tunings_resolve(r, a, ref);
}

int64_t entries_class(archive *a, const json_t *identity) {
    json_t *row = json_deep_copy(identity);
    json_object_set_new(row, "identity", json_deep_copy(identity));
    int64_t id =
        archive_integer(a, archive_query(a, "SELECT id FROM classes WHERE identity = :identity", "j", row));
    if (!id) {
        ARCHIVE_RUN(
            a,
            "INSERT INTO classes (identity, kind, operators, ord, stages, pattern, symmetry, composition, "
            "complex, "
            "max_coefficient, min_real_part, objective, next_order_weight, extra) VALUES (:identity, :kind, "
            ":operators, "
            ":order, :stages, :pattern, :symmetry, :composition, :complex, :max_coefficient, :min_real_part, "
            ":objective, :next_order_weight, :extra)",
            "j", row);
        id = archive_last_id(a);
    }
    json_decref(row);
    return id;
}

void entries_name(archive *a, int64_t id, const entry *shown, const char *name, const char *source) {
    const int64_t holder =
        archive_integer(a, archive_query(a, "SELECT entry_id FROM names WHERE name = ?", "t", name));
    record stored;
    if (holder && holder != id)
        archive_fail(a, FAULT_REQUEST, "the name \"%s\" already stands for another scheme, number %lld", name,
                     (long long)holder);
    if (holder || !entries_load(&stored, a, id))
        return;
    const int form = scheme_form(&shown->worker, &stored.entry.worker);
    ARCHIVE_RUN(a, "INSERT INTO names (name, entry_id, reversed, conjugated, source) VALUES (?, ?, ?, ?, ?)",
                "tliit", name, id, !!(form & FORM_REVERSED), !!(form & FORM_CONJUGATED), source);
    record_clear(&stored);
}

int64_t entries_import(archive *a, const record *r, const char *name, const char *source) {
    const entry *e = &r->entry;
    json_t *identity = record_own_class(r);
    int64_t id = entries_match(a, e);
    if (!id) {
        id = entries_insert(a, r);
        ranking_add(a, entries_class(a, identity), id, false, NAN);
    }
    json_decref(identity);
    if (name)
        entries_name(a, id, e, name, source);
    return id;
}

bool entries_goal(class_goal *goal, archive *a, int64_t id) {
    json_t *row = archive_first(
        a, archive_query(a,
                         "SELECT identity AS 'identity:json' FROM finds JOIN classes c ON c.id = class_id "
                         "WHERE entry_id = ? ORDER BY job_id LIMIT 1",
                         "l", id));
    goal_of_fields(goal, json_object_get(row, "identity"));
    const bool found = row && !goal_has_metric(goal);
    json_decref(row);
    return found;
}
