#include "clients/trial/printing.h"

#include "clients/shell/print.h"

static void print_figure(const json_t *row, const char *error, const char *order) {
    if (has_field(row, error))
        printf("  %10.3e", get_real(row, error, 0));
    else
        printf("  %10s", "overflow");
    if (has_field(row, order))
        printf(" %6.2f", get_real(row, order, 0));
    else
        printf(" %6s", "");
}

static void print_error_table(const json_t *rows, const entry *method, const char *unit, bool has_local) {
    const entry_kind kind = method->kind;
    const bool second = has_local && (kind != ENTRY_SCHEME || adaptive_pairs_with_adjoint(method));
    printf("%10s", "h");
    if (has_local)
        printf("  %10s %6s", "local", "order");
    if (second)
        printf("  %10s %6s", kind == ENTRY_EMBEDDED ? "controller" : "averaged", "order");
    printf("  %10s %6s %10s\n", "global", "order", unit);
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        printf("%10.3e", get_real(row, "h", NAN));
        if (has_local)
            print_figure(row, "local_error", "local_order");
        if (second)
            print_figure(row, "averaged_local_error", "averaged_local_order");
        print_figure(row, "global_error", "global_order");
        printf(" %10.0f\n", get_real(row, "cost", 0));
    }
}

/* With the drift of an invariant, or the acceptance of a proposal. */
static void print_energy_table(const json_t *rows, run_measure measure, const char *unit) {
    const bool is_proposal = measure == MEASURE_ACCEPTANCE;
    printf("%10s %8s  %10s %6s %10s %10s\n", "h", "steps", is_proposal ? "rejection" : "error", "order",
           is_proposal ? "acceptance" : "drift", unit);
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        printf("%10.3e %8lld", get_real(row, "h", NAN), get_long(row, "steps"));
        print_figure(row, "global_error", "global_order");
        if (is_proposal)
            printf(" %10.3f %10.1f\n", get_real(row, "acceptance", NAN), get_real(row, "cost", INFINITY));
        else
            printf(" %10.1e %10.0f\n", get_real(row, "drift", NAN), get_real(row, "cost", NAN));
    }
}

static void print_adaptive(const json_t *run) {
    print_plain(stdout, get_text(run, "name", ""));
    printf(": %lld steps accepted, %lld rejected, %lld flows\n", get_long(run, "accepted"),
           get_long(run, "rejected"), get_long(run, "flows"));
    printf("  global error %.3e, largest local error %.3e\n", get_real(run, "global_error", NAN),
           get_real(run, "max_local_error", NAN));
    printf("  the estimate is %.4f times the true local error in size, and %.2g%% off as a vector\n",
           get_real(run, "estimate_ratio", NAN), 100 * get_real(run, "estimate_deviation", NAN));
}

static const char *errors_in_words(const testbed_settings *s) {
    if (s->measure == MEASURE_STATE)
        return s->is_absolute ? "absolute errors" : "relative errors";
    return s->measure == MEASURE_INVARIANT ? "the changes of the invariants" : "proposals";
}

static void print_heading(const trial *t, const char *unit) {
    if (t->equation.command)
        fputs("The model", stdout);
    else
        printf("%s %s, up to t = %g", has_field(t->options, "problem") ? "Problem" : "From", t->equation.name,
               t->t_end);
    if (t->model)
        printf(", with %s over %d case%s", errors_in_words(&t->measured), t->model->evaluator.cases,
               t->model->evaluator.cases == 1 ? "" : "s");
    if (!t->ranking || has_field(t->options, "tolerance")) {
        puts("\n");
        return;
    }
    if (t->measured.measure == MEASURE_ACCEPTANCE)
        printf("; %s for each accepted one", unit);
    else
        printf("; %s needed for a global error of %g", unit, t->measured.accuracy);
    printf("\n\nrank order  %-12s %10s  scheme\n", "LEM", unit);
}

void print_trial(const trial *t, const json_t *runs) {
    const bool adaptive = has_field(t->options, "tolerance");
    const char *unit = has_field(t->options, "cost") ? "cost" : "flows";
    print_heading(t, unit);
    for (size_t i = 0; i < json_array_size(runs); i++) {
        const json_t *run = json_array_get(runs, i);
        if (adaptive) {
            print_adaptive(run);
        } else if (t->ranking) {
            printf("%4zu %5d  %-12.6g ", i + 1, get_int(run, "effective_order", get_int(run, "order", 0)),
                   get_real(run, "effective_lem", get_real(run, "lem", NAN)));
            if (has_field(run, "cost"))
                printf("%10.*f  ", t->measured.measure == MEASURE_ACCEPTANCE ? 1 : 0,
                       get_real(run, "cost", 0));
            else
                printf("%10s  ", "not reached");
            print_plain(stdout, get_text(run, "name", ""));
            puts(has_field(run, "effective_order") ? " (effective order and LEM)" : "");
        } else if (t->measured.measure != MEASURE_STATE) {
            print_energy_table(json_object_get(run, "rows"), t->measured.measure, unit);
        } else {
            print_error_table(json_object_get(run, "rows"), &t->methods[0].entry, unit, !t->model);
        }
    }
}
