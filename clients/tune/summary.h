/* The result of tuning, for people. */
#pragma once

#include "lib/base/json.h"

void tuning_print(const json_t *result);
