#include "clients/shell/gather.h"

#include <stdlib.h>

#include "clients/shell/print.h"
#include "clients/shell/ref.h"
#include "lib/options/ini_file.h"
#include "lib/request/request.h"

enum { MAX_SWEEP_JOBS = 1000 };

static const option_set REQUEST_OPTIONS = {.groups = GROUP_REQUEST};

const char *preset_text(const char *name, fault *why) {
    const embedded_file *nearest = embedded_presets;
    char *file = format_text("%s.ini", name);
    for (const embedded_file *f = embedded_presets; f->name; f++)
        if (spelling_distance(file, f->name) < spelling_distance(file, nearest->name))
            nearest = f;
    const bool found = spelling_distance(file, nearest->name) == 0;
    free(file);
    if (!found)
        fault_set(why, FAULT_REQUEST,
                  "there is no preset \"%s\"; did you mean %.*s? \"splitopt presets\" lists them", name,
                  (int)strcspn(nearest->name, "."), nearest->name);
    return found ? nearest->text : NULL;
}

/* A flag that gives the shape replaces the file's way of giving it. */
static void add_defaults(json_t *options, json_t *from_file) {
    if (has_field(options, "stages"))
        json_object_del(from_file, "composition");
    if (has_field(options, "stages") ||
        (has_field(options, "pattern") && !has_field(from_file, "composition")))
        json_object_del(from_file, "pattern");
    if (has_field(options, "pattern") || has_field(options, "composition"))
        json_object_del(from_file, "stages");
    json_object_update_missing(options, from_file);
    json_object_clear(from_file);
}

static bool read_files(invocation *in, const char *file, fault *why) {
    const option_set in_files = {.groups = GROUP_REQUEST | GROUP_PLACE};
    const char *preset = get_text(in->options, "preset", NULL), *text = NULL;
    json_t *values = json_object();
    copy_fields(values, in->options, (const char *const[]){"name", NULL});
    bool read = !file || ini_read_file(values, &in_files, file, why);
    /* The environment's archive is only a default, so the file's own goes before it. */
    const bool moved = has_field(values, "db") || has_field(values, "socket");
    add_defaults(in->options, values);
    read = read && (!preset || ((text = preset_text(preset, why)) &&
                                ini_read_text(values, &in_files, text, "/nonexistent", why)));
    add_defaults(in->options, values);
    json_decref(values);
    if (read && moved)
        place_clear(&in->place);
    return read && (!moved || place_init(&in->place, in->options, why));
}

static bool take_options(json_t *request, invocation *in, fault *why) {
    for (const option *o = options_next(&REQUEST_OPTIONS, NULL); o; o = options_next(&REQUEST_OPTIONS, o)) {
        json_t *value = json_object_get(in->options, o->key);
        if (value && (o->type == OPTION_SCHEME || o->type == OPTION_METRIC)) {
            value = (o->type == OPTION_SCHEME ? ref_json : ref_metric)(in, json_string_value(value), why);
            if (!value) {
                why->kind = why->kind == FAULT_NEGATIVE ? FAULT_REQUEST : why->kind;
                return false;
            }
            json_object_set_new(request, o->key, value);
        } else if (value) {
            json_object_set(request, o->key, value);
        }
    }
    return true;
}

/* Expands the ranges among the options from `o` on. */
static bool expand(json_t *requests, const json_t *request, const option *o, bool *is_sweep, fault *why) {
    while (o && !(o->type == OPTION_SWEEP && json_is_array(json_object_get(request, o->key))))
        o = options_next(&REQUEST_OPTIONS, o);
    json_t *copy = json_deep_copy(request);
    if (!o) {
        json_array_append_new(requests, copy);
        return (json_array_size(requests) <= MAX_SWEEP_JOBS ||
                REFUSE(why, "the sweep has more than %d jobs", MAX_SWEEP_JOBS)) &&
               request_prepare(copy, why);
    }
    const json_t *range = json_object_get(request, o->key);
    bool done = *is_sweep = true;
    for (json_int_t value = json_integer_value(json_array_get(range, 0));
         done && value <= json_integer_value(json_array_get(range, 1)); value++) {
        set_integer(copy, o->key, value);
        done = expand(requests, copy, o, is_sweep, why);
        if (!done)
            fault_prefix(why, "with --%s %lld", o->key, (long long)value);
    }
    json_decref(copy);
    return done;
}

json_t *gather_requests(invocation *in, const char *file, bool *is_sweep, fault *why) {
    json_t *request = json_object(), *requests = json_array();
    *is_sweep = false;
    if (!read_files(in, file, why) || !take_options(request, in, why) ||
        !expand(requests, request, options_next(&REQUEST_OPTIONS, NULL), is_sweep, why)) {
        json_decref(requests);
        requests = NULL;
    }
    json_decref(request);
    return requests;
}

void print_description(const json_t *description) {
    const int spare = get_int(description, "spare_parameters", 0);
    fputs("Class:      ", stdout);
    print_request_summary(stdout, json_object_get(description, "request"));
    putchar('\n');
    if (!has_field(description, "pattern"))
        return;
    if (get_int(description, "variants", 1) > 1)
        printf("Variants:   %d ways to %s\n", get_int(description, "variants", 0),
               has_field(json_object_get(description, "request"), "gradients")
                   ? "place the gradients"
                   : "build the pair, of which this is the first");
    printf("Pattern:    %s (%d flows)\n", get_text(description, "pattern", ""),
           get_int(description, "flows", 0));
    printf("Unknowns:   %d %s\n", get_int(description, "unknowns", 0),
           get_flag(description, "complex") ? "complex" : "real");
    printf("Conditions: %d, and %d words in the LEM\n", get_int(description, "conditions", 0),
           get_int(description, "error_words", 0));
    if (has_field(description, "paths")) {
        char time[DURATION_TEXT_SIZE];
        printf("Paths:      %lld in each of two passes; about %s of CPU time%s\n",
               get_long(description, "paths"),
               duration_text(time, get_real(description, "estimated_cpu_seconds", 0)),
               has_field(json_object_get(description, "request"), "shard") ? " for this shard" : "");
    }
    if (get_flag(description, "oversized"))
        printf("With %d spare parameters the LEM can likely reach 0; consider a higher --order.\n", spare);
    else if (spare > 0)
        printf("That leaves %d spare parameter%s to minimize over.\n", spare, spare > 1 ? "s" : "");
    else
        puts(spare ? "With more conditions than unknowns, solutions exist only by special structure."
                   : "The solutions are likely to be isolated.");
}

const char *status_measure(const json_t *status) {
    const json_t *request = json_object_get(status, "request");
    if (has_field(request, "metric"))
        return "error over accuracy";
    return request_has_structure(request) ? "effective LEM" : "LEM";
}

double status_best(const json_t *status) {
    return get_real(status, strcmp(status_measure(status), "LEM") ? "best_objective" : "best_lem", NAN);
}
