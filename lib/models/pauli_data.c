/* Pauli sums as lists, dictionaries and calls. */
#include <stdlib.h>

#include "lib/models/pauli_terms.h"

static const json_t *item(const json_t *list, size_t i) {
    return literal_content(json_array_get(list, i));
}

static bool is_number(const json_t *value) {
    double complex ignored;
    return literal_is_number(&ignored, value);
}

static bool is_label(const json_t *value) {
    return json_is_string(value);
}

static bool is_list_of(const json_t *list, bool (*is_kind)(const json_t *)) {
    for (size_t i = 0; i < json_array_size(list); i++)
        if (!is_kind(item(list, i)))
            return false;
    return json_array_size(list) > 0;
}

bool pauli_is_half_of_data(const json_t *data) {
    data = literal_content(data);
    return is_list_of(data, is_label) || is_list_of(data, is_number);
}

static bool refuse_value(pauli_reader *r, const json_t *value, const char *expected) {
    char text[60] = "";
    if (!value)
        return pauli_refuse(r, "%s is missing", expected);
    if (has_field(value, "call"))
        return pauli_refuse(r, "expected %s, not %.40s(...)", expected, get_text(value, "call", ""));
    json_dumpb(value, text, sizeof text - 1, JSON_ENCODE_ANY);
    return pauli_refuse(r, "expected %s, not %s%s", expected, text,
                        strlen(text) > sizeof text / 2 ? " ..." : "");
}

/* Qiskit may put a sign and an i before the letters. */
static bool push_label(pauli_reader *r, const char *label) {
    const char *at = label + strspn(label, " ");
    double complex phase = *at == '-' ? -1 : 1;
    at += *at == '-' || *at == '+';
    if (*at == 'i' || *at == 'j') {
        phase *= make_complex(0, 1);
        at++;
    }
    if (!*at && !pauli_push_string(r))
        return false;
    if (*at && pauli_begins_letters(at))
        at = pauli_push_letters(r, at);
    if (!at)
        return false;
    if (at[strspn(at, " ")])
        return pauli_refuse(r, "\"%.40s\" is no Pauli string", label);
    pauli_scale(r, r->count - 1, phase);
    return true;
}

/* Qiskit's ('XZ', [0, 3], weight). */
static bool push_sparse_label(pauli_reader *r, const char *letters, const json_t *qubits) {
    if (strlen(letters) != json_array_size(qubits))
        return pauli_refuse(r, "\"%.40s\" has %zu letters for %zu qubits", letters, strlen(letters),
                            json_array_size(qubits));
    bool pushed = pauli_push_string(r);
    for (size_t i = 0; pushed && letters[i]; i++)
        pushed = pauli_add_named_letter(r, letters[i], item(qubits, i));
    return pushed;
}

/* Of "X", "PauliX" or Cirq's {"cirq_type": "_PauliX"}; or 0. */
static char letter_of(const json_t *gate) {
    static const char *const names[] = {"I",       "X",       "Y",      "Z",      "Identity",
                                        "PauliX",  "PauliY",  "PauliZ", "PauliI", "_PauliX",
                                        "_PauliY", "_PauliZ", NULL};
    const char *name = json_is_string(gate) ? json_string_value(gate) : get_text(gate, "cirq_type", "");
    const int index = choice_index(names, name);
    return (char)(index >= 0 && get_real(gate, "exponent", 1) == 1 ? "IXYZ"[index % 4] : 0);
}

/* OpenFermion's ((0, 'X'), (3, 'Z')), and Cirq's like it. */
static bool push_factors(pauli_reader *r, const json_t *factors) {
    bool pushed = pauli_push_string(r);
    for (size_t i = 0; pushed && i < json_array_size(factors); i++) {
        const json_t *pair = item(factors, i);
        if (json_array_size(pair) != 2 || !letter_of(item(pair, 1)))
            return refuse_value(r, pair, "a qubit and its letter");
        pushed = pauli_add_named_letter(r, letter_of(item(pair, 1)), item(pair, 0));
    }
    return pushed;
}

static bool weigh(pauli_reader *r, const json_t *weight) {
    double complex z;
    if (!literal_is_number(&z, weight))
        return refuse_value(r, weight, "a weight");
    pauli_scale(r, r->count - 1, z);
    return true;
}

static bool push_term(pauli_reader *r, const json_t *string, const json_t *weight) {
    if (!is_label(string) && !json_is_array(string))
        return refuse_value(r, string, "a Pauli string");
    return (is_label(string) ? push_label(r, json_string_value(string)) : push_factors(r, string)) &&
           weigh(r, weight);
}

/* With no weights, each is 1. */
static bool push_columns(pauli_reader *r, const json_t *labels, const json_t *weights) {
    json_t *one = json_integer(1);
    bool pushed = !weights || json_array_size(weights) == json_array_size(labels) ||
                  pauli_refuse(r, "there are %zu Pauli strings, but %zu weights", json_array_size(labels),
                               json_array_size(weights));
    for (size_t i = 0; pushed && i < json_array_size(labels); i++)
        pushed = push_term(r, item(labels, i), weights ? item(weights, i) : one);
    json_decref(one);
    return pushed;
}

