#include "lib/api/call.h"

#include <ctype.h>
#include <stdlib.h>

#include "core/exact/ball.h"
#include "lib/api/result.h"
#include "lib/catalogue/recommend.h"
#include "lib/export/export.h"
#include "lib/options/class_request.h"
#include "lib/reader/reader.h"
#include "lib/testbed/settings.h"
#include "lib/tuning/options.h"

static const option caller_options[] = {
    {"file", GROUP_FILE, OPTION_FLAG, NULL, "the scheme is the path of a file"},
    {"plot", GROUP_CALLER_TUNE, OPTION_FLAG, NULL, "draw the work-precision curves, as the field svg"},
    {"earlier", GROUP_CALLER_TUNE, OPTION_REPEATED, "SCHEME",
     "let this scheme of an earlier tuning take part"},
    {"keep", GROUP_CALLER_TUNE, OPTION_FLAG, NULL, "give the references too, for a later tuning"},
    {"previous", GROUP_CALLER_TUNE, OPTION_OBJECT, NULL, "the result of an earlier tuning of this problem"},
    {"steps", GROUP_INTEGRATE, OPTION_INTEGER, "N", "the number of steps", .least = 1, .most = 1e15},
    {"tolerance", GROUP_INTEGRATE, OPTION_REAL, "X",
     "take adaptive steps, each with an estimated error below X", .least = 1e-300, .most = 1e300},
    {"first_step", GROUP_INTEGRATE, OPTION_REAL, "X",
     "the first of those (default: a hundredth of the interval)", .least = 1e-300, .most = 1e300},
    {"operators", GROUP_INTEGRATE, OPTION_INTEGER, "N", "the problem's operators (default 2)", .least = 2,
     .most = MAX_OPERATORS},
    {"complex", GROUP_INTEGRATE, OPTION_FLAG, NULL, "the problem takes complex times"},
    {"published", GROUP_CATALOGUE, OPTION_FLAG, NULL, "the published schemes, in place of the catalogue"},
    {NULL},
};

static const option *const TABLES[] = {
    reader_options, export_options, recommend_options, tuning_options, measure_options, caller_options, NULL};

/* Cuts the text into words in place, at blanks outside ' and " quotes. Returns their number, or -1 for an
 * open quote. */
static int split_words(char **words, char *text) {
    int count = 0;
    bool is_in_word = false;
    char quote = '\0';
    char *end = text;
    for (const char *at = text; *at; at++) {
        const char c = *at;
        if (!quote && isspace((unsigned char)c)) {
            if (is_in_word)
                *end++ = '\0';
            is_in_word = false;
            continue;
        }
        if (!is_in_word)
            words[count++] = end;
        is_in_word = true;
        if (c == quote)
            quote = '\0';
        else if (!quote && (c == '\'' || c == '"'))
            quote = c;
        else
            *end++ = c;
    }
    *end = '\0';
    return quote ? -1 : count;
}

static bool read_flags(json_t *values, const option_set *set, const char *text, fault *why) {
    char *copy = format_text("%s", text);
    char **words = must_have(calloc(strlen(text) + 1, sizeof *words));
    json_t *others = json_array();
    const int count = split_words(words, copy);
    bool read = count >= 0 ? options_from_arguments(values, others, set, count, words, why)
                           : REFUSE(why, "the options have a quote that is not closed");
    if (read && json_array_size(others))
        read = REFUSE(why, "\"%.60s\" is no option; those begin with --",
                      json_string_value(json_array_get(others, 0)));
    json_decref(others);
    free(words);
    free(copy);
    return read && refuse_ranges(values, why);
}

static bool read_options(json_t *values, const option_set *set, const char *text, fault *why) {
    if (text[strspn(text, " \t\r\n")] != '{')
        return read_flags(values, set, text, why);
    json_error_t error;
    json_t *object = json_loads(text, 0, &error);
    const bool read = object ? options_from_json(values, set, object, why)
                             : REFUSE(why, "the options are not valid JSON: %s", error.text);
    json_decref(object);
    return read;
}

splitopt_status api_perform(splitopt_result **result, const char *options, option_groups groups,
                            void (*work)(api_call *call, const void *arguments), const void *arguments) {
    if (!result)
        return SPLITOPT_BAD_REQUEST;
    text_stream notes;
    api_call call = {.options = json_object(), .notes = text_stream_open(&notes)};
    call.own_locale = must_have(newlocale(LC_ALL_MASK, "C", (locale_t)0));
    call.callers_locale = uselocale(call.own_locale);
    if (read_options(call.options, &(option_set){groups, TABLES}, options ? options : "", &call.why)) {
        call.why = (fault){0};
        work(&call, arguments);
    }

    /* A fault may be left over from a first try that another has made good. */
    if (!call.status && !call.answer)
        call.status = (splitopt_status)call.why.kind;
    *result = result_new(call.answer, call.status ? call.why.message : "", text_stream_close(&notes));
    json_decref(call.options);
    ball_thread_done();
    api_leave(&call);
    freelocale(call.own_locale);
    return call.status;
}
