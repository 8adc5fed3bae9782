/* The command estimate. */
#include "lib/circuit/estimate.h"

#include "clients/commands/commands.h"
#include "clients/shell/print.h"
#include "clients/shell/print_circuit.h"
#include "clients/shell/ref.h"
#include "lib/models/pauli_file.h"

static void print_norms(const json_t *result) {
    const int order = get_int(result, "order", 0);
    printf("The sum has %lld terms on %lld qubits, in %lld groups%s.\n", get_long(result, "terms"),
           get_long(result, "qubits"), get_long(result, "parts"),
           get_flag(result, "tuned_groups") ? " as the tuning has them" : "");
    if (!has_field(result, "strings")) {
        printf("The leading error has degree %d, and only the commutators up to degree %d fit in --memory.\n",
               order + 1, get_int(result, "degree", 0));
        return;
    }
    printf("The scheme has order %d. The leading error of a step, over h^%d, has\n", order, order + 1);
    printf("    strings   %lld\n", get_long(result, "strings"));
    printf("    one-norm  %.8g\n", get_real(result, "one_norm", NAN));
    printf("    two-norm  %.8g\n", get_real(result, "two_norm", NAN));
}

static void print_steps(const json_t *result) {
    printf("\nFor an error of %g at t = %g:\n", get_real(result, "accuracy", NAN),
           get_real(result, "t_end", NAN));
    if (has_field(result, "steps")) {
        printf("Estimate: %lld steps, for an error of %.2e on a random state.\n", get_long(result, "steps"),
               get_real(result, "error", NAN));
        print_error_source(result);
    } else {
        puts("There is no estimate of the steps.");
    }
    print_bound(result);
    print_circuit_size(result);
}

bool command_estimate(invocation *in, fault *why) {
    if (!has_field(in->options, "pauli"))
        return REFUSE(why, "give the Hamiltonian with --pauli FILE");
    record r;
    if (!ref_load(&r, in, word_at(in, 0), why))
        return false;
    input_file file;
    qubit_problem problem = {0};
    const bool is_read = input_read(&file, get_text(in->options, "pauli", ""), MAX_PAULI_BYTES, why) &&
                         qubit_problem_read(&problem, &file, in->options, why);
    input_clear(&file);
    json_t *result = is_read ? estimate_error(&problem, &r, in->options, why) : NULL;
    const bool is_done = result != NULL;
    if (is_done && in->json) {
        print_json(result);
    } else if (is_done) {
        print_norms(result);
        if (has_field(result, "accuracy"))
            print_steps(result);
    }
    json_decref(result);
    qubit_problem_clear(&problem);
    record_clear(&r);
    return is_done;
}
