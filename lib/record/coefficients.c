#include "lib/record/coefficients.h"

#include "core/exact/ball.h"
#include "lib/base/text.h"

static const char *const ZERO_PARTS[] = {"0", "0"};

static json_t *coefficient_json(const char *const parts[2], bool is_complex) {
    return is_complex ? json_pack("[ss]", parts[0], parts[1]) : json_string(parts[0]);
}

static json_t *column_json(const table *t, int op, bool of_gradients) {
    const scheme *s = &t->values;
    const bool is_complex = scheme_is_complex(s);
    int stage[MAX_FLOWS];
    json_t *column = json_array();
    for (int j = pattern_stages(stage, s->pattern); j > 0; j--)
        json_array_append_new(column, coefficient_json(ZERO_PARTS, is_complex));
    for (int i = 0; i < s->flows; i++)
        if (scheme_operator(s, i) == op)
            json_array_set_new(column, (size_t)stage[i],
                               coefficient_json(of_gradients ? t->gradient_part[i] : t->part[i], is_complex));
    return column;
}

static void with_digits(table *text, const table *t, int digits) {
    if (digits == AS_GIVEN)
        must(table_copy(text, t));
    else if (digits == AS_DOUBLES)
        must(table_of_scheme(text, &t->values));
    else
        must(table_round(text, t, digits));
}

void table_add_sequence(json_t *object, const table *t, int digits) {
    table text;
    with_digits(&text, t, digits);
    const scheme *s = &text.values;
    const bool is_complex = scheme_is_complex(s);
    json_t *sequence = json_array();
    for (int i = 0; i < s->flows; i++) {
        json_t *flow = json_pack("[s#o]", &s->pattern[i], 1, coefficient_json(text.part[i], is_complex));
        if (scheme_gradient(s, i) != 0)
            json_array_append_new(flow, coefficient_json(text.gradient_part[i], is_complex));
        json_array_append_new(sequence, flow);
    }
    json_object_set_new(object, "sequence", sequence);
    table_clear(&text);
}

void table_add_all_columns(json_t *object, const table *t, int digits) {
    table text;
    with_digits(&text, t, digits);
    for (int op = 0; op < t->values.operators; op++)
        json_object_set_new(object, (const char[]){(char)('a' + op), '\0'}, column_json(&text, op, false));
    if (t->values.has_gradients)
        json_object_set_new(object, "g", column_json(&text, 1, true));
    table_clear(&text);
}

void table_add_columns(json_t *object, const table *t, int digits) {
    if (t->values.operators > MAX_COLUMNS)
        table_add_sequence(object, t, digits);
    else
        table_add_all_columns(object, t, digits);
}

static json_t *list_json(const table *t, bool of_gradients) {
    json_t *list = json_array();
    const bool is_complex = scheme_is_complex(&t->values);
    for (int i = 0; i < t->values.flows; i++)
        json_array_append_new(list,
                              coefficient_json(of_gradients ? t->gradient_part[i] : t->part[i], is_complex));
    return list;
}

json_t *table_flow_list(const table *t) {
    return list_json(t, false);
}

json_t *table_gradient_list(const table *t) {
    return t->values.has_gradients ? list_json(t, true) : json_null();
}

const char *part_of_json(char buffer[DOUBLE_TEXT_SIZE], const json_t *value) {
    if (json_is_number(value)) {
        double_text(buffer, json_number_value(value));
        return buffer;
    }
    const char *text = json_string_value(value);
    return text && strlen(text + (*text == '-' || *text == '+')) <= MAX_NUMBER_CHARACTERS &&
                   part_is_valid(text)
               ? text
               : NULL;
}

typedef struct {
    const char *re, *im;
    char buffers[2][DOUBLE_TEXT_SIZE];
} coefficient;

static bool read_coefficient(coefficient *x, const json_t *value, fault *why) {
    const bool is_pair = json_array_size(value) == 2;
    x->re = part_of_json(x->buffers[0], is_pair ? json_array_get(value, 0) : value);
    x->im = is_pair ? part_of_json(x->buffers[1], json_array_get(value, 1)) : "0";
    if (!x->re || !x->im)
        return REFUSE(why, "expected a finite decimal of at most %d characters, or [re, im]",
                      MAX_NUMBER_CHARACTERS);
    return hypot(part_value(x->re), part_value(x->im)) < LARGEST_COEFFICIENT ||
           REFUSE(why, "the coefficient is beyond the limit of %g", LARGEST_COEFFICIENT);
}

static bool append_flow(table *t, int op, const json_t *value, fault *why) {
    coefficient x;
    if (!read_coefficient(&x, value, why))
        return false;
    if (t->values.flows == MAX_FLOWS)
        return REFUSE(why, "the table has more than %d flows, which is the limit of all but check",
                      MAX_FLOWS);
    must(table_append(t, op, x.re, x.im));
    return true;
}

