#include "sql/refinement.h"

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
