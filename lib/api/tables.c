/* The public functions on one table: show, check, certify and export. */
#include <stdlib.h>

#include "lib/api/given.h"
#include "lib/catalogue/catalogue.h"
#include "lib/export/export.h"
#include "lib/verify/findings.h"
#include "lib/verify/proof.h"

#define TABLE_GROUPS (GROUP_TABLE | GROUP_READING | GROUP_FILE)

static void show(api_call *call, const void *given) {
    const int digits = get_int(call->options, "digits", AS_DOUBLES);
    record r;
    if (!given_record(&r, call, given))
        return;
    if (!digits || record_refine_unarchived(&r, digits, &call->why))
        call->answer = record_json(&r, digits);
    record_clear(&r);
}

splitopt_status splitopt_show(splitopt_result **result, const char *given, const char *options) {
    return api_perform(result, options, TABLE_GROUPS | GROUP_DIGITS, show, given);
}

static void fall_short(api_call *call, const char *reason, const char *advice) {
    call->status = SPLITOPT_FALLS_SHORT;
    fault_set(&call->why, FAULT_NEGATIVE, "%s%s%s", reason, *advice ? ". " : "", advice);
}

static void check(api_call *call, const void *given) {
    json_t *items = given_items(call, given);
    json_t *list = items ? findings_of_all(items, call->options, &call->why) : NULL;
    json_decref(items);
    if (!list)
        return;
    call->answer = json_incref(json_array_size(list) == 1 ? json_array_get(list, 0) : list);
    if (!findings_all_pass(list)) {
        const char *repair = get_text(json_object_get(call->answer, "repair"), "message", "");
        fall_short(call, "the table falls short of its order", get_text(call->answer, "hint", repair));
    }
    json_decref(list);
}

splitopt_status splitopt_check(splitopt_result **result, const char *given, const char *options) {
    return api_perform(result, options, TABLE_GROUPS, check, given);
}

static void certify(api_call *call, const void *given) {
    json_t *json = given_json(call, given);
    call->answer = json ? proof_of_entry(json, call->options, &call->why) : NULL;
    json_decref(json);
    if (call->answer && !get_flag(call->answer, "proved"))
        fall_short(call, get_text(call->answer, "reason", "a scheme of the pair was not proved"), "");
}

splitopt_status splitopt_certify(splitopt_result **result, const char *given, const char *options) {
    return api_perform(result, options, TABLE_GROUPS, certify, given);
}

static void export(api_call *call, const void *given) {
    export_request request;
    record r;
    if (!export_read_options(&request, call->options, &call->why) || !given_record(&r, call, given))
        return;
    const bool has_digits = record_refine_unarchived(&r, request.digits, &call->why) ||
                            export_without_refinement(&request, call->notes, &call->why);
    char *text = has_digits ? export_text(&r, &request, call->notes, &call->why) : NULL;
    if (text) {
        call->answer = json_pack("{ss}", "format", request.format);
        set_text(call->answer, "text", text);
    }
    free(text);
    record_clear(&r);
}

splitopt_status splitopt_export(splitopt_result **result, const char *given, const char *options) {
    return api_perform(result, options, TABLE_GROUPS | GROUP_EXPORT | GROUP_DIGITS, export, given);
}
