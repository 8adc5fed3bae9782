#include "lib/record/refine.h"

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

judged_table record_judged_table(const record *r, int which) {
    return (judged_table){&r->tables[which], &r->tables[PROCESSOR_TABLE], r->tolerance};
}

bool record_judge(verdict *v, const record *r, int which, fault *why) {
    const structure *s = &r->entry.structure;
    const judged_table c = record_judged_table(r, which);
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
    r->entry.order = r->entry.closes_with_adjoint ? min_int(v.order, 2) : v.order;
    fault singular;
    if (!v.exact && v.digits < DOUBLE_DIGITS - 1)
        *refined = record_refine(r, NULL, DEFAULT_REFINED_DIGITS, &singular);
    return true;
}
