/* The terms of a Pauli sum while it is read.
 *
 * They stand on a stack. Whatever is read leaves its terms on top, so a sum is a range of the stack, and a
 * product replaces the two ranges on top. A number is a term with no letter. */
#pragma once

#include "lib/models/literal.h"
#include "lib/models/pauli_file.h"

typedef struct {
    int first, length; /* of its letters, in any order, among the reader's */
    double complex weight;
    int drive; /* that multiplies the weight */
    int line, group;
    bool has_letters; /* be it only I */
    bool is_dense;    /* it was written with a letter for each qubit */
} written_term;

typedef struct {
    written_term *terms;
    int count;
    pauli_factor *factors;
    int factor_count;
    size_t term_room, factor_room;
    int line;  /* that is being read */
    int group; /* of the next term */
    bool group_is_used;
    int qubits, width; /* the latter is that of the dense strings, or 0 */
    bool has_numbered_qubits;
    json_t *qubit_names; /* with their numbers, in the order in which they came */
    drive_list *drives;
    fault *why;
} pauli_reader;

/* Puts the line before the message, and is false. */
bool pauli_refuse(pauli_reader *r, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Only products of sums have more letters than their file has bytes. */
enum { MAX_PAULI_LETTERS = MAX_PAULI_BYTES };

/* For too many of them. */
bool pauli_refuse_terms(pauli_reader *r);
bool pauli_refuse_letters(pauli_reader *r);

bool pauli_push_number(pauli_reader *r, double complex weight);

/* Pushes the identity, to which letters can be added. */
bool pauli_push_string(pauli_reader *r);

/* These add to the term on top. A qubit is a whole number, or any other value that names it, as q(0, 1) does.
 */
bool pauli_add_letter(pauli_reader *r, char letter, long qubit);
bool pauli_add_named_letter(pauli_reader *r, char letter, const json_t *qubit);

/* Whether letters such as "XIZ" or "X2 Z0" begin here. */
bool pauli_begins_letters(const char *at);

/* Pushes them. Returns their end, or NULL. */
const char *pauli_push_letters(pauli_reader *r, const char *at);

void pauli_scale(pauli_reader *r, int first, double complex factor);

/* The terms from `first` on become the product of those before `second` and those from there on. */
bool pauli_multiply(pauli_reader *r, int first, int second);

bool pauli_count_qubits(pauli_reader *r, long qubits);
void pauli_begin_group(pauli_reader *r);

/* The two kinds of form: formulas, and the lists, dictionaries and calls of literal.h. */
bool pauli_read_formulas(pauli_reader *r, const char *text);
bool pauli_read_data(pauli_reader *r, const json_t *data);

/* Whether the value is a list of labels alone, or of weights alone, which needs the other beside it. */
bool pauli_is_half_of_data(const json_t *data);
