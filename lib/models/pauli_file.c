/* From a file's bytes to its terms, and from those to a Hermitian sum. */
#include "lib/models/pauli_file.h"

#include <stdlib.h>

#include "core/pauli/groups.h"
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

static int compare_names(const void *a, const void *b) {
    return strverscmp(*(const char *const *)a, *(const char *const *)b);
}

/* Qubits with names are numbered in the order of their names. */
static void renumber_qubits(pauli_reader *r) {
    const size_t count = json_object_size(r->qubit_names);
    const char **names = must_have(calloc(count + 1, sizeof *names));
    int *places = must_have(calloc(count + 1, sizeof *places));
    const char *name;
    json_t *number;
    json_object_foreach (r->qubit_names, name, number)
        names[json_integer_value(number)] = name;
    qsort(names, count, sizeof *names, compare_names);
    for (size_t k = 0; k < count; k++)
        places[get_int(r->qubit_names, names[k], 0)] = (int)k;
    for (pauli_factor *f = r->factors; count && f && f < r->factors + r->factor_count; f++)
        *f = factor_of(places[factor_qubit(*f)], factor_letter(*f));
    free(places);
    free(names);
}

/* Sorts a copy of its letters. */
static bool string_of_term(pauli_string *s, pauli_reader *r, const written_term *t, pauli_factor **room) {
    *s = (pauli_string){*room, t->length};
    if (t->length)
        memcpy(*room, r->factors + t->first, sizeof **room * t->length);
    factors_sort(*room, t->length);
    *room += t->length;
    for (int i = 1; i < s->length; i++)
        if (string_qubit(*s, i) == string_qubit(*s, i - 1))
            return pauli_refuse(r, "qubit %d has two letters in one string", string_qubit(*s, i));
    return true;
}

static bool collect_term(hamiltonian *h, pauli_reader *r, const written_term *t, pauli_factor **room) {
    const double weight = creal(t->weight);
    pauli_string s;
    r->line = t->line;
    if (!string_of_term(&s, r, t, room))
        return false;
    if (!isfinite(weight))
        return pauli_refuse(r, "a weight is not finite");
    if (!(fabs(cimag(t->weight)) <= ROUNDING * (1 + fabs(weight))))
        return pauli_refuse(r, "a weight has an imaginary part, so the sum is not Hermitian");
    h->constant += s.length || t->drive ? 0 : weight;
    if (!s.length || weight == 0)
        return true;
    if (h->sum.count == MAX_PAULI_TERMS)
        return pauli_refuse_terms(r);
    h->sum.terms[h->sum.count++] =
        (pauli_term){.string = s, .weight = weight, .group = t->group, .drive = t->drive, .line = t->line};
    return true;
}

static bool collect(hamiltonian *h, pauli_reader *r) {
    if (r->drives->is_full)
        return REFUSE(r->why, "the formulas in t have more than %d different operations, or nest too deep",
                      MAX_DRIVE_OPERATIONS);
    size_t letters = 0;
    for (int k = 0; k < r->count; k++)
        letters += (size_t)r->terms[k].length;
    if (letters > MAX_PAULI_LETTERS)
        return pauli_refuse_letters(r);
    renumber_qubits(r);
    pauli_factor *room = must_have(ARENA_NEW(&h->memory, pauli_factor, letters + 1));
    h->sum = (pauli_sum){.qubits = r->qubits,
                         .groups = r->group + r->group_is_used,
                         .terms = must_have(ARENA_NEW(&h->memory, pauli_term, r->count + 1))};
    for (int k = 0; k < r->count; k++)
        if (!collect_term(h, r, &r->terms[k], &room))
            return false;
    must(pauli_sum_merge(&h->sum));
    h->has_own_groups = h->sum.groups > 1;
    return h->sum.count ||
           REFUSE(r->why, "the file holds no Pauli string with a weight, other than the identity");
}

bool pauli_parse(hamiltonian *h, const char *bytes, size_t size, fault *why) {
    *h = (hamiltonian){0};
    pauli_reader r = {.why = why, .drives = &h->drives, .qubit_names = json_object()};
    const bool read = read_bytes(&r, bytes, size) && collect(h, &r);
    json_decref(r.qubit_names);
    free(r.terms);
    free(r.factors);
    return read;
}

static bool check_groups(const pauli_sum *sum, fault *why) {
    const pauli_term *clash[2];
    must(pauli_find_clash(clash, sum));
    if (!clash[0])
        return true;
    char *first = pauli_label(clash[0]->string, sum->qubits);
    char *second = pauli_label(clash[1]->string, sum->qubits);
    fault_set(why, FAULT_REQUEST,
              "group %d holds strings that do not commute: %.200s and %.200s, on lines %d and %d",
              clash[0]->group + 1, first, second, clash[0]->line, clash[1]->line);
    free(first);
    free(second);
    return false;
}

bool pauli_read(hamiltonian *h, const input_file *file, fault *why) {
    if (!pauli_parse(h, file->bytes, file->size, why) || (h->has_own_groups && !check_groups(&h->sum, why))) {
        fault_prefix(why, "%s", file->path);
        return false;
    }
    if (!h->has_own_groups)
        must(pauli_group_in_turn(&h->sum));
    return true;
}
