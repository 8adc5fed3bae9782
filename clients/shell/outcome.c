#include "clients/shell/outcome.h"

#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "clients/shell/evidence.h"
#include "clients/shell/gather.h"
#include "clients/shell/print.h"
#include "lib/request/enumeration.h"
#include "lib/request/request.h"

typedef struct {
    FILE *out;
    bool terminal, drawn;
    uint64_t printed_at;
    char state[16];
} display;

/* Until the first of the limits on time and starts; infinite if there is none. */
static double seconds_left(const json_t *status) {
    const json_t *request = json_object_get(status, "request");
    const double seconds = get_real(status, "seconds", 0), starts = (double)get_long(status, "starts");
    const double limit = fmin(has_field(request, "starts") ? (double)request_start_limit(request) : INFINITY,
                              expected_paths(status));
    const double by_starts = isfinite(limit) && starts > 0 ? seconds * (limit / starts - 1) : INFINITY;
    return fmax(fmin(get_real(request, "time", INFINITY) - seconds, by_starts), 0);
}

static void write_counts(FILE *out, const json_t *status) {
    if (has_field(status, "paths"))
        fprintf(out, "%lld of %.0f paths", get_long(status, "starts"), expected_paths(status));
    else
        fprintf(out, "%lld starts, %lld converged", get_long(status, "starts"),
                get_long(status, "converged"));
    fprintf(out, ", %lld distinct", get_long(status, "distinct"));
}

static void write_progress(FILE *out, const json_t *status) {
    char time[DURATION_TEXT_SIZE];
    fprintf(out, "job %lld %s: ", get_long(status, "job"), get_text(status, "state", ""));
    write_counts(out, status);
    if (has_field(status, "best_lem"))
        fprintf(out, ", best %s %.7g (%lld hits)", status_measure(status), status_best(status),
                get_long(status, "best_hits"));
    if (field_is(status, "state", "running") && isfinite(seconds_left(status)))
        fprintf(out, ", %s left", duration_text(time, seconds_left(status)));
    if (field_is(status, "state", "paused") && has_field(status, "reason")) {
        fputs("; ", out);
        print_plain(out, get_text(status, "reason", ""));
    }
}

static void show_progress(void *data, const json_t *status) {
    static const uint64_t line_period = 1000000000;
    display *d = data;
    char line[1024] = "";
    FILE *text = must_have(fmemopen(line, sizeof line - 1, "w"));
    write_progress(text, status);
    fclose(text);
    if (d->terminal) {
        struct winsize size = {0};
        ioctl(fileno(d->out), TIOCGWINSZ, &size);
        fprintf(d->out, "\r%.*s\033[K", size.ws_col > 1 ? size.ws_col - 1 : (int)sizeof line, line);
        d->drawn = true;
    } else if (!field_is(status, "state", d->state) || uv_hrtime() - d->printed_at >= line_period) {
        fprintf(d->out, "%s\n", line);
        snprintf(d->state, sizeof d->state, "%s", get_text(status, "state", ""));
        d->printed_at = uv_hrtime();
    }
    fflush(d->out);
}

json_t *follow_job(session *s, int64_t id, FILE *out, fault *why) {
    display d = {.out = out, .terminal = out && isatty(fileno(out))};
    s->on_progress = out ? show_progress : NULL;
    s->data = &d;
    json_t *result = session_call(s, "follow", json_pack("{sI}", "job", (json_int_t)id), why);
    s->on_progress = NULL;
    s->data = NULL;
    if (d.drawn)
        fputs("\r\033[K", out);
    return result;
}

static void print_costs(const json_t *pairs) {
    if (json_array_size(pairs) < 2)
        return;
    puts("\nThe best worker for each cost:\nextra  shared  worker LEM    pair");
    for (size_t i = 0; i < json_array_size(pairs); i++) {
        const json_t *pair = json_array_get(pairs, i);
        printf("%5d  %6d  %-12.7g  %4lld\n", get_int(pair, "extra", 0), get_int(pair, "shared", 0),
               get_real(pair, "effective_lem", get_real(pair, "lem", NAN)), get_long(pair, "id"));
    }
}

static void print_pointer_to_tune(const json_t *request) {
    json_t *description = has_field(request, "metric") ? NULL : describe_request(request);
    if (field_is(request, "kind", entry_kind_names[ENTRY_SCHEME]) &&
        get_int(description, "spare_parameters", 0) > 0)
        puts("\nThis class has spare parameters, and the LEM is only a guess at their best use.\n"
             "\"splitopt tune\" fits them to your own equation.");
    json_decref(description);
}

static void print_result(const json_t *result) {
    const json_t *higher = json_object_get(result, "higher_order");
    char time[DURATION_TEXT_SIZE];
    printf("Job %lld (", get_long(result, "job"));
    print_request_summary(stdout, json_object_get(result, "request"));
    printf("): %s%s", get_text(result, "state", ""), has_field(result, "reason") ? ", " : "");
    print_plain(stdout, get_text(result, "reason", ""));
    putchar('\n');
    write_counts(stdout, result);
    printf(", %s of CPU time\n", duration_text(time, get_real(result, "cpu_seconds", 0)));
    print_evidence(result);
    if (json_is_object(higher))
        printf("The LEM reaches 0 in this class: scheme %lld has order %d, and is filed under that order, "
               "with LEM %.7g.\n",
               get_long(higher, "id"), get_int(higher, "effective_order", get_int(higher, "order", 0)),
               get_real(higher, "effective_lem", get_real(higher, "lem", NAN)));
    print_costs(json_object_get(result, "by_extra"));
    if (has_field(result, "best")) {
        putchar('\n');
        print_entry(json_object_get(result, "best"));
        print_pointer_to_tune(json_object_get(result, "request"));
    }
}

/* The fields of a best pair stand at the top as well. */
static json_t *public_result(const json_t *result) {
    static const char *const keys[] = {"id",    "controller", "worker",      "partner",      "shared",
                                       "extra", "gamma",      "gamma_fixed", "averaged_lem", NULL};
    json_t *copy = json_deep_copy(result);
    result_add_advice(copy);
    if (field_is(result, "reason", "exhausted")) {
        char *caveat = enumeration_caveat(json_object_get(result, "request"));
        set_text(copy, "caveat", caveat);
        free(caveat);
    }
    if (has_field(json_object_get(result, "best"), "worker"))
        copy_fields(copy, json_object_get(result, "best"), keys);
    return copy;
}

bool report_results(const invocation *in, const json_t *results, bool as_list, bool interrupted, fault *why) {
    json_t *printed = json_array();
    *why = (fault){0};
    for (size_t i = 0; i < json_array_size(results); i++) {
        const json_t *result = json_array_get(results, i);
        json_array_append_new(printed, public_result(result));
        if (!in->json) {
            fputs(i ? "\n" : "", stdout);
            print_result(result);
            fflush(stdout);
        }
        if (has_field(json_array_get(printed, i), "advice"))
            fprintf(stderr, "%s\n", get_text(json_array_get(printed, i), "advice", ""));
        if (field_is(result, "state", "failed"))
            fault_set(why, FAULT_SYSTEM, "job %lld failed: %s", get_long(result, "job"),
                      get_text(result, "reason", ""));
        else if (!why->kind &&
                 (!has_field(result, "best") || (field_is(result, "state", "cancelled") && !interrupted)))
            why->kind = FAULT_NEGATIVE;
    }
    if (in->json)
        print_json(as_list ? printed : json_array_get(printed, 0));
    json_decref(printed);
    return !why->kind;
}
