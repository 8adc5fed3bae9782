#include "clients/trial/trial.h"

#include <stdlib.h>

#include "clients/shell/output.h"
#include "clients/shell/print.h"
#include "clients/shell/ref.h"
#include "clients/shell/selection.h"
#include "clients/trial/integrate.h"
#include "clients/trial/printing.h"
#include "core/scheme/assembling.h"
#include "lib/record/tuned.h"

enum { DEFAULT_HALVINGS = 4, DEFAULT_TOP = 5, RANKING_HALVINGS = 12 };

static const double DEFAULT_ACCURACY = 1e-8;

/* A model's first step is so many of those at which Strang's scheme has a few percent of error. */
static const double FIRST_STEP_OF_MODEL = 8;

/* The cost of a proposal has a narrow minimum, so its steps are tried this many times as closely. Its table
 * ends at this rate of rejection, which is well beyond the minimum. */
enum { PROPOSAL_ROWS_PER_HALVING = 4 };
static const double LEAST_REJECTION = 0.05;

/* An equation of our own gets so many cases, where it runs as a model. */
enum { OWN_CASES = 64 };

/* Only the testbed has exact answers for a driven equation. Adaptive steps are not taken by a model, so their
 * horizon only lengthens the interval. */
static bool runs_as_model(const trial *t) {
    const bool is_other_question =
        t->measured.is_absolute || has_field(t->options, "horizon") || t->type->cases > 1;
    return t->equation.command || t->type->is_driven || t->equation.pauli.is_imaginary || t->type->answer ||
           (is_other_question && !has_field(t->options, "tolerance"));
}

static char *label_of(const record *r) {
    return has_field(r->facts, "name") ? format_text("%s", get_text(r->facts, "name", ""))
                                       : format_text("%lld", get_long(r->facts, "id"));
}

static void add_method(void *data, record *r) {
    trial *t = data;
    fault ignored;
    record_add_processor(r, &ignored);
    t->methods[t->count++] = *r;
}

/* A driven equation has a letter for each part and for the clock, through which a general scheme may sweep.
 */
static void sweep_for_drive(entry *e, const equation_type *type) {
    const flow_view of_two = scheme_view(&e->worker);
    scheme swept;
    if (type->is_driven && e->kind == ENTRY_SCHEME && of_two.operators == 2 &&
        structure_is_general(&e->structure) &&
        scheme_lay_out(&swept, &of_two, plain_ordering(type->least_operators), type->least_operators))
        e->worker = swept;
}

static bool load_methods(trial *t, invocation *in, fault *why) {
    const bool by_class = has_field(in->options, "top") ||
                          options_first_given(in->options, &(option_set){.groups = GROUP_CLASS});
    const int top = get_int(in->options, "top", DEFAULT_TOP);
    if (!by_class && !word_count(in))
        return REFUSE(why, "give one or more REFs, or class options and --top N");
    if (by_class && word_count(in) + top > MAX_METHODS)
        return REFUSE(why, "at most %d schemes can be compared at once", MAX_METHODS);
    for (; t->count < word_count(in); t->count++)
        if (!ref_load(&t->methods[t->count], in, word_at(in, t->count), why))
            return false;
    if (t->count)
        chosen_adopt_groups(&t->equation, record_tuning(&t->methods[0]));
    if (!chosen_fits(&t->equation, why))
        return false;
    for (int k = 0; k < t->count; k++)
        sweep_for_drive(&t->methods[k].entry, t->type);
    /* Only schemes that the equation can run are of interest. */
    if ((runs_as_model(t) || t->type->least_operators == t->type->most_operators) &&
        !has_field(in->options, "operators") && !has_field(in->options, "pattern"))
        set_integer(in->options, "operators", t->type->least_operators);
    if (!has_field(in->options, "complex") && !t->type->diffusive)
        set_flag(in->options, "complex", false);
    t->ranking = by_class || t->count > 1;
    return (!by_class || select_entries(in, top, add_method, t, why)) &&
           (t->count || FAIL(why, FAULT_NEGATIVE, "no scheme matches these options"));
}

static void warn(const char *label) {
    fputs("splitopt: warning: ", stderr);
    print_plain(stderr, label);
}

