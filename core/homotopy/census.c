#include "core/homotopy/census.h"

#include <stdlib.h>
#include <string.h>

const char *const end_names[] = {"regular", "outside_bounds", "singular", "at_infinity", "failed", NULL};

/* Keys have a modulus of about 1 at most, and roots are located to 1e-15. */
static const double SAME_KEY = 1e-12;

void census_clear(census *c) {
    free(c->arrivals);
    *c = (census){0};
}

bool census_add_arrival(census *c, arrival a) {
    if (c->count == c->capacity) {
        arrival *grown = realloc(c->arrivals, sizeof *grown * (2 * c->capacity + 64));
        if (!grown)
            return false;
        c->arrivals = grown;
        c->capacity = 2 * c->capacity + 64;
    }
    c->arrivals[c->count++] = a;
    return true;
}

static void add_ends(census *c, const census *more) {
    for (int pass = 0; pass < MAX_PASSES; pass++)
        for (int end = 0; end < END_KINDS; end++)
            c->ends[pass][end] += more->ends[pass][end];
}

bool census_join(census *c, const census *more) {
    bool kept = true;
    add_ends(c, more);
    for (size_t i = 0; kept && i < more->count; i++)
        kept = census_add_arrival(c, more->arrivals[i]);
    return kept;
}

size_t census_size(const census *c) {
    return sizeof c->ends + sizeof *c->arrivals * c->count;
}

void census_save(char *bytes, const census *c) {
    memcpy(bytes, c->ends, sizeof c->ends);
    if (c->count)
        memcpy(bytes + sizeof c->ends, c->arrivals, sizeof *c->arrivals * c->count);
}

bool census_load(census *c, const char *bytes, size_t size) {
    census saved = {0};
    arrival a;
    if (size < sizeof saved.ends || (size - sizeof saved.ends) % sizeof a)
        return false;
    memcpy(saved.ends, bytes, sizeof saved.ends);
    add_ends(c, &saved);
    for (size_t at = sizeof saved.ends; at < size; at += sizeof a) {
        memcpy(&a, bytes + at, sizeof a);
        if ((uint32_t)a.pass >= MAX_PASSES || (uint32_t)a.end >= END_KINDS || !census_add_arrival(c, a))
            return false;
    }
    return true;
}

static int compare_keys(const void *first, const void *second) {
    const double x = creal(((const arrival *)first)->key), y = creal(((const arrival *)second)->key);
    return (x > y) - (x < y);
}

/* Gathers the arrivals at the root of the first one behind it, and returns their number. */
static size_t gather_root(arrival *first, const arrival *end) {
    size_t count = 1;
    for (arrival *a = first + 1; a < end && creal(a->key - first->key) < SAME_KEY; a++)
        if (modulus(a->key - first->key) < SAME_KEY) {
            const arrival same = *a;
            memmove(first + count + 1, first + count, sizeof *a * (size_t)(a - first - (ptrdiff_t)count));
            first[count++] = same;
        }
    return count;
}

static void compare_passes(census_report *report, census *c) {
    if (c->count)
        qsort(c->arrivals, c->count, sizeof *c->arrivals, compare_keys);
    for (size_t i = 0; i < c->count;) {
        bool reached[MAX_PASSES] = {0};
        for (size_t left = gather_root(c->arrivals + i, c->arrivals + c->count); left; left--, i++) {
            const arrival *a = &c->arrivals[i];
            report->ends[a->pass][a->end] -= reached[a->pass];
            report->ends[a->pass][END_FAILED] += reached[a->pass];
            reached[a->pass] = true;
        }
        for (int pass = 0; pass < report->whole; pass++)
            report->missed[pass] += !reached[pass];
    }
}

void census_judge(census_report *report, census *c, int64_t paths) {
    *report = (census_report){.paths = paths};
    memcpy(report->ends, c->ends, sizeof c->ends);
    for (int pass = 0; pass < (paths ? MAX_PASSES : CLEAN_PASSES); pass++) {
        int64_t tracked = 0;
        for (int end = 0; end < END_KINDS; end++)
            tracked += c->ends[pass][end];
        report->begun += tracked > 0 || !paths;
        report->whole += tracked == paths;
    }
    compare_passes(report, c);
    for (int pass = report->whole - 1; pass >= 0; pass--)
        if (!report->ends[pass][END_FAILED] && !report->missed[pass]) {
            report->clean++;
            report->first_clean = pass;
        }
}
