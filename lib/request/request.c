#include "lib/request/request.h"

#include <stdlib.h>
#include <sys/random.h>

#include "lib/catalogue/catalogue.h"
#include "lib/options/metric_json.h"
#include "lib/record/refine.h"

/* A target counts as reached within this, so that it can be given to seven digits. */
static const double TARGET_TOLERANCE = 1e-6;

static entry_kind kind_of(const json_t *request) {
    return (entry_kind)get_choice(request, "kind", entry_kind_names);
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
    if (has_field(request, "vanishing")) {
        class_goal asked;
        goal_of_fields(&asked, request);
        if (strcmp(asked.structure.vanishing.text, s->vanishing.text) != 0)
            r->entry.order = 0;
        s->vanishing = asked.structure.vanishing;
    }
    return structure_settle(s, r->entry.worker.operators, why) && record_settle(r, &refined, why);
}

static bool read_scheme(record *r, const json_t *value, fault *why) {
    if (json_is_object(value)) {
        if (!record_from_json(r, value, why))
            return false;
    } else if (!shipped_find(r, json_string_value(value))) {
        return REFUSE(why, "neither the archive nor the catalogue has this id or name");
    }
    return r->entry.kind == ENTRY_SCHEME || REFUSE(why, "this is a pair; give a scheme");
}

/* A fitted scheme often claims only the order 2, and is far better than that near its own step size. So is
 * any long one with next to no LEM. Its worker would have order 1, and would set steps that are tens of times
 * too short. */
static bool check_controller(record *r, const json_t *given, fault *why) {
    enum { ROOM_FOR_ORDER_FOUR = 7 };
    static const double negligible_lem = 0.01;
    const scheme *s = &r->entry.worker;
    if (r->entry.order != 2 || s->operators != 2 || s->flows < ROOM_FOR_ORDER_FOUR)
        return true;
    record_measure_lists(r, NULL);
    const bool was_tuned = has_field(given, "tuning") || has_field(given, "won_tuning") ||
                           has_field(given, "kick") || has_field(r->facts, "fitted_to");
    return !(was_tuned || get_real(r->facts, "lem", INFINITY) < negligible_lem) ||
           REFUSE(why, "this scheme has only order 2, though its error is that of a higher order. Its worker "
                       "would have order 1, "
                       "and would make the steps far too short. \"splitopt tune --adaptive\" chooses a pair "
                       "for your equation, and "
                       "\"tune --min-order 4\" fits a scheme that can be a controller");
}

