#include "clients/program/lines.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base/memory.h"

/* Printing a number takes longer than many a model's flow, and each step has the same ones. So their texts
 * are kept in a hash table, which is large enough for few of a step's flows to collide. */
enum { KNOWN_FLOW_BITS = 10 };

struct known_flow {
    double complex time;
    char letter; /* 0 while the place is empty */
    int length;
    char text[FLOW_TEXT_SIZE];
};

/* By Fibonacci hashing of the real part's bits. */
static const struct known_flow *text_of_flow(run_line *line, char letter, double complex time) {
    uint64_t bits;
    memcpy(&bits, &time, sizeof bits);
    struct known_flow *known = &line->known[bits * 0x9e3779b97f4a7c15U >> (64 - KNOWN_FLOW_BITS)];
    if (known->letter != letter || known->time != time) {
        known->letter = letter;
        known->time = time;
        known->length = flow_text(known->text, (int)(strchr(FLOW_LETTERS, letter) - FLOW_LETTERS), time);
    }
    return known;
}

static void append(run_line *line, const char *text, size_t length) {
    if (line->length + length >= line->room) {
        line->room = 2 * (line->length + length) + 1;
        line->text = must_have(realloc(line->text, line->room));
    }
    memcpy(line->text + line->length, text, length);
    line->length += length;
    line->text[line->length] = '\0';
}

void run_line_write(run_line *line, const flow_list *flows) {
    if (!line->known)
        line->known = must_have(calloc(1 << KNOWN_FLOW_BITS, sizeof *line->known));
    line->length = 0;
    for (size_t i = 0; i < flows->count; i++) {
        const struct known_flow *flow = text_of_flow(line, flows->letters[i], flows->times[i]);
        append(line, flow->text, (size_t)flow->length);
    }
    append(line, "\n", 1);
}

void run_line_clear(run_line *line) {
    free(line->text);
    free(line->known);
    *line = (run_line){0};
}

/* Fortran leaves out the letter of an exponent that has three digits, as in 1.0-100. */
static bool is_bare_exponent(const char *at) {
    return (*at == '+' || *at == '-') && strspn(at + 1, "0123456789") == 3 && strchr(" \t\r,)", at[4]);
}

/* Also as Fortran writes it: 1.0D-3, or stars for too large a number. Returns the end, or `at` if there is
 * none. */
static const char *read_number(double *x, const char *at) {
    if (*at == '*') {
        *x = NAN;
        return at + strspn(at, "*");
    }
    char *end;
    *x = strtod(at, &end);
    if (end == at)
        return at;
    if (*end == 'D' || *end == 'd')
        *x *= pow(10, (double)strtol(end + 1, &end, 10));
    else if (is_bare_exponent(end))
        *x *= pow(10, (double)strtol(end, &end, 10));
    const bool is_imaginary = *end == 'j' || *end == 'i';
    return end + is_imaginary;
}

int answer_read(double *numbers, const char *line, fault *why) {
    static const char separators[] = " \t\r,;[]()";
    int count = 0;
    for (const char *at = line + strspn(line, separators); *at; count++) {
        if (count == MAX_ANSWER_LENGTH)
            return REFUSE(why, "printed more than %d numbers, which is the limit", MAX_ANSWER_LENGTH);
        const char *end = read_number(&numbers[count], at);
        /* A sign begins the imaginary part of a complex number. */
        const bool is_whole = end != at && (strchr(separators, *end) || *end == '+' || *end == '-');
        if (!is_whole)
            return REFUSE(
                why, "printed \"%.60s\", which is no line of numbers; other output belongs on standard error",
                at);
        at = end + strspn(end, separators);
    }
    return count ? count : REFUSE(why, "printed a line with no number");
}
