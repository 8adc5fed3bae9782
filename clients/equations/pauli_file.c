/* Each form gives strings and weights in the same order, whichever comes first and whatever stands between.
 * So the two are collected apart, and paired by turns. */
#include "clients/equations/pauli_file.h"

#include <ctype.h>
#include <stdlib.h>

#include "base/json.h"
#include "base/text.h"

/* Operators that were built by products have imaginary parts of this size. */
static const double ROUNDING = 1e-12;

typedef struct {
    pauli_sum *sum;
    int line, strings, weights, width;
    int group_start; /* the first term of the group */
    double sign;     /* that stood apart from its number */
} scanner;

static bool end_group(scanner *s, fault *why) {
    if (s->strings != s->weights)
        return REFUSE(why, "line %d: up to here there are %d Pauli strings, but %d weights", s->line,
                      s->strings, s->weights);
    s->sum->groups += s->strings > s->group_start;
    s->group_start = s->strings;
    return true;
}

static bool set_letter(scanner *s, char letter, long qubit, fault *why) {
    pauli_term *term = &s->sum->terms[s->strings];
    if (qubit >= MAX_QUBITS)
        return REFUSE(why, "line %d: there are more than %d qubits, which is the limit", s->line, MAX_QUBITS);
    if ((term->x | term->z) >> qubit & 1)
        return REFUSE(why, "line %d: qubit %ld has two letters in one string", s->line, qubit);
    term->x |= (unsigned)(letter == 'X' || letter == 'Y') << qubit;
    term->z |= (unsigned)(letter == 'Z' || letter == 'Y') << qubit;
    s->sum->qubits = max_int(s->sum->qubits, (int)qubit + 1);
    return true;
}

static bool is_indexed(const char *at) {
    return *at && strchr("IXYZ", *at) && isdigit((unsigned char)at[1]);
}

/* "XIZ" has qubit 0 last, as in Qiskit; "X2 Z0" is OpenFermion's form, and "[]" its identity. */
static bool read_string(scanner *s, const char **at, fault *why) {
    const int width = is_indexed(*at) ? 0 : (int)strspn(*at, "IXYZ");
    s->sum->terms[s->strings].line = s->line;
    s->sum->terms[s->strings].group = s->sum->groups;
    if (width && s->width && width != s->width)
        return REFUSE(why, "line %d: this string has %d letters, and those before it %d", s->line, width,
                      s->width);
    s->width = max_int(s->width, width);
    for (int k = 0; k < width; k++)
        if (!set_letter(s, *(*at)++, width - 1 - k, why))
            return false;
    for (char *end; !width && is_indexed(*at); *at = end + strspn(end, " "))
        if (!set_letter(s, **at, strtol(*at + 1, &end, 10), why))
            return false;
    s->strings++;
    return true;
}

static bool read_weight(scanner *s, const number_text *number, fault *why) {
    if (fabs(part_value(number->im)) > ROUNDING * (1 + fabs(part_value(number->re))))
        return REFUSE(why, "line %d: a weight has an imaginary part, so the sum is not Hermitian", s->line);
    s->sum->terms[s->weights++].weight = s->sign * part_value(number->re);
    s->sign = 1;
    return true;
}

static bool read_word(scanner *s, const char **at, fault *why) {
    static const char *const idle[] = {"SparsePauliOp", "from_list", "coeffs", "np",
                                       "complex128",    "float64",   NULL};
    size_t length = 0;
    while (isalnum((unsigned char)(*at)[length]) || (*at)[length] == '_')
        length++;
    if (is_indexed(*at) || (length && strspn(*at, "IXYZ") == length))
        return read_string(s, at, why);
    char *name = format_text("%.*s", (int)length, *at);
    const int known = choice_index(idle, name);
    free(name);
    if (known < 0)
        return REFUSE(why, "line %d: \"%.*s\" is no weight and no Pauli string", s->line,
                      min_int((int)strcspn(*at, " \n"), 30), *at);
    *at += length;
    return known || end_group(s, why);
}

static bool read_next(scanner *s, const char **at, fault *why) {
    number_text number;
    const char *here = *at,
               *end = strchr("(.+-0123456789", *here) ? text_read_number(&number, here, false) : NULL;
    if (max_int(s->strings, s->weights) == MAX_PAULI_TERMS)
        return REFUSE(why, "there are %d terms or more, which is the limit", MAX_PAULI_TERMS);
    if (!strncmp(here, "...", 3))
        return REFUSE(why,
                      "line %d: \"...\" stands for terms that were not printed; print op.to_list() instead",
                      s->line);
    if (*here == '#' || !strncmp(here, "---", 3)) {
        *at += strcspn(here, "\n");
        return *here == '#' || end_group(s, why);
    }
    if (end && !isalpha((unsigned char)*end)) {
        *at = end;
        return read_weight(s, &number, why);
    }
    if (!strncmp(here, "[]", 2)) {
        *at += 2;
        return read_string(s, at, why);
    }
    if (!strchr(" \t\n,;'\"[]()=*+-.", *here))
        return read_word(s, at, why);
    s->line += *here == '\n';
    s->sign *= *here == '-' ? -1 : 1;
    ++*at;
    return true;
}

bool pauli_parse(pauli_sum *sum, const char *text, fault *why) {
    scanner s = {sum, .line = 1, .sign = 1};
    memset(sum, 0, sizeof *sum);
    while (*text)
        if (!read_next(&s, &text, why))
            return false;
    if (!end_group(&s, why))
        return false;
    for (int k = 0; k < s.strings; k++)
        if ((sum->terms[k].x | sum->terms[k].z) && sum->terms[k].weight != 0)
            sum->terms[sum->count++] = sum->terms[k];
    return sum->count || REFUSE(why, "the file holds no Pauli string with a weight");
}
