#include "lib/base/memory.h"

#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

#include "core/support/fault.h"

void *must_have(void *pointer) {
    if (!pointer) {
        fputs("splitopt: out of memory\n", stderr);
        _exit(FAULT_SYSTEM);
    }
    return pointer;
}

char *format_text(const char *format, ...) {
    char *text;
    va_list arguments;
    va_start(arguments, format);
    const int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    return must_have(length < 0 ? NULL : text);
}

FILE *text_stream_open(text_stream *s) {
    *s = (text_stream){0};
    s->out = must_have(open_memstream(&s->text, &s->size));
    return s->out;
}

char *text_stream_close(text_stream *s) {
    must(fclose(s->out) == 0);
    return must_have(s->text);
}