static bool check_method(const trial *t, const record *r, const char *label, fault *why) {
    const entry *e = &r->entry;
    if (!chosen_takes(&t->equation, e->worker.operators, why)) {
        fault_prefix(why, "%s has %d operators", label, e->worker.operators);
        return false;
    }
    if (t->model && e->worker.operators != t->measured.operators)
        return REFUSE(why, "%s has %d operators, and the first scheme %d; a model takes one number of them",
                      label, e->worker.operators, t->measured.operators);
    if (t->type->real_times_only && get_flag(r->facts, "complex"))
        return REFUSE(why, "%s is complex, and %s has no flows over complex times; try reaction-diffusion",
                      label, t->equation.name);
    if (e->worker.has_gradients &&
        (t->type->part_count || (t->model && !t->model->testbed.source.has_gradient)))
        return REFUSE(why, "%s has gradients, and %s", label,
                      t->equation.command ? "the model takes them only with --model-gradient"
                                          : "this equation has none");
    if (t->measured.measure == MEASURE_ACCEPTANCE && run_flaw_as_proposal(e))
        return REFUSE(why, "%s makes no proposal: %s", label, run_flaw_as_proposal(e));
    if (record_lacks_processor(r))
        return FAIL(why, FAULT_NEGATIVE, "no processor was found for the kernel %s", label);
    if (has_field(t->options, "tolerance") && (e->worker.has_gradients || e->structure.processed))
        return REFUSE(why, "--tolerance needs a pair, and %s has %s, which no pair can", label,
                      e->structure.processed ? "a processor" : "gradients");
    if (has_field(t->options, "tolerance") && e->kind == ENTRY_SCHEME && !adaptive_pairs_with_adjoint(e))
        return REFUSE(why,
                      "--tolerance needs a pair, or a scheme of odd order to pair with its adjoint; "
                      "\"splitopt pair embedded\" makes one for %s",
                      label);
    double least = get_real(r->facts, "min_real_part", 0);
    for (int i = 0; i < e->partner.flows; i++)
        least = fmin(least, creal(e->partner.x[i]));
    if (t->type->diffusive && least < 0) {
        warn(label);
        fprintf(
            stderr,
            " has a negative real part, %.3g; diffusion run backwards is unstable unless the step is small\n",
            least);
    }
    if (e->worker.has_gradients && t->type->has_kick && !t->type->gradient)
        return REFUSE(why, "%s has gradients, and %s has none", label, t->equation.name);
    if (e->structure.rkn && !t->type->has_kick && !t->equation.command && !t->type->part_count) {
        warn(label);
        fprintf(stderr, " is for RKN problems, and %s is none: expect a lower order%s\n", t->equation.name,
                e->worker.has_gradients ? ". Its gradients are left out" : "");
    }
    return true;
}

/* Where the curve falls below the accuracy for good, by interpolation of logarithms; or NaN. */
static double cost_at(const json_t *rows, double accuracy) {
    size_t i = json_array_size(rows);
    while (i && get_real(json_array_get(rows, i - 1), "global_error", NAN) <= accuracy)
        i--;
    const json_t *after = json_array_get(rows, i), *before = i ? json_array_get(rows, i - 1) : NULL;
    const double cost = get_real(after, "cost", NAN), error = get_real(after, "global_error", NAN);
    const double share = log(accuracy / error) / log(get_real(before, "global_error", NAN) / error);
    return isfinite(share) ? cost * pow(get_real(before, "cost", NAN) / cost, share) : cost;
}

static double least_cost(const json_t *rows) {
    double least = NAN;
    for (size_t i = 0; i < json_array_size(rows); i++)
        least = fmin(least, get_real(json_array_get(rows, i), "cost", NAN));
    return least;
}

static json_t *proposal_table(const trial *t, const entry *method) {
    const int halvings = get_int(t->options, "halvings", RANKING_HALVINGS);
    json_t *rows = json_array();
    json_t *row = NULL;
    for (int k = 0; k <= halvings * PROPOSAL_ROWS_PER_HALVING; k++) {
        const double h = t->h * pow(2, -(double)k / PROPOSAL_ROWS_PER_HALVING);
        if (trial_steps(h, t->t_end) <= get_real(row, "steps", 0))
            continue;
        row = modelled_row(t->model, method, h, row);
        json_array_append_new(rows, row);
        if (!row || get_real(row, "global_error", NAN) < LEAST_REJECTION)
            break;
    }
    return rows;
}

