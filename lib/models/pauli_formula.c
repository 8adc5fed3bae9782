/* Pauli sums as formulas.
 *
 *     file    = { term | "---" }, parted by signs, commas, semicolons or the ends of lines
 *     term    = { sign } product [ weight ]
 *     product = factor { [ "*" | "@" | "/" ] factor }
 *     factor  = { sign } ( number | drive | letters | "(" sum ")" | "[" letters "]" | data )
 *     sum     = { sign } product { sign product }
 *
 * A drive is a power of drives.h that depends on t.
 *
 * A weight may follow its string, as in "XX -0.5", which could also be a difference. Whatever could be read
 * in two ways is refused. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

#include "lib/models/pauli_terms.h"

/* Quotes mean nothing here. Separators may also stand between a string and its weight. */
static const char BLANKS[] = " \t'\"", SEPARATORS[] = " \t'\",;:=";

typedef struct {
    pauli_reader *reader;
    const char *at;
    const char *counted; /* up to here, the reader's line has counted the line ends */
    int depth;
    bool has_weights_behind; /* some weight has followed its string */
    int unweighted_line;     /* of a string with no weight, or 0 */
} parser;

typedef struct {
    bool has_number, has_letters;
    bool is_compound; /* a factor was a sum, or data */
} product_kind;

static bool parse_sum(parser *p, char closing);

static const char *after(const char *at, const char *signs) {
    return at + strspn(at, signs);
}

/* Past the signs, comments and line ends. */
static const char *after_lines(const char *at, const char *signs) {
    for (at = after(at, signs); *at == '#' || *at == '\n'; at = after(at, signs))
        at += *at == '\n' ? 1 : strcspn(at, "\n");
    return at;
}

static void move_to(parser *p, const char *at) {
    for (p->at = at; p->counted < at; p->counted++)
        p->reader->line += *p->counted == '\n';
}

static bool is_sign(const char *at) {
    return (*at == '+' || *at == '-') && strncmp(at, "---", 3) != 0;
}

static bool ends_line(const char *at) {
    return strchr("\n#", *after(at, SEPARATORS)) != NULL;
}

static bool refuse_here(parser *p, const char *at) {
    move_to(p, at);
    if (!strncmp(at, "...", 3))
        return pauli_refuse(p->reader,
                            "\"...\" stands for terms that were not printed; print op.to_list() instead");
    if (!*at)
        return pauli_refuse(p->reader, "the file ends in the middle of a term, or before a closing bracket");
    return pauli_refuse(p->reader, "\"%.*s\" is no weight and no Pauli string, or is out of place",
                        (int)strnlen(at, fmin(30, (double)strcspn(at + 1, " \n") + 1)), at);
}

/* Returns -1 for an odd number of minus signs, and else 1. */
static double take_signs(parser *p) {
    double sign = 1;
    for (const char *at; is_sign(at = after_lines(p->at, BLANKS)); move_to(p, at + 1))
        sign = *at == '-' ? -sign : sign;
    return sign;
}

/* Labels and weights may come as two lists. */
static bool parse_data(parser *p, product_kind *kind) {
    const char *at = p->at;
    json_t *data = literal_parse(&at);
    if (pauli_is_half_of_data(data) && *after_lines(at, " \t,") == '[') {
        at = after_lines(at, " \t,");
        data = json_pack("[oo]", data, literal_parse(&at));
    }
    const int first = p->reader->count;
    const bool read = data ? pauli_read_data(p->reader, data) : refuse_here(p, at);
    const bool is_single = read && p->reader->count == first + 1 && has_field(data, "call") &&
                           p->reader->terms[first].weight == 1 && p->reader->terms[first].has_letters;
    double complex ignored;
    if (literal_is_number(&ignored, data))
        kind->has_number = true;
    else
        *kind = (product_kind){kind->has_number, true,
                               kind->is_compound || !is_single || field_is(data, "call", "SparsePauliOp")};
    json_decref(data);
    move_to(p, at);
    return read;
}

