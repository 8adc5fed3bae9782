#include "lib/record/tuned.h"

#include "lib/base/hamiltonian.h"
#include "lib/record/coefficients.h"

/* No run of a tuning is longer. */
static const double MOST_STEPS = 4e6;

json_t *tuned_scheme_json(const json_t *result) {
    json_t *best =
        json_is_object(json_object_get(result, "best")) ? json_copy(json_object_get(result, "best")) : NULL;
    if (!best || !has_field(result, "steps") || !has_field(result, "compared"))
        return best;
    json_t *tuning = json_copy((json_t *)result);
    delete_fields(tuning, (const char *const[]){"best", "ranking", "fitted", "references", NULL});
    if (has_field(best, "id"))
        json_object_set(tuning, "scheme", json_object_get(best, "id"));
    json_object_set_new(best, "tuning", tuning);
    if (has_field(result, "kick"))
        copy_fields(best, result, (const char *const[]){"kick", NULL});
    return best;
}

static bool check_groups(const json_t *tuning, fault *why) {
    hamiltonian h;
    const bool are_sound = hamiltonian_from_fields(&h, tuning, why);
    hamiltonian_clear(&h);
    return are_sound;
}

static bool check_tuning(const record *r, const json_t *tuning, fault *why) {
    const double steps = (double)get_long(tuning, "steps");
    const bool is_adaptive = get_flag(tuning, "adaptive");
    if ((r->entry.kind != ENTRY_SCHEME) != is_adaptive)
        return REFUSE(why, "a tuning has one scheme, or if it is adaptive one pair");
    if (r->entry.worker.operators != get_int(tuning, "operators", 2))
        return REFUSE(why, "the tuning is for %d operators, and its scheme has %d",
                      get_int(tuning, "operators", 2), r->entry.worker.operators);
    const int clock = operator_of_json(json_object_get(tuning, "clock"));
    if (has_field(tuning, "clock") && (clock < 0 || clock >= r->entry.worker.operators))
        return REFUSE(why, "the tuning's \"clock\" must be the letter of one of its operators");
    static const char *const of_adaptive_steps[] = {"tolerance", "first_step", "t_end"};
    for (int k = 0; is_adaptive && k < COUNT_OF(of_adaptive_steps); k++)
        if (!(get_real(tuning, of_adaptive_steps[k], 0) > 0))
            return REFUSE(why, "the adaptive tuning's \"%s\" must be a positive number",
                          of_adaptive_steps[k]);
    if (has_field(tuning, "horizon") && !(get_real(tuning, "horizon", 0) >= 1))
        return REFUSE(why, "the tuning's \"horizon\" must be a number, and at least 1");
    if (steps < 1 || steps > MOST_STEPS)
        return REFUSE(why, "the tuning's \"steps\" must be a whole number from 1 to %.0f", MOST_STEPS);
    if (!json_is_array(json_object_get(tuning, "compared")))
        return REFUSE(why, "the tuning's \"compared\" must be a list");
    if (has_field(tuning, "t_end") && !(get_real(tuning, "t_end", 0) > 0))
        return REFUSE(why, "the tuning's \"t_end\" must be a positive number");
    if (has_field(tuning, "parts") &&
        (get_long(tuning, "parts") < 2 || get_long(tuning, "parts") > MAX_TUNED_PARTS))
        return REFUSE(why, "the tuning's \"parts\" must be a whole number from 2 to %d", MAX_TUNED_PARTS);
    const int groups = (int)json_array_size(json_object_get(tuning, "groups"));
    if (groups && r->entry.worker.operators > 2 &&
        groups + has_field(tuning, "clock") != r->entry.worker.operators)
        return REFUSE(why, "the tuning has %d \"groups\" for %d operators", groups,
                      r->entry.worker.operators);
    return !has_field(tuning, "groups") || check_groups(tuning, why);
}

bool tuned_attach(record *r, const json_t *json, fault *why) {
    if (has_field(json, "kick") && !field_is(json, "kick", "A") && !field_is(json, "kick", "B"))
        return REFUSE(why, "\"kick\" must be \"A\" or \"B\"");
    if (has_field(json, "tuning") && !check_tuning(r, json_object_get(json, "tuning"), why))
        return false;
    static const char *const keys[] = {"kick", "tuning"};
    for (int k = 0; k < COUNT_OF(keys); k++)
        if (has_field(json, keys[k]))
            json_object_set(r->facts, keys[k], json_object_get(json, keys[k]));
    return true;
}

char record_kick(const record *r) {
    if (r->entry.structure.rkn)
        return 'B';
    return *get_text(r->facts, "kick", "");
}

int record_tuned_parts(const record *r) {
    const json_t *groups = json_object_get(record_tuning(r), "groups");
    if (r->entry.worker.operators > 2)
        return r->entry.worker.operators;
    return json_is_array(groups) ? (int)json_array_size(groups) : get_int(record_tuning(r), "parts", 2);
}

int record_clock(const record *r) {
    return operator_of_json(json_object_get(record_tuning(r), "clock"));
}
