#include "lib/options/metric_json.h"

#include <stdio.h>
#include <stdlib.h>

#include "core/scheme/table.h"
#include "lib/base/text.h"

/* No measured weight comes near this, and squares of smaller ones cannot overflow. */
static const double LARGEST_WEIGHT = 1e60;

void metric_of_json(metric *m, const json_t *value) {
    *m = (metric){.degree = get_int(value, "degree", 0), .rkn = get_flag(value, "rkn")};
    snprintf(m->key, sizeof m->key, "%s",
             json_is_string(value) ? json_string_value(value) : get_text(value, "key", ""));
}

static void set_key(json_t *value) {
    char *text = must_have(json_dumps(json_object_get(value, "rows"), JSON_COMPACT));
    json_object_set_new(
        value, "key",
        json_sprintf("%016llx", (unsigned long long)(text_hash(text) ^ get_flag(value, "rkn"))));
    free(text);
}

json_t *metric_json(const metric *m, const json_t *facts) {
    json_t *value = json_deep_copy(facts), *rows = json_array();
    word words[MAX_METRIC_COLUMNS];
    for (int i = 0; i < m->weights->rows; i++) {
        char text[MAX_METRIC_COLUMNS * DOUBLE_TEXT_SIZE];
        for (int j = 0, at = 0, count = metric_words(words, m->weights->degree[i]); j < count; j++)
            at += snprintf(text + at, DOUBLE_TEXT_SIZE, "%s%.17g", j ? " " : "", m->weights->entry[i][j]);
        json_array_append_new(rows, json_string(text));
    }
    set_integer(value, "degree", m->degree);
    set_flag(value, "rkn", m->rkn);
    json_object_set_new(value, "rows", rows);
    set_key(value);
    return value;
}

/* The row's degree, which its length tells; or 0. */
static int read_row(double *row, const char *text, int highest) {
    word words[MAX_METRIC_COLUMNS];
    int count = 0, degree = 3;
    for (char *end; text && *text; text = end) {
        const double x = strtod(text, &end);
        if (end == text || count == MAX_METRIC_COLUMNS || !(fabs(x) < LARGEST_WEIGHT))
            return 0;
        row[count++] = x;
    }
    while (degree < highest && metric_words(words, degree) < count)
        degree += 2;
    return metric_words(words, degree) == count ? degree : 0;
}

bool metric_read_weights(metric_weights *w, json_t *value, fault *why) {
    const json_t *rows = json_object_get(value, "rows");
    const int degree = get_int(value, "degree", 0);
    bool reaches = false;
    memset(w, 0, sizeof *w);
    if (!*get_text(value, "name", "") || degree < 3 || degree > MAX_METRIC_DEGREE || degree % 2 == 0 ||
        json_array_size(rows) > MAX_METRIC_ROWS)
        return REFUSE(why, "a metric needs a \"name\", an odd \"degree\" from 3 to %d, and up to %d \"rows\"",
                      MAX_METRIC_DEGREE, MAX_METRIC_ROWS);
    for (; w->rows < (int)json_array_size(rows); w->rows++) {
        w->degree[w->rows] =
            read_row(w->entry[w->rows], json_string_value(json_array_get(rows, (size_t)w->rows)), degree);
        if (!w->degree[w->rows])
            return REFUSE(why,
                          "row %d of the metric is no text of one number for each word up to some degree",
                          w->rows + 1);
        reaches |= w->degree[w->rows] == degree;
    }
    if (!reaches)
        return REFUSE(why, "the metric has no row of degree %d", degree);
    set_key(value);
    return true;
}
