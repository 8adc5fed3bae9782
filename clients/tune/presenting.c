#include "clients/tune/presenting.h"

#include <stdlib.h>
#include <unistd.h>

#include "clients/shell/print.h"
#include "clients/shell/print_tuning.h"
#include "lib/base/files.h"
#include "lib/base/system.h"

void present_progress(void *unused, const tuner_progress *now) {
    char time[DURATION_TEXT_SIZE];
    fprintf(stderr, "%7s %7lld runs", duration_text(time, now->seconds), (long long)now->runs);
    if (isfinite(now->cost))
        fprintf(stderr, ", cost %.0f", now->cost);
    if (isfinite(now->published_cost))
        fprintf(stderr, " against %.0f", now->published_cost);
    fprintf(stderr, ": %s\n", now->activity);
}

void present_warnings(json_t *warnings) {
    for (size_t k = 0; k < json_array_size(warnings); k++)
        fprintf(stderr, "splitopt: warning: %s\n", json_string_value(json_array_get(warnings, k)));
    json_decref(warnings);
}

/* The path, which the caller frees; or NULL. */
static char *save_to_temporary_file(const json_t *result) {
    static const char suffix[] = ".json";
    char *path = format_text("%s/splitopt-tuning-XXXXXX%s", temporary_folder(), suffix);
    const int descriptor = mkstemps(path, (int)strlen(suffix));
    const bool is_written = descriptor >= 0 && json_dumpfd(result, descriptor, JSON_INDENT(1)) == 0;
    const bool is_closed = descriptor >= 0 && close(descriptor) == 0;
    if (is_written && is_closed)
        return path;
    if (descriptor >= 0)
        unlink(path);
    free(path);
    return NULL;
}

static bool is_plain_word(const char *text) {
    static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_:+";
    return *text != '-' && !text[strspn(text, plain)];
}

/* A name that the shell would need quoted gives way to the id. */
static void print_how_to_export(const json_t *result) {
    const bool is_archived = has_field(result, "ref");
    char *path = is_archived ? NULL : save_to_temporary_file(result);
    if (!is_archived && !path)
        return;
    fputs(is_archived ? "\n\"splitopt export "
                      : "\nThe tuning is not in the archive, but in a file.\n\"splitopt export ",
          stdout);
    if (path)
        print_plain(stdout, path);
    else if (is_plain_word(get_text(result, "ref", "")))
        fputs(get_text(result, "ref", ""), stdout);
    else
        printf("tuning:%lld", get_long(result, "id"));
    puts(has_field(result, "cx") ? " --format qasm\" writes its circuit."
                                 : " --format c\" writes it for your program.");
    free(path);
}

static void print_how_to_improve(const json_t *heading) {
    fputs("The measured error is kept as the metric ", stdout);
    print_plain(stdout, get_text(heading, "name", ""));
    printf(". To improve on this overnight, run\n    splitopt submit --metric %s --order %d --pattern %s "
           "--symmetry symmetric%s --time 8h\n"
           "and then tune again, with the same equation or --name.\n",
           get_text(heading, "key", ""), get_int(heading, "order", 0), get_text(heading, "pattern", ""),
           get_flag(heading, "rkn") ? " --rkn" : "");
}

void present_result(const invocation *in, const json_t *result) {
    if (in->json) {
        print_json(result);
    } else {
        const json_t *best = json_object_get(result, "best");
        print_entry(best);
        puts(get_flag(best, "proved")
                 ? "An exact scheme of this order is proved to lie near it; certify says how near."
                 : "Its order was checked, but not proved.");
        print_tuning(result);
        print_how_to_export(result);
        if (has_field(result, "ref") && has_field(result, "metric"))
            print_how_to_improve(json_object_get(result, "metric"));
    }
    fflush(stdout);
}
