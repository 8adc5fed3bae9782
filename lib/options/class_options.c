#include "lib/options/class_options.h"

#include <stdlib.h>

#include "lib/options/metric_json.h"

#define GOAL(field) .offset = offsetof(class_goal, field)
#define NOT_KEPT SIZE_MAX

const class_option class_options[] = {
    {{"order", GROUP_SHAPE, OPTION_SWEEP, "P", "order of accuracy", 1, MAX_ORDER}, .filter = FILTERS_CLASSES},
    {{"operators", GROUP_SHAPE, OPTION_INTEGER, "N", "number of operators, A to F (default 2)", 2,
      MAX_OPERATORS},
     .unset = 2,
     .filter = FILTERS_CLASSES,
     .phrase = "%s operators"},
    {{"stages", GROUP_SHAPE, OPTION_SWEEP, "S",
      "pattern ABAB... of 2S flows, or ABCABC... of 3S; if symmetric, 2S-1 flows", 1, MAX_CLASS_FLOWS / 2.0},
     .filter = FILTERS_CLASSES,
     .phrase = "%s stages"},
    {{"composition", GROUP_SHAPE, OPTION_SWEEP, "M",
      "M Strang steps (ABA, ABCBA or the --pattern); symmetric unless --symmetry none", 1,
      MAX_CLASS_FLOWS / 2.0},
     .filter = FILTERS_ENTRIES,
     .phrase = "composition of %s"},
    {{"pattern", GROUP_SHAPE, OPTION_TEXT, "WORD",
      "any sequence of operators in place of --stages, such as BABAB", 1, MAX_CLASS_FLOWS},
     .filter = FILTERS_CLASSES,
     .phrase = "%s"},
    {{"symmetry", GROUP_SHAPE, OPTION_CHOICE, NULL,
      "symmetric schemes equal their adjoint; palindromic coefficient lists read the same backwards",
      .choices = symmetry_names},
     .filter = FILTERS_ENTRIES,
     .phrase = "%s"},

    {{"complex", GROUP_GOAL, OPTION_FLAG, NULL, "complex coefficients with real parts >= 0"},
     GOAL(is_complex),
     .in_format_1 = true,
     .filter = FILTERS_CLASSES,
     .phrase = "complex"},
    {{"any_real_part", GROUP_GOAL, OPTION_FLAG, NULL, "with --complex: allow negative real parts"},
     .offset = NOT_KEPT},
    {{"max_coefficient", GROUP_GOAL, OPTION_REAL, "X", "bound on each coefficient's modulus (default 5)",
      1e-3, 1e3},
     GOAL(max_coefficient),
     .unset = INFINITY,
     .in_format_1 = true,
     .filter = FILTERS_ENTRIES},
    {{"min_real_part", GROUP_GOAL, OPTION_REAL, "X", "bound on backward steps: each real part is at least X",
      -1e3, 1},
     GOAL(min_real_part),
     .unset = -INFINITY,
     .in_format_1 = true,
     .filter = FILTERS_ENTRIES},
    {{"objective", GROUP_GOAL, OPTION_CHOICE, NULL,
      "the LEM (default), or the norm of the commutators' coefficients", .choices = objective_names},
     GOAL(objective),
     .in_format_1 = true,
     .filter = RANKS_APART},
    {{"next_order_weight", GROUP_GOAL, OPTION_REAL, "W",
      "add W times the error one degree higher, in squares", 0, 1e3},
     GOAL(next_order_weight),
     .in_format_1 = true,
     .filter = RANKS_APART},
    {{"metric", GROUP_GOAL | GROUP_METRIC, OPTION_METRIC, "NAME",
      "minimize the error that \"splitopt tune\" measured and kept under this name"},
     GOAL(metric),
     .filter = RANKS_APART,
     .phrase = "metric %s"},

    {{"rkn", GROUP_GOAL | GROUP_ADJOINT, OPTION_FLAG, NULL,
      "A is a drift and all others are kicks, as in q'' = F(q) or a Schroedinger equation"},
     GOAL(structure.rkn),
     .filter = NAMES_STRUCTURE,
     .phrase = "RKN"},
    {{"vanishing", GROUP_GOAL | GROUP_ADJOINT, OPTION_COMMUTATORS, "[X,Y]",
      "this nested commutator is zero, such as [B,C] or [A,[A,B]]; may be repeated"},
     GOAL(structure.vanishing),
     .filter = NAMES_STRUCTURE,
     .phrase = "vanishing %s"},
    {{"gradients", GROUP_GOAL, OPTION_SWEEP, "N", "N kicks of a step have a force gradient; implies --rkn", 0,
      MAX_CLASS_FLOWS / 2.0},
     GOAL(gradients),
     .filter = NAMES_STRUCTURE,
     .phrase = "%s gradients"},
    {{"generalized_order", GROUP_GOAL, OPTION_ORDERS, "R1,R2,...",
      "B is small: terms with k Bs vanish up to degree Rk. The last number replaces --order", 1,
      MAX_GENERALIZED_ORDER},
     GOAL(structure.generalized),
     .filter = NAMES_STRUCTURE,
     .phrase = "generalized order (%s)"},
    {{"small", GROUP_GOAL, OPTION_LETTERS, "B,C,...",
      "with --generalized-order: the operators that are small (default: all but A)"},
     GOAL(structure.small),
     .filter = NAMES_STRUCTURE,
     .phrase = "small %s"},
    {{"epsilon", GROUP_GOAL, OPTION_REAL, "X",
      "with --generalized-order: the size of B beside A (default 1e-3)", 1e-9, 1},
     GOAL(structure.epsilon),
     .filter = NAMES_STRUCTURE},
    {{"processed", GROUP_GOAL, OPTION_FLAG, NULL,
      "kernels that have the order between a processor and its inverse"},
     GOAL(structure.processed),
     .filter = NAMES_STRUCTURE,
     .phrase = "processed"},
    {{NULL}},
};