/* OpenFermion's [X0 Z1] and [], and Qiskit's (). */
static bool holds_letters(const char *open) {
    const char *inside = after(open + 1, " ");
    if (*inside == (*open == '[' ? ']' : ')'))
        return true;
    return *open == '[' && pauli_begins_letters(inside) && *after(inside, "IXYZ0123456789_ ") == ']';
}

static bool is_tuple(const char *open) {
    json_t *data = literal_parse(&open);
    const bool is_array = json_is_array(data);
    json_decref(data);
    return is_array;
}

static bool parse_brackets(parser *p, product_kind *kind) {
    pauli_reader *r = p->reader;
    const char closing = *p->at == '(' ? ')' : ']';
    const int first = r->count;
    if (p->depth == MAX_LITERAL_DEPTH)
        return pauli_refuse(r, "brackets are nested more than %d deep, which is the limit",
                            MAX_LITERAL_DEPTH);
    p->depth++;
    p->at++;
    if (*after(p->at, " ") == closing ? !pauli_push_string(r) : !parse_sum(p, closing))
        return false;
    p->at = after(p->at, " ") + 1;
    p->depth--;
    double complex total = 0;
    bool has_letters = false;
    bool is_driven = false;
    for (int k = first; k < r->count; k++) {
        has_letters |= r->terms[k].has_letters;
        is_driven |= r->terms[k].drive != NO_DRIVE;
        total += r->terms[k].weight;
    }
    kind->has_letters |= has_letters;
    kind->has_number |= !has_letters;
    kind->is_compound |= has_letters && (r->count > first + 1 || total != 1 || is_driven);
    if (has_letters || is_driven)
        return true;
    r->count = first;
    return pauli_push_number(r, total);
}

static bool begins_call(const char *at) {
    const char *end = at;
    while (isalnum((unsigned char)*end) || *end == '_' || *end == '.')
        end++;
    return isalpha((unsigned char)*at) && *end == '(';
}

/* Its end, or NULL. What turns out to be no drive leaves nothing in their list. */
static const char *read_drive(int *drive, const parser *p, const char *at) {
    if (*at != '(' && !islower((unsigned char)*at))
        return NULL;
    const int known = p->reader->drives->count;
    const char *end = drives_read_power(drive, p->reader->drives, at);
    if (end && drives_depend_on_time(p->reader->drives, *drive))
        return end;
    p->reader->drives->count = max_int(known, min_int(p->reader->drives->count, 1));
    return NULL;
}

static bool parse_unsigned_factor(parser *p, product_kind *kind) {
    const char *at = p->at;
    int drive;
    const char *end = read_drive(&drive, p, at);
    if (end) {
        p->at = end;
        kind->has_number = true;
        if (!pauli_push_number(p->reader, 1))
            return false;
        p->reader->terms[p->reader->count - 1].drive = drive;
        return true;
    }
    double complex z;
    end = literal_read_number(&z, at);
    if (end) {
        p->at = end;
        kind->has_number = true;
        return pauli_push_number(p->reader, z);
    }
    if (pauli_begins_letters(at)) {
        kind->has_letters = true;
        return (p->at = pauli_push_letters(p->reader, at)) != NULL;
    }
    if ((*at == '(' || *at == '[') && (holds_letters(at) || (*at == '(' && !is_tuple(at))))
        return parse_brackets(p, kind);
    return (*at && strchr("([{", *at)) || begins_call(at) ? parse_data(p, kind) : refuse_here(p, at);
}

static bool parse_factor(parser *p, product_kind *kind) {
    const int first = p->reader->count;
    const double sign = take_signs(p);
    move_to(p, after_lines(p->at, BLANKS));
    if (!parse_unsigned_factor(p, kind))
        return false;
    pauli_scale(p->reader, first, sign);
    return true;
}

static bool begins_string(const char *at) {
    return pauli_begins_letters(at) || *at == '[' || begins_call(at);
}

/* Where the next factor begins if no sign stands before it; or NULL. A weight may stand apart from its
 * string, as in a column of its own. */
