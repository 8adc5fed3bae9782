/* From a file's bytes to its terms, and from those to a Hermitian sum. */
#include "lib/models/pauli_file.h"

#include <stdlib.h>

#include "lib/base/text.h"
#include "lib/models/pauli_terms.h"

/* Operators that were built by products have imaginary parts of this size. */
static const double ROUNDING = 1e-12;

/* OpenFermion's save_operator writes the pair of a class's name and its terms. */
static bool read_saved_operator(pauli_reader *r, const json_t *saved) {
    const char *class_name = json_string_value(json_array_get(saved, 0));
    const json_t *terms = json_array_get(saved, 1);
    if (!class_name || strcmp(class_name, "QubitOperator") != 0)
        return REFUSE(r->why, "this is no QubitOperator; map it to qubits first, as jordan_wigner does");
    r->line = 1;
    for (size_t i = 0; i < json_array_size(terms); i++) {
        const json_t *term = json_array_get(terms, i);
        double complex weight;
        if (json_array_size(term) != 2 || !literal_is_number(&weight, json_array_get(term, 1)))
            return REFUSE(r->why, "term %zu has no weight", i + 1);
        if (!pauli_read_data(r, term))
            return false;
    }
    return true;
}

static bool read_bytes(pauli_reader *r, const char *bytes, size_t size) {
    bool legacy;
    json_t *saved = literal_unmarshal(bytes, size);
    char *text = json_array_size(saved) == 2 ? NULL : text_decode(bytes, size, &legacy, r->why);
    const bool read =
        json_array_size(saved) == 2 ? read_saved_operator(r, saved) : text && pauli_read_formulas(r, text);
    json_decref(saved);
    free(text);
    return read;
}

/* Qubits with names are numbered in the order of their names. */
static unsigned renumbered(const pauli_reader *r, unsigned bits) {
    unsigned result = r->named_qubits ? 0 : bits;
    for (int k = 0; k < r->named_qubits; k++) {
        int place = 0;
        for (int j = 0; j < r->named_qubits; j++)
            place += strverscmp(r->qubit_names[j], r->qubit_names[k]) < 0;
        result |= (bits >> k & 1) << place;
    }
    return result;
}

static bool collect(pauli_sum *sum, pauli_reader *r) {
    if (r->drives->is_full)
        return REFUSE(r->why, "the formulas in t have more than %d different operations, or nest too deep",
                      MAX_DRIVE_OPERATIONS);
    sum->qubits = r->qubits;
    sum->groups = r->group + r->group_is_used;
    for (int k = 0; k < r->count; k++) {
        const written_term *t = &r->terms[k];
        const double weight = creal(t->weight);
        r->line = t->line;
        if (!isfinite(weight))
            return pauli_refuse(r, "a weight is not finite");
        if (!(fabs(cimag(t->weight)) <= ROUNDING * (1 + fabs(weight))))
            return pauli_refuse(r, "a weight has an imaginary part, so the sum is not Hermitian");
        sum->constant += t->x | t->z || t->drive ? 0 : weight;
        if (!(t->x | t->z) || weight == 0)
            continue;
        if (sum->count == MAX_PAULI_TERMS)
            return REFUSE(r->why, "there are more than %d terms, which is the limit", MAX_PAULI_TERMS);
        sum->terms[sum->count++] =
            (pauli_term){renumbered(r, t->x), renumbered(r, t->z), weight, t->line, t->group, t->drive};
    }
    return sum->count ||
           REFUSE(r->why, "the file holds no Pauli string with a weight, other than the identity");
}

bool pauli_parse(pauli_sum *sum, drive_list *drives, const char *bytes, size_t size, fault *why) {
    pauli_reader r = {.why = why, .drives = drives};
    sum->count = 0;
    sum->constant = 0;
    const bool read = read_bytes(&r, bytes, size) && collect(sum, &r);
    for (int k = 0; k < r.named_qubits; k++)
        free(r.qubit_names[k]);
    free(r.terms);
    return read;
}
