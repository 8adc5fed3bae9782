/* Small allocations, without which nothing can go on. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

/* The process ends, with status 3, when a small allocation fails, as it does in Arb. The archive is safe at
 * every moment, and jobs resume. Returns its argument. */
void *must_have(void *pointer) __attribute__((returns_nonnull));

static inline void must(bool had_memory) {
    must_have(had_memory ? &had_memory : NULL);
}

/* printf into a new string. */
char *format_text(const char *format, ...) __attribute__((format(printf, 1, 2), returns_nonnull));

/* A stream that is printed into a new string, which closing it gives. It must not be moved while it is open.
 */
typedef struct {
    FILE *out;
    char *text;
    size_t size;
} text_stream;

FILE *text_stream_open(text_stream *s);
char *text_stream_close(text_stream *s) __attribute__((returns_nonnull));
