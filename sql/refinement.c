#include "sql/refinement.h"

#include "core/exact/refine.h"

/* Kept beyond those asked for, so that rounding the stored text again gives the right last digit. */
enum { GUARD_DIGITS = 5 };

enum { DOUBLE_DIGITS = 15 };

bool record_refine(record *r, const class_goal *goal, int digits, fault *why) {
    refinement refined;
    digits =
        min_int(max_int(max_int(digits, DEFAULT_REFINED_DIGITS), table_digits(&r->tables[0])), MAX_DIGITS);
    /* A multiple root is located less well, and hides its structure at the finer slack. */
    double slack = record_slack(r);
    while (!refine_entry(&refined, &r->entry, r->tables, goal, slack, digits + GUARD_DIGITS, why)) {
        refinement_clear(&refined);
        if (slack >= SAME_ENTRY)
            return false;
        slack = SAME_ENTRY;
    }
    record_replace_tables(r, refined.tables);
    r->entry.gamma = refined.gamma;
    record_measure(r, NULL);
    set_integer(r->facts, "digits", digits);
    return true;
}

candidate record_candidate(const record *r, int which) {
    return (candidate){&r->tables[which], &r->tables[PROCESSOR_TABLE], r->tolerance};
}

bool record_judge(verdict *v, const record *r, int which, fault *why) {
    const structure *s = &r->entry.structure;
    const candidate c = record_candidate(r, which);
    if (structure_is_general(s) && r->tolerance == 0)
        return verdict_of_table(v, c.flows, MAX_ORDER, why);
    return s->generalized.count ? standing_judge(v, &c, s, order_list_last(&s->generalized), why)
                                : standing_order(v, &c, s, 0, why);
}

bool record_settle(record *r, bool *refined, fault *why) {
    const structure *s = &r->entry.structure;
    verdict v;
    *refined = false;
    if (r->entry.kind != ENTRY_SCHEME && r->entry.order < 1)
        return REFUSE(why, "the pair's worker states no order");
    if (!record_judge(&v, r, WORKER_TABLE, why))
        return false;
    if (s->generalized.count && !v.order)
        return FAIL(why, FAULT_NEGATIVE,
                    "the table falls short of its generalized order; \"splitopt check\" says what is wrong");
    if (v.order < max_int(r->entry.order, 1))
        return FAIL(why, FAULT_NEGATIVE,
                    "the table has order %d, not %d; \"splitopt check\" says what is wrong", v.order,
                    max_int(r->entry.order, 1));
    r->entry.order = v.order;
    fault singular;
    if (!v.exact && v.digits < DOUBLE_DIGITS - 1)
        *refined = record_refine(r, NULL, DEFAULT_REFINED_DIGITS, &singular);
    return true;
}

bool refinement_compute(record *r, archive *reader, int64_t id, int digits, fault *why) {
    class_goal goal;
    archive_begin(reader);
    const bool found = entries_load(r, reader, id), searched = entries_goal(&goal, reader, id);
    if (archive_end(reader, why) &&
        (found || FAIL(why, FAULT_NEGATIVE, "the archive has no entry %lld", (long long)id)) &&
        (get_int(r->facts, "digits", 0) >= digits || record_refine(r, searched ? &goal : NULL, digits, why)))
        return true;
    if (found)
        record_clear(r);
    return false;
}

bool refinement_of_leader(record *r, archive *reader, int64_t id) {
    fault ignored;
    if (refinement_compute(r, reader, id, DEFAULT_REFINED_DIGITS, &ignored))
        return true;
    archive_begin(reader);
    const bool found = entries_load(r, reader, id);
    if (archive_end(reader, &ignored) && found && record_lacks_processor(r) &&
        record_add_processor(r, &ignored))
        return true;
    if (found)
        record_clear(r);
    return false;
}

static bool is_improvement(archive *a, int64_t id, const record *r) {
    return archive_integer(
        a,
        archive_query(
            a,
            "SELECT coalesce(digits, 0) < ? OR (? AND processor_pattern IS NULL) FROM entries WHERE id = ?",
            "iil", get_int(r->facts, "digits", 0), r->entry.processor.flows, id));
}

void refinement_store(archive *a, const record *r) {
    const int64_t id = get_integer(r->facts, "id", 0);
    if (is_improvement(a, id, r))
        entries_update(a, id, r);
}

void refinement_adopt(archive *a, int64_t id, record *r) {
    record stored;
    if (!is_improvement(a, id, r) || !entries_load(&stored, a, id))
        return;
    const int form = scheme_form(&stored.entry.worker, &r->entry.worker);
    record_transform(r, form & FORM_REVERSED, form & FORM_CONJUGATED);
    entries_update(a, id, r);
    record_clear(&stored);
}
