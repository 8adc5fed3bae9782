#include "lib/base/drives.h"

#include "core/scheme/table.h"
#include "lib/base/memory.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

/* Of brackets and signs, and of operations on each other's results. It bounds the recursion. */
enum { MAX_DEPTH = 100 };

/* An imaginary part below this share of a value is the rounding of a complex power. */
static const double ROUNDING = 1e-12;

static const struct {
    const char *name;
    double complex (*apply)(double complex);
} FUNCTIONS[] = {{"sin", csin},   {"cos", ccos},   {"tan", ctan}, {"atan", catan}, {"sinh", csinh},
                 {"cosh", ccosh}, {"tanh", ctanh}, {"exp", cexp}, {"log", clog},   {"sqrt", csqrt}};

enum { NUMBER = 'n', TIME = 't', CALL = 'f' };

struct drive_operation {
    char kind;       /* one of those three, or a sign */
    int left, right; /* earlier operations; of a call, the argument and the function */
    double number;
    int depth;
    bool depends_on_time;
};

void drives_clear(drive_list *d) {
    free(d->operations);
    free(d->values);
    *d = (drive_list){0};
}

drive_list drives_copy(const drive_list *d) {
    if (!d->operations)
        return (drive_list){0};
    const size_t size = sizeof *d->operations * MAX_DRIVE_OPERATIONS;
    return (drive_list){.operations = memcpy(must_have(malloc(size)), d->operations, size),
                        .count = d->count,
                        .values = must_have(calloc(MAX_DRIVE_OPERATIONS, sizeof *d->values))};
}

static int add(drive_list *d, struct drive_operation o) {
    if (!d->operations) {
        d->operations = must_have(calloc(MAX_DRIVE_OPERATIONS, sizeof *d->operations));
        d->values = must_have(calloc(MAX_DRIVE_OPERATIONS, sizeof *d->values));
        d->operations[d->count++] = (struct drive_operation){.kind = NUMBER, .number = 1};
    }
    for (int k = 0; k < d->count; k++) {
        const struct drive_operation *own = &d->operations[k];
        if (own->kind == o.kind && own->left == o.left && own->right == o.right && own->number == o.number)
            return k;
    }
    const struct drive_operation *left = &d->operations[o.left];
    const struct drive_operation *right = &d->operations[o.kind == CALL ? 0 : o.right];
    o.depends_on_time = o.kind == TIME || left->depends_on_time || right->depends_on_time;
    o.depth = 1 + max_int(left->depth, right->depth);
    d->is_full |= d->count == MAX_DRIVE_OPERATIONS || o.depth > MAX_DEPTH;
    if (d->is_full)
        return NO_DRIVE;
    d->operations[d->count] = o;
    return d->count++;
}

static int add_number(drive_list *d, double number) {
    return add(d, (struct drive_operation){.kind = NUMBER, .number = number});
}

int drives_combine(drive_list *d, int left, char sign, int right) {
    if (right == NO_DRIVE && (sign == '*' || sign == '/'))
        return left;
    if (left == NO_DRIVE && sign == '*')
        return right;
    return add(d, (struct drive_operation){.kind = sign, .left = left, .right = right});
}

bool drives_depend_on_time(const drive_list *d, int drive) {
    return drive != NO_DRIVE && d->operations[drive].depends_on_time;
}

typedef struct {
    drive_list *list;
    const char *at; /* NULL after a mistake */
    int depth;
} parser;

/* Takes the word if it comes next, and leaves any blanks where they are if it does not. */
static bool take(parser *p, const char *word) {
    const char *next = p->at ? p->at + strspn(p->at, " \t") : "";
    const size_t length = strlen(word);
    if (strncmp(next, word, length) != 0)
        return false;
    const bool goes_on = isalnum((unsigned char)next[length]) || next[length] == '_';
    if (isalpha((unsigned char)word[length - 1]) && goes_on)
        return false;
    p->at = next + length;
    return true;
}

static int read_sum(parser *p);
static int read_signed(parser *p);

static int read_bracketed(parser *p) {
    if (!take(p, "("))
        p->at = NULL;
    const int inside = p->at ? read_sum(p) : NO_DRIVE;
    if (!take(p, ")"))
        p->at = NULL;
    return inside;
}

static int read_number(parser *p) {
    const char *first = p->at + strspn(p->at, " \t");
    char *end;
    const double number = strtod(first, &end);
    const bool is_decimal = end > first && first + strspn(first, "0123456789.eE+-") >= end;
    p->at = is_decimal && isfinite(number) ? end : NULL;
    return p->at ? add_number(p->list, number) : NO_DRIVE;
}

