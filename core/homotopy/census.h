/* The account of all paths, and whether the list of roots is complete.
 *
 * A *pass* tracks all paths from one start system. Passes share nothing but the system, so they check each
 * other. A pass is *clean* if no path failed, and it reached each root that any pass knows exactly once. Two
 * clean passes make the list complete. Roots are compared, real or not, if they are within the bound on the
 * modulus and up to SURE_CONDITION. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "core/support/numbers.h"

/* END_REGULAR is a scheme of the class, and END_OUTSIDE any other regular root. */
typedef enum { END_REGULAR, END_OUTSIDE, END_SINGULAR, END_INFINITE, END_FAILED, END_KINDS } end_kind;

extern const char *const end_names[];

enum { CLEAN_PASSES = 2, MAX_PASSES = 4 };

typedef struct {
    double complex key; /* the same for all arrivals at one root, to rounding */
    int32_t pass, end;
} arrival;

typedef struct {
    int64_t ends[MAX_PASSES][END_KINDS];
    size_t count, capacity;
    arrival *arrivals;
} census;

/* Starts from all zeros. */
void census_clear(census *c);

/* Both are false when memory runs out. */
bool census_add_arrival(census *c, arrival a);
bool census_join(census *c, const census *more);

/* As bytes. Loading adds to the census, and is false if they are none or memory runs out. */
size_t census_size(const census *c);
void census_save(char *bytes, const census *c);
bool census_load(census *c, const char *bytes, size_t size);

typedef struct {
    int64_t paths;                        /* in each pass */
    int begun, whole, clean, first_clean; /* passes; the last is 0 if there is none */
    int64_t ends[MAX_PASSES][END_KINDS];  /* a path that ended on another's root has failed */
    int64_t missed[MAX_PASSES];           /* roots that only other passes reached */
} census_report;

/* Sorts the arrivals. */
void census_judge(census_report *report, census *c, int64_t paths);

static inline bool census_is_complete(const census_report *report) {
    return report->clean >= CLEAN_PASSES;
}
