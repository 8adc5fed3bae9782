/* Schemes and pairs in the forms that other programs read. docs/export.md gives each form's rule. */
#pragma once

#include <stdio.h>

#include "lib/options/option.h"
#include "lib/record/record.h"

/* Enough for an 80-bit long double, and so for a correctly rounded double. */
enum { EXPORT_DIGITS = 21 };

/* Those of GROUP_EXPORT. An export also takes "digits". */
extern const option export_options[];

typedef struct {
    const char *format;
    const char *prefix;    /* a valid identifier */
    int digits;            /* a number or AS_DOUBLES */
    bool must_run;         /* the user has asked for these digits, so the running code should have them all */
    const char *clock;     /* its letter; or NULL */
    int steps;             /* for the formats of a whole run; 0 means those of a tuning, or else 1 */
    const json_t *circuit; /* the fields of a Pauli sum and "t_end", in place of a tuning's; or NULL */
} export_request;

/* Checks the options as a whole. The request refers to them. */
bool export_read_options(export_request *request, const json_t *options, fault *why);

/* Whether the format is a circuit. */
bool export_takes_pauli_sum(const export_request *request);

/* After the record could not be refined, for the reason in `why`: unless the user has asked for digits, the
 * request falls back on doubles, and says so in a line on `notes`. Otherwise it is false. */
bool export_without_refinement(export_request *request, FILE *notes, const fault *why);

/* The text, which the caller frees; or NULL if the consumer cannot run the entry. Any warning is a line on
 * `notes`, unless that is NULL. */
char *export_text(const record *r, const export_request *request, FILE *notes, fault *why);
