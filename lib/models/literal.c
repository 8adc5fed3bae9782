#include "lib/models/literal.h"

#include <ctype.h>
#include <stdlib.h>

static const char DIGITS[] = "0123456789";

typedef struct {
    const char *at;
    int depth;
} parser;

static json_t *parse_value(parser *p);

/* An unsigned decimal, also with Fortran's exponent. Returns its end, or NULL. */
static const char *read_decimal(double *x, const char *at) {
    const char *end = at + strspn(at, DIGITS);
    if (*end == '.' && (end > at || isdigit((unsigned char)end[1])))
        end += 1 + strspn(end + 1, DIGITS);
    if (end == at)
        return NULL;
    const char *exponent = end;
    if (*end && strchr("eEdD", *end) && isdigit((unsigned char)end[1 + (end[1] == '-' || end[1] == '+')]))
        end += 2 + strspn(end + 2, DIGITS);
    char *text = must_have(strndup(at, (size_t)(end - at)));
    if (end > exponent)
        text[exponent - at] = 'e';
    *x = strtod(text, NULL);
    free(text);
    return isfinite(*x) ? end : NULL;
}

/* Returns `at` if there is none. */
static const char *skip_imaginary_unit(const char *at) {
    const int length = !strncmp(at, "im", 2) ? 2 : *at == 'j' || *at == 'i' || *at == 'J';
    return isalnum((unsigned char)at[length]) ? at : at + length;
}

const char *literal_read_number(double complex *z, const char *at) {
    const double sign = *at == '-' ? -1 : 1;
    double first, second;
    const char *end = read_decimal(&first, at + (*at == '-' || *at == '+'));
    if (!end)
        return NULL;
    if (skip_imaginary_unit(end) > end) {
        *z = make_complex(0, sign * first);
        return skip_imaginary_unit(end);
    }
    *z = sign * first;
    const char *joint = end + strspn(end, " ");
    const char *rest =
        *joint == '+' || *joint == '-' ? read_decimal(&second, joint + 1 + strspn(joint + 1, " ")) : NULL;
    if (!rest || skip_imaginary_unit(rest) == rest)
        return end;
    *z = make_complex(sign * first, *joint == '-' ? -second : second);
    return skip_imaginary_unit(rest);
}

json_t *literal_of_complex(double complex z) {
    return json_pack("{sfsf}", "real", creal(z), "imag", cimag(z));
}

static void skip_space(parser *p) {
    p->at += strspn(p->at, " \t\n");
    while (*p->at == '#') {
        p->at += strcspn(p->at, "\n");
        p->at += strspn(p->at, " \t\n");
    }
}

static bool take(parser *p, char sign) {
    skip_space(p);
    const bool found = *p->at == sign;
    p->at += found;
    return found;
}

/* Python 2 wrote an L after the sizes in a .npy file. */
static json_t *parse_number(parser *p) {
    double complex z;
    const char *first = p->at, *end = literal_read_number(&z, first);
    if (!end)
        return NULL;
    const bool is_whole = first + strspn(first, "-0123456789") >= end && fabs(creal(z)) < 0x1p53;
    p->at = end + (is_whole && *end == 'L');
    if (is_whole)
        return json_integer((json_int_t)creal(z));
    return cimag(z) == 0 ? json_real(creal(z)) : literal_of_complex(z);
}

/* No string that we look for has an escape in it. */
static json_t *parse_string(parser *p) {
    const char *end = p->at + 1;
    while (*end && *end != *p->at && *end != '\n')
        end += *end == '\\' && end[1] ? 2 : 1;
    if (*end != *p->at)
        return NULL;
    json_t *string = json_stringn_nocheck(p->at + 1, (size_t)(end - p->at - 1));
    p->at = end + 1;
    return string;
}

static size_t name_length(const char *at) {
    size_t length = 0;
    while (isalnum((unsigned char)at[length]) || at[length] == '_' ||
           (length && at[length] == '.' && isalpha((unsigned char)at[length + 1])))
        length++;
    return length;
}

static bool add_keyword(parser *p, json_t *call) {
    char *key = must_have(strndup(p->at, name_length(p->at)));
    p->at += strlen(key) + 1;
    const bool added = !json_object_get(call, key) && !json_object_set_new(call, key, parse_value(p));
    free(key);
    return added;
}

/* An item with a colon becomes a pair, and is counted in *pairs. */
static bool add_item(parser *p, json_t *items, size_t *pairs) {
    json_t *item = parse_value(p);
    if (item && pairs && take(p, ':')) {
        item = json_pack("[oo]", item, parse_value(p));
        ++*pairs;
    }
    return !json_array_append_new(items, item);
}

