/* Tunings, for reading. Each is given as tune's result, or as the "tuning" of a scheme's JSON. */
#pragma once

#include "lib/base/json.h"

/* What follows the winner's table: the promise, the convergence and the comparison. */
void print_tuning(const json_t *tuning);

/* A line for each of a list of results, under a heading; or the same as CSV. */
void print_tuning_list(const json_t *results);
void print_tuning_csv(const json_t *results);
