/* The files under configs/ and clients/report/ that are compiled into splitopt. */
#pragma once

#include "base/embedded.h"
#include "base/json.h"

extern const embedded_file embedded_presets[], embedded_data[];

/* NULL if there is no such file. */
static inline const char *embedded_text(const embedded_file *files, const char *name) {
    while (files->name && strcmp(files->name, name) != 0)
        files++;
    return files->text;
}

static inline json_t *embedded_json(const char *name) {
    return must_have(json_loads(embedded_text(embedded_data, name), 0, NULL));
}
