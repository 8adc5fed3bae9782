#include "core/scheme/table.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_EXPONENT_DIGITS = 4 };

void table_init(table *t, int operators) {
    scheme_init(&t->values, operators);
    t->rounding = 0;
    t->memory = (arena){0};
}

void table_move(table *to, const table *from) {
    scheme_copy(&to->values, &from->values);
    memmove(to->part, from->part, sizeof *to->part * from->values.flows);
    memmove(to->gradient_part, from->gradient_part, sizeof *to->gradient_part * from->values.flows);
    to->rounding = from->rounding;
    to->memory = from->memory;
}

void table_clear(table *t) {
    arena_clear(&t->memory);
    scheme_init(&t->values, t->values.operators);
}

static bool keep_parts(const char *parts[2], table *t, const char *re, const char *im) {
    const size_t first = strlen(re) + 1, second = strlen(im) + 1;
    char *copy = ARENA_NEW(&t->memory, char, first + second);
    if (!copy)
        return false;
    parts[0] = memcpy(copy, re, first);
    parts[1] = memcpy(copy + first, im, second);
    return true;
}

bool table_append(table *t, int op, const char *re, const char *im) {
    const int flow = t->values.flows;
    if (flow == MAX_FLOWS || !keep_parts(t->part[flow], t, re, im))
        return false;
    t->gradient_part[flow][0] = t->gradient_part[flow][1] = "0";
    return scheme_append(&t->values, op, make_complex(part_value(re), part_value(im)));
}

bool table_set_gradient(table *t, const char *re, const char *im) {
    const double complex g = make_complex(part_value(re), part_value(im));
    if (g != 0 && !keep_parts(t->gradient_part[t->values.flows - 1], t, re, im))
        return false;
    scheme_set_gradient(&t->values, t->values.flows - 1, g);
    return true;
}

bool table_append_flow(table *t, const table *from, int flow) {
    return table_append(t, scheme_operator(&from->values, flow), from->part[flow][0], from->part[flow][1]) &&
           table_set_gradient(t, from->gradient_part[flow][0], from->gradient_part[flow][1]);
}

void double_text(char text[DOUBLE_TEXT_SIZE], double x) {
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(text, DOUBLE_TEXT_SIZE, "%.*g", digits, x + 0.0);
        if (strtod(text, NULL) == x)
            return;
    }
}

bool table_of_scheme(table *t, const scheme *s) {
    table_init(t, s->operators);
    for (int i = 0; i < s->flows; i++) {
        char re[DOUBLE_TEXT_SIZE], im[DOUBLE_TEXT_SIZE];
        double_text(re, creal(s->x[i]));
        double_text(im, cimag(s->x[i]));
        if (!table_append(t, scheme_operator(s, i), re, im))
            return false;
        if (scheme_gradient(s, i) == 0)
            continue;
        double_text(re, creal(s->g[i]));
        double_text(im, cimag(s->g[i]));
        if (!table_set_gradient(t, re, im))
            return false;
    }
    return true;
}

bool table_copy(table *t, const table *from) {
    table_init(t, from->values.operators);
    t->rounding = from->rounding;
    for (int i = 0; i < from->values.flows; i++)
        if (!table_append_flow(t, from, i))
            return false;
    return true;
}

void table_reverse(table *t) {
    scheme_reverse(&t->values);
    for (int i = 0, j = t->values.flows - 1; i < j; i++, j--)
        for (int k = 0; k < 2; k++) {
            const char *kept = t->part[i][k];
            t->part[i][k] = t->part[j][k];
            t->part[j][k] = kept;
            kept = t->gradient_part[i][k];
            t->gradient_part[i][k] = t->gradient_part[j][k];
            t->gradient_part[j][k] = kept;
        }
}

/* Changes the sign of the real parts (0) or of the imaginary ones (1). */
static bool negate_parts(table *t, int part) {
    scheme *s = &t->values;
    for (int i = 0; i < scheme_numbers(s); i++) {
        const char **text = i < s->flows ? &t->part[i][part] : &t->gradient_part[i - s->flows][part];
        double *value = (double *)(i < s->flows ? &s->x[i] : &s->g[i - s->flows]) + part;
        char *negated = ARENA_NEW(&t->memory, char, strlen(*text) + 2);
        if (!negated)
            return false;
        const bool had_minus = **text == '-';
        snprintf(negated, strlen(*text) + 2, "%s%s", *value != 0 && !had_minus ? "-" : "",
                 *text + strspn(*text, "+-"));
        *text = negated;
        *value = 0 - *value;
    }
    return true;
}

