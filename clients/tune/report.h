/* The result of tuning, for people. */
#pragma once

#include "base/json.h"

void tuning_print(const json_t *result);
