/* The files under configs/ and clients/report/ that are compiled into splitopt. */
#pragma once

#include "base/embedded.h"
#include "base/json.h"

extern const embedded_file embedded_presets[], embedded_data[];

static inline json_t *embedded_json(const char *name) {
    return must_have(json_loads(embedded_text(embedded_data, name), 0, NULL));
}
