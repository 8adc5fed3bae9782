/* What a search finds and the archive keeps: a scheme, or a pair of schemes (section 3 of the paper). */
#pragma once

#include "core/scheme/structure.h"

typedef enum { ENTRY_SCHEME, ENTRY_EMBEDDED, ENTRY_MILNE, ENTRY_ADJOINT } entry_kind;

extern const char *const entry_kind_names[];

/* Entries whose coefficients differ by less are the same. The polish accepts only points that it has
 * located ten times better than this. */
#define SAME_ENTRY 1e-6

/* The places of an entry's tables, wherever they stand in a list. */
enum { WORKER_TABLE, PARTNER_TABLE, PROCESSOR_TABLE, ENTRY_TABLES };

typedef struct {
    entry_kind kind;
    int order; /* of the worker, under the structure */
    structure structure;
    scheme worker;    /* the scheme itself, if there is one only */
    scheme partner;   /* the controller, the Milne partner or the adjoint; else without flows */
    scheme processor; /* of a kernel, once one has been found; else without flows. It is no part of what makes
 entries the same */
    /* The run ends with the processor's adjoint (reversed), and not with its inverse (reversed, with the
     * other signs). With a symmetric kernel, that makes the whole run reversible. */
    bool closes_with_adjoint;
    double complex gamma; /* Milne: the partner's leading error over the worker's */
    bool gamma_fixed;     /* Milne: gamma was prescribed, not solved for */
} entry;

/* With no structure. */
void entry_of_scheme(entry *e, const scheme *s, int order);

/* One scheme of a pair, with its own order: the worker, or if `which` is 1 the partner. */
void entry_of_member(entry *e, const entry *pair, int which);

/* Makes a scheme the worker of a pair with its adjoint. */
void entry_pair_with_adjoint(entry *e);

/* Picks one among a normalized entry, its adjoint and their conjugates, as far as they are the same entry:
 * the alphabetically first pattern, then the smaller first real part that differs, then a positive first
 * imaginary part. A pair that was built on a given scheme keeps that scheme as it is. There is no processor
 * yet. */
void entry_canonicalize(entry *e);

/* The largest difference of coefficients, least over the forms that are the same entry. */
double entry_distance(const entry *e, const entry *f);

/* A number that all forms of an entry share, and that moves by at most the distance between entries. */
double entry_fingerprint(const entry *e);

/* A pair estimates its worker's local error as this factor times (worker - partner). */
double complex entry_estimate_factor(const entry *e);

/* How many first flows the worker has in common with its partner. */
int entry_shared_flows(const entry *e);
