#include "lib/tuning/assemblies.h"

#include "lib/options/option.h"
#include "lib/testbed/survey.h"

static const char *const BLOCK_KEYS[BLOCKS] = {"outer", "inner"};

/* With the inner operators in brackets, as in "(AB)C". */
static json_t *layout_json(const layout *l) {
    char text[MAX_OPERATORS + 3] = "";
    for (const char *at = l->ordering; *at; at++) {
        const size_t length = strlen(text);
        if (letter_set_has(layout_inner(l), *at - 'A'))
            snprintf(text + length, sizeof text - length, "(%s)", l->inner_ordering);
        else
            text[length] = *at;
    }
    return json_string(text);
}

json_t *assemblies_json(const candidate *c) {
    const assembly *a = &c->assembly;
    if (!*a->layout.ordering)
        return json_null();
    json_t *json = json_pack("{so}", "ordering", layout_json(&a->layout));
    set_text(json, BLOCK_KEYS[OUTER_BLOCK], c->name);
    if (assembly_blocks(a) < BLOCKS)
        return json;
    set_text(json, BLOCK_KEYS[INNER_BLOCK], a->blocks[INNER_BLOCK].name);
    json_t *steps = json_array();
    for (int k = 0, count = assembly_stretches(a); k < count; k++)
        json_array_append_new(steps, json_integer(a->inner_steps[k]));
    json_object_set_new(json, "inner_steps", steps);
    return json;
}

static bool read_layout(layout *l, const char *text, int operators) {
    const char *opening = strchr(text, '(');
    const int before = (int)strcspn(text, "(");
    const int inner = opening ? (int)strspn(opening + 1, OPERATOR_LETTERS) : 0;
    if (letter_set_of_text(text) != letter_set_first(operators) ||
        (int)strlen(text) != operators + (opening ? 2 : 0) ||
        (opening && (inner < 2 || inner == operators || opening[inner + 1] != ')')))
        return false;
    *l = (layout){0};
    memcpy(l->ordering, text, (size_t)before);
    if (opening) {
        memcpy(l->inner_ordering, opening + 1, (size_t)inner);
        l->ordering[before] = (char)('A' + __builtin_ctz(layout_inner(l)));
        memcpy(l->ordering + before + 1, opening + inner + 2, (size_t)(operators - before - inner));
    }
    return true;
}

static bool read_block(assembly *a, int which, const json_t *json, const tuner *t, const grouping *known) {
    for (const stock_item *item = t->stock; item < t->stock + t->stock_count; item++)
        if (item->origin == FROM_LITERATURE && field_is(json, BLOCK_KEYS[which], item->block.name)) {
            a->blocks[which] = item->block;
            return assembly_block_fits(&item->block, &a->layout, which, known);
        }
    return false;
}

/* A published assembly has even inner steps. */
bool assemblies_read(assembly *a, const json_t *json, const tuner *t) {
    const json_int_t steps = json_integer_value(json_array_get(json_object_get(json, "inner_steps"), 0));
    grouping known;
    *a = (assembly){0};
    must(grouping_init(&known, &t->settings.known, t->evaluator->operators));
    const bool is_read = read_layout(&a->layout, get_text(json, "ordering", ""), t->evaluator->operators) &&
                         read_block(a, OUTER_BLOCK, json, t, &known) &&
                         (!*a->layout.inner_ordering ||
                          (steps >= 1 && steps <= UINT8_MAX && read_block(a, INNER_BLOCK, json, t, &known)));
    grouping_clear(&known);
    if (is_read)
        assembly_set_steps(a, (int)steps, false);
    return is_read;
}

static json_t *letters_json(letter_set set) {
    json_t *letters = json_array();
    for (int op = 0; op < MAX_OPERATORS; op++)
        if (letter_set_has(set, op))
            json_array_append_new(letters, json_stringn(&OPERATOR_LETTERS[op], 1));
    return letters;
}

void findings_add_operators(json_t *result, const tuning *t) {
    const tuner_settings *s = &t->tuner.settings;
    const int operators = t->testbed.settings.operators;
    const relation_list vanishing = structure_relations(&s->known, operators);
    letter_set small = 0;
    for (int op = 0; op < operators; op++)
        if (s->sizes[op] < SMALL_OPERATOR && op != t->testbed.settings.clock)
            small |= 1U << op;
    json_object_set_new(result, "vanishing", *vanishing.text ? relations_json(&vanishing) : json_array());
    json_object_set_new(result, "kicks", letters_json(s->kicks));
    json_object_set_new(result, "small", letters_json(small));
}

entry assemblies_final_entry(const candidate *c) {
    entry e = c->entry;
    assembly polished = c->assembly;
    assembly_polish(&polished);
    if (assembly_blocks(&polished) && !assembly_entry(&e, &polished, &c->entry.structure))
        e = c->entry;
    e.order = min_int(e.order, structure_highest_order(&e.structure, e.worker.operators));
    return e;
}
