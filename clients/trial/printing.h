/* The tables of a trial, for reading. */
#pragma once

#include "clients/trial/setup.h"

/* `runs` has one object for each scheme, in the order of their ranks. */
void print_trial(const trial *t, const json_t *runs);