static bool read_array(pauli_reader *r, const json_t *list) {
    const json_t *first = item(list, 0), *second = item(list, 1);
    const size_t size = json_array_size(list);
    if (size == 3 && is_label(first) && json_is_array(second))
        return push_sparse_label(r, json_string_value(first), second) && weigh(r, item(list, 2));
    if (size == 2 && is_number(first) != is_number(second))
        return is_number(first) ? push_term(r, second, first) : push_term(r, first, second);
    if (size == 2 && is_list_of(first, is_label) && is_list_of(second, is_number))
        return push_columns(r, first, second);
    if (size == 2 && is_list_of(first, is_number) && is_list_of(second, is_label))
        return push_columns(r, second, first);
    if (pauli_is_half_of_data(list))
        return pauli_refuse(r, "a list of strings needs a list of as many weights beside it");
    for (size_t i = 0; i < size; i++)
        if (is_number(item(list, i)) || is_label(item(list, i)))
            return refuse_value(r, list, "a Pauli string and its weight");
        else if (!pauli_read_data(r, item(list, i)))
            return false;
    return true;
}

/* The argument in that place, or of that name. */
static const json_t *argument(const json_t *call, size_t place, const char *name) {
    const json_t *arguments = json_object_get(call, "arguments");
    return place < json_array_size(arguments) ? item(arguments, place)
                                              : literal_content(json_object_get(call, name));
}

/* X(0), PauliX(wires=[0]), X(q(0)); and I() or I([0, 1]), which take any number of qubits. */
static bool push_gate(pauli_reader *r, char letter, const json_t *call) {
    const json_t *wires = argument(call, 0, "wires");
    if (json_array_size(json_object_get(call, "arguments")) > 1 || (letter != 'I' && !wires))
        return pauli_refuse(r, "%c(...) takes one qubit", letter);
    bool pushed = pauli_push_string(r);
    if (letter != 'I' || (wires && !json_is_array(wires)))
        return pushed && pauli_add_named_letter(r, letter, wires);
    for (size_t i = 0; pushed && i < json_array_size(wires); i++)
        pushed = pauli_add_named_letter(r, letter, item(wires, i));
    return pushed;
}

/* Each SparsePauliOp is a group. */
static bool read_call(pauli_reader *r, const json_t *call) {
    static const char *const makers[] = {"SparsePauliOp", "from_list", "from_sparse_list", NULL};
    const int maker = choice_index(makers, get_text(call, "call", ""));
    const json_t *data = argument(call, 0, "data"),
                 *weights = maker == 0 ? argument(call, 1, "coeffs") : NULL;
    if (letter_of(json_object_get(call, "call")))
        return push_gate(r, letter_of(json_object_get(call, "call")), call);
    if (field_is(call, "call", "PauliString") && !data)
        return pauli_push_string(r);
    if (maker < 0 || !data)
        return refuse_value(r, call, "a weight or a Pauli string");
    pauli_begin_group(r);
    if (maker > 0)
        return pauli_count_qubits(r, json_integer_value(argument(call, 1, "num_qubits"))) &&
               pauli_read_data(r, data);
    if (!is_label(data))
        return push_columns(r, data, weights);
    return push_label(r, json_string_value(data)) &&
           (!weights || weigh(r, json_array_size(weights) == 1 ? item(weights, 0) : weights));
}

static bool read_object(pauli_reader *r, const json_t *object) {
    const char *label;
    json_t *weight;
    if (has_field(object, "call"))
        return read_call(r, object);
    if (json_object_get(object, "label") || json_object_get(object, "coeff"))
        return push_term(r, json_object_get(object, "label"), json_object_get(object, "coeff"));
    if (has_field(object, "paulis") && has_field(object, "coeffs"))
        return push_columns(r, json_object_get(object, "paulis"), json_object_get(object, "coeffs"));
    if (has_field(object, "paulis") || field_is(object, "cirq_type", "PauliSum"))
        return pauli_read_data(r, json_object_get(object, has_field(object, "paulis") ? "paulis" : "items"));
    json_object_foreach ((json_t *)object, label, weight)
        if (!push_label(r, label) || !weigh(r, weight))
            return false;
    return true;
}

bool pauli_read_data(pauli_reader *r, const json_t *data) {
    double complex z;
    data = literal_content(data);
    if (literal_is_number(&z, data))
        return pauli_push_number(r, z);
    if (is_label(data))
        return push_label(r, json_string_value(data));
    if (json_is_array(data))
        return read_array(r, data);
    return json_is_object(data) ? read_object(r, data) : pauli_refuse(r, "a list of terms is missing");
}
