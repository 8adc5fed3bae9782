#include "clients/tune/tune.h"

#include <stdlib.h>

#include "clients/program/model.h"
#include "clients/shell/output.h"
#include "clients/shell/ref.h"
#include "clients/tune/archiving.h"
#include "clients/tune/jobs.h"
#include "clients/tune/presenting.h"
#include "clients/tune/supplied.h"
#include "lib/base/system.h"
#include "lib/base/text.h"
#include "lib/circuit/freeing.h"
#include "lib/circuit/unmeasured.h"

typedef struct {
    invocation *in;
    chosen_equation equation;
    circuit_tuning circuit; /* of a Pauli sum */
    bool takes_complex_times;
    bool has_session;
    record rivals[MAX_RIVALS];
    int rival_count;
    char *name;
    json_t *facts;
    supplied_references references;
    recollection recalled;
    model *model;
    session session;
    tuning first;
    /* The second stage of a circuit, if it has one. */
    json_t *freeing_options, *freeing_starts;
    tuning freeing;
    const tuning *decisive; /* the stage that has found the winner; NULL if nothing was run */
} tune_command;

static bool prepare_circuit(tune_command *c, fault *why) {
    chosen_equation *e = &c->equation;
    if (!chosen_is_pauli(e))
        return true;
    if (!circuit_tuning_begin(&c->circuit, &e->pauli, &e->qubits, c->in->options, why))
        return false;
    chosen_adopt_qubits(e);
    return true;
}

static bool check_equation(tune_command *c, fault *why) {
    const chosen_equation *e = &c->equation;
    const json_t *options = c->in->options;
    const bool is_diffusive_problem = !e->command && !e->type.part_count && e->type.diffusive;
    c->takes_complex_times =
        has_field(options, "complex") ? get_flag(options, "complex") : is_diffusive_problem;
    if (!chosen_settle_operators(e, c->in->options, why) ||
        (chosen_is_pauli(e) && !circuit_tuning_adapt_options(&c->circuit, c->in->options, why)))
        return false;
    if (c->takes_complex_times && e->type.real_times_only)
        return REFUSE(why, "%s has no flows over complex times", e->name);
    return true;
}

static bool load_rivals(tune_command *c, fault *why) {
    const json_t *refs = json_object_get(c->in->options, "against");
    for (size_t i = 0; i < json_array_size(refs); i++) {
        const char *ref = json_string_value(json_array_get(refs, i));
        record *r = &c->rivals[i];
        if (!ref_load(r, c->in, ref, why))
            return false;
        c->rival_count++;
        set_text(r->facts, "name", ref);
        if (!tuning_check_rival(r, c->in->options, c->takes_complex_times, why))
            return false;
    }
    return true;
}

/* The same equation gets the same name, so that a later tuning finds this one, and what searches have added.
 */
static char *tuning_name(const chosen_equation *e, const json_t *options, price_unit unit) {
    if (has_field(options, "name"))
        return format_text("%s", get_text(options, "name", ""));
    json_t *identity = chosen_identity(e, options);
    set_real(identity, "accuracy", get_real(options, "accuracy", DEFAULT_TUNING_ACCURACY));
    copy_fields(identity, options,
                (const char *const[]){"measure", "horizon", "absolute", "jitter", "adaptive", NULL});
    if (get_measure(options) == MEASURE_STATE)
        json_object_del(identity, "measure");
    if (get_int(options, "operators", 2) > 2)
        copy_fields(identity, options, (const char *const[]){"operators", NULL});
    if (unit != IN_FLOWS)
        set_text(identity, "cost", pricing_unit_name(unit));
    char *text = must_have(json_dumps(identity, JSON_SORT_KEYS));
    char *name = format_text("tune-%08x", (unsigned)text_hash(text));
    free(text);
    json_decref(identity);
    return name;
}

static tuning_task task_of(tune_command *c) {
    const json_t *options = c->in->options;
    c->name = tuning_name(&c->equation, options, c->circuit.unit);
    c->facts = chosen_facts(&c->equation, options);
    c->recalled = archiving_recall(c->in, c->name);
    return (tuning_task){.options = options,
                         .source = c->model ? model_source(c->model) : (run_source){0},
                         .name = c->name,
                         .t_end = c->equation.command ? NAN : c->equation.t_end,
                         .facts = c->facts,
                         .references = c->references,
                         .rivals = c->rivals,
                         .rival_count = c->rival_count,
                         .takes_complex_times = c->takes_complex_times,
                         .earlier = c->recalled.earlier,
                         .previous = c->recalled.previous,
                         .hooks = {.must_stop = model_was_interrupted,
                                   .progress = get_flag(options, "quiet") ? NULL : present_progress,
                                   .search = jobs_search,
                                   .search_width = get_int(options, "threads", available_cores()),
                                   .data = &c->session},
                         .audit = circuit_tuning_audit(&c->circuit)};
}

/* Groups that were chosen need no advice, and are in the result. */
static void explain_equation(const tune_command *c) {
    if (!c->circuit.groupings)
        chosen_explain(&c->equation, get_int(c->in->options, "operators", 2));
    else if (!get_flag(c->in->options, "quiet"))
        chosen_explain(&c->equation, c->equation.type.part_count);
}

static void open_session(tune_command *c, fault *why) {
    c->has_session = session_open(&c->session, c->in, SESSION_HOST, why);
    if (!c->has_session)
        budget_disrupt(&c->first.budget, why);
}

