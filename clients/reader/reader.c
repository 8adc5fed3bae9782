#include "clients/reader/reader.h"

#include <stdlib.h>

#include "clients/reader/lines.h"
#include "core/exact/ball.h"
#include "sql/record.h"

static json_t *parse_json(const char *text, fault *why) {
    json_error_t error;
    json_t *value = json_loads(text, JSON_REJECT_DUPLICATES, &error);
    if (!value) {
        fault_set(why, FAULT_REQUEST, "line %d: not valid JSON: %s", error.line, error.text);
        return NULL;
    }
    json_t *all = json_is_array(value) ? value : json_pack("[o]", value), *item;
    size_t i;
    json_array_foreach (all, i, item)
        if (json_is_object(json_object_get(item, "best")))
            json_array_set(all, i, json_object_get(item, "best"));
    return all;
}

static bool pattern_of_list(char *pattern, const json_t *options, int count, bool weights, fault *why) {
    const char *given = get_text(options, "pattern", NULL);
    const int operators = get_int(options, "operators", given && strchr(given, 'C') ? 3 : 2);
    const class_shape shape = {.order = 2,
                               .operators = operators,
                               .pattern = given,
                               .composition = weights ? count : 0,
                               .symmetry_given = true};
    const class_goal goal = UNBOUNDED_GOAL;
    scheme_class c;
    if (!given && !weights) {
        for (int i = 0; i < count; i++)
            pattern[i] = (char)('A' + i % operators);
        return count >= operators || REFUSE(why, "the list has fewer numbers than there are operators");
    }
    if (!class_init(&c, &shape, &goal, why))
        return false;
    memcpy(pattern, c.pattern, sizeof c.pattern);
    return weights || c.flows == count ||
           REFUSE(why, "the list has %d numbers, and --pattern %d letters", count, c.flows);
}

/* Each flow is a weight, half of one, or the mean of two. */
static void expand_weights(table *t, const table *weights, const char *pattern) {
    const int period = 2 * t->values.operators - 2, steps = weights->values.flows;
    const int digits = table_digits(weights) > 3 ? table_digits(weights) + 2 : 40;
    const slong precision = ball_precision(digits);
    arb_ptr w = balls_of_table(weights, precision), x = _arb_vec_init(2);
    t->rounding = table_uncertainty(NULL, weights);
    for (int i = 0; pattern[i]; i++) {
        const int step = i / period, place = i % period;
        _arb_vec_zero(x, 2);
        if (step < steps)
            _arb_vec_set(x, w + 2 * step, 2);
        if (place == 0 && step > 0)
            _arb_vec_add(x, x, w + 2 * (step - 1), 2, precision);
        _arb_vec_scalar_mul_2exp_si(x, x, 2, place == period / 2 ? 0 : -1);
        must(table_append_balls(t, pattern[i] - 'A', x, x + 1, digits));
    }
    _arb_vec_clear(w, 2 * steps);
    _arb_vec_clear(x, 2);
}

static bool read_single_list(json_t *columns, const document *d, const json_t *options, fault *why) {
    const bool weights = get_flag(options, "weights");
    char pattern[MAX_FLOWS + 1] = "", letters[MAX_FLOWS + 1] = "";
    json_t *list = json_array();
    table given, flows;
    table_init(&given, 2);
    bool read = read_flat_list(list, d, why) &&
                pattern_of_list(pattern, options, (int)json_array_size(list), weights, why);
    memset(letters, 'A', json_array_size(list));
    table_init(&flows, strchr(pattern, 'C') ? 3 : 2);
    read = read &&
           table_from_flow_list(&given, flows.values.operators, weights ? letters : pattern, list, NULL, why);
    if (read && weights) {
        expand_weights(&flows, &given, pattern);
        set_real(columns, "rounding", flows.rounding);
    }
    if (read)
        table_add_columns(columns, weights ? &flows : &given, AS_GIVEN);
    table_clear(&given);
    table_clear(&flows);
    json_decref(list);
    return read;
}