bool table_conjugate(table *t) {
    return negate_parts(t, 1);
}

bool table_negate(table *t) {
    return negate_parts(t, 0) && negate_parts(t, 1);
}

/* Past one decimal number, or NULL. */
static const char *skip_decimal(const char *at) {
    static const char digits[] = "0123456789";
    at += *at == '-' || *at == '+';
    size_t count = strspn(at, digits);
    at += count;
    if (*at == '.') {
        count += strspn(at + 1, digits);
        at += 1 + strspn(at + 1, digits);
    }
    if (count && (*at == 'e' || *at == 'E')) {
        at += 1 + (at[1] == '-' || at[1] == '+');
        count = strspn(at, digits);
        return count && count <= MAX_EXPONENT_DIGITS ? at + count : NULL;
    }
    return count ? at : NULL;
}

bool part_is_valid(const char *text) {
    const char *end = skip_decimal(text);
    if (end && *end == '/')
        end = skip_decimal(end + 1);
    return end && !*end && isfinite(part_value(text));
}

double part_value(const char *text) {
    char *end;
    const double value = strtod(text, &end);
    return (*end == '/' ? value / strtod(end + 1, NULL) : value) + 0.0;
}

int part_digits(const char *text) {
    int digits = 0;
    if (strchr(text, '/') || !strpbrk(text, ".eE"))
        return 0;
    for (; *text && tolower((unsigned char)*text) != 'e'; text++)
        digits += isdigit((unsigned char)*text) && (digits || *text != '0');
    return digits;
}

static const char *listed_part(const part_list *list, int i) {
    return list->gradients && i >= 2 * list->flows ? list->gradients[i / 2 - list->flows][i % 2]
                                                   : list->parts[i / 2][i % 2];
}

int parts_digits(const part_list *list) {
    int most = 0;
    for (int i = 0; i < (list->gradients ? 4 : 2) * list->flows; i++)
        most = max_int(most, part_digits(listed_part(list, i)));
    return most;
}

int table_digits(const table *t) {
    const part_list list = table_parts(t);
    return parts_digits(&list);
}

static double last_place(const char *text) {
    const char *point = strchr(text, '.'), *exponent = strpbrk(text, "eE");
    const double places = point ? (double)strspn(point + 1, "0123456789") : 0;
    return pow(10, (exponent ? strtod(exponent + 1, NULL) : 0) - places);
}

double parts_uncertainty(double *uncertainty, const part_list *list) {
    const int numbers = list->gradients ? 2 * list->flows : list->flows;
    const double floor = fmax(pow(10, -TRUSTED_DIGITS), list->rounding);
    double typical = 0, largest = floor;
    const int longest = parts_digits(list);
    /* An entry that is much shorter than the longest has lost its trailing zeros. */
    const int long_enough = max_int(SHORT_DIGITS + 1, min_int(longest, TRUSTED_DIGITS) - 2);
    for (int i = 0; i < 2 * list->flows; i++)
        if (part_digits(listed_part(list, i)) >= long_enough)
            typical = fmax(typical, last_place(listed_part(list, i)));
    for (int i = 0; i < numbers; i++) {
        const bool is_gradient = i >= list->flows;
        double own = floor;
        for (int k = 0; k < 2; k++) {
            const char *text = listed_part(list, 2 * i + k);
            /* Gradients are small, and are often printed to fewer significant digits. */
            const double most = is_gradient && part_digits(text) > SHORT_DIGITS ? INFINITY : typical;
            if (part_digits(text))
                own = fmax(own, fmin(most, last_place(text)));
        }
        if (uncertainty)
            uncertainty[i] = own;
        largest = is_gradient ? largest : fmax(largest, own);
    }
    return largest;
}

double table_uncertainty(double *uncertainty, const table *t) {
    const part_list list = table_parts(t);
    return parts_uncertainty(uncertainty, &list);
}
