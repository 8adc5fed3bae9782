/* The command export. */
#include "lib/export/export.h"

#include <stdlib.h>

#include "clients/commands/commands.h"
#include "clients/shell/output.h"
#include "clients/shell/ref.h"
#include "lib/models/pauli_file.h"
#include "lib/record/tuned.h"

static bool check_circuit_options(const export_request *request, const json_t *options, fault *why) {
    if (has_field(options, "pauli") && !export_takes_pauli_sum(request))
        return REFUSE(why, "--pauli goes with --format rotations or qasm");
    if (has_field(options, "pauli") && (!has_field(options, "t_end") || !request->steps))
        return REFUSE(why, "--pauli needs --t-end and --steps; \"splitopt estimate\" gives the steps");
    return has_field(options, "pauli") || !has_field(options, "t_end") ||
           REFUSE(why, "--t-end goes with --pauli");
}

/* The fields of the sum that the options name, in the groups of any tuning that has its strings; or NULL. */
static json_t *read_circuit(const record *r, const json_t *options, fault *why) {
    input_file file;
    hamiltonian h = {0};
    json_t *circuit = NULL;
    if (input_read(&file, get_text(options, "pauli", ""), MAX_PAULI_BYTES, why) &&
        pauli_read(&h, &file, why)) {
        circuit = json_pack("{sf}", "t_end", get_real(options, "t_end", 1));
        hamiltonian_adopt_groups(&h, record_tuning(r));
        hamiltonian_add_fields(circuit, &h);
    }
    input_clear(&file);
    hamiltonian_clear(&h);
    return circuit;
}

bool command_export(invocation *in, fault *why) {
    export_request request;
    record r;
    if (!export_read_options(&request, in->options, why) ||
        !check_circuit_options(&request, in->options, why))
        return false;
    if (get_flag(in->options, "json") && strcmp(request.format, "json") != 0)
        return REFUSE(why, "--json contradicts --format %s", request.format);
    if (!ref_load(&r, in, word_at(in, 0), why))
        return false;
    json_t *circuit = has_field(in->options, "pauli") ? read_circuit(&r, in->options, why) : NULL;
    request.circuit = circuit;
    const bool is_ready =
        (circuit || !has_field(in->options, "pauli")) &&
        (ref_refine(&r, in, request.digits, why) || export_without_refinement(&request, stderr, why));
    char *text = is_ready ? export_text(&r, &request, stderr, why) : NULL;
    const bool done = text && write_output(get_text(in->options, "output", NULL), text, strlen(text), why);
    free(text);
    json_decref(circuit);
    record_clear(&r);
    return done;
}
