#include "lib/options/class_request.h"

#include <stdlib.h>

#include "lib/options/options.h"

bool request_goal(class_goal *goal, const json_t *request, fault *why) {
    const bool is_complex = get_flag(request, "complex"), any = get_flag(request, "any_real_part");
    goal_of_fields(goal, request);
    if (!has_field(request, "max_coefficient"))
        goal->max_coefficient = DEFAULT_MAX_COEFFICIENT;
    if (is_complex && !any && !has_field(request, "min_real_part"))
        goal->min_real_part = 0;
    if (any && !is_complex)
        return REFUSE(why, "--any-real-part goes with --complex; real coefficients may be negative anyway");
    if (any && has_field(request, "min_real_part"))
        return REFUSE(why, "--any-real-part contradicts --min-real-part");
    return goal_settle_structure(goal, request, why);
}

static class_shape shape_of(const json_t *request) {
    return (class_shape){.order = get_int(request, "order", 0),
                         .operators = get_int(request, "operators", 0),
                         .stages = get_int(request, "stages", 0),
                         .composition = get_int(request, "composition", 0),
                         .pattern = get_text(request, "pattern", NULL),
                         .symmetry_given = has_field(request, "symmetry"),
                         .symmetry = (symmetry_kind)get_choice(request, "symmetry", symmetry_names)};
}

bool request_has_shape(const json_t *request) {
    return has_field(request, "stages") || has_field(request, "pattern") || has_field(request, "composition");
}

bool request_class(scheme_class *c, const json_t *request, fault *why) {
    class_shape shape = shape_of(request);
    class_goal goal;
    if (!request_goal(&goal, request, why))
        return false;
    shape.order = shape.order ? shape.order : order_list_last(&goal.structure.generalized);
    return class_init(c, &shape, &goal, why);
}

json_t *request_filter(const json_t *options, fault *why) {
    static const char *const keys[] = {"kind", "extra", "job", "pareto", "limit", NULL};
    class_shape shape = shape_of(options);
    scheme_class c = {.symmetry = shape.symmetry};
    class_goal goal;
    goal_of_fields(&goal, options);
    if (!goal_settle_structure(&goal, options, why))
        return NULL;
    if (!request_has_shape(options) &&
        !structure_settle(&goal.structure,
                          shape.operators ? shape.operators : structure_operators(&goal.structure), why))
        return NULL;
    const class_goal unbounded = {.is_complex = true,
                                  .max_coefficient = INFINITY,
                                  .min_real_part = -INFINITY,
                                  .structure = structure_without_small(&goal.structure)};
    shape.order = 2;
    if (!shape.operators && !shape.pattern)
        shape.operators = structure_operators(&goal.structure);
    if (request_has_shape(options) &&
        !(class_init(&c, &shape, &unbounded, why) && structure_settle(&goal.structure, c.operators, why)))
        return NULL;
    json_t *filter = json_object();
    copy_fields(filter, options, keys);
    class_copy_filters(filter, options);
    delete_fields(filter, (const char *const[]){"vanishing", "small", NULL});
    structure_add_fields(filter, &goal.structure, goal.gradients);
    if (!has_field(options, "epsilon") && !request_has_shape(options) && !has_field(options, "order"))
        json_object_del(filter, "epsilon");
    json_object_del(filter, "symmetry");
    if (c.symmetry != SYMMETRY_NONE)
        set_text(filter, "symmetry", symmetry_names[c.symmetry]);
    if (!request_has_shape(options))
        return filter;
    set_integer(filter, "operators", c.operators);
    set_flag(filter, "complex", get_flag(options, "complex"));
    /* Flows that merge leave fewer stages than were asked for. */
    if (c.operators > 2 && structure_has_relations(&goal.structure))
        json_object_del(filter, "stages");
    if (!has_field(filter, "stages"))
        set_text(filter, "pattern", c.pattern);
    if (get_flag(options, "complex") && !get_flag(options, "any_real_part"))
        set_default(filter, "min_real_part", json_real(0));
    return filter;
}

json_t *class_identity(const scheme_class *c, const entry *e, int extra) {
    const entry_kind kind = e ? e->kind : ENTRY_SCHEME;
    json_t *identity = json_pack("{sssisiss}", "kind", entry_kind_names[kind], "operators", c->operators,
                                 "order", c->order, "symmetry", symmetry_names[c->symmetry]);
    goal_add_fields(identity, &c->goal);
    if (kind == ENTRY_EMBEDDED) {
        char *controller =
            format_text("%s %.5f", e->partner.pattern, entry_fingerprint(&(entry){.worker = e->partner}));
        set_text(identity, "controller", controller);
        set_integer(identity, "extra", extra);
        free(controller);
        return identity;
    }
    set_text(identity, "pattern", c->pattern);
    set_integer(identity, "stages", pattern_stages(NULL, c->pattern));
    if (c->composition)
        set_integer(identity, "composition", c->composition);
    if (kind == ENTRY_MILNE && e->gamma_fixed)
        json_object_set_new(identity, "gamma", json_pack("[ff]", creal(e->gamma), cimag(e->gamma) + 0.0));
    return identity;
}

bool refuse_ranges(const json_t *options, fault *why) {
    const option_set all = {.groups = UINT64_MAX};
    for (const option *o = options_next(&all, NULL); o; o = options_next(&all, o))
        if (o->type == OPTION_SWEEP && json_is_array(json_object_get(options, o->key)))
            return REFUSE(why, "--%s takes one number here; ranges are for search and submit", o->key);
    return true;
}
