/* Schemes and pairs in the forms that other programs read. docs/export.md gives each form's rule. */
#pragma once

#include <stdio.h>

#include "sql/record.h"

extern const char *const export_format_names[];

/* Enough for an 80-bit long double, and so for a correctly rounded double. */
enum { EXPORT_DIGITS = 21 };

typedef struct {
    const char *format;
    const char *prefix; /* a valid identifier */
    int digits;         /* a number or AS_DOUBLES */
    bool must_run;      /* the user has asked for these digits, so the running code should have them all */
} export_request;

/* The text, which the caller frees; or NULL if the consumer cannot run the entry. */
char *export_text(const record *r, const export_request *request, fault *why);