/* Rows in nested brackets may share a line. */
static char *one_row_a_line(const char *text) {
    char *copy = format_text("%s", text);
    const char *start = text + strspn(text, " \t\n");
    for (char *at = copy; *start == '[' && (at = strchr(at, ']'));) {
        at += strspn(at, "] ");
        if (*at == ',' && at[1 + strspn(at + 1, " ")] == '[')
            *at = '\n';
    }
    return copy;
}

static json_t *parse_text(const char *text, const json_t *options, bool single_list, fault *why) {
    json_t *columns = json_object();
    char *rows = one_row_a_line(text);
    document d;
    const bool read =
        document_init(&d, rows, why) &&
        (single_list ? read_single_list(columns, &d, options, why)
                     : read_named_lists(columns, &d, why) || (!why->kind && read_columns(columns, &d, why)));
    if (d.order)
        set_integer(columns, "order", d.order);
    document_clear(&d);
    free(rows);
    if (read)
        return json_pack("[o]", columns);
    json_decref(columns);
    return NULL;
}

static bool looks_like_json(const char *text) {
    text += strspn(text, " \t\n");
    text += *text == '[' ? 1 + strspn(text + 1, " \t\n") : 0;
    return *text == '{' && strchr("\"}'", text[1 + strspn(text + 1, " \t\n")]);
}

static void delete_fields(json_t *object, const char *const *keys) {
    for (; *keys; keys++)
        json_object_del(object, *keys);
}

void reader_apply_claim(json_t *item, const json_t *options) {
    json_t *order = json_object_get(options, "order");
    const bool narrowed = json_is_false(json_object_get(options, "rkn")) ||
                          json_is_false(json_object_get(options, "processed"));
    if (json_is_null(json_object_get(item, "epsilon")) || narrowed)
        delete_fields(item, (const char *const[]){"generalized_order", "epsilon", NULL});
    if (order || narrowed || has_field(options, "generalized_order"))
        json_object_del(item, "effective_order");
    if (json_is_false(json_object_get(options, "processed")))
        delete_fields(item, (const char *const[]){"processor", "kernel_only", NULL});
    if (json_is_false(json_object_get(options, "rkn")))
        json_object_del(item, "g");
    copy_fields(item, options,
                (const char *const[]){"rkn", "gradients", "generalized_order", "epsilon", "processed", NULL});
    if (order)
        json_object_set(item, has_field(item, "generalized_order") ? "effective_order" : "order", order);
}

json_t *reader_parse(const char *text, const json_t *options, fault *why) {
    const bool flat = get_flag(options, "flat"), weights = get_flag(options, "weights");
    if (flat && weights) {
        fault_set(why, FAULT_REQUEST, "a list is either --flat or --weights");
        return NULL;
    }
    json_t *all = looks_like_json(text) ? parse_json(text, why)
                                        : parse_text(text, options, flat || weights, why),
           *item;
    size_t i;
    json_array_foreach (all, i, item)
        reader_apply_claim(item, options);
    return all;
}

json_t *reader_read(const char *path, const json_t *options, fault *why) {
    bool legacy;
    char *text = text_read_file(path, &legacy, why);
    json_t *all = text ? reader_parse(text, options, why) : NULL;
    if (!all)
        fault_prefix(why, "%s", strcmp(path, "-") ? path : "standard input");
    /* A name in a guessed code page may be wrong, and would be kept. */
    for (size_t i = 0; all && legacy && i < json_array_size(all); i++)
        json_object_del(json_array_get(all, i), "name");
    free(text);
    return all;
}

json_t *reader_read_one(const char *path, const json_t *options, fault *why) {
    json_t *all = reader_read(path, options, why),
           *one = json_array_size(all) == 1 ? json_incref(json_array_get(all, 0)) : NULL;
    if (all && !one)
        fault_set(why, FAULT_REQUEST, "%s holds %zu schemes; give a file with one", path,
                  json_array_size(all));
    json_decref(all);
    return one;
}
