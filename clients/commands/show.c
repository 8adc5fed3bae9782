/* The commands on one entry: show and import. */
#include <unistd.h>

#include "clients/commands/commands.h"
#include "clients/shell/print.h"
#include "clients/shell/print_tuning.h"
#include "clients/shell/ref.h"
#include "clients/shell/session.h"
#include "lib/reader/reader.h"
#include "lib/request/request.h"

/* The daemon refines an archived entry, and keeps the digits. An archive that cannot be written is only read.
 */
static json_t *refined_json(record *r, invocation *in, int digits, fault *why) {
    if (has_field(r->facts, "id") && get_int(r->facts, "digits", 0) < digits &&
        !access(in->place.archive, W_OK)) {
        json_t *kept = session_call_once(in, SESSION_HOST, "show",
                                         json_pack("{sssi}", "ref", word_at(in, 0), "digits", digits), why);
        if (kept || why->kind != FAULT_SYSTEM)
            return kept;
        fputs("The digits are not kept: ", stderr);
        print_plain(stderr, why->message);
        fputs(".\n", stderr);
    }
    return ref_refine(r, in, digits, why) ? record_json(r, digits) : NULL;
}

static void print_for_reading(const json_t *json) {
    print_entry(json);
    if (has_field(json, "tuning"))
        print_tuning(json_object_get(json, "tuning"));
    else if (has_field(json, "kick"))
        printf("It was tuned with %s as the kick.\n", get_text(json, "kick", ""));
    if (has_field(json, "won_tuning"))
        printf("\"splitopt show tuning:%lld\" has its steps and its error.\n", get_long(json, "won_tuning"));
}

bool command_show(invocation *in, fault *why) {
    const int digits = get_int(in->options, "digits", AS_DOUBLES);
    record r;
    if (!ref_load(&r, in, word_at(in, 0), why))
        return false;
    json_t *json = digits ? refined_json(&r, in, digits, why) : record_json(&r, AS_DOUBLES);
    const bool shown = json != NULL;
    if (shown)
        (in->json ? print_json : print_for_reading)(json);
    json_decref(json);
    record_clear(&r);
    return shown;
}

static void print_import(const json_t *json) {
    printf("%s scheme %lld: ", get_flag(json, "known") ? "The archive already has this as" : "Added as",
           get_long(json, "id"));
    print_claim(stdout, json);
    printf(", %sLEM %.9g.\n", has_field(json, "effective_lem") ? "effective " : "",
           get_real(json, "effective_lem", get_real(json, "lem", NAN)));
    if (get_flag(json, "refined"))
        puts("The table has too few digits for double precision, so the nearest exact scheme was stored.");
}

/* `given` is the scheme's JSON with its "tuning". A result from before tunings had names gives only its
 * scheme. */
static bool import_tuning(invocation *in, json_t *imported, const json_t *given, fault *why) {
    if (!has_field(json_object_get(given, "tuning"), "name"))
        return true;
    json_t *best = json_copy((json_t *)given);
    json_object_del(best, "tuning");
    json_object_set(best, "id", json_object_get(imported, "id"));
    json_t *tuning = json_copy(json_object_get(given, "tuning"));
    json_object_del(tuning, "scheme");
    json_object_set_new(tuning, "best", best);
    session s;
    json_t *stored =
        session_open(&s, in, SESSION_HOST, why) ? session_import_tuning(&s, json_incref(tuning), why) : NULL;
    session_close(&s);
    json_decref(tuning);
    if (!stored)
        return false;
    set_integer(imported, "won_tuning", get_long(stored, "id"));
    if (!in->json)
        printf("Added the tuning as tuning:%lld.\n", get_long(stored, "id"));
    json_decref(stored);
    return true;
}

bool command_import(invocation *in, fault *why) {
    const char *path = word_at(in, 0);
    json_t *given = reader_only_one(reader_read(path, in->options, why), path, stderr, why);
    if (!given)
        return false;
    json_t *params = json_pack("{sO}", "scheme", given);
    if (json_is_string(json_object_get(given, "name")))
        copy_fields(params, given, (const char *const[]){"name", NULL});
    copy_fields(params, in->options, (const char *const[]){"name", "source", NULL});
    /* A table that will be refused must not create an archive. */
    record r;
    bool refined;
    if (!request_import(&r, &refined, params, why)) {
        fault_prefix(why, "%s", word_at(in, 0));
        json_decref(params);
        json_decref(given);
        return false;
    }
    record_clear(&r);
    /* A tuning may be too long for one call, and follows in its own. */
    json_object_set_new(params, "scheme", json_copy(given));
    json_object_del(json_object_get(params, "scheme"), "tuning");
    json_t *json = session_call_once(in, SESSION_HOST, "import", json_incref(params), why);
    const bool imported = json && import_tuning(in, json, given, why);
    json_decref(params);
    json_decref(given);
    if (imported)
        (in->json ? print_json : print_import)(json);
    json_decref(json);
    return imported;
}
