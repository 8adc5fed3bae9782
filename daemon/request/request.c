#include "daemon/request/request.h"

#include <stdlib.h>
#include <sys/random.h>

#include "daemon/catalogue/catalogue.h"
#include "sql/metrics.h"
#include "sql/refinement.h"

static int choice(const json_t *request, const char *key, const char *const *names) {
    return max_int(choice_index(names, get_text(request, key, "")), 0);
}

static entry_kind kind_of(const json_t *request) {
    return (entry_kind)choice(request, "kind", entry_kind_names);
}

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
                         .symmetry = (symmetry_kind)choice(request, "symmetry", symmetry_names)};
}

static bool has_shape(const json_t *request) {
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

/* A pair has its scheme's structure, unless the request says otherwise. */
static bool settle_for_pair(record *r, const json_t *request, fault *why) {
    structure *s = &r->entry.structure;
    bool refined;
    if (!plan_check_pair(&(class_goal){.structure = *s, .gradients = r->entry.worker.has_gradients}, why))
        return false;
    if (has_field(request, "rkn") && s->rkn != get_flag(request, "rkn")) {
        s->rkn = !s->rkn;
        r->entry.order = 0;
    }
    return (!s->rkn || r->entry.worker.operators == 2 || REFUSE(why, "--rkn is for two operators")) &&
           record_settle(r, &refined, why);
}

/* Replaces the reference under `key` by the scheme itself. */
static bool load_scheme(record *r, json_t *request, const char *key, archive *a, fault *why) {
    const json_t *value = json_object_get(request, key);
    char flag[OPTION_NAME_SIZE];
    bool loaded;
    *r = (record){0};
    if (json_is_object(value))
        loaded = record_from_json(r, value, why);
    else if (!value)
        return REFUSE(why, "this kind of pair needs %s REF", option_flag(flag, key));
    else
        loaded = (a && entries_resolve(r, a, json_string_value(value))) ||
                 shipped_find(r, json_string_value(value)) ||
                 REFUSE(why, "neither the archive nor the catalogue has this id or name");
    loaded = loaded && (r->entry.kind == ENTRY_SCHEME || REFUSE(why, "this is a pair; give a scheme"));
    loaded = loaded && (!strcmp(key, "start_from") || settle_for_pair(r, request, why));
    if (!loaded) {
        why->kind = why->kind == FAULT_NEGATIVE ? FAULT_REQUEST : why->kind;
        fault_prefix(why, "%s", option_flag(flag, key));
        record_clear(r);
        return false;
    }
    json_t *given = json_object();
    if (r->entry.order)
        set_integer(given, structure_is_general(&r->entry.structure) ? "order" : "effective_order",
                    r->entry.order);
    structure_add_fields(given, &r->entry.structure, 0);
    table_add_columns(given, &r->tables[0], AS_DOUBLES);
    json_object_set_new(request, key, given);
    return true;
}

static void set_default(json_t *request, const char *key, json_t *value) {
    if (!has_field(request, key))
        json_object_set(request, key, value);
    json_decref(value);
}

static void adopt_structure(json_t *request, const record *r) {
    json_t *fields = json_object();
    structure s = r->entry.structure;
    if (has_field(request, "order") || has_field(request, "generalized_order"))
        s = (structure){.rkn = s.rkn, .processed = s.processed};
    structure_add_fields(fields, &s, scheme_gradient_count(&r->entry.worker));
    json_object_update_missing(request, fields);
    json_decref(fields);
}

/* What the options leave open, the given scheme decides. */
static void adopt_class(json_t *request, const record *r) {
    const scheme *s = &r->entry.worker;
    scheme_class c;
    verdict v = {.order = r->entry.order};
    fault ignored;
    class_of_scheme(&c, s, r->entry.order, record_slack(r));
    if (c.goal.is_complex && !has_field(request, "complex")) {
        set_flag(request, "complex", true);
        for (int i = 0; i < s->flows; i++)
            if (creal(s->x[i]) < 0 && !has_field(request, "min_real_part"))
                set_default(request, "any_real_part", json_true());
    }
    adopt_structure(request, r);
    if (kind_of(request) != ENTRY_SCHEME)
        return;
    if (!has_field(request, "order") && !has_field(request, "generalized_order") &&
        (v.order || record_judge(&v, r, WORKER_TABLE, &ignored)) && max_int(v.order, v.apparent_order))
        set_integer(request, "order", max_int(v.order, v.apparent_order));
    set_default(request, "operators", json_integer(s->operators));
    if (!has_shape(request)) {
        set_text(request, "pattern", s->pattern);
        set_default(request, "symmetry", json_string(symmetry_names[c.symmetry]));
    }
}

static bool check_groups(const json_t *request, fault *why) {
    static const unsigned allowed[] = {[ENTRY_SCHEME] = GROUP_CLASS | GROUP_START,
                                       [ENTRY_EMBEDDED] = GROUP_GOAL | GROUP_EMBEDDED,
                                       [ENTRY_MILNE] = GROUP_CLASS | GROUP_MILNE,
                                       [ENTRY_ADJOINT] = GROUP_ADJOINT};
    const entry_kind kind = kind_of(request);
    const option_set foreign = {.groups =
                                    GROUP_REQUEST & ~(allowed[kind] | GROUP_KIND | GROUP_BUDGET | GROUP_RUN)};
    char flag[OPTION_NAME_SIZE];
    for (const option *o = options_next(&foreign, NULL); o; o = options_next(&foreign, o))
        if (has_field(request, o->key) && !(o->groups & allowed[kind]))
            return REFUSE(why, "%s does not apply to %s%s", option_flag(flag, o->key), entry_kind_names[kind],
                          kind == ENTRY_SCHEME ? "s" : " pairs");
    if (request_builds_on_finds(request) && choice(request, "method", method_names) != METHOD_AUTO)
        return REFUSE(why, "--method %s builds on no finds; leave out --%s", get_text(request, "method", ""),
                      has_field(request, "after") ? "after" : "warm");
    const int chosen = choice(request, "kernel", kernel_names);
    return kernel_available((kernel_kind)chosen) ||
           REFUSE(why, "this CPU cannot run --kernel %s", kernel_names[chosen]);
}

static bool check_solvable(const json_t *request, fault *why) {
    if (kind_of(request) == ENTRY_ADJOINT) {
        if (request_tracks_paths(request))
            return REFUSE(why, "an adjoint pair takes no search, and so no --method homotopy");
        const int order = request_order(request);
        return order % 2 ||
               REFUSE(why,
                      "an adjoint pair needs a scheme of odd order, and this one has order %d; its "
                      "adjoint has the same leading error",
                      order);
    }
    search_spec spec;
    search_plan plan = {0};
    const bool planned = request_spec(&spec, request, why) && plan_init(&plan, &spec, why);
    plan_clear(&plan);
    return planned;
}

static const char *scheme_key(entry_kind kind) {
    return kind == ENTRY_EMBEDDED ? "controller" : kind == ENTRY_ADJOINT ? "scheme" : "start_from";
}

int request_order(const json_t *request) {
    const entry_kind kind = kind_of(request);
    const json_t *given = json_object_get(request, scheme_key(kind)),
                 *orders = json_object_get(request, "generalized_order");
    if (kind == ENTRY_EMBEDDED || kind == ENTRY_ADJOINT)
        return get_int(given, "effective_order", get_int(given, "order", 0)) - (kind == ENTRY_EMBEDDED);
    return get_int(request, "order",
                   (int)json_integer_value(json_array_get(orders, json_array_size(orders) - 1)));
}

bool request_has_structure(const json_t *request) {
    return class_has_structure(request) || has_field(request, "gradients");
}

bool request_builds_on_finds(const json_t *request) {
    return get_flag(request, "warm") || has_field(request, "after");
}

bool request_tracks_paths(const json_t *request) {
    return field_is(request, "method", method_names[METHOD_HOMOTOPY]);
}

bool request_has_budget(const json_t *request) {
    return has_field(request, "starts") || has_field(request, "time") || has_field(request, "until_lem") ||
           get_flag(request, "until_exhausted");
}

bool request_metric(metric_weights *weights, json_t *request, archive *a, fault *why) {
    const json_t *given = json_object_get(request, "metric");
    const char *reference = json_is_string(given) ? json_string_value(given) : get_text(given, "key", "");
    if (!has_field(given, "rows")) {
        json_t *found = a ? metrics_find(a, reference, 0) : NULL;
        if (!found)
            return REFUSE(why, "the archive has no metric \"%s\"; \"splitopt tune\" measures one", reference);
        json_object_set_new(request, "metric", found);
    }
    return metric_read_weights(weights, json_object_get(request, "metric"), why);
}

bool request_check_metric(json_t *request, archive *a, fault *why) {
    metric_weights *weights = must_have(malloc(sizeof *weights));
    const bool read = request_metric(weights, request, a, why);
    free(weights);
    return read;
}

bool request_prepare(json_t *request, archive *a, fault *why) {
    set_default(
        request, "kind",
        json_string(entry_kind_names[has_field(request, "controller") ? ENTRY_EMBEDDED : ENTRY_SCHEME]));
    const entry_kind kind = kind_of(request);
    if (!check_groups(request, why) ||
        (has_field(request, "metric") && !request_check_metric(request, a, why)))
        return false;
    if (kind == ENTRY_EMBEDDED || kind == ENTRY_ADJOINT || has_field(request, "start_from")) {
        record r;
        if (!load_scheme(&r, request, scheme_key(kind), a, why))
            return false;
        (kind == ENTRY_ADJOINT ? adopt_structure : adopt_class)(request, &r);
        record_clear(&r);
    }
    /* Runs that belong together must draw from the same starts. */
    if (has_field(request, "shard") || get_flag(request, "continue"))
        set_default(request, "seed", json_integer(0));
    uint32_t seed = 0;
    if (!has_field(request, "seed") && getrandom(&seed, sizeof seed, 0) != sizeof seed)
        return FAIL(why, FAULT_SYSTEM, "the system gives no random seed; pass --seed");
    set_default(request, "seed", json_integer(seed));
    if (!request_has_budget(request) && !request_tracks_paths(request)) {
        set_integer(request, "starts", DEFAULT_STARTS);
        set_real(request, "time", DEFAULT_SECONDS);
    }
    return check_solvable(request, why);
}

static void read_shard(int *shard, int *shards, const json_t *request) {
    char *slash;
    *shard = (int)strtol(get_text(request, "shard", "0/1"), &slash, 10);
    *shards = *slash ? max_int((int)strtol(slash + 1, NULL, 10), 1) : 1;
}

bool request_spec(search_spec *spec, const json_t *request, fault *why) {
    const json_t *gamma = json_object_get(request, "gamma"),
                 *given = json_object_get(request, scheme_key(kind_of(request)));
    *spec = (search_spec){.kind = kind_of(request),
                          .extra = get_int(request, "extra", 0),
                          .gamma_given = gamma != NULL,
                          .gamma = make_complex(json_number_value(json_array_get(gamma, 0)),
                                                json_number_value(json_array_get(gamma, 1))),
                          .method = (search_method)choice(request, "method", method_names),
                          .kernel = (kernel_kind)choice(request, "kernel", kernel_names),
                          .seed = (uint64_t)get_integer(request, "seed", 0)};
    read_shard(&spec->shard, &spec->shards, request);
    if (given) {
        record r;
        if (!record_from_json(&r, given, why))
            return false;
        spec->given = r.entry.worker;
        spec->class.order = r.entry.order - 1;
        record_clear(&r);
    }
    return spec->kind == ENTRY_EMBEDDED ? request_goal(&spec->class.goal, request, why)
                                        : request_class(&spec->class, request, why);
}

search *request_search(json_t *request, archive *a, fault *why) {
    metric_weights *weights = has_field(request, "metric") ? must_have(malloc(sizeof *weights)) : NULL;
    search_spec spec;
    const bool read =
        (!weights || request_metric(weights, request, a, why)) && request_spec(&spec, request, why);
    spec.class.goal.metric.weights = weights;
    search *s = read ? search_new(&spec, why) : NULL;
    free(weights);
    return s;
}

bool request_adjoint_pair(record *r, const json_t *request, fault *why) {
    record given;
    if (!record_from_json(&given, json_object_get(request, "scheme"), why))
        return false;
    entry_pair_with_adjoint(&given.entry);
    record_of_entry(r, &given.entry);
    record_clear(&given);
    fault singular;
    if (!record_refine(r, &UNBOUNDED_GOAL, DEFAULT_REFINED_DIGITS, &singular))
        record_measure(r, NULL);
    return true;
}

json_t *request_identity(const json_t *request) {
    static const char *const keys[] = {"kind",   "seed",  "start_from", "controller",
                                       "scheme", "extra", "gamma",      NULL};
    search_spec spec;
    fault ignored;
    const bool searches = kind_of(request) != ENTRY_ADJOINT && request_spec(&spec, request, &ignored);
    json_t *identity = searches ? class_identity(&spec.class, NULL, 0) : json_object();
    copy_fields(identity, request, keys);
    set_text(identity, "method", get_text(request, "method", method_names[METHOD_AUTO]));
    if (get_flag(request, "warm"))
        set_flag(identity, "warm", true);
    set_text(identity, "shard", get_text(request, "shard", "0/1"));
    return identity;
}

int request_shards(const json_t *request) {
    int shard, shards;
    read_shard(&shard, &shards, request);
    return shards;
}

int64_t request_start_limit(const json_t *request) {
    int shard, shards;
    read_shard(&shard, &shards, request);
    return has_field(request, "starts") ? (get_integer(request, "starts", 0) - shard + shards - 1) / shards
                                        : INT64_MAX;
}

json_t *request_filter(const json_t *options, fault *why) {
    static const char *const keys[] = {"kind", "extra", "job", "pareto", "limit", NULL};
    class_shape shape = shape_of(options);
    scheme_class c = {.symmetry = shape.symmetry};
    class_goal goal;
    goal_of_fields(&goal, options);
    if (!goal_settle_structure(&goal, options, why))
        return NULL;
    const class_goal unbounded = {.is_complex = true,
                                  .max_coefficient = INFINITY,
                                  .min_real_part = -INFINITY,
                                  .structure = {.processed = goal.structure.processed}};
    shape.order = 2;
    if (has_shape(options) && !class_init(&c, &shape, &unbounded, why))
        return NULL;
    json_t *filter = json_object();
    copy_fields(filter, options, keys);
    class_copy_filters(filter, options);
    structure_add_fields(filter, &goal.structure, goal.gradients);
    if (!has_field(options, "epsilon") && !has_shape(options) && !has_field(options, "order"))
        json_object_del(filter, "epsilon");
    json_object_del(filter, "symmetry");
    if (c.symmetry != SYMMETRY_NONE)
        set_text(filter, "symmetry", symmetry_names[c.symmetry]);
    if (!has_shape(options))
        return filter;
    set_integer(filter, "operators", c.operators);
    set_flag(filter, "complex", get_flag(options, "complex"));
    if (!shape.stages)
        set_text(filter, "pattern", c.pattern);
    if (get_flag(options, "complex") && !get_flag(options, "any_real_part"))
        set_default(filter, "min_real_part", json_real(0));
    return filter;
}

bool request_import(record *r, bool *refined, const json_t *options, fault *why) {
    const char *name = get_text(options, "name", "-");
    if (!name[strspn(name, "0123456789")])
        return REFUSE(why, "a name of digits alone would be taken for an id");
    if (!record_from_json(r, json_object_get(options, "scheme"), why))
        return false;
    if (!(r->entry.kind == ENTRY_SCHEME ||
          REFUSE(why, "this is a pair; import its schemes one by one, or use it as a file")) ||
        !record_settle(r, refined, why)) {
        record_clear(r);
        return false;
    }
    record_measure(r, NULL);
    if (!structure_is_general(&r->entry.structure) && !has_field(r->facts, "effective_lem")) {
        record_clear(r);
        return REFUSE(why, "the leading error under this structure has too many words to be measured");
    }
    return true;
}
