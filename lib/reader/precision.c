#include "lib/reader/precision.h"

#include <float.h>
#include <stdlib.h>

#include "lib/record/coefficients.h"

/* A short formula in floats is off by a few of their last places. */
static const double FLOAT_ROUNDING = 2 * FLT_EPSILON;

/* Undeclared numbers are taken for floats if other numbers would look like them with less than this chance.
 */
static const double COINCIDENCE = 1e-3;

/* So many different numbers are weighed, which is more than enough. */
enum { MAX_WEIGHED = 64 };

typedef struct {
    double largest, chance;
    int most_digits;
    bool are_floats;
    double weighed[MAX_WEIGHED];
    int count;
} evidence;

static bool is_new(evidence *e, double x) {
    for (int i = 0; i < e->count; i++)
        if (e->weighed[i] == x)
            return false;
    if (e->count == MAX_WEIGHED)
        return false;
    e->weighed[e->count++] = x;
    return true;
}

/* A number is a printed float if it lies within half of its last place of one. */
static void weigh_part(evidence *e, const char *text) {
    const double x = fabs(part_value(text));
    const int digits = part_digits(text);
    e->largest = fmax(e->largest, x);
    e->most_digits = max_int(e->most_digits, digits);
    if (digits <= SHORT_DIGITS || !(x < FLT_MAX) || !is_new(e, x))
        return;
    const double last_place = fmax(pow(10, floor(log10(x)) + 1 - digits), 4 * DBL_EPSILON * x),
                 spacing = ldexp(FLT_EPSILON, ilogb(x));
    e->are_floats &= fabs(x - (float)x) <= last_place / 2;
    e->chance *= fmin(1, last_place / spacing);
}

static void weigh(evidence *e, const json_t *numbers) {
    char buffer[DOUBLE_TEXT_SIZE];
    const char *part = json_is_array(numbers) ? NULL : part_of_json(buffer, numbers);
    if (part)
        weigh_part(e, part);
    for (size_t i = 0; i < json_array_size(numbers); i++)
        weigh(e, json_array_get(numbers, i));
}

double single_precision_rounding(const json_t *lists, bool is_declared) {
    evidence e = {.chance = 1, .are_floats = true};
    const char *key;
    json_t *list;
    json_object_foreach ((json_t *)lists, key, list)
        weigh(&e, list);
    const bool is_shown = e.are_floats && e.chance < COINCIDENCE,
               fits_declaration = is_declared && e.most_digits > FLT_DIG && e.most_digits <= FLT_DECIMAL_DIG;
    return is_shown || fits_declaration ? FLOAT_ROUNDING * e.largest : 0;
}
