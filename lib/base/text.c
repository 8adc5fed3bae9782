#include "lib/base/text.h"

#include <ctype.h>
#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>

#include "lib/base/json.h"

static const char DIGITS[] = "0123456789";

static const char *encoding_of(const char *bytes, size_t size) {
    if (size >= 4 && (!memcmp(bytes, "\xff\xfe\0\0", 4) || !memcmp(bytes, "\0\0\xfe\xff", 4)))
        return "UTF-32";
    if (size >= 2 && (!memcmp(bytes, "\xff\xfe", 2) || !memcmp(bytes, "\xfe\xff", 2)))
        return "UTF-16";
    if (size >= 2 && !bytes[0] != !bytes[1])
        return bytes[0] ? "UTF-16LE" : "UTF-16BE";
    return "UTF-8";
}

static char *convert(const char *bytes, size_t size, const char *encoding) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return NULL;
    size_t room = 3 * size;
    char *text = must_have(calloc(room + 1, 1)), *in = (char *)bytes, *out = text;
    const bool whole =
        iconv(converter, &in, &size, &out, &room) != (size_t)-1 && strlen(text) == (size_t)(out - text);
    iconv_close(converter);
    if (whole)
        return text;
    free(text);
    return NULL;
}

static void simplify(char *text) {
    static const char *const replacements[][2] = {
        {"\r\r\n", "\n"}, {"\r\n", "\n"},   {"\r", "\n"},    {"\x1a", ""},    {"\ufeff", ""},
        {"\u200b", ""},   {"\u200e", ""},   {"\u2212", "-"}, {"\u2013", "-"}, {"\u2010", "-"},
        {"\u2011", "-"},  {"\u00a0", " "},  {"\u202f", " "}, {"\u2009", " "}, {"\u3000", " "},
        {"\u201c", "\""}, {"\u201d", "\""}, {"\u2018", "'"}, {"\u2019", "'"}};
    char *out = text;
    while (*text) {
        int k = *text >= ' ' && *text < 0x7f ? COUNT_OF(replacements) : 0;
        while (k < COUNT_OF(replacements) &&
               strncmp(text, replacements[k][0], strlen(replacements[k][0])) != 0)
            k++;
        if (k == COUNT_OF(replacements)) {
            *out++ = *text++;
            continue;
        }
        text += strlen(replacements[k][0]);
        if (*replacements[k][1])
            *out++ = *replacements[k][1];
    }
    *out = '\0';
}

char *text_decode(const char *bytes, size_t size, bool *legacy, fault *why) {
    const char *encoding = encoding_of(bytes, size);
    char *text = convert(bytes, size, encoding);
    *legacy = !text && !strcmp(encoding, "UTF-8");
    if (*legacy)
        text = convert(bytes, size, "WINDOWS-1252");
    if (text)
        simplify(text);
    else
        fault_set(why, FAULT_REQUEST, "this is not a text file; save it as plain text in UTF-8");
    return text;
}

char *file_read(const char *path, size_t *size, size_t limit, fault *why) {
    FILE *file = strcmp(path, "-") ? fopen(path, "rbe") : stdin;
    char *bytes = NULL;
    *size = 0;
    for (size_t room = 1 << 16; file && !feof(file) && !ferror(file) && *size <= limit; room *= 2) {
        bytes = must_have(realloc(bytes, room));
        *size += fread(bytes + *size, 1, room - *size, file);
    }
    const bool read =
        ((file && !ferror(file)) || REFUSE(why, "%s", strerror(errno))) &&
        (*size <= limit || REFUSE(why, "the file is larger than the limit of %zu MiB", limit >> 20));
    if (file && file != stdin)
        fclose(file);
    if (read)
        return bytes ? bytes : format_text("%s", "");
    free(bytes);
    return NULL;
}

bool text_is_within_limit(const char *bytes, size_t size, fault *why) {
    static const char groups[] = "\"groups\"";
    const bool is_tuning = size && *bytes == '{' && memmem(bytes, size, groups, strlen(groups));
    const int limit = is_tuning ? MAX_TUNING_BYTES : MAX_TEXT_BYTES;
    return size <= (size_t)limit || REFUSE(why, "the text is larger than the limit of %d MiB", limit >> 20);
}