/* Up to the closing bracket. Keywords go into `call`. Sets *has_comma if there is one. */
static bool parse_items(parser *p, char closing, json_t *items, json_t *call, size_t *pairs,
                        bool *has_comma) {
    while (!take(p, closing)) {
        const bool is_keyword = call && isalpha((unsigned char)*p->at) && p->at[name_length(p->at)] == '=';
        if (!(is_keyword ? add_keyword(p, call) : add_item(p, items, pairs)))
            return false;
        const bool is_parted = take(p, ',');
        *has_comma |= is_parted;
        if (!is_parted && *p->at != closing && !(closing == ']' && isspace((unsigned char)p->at[-1])))
            return false;
    }
    return true;
}

/* Takes over the pairs. A key that stands twice keeps them pairs, so that neither value is lost. */
static json_t *dictionary_of(json_t *pairs) {
    json_t *object = json_object(), *pair;
    size_t i;
    json_array_foreach (pairs, i, pair) {
        const char *key = json_string_value(json_array_get(pair, 0));
        if (!key || json_object_get(object, key)) {
            json_decref(object);
            return pairs;
        }
        json_object_set_nocheck(object, key, json_array_get(pair, 1));
    }
    json_decref(pairs);
    return object;
}

static json_t *parse_brackets(parser *p) {
    const char opening = *p->at++, closing = strchr("()[]{}", opening)[1];
    json_t *items = json_array(), *only;
    size_t pairs = 0;
    bool has_comma = false;
    if (!parse_items(p, closing, items, NULL, opening == '{' ? &pairs : NULL, &has_comma) ||
        (pairs && pairs != json_array_size(items))) {
        json_decref(items);
        return NULL;
    }
    if (pairs)
        return dictionary_of(items);
    /* Round brackets without a comma only group. */
    only = opening == '(' && !has_comma ? json_incref(json_array_get(items, 0)) : NULL;
    if (!only)
        return items;
    json_decref(items);
    return only;
}

static json_t *parse_name(parser *p) {
    static const char *const words[] = {"True", "true", "False", "false", "None", "null", NULL};
    const char *end = p->at + name_length(p->at), *last = end;
    while (last > p->at && last[-1] != '.')
        last--;
    json_t *name = json_stringn_nocheck(last, (size_t)(end - last));
    const int word = choice_index(words, json_string_value(name));
    p->at = end;
    if (word >= 0) {
        json_decref(name);
        return word >= choice_index(words, "None") ? json_null() : json_boolean(*last == 'T' || *last == 't');
    }
    if (*end != '(')
        return name;
    json_t *arguments = json_array(), *call = json_pack("{soso}", "call", name, "arguments", arguments);
    p->at++;
    if (parse_items(p, ')', arguments, call, NULL, &(bool){false}))
        return call;
    json_decref(call);
    return NULL;
}

static json_t *parse_value(parser *p) {
    skip_space(p);
    if (!*p->at || p->depth == MAX_LITERAL_DEPTH)
        return NULL;
    if (*p->at == '"' || *p->at == '\'')
        return parse_string(p);
    if (!isalpha((unsigned char)*p->at) && !strchr("([{", *p->at))
        return parse_number(p);
    p->depth++;
    json_t *value = isalpha((unsigned char)*p->at) ? parse_name(p) : parse_brackets(p);
    p->depth--;
    return value;
}

json_t *literal_parse(const char **at) {
    parser p = {.at = *at};
    json_t *value = parse_value(&p);
    *at = p.at;
    return value;
}

const json_t *literal_content(const json_t *value) {
    static const char *const holders[] = {"array",     "asarray",  "tensor",     "frozenset", "list",
                                          "tuple",     "float",    "float32",    "float64",   "complex128",
                                          "complex64", "int32",    "int64",      "str_",      "Pauli",
                                          "PauliList", "PauliSum", "LinearDict", "Wires",     NULL};
    while (choice_index(holders, get_text(value, "call", "")) >= 0) {
        const json_t *arguments = json_object_get(value, "arguments");
        if (json_array_size(arguments) > 1)
            break;
        value = json_array_size(arguments) ? json_array_get(arguments, 0) : arguments;
    }
    return value;
}

bool literal_is_number(double complex *z, const json_t *value) {
    value = literal_content(value);
    const json_t *re = json_object_get(value, "real"), *im = json_object_get(value, "imag"),
                 *arguments = json_object_get(value, "arguments");
    if (field_is(value, "call", "complex") && json_array_size(arguments) == 2) {
        re = json_array_get(arguments, 0);
        im = json_array_get(arguments, 1);
    }
    *z = json_is_number(value) ? json_number_value(value)
                               : make_complex(json_number_value(re), json_number_value(im));
    return json_is_number(value) || (json_is_number(re) && json_is_number(im));
}
