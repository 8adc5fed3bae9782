#include "clients/tune/supplied.h"

#include <stdlib.h>

#include "clients/program/lines.h"
#include "lib/base/text.h"

/* Room for 48 of the longest answers in each of the three sets. */
static const size_t MOST_BYTES = (size_t)1 << 30;

static bool are_finite(const double *numbers, int count) {
    for (int i = 0; i < count; i++)
        if (!isfinite(numbers[i]))
            return false;
    return true;
}

/* `answer` has room for the longest. */
static bool add_line(supplied_references *given, const char *line, double *answer, fault *why) {
    fault unreadable;
    const int length = answer_read(answer, line, &unreadable);
    if (!length || !are_finite(answer, length))
        return REFUSE(why, "\"%.40s\" is no line of at most %d finite numbers", line, MAX_ANSWER_LENGTH);
    if (given->cases && length != given->length)
        return REFUSE(why, "it has %d numbers, and the first has %d", length, given->length);
    const size_t size = sizeof *answer * length;
    double *all = must_have(realloc((double *)given->numbers, size * (given->cases + 1)));
    memcpy(all + (size_t)given->cases * length, answer, size);
    *given = (supplied_references){.numbers = all, .cases = given->cases + 1, .length = length};
    return true;
}

/* Blank lines and those that begin with # stand for no case. */
static bool read_lines(supplied_references *given, char *text, fault *why) {
    double *answer = must_have(malloc(sizeof *answer * MAX_ANSWER_LENGTH));
    bool is_read = true;
    for (int number = 1; is_read && text; number++) {
        char *line = strsep(&text, "\n");
        line += strspn(line, " \t");
        is_read = !*line || *line == '#' || add_line(given, line, answer, why);
        if (!is_read)
            fault_prefix(why, "line %d", number);
    }
    free(answer);
    return is_read && (given->cases || REFUSE(why, "it has no line of numbers"));
}

bool supplied_read(supplied_references *given, const char *path, fault *why) {
    *given = (supplied_references){0};
    if (!path)
        return true;
    size_t size;
    bool is_guessed;
    char *bytes = file_read(path, &size, MOST_BYTES, why);
    char *text = bytes ? text_decode(bytes, size, &is_guessed, why) : NULL;
    const bool is_read = text && read_lines(given, text, why);
    if (!is_read)
        fault_prefix(why, "--references %s", path);
    free(text);
    free(bytes);
    return is_read;
}