/* A ranking goes on until the accuracy is reached. If the first step is too good already, it begins higher.
 */
static json_t *error_table(const trial *t, equation *e, const entry *method) {
    if (t->measured.measure == MEASURE_ACCEPTANCE)
        return proposal_table(t, method);
    const bool open_ended = t->ranking && !has_field(t->options, "halvings");
    const int halvings = get_int(t->options, "halvings", open_ended ? RANKING_HALVINGS : DEFAULT_HALVINGS);
    json_t *rows = json_array(), *row = NULL;
    double h = open_ended && !has_field(t->options, "h") ? t->t_end / ceil(t->t_end / t->h / 4) : t->h;
    for (int k = 0; k <= halvings && trial_steps(h, t->t_end) <= MAX_TRIAL_STEPS; k++) {
        row = t->model ? modelled_row(t->model, method, h, row)
                       : integrate_fixed(e, method, &t->measured.price, h, t->t_end, row);
        json_array_append_new(rows, row);
        /* A model's exact answers are known only a little beyond the accuracy. */
        if (!row ||
            ((open_ended || t->model) && k && get_real(row, "global_error", NAN) <= t->measured.accuracy))
            break;
        h /= 2;
    }
    return rows;
}

static json_t *run_method(const trial *t, const record *r, fault *why) {
    char *label = label_of(r);
    json_t *run = NULL;
    equation e = {0};
    if (check_method(t, r, label, why)) {
        entry method = r->entry;
        if (adaptive_pairs_with_adjoint(&method))
            entry_pair_with_adjoint(&method);
        if (!t->model)
            equation_open(&e, t->type, method.worker.operators);
        const adaptive_run adapted = {.pair = &method,
                                      .t_end = t->t_end,
                                      .first_step = t->h,
                                      .tolerance = get_real(t->options, "tolerance", 0),
                                      .most_steps = INFINITY};
        run = adapted.tolerance > 0 ? integrate_adaptive(&e, &adapted, &t->measured.price, why)
                                    : json_pack("{so}", "rows", error_table(t, &e, &method));
        if (!t->model)
            equation_close(&e);
    }
    const fault *failure = t->model ? &t->model->budget.failure : &e.failure;
    if (failure->kind) {
        *why = *failure;
        json_decref(run);
        run = NULL;
    }
    if (run) {
        set_text(run, "name", label);
        set_integer(run, "order", r->entry.order);
        copy_fields(run, r->facts, (const char *const[]){"id", "order", "lem", "effective_lem", NULL});
        if (!structure_is_general(&r->entry.structure))
            set_integer(run, "effective_order", r->entry.order);
        const json_t *rows = json_object_get(run, "rows");
        if (rows)
            set_real(run, "cost",
                     t->measured.measure == MEASURE_ACCEPTANCE ? least_cost(rows)
                                                               : cost_at(rows, t->measured.accuracy));
    }
    free(label);
    return run;
}

static bool run_all(json_t *runs, const trial *t, fault *why) {
    for (int i = 0; i < t->count; i++) {
        json_t *run = run_method(t, &t->methods[i], why);
        size_t rank = 0;
        if (!run)
            return false;
        while (rank < json_array_size(runs) &&
               get_real(json_array_get(runs, rank), "cost", INFINITY) <= get_real(run, "cost", INFINITY))
            rank++;
        json_array_insert_new(runs, rank, run);
    }
    for (size_t i = 0; i < json_array_size(runs); i++)
        set_integer(json_array_get(runs, i), "rank", (int64_t)i + 1);
    return true;
}

