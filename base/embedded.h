/* Files that are compiled into the programs, so that they run from anywhere. cmake/embed.cmake writes the
 * tables. */
#pragma once

/* A table ends with a NULL name, and is sorted by name. */
typedef struct {
    const char *name, *text;
} embedded_file;
