#include "clients/tune/archiving.h"

#include "clients/shell/ref.h"
#include "lib/record/refine.h"
#include "sql/recall.h"
#include "sql/tunings.h"

/* As text, so many numbers fit into one request. */
enum { NUMBERS_PER_REQUEST = 1 << 16 };

recollection archiving_recall(invocation *in, const char *name) {
    fault ignored;
    archive *a = open_reader(in, &ignored);
    if (!a)
        return (recollection){0};
    const recollection found = {.earlier = recall_schemes(a, name), .previous = tunings_previous(a, name)};
    close_reader(a, &ignored);
    return found;
}

/* The winner keeps its own coefficients, which were measured, and gains what else the archive knows of it. */
static bool keep_winner(session *s, json_t *best, fault *why) {
    json_t *stored = session_call(s, "import", json_pack("{sO}", "scheme", best), why);
    if (!stored)
        return false;
    delete_fields(stored, (const char *const[]){"known", "refined", "kick", "won_tuning", "closing", NULL});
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

static void keep_metric(session *s, json_t *result) {
    fault ignored;
    json_t *whole = json_object_get(result, "metric");
    json_object_set(whole, "winner_id", json_object_get(json_object_get(result, "best"), "id"));
    json_t *heading = session_call(s, "import_metric", json_pack("{sO}", "metric", whole), &ignored);
    json_object_set_new(result, "metric", heading ? heading : json_null());
}

/* Takes over the answers. They can be computed again, so a failure costs only time. */
static bool send_answers(session *s, int64_t tuning, json_t *answers) {
    fault ignored;
    json_t *params = json_pack("{sIso}", "tuning", (json_int_t)tuning, "answers", answers);
    json_t *reply = session_call(s, "import_references", params, &ignored);
    const bool is_kept = reply != NULL;
    json_decref(reply);
    return is_kept;
}

static void keep_answers(session *s, int64_t tuning, json_t *answers) {
    json_t *some = json_object();
    const char *key;
    json_t *numbers;
    json_object_foreach (answers, key, numbers) {
        if ((json_object_size(some) + 1) * json_array_size(numbers) > NUMBERS_PER_REQUEST) {
            if (!send_answers(s, tuning, some))
                return;
            some = json_object();
        }
        json_object_set(some, key, numbers);
    }
    send_answers(s, tuning, some);
}

bool archiving_keep(session *s, json_t *result, json_t *references, fault *why) {
    if (!keep_winner(s, json_object_get(result, "best"), why))
        return false;
    if (has_field(result, "metric"))
        keep_metric(s, result);
    json_t *tuning = json_copy(result);
    if (references) {
        json_object_set_new(tuning, "references", json_copy(references));
        json_object_del(json_object_get(tuning, "references"), "answers");
    }
    json_t *stored = session_import_tuning(s, tuning, why);
    if (!stored)
        return false;
    json_object_update_new(result, stored);
    if (references)
        keep_answers(s, get_long(result, "id"), json_object_get(references, "answers"));
    return true;
}
