#include "lib/request/description.h"

#include <stdlib.h>

#include "core/conditions/reduced.h"
#include "core/search/helpers.h"
#include "lib/request/request.h"

static int count_error_words(const scheme_class *c) {
    reduction_spec spec = class_reduction(c, true);
    arena scratch = {0};
    spec.abc = (alphabet){.letters = c->operators};
    const int count = reduction_count(&spec, LABEL_ERROR, &scratch);
    arena_clear(&scratch);
    return count;
}

json_t *describe_request(const json_t *request) {
    json_t *description = json_pack("{so}", "request", json_deep_copy(request));
    search_spec spec;
    search_plan plan = {0};
    fault ignored;
    if (!field_is(request, "kind", entry_kind_names[ENTRY_ADJOINT]) &&
        request_spec(&spec, request, &ignored) && plan_init(&plan, &spec, &ignored)) {
        const problem *p = plan_problem(&plan, 0);
        const scheme_class *c = &p->spec.worker;
        int sums = 0;
        for (int k = 0; k < p->schemes; k++)
            sums += p->ties[k].units - p->ties[k].fixed - p->ties[k].parameters;
        set_text(description, "pattern", c->pattern);
        set_integer(description, "flows", c->flows);
        set_integer(description, "stages", pattern_stages(NULL, c->pattern));
        set_flag(description, "complex", c->goal.is_complex);
        set_integer(description, "unknowns", p->parameters + sums);
        set_integer(description, "conditions", p->conditions + sums);
        set_integer(description, "spare_parameters", p->parameters - p->conditions);
        set_integer(description, "error_words", count_error_words(c));
        set_flag(description, "oversized", problem_is_oversized(p));
        set_integer(description, "variants", plan.targets);
        if (spec.method == METHOD_HOMOTOPY)
            set_integer(description, "paths", plan.paths);
    }
    plan_clear(&plan);
    return description;
}

void print_request_summary(FILE *out, const json_t *request) {
    if (!field_is(request, "kind", entry_kind_names[ENTRY_SCHEME]))
        fprintf(out, "%s pair, ", get_text(request, "kind", ""));
    fprintf(out, "order %d", request_order(request));
    class_print_phrases(out, request);
    if (has_field(request, "extra"))
        fprintf(out, ", %d extra", get_int(request, "extra", 0));
    if (request_tracks_paths(request))
        fputs(", by homotopy", out);
    if (has_field(request, "shard"))
        fprintf(out, ", shard %s", get_text(request, "shard", ""));
}

char *request_summary(const json_t *request) {
    text_stream text;
    print_request_summary(text_stream_open(&text), request);
    return text_stream_close(&text);
}

static void print_remedies(FILE *out, const json_t *result) {
    const json_t *request = json_object_get(result, "request");
    const bool has_tracked_all = field_is(result, "reason", "all paths tracked"),
               ran_out_of_starts = field_is(result, "reason", "all starts done");
    if (has_field(request, "controller"))
        fputs("\nTry a larger --extra, ", out);
    else if (has_field(request, "composition"))
        fputs("\nTry more stages (a larger --composition), ", out);
    else
        fputs("\nTry more stages, ", out);
    if (!get_flag(request, "complex"))
        fputs("complex coefficients (--complex), ", out);
    else if (!get_flag(request, "any_real_part"))
        fputs("--any-real-part, ", out);
    if (has_tracked_all)
        fputs("or wider bounds (--max-coefficient).", out);
    else
        fprintf(out, "wider bounds (--max-coefficient), or %s.",
                ran_out_of_starts ? "more --starts" : "a longer --time");
}

static void print_advice(FILE *out, const json_t *result) {
    const json_t *request = json_object_get(result, "request");
    json_t *description = describe_request(request);
    const bool is_pair = has_field(request, "controller");
    if (has_field(result, "job"))
        fprintf(out, "Job %lld", get_long(result, "job"));
    else
        fputs("The search", out);
    fprintf(out, " found nothing in %lld %s.", get_long(result, "starts"),
            request_tracks_paths(request) ? "paths" : "starts");
    if (get_integer(json_object_get(result, "paths"), "singular", 0))
        fputs(" Some ended on singular solutions, which the default method may find.", out);
    if (!is_pair && get_int(description, "spare_parameters", 0) < 0)
        fprintf(out, " The class has %d conditions for %d unknowns.", get_int(description, "conditions", 0),
                get_int(description, "unknowns", 0));
    if (!is_pair && get_flag(description, "oversized"))
        fputs("\nThe class has so many spare parameters that its LEM can reach 0. Try a higher --order, or "
              "fewer stages.",
              out);
    else
        print_remedies(out, result);
    json_decref(description);
}

void result_add_advice(json_t *result) {
    if (!field_is(result, "state", "done") || has_field(result, "best") || has_field(result, "advice"))
        return;
    text_stream stream;
    print_advice(text_stream_open(&stream), result);
    char *text = text_stream_close(&stream);
    set_text(result, "advice", text);
    free(text);
}
