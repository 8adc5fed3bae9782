#include "lib/base/hamiltonian.h"

#include <ctype.h>
#include <stdlib.h>

#include "core/support/numbers.h"

void hamiltonian_clear(hamiltonian *h) {
    drives_clear(&h->drives);
    arena_clear(&h->memory);
    *h = (hamiltonian){0};
}

void pauli_print_sparse(FILE *out, pauli_string s) {
    for (int i = 0; i < s.length; i++)
        fprintf(out, "%s%c%d", i ? " " : "", PAULI_LETTERS[string_letter(s, i)], string_qubit(s, i));
}

char *pauli_label(pauli_string s, int qubits) {
    if (qubits > MAX_DENSE_LABEL) {
        text_stream stream;
        pauli_print_sparse(text_stream_open(&stream), s);
        return text_stream_close(&stream);
    }
    char *label = memset(must_have(calloc((size_t)qubits + 1, 1)), 'I', (size_t)qubits);
    for (int i = 0; i < s.length; i++)
        label[qubits - 1 - string_qubit(s, i)] = PAULI_LETTERS[string_letter(s, i)];
    return label;
}

static json_t *label_of(const hamiltonian *h, const pauli_term *term) {
    char *text = pauli_label(term->string, h->sum.qubits);
    json_t *label = json_string(text);
    free(text);
    return label;
}

static json_t *weight_of(const hamiltonian *h, const pauli_term *term) {
    return json_real(term->weight);
}

static json_t *formula_of(const hamiltonian *h, const pauli_term *term) {
    text_stream stream;
    drives_print(text_stream_open(&stream), &h->drives, term->drive);
    char *text = text_stream_close(&stream);
    json_t *formula = json_string(text);
    free(text);
    return formula;
}

/* A list for each group, with an item for each of its terms. */
static json_t *by_groups(const hamiltonian *h, json_t *(*item_of)(const hamiltonian *, const pauli_term *)) {
    json_t *groups = json_array();
    for (int k = 0; k < h->sum.groups; k++)
        json_array_append_new(groups, json_array());
    for (const pauli_term *term = h->sum.terms; term < h->sum.terms + h->sum.count; term++)
        json_array_append_new(json_array_get(groups, (size_t)term->group), item_of(h, term));
    return groups;
}

void hamiltonian_add_fields(json_t *object, const hamiltonian *h) {
    set_integer(object, "qubits", h->sum.qubits);
    json_object_set_new(object, "groups", by_groups(h, label_of));
    json_object_set_new(object, "weights", by_groups(h, weight_of));
    if (pauli_sum_is_driven(&h->sum))
        json_object_set_new(object, "factors", by_groups(h, formula_of));
}

static pauli_letter letter_named(char name) {
    const char *found = name ? strchr(PAULI_LETTERS, name) : NULL;
    return found ? (pauli_letter)(found - PAULI_LETTERS) : PAULI_LETTER_COUNT;
}

/* Each of these two returns the length of the string, or 0 if the label is none. */
static int read_dense(pauli_factor *factors, const char *label, int qubits) {
    int length = 0;
    if (strlen(label) != (size_t)qubits || label[strspn(label, PAULI_LETTERS)])
        return 0;
    for (int q = 0; q < qubits; q++)
        if (label[qubits - 1 - q] != 'I')
            factors[length++] = factor_of(q, letter_named(label[qubits - 1 - q]));
    return length;
}

static int read_sparse(pauli_factor *factors, const char *label, int qubits) {
    int length = 0;
    for (long earlier = -1; *label; label += *label == ' ') {
        const pauli_letter letter = letter_named(*label);
        if (letter == PAULI_I || letter == PAULI_LETTER_COUNT || !isdigit((unsigned char)label[1]))
            return 0;
        const long qubit = strtol(label + 1, (char **)&label, 10);
        if (qubit <= earlier || qubit >= qubits)
            return 0;
        factors[length++] = factor_of((int)qubit, letter);
        earlier = qubit;
    }
    return length;
}

static const json_t *item_of_field(const json_t *object, const char *key, size_t group, size_t place) {
    return json_array_get(json_array_get(json_object_get(object, key), group), place);
}