static bool check_options(const trial *t, fault *why) {
    const json_t *options = t->options;
    if (t->equation.command && has_field(options, "tolerance"))
        return REFUSE(
            why, "a model runs only whole intervals, so it cannot take the adaptive steps of --tolerance");
    if ((t->equation.pauli.is_imaginary || t->type->answer) && has_field(options, "tolerance"))
        return REFUSE(why, "--tolerance takes no --observable and no --imaginary-time");
    if (t->measured.measure != MEASURE_STATE && has_field(options, "tolerance"))
        return REFUSE(why, "--tolerance goes with --measure state");
    if (!runs_as_model(t) && has_field(options, "cases"))
        return REFUSE(why, "trial takes --cases only with --model, --measure, --horizon or --absolute");
    if (runs_as_model(t) && !t->equation.command && !t->type->draw)
        return REFUSE(why, "%s has three operators, and --horizon and --absolute take two", t->equation.name);
    if (has_field(options, "tolerance") &&
        (has_field(options, "plot") || has_field(options, "halvings") || has_field(options, "accuracy")))
        return REFUSE(why, "--plot, --halvings and --accuracy are for fixed steps, not for --tolerance");
    if (!runs_as_model(t) &&
        trial_steps(ldexp(t->h, -get_int(options, "halvings", DEFAULT_HALVINGS)), t->t_end) > MAX_TRIAL_STEPS)
        return REFUSE(why, "the last run would take more than %g steps, which is the limit", MAX_TRIAL_STEPS);
    return true;
}

static bool open_model(trial *t, modelled *opened, fault *why) {
    if (!runs_as_model(t))
        return true;
    t->model = opened;
    const record *first = &t->methods[0];
    set_integer(t->options, "operators", first->entry.worker.operators);
    if (t->equation.command)
        copy_fields(t->options, record_tuning(first), (const char *const[]){"clock", NULL});
    if (!chosen_settle_operators(&t->equation, t->options, why) ||
        !testbed_read_settings(&t->measured, t->options, DEFAULT_ACCURACY, why))
        return false;
    if (!t->equation.command)
        set_default(t->options, "cases", json_integer(OWN_CASES));
    if (!modelled_open(opened, &t->equation, t->options, &t->measured, why))
        return false;
    t->h = get_real(t->options, "h",
                    opened->unit * fmin(1, FIRST_STEP_OF_MODEL / (double)opened->testbed.strang_steps));
    return true;
}

static bool read_options(trial *t, fault *why) {
    if (has_field(t->options, "observable"))
        set_flag(t->options, "absolute", true);
    if (!chosen_init(&t->equation, t->options, why) || !chosen_fits(&t->equation, why) ||
        !testbed_read_settings(&t->measured, t->options, DEFAULT_ACCURACY, why))
        return false;
    t->type = &t->equation.type;
    t->h = get_real(t->options, "h", t->type->h);
    t->t_end = t->equation.t_end * t->measured.horizon;
    if (t->type->is_driven && has_field(t->options, "tolerance"))
        return REFUSE(why, "--tolerance is for equations that do not depend on time");
    return prices_check(&t->measured.price, prices_operators(&t->measured.price), why) &&
           check_options(t, why);
}

/* An adaptive tuning brings its tolerance and its first step, unless the options ask for fixed steps. */
static void adopt_adaptive_tuning(trial *t) {
    const json_t *tuning = record_tuning(&t->methods[0]);
    const bool wants_table = has_field(t->options, "halvings") || has_field(t->options, "accuracy") ||
                             has_field(t->options, "plot");
    if (t->ranking || !get_flag(tuning, "adaptive") || wants_table || runs_as_model(t))
        return;
    set_default(t->options, "tolerance", json_real(get_real(tuning, "tolerance", 0)));
    t->h = get_real(t->options, "h", get_real(tuning, "first_step", t->h));
}

/* One scheme with fixed steps gives just its rows. */
static const json_t *public_result(const trial *t, const json_t *runs) {
    const json_t *first = json_array_get(runs, 0);
    if (t->ranking)
        return runs;
    return has_field(first, "rows") ? json_object_get(first, "rows") : first;
}

bool command_trial(invocation *in, fault *why) {
    trial *t = must_have(calloc(1, sizeof *t));
    json_t *runs = json_array();
    modelled opened = {0};
    t->options = in->options;
    bool done = read_options(t, why) && load_methods(t, in, why);
    if (done) {
        chosen_explain(&t->equation, t->methods[0].entry.worker.operators);
        adopt_adaptive_tuning(t);
    }
    done = done && open_model(t, &opened, why) && run_all(runs, t, why);
    if (done && in->json)
        print_json(public_result(t, runs));
    else if (done)
        print_trial(t, runs);
    done = done && write_plot(in->options, t->equation.name, runs, why);
    for (int i = 0; i < t->count; i++)
        record_clear(&t->methods[i]);
    json_decref(runs);
    modelled_close(&opened);
    chosen_clear(&t->equation);
    free(t);
    return done;
}
