#include "lib/verify/readings.h"

#include <stdlib.h>

#include "core/exact/standing.h"
#include "lib/options/option.h"
#include "lib/reader/arrange.h"
#include "lib/record/refine.h"
#include "lib/verify/long_table.h"

/* A half with a computed centre always has order 2, and many other readings have by chance. */
enum { LEAST_TELLING_ORDER = 3 };

enum {
    FLAT = 1,
    WEIGHTS = 2,
    SWEEPS = 4,
    B_FIRST = 8,
    HALF = 16,
    FROM_CENTRE = 32,
    FORMS = FLAT | WEIGHTS | SWEEPS,
    READINGS = 64
};

static const struct {
    const char *key, *meaning;
} FLAGS[] = {{"flat", "the numbers are flows"},    {"weights", "the numbers are weights"},
             {"sweeps", "the numbers are sweeps"}, {"b_first", "B acts first"},
             {"half", "the half is mirrored"},     {"from_centre", "the half runs outwards and is mirrored"}};

json_t *scheme_with_listing(const json_t *item, const json_t *listing, const json_t *options) {
    fault ignored;
    json_t *other = arrange_listing(listing, options, &ignored);
    if (other)
        copy_fields(other, item,
                    (const char *const[]){"rkn", "processed", "processor", "kernel_only", "tolerance", NULL});
    return other;
}

int scheme_reached_order(const json_t *item, int highest) {
    verdict v = {0};
    fault ignored;
    record r;
    if (table_is_long(item)) {
        long_table t;
        const bool judged = long_table_init(&t, item, &ignored) && long_table_judge(&v, &t, 0, &ignored);
        long_table_clear(&t);
        return judged ? v.order : 0;
    }
    if (!record_from_json(&r, item, &ignored))
        return 0;
    const judged_table c = record_judged_table(&r, WORKER_TABLE);
    const bool judged = structure_is_general(&r.entry.structure)
                            ? verdict_of_table(&v, c.flows, highest, &ignored)
                            : standing_order(&v, &c, &r.entry.structure, 0, &ignored);
    record_clear(&r);
    return judged ? v.order : 0;
}

static unsigned flags_of(const json_t *options) {
    unsigned flags = 0;
    for (int k = 0; k < COUNT_OF(FLAGS); k++)
        flags |= (unsigned)get_flag(options, FLAGS[k].key) << k;
    return flags;
}

/* A scheme whose sums are right is no half, and weights keep their general order whoever is first. */
static bool is_worth_trying(unsigned flags, unsigned given, const json_t *item, const reading_goal *goal) {
    const bool is_single = has_field(json_object_get(json_object_get(item, "listing"), "lists"), "list");
    const bool may_be_half = !goal->order || field_is(json_object_get(item, "read"), "extent", "forward");
    return flags != given && (flags & (HALF | FROM_CENTRE)) != (HALF | FROM_CENTRE) &&
           (is_single ? __builtin_popcount(flags & FORMS) == 1 : !(flags & (FLAT | WEIGHTS))) &&
           (may_be_half || given & (HALF | FROM_CENTRE) || !(flags & (HALF | FROM_CENTRE))) &&
           (!(flags & (WEIGHTS | SWEEPS)) || !((flags ^ given) & B_FIRST) || get_flag(item, "rkn"));
}

typedef struct {
    unsigned flags;
    int order, changes;
    bool needs_rkn;
} reading;

/* Of two readings that have the wanted order, the one that assumes less is better. */
static bool is_better(const reading *r, const reading *best, const reading_goal *goal) {
    const bool both_suffice = goal->wanted && min_int(r->order, best->order) >= goal->wanted;
    if (both_suffice && r->needs_rkn != best->needs_rkn)
        return !r->needs_rkn;
    return r->order != best->order ? r->order > best->order : r->changes < best->changes;
}

static void try_reading(reading *best, unsigned flags, const json_t *item, const json_t *options,
                        const reading_goal *goal) {
    json_t *changed = json_copy((json_t *)options);
    for (int k = 0; k < COUNT_OF(FLAGS); k++)
        if (flags >> k & 1)
            set_flag(changed, FLAGS[k].key, true);
        else
            json_object_del(changed, FLAGS[k].key);
    json_t *other = scheme_with_listing(item, json_object_get(item, "listing"), changed);
    const bool is_guessed = json_array_size(json_object_get(json_object_get(other, "read"), "computed"));
    const int least =
        is_guessed || !goal->wanted ? LEAST_TELLING_ORDER : min_int(goal->wanted, LEAST_TELLING_ORDER);
    for (int rkn = 0, order = 1; other && order && rkn <= (goal->rkn_order < MAX_ORDER); rkn++) {
        const int changes = __builtin_popcount(flags ^ flags_of(options)) + rkn;
        if (rkn)
            set_flag(other, "rkn", true);
        order = scheme_reached_order(other, MAX_ORDER);
        const reading tried = {flags, order, changes, rkn};
        if (order >= least && order > (rkn ? goal->rkn_order : goal->order) && is_better(&tried, best, goal))
            *best = tried;
    }
    json_decref(other);
    json_decref(changed);
}

static void describe(json_t *result, const reading *r, unsigned given) {
    char flags[100] = "", meanings[200] = "", flag[OPTION_NAME_SIZE];
    for (int k = 0; k < COUNT_OF(FLAGS); k++) {
        if (r->flags >> k & 1)
            snprintf(flags + strlen(flags), sizeof flags - strlen(flags), "%s%s", *flags ? " " : "",
                     option_flag(flag, FLAGS[k].key));
        if ((r->flags & ~given) >> k & 1)
            snprintf(meanings + strlen(meanings), sizeof meanings - strlen(meanings), "%s%s",
                     *meanings ? " and " : ", so that ", FLAGS[k].meaning);
    }
    if (r->needs_rkn)
        snprintf(flags + strlen(flags), sizeof flags - strlen(flags), "%s--rkn", *flags ? " " : "");
    json_object_set_new(result, "reading", json_pack("{sssi}", "flags", flags, "order", r->order));
    json_object_set_new(result, "hint",
                        json_sprintf("Read %s%s%s, it has order %d%s.", *flags ? "with " : "as it stands",
                                     flags, meanings, r->order, r->needs_rkn ? " for RKN problems" : ""));
}

bool readings_add(json_t *result, const json_t *item, const json_t *options, const reading_goal *goal) {
    const unsigned given = flags_of(options);
    reading best = {0};
    for (unsigned flags = 0; has_field(item, "listing") && flags < READINGS; flags++)
        if (is_worth_trying(flags, given, item, goal))
            try_reading(&best, flags, item, options, goal);
    if (best.order)
        describe(result, &best, given);
    return best.order;
}
