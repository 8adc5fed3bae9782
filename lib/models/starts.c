#include "lib/models/starts.h"

#include <stdlib.h>

/* That has room for four states of the largest size. */
static const size_t MOST_BYTES = ((size_t)1 << 30) + (1 << 16);

/* As a model may have cases. */
enum { MOST_STATES = 100000 };

struct start_source {
    int count;
    size_t basis_state; /* of a bit string */
    input_file file;
    npy_array array;
};

static bool is_bit_string(const char *text) {
    return *text && !text[strspn(text, "01")];
}

static double norm_of_row(const npy_array *array, size_t size, int row) {
    double squares = 0;
    for (size_t i = 0; i < size; i++)
        squares += squared_modulus(npy_number(array, size * row + i));
    return sqrt(squares);
}

static bool check_array(struct start_source *source, int qubits, fault *why) {
    const npy_array *array = &source->array;
    const size_t size = (size_t)1 << qubits;
    if (npy_holds_text(array) || array->dimensions < 1 || array->dimensions > 2)
        return REFUSE(why, "it must hold one state, or a matrix with a state in each row");
    const bool is_column = array->dimensions == 2 && array->shape[1] == 1;
    const size_t length = is_column ? array->shape[0] : array->shape[array->dimensions - 1];
    if (length != size)
        return REFUSE(why, "a state of %d qubits has %zu amplitudes, not %zu", qubits, size, length);
    if (!array->count || array->count / size > MOST_STATES)
        return REFUSE(why, "it must hold from 1 to %d states", MOST_STATES);
    source->count = (int)(array->count / size);
    for (int row = 0; row < source->count; row++) {
        const double norm = norm_of_row(array, size, row);
        if (!(norm > 0 && isfinite(norm)))
            return REFUSE(why, "state %d is zero, or not finite", row);
    }
    return true;
}

static bool read_source(struct start_source *source, const char *text, int qubits, fault *why) {
    if (!is_bit_string(text)) {
        if (!input_read(&source->file, text, MOST_BYTES, why))
            return false;
        const bool is_read = (npy_begins(source->file.bytes, source->file.size) ||
                              REFUSE(why, "this is no .npy file; numpy.save writes one")) &&
                             npy_parse(&source->array, source->file.bytes, source->file.size, why) &&
                             check_array(source, qubits, why);
        if (!is_read)
            fault_prefix(why, "%s", text);
        return is_read;
    }
    if (strlen(text) != (size_t)qubits)
        return REFUSE(why, "%.40s has %zu bits, and the sum %d qubits", text, strlen(text), qubits);
    source->count = 1;
    source->basis_state = strtoul(text, NULL, 2);
    return true;
}

bool starts_read(start_states *s, const json_t *given, int qubits, fault *why) {
    *s = (start_states){.qubits = qubits};
    s->sources = must_have(calloc(json_array_size(given) + 1, sizeof *s->sources));
    for (size_t k = 0; k < json_array_size(given); k++) {
        struct start_source *source = &s->sources[s->source_count++];
        source->file.copy = -1;
        if (!read_source(source, json_string_value(json_array_get(given, k)), qubits, why)) {
            fault_prefix(why, "--state");
            return false;
        }
        s->count += source->count;
        if (s->count > MOST_STATES)
            return REFUSE(why, "--state gives more than %d states, which is the limit", MOST_STATES);
    }
    return true;
}

void starts_clear(start_states *s) {
    for (int k = 0; k < s->source_count; k++)
        input_clear(&s->sources[k].file);
    free(s->sources);
    *s = (start_states){0};
}

void starts_write(double complex *u, const start_states *s, int k) {
    const struct start_source *source = s->sources;
    while (k >= source->count)
        k -= source++->count;
    if (!source->file.bytes) {
        u[source->basis_state] = 1;
        return;
    }
    const size_t size = (size_t)1 << s->qubits;
    const double norm = norm_of_row(&source->array, size, k);
    for (size_t i = 0; i < size; i++)
        u[i] = npy_number(&source->array, size * k + i) / norm;
}