static bool read_term(hamiltonian *h, const json_t *object, size_t group, size_t place, pauli_factor **room) {
    const char *label = json_string_value(item_of_field(object, "groups", group, place));
    const json_t *weight = item_of_field(object, "weights", group, place);
    const char *formula = json_string_value(item_of_field(object, "factors", group, place));
    if (!label || (has_field(object, "weights") && !json_is_number(weight)))
        return false;
    pauli_term *term = &h->sum.terms[h->sum.count++];
    const int qubits = h->sum.qubits;
    const int length = (qubits > MAX_DENSE_LABEL ? read_sparse : read_dense)(*room, label, qubits);
    *term = (pauli_term){
        .string = {*room, length}, .weight = weight ? json_number_value(weight) : 1, .group = (int)group};
    *room += length;
    if (!has_field(object, "factors"))
        return length > 0;
    const char *end = formula ? drives_read_sum(&term->drive, &h->drives, formula) : NULL;
    return length > 0 && end && !*end;
}

bool hamiltonian_from_fields(hamiltonian *h, const json_t *object, fault *why) {
    const json_t *groups = json_object_get(object, "groups");
    size_t terms = 0, letters = 0, width = 0;
    for (size_t g = 0; g < json_array_size(groups); g++) {
        for (size_t k = 0; k < json_array_size(json_array_get(groups, g)); k++, terms++) {
            width = json_string_length(item_of_field(object, "groups", g, k));
            letters += width;
        }
    }
    const int64_t qubits = get_integer(object, "qubits", (int64_t)width);
    *h = (hamiltonian){.sum = {.qubits = (int)qubits, .groups = (int)json_array_size(groups)}};
    h->sum.terms = must_have(ARENA_NEW(&h->memory, pauli_term, terms + 1));
    pauli_factor *room = must_have(ARENA_NEW(&h->memory, pauli_factor, letters + 1));
    bool is_read = terms > 0 && h->sum.groups >= 2 && qubits >= 1 && qubits <= MAX_QUBITS;
    for (size_t g = 0; g < json_array_size(groups); g++)
        for (size_t k = 0; is_read && k < json_array_size(json_array_get(groups, g)); k++)
            is_read = read_term(h, object, g, k, &room);
    return is_read ||
           REFUSE(why,
                  "the tuning's \"groups\" must be two or more lists of Pauli strings on its \"qubits\". Its "
                  "\"weights\" must have a number for each, and any \"factors\" a formula");
}

/* In a sorted sum. A string that stands in several groups is known by its weight. */
static const pauli_term *find_term(const pauli_sum *sum, const pauli_term *wanted) {
    int low = 0, high = sum->count;
    while (low < high) {
        const int middle = (low + high) / 2;
        if (string_compare(sum->terms[middle].string, wanted->string) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    pauli_term *found = NULL;
    for (; low < sum->count && !string_compare(sum->terms[low].string, wanted->string); low++)
        if (!found || (sum->terms[low].weight == wanted->weight && found->weight != wanted->weight))
            found = &sum->terms[low];
    /* An equal term of another group must find its own. */
    if (found)
        found->weight = 0;
    return found;
}

bool hamiltonian_adopt_groups(hamiltonian *h, const json_t *object) {
    hamiltonian tuned;
    fault ignored;
    bool has_all = hamiltonian_from_fields(&tuned, object, &ignored) && tuned.sum.qubits == h->sum.qubits;
    int *groups = must_have(calloc((size_t)h->sum.count, sizeof *groups));
    if (has_all)
        pauli_sum_sort(&tuned.sum);
    for (int k = 0; has_all && k < h->sum.count; k++) {
        const pauli_term *found = find_term(&tuned.sum, &h->sum.terms[k]);
        has_all = found != NULL;
        groups[k] = found ? found->group : 0;
    }
    for (int k = 0; has_all && k < h->sum.count; k++)
        h->sum.terms[k].group = groups[k];
    if (has_all)
        h->sum.groups = tuned.sum.groups;
    free(groups);
    hamiltonian_clear(&tuned);
    return has_all;
}
