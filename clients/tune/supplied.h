/* The file of --references: one line of numbers for each case from 0 on, as a model prints them. */
#pragma once

#include "lib/testbed/references.h"

/* The caller frees the numbers either way. With no path there are none. */
bool supplied_read(supplied_references *given, const char *path, fault *why);