static bool is_in_goal(const class_option *o) {
    return o->option.groups & GROUP_GOAL && o->offset != NOT_KEPT;
}

static bool is_set(const class_option *o, const json_t *value) {
    if (o->option.type == OPTION_CHOICE)
        return json_is_string(value) && strcmp(json_string_value(value), o->option.choices[0]) != 0;
    return json_is_number(value) ? json_number_value(value) != o->unset
                                 : value && !json_is_null(value) && !json_is_false(value);
}

json_t *order_list_json(const order_list *list) {
    json_t *values = list->count ? json_array() : json_null();
    for (int k = 0; k < list->count; k++)
        json_array_append_new(values, json_integer(list->values[k]));
    return values;
}

static void order_list_of_json(order_list *list, const json_t *values) {
    list->count = min_int((int)json_array_size(values), MAX_ORDER_LIST);
    for (int k = 0; k < list->count; k++)
        list->values[k] = (int)json_integer_value(json_array_get(values, (size_t)k));
}

void goal_of_fields(class_goal *goal, const json_t *fields) {
    *goal = (class_goal){0};
    for (const class_option *o = class_options; o->option.key; o++) {
        const char *key = o->option.key;
        void *field = is_in_goal(o) ? (char *)goal + o->offset : NULL;
        if (!field)
            continue;
        if (o->option.type == OPTION_FLAG)
            *(bool *)field = get_flag(fields, key);
        else if (o->option.type == OPTION_REAL)
            *(double *)field = get_real(fields, key, o->unset);
        else if (o->option.type == OPTION_METRIC)
            metric_of_json(field, json_object_get(fields, key));
        else if (o->option.type == OPTION_ORDERS)
            order_list_of_json(field, json_object_get(fields, key));
        else if (o->option.type == OPTION_COMMUTATORS)
            relations_of_json(field, json_object_get(fields, key));
        else if (o->option.type == OPTION_LETTERS)
            snprintf(field, MAX_OPERATORS + 1, "%s", get_text(fields, key, ""));
        else if (o->option.type == OPTION_CHOICE)
            *(unsigned *)field =
                (unsigned)max_int(choice_index(o->option.choices, get_text(fields, key, "")), 0);
        else
            *(int *)field = get_int(fields, key, 0);
    }
}