static const char *adjacent_factor(const parser *p, const product_kind *kind) {
    const char *next = after(p->at, BLANKS);
    int drive;
    if (!kind->is_compound && (begins_string(next) || *next == '(' || read_drive(&drive, p, next)))
        return next;
    next = after_lines(p->at, SEPARATORS);
    return !kind->has_letters && !p->depth && (pauli_begins_letters(next) || *next == '[') ? next : NULL;
}

static bool invert(parser *p, int first) {
    written_term *divisor = &p->reader->terms[first];
    if (p->reader->count != first + 1 || divisor->has_letters || divisor->weight == 0)
        return pauli_refuse(p->reader, "only a number other than 0 can divide");
    divisor->weight = 1 / divisor->weight;
    divisor->drive = drives_combine(p->reader->drives, NO_DRIVE, '/', divisor->drive);
    return true;
}

static bool parse_product(parser *p, product_kind *kind) {
    const int first = p->reader->count;
    *kind = (product_kind){0};
    if (!parse_factor(p, kind))
        return false;
    for (;;) {
        const int second = p->reader->count;
        const char *sign = p->depth ? after_lines(p->at, BLANKS) : after(p->at, BLANKS);
        const char *next = *sign && strchr("*@/", *sign) ? sign + 1 : adjacent_factor(p, kind);
        if (!next)
            return true;
        move_to(p, next);
        if (!parse_factor(p, kind) || (*sign == '/' && !invert(p, second)) ||
            !pauli_multiply(p->reader, first, second))
            return false;
    }
}

/* Stops at the closing sign. */
static bool parse_sum(parser *p, char closing) {
    product_kind kind;
    do {
        if (!parse_product(p, &kind))
            return false;
        move_to(p, after_lines(p->at, BLANKS));
    } while (is_sign(p->at));
    return *p->at == closing || refuse_here(p, p->at);
}

/* Where the weight begins that follows a bare string; or NULL. After a sum's sign, as in "X0 + Z1 -0.5", or
 * before another string, as in "X0 -0.5 Z1", a signed number is the next term. */
static const char *weight_behind(const parser *p, bool follows_sign) {
    const char *first = after_lines(p->at, SEPARATORS);
    const char *number = first + (*first == '(');
    double complex z;
    const char *end = literal_read_number(&z, number);
    /* Python puts brackets around a complex number. Around a real one, they may be a spreadsheet's minus
     * sign. */
    if (!end || first == p->at || (number > first && strncmp(end - 1, "j)", 2) != 0))
        return NULL;
    end += number > first;
    if (memchr(p->at, '\n', (size_t)(first - p->at)))
        return ends_line(end) && !follows_sign ? first : NULL;
    const bool is_only_spaced = after(p->at, " \t") == first;
    if (!is_sign(first) || !is_only_spaced || p->has_weights_behind)
        return first;
    return !follows_sign && (ends_line(end) || *end == '/' || *end == ',' || *end == ';') ? first : NULL;
}

/* A weight behind its string is a number or a fraction, and the next string is no factor of it. */
static bool parse_weight_behind(parser *p, int first, const char *at) {
    product_kind kind = {0};
    move_to(p, at);
    p->has_weights_behind = true;
    for (bool divides = false;; divides = true) {
        const int second = p->reader->count;
        if (!parse_factor(p, &kind) || (divides && !invert(p, second)) ||
            !pauli_multiply(p->reader, first, second))
            return false;
        if (*p->at != '/')
            return true;
        p->at++;
    }
}

/* Whether a sum's sign follows: in this line, or with a space after it at the start of the next. */
static bool precedes_sign(const char *at) {
    const char *next = after_lines(at, BLANKS);
    return is_sign(after(at, BLANKS)) || (is_sign(next) && next[1] == ' ');
}

/* As in "ZZ - 0.5" on a line of its own. */
static bool may_be_weight_or_constant(const char *at) {
    double complex z;
    at = after(at, BLANKS);
    const char *end = is_sign(at) ? literal_read_number(&z, after(at + 1, " ")) : NULL;
    return end && ends_line(end);
}

