/* Data as Python prints it, which includes JSON and the header of a .npy file.
 *
 * Tuples, lists and sets become arrays, whose commas NumPy leaves out. A bare name becomes a string. A
 * complex number is an object with "real" and "imag". A dictionary whose keys are not all strings is an array
 * of pairs. A call is an object with its last name under "call", its "arguments", and its keywords. */
#pragma once

#include "core/support/numbers.h"
#include "lib/base/json.h"

/* No printed operator comes near it, and the stack has room for it. */
enum { MAX_LITERAL_DEPTH = 60 };

/* Reads one value and moves past it. On failure it returns NULL, and *at is where the text stops making
 * sense. */
json_t *literal_parse(const char **at);

/* A number such as -1.5e-3, 1.0D0, 2j or NumPy's padded 0.4 +0.j. Returns its end, or NULL. */
const char *literal_read_number(double complex *z, const char *at);

/* Also looks into np.float64(x), complex(x, y) and their like. */
bool literal_is_number(double complex *z, const json_t *value);

/* What np.array(x), frozenset(x) and their like hold; any other value as it is. */
const json_t *literal_content(const json_t *value);

/* The same values from Python's binary format, marshal; or NULL. It takes what OpenFermion saves. */
json_t *literal_unmarshal(const char *bytes, size_t size);

json_t *literal_of_complex(double complex z);
