/* Small allocations in the programs, which cannot go on without them. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* The programs end, with status 3, when a small allocation fails. The archive is safe at every moment, and
 * jobs resume. Returns its argument. */
void *must_have(void *pointer) __attribute__((returns_nonnull));

static inline void must(bool had_memory) {
    must_have(had_memory ? &had_memory : NULL);
}

/* printf into a new string. */
char *format_text(const char *format, ...) __attribute__((format(printf, 1, 2), returns_nonnull));
