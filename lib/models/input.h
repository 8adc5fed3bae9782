/* The files of an equation. Each is read once, since it may be a pipe, or may change. */
#pragma once

#include <stddef.h>

#include "core/support/fault.h"

typedef struct {
    const char *path; /* as the user gave it */
    char *bytes;
    size_t size;
    int copy; /* a descriptor, or -1 */
} input_file;

/* input_clear is safe either way. */
bool input_read(input_file *file, const char *path, size_t limit, fault *why);
void input_clear(input_file *file);

/* A path under which other processes of this user can read the same bytes until the file is cleared; or NULL.
 * The caller frees it. */
char *input_share(input_file *file, fault *why);

/* Whether the path stands for other content each time, as a pipe's does. */
bool input_is_fleeting(const input_file *file);

bool path_is_standard_input(const char *path);
