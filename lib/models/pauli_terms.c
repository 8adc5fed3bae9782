#include "lib/models/pauli_terms.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "core/pauli/string_table.h"

/* The stack also holds constants, and the factors of a product. */
enum { MAX_STACK = 2 * MAX_PAULI_TERMS };

bool pauli_refuse(pauli_reader *r, const char *format, ...) {
    char text[sizeof r->why->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    return REFUSE(r->why, "line %d: %s", r->line, text);
}

bool pauli_refuse_terms(pauli_reader *r) {
    return REFUSE(r->why, "there are more than %d terms, which is the limit", MAX_PAULI_TERMS);
}

bool pauli_refuse_letters(pauli_reader *r) {
    return REFUSE(r->why, "the strings have more than %d letters, which is the limit", MAX_PAULI_LETTERS);
}

static bool push(pauli_reader *r, written_term term) {
    if (r->count == MAX_STACK)
        return pauli_refuse_terms(r);
    must(list_reserve((void **)&r->terms, &r->term_room, (size_t)r->count + 1, sizeof *r->terms));
    r->terms[r->count++] = term;
    return true;
}

static bool push_factor(pauli_reader *r, pauli_factor f) {
    if (r->factor_count == MAX_PAULI_LETTERS)
        return pauli_refuse_letters(r);
    must(list_reserve((void **)&r->factors, &r->factor_room, (size_t)r->factor_count + 1, sizeof f));
    r->factors[r->factor_count++] = f;
    return true;
}

bool pauli_push_number(pauli_reader *r, double complex weight) {
    return push(r, (written_term){.weight = weight, .line = r->line, .group = r->group});
}

bool pauli_push_string(pauli_reader *r) {
    r->group_is_used = true;
    return push(
        r,
        (written_term){
            .first = r->factor_count, .weight = 1, .line = r->line, .group = r->group, .has_letters = true});
}

static bool refuse_qubits(pauli_reader *r) {
    return pauli_refuse(r, "there are more than %d qubits, which is the limit", MAX_QUBITS);
}

bool pauli_count_qubits(pauli_reader *r, long qubits) {
    if (qubits > MAX_QUBITS)
        return refuse_qubits(r);
    r->qubits = qubits > r->qubits ? (int)qubits : r->qubits;
    return true;
}

static bool set_letter(pauli_reader *r, char letter, long qubit) {
    written_term *term = &r->terms[r->count - 1];
    if (!letter || !strchr("IXYZ", letter) || qubit < 0)
        return pauli_refuse(r, "a factor must be I, X, Y or Z, on a qubit from 0 on");
    if (qubit >= MAX_QUBITS)
        return refuse_qubits(r);
    r->qubits = max_int(r->qubits, (int)qubit + 1);
    if (r->has_numbered_qubits && json_object_size(r->qubit_names))
        return pauli_refuse(r, "some qubits have numbers and others names; number them all");
    if (letter == 'I')
        return true;
    term->length++;
    return push_factor(r, factor_of((int)qubit, strchr(PAULI_LETTERS, letter) - PAULI_LETTERS));
}

bool pauli_add_letter(pauli_reader *r, char letter, long qubit) {
    r->has_numbered_qubits = true;
    return set_letter(r, letter, qubit);
}

/* What tells the qubit from others: of Cirq's q(0, 1) the arguments, and of its JSON the fields. */
static json_t *coordinates_of(const json_t *qubit) {
    json_t *coordinates = json_array(), *field;
    const char *key;
    qubit = literal_content(qubit);
    qubit = has_field(qubit, "call") ? json_object_get(qubit, "arguments") : qubit;
    json_array_extend(coordinates, (json_t *)qubit);
    json_object_foreach ((json_t *)qubit, key, field)
        if (strcmp(key, "cirq_type") != 0)
            json_array_append(coordinates, field);
    if (!json_is_array(qubit) && !json_is_object(qubit))
        json_array_append(coordinates, (json_t *)qubit);
    return coordinates;
}

/* Takes over the name. */
static long qubit_named(pauli_reader *r, char *name) {
    set_default(r->qubit_names, name, json_integer((json_int_t)json_object_size(r->qubit_names)));
    const long number = get_int(r->qubit_names, name, 0);
    free(name);
    return number;
}

bool pauli_add_named_letter(pauli_reader *r, char letter, const json_t *qubit) {
    json_t *coordinates = coordinates_of(qubit), *one;
    const json_t *first = json_array_get(coordinates, 0);
    bool are_plain = first != NULL, added;
    size_t i;
    json_array_foreach (coordinates, i, one)
        are_plain &= json_is_integer(one) || json_is_string(one);
    char *name = are_plain ? json_dumps(coordinates, JSON_COMPACT) : NULL;
    if (!name) {
        added = pauli_refuse(r, "a qubit must be a whole number or a name");
    } else if (json_array_size(coordinates) == 1 && json_is_integer(first)) {
        free(name);
        added = pauli_add_letter(r, letter, json_integer_value(first));
    } else {
        added = set_letter(r, letter, qubit_named(r, name));
    }
    json_decref(coordinates);
    return added;
}

/* The number in X2 or X_2, or NULL. */
static const char *index_of(const char *at) {
    if (!*at || !strchr("IXYZ", *at))
        return NULL;
    at += 1 + (at[1] == '_');
    return isdigit((unsigned char)*at) ? at : NULL;
}

bool pauli_begins_letters(const char *at) {
    const char *end = at + strspn(at, "IXYZ");
    return index_of(at) || (end > at && !isalnum((unsigned char)*end) && *end != '_' && *end != '(');
}

/* Qubit 0 is last, as in Qiskit. A lone I is the identity on any number of qubits. */
static const char *push_dense(pauli_reader *r, const char *at) {
    const long width = (long)strspn(at, "IXYZ");
    if (width == 1 && *at == 'I')
        return at + 1;
    if (r->width && width != r->width) {
        pauli_refuse(r, "this string has %ld letters, and those before it %d", width, r->width);
        return NULL;
    }
    for (long k = 0; k < width; k++)
        if (!pauli_add_letter(r, at[k], width - 1 - k))
            return NULL;
    r->width = (int)width;
    r->terms[r->count - 1].is_dense = true;
    return at + width;
}

const char *pauli_push_letters(pauli_reader *r, const char *at) {
    char *end = (char *)at;
    if (!pauli_push_string(r))
        return NULL;
    if (!index_of(at))
        return push_dense(r, at);
    for (; index_of(at); at = end + strspn(end, " "))
        if (!pauli_add_letter(r, *at, strtol(index_of(at), &end, 10)))
            return NULL;
    return end;
}

void pauli_scale(pauli_reader *r, int first, double complex factor) {
    for (int k = first; k < r->count; k++)
        r->terms[k].weight *= factor;
}

/* Letters that stand side by side already stay where they are. */
static bool join_letters(written_term *product, pauli_reader *r, const written_term *a,
                         const written_term *b) {
    product->length = a->length + b->length;
    product->first = a->length ? a->first : b->first;
    if (!a->length || !b->length || a->first + a->length == b->first)
        return true;
    product->first = r->factor_count;
    bool is_joined = true;
    for (int i = 0; is_joined && i < product->length; i++)
        is_joined = push_factor(r, r->factors[i < a->length ? a->first + i : b->first + i - a->length]);
    return is_joined;
}

static bool multiply_terms(written_term *product, pauli_reader *r, const written_term *a,
                           const written_term *b) {
    if (a->has_letters && b->has_letters && (a->is_dense || b->is_dense))
        return pauli_refuse(r, "two strings stand side by side, with no sign or weight between them");
    *product = b->has_letters ? *b : *a;
    product->weight = a->weight * b->weight;
    product->drive = drives_combine(r->drives, a->drive, '*', b->drive);
    return join_letters(product, r, a, b);
}

bool pauli_multiply(pauli_reader *r, int first, int second) {
    const long left = second - first, right = r->count - second;
    if (left * right > MAX_STACK)
        return pauli_refuse_terms(r);
    written_term *products = must_have(calloc((size_t)(left * right) + 1, sizeof *products));
    bool multiplied = true;
    for (long k = 0; multiplied && k < left * right; k++)
        multiplied =
            multiply_terms(&products[k], r, &r->terms[first + k / right], &r->terms[second + k % right]);
    r->count = first;
    for (long k = 0; multiplied && k < left * right; k++)
        multiplied = push(r, products[k]);
    free(products);
    return multiplied;
}

void pauli_begin_group(pauli_reader *r) {
    r->group += r->group_is_used;
    r->group_is_used = false;
}