/* Replaces the REF under `key` by the scheme itself. */
static bool load_scheme(record *r, json_t *request, const char *key, fault *why) {
    char flag[OPTION_NAME_SIZE];
    *r = (record){0};
    if (!has_field(request, key))
        return REFUSE(why, "this kind of pair needs %s REF", option_flag(flag, key));
    const bool is_for_pair = strcmp(key, "start_from") != 0;
    if (!read_scheme(r, json_object_get(request, key), why) ||
        (is_for_pair && !settle_for_pair(r, request, why)) ||
        (!strcmp(key, "controller") && !check_controller(r, json_object_get(request, key), why))) {
        if (why->kind == FAULT_NEGATIVE)
            why->kind = FAULT_REQUEST;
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

static void adopt_structure(json_t *request, const record *r) {
    json_t *fields = json_object();
    structure s = r->entry.structure;
    if (has_field(request, "order") || has_field(request, "generalized_order"))
        s = structure_without_small(&s);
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
    if (!request_has_shape(request)) {
        set_text(request, "pattern", s->pattern);
        set_default(request, "symmetry", json_string(symmetry_names[c.symmetry]));
    }
}

static bool check_groups(const json_t *request, fault *why) {
    static const option_groups allowed[] = {[ENTRY_SCHEME] = GROUP_CLASS | GROUP_START,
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
    if (request_builds_on_finds(request) && get_choice(request, "method", method_names) != METHOD_AUTO)
        return REFUSE(why, "--method %s builds on no finds; leave out --%s", get_text(request, "method", ""),
                      has_field(request, "after") ? "after" : "warm");
    const int chosen = get_choice(request, "kernel", simd_names);
    return simd_available((simd_kind)chosen) ||
           REFUSE(why, "this CPU cannot run --kernel %s", simd_names[chosen]);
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
    if (kind == ENTRY_EMBEDDED)
        return "controller";
    return kind == ENTRY_ADJOINT ? "scheme" : "start_from";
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

static bool read_metric(metric_weights *weights, json_t *request, fault *why) {
    json_t *given = json_object_get(request, "metric");
    if (!has_field(given, "rows"))
        return REFUSE(why, "the archive has no metric \"%s\"; \"splitopt tune\" measures one",
                      json_is_string(given) ? json_string_value(given) : get_text(given, "key", ""));
    return metric_read_weights(weights, given, why);
}

bool request_check_metric(json_t *request, fault *why) {
    metric_weights *weights = must_have(malloc(sizeof *weights));
    const bool read = read_metric(weights, request, why);
    free(weights);
    return read;
}

bool request_prepare(json_t *request, fault *why) {
    set_default(
        request, "kind",
        json_string(entry_kind_names[has_field(request, "controller") ? ENTRY_EMBEDDED : ENTRY_SCHEME]));
    const entry_kind kind = kind_of(request);
    if (!check_groups(request, why) || (has_field(request, "metric") && !request_check_metric(request, why)))
        return false;
    if (kind == ENTRY_EMBEDDED || kind == ENTRY_ADJOINT || has_field(request, "start_from")) {
        record r;
        if (!load_scheme(&r, request, scheme_key(kind), why))
            return false;
        if (kind == ENTRY_ADJOINT)
            adopt_structure(request, &r);
        else
            adopt_class(request, &r);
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
                          .method = (search_method)get_choice(request, "method", method_names),
                          .simd = (simd_kind)get_choice(request, "kernel", simd_names),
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

search *request_search(json_t *request, fault *why) {
    metric_weights *weights = has_field(request, "metric") ? must_have(malloc(sizeof *weights)) : NULL;
    search_spec spec;
    const bool read = (!weights || read_metric(weights, request, why)) && request_spec(&spec, request, why);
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

const char *request_budget_spent(const json_t *request, const search_state *state) {
    if (state->best <= get_real(request, "until_lem", -1) * (1 + TARGET_TOLERANCE))
        return "target reached";
    if (state->is_finished)
        return "all paths tracked";
    if (state->starts >= request_start_limit(request))
        return "all starts done";
    return state->seconds >= get_real(request, "time", INFINITY) ? "time is up" : NULL;
}

/* The partner needs its order. A refinement then shows that the two make a pair of their kind, without moving
 * them. */
static bool check_partner(record *r, fault *why) {
    const entry given = r->entry;
    const int order = given.order + (given.kind == ENTRY_EMBEDDED);
    verdict v;
    if (!record_judge(&v, r, PARTNER_TABLE, why))
        return false;
    if (v.order < order)
        return FAIL(why, FAULT_NEGATIVE, "the pair's second scheme has order %d, not %d", v.order, order);
    return record_refine(r, NULL, DEFAULT_REFINED_DIGITS, why) &&
           (entry_distance(&given, &r->entry) < SAME_ENTRY ||
            FAIL(why, FAULT_NEGATIVE, "the two schemes make no pair of their kind"));
}

bool request_import(record *r, bool *refined, const json_t *options, fault *why) {
    const char *name = get_text(options, "name", "-");
    if (!name[strspn(name, "0123456789")])
        return REFUSE(why, "a name of digits alone would be taken for an id");
    if (!record_from_json(r, json_object_get(options, "scheme"), why))
        return false;
    if (!record_settle(r, refined, why) || (r->entry.kind != ENTRY_SCHEME && !check_partner(r, why))) {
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
