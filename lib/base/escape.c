#include "lib/base/escape.h"

#include <stdbool.h>
#include <string.h>

static bool is_control(const char *at) {
    return (unsigned char)*at < ' ' || *at == 0x7f;
}

void print_plain(FILE *out, const char *text) {
    for (; *text; text++)
        if (is_control(text))
            fprintf(out, "\\x%02x", *text);
        else if ((unsigned char)text[0] == 0xc2 && ((unsigned char)text[1] & 0xe0) == 0x80)
            fprintf(out, "\\x%02x", (unsigned char)*++text);
        else
            fputc(*text, out);
}

void print_markup(FILE *out, const char *text) {
    for (; *text; text++)
        if (strchr("<>&\"'", *text))
            fprintf(out, "&#%d;", *text);
        else
            fputc(is_control(text) ? ' ' : *text, out);
}

void print_csv_cell(FILE *out, const char *text) {
    if (!*text)
        return;
    fputs(strchr("=+-@\t\r", *text) ? "\"'" : "\"", out);
    for (; *text; text++)
        fputs(*text == '"' ? "\"\"" : (const char[]){*text, '\0'}, out);
    fputc('"', out);
}
