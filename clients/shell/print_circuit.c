#include "clients/shell/print_circuit.h"

#include "clients/shell/print.h"

void print_error_source(const json_t *result) {
    const json_t *sizes = json_object_get(result, "patch_qubits");
    if (field_is(result, "evidence", "patches") && has_field(result, "error_low"))
        printf(
            "That is an estimate from patches of %lld and %lld qubits. Its 90%% interval is %.2e to %.2e.\n",
            (long long)json_integer_value(json_array_get(sizes, 0)),
            (long long)json_integer_value(json_array_get(sizes, 1)), get_real(result, "error_low", NAN),
            get_real(result, "error_high", NAN));
    else if (field_is(result, "evidence", "patches"))
        puts("That is an estimate from patches.");
    else if (field_is(result, "evidence", "commutators"))
        puts("Patches cannot stand for this run, so that is an estimate from the commutators alone.\n"
             "It lets the errors of all steps add up, and is usually too high.");
}

void print_bound(const json_t *result) {
    if (has_field(result, "steps_bound")) {
        printf("Rigorous bound: %lld steps are enough on any state, by the commutators up to degree %d.\n",
               get_long(result, "steps_bound"), get_int(result, "bound_degree", 0));
    } else if (json_object_get(result, "steps_bound") && !field_is(result, "evidence", "state vector")) {
        puts("There is no rigorous bound on the steps.");
    }
}

void print_circuit_size(const json_t *result) {
    if (has_field(result, "cx"))
        printf("The circuit has %lld CX and %lld rotations. Its depth is %lld, or %lld in CX alone.\n",
               get_long(result, "cx"), get_long(result, "rotations"), get_long(result, "depth"),
               get_long(result, "cx_depth"));
}

static void print_grouping_name(const json_t *row) {
    fputs(field_is(row, "grouping", "own") ? "as in the file" : "by ", stdout);
    if (!field_is(row, "grouping", "own"))
        print_plain(stdout, get_text(row, "grouping", ""));
}

void print_groupings(const json_t *result) {
    const json_t *rows = json_object_get(result, "groupings");
    for (size_t k = 0; k < json_array_size(rows); k++) {
        const json_t *row = json_array_get(rows, k);
        fputs(k ? " Grouped " : "The terms are grouped ", stdout);
        print_grouping_name(row);
        if (k)
            printf(", they cost %.2f times as much.", get_real(row, "ratio", NAN));
        else
            putchar('.');
    }
    fputs(json_array_size(rows) ? "\n" : "", stdout);
}
