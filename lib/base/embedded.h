/* Files that are compiled into the programs, so that they run from anywhere. cmake/embed.cmake writes the
 * tables. */
#pragma once

#include <string.h>

/* A table ends with a NULL name, and is sorted by name. */
typedef struct {
    const char *name, *text;
} embedded_file;

/* NULL if there is no such file. */
static inline const char *embedded_text(const embedded_file *files, const char *name) {
    while (files->name && strcmp(files->name, name) != 0)
        files++;
    return files->text;
}