/* The session is opened after the first answer, so that a faulty model creates no archive. If it cannot be,
 * the tuning ends early. */
static json_t *tune_by_runs(tune_command *c, fault *why) {
    c->model = model_start(&c->equation, c->in->options, why);
    if (!c->model)
        return NULL;
    explain_equation(c);
    const tuning_task wanted = task_of(c);
    present_warnings(tuning_task_warnings(&wanted));
    c->decisive = &c->first;
    if (!tuning_begin(&c->first, &wanted, why))
        return NULL;
    open_session(c, why);
    return tuning_finish(&c->first, why);
}

/* Takes over the first stage's result. Whatever fails here, that one stands. */
static json_t *free_the_sweeps(tune_command *c, json_t *result) {
    if (get_flag(result, "interrupted"))
        return result;
    fault why;
    model_stop(c->model);
    c->model = must_have(model_start(&c->equation, c->freeing_options, &why));
    c->freeing_starts = freeing_starts(&c->first, c->equation.type.part_count);
    tuning_task wanted = c->first.task;
    wanted.options = c->freeing_options;
    wanted.source = model_source(c->model);
    wanted.earlier = c->freeing_starts;
    wanted.has_good_starts = true;
    wanted.rival_count = 0;
    if (wanted.hooks.progress)
        fputs("Each group now gets times of its own.\n", stderr);
    json_t *second = tuning_begin(&c->freeing, &wanted, &why) ? tuning_finish(&c->freeing, &why) : NULL;
    result = freeing_join(result, second);
    if (result == second)
        c->decisive = &c->freeing;
    return result;
}

static json_t *tune_by_commutators(tune_command *c, fault *why) {
    if (!unmeasured_check_options(&c->circuit, c->in->options, why))
        return NULL;
    model_catch_signals();
    explain_equation(c);
    const tuning_task wanted = task_of(c);
    json_t *result = unmeasured_tune(&c->circuit, &wanted, why);
    if (result)
        open_session(c, why);
    return result;
}

static json_t *tune(tune_command *c, fault *why) {
    if (!chosen_is_pauli(&c->equation))
        return tune_by_runs(c, why);
    circuit_tuning_reserve_time(&c->circuit, c->in->options);
    c->freeing_options = freeing_plan(&c->circuit, c->in->options);
    json_t *result =
        c->circuit.evidence == BY_COMMUTATORS ? tune_by_commutators(c, why) : tune_by_runs(c, why);
    if (result && c->freeing_options)
        result = free_the_sweeps(c, result);
    if (result)
        circuit_tuning_complete(&c->circuit, result);
    return result;
}

/* Whatever fails, the result is printed. The first failure is the reason. */
static bool deliver(tune_command *c, json_t *result, fault *why) {
    fault reason = tuning_fault(&c->first) ? *tuning_fault(&c->first) : (fault){0};
    if (!reason.kind && has_field(result, "failure"))
        fault_set(&reason, FAULT_REQUEST, "%s", get_text(result, "failure", ""));
    if (c->has_session && c->first.budget.disruption.kind) {
        /* The daemon has gone, but the archive may well be there. */
        session_close(&c->session);
        c->has_session = session_open(&c->session, c->in, SESSION_HOST, why);
    }
    json_t *references = c->decisive ? tuning_kept_references(c->decisive) : NULL;
    if (c->has_session && !archiving_keep(&c->session, result, references, why) && !reason.kind) {
        reason = *why;
        set_text(result, "failure", reason.message);
    }
    json_decref(references);
    json_object_del(json_object_get(result, "metric"), "rows");

    present_result(c->in, result);
    if (c->decisive)
        present_warnings(tuning_warnings(c->decisive, result));
    const bool is_drawn =
        write_plot(c->in->options, c->equation.name, json_object_get(result, "compared"), why);
    if (reason.kind)
        *why = reason;
    return is_drawn && !reason.kind;
}

static bool check_request(tune_command *c, fault *why) {
    json_t *options = c->in->options;
    if (options_name_gaussian(options))
        set_default(options, "measure", json_string(measure_names[MEASURE_ACCEPTANCE]));
    return chosen_init(&c->equation, options, why) && prepare_circuit(c, why) && check_equation(c, why) &&
           tuning_options_complete(options, why) && load_rivals(c, why) &&
           check_output(get_text(options, "plot", NULL), why) &&
           supplied_read(&c->references, get_text(options, "references", NULL), why);
}

bool command_tune(invocation *in, fault *why) {
    tune_command *c = must_have(calloc(1, sizeof *c));
    c->in = in;
    c->session.descriptor = -1;
    json_t *result = check_request(c, why) ? tune(c, why) : NULL;
    const bool done = result && deliver(c, result, why);

    json_decref(result);
    model_stop(c->model);
    tuning_clear(&c->first);
    tuning_clear(&c->freeing);
    json_decref(c->freeing_options);
    json_decref(c->freeing_starts);
    session_close(&c->session);
    json_decref(c->recalled.earlier);
    json_decref(c->recalled.previous);
    json_decref(c->facts);
    free((double *)c->references.numbers);
    free(c->name);
    for (int k = 0; k < c->rival_count; k++)
        record_clear(&c->rivals[k]);
    circuit_tuning_clear(&c->circuit);
    chosen_clear(&c->equation);
    free(c);
    return done;
}
