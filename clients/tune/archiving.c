#include "clients/tune/archiving.h"

#include "clients/shell/ref.h"
#include "lib/record/refine.h"
#include "sql/recall.h"

json_t *archiving_recall(invocation *in, const char *name) {
    fault ignored;
    archive *a = open_reader(in, &ignored);
    if (!a)
        return NULL;
    json_t *schemes = recall_schemes(a, name);
    close_reader(a, &ignored);
    return schemes;
}

/* The winner keeps its own coefficients, which were measured, and gains what else the archive knows of it. */
static bool keep_winner(session *s, json_t *best, fault *why) {
    json_t *stored = session_call(s, "import", json_pack("{sO}", "scheme", best), why);
    if (!stored)
        return false;
    delete_fields(stored, (const char *const[]){"known", "refined", NULL});
    json_object_update_missing(best, stored);
    json_decref(stored);
    if (has_field(best, "digits")) {
        fault ignored;
        json_t *params =
            json_pack("{sOsi}", "ref", json_object_get(best, "id"), "digits", DEFAULT_REFINED_DIGITS);
        json_decref(session_call(s, "show", params, &ignored));
    }
    return true;
}

bool archiving_keep(session *s, json_t *result, fault *why) {
    json_t *best = json_object_get(result, "best");
    if (!keep_winner(s, best, why))
        return false;
    if (!has_field(result, "metric"))
        return true;
    fault ignored;
    json_t *whole = json_object_get(result, "metric");
    json_object_set(whole, "winner_id", json_object_get(best, "id"));
    json_t *heading = session_call(s, "import_metric", json_pack("{sO}", "metric", whole), &ignored);
    json_object_set_new(result, "metric", heading ? heading : json_null());
    return true;
}