/* Of the last flow. The value may be NULL. */
static bool set_gradient(table *t, const json_t *value, fault *why) {
    const int last = t->values.flows - 1;
    coefficient g = {"0", "0"};
    if (value && !read_coefficient(&g, value, why))
        return false;
    must(table_set_gradient(t, g.re, g.im));
    return scheme_gradient(&t->values, last) == 0 ||
           (t->values.pattern[last] == 'B' && t->values.operators == 2) ||
           REFUSE(why, "only a flow of B, in a scheme of two operators, can have a gradient");
}

int operator_of_json(const json_t *letter) {
    const char *text = json_string_value(letter);
    return text && strlen(text) == 1 && strchr(OPERATOR_LETTERS, *text) ? *text - 'A' : -1;
}

static bool read_named_flows(table *t, const json_t *flows, fault *why) {
    int ops[MAX_FLOWS + 1];
    const int count = min_int((int)json_array_size(flows), COUNT_OF(ops));
    for (int i = 0; i < count; i++) {
        const json_t *flow = json_array_get(flows, (size_t)i);
        ops[i] = operator_of_json(json_array_get(flow, 0));
        if (ops[i] < 0 || json_array_size(flow) > 3)
            return REFUSE(why,
                          "flow %d: expected a letter from A to F with its coefficient, such as [\"A\", a], "
                          "or [\"B\", b, g]",
                          i + 1);
        t->values.operators = max_int(t->values.operators, ops[i] + 1);
    }
    for (int i = 0; i < count; i++) {
        const json_t *flow = json_array_get(flows, (size_t)i);
        if (!append_flow(t, ops[i], json_array_get(flow, 1), why) ||
            !set_gradient(t, json_array_get(flow, 2), why)) {
            fault_prefix(why, "flow %d", i + 1);
            return false;
        }
    }
    return count || REFUSE(why, "the list of flows is empty");
}

static bool check_columns(const json_t *object, int operators, fault *why) {
    const size_t stages = json_array_size(json_object_get(object, "a"));
    for (const char *name = "abcg"; *name; name++) {
        const char key[] = {*name, '\0'};
        const size_t size = json_array_size(json_object_get(object, key));
        if (*name > 'b' && !has_field(object, key))
            continue;
        if (!size)
            return REFUSE(why, "a scheme needs a list \"%s\" of coefficients", key);
        if (size != stages)
            return REFUSE(why, "\"a\" has %zu entries and \"%s\" has %zu; pad the shorter list with zeros",
                          stages, key, size);
    }
    return get_int(object, "operators", operators) == operators ||
           REFUSE(why, "\"operators\" is %d, but there are %d lists", get_int(object, "operators", 0),
                  operators);
}

double rounding_from_json(const json_t *object) {
    return fmin(fabs(get_real(object, "rounding", 0)), 1e-3);
}

bool table_from_columns(table *t, const json_t *object, fault *why) {
    const json_t *columns[] = {json_object_get(object, "a"), json_object_get(object, "b"),
                               json_object_get(object, "c")};
    const char *list_key = has_field(object, "sequence") ? "sequence" : "flows";
    const json_t *flows = json_is_array(object) ? object : json_object_get(object, list_key);
    const size_t stages = json_array_size(columns[0]);
    const int operators = has_field(object, "c") ? 3 : 2;
    table_init(t, operators);
    t->rounding = rounding_from_json(object);
    if (!has_field(object, "a") && json_is_array(flows))
        return read_named_flows(t, flows, why);
    if (!check_columns(object, operators, why))
        return false;
    for (size_t k = 0; k < stages * operators; k++) {
        const int op = (int)(k % operators), last = t->values.flows;
        const size_t stage = k / operators;
        const bool appended = append_flow(t, op, json_array_get(columns[op], stage), why);
        if (!appended ||
            (op == 1 && !set_gradient(t, json_array_get(json_object_get(object, "g"), stage), why))) {
            fault_prefix(why, "%c%zu", appended ? 'g' : 'a' + op, stage + 1);
            return false;
        }
        /* A long table cannot afford its padding. */
        if (stages * operators > MAX_CLASS_FLOWS && t->values.x[last] == 0 &&
            scheme_gradient(&t->values, last) == 0)
            t->values.pattern[--t->values.flows] = '\0';
    }
    return true;
}

bool table_from_flow_list(table *t, int operators, const char *pattern, const json_t *list,
                          const json_t *gradients, fault *why) {
    table_init(t, operators);
    if (operators < 2 || operators > MAX_OPERATORS || strlen(pattern) != json_array_size(list) ||
        pattern[strspn(pattern, OPERATOR_LETTERS)] || pattern_operators(pattern) > operators)
        return REFUSE(why, "the pattern does not fit the coefficients");
    for (size_t i = 0; pattern[i]; i++)
        if (!append_flow(t, pattern[i] - 'A', json_array_get(list, i), why) ||
            !set_gradient(t, json_array_get(gradients, i), why))
            return false;
    return true;
}
