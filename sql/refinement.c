#include "sql/refinement.h"

#include "core/exact/refine.h"
#include "core/exact/verdict.h"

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
    for (int k = 0; k < 2; k++) {
        table_clear(&r->tables[k]);
        r->tables[k] = refined.tables[k];
    }
    r->entry.worker = r->tables[0].values;
    r->entry.partner = r->tables[1].values;
    r->entry.gamma = refined.gamma;
    gauge g = {0};
    record_measure(r, &g);
    gauge_clear(&g);
    set_integer(r->facts, "digits", digits);
    return true;
}

bool record_settle(record *r, bool *refined, fault *why) {
    verdict v;
    *refined = false;
    if (r->entry.kind != ENTRY_SCHEME && r->entry.order < 1)
        return REFUSE(why, "the pair's worker states no order");
    if (!verdict_of_table(&v, &r->tables[0], NULL, MAX_ORDER, why))
        return false;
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

void refinement_store(archive *a, const record *r) {
    const int64_t id = get_integer(r->facts, "id", 0);
    if (archive_integer(a, archive_query(a, "SELECT digits FROM entries WHERE id = ?", "l", id)) <
        get_int(r->facts, "digits", 0))
        entries_update(a, id, r);
}