char *text_read_file(const char *path, bool *legacy, fault *why) {
    size_t size;
    char *bytes = file_read(path, &size, MAX_TUNING_BYTES, why);
    char *text =
        bytes && text_is_within_limit(bytes, size, why) ? text_decode(bytes, size, legacy, why) : NULL;
    free(bytes);
    return text;
}

/* Appends an unsigned decimal in C's spelling. */
static const char *copy_decimal(char *part, const char *at, bool decimal_comma) {
    const char *end = at + strspn(at, DIGITS);
    const bool whole = end > at;
    if (*end == (decimal_comma ? ',' : '.') && (isdigit((unsigned char)end[1]) || (whole && !decimal_comma)))
        end += 1 + strspn(end + 1, DIGITS);
    if (end == at)
        return NULL;
    if (*end && strchr("eEdDqQ", *end) && isdigit((unsigned char)end[1 + (end[1] == '-' || end[1] == '+')]))
        end += 2 + strspn(end + 2, DIGITS);
    size_t length = strlen(part);
    if (length - (*part == '-') + (size_t)(end - at) > MAX_NUMBER_CHARACTERS)
        return NULL;
    for (; at < end; at++) {
        const bool is_exponent = isalpha((unsigned char)*at);
        part[length] = (char)(is_exponent ? 'e' : *at);
        if (*at == ',')
            part[length] = '.';
        length++;
    }
    part[length] = '\0';
    /* The suffixes of Fortran's kinds and of C's long double. */
    if (*end == '_' && isalnum((unsigned char)end[1]))
        for (end++; isalnum((unsigned char)*end);)
            end++;
    return end + (*end == 'L');
}

static const char *skip_imaginary_unit(const char *at) {
    const char *unit = at + strspn(at, " ");
    unit = *unit == '*' ? unit + 1 + strspn(unit + 1, " ") : at;
    const int length = !strncmp(unit, "im", 2) ? 2 : *unit && strchr("ijIJ", *unit);
    return length && !isalnum((unsigned char)unit[length]) ? unit + length : NULL;
}

/* A decimal or a fraction, after its sign. */
static const char *read_part(char *part, const char *at, bool negative, bool decimal_comma) {
    snprintf(part, NUMBER_TEXT_SIZE, "%s", negative ? "-" : "");
    at = copy_decimal(part, at, decimal_comma);
    if (!at)
        return NULL;
    const char *slash = at + strspn(at, " ");
    if (*slash == '/') {
        const char *denominator = slash + 1 + (slash[1] == '/');
        const size_t length = strlen(part);
        memcpy(part + length, "/", 2);
        const char *end = copy_decimal(part, denominator + strspn(denominator, " "), decimal_comma);
        part[end ? strlen(part) : length] = '\0';
        at = end ? end : at;
    }
    return part_is_valid(part) ? at : NULL;
}

static const char *read_sum(number_text *number, const char *at, bool decimal_comma) {
    const bool has_sign = *at == '-' || *at == '+';
    const char *end = read_part(number->re, at + has_sign, *at == '-', decimal_comma);
    const char *unit = end ? skip_imaginary_unit(end) : NULL;
    if (unit) {
        memcpy(number->im, number->re, sizeof number->im);
        memcpy(number->re, "0", 2);
        return unit;
    }
    const char *sign = end ? end + strspn(end, " ") : "";
    if ((*sign == '+' || *sign == '-') && (sign > end) == (sign[1] == ' ')) {
        const char *second =
            read_part(number->im, sign + 1 + strspn(sign + 1, " "), *sign == '-', decimal_comma);
        unit = second ? skip_imaginary_unit(second) : NULL;
        if (unit)
            return unit;
    }
    memcpy(number->im, "0", 2);
    return end;
}

const char *text_read_number(number_text *number, const char *at, bool decimal_comma) {
    if (*at != '(')
        return read_sum(number, at, decimal_comma);
    const char *end = read_sum(number, at + 1, decimal_comma);
    /* Around a real number, brackets may mean a minus sign, as in accounts. */
    return end && *end == ')' && strchr("ijIJm", end[-1]) ? end + 1 : NULL;
}

/* FNV-1a */
uint64_t bytes_hash(const char *bytes, size_t size) {
    uint64_t hash = 0xcbf29ce484222325U;
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ (unsigned char)bytes[i]) * 0x100000001b3U;
    return hash;
}

uint64_t text_hash(const char *text) {
    return bytes_hash(text, strlen(text));
}
