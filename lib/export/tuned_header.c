/* The comments and constants that carry a tuning. The lines have no comma, since they also stand in CSV. */
#include "lib/base/hamiltonian.h"
#include "lib/export/tuned.h"

/* So many Pauli strings stand on a line. */
enum { STRINGS_PER_LINE = 6 };

const constant_style C_CONSTANTS = {.before_whole = "static const long ",
                                    .before_real = "static const double ",
                                    .after = ";",
                                    .numbers = &PLAIN_NUMBERS,
                                    .is_prefixed = true};
const constant_style PYTHON_CONSTANTS = {
    .before_whole = "", .before_real = "", .after = "", .numbers = &PLAIN_NUMBERS};
const constant_style PREFIXED_PYTHON_CONSTANTS = {
    .before_whole = "", .before_real = "", .after = "", .numbers = &PLAIN_NUMBERS, .is_prefixed = true};
const constant_style JULIA_CONSTANTS = {.before_whole = "const ",
                                        .before_real = "const ",
                                        .after = "",
                                        .numbers = &PLAIN_NUMBERS,
                                        .is_prefixed = true};

static void write_quoted_field(const writer *w, const char *mark, const char *label, const char *key) {
    if (!json_is_string(json_object_get(w->tuning, key)))
        return;
    fprintf(w->out, "%s%s: ", mark, label);
    writer_quoted(w->out, get_text(w->tuning, key, ""), false);
    fputc('\n', w->out);
}

static void write_steps(const writer *w, const char *mark) {
    const json_t *t = w->tuning;
    if (get_flag(t, "adaptive")) {
        fprintf(
            w->out,
            "%sadaptive steps: about %d up to t = %.17g with the tolerance %.17g and a first step of %.17g\n",
            mark, w->steps, get_real(t, "t_end", 0), get_real(t, "tolerance", 0),
            get_real(t, "first_step", 0));
        return;
    }
    fprintf(w->out, "%ssteps: %d", mark, w->steps);
    if (tuned_knows_interval(w))
        fprintf(w->out, " of size %.17g up to t = %.17g\n", get_real(t, "t_end", 0) / w->steps,
                get_real(t, "t_end", 0));
    else if (get_real(t, "horizon", 1) == 1)
        fputs(" over the interval of the model\n", w->out);
    else
        fprintf(w->out, " over %g intervals of the model. Where t_end is asked for it is that whole length\n",
                get_real(t, "horizon", 1));
}

static void write_acceptance(const writer *w, const char *mark) {
    const json_t *t = w->tuning;
    fprintf(w->out,
            "%sproposal: draw each one's step size within a factor of 1 +- %g; the cost is that of an "
            "accepted one\n",
            mark, get_real(t, "jitter", 0));
    if (has_field(t, "acceptance"))
        fprintf(w->out, "%sacceptance: %.3f on the test cases\n", mark, get_real(t, "acceptance", NAN));
    if (has_field(t, "stability_limit"))
        fprintf(w->out, "%sstability limit: %.4g for the step size times the highest frequency\n", mark,
                get_real(t, "stability_limit", NAN));
}

static void write_accuracy(const writer *w, const char *mark) {
    const json_t *t = w->tuning;
    const char *subject =
        get_flag(t, "absolute") ? "the final state as an absolute error" : "the final state";
    if (field_is(t, "measure", "invariant"))
        subject = "the invariants";
    else if (has_field(t, "observable"))
        subject = "the observable";
    fprintf(w->out, "%saccuracy: %g of %s (horizon %g)", mark, get_real(t, "accuracy", NAN), subject,
            get_real(t, "horizon", 1));
    if (get_flag(t, "estimated"))
        fprintf(w->out, "; the error is estimated from %s as %.3g\n",
                field_is(t, "evidence", "patches") ? "patches" : "commutators", get_real(t, "error", NAN));
    else if (has_field(t, "error"))
        fprintf(w->out, "; the error on the test cases was %.3g\n", get_real(t, "error", NAN));
    else
        fputs("; the steps are an estimate and the error was not measured\n", w->out);
    if (get_flag(t, "imaginary_time"))
        fprintf(w->out, "%sThe time is imaginary: a flow of the group G over t is exp(-tG).\n", mark);
    if (json_array_size(json_object_get(t, "states")))
        fprintf(w->out, "%sThe error is that on the starting states that were given.\n", mark);
    if (has_field(t, "drift"))
        fprintf(w->out, "%sdrift: %.2g over the run\n", mark, get_real(t, "drift", NAN));
}