static bool check_bare_string(parser *p, bool follows_sign) {
    if (!follows_sign && may_be_weight_or_constant(p->at))
        return pauli_refuse(p->reader,
                            "the number may be the string's weight or a constant; write the weight first");
    const bool is_alone = p->reader->count == 1 && !*after_lines(p->at, BLANKS);
    if (!follows_sign && !precedes_sign(p->at) && !is_alone)
        return pauli_refuse(p->reader,
                            "this string has no weight; strings need weights, or signs between them");
    p->unweighted_line = p->unweighted_line ? p->unweighted_line : p->reader->line;
    return true;
}

/* A number by itself is a multiple of the identity. */
static bool parse_term(parser *p, bool begins_line, bool follows_sign) {
    const int first = p->reader->count;
    product_kind kind;
    if (!parse_product(p, &kind))
        return false;
    if (kind.is_compound || (kind.has_number && kind.has_letters))
        return true;
    if (kind.has_letters) {
        const char *weight = weight_behind(p, follows_sign);
        return weight ? parse_weight_behind(p, first, weight) : check_bare_string(p, follows_sign);
    }
    if (isalpha((unsigned char)*after(p->at, SEPARATORS)))
        return refuse_here(p, after(p->at, SEPARATORS));
    const bool stands_apart = ends_line(p->at) || is_sign(after(p->at, BLANKS));
    return (stands_apart && (begins_line || follows_sign)) ||
           pauli_refuse(
               p->reader,
               "this number belongs to no string; each string takes one weight, with a decimal point");
}

/* What OpenFermion's files and Qiskit's SparseObservable begin with, or the name in "H = …" or "H(t) = …". */
static bool skip_heading(parser *p) {
    int length = 0;
    char qubits[10] = "0";
    /* sscanf would measure the whole rest of the text, for each term. */
    if (*p->at == '<' &&
        sscanf(p->at, "<SparseObservable with %*9[0-9] term%*[s ]on %9[0-9] qubit%*[s:]%n", qubits,
               &length) == 1 &&
        length) {
        p->at += length;
        pauli_begin_group(p->reader);
        if (!pauli_count_qubits(p->reader, strtol(qubits, NULL, 10)) || !parse_sum(p, '>'))
            return false;
        p->at++;
        return true;
    }
    const char *end = p->at;
    while (isalnum((unsigned char)*end) || *end == '_')
        end++;
    if (end > p->at && !strncmp(end, "(t)", strlen("(t)")))
        end += strlen("(t)");
    const bool is_name =
        isalpha((unsigned char)*p->at) && !pauli_begins_letters(p->at) && *after(end, " ") == '=';
    if (is_name || !strncmp(p->at, "QubitOperator:", strlen("QubitOperator:")))
        p->at = after(end, " ") + 1;
    return true;
}

bool pauli_read_formulas(pauli_reader *r, const char *text) {
    parser p = {.reader = r, .at = text, .counted = text};
    r->line = 1;
    for (const char *end = text; *after_lines(end, " \t'\",;+"); end = p.at) {
        const char *first = after_lines(end, " \t'\",;");
        const bool begins_line = end == text || memchr(end, '\n', (size_t)(first - end));
        const bool follows_sign = is_sign(first) && (!begins_line || isspace((unsigned char)first[1])) &&
                                  !(p.has_weights_behind && !isspace((unsigned char)first[1]));
        move_to(&p, first);
        if (!strncmp(first, "---", 3)) {
            p.at += strcspn(first, "\n");
            pauli_begin_group(r);
        } else if (first == end && end > text && isalnum((unsigned char)*first) &&
                   isalnum((unsigned char)end[-1])) {
            return refuse_here(&p, first);
        } else if (!skip_heading(&p) || (p.at == first && !parse_term(&p, begins_line, follows_sign))) {
            return false;
        }
    }
    r->line = p.unweighted_line;
    return !p.has_weights_behind || !p.unweighted_line ||
           pauli_refuse(r, "this string has no weight, where others have their weights behind them");
}