static json_t *field_json(const class_option *o, const void *field) {
    if (o->option.type == OPTION_FLAG)
        return json_boolean(*(const bool *)field);
    if (o->option.type == OPTION_REAL)
        return isfinite(*(const double *)field) ? json_real(*(const double *)field) : json_null();
    if (o->option.type == OPTION_CHOICE)
        return json_string(o->option.choices[*(const unsigned *)field]);
    if (o->option.type == OPTION_METRIC)
        return *((const metric *)field)->key ? json_string(((const metric *)field)->key) : json_null();
    if (o->option.type == OPTION_COMMUTATORS)
        return relations_json(field);
    if (o->option.type == OPTION_LETTERS)
        return *(const char *)field ? json_string(field) : json_null();
    return o->option.type == OPTION_ORDERS ? order_list_json(field) : json_integer(*(const int *)field);
}

void goal_add_fields(json_t *fields, const class_goal *goal) {
    for (const class_option *o = class_options; o->option.key; o++) {
        json_t *value = is_in_goal(o) ? field_json(o, (const char *)goal + o->offset) : NULL;
        if (o->in_format_1 || is_set(o, value))
            json_object_set(fields, o->option.key, value);
        json_decref(value);
    }
}

bool goal_settle_structure(class_goal *goal, const json_t *fields, fault *why) {
    structure *s = &goal->structure;
    const order_list given = s->generalized;
    const bool denied = json_is_false(json_object_get(fields, "rkn"));
    if (denied && goal->gradients)
        return REFUSE(why, "--gradients needs --rkn");
    s->rkn |= !denied && has_field(fields, "gradients");
    if (!given.count)
        return s->epsilon == 0 || REFUSE(why, "--epsilon goes with --generalized-order");
    s->epsilon = s->epsilon > 0 ? s->epsilon : DEFAULT_EPSILON;
    return order_list_init(&s->generalized, given.values, given.count, why);
}

void structure_add_fields(json_t *fields, const structure *s, int gradients) {
    json_t *all = json_object();
    goal_add_fields(all, &(class_goal){.structure = *s, .gradients = gradients});
    for (const class_option *o = class_options; o->option.key; o++)
        if (o->filter == NAMES_STRUCTURE)
            copy_fields(fields, all, (const char *const[]){o->option.key, NULL});
    json_decref(all);
}

bool class_has_structure(const json_t *fields) {
    bool has = false;
    for (const class_option *o = class_options; o->option.key; o++)
        has |= o->filter == NAMES_STRUCTURE && is_set(o, json_object_get(fields, o->option.key));
    return has;
}

bool filter_names_class(const json_t *filter) {
    return has_field(filter, "order") || has_field(filter, "stages") || has_field(filter, "pattern");
}

void class_copy_filters(json_t *filter, const json_t *options) {
    for (const class_option *o = class_options; o->option.key; o++)
        if (o->filter != FILTERS_NOTHING)
            copy_fields(filter, options, (const char *const[]){o->option.key, NULL});
}

void class_copy_ranking(json_t *to, const json_t *identity) {
    for (const class_option *o = class_options; o->option.key; o++)
        if (o->filter == RANKS_APART)
            copy_fields(to, identity, (const char *const[]){o->option.key, NULL});
}

bool class_passes(const json_t *identity, const json_t *filter, bool all_rankings) {
    for (const class_option *o = class_options; o->option.key; o++) {
        const json_t *own = json_object_get(identity, o->option.key),
                     *wanted = json_object_get(filter, o->option.key);
        const bool is_apart = o->filter == RANKS_APART ||
                              (o->filter == NAMES_STRUCTURE && filter_names_class(filter)),
                   counts = wanted ? o->filter >= FILTERS_CLASSES : is_apart && !all_rankings;
        if (counts && (is_set(o, own) || is_set(o, wanted)) && !json_equal(own, wanted))
            return false;
    }
    return true;
}

void class_print_phrases(FILE *out, const json_t *request) {
    for (const class_option *o = class_options; o->option.key; o++) {
        const json_t *value = json_object_get(request, o->option.key);
        if (!o->phrase || !is_set(o, value))
            continue;
        char *text = option_text(json_is_object(value) ? json_object_get(value, "name") : value, &o->option);
        const char *mark = strstr(o->phrase, "%s"), *rest = mark ? mark + 2 : "";
        /* A count of one takes the singular. */
        const int length = (int)strlen(rest) - (*rest == ' ' && !strcmp(text, "1"));
        fprintf(out, ", %.*s%s%.*s", (int)strcspn(o->phrase, "%"), o->phrase, mark ? text : "", length, rest);
        free(text);
    }
}