/* Python's modules may stand before a name. */
static int read_operand(parser *p) {
    static const char *const modules[] = {"np.", "numpy.", "math."};
    for (int k = 0; k < COUNT_OF(modules); k++)
        take(p, modules[k]);
    if (take(p, "t"))
        return add(p->list, (struct drive_operation){.kind = TIME});
    if (take(p, "pi"))
        return add_number(p->list, M_PI);
    for (int k = 0; k < COUNT_OF(FUNCTIONS); k++)
        if (take(p, FUNCTIONS[k].name))
            return add(p->list,
                       (struct drive_operation){.kind = CALL, .left = read_bracketed(p), .right = k});
    return p->at[strspn(p->at, " \t")] == '(' ? read_bracketed(p) : read_number(p);
}

static int read_power(parser *p) {
    const int base = read_operand(p);
    return take(p, "^") || take(p, "**") ? drives_combine(p->list, base, '^', read_signed(p)) : base;
}

static int read_signed(parser *p) {
    if (!p->at || p->depth == MAX_DEPTH) {
        p->at = NULL;
        return NO_DRIVE;
    }
    int drive;
    p->depth++;
    if (take(p, "-")) {
        const int minus_one = add_number(p->list, -1);
        drive = drives_combine(p->list, minus_one, '*', read_signed(p));
    } else {
        drive = take(p, "+") ? read_signed(p) : read_power(p);
    }
    p->depth--;
    return drive;
}

/* Operands with either of two signs between them. */
static int read_chain(parser *p, const char *first_sign, const char *second_sign,
                      int (*read_next)(parser *)) {
    int drive = read_next(p);
    while (take(p, first_sign) || take(p, second_sign)) {
        const char sign = p->at[-1];
        drive = drives_combine(p->list, drive, sign, read_next(p));
    }
    return drive;
}

static int read_product(parser *p) {
    return read_chain(p, "*", "/", read_signed);
}

static int read_sum(parser *p) {
    return read_chain(p, "+", "-", read_product);
}

const char *drives_read_sum(int *drive, drive_list *d, const char *at) {
    parser p = {.list = d, .at = at};
    *drive = read_sum(&p);
    return d->is_full ? NULL : p.at;
}

const char *drives_read_power(int *drive, drive_list *d, const char *at) {
    parser p = {.list = d, .at = at};
    *drive = read_power(&p);
    return d->is_full ? NULL : p.at;
}

static double complex result_of(const struct drive_operation *o, const drive_list *d) {
    const double complex left = d->values[o->left];
    switch (o->kind) {
    case NUMBER:
        return o->number;
    case TIME:
        return d->time;
    case CALL:
        return FUNCTIONS[o->right].apply(left);
    case '+':
        return left + d->values[o->right];
    case '-':
        return left - d->values[o->right];
    case '*':
        return left * d->values[o->right];
    case '/':
        return left / d->values[o->right];
    default:
        return left == 0 && creal(d->values[o->right]) > 0 ? 0 : cpow(left, d->values[o->right]);
    }
}

bool drives_value(double complex *value, drive_list *d, int drive, double complex time, fault *why) {
    *value = 1;
    if (drive == NO_DRIVE)
        return true;
    if (time != d->time)
        d->evaluated = 0;
    d->time = time;
    for (; d->evaluated <= drive; d->evaluated++)
        d->values[d->evaluated] = result_of(&d->operations[d->evaluated], d);
    const double complex x = d->values[drive];
    *value = cimag(time) == 0 ? creal(x) : x;
    if (cimag(time) != 0 || (isfinite(creal(x)) && fabs(cimag(x)) <= ROUNDING * (1 + fabs(creal(x)))))
        return true;
    return REFUSE(
        why,
        "a formula in t has no real and finite value at t = %g. Steps of high order run a little outside the "
        "interval, and so do the probes; --min-real-part 0 keeps all within it",
        creal(time));
}

static bool needs_brackets(const struct drive_operation *o) {
    return o->kind == NUMBER ? o->number < 0 : o->kind != TIME && o->kind != CALL;
}

static void print_operand(FILE *out, const drive_list *d, int drive) {
    const bool is_compound = drive != NO_DRIVE && needs_brackets(&d->operations[drive]);
    fputs(is_compound ? "(" : "", out);
    drives_print(out, d, drive);
    fputs(is_compound ? ")" : "", out);
}

void drives_print(FILE *out, const drive_list *d, int drive) {
    if (drive == NO_DRIVE) {
        fputc('1', out);
        return;
    }
    const struct drive_operation *o = &d->operations[drive];
    char number[DOUBLE_TEXT_SIZE];
    if (o->kind == NUMBER) {
        double_text(number, o->number);
        fputs(number, out);
    } else if (o->kind == TIME) {
        fputc('t', out);
    } else if (o->kind == CALL) {
        fprintf(out, "%s(", FUNCTIONS[o->right].name);
        drives_print(out, d, o->left);
        fputc(')', out);
    } else {
        print_operand(out, d, o->left);
        fputs(o->kind == '^' ? "**" : (const char[]){o->kind, '\0'}, out);
        print_operand(out, d, o->right);
    }
}
