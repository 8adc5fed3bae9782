#include "lib/verify/long_table.h"

#include <stdlib.h>

#include "core/scheme/stability.h"
#include "lib/reader/scope.h"
#include "lib/record/record.h"

/* Order 9 would have 3502 conditions, and order 10 has 9382. */
enum { HIGHEST_OF_THREE = 8 };

static const json_t *flows_of(const json_t *json) {
    return json_object_get(json, has_field(json, "sequence") ? "sequence" : "flows");
}

/* Of the columns stage by stage, or of a list of flows. Sets *op to -1 if that is none. */
static const json_t *entry_at(int *op, const json_t *json, size_t k) {
    const size_t width = has_field(json, "c") ? 3 : 2;
    if (!has_field(json, "a")) {
        const json_t *flow = json_array_get(flows_of(json), k);
        *op = json_array_size(flow) == 2 ? operator_of_json(json_array_get(flow, 0)) : -1;
        return json_array_get(flow, 1);
    }
    *op = (int)(k % width);
    return json_array_get(json_object_get(json, (const char[]){(char)('a' + *op), '\0'}), k / width);
}

static size_t entry_count(const json_t *json) {
    static const char *const keys[] = {"a", "b", "c"};
    if (!has_field(json, "a"))
        return json_array_size(flows_of(json));
    int stages = 0;
    for (int k = 0; k < COUNT_OF(keys); k++)
        stages = max_int(stages, (int)json_array_size(json_object_get(json, keys[k])));
    return (size_t)stages * (has_field(json, "c") ? 3 : 2);
}

static bool has_structure(const json_t *json) {
    static const char *const keys[] = {"g",       "gradients", "vanishing",
                                       "epsilon", "processor", "effective_order"};
    bool has = get_flag(json, "rkn") || get_flag(json, "processed") ||
               (has_field(json, "generalized_order") && !json_object_get(json, "epsilon"));
    for (int k = 0; k < COUNT_OF(keys); k++)
        has |= has_field(json, keys[k]);
    return has;
}

/* Beyond the flows of a class, the orders under other structures and the repairs would take too long. Only a
 * table that claims a structure is still judged as a scheme there. */
bool table_is_long(const json_t *json) {
    const int limit = has_structure(json) ? MAX_FLOWS : MAX_CLASS_FLOWS;
    int flows = 0, op;
    char buffer[DOUBLE_TEXT_SIZE];
    for (size_t k = 0, count = entry_count(json); count > (size_t)limit && k < count; k++) {
        const char *part = part_of_json(buffer, entry_at(&op, json, k));
        flows += !part || part_value(part) != 0;
    }
    return flows > limit;
}

static bool read_flows(const value **flows, char *pattern, value_pool *pool, const json_t *json, fault *why) {
    int count = 0, op;
    for (size_t k = 0, entries = entry_count(json); k < entries; k++) {
        const value *x = value_of_json(pool, entry_at(&op, json, k));
        if (!x || op < 0 || !(modulus(value_double(x)) < LARGEST_COEFFICIENT))
            return REFUSE(why, "flow %zu is missing, or is no finite decimal below %g", k + 1,
                          LARGEST_COEFFICIENT);
        if (count && pattern[count - 1] == 'A' + op) {
            flows[count - 1] =
                acb_is_zero(&x->z) ? flows[count - 1] : value_combine(pool, flows[count - 1], '+', x);
        } else if (!acb_is_zero(&x->z)) {
            if (count == MAX_ENTRIES)
                return REFUSE(why, "the table has more than %d flows, which is the limit", MAX_ENTRIES);
            pattern[count] = (char)('A' + op);
            flows[count++] = x;
        }
    }
    return true;
}

bool long_table_init(long_table *t, const json_t *json, fault *why) {
    pool_init(&t->pool, MAX_DIGITS);
    arena *memory = &t->pool.memory;
    const value **flows = must_have(ARENA_NEW(memory, const value *, MAX_ENTRIES));
    char *pattern = must_have(ARENA_NEW(memory, char, MAX_ENTRIES + 1));
    if (has_structure(json))
        return REFUSE(why,
                      "beyond the limit of %d flows, only the general order is judged: no RKN, vanishing "
                      "commutators, gradients, small operators or processor",
                      MAX_FLOWS);
    if (!read_flows(flows, pattern, &t->pool, json, why))
        return false;
    const int count = (int)strlen(pattern);
    const value_style style = value_style_of(flows, count, 0);
    double complex *x = must_have(ARENA_NEW(memory, double complex, count));
    const char **parts = must_have(ARENA_NEW(memory, const char *, 2 * count));
    for (int i = 0; i < count; i++) {
        json_t *text = value_json(&t->pool, flows[i], &style);
        parts[2 * i] = pool_text(&t->pool, "%s",
                                 json_string_value(json_is_array(text) ? json_array_get(text, 0) : text));
        parts[2 * i + 1] =
            json_is_array(text) ? pool_text(&t->pool, "%s", json_string_value(json_array_get(text, 1))) : "0";
        x[i] = value_double(flows[i]);
        json_decref(text);
    }
    t->flows = (flow_view){has_field(json, "c") ? 3 : pattern_operators(pattern), count, pattern, x};
    t->parts = (part_list){count, (const char *const(*)[2])parts, NULL,
                           fmax(rounding_from_json(json), style.has_computed ? 2 * style.uncertainty : 0)};
    return true;
}

void long_table_clear(long_table *t) {
    pool_clear(&t->pool);
}

bool long_table_judge(verdict *v, const long_table *t, int wanted, fault *why) {
    const int operators = t->flows.operators;
    const int highest = operators == 3 ? HIGHEST_OF_THREE : highest_order_of(operators);
    if (wanted > highest)
        return REFUSE(why, "with %d operators and more than %d flows, order %d is the limit", operators,
                      MAX_CLASS_FLOWS, highest);
    return verdict_of_long_table(v, &t->flows, &t->parts, highest, why);
}

json_t *long_table_json(const long_table *t, const json_t *json, int order) {
    const flow_view *s = &t->flows;
    const double slack = 2 * parts_uncertainty(NULL, &t->parts);
    const int composition = view_composition(s, slack);
    json_t *result =
        json_pack("{sisisisisssssosb}", "operators", s->operators, "order", order, "stages",
                  pattern_stages(NULL, s->pattern), "flows", s->flows, "pattern", s->pattern, "symmetry",
                  symmetry_names[view_symmetry(s, slack)], "composition",
                  composition ? json_integer(composition) : json_null(), "complex", view_is_complex(s));
    gauge g = {0};
    measures m;
    must(gauge_prepare(&g, s->operators, order));
    gauge_measure_view(&m, &g, s);
    gauge_clear(&g);
    measures_add_fields(result, &m);
    set_real(result, "stability_limit", view_stability_limit(s));
    copy_fields(result, json, (const char *const[]){"name", "a", "b", "c", "sequence", NULL});
    return result;
}
