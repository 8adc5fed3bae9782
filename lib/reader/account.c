/* What was read, in words. */
#include "core/support/numbers.h"
#include "lib/base/escape.h"
#include "lib/reader/reader.h"
#include "lib/record/phrases.h"

enum { SHOWN_LEFT_OUT = 12 };

/* What the list under a key stands for. */
static const char *role_of_list(const char *key, const json_t *read) {
    static const char *const keys[] = {"a", "b", "c", "g", NULL};
    static const char *const roles[] = {"A", "B", "C", "gradients"};
    if (!strcmp(key, "list"))
        return field_is(read, "form", "flat") ? "flows" : get_text(read, "form", "");
    if (field_is(read, "form", "sweeps"))
        return *key == 'a' ? "forward sweeps" : "backward sweeps";
    return roles[max_int(choice_index(keys, key), 0)];
}

static void print_lists(FILE *out, const json_t *read) {
    const json_t *counts = json_object_get(read, "counts");
    const char *key;
    json_t *name;
    size_t n = 0;
    json_object_foreach (json_object_get(read, "names"), key, name) {
        const int count = get_int(counts, key, 0);
        n++;
        if (n > 1)
            fputs(n == json_object_size(counts) ? " and " : ", ", out);
        print_plain(out, json_string_length(name) ? json_string_value(name) : "one list");
        fprintf(out, " (%d number%s) as %s", count, count == 1 ? "" : "s", role_of_list(key, read));
    }
}

static void print_items(FILE *out, const char *opening, const json_t *items) {
    const size_t count = json_array_size(items);
    for (size_t i = 0; i < count && i < SHOWN_LEFT_OUT; i++) {
        const json_t *item = json_array_get(items, i);
        fputs(i ? ", " : opening, out);
        print_coefficient(out, item);
    }
    if (count > SHOWN_LEFT_OUT)
        fprintf(out, " and %zu more", count - SHOWN_LEFT_OUT);
    fputs(count ? ".\n" : "", out);
}

static const char *extent_text(const json_t *read) {
    if (field_is(read, "extent", "half"))
        return ", and mirrored that half";
    if (field_is(read, "extent", "from_centre"))
        return ", outwards from the centre, and mirrored that half";
    if (field_is(read, "extent", "forward"))
        return ". They add up to 1/2, so they are the forward ones, and the backward ones are the same in "
               "reverse";
    return "";
}

void reader_print_account(FILE *out, const json_t *read) {
    const json_t *notes = json_object_get(read, "notes");
    fputs("Read ", out);
    print_lists(out, read);
    fprintf(out, "%s%s; %s acts first.\n", extent_text(read),
            has_field(read, "processor") ? ", with a processor" : "", get_text(read, "acts_first", ""));
    print_items(out, "Added at the centre, to make the sums 1: ", json_object_get(read, "computed"));
    print_items(out, "Left out: ", json_object_get(read, "left_out"));
    for (size_t i = 0; i < json_array_size(notes); i++)
        fprintf(out, "%s\n", json_string_value(json_array_get(notes, i)));
}
