/* The field "measure" of options, of a ranking or of a tuning. */
#pragma once

#include "core/scheme/run.h"
#include "lib/base/json.h"

/* The state, if there is no such field. */
static inline run_measure get_measure(const json_t *object) {
    return (run_measure)get_choice(object, "measure", measure_names);
}