static void write_promise(const writer *w, const char *mark) {
    const json_t *t = w->tuning;
    write_steps(w, mark);
    if (field_is(t, "measure", "acceptance"))
        write_acceptance(w, mark);
    else
        write_accuracy(w, mark);
    fprintf(w->out, "%scost: %g", mark, get_real(t, "cost", NAN));
    if (has_field(t, "cost_high"))
        fprintf(w->out, " (%g to %g on new cases)", get_real(t, "cost_low", NAN),
                get_real(t, "cost_high", NAN));
    const bool counts_gates = field_is(t, "cost_unit", "cx") || field_is(t, "cost_unit", "rotations");
    const json_t *price = counts_gates ? NULL : json_object_get(t, "prices");
    if (counts_gates)
        fputs(field_is(t, "cost_unit", "cx") ? " in CX gates" : " in rotations", w->out);
    fputs(json_object_size(price) ? " at the prices" : "", w->out);
    for (const char *letter = FLOW_LETTERS; *letter; letter++) {
        const char key[] = {*letter, '\0'};
        if (has_field(price, key))
            fprintf(w->out, " %s=%g", key, get_real(price, key, NAN));
    }
    fputc('\n', w->out);
}

static void write_comparison(const writer *w, const char *mark) {
    const json_t *rows = json_object_get(w->tuning, "compared");
    for (size_t k = 0; k < json_array_size(rows); k++) {
        const json_t *row = json_array_get(rows, k);
        if (!has_field(row, "cost") || field_is(row, "role", "ours"))
            continue;
        fprintf(w->out, "%s%s ", mark,
                field_is(row, "role", "published") ? "best published:" : "compared with:");
        writer_quoted(w->out, get_text(row, "name", ""), false);
        if (has_field(json_object_get(row, "assembly"), "ordering")) {
            fputs(" in the ordering ", w->out);
            writer_quoted(w->out, get_text(json_object_get(row, "assembly"), "ordering", ""), false);
        }
        fprintf(w->out, " costs %s%g\n", get_flag(row, "estimated") ? "about " : "",
                get_real(row, "cost", NAN));
    }
}

static void write_parts(const writer *w, const char *mark) {
    const int parts = record_tuned_parts(w->record);
    if (parts > w->operators)
        fprintf(w->out, "%sThe equation has %d parts. The scheme sweeps through them in their order.\n", mark,
                parts);
    const json_t *groups = w->is_circuit ? NULL : json_object_get(w->tuning, "groups");
    const bool are_sparse = get_int(w->tuning, "qubits", 0) > MAX_DENSE_LABEL;
    for (size_t k = 0; k < json_array_size(groups); k++) {
        const json_t *group = json_array_get(groups, k);
        for (size_t i = 0; i < json_array_size(group); i++) {
            if (i % STRINGS_PER_LINE == 0)
                fprintf(w->out, "%s%sgroup %zu:", i ? "\n" : "", mark, k + 1);
            fprintf(w->out, are_sparse ? " [%s]" : " %s", json_string_value(json_array_get(group, i)));
        }
        fputs(json_array_size(group) ? "\n" : "", w->out);
    }
}

void tuned_header(const writer *w, const char *mark) {
    if (w->tuning) {
        write_quoted_field(w, mark, "tuning", "name");
        write_quoted_field(w, mark, "equation", "equation");
        write_promise(w, mark);
        write_comparison(w, mark);
        write_parts(w, mark);
    }
    if (w->is_exchanged)
        fprintf(w->out, "%sThe kick was A in the tuning. Here the two letters have changed places.\n", mark);
    else if (has_field(w->record->facts, "kick"))
        fprintf(w->out, "%skick: %c (the other operator is the drift)\n", mark, record_kick(w->record));
}

static void write_constant(const writer *w, const constant_style *style, const char *name, double value) {
    char text[DOUBLE_TEXT_SIZE];
    double_text(text, value);
    fprintf(w->out, "%s%s%s%s = ", style->before_real, style->is_prefixed ? w->prefix : "",
            style->is_prefixed ? "_" : "", name);
    writer_real(w, style->numbers, text);
    fprintf(w->out, "%s\n", style->after);
}

void tuned_constants(const writer *w, const constant_style *style) {
    if (!w->tuning)
        return;
    fprintf(w->out, "\n%s%s%ssteps = %d%s\n", style->before_whole, style->is_prefixed ? w->prefix : "",
            style->is_prefixed ? "_" : "", w->steps, style->after);
    static const char *const keys[] = {"accuracy", "jitter", "tolerance", "first_step", "t_end"};
    for (int k = 0; k < COUNT_OF(keys); k++)
        if (has_field(w->tuning, keys[k]))
            write_constant(w, style, keys[k], get_real(w->tuning, keys[k], 0));
    if (tuned_knows_interval(w) && !get_flag(w->tuning, "adaptive"))
        write_constant(w, style, "step_size", get_real(w->tuning, "t_end", 0) / w->steps);
    if (get_real(w->tuning, "horizon", 1) != 1)
        write_constant(w, style, "horizon", get_real(w->tuning, "horizon", 1));
}
