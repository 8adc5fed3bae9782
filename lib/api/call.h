/* What every public function with a result does before and after its own work. */
#pragma once

#include <locale.h>

#include "lib/include/splitopt.h"
#include "lib/options/options.h"

/* The groups of the options that only the public functions have. */
#define GROUP_FILE OPTION_GROUP(FIRST_SHELL_GROUP + 0)
#define GROUP_CALLER_TUNE OPTION_GROUP(FIRST_SHELL_GROUP + 1)
#define GROUP_INTEGRATE OPTION_GROUP(FIRST_SHELL_GROUP + 2)
#define GROUP_CATALOGUE OPTION_GROUP(FIRST_SHELL_GROUP + 3)

typedef struct {
    json_t *options;
    FILE *notes;
    /* The work sets one or both of these. */
    json_t *answer;
    fault why;
    splitopt_status status; /* only if it is not the one that goes with the fault's kind */

    /* Numbers are read and written with a decimal point, whatever the caller's locale is. */
    locale_t own_locale, callers_locale;
} api_call;

/* Reads the options of these groups, does the work unless they are wrong, and makes the result. */
splitopt_status api_perform(splitopt_result **result, const char *options, option_groups groups,
                            void (*work)(api_call *call, const void *arguments), const void *arguments);

/* Around a function of the caller's. */
static inline void api_leave(const api_call *call) {
    uselocale(call->callers_locale);
}

static inline void api_return(const api_call *call) {
    uselocale(call->own_locale);
}
