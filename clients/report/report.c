#include <stdlib.h>

#include "clients/report/catalogue_archive.h"
#include "clients/report/report.h"
#include "clients/shell/gather.h"
#include "clients/shell/output.h"
#include "clients/shell/print.h"
#include "clients/shell/ref.h"
#include "lib/base/embedded.h"
#include "lib/export/export.h"
#include "sql/summary.h"
#include "sql/tunings.h"

extern const embedded_file embedded_page[];

enum { DEFAULT_ENTRIES = 500, SHOWN_JOBS = 60, SHOWN_TUNINGS = 40 };

static const char *const SHOWN_FORMATS[] = {"python", "c", "fortran", "julia", "latex", "csv", "json"};

static json_t *entry_with_exports(record *r) {
    const int digits = has_field(r->facts, "digits") ? EXPORT_DIGITS : AS_DOUBLES;
    json_t *json = record_json(r, AS_DOUBLES), *exports = json_object();
    for (int i = 0; i < COUNT_OF(SHOWN_FORMATS); i++) {
        fault ignored;
        const export_request request = {.format = SHOWN_FORMATS[i], .prefix = "scheme", .digits = digits};
        char *text = export_text(r, &request, NULL, &ignored);
        if (text)
            set_text(exports, SHOWN_FORMATS[i], text);
        free(text);
    }
    json_object_set_new(json, "exports", exports);
    return json;
}

static json_t *described_jobs(archive *a) {
    json_t *jobs = summary_jobs(a, SHOWN_JOBS), *status;
    size_t i;
    json_array_foreach (jobs, i, status) {
        char *text = request_summary(json_object_get(status, "request"));
        set_text(status, "summary", text);
        set_real(status, "best_figure", status_best(status));
        free(text);
    }
    return jobs;
}

static json_t *collect(archive *a, const invocation *in) {
    const bool catalogue = get_flag(in->options, "catalogue");
    json_t *data = summary_totals(a), *entries = json_array();
    json_t *leaders = summary_leaders(a, get_int(in->options, "limit", DEFAULT_ENTRIES));
    record r;
    for (size_t i = 0; i < json_array_size(leaders); i++) {
        const json_t *leader = json_array_get(leaders, i);
        if (!entries_show(&r, a, get_integer(leader, "id", 0), get_integer(leader, "class", 0)))
            break;
        if (catalogue)
            catalogue_archive_annotate(&r);
        json_array_append_new(entries, entry_with_exports(&r));
        record_clear(&r);
    }
    json_decref(leaders);
    set_text(data, "version", SPLITOPT_VERSION);
    set_text(data, "archive", catalogue ? "The catalogue" : strrchr(in->place.archive, '/') + 1);
    json_object_set_new(data, "entries", entries);
    json_object_set_new(data, "best", summary_best_by_cost(a));
    json_object_set_new(data, "jobs", described_jobs(a));
    json_object_set_new(data, "tunings", tunings_list(a, SHOWN_TUNINGS));
    set_integer(data, "tuning_count", archive_integer(a, archive_query(a, "SELECT count(*) FROM tuned", "")));
    json_object_set_new(data, "published",
                        must_have(json_loads(embedded_text(embedded_page, "published-lems.json"), 0, NULL)));
    return data;
}

/* With no "<" in it, nothing in the data can end its script element. */
static void write_data(FILE *out, const json_t *data) {
    char *text = must_have(json_dumps(data, JSON_COMPACT | JSON_REAL_PRECISION(12)));
    for (const char *at = text; *at; at++)
        if (*at == '<')
            fputs("\\u003c", out);
        else
            fputc(*at, out);
    free(text);
}

/* The page names what goes in as {{NAME}}: the data, or an embedded file. */
static void write_page(FILE *out, const json_t *data) {
    const char *at = embedded_text(embedded_page, "page.html");
    for (const char *mark; (mark = strstr(at, "{{")); at = strstr(mark, "}}") + 2) {
        char *name = format_text("%.*s", (int)strcspn(mark + 2, "}"), mark + 2);
        fwrite(at, 1, (size_t)(mark - at), out);
        if (strcmp(name, "data") != 0)
            fputs(embedded_text(embedded_page, name), out);
        else
            write_data(out, data);
        free(name);
    }
    fputs(at, out);
}

bool command_report(invocation *in, fault *why) {
    archive *a = get_flag(in->options, "catalogue") ? catalogue_archive_open(why) : open_reader(in, why);
    if (!a)
        return false;
    json_t *data = collect(a, in);
    char *text = NULL;
    size_t size = 0;
    FILE *out = must_have(open_memstream(&text, &size));
    if (in->json)
        json_dumpf(data, out, 0);
    else
        write_page(out, data);
    must(fclose(out) == 0);
    const bool done =
        close_reader(a, why) && write_output(get_text(in->options, "output", NULL), text, size, why);
    free(text);
    json_decref(data);
    return done;
}
