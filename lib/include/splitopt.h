/* libsplitopt: tune, find, check, prove and export splitting schemes. docs/c.md is its manual.
 *
 * The library prints nothing, catches no signal and starts no thread, and threads may call it at once.
 * Programs written against this header keep working in later releases: structs only grow at their end, and
 * the `size` field of one that a caller fills says which fields it knows. Set it with the INIT macros. */
#ifndef SPLITOPT_H
#define SPLITOPT_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define SPLITOPT_API __attribute__((visibility("default")))

enum { SPLITOPT_MAX_FLOWS = 256, SPLITOPT_MESSAGE_SIZE = 256 };

typedef enum {
    SPLITOPT_OK,
    SPLITOPT_NOT_FOUND,   /* no start converged, or nothing has this name */
    SPLITOPT_BAD_REQUEST, /* the message names the cause */
    SPLITOPT_NO_MEMORY,
    SPLITOPT_FALLS_SHORT, /* the table lacks its order, or was not proved; the result says more */
    SPLITOPT_STOPPED      /* a function of the caller's has failed */
} splitopt_status;

/* Such as "1.0.0". */
SPLITOPT_API const char *splitopt_version(void);

/* ---- Plain schemes in structs. These two functions do no I/O and have no global state. ---- */

/* Flow i advances operator pattern[i] ('A' to 'F') by (re[i] + i im[i]) h. Flow 0 acts first, and the
 * pattern ends with a zero byte. */
typedef struct {
    char pattern[SPLITOPT_MAX_FLOWS + 1];
    double re[SPLITOPT_MAX_FLOWS], im[SPLITOPT_MAX_FLOWS];
} splitopt_scheme;

typedef struct {
    size_t size;
    double residual;        /* the largest norm of the order conditions, over the degrees up to the order */
    double lem;             /* the local error measure */
    double commutator_norm; /* the same error, measured in commutators */
    double next_lem;        /* the measure one degree higher */
    double max_coefficient, sum_moduli, min_real_part;
} splitopt_measures;

#define SPLITOPT_MEASURES_INIT                                                                               \
    { sizeof(splitopt_measures), 0, 0, 0, 0, 0, 0, 0 }

typedef enum {
    SPLITOPT_DEFAULT_SYMMETRY, /* symmetric for a composition, else none */
    SPLITOPT_NO_SYMMETRY,
    SPLITOPT_SYMMETRIC,
    SPLITOPT_PALINDROMIC
} splitopt_symmetry;

/* The fields are the options of "splitopt search". Zero or NULL leaves one at its default. */
typedef struct {
    size_t size;
    int order, operators, stages, composition;
    const char *pattern;
    splitopt_symmetry symmetry;
    int is_complex, any_real_part;
    double max_coefficient;
    int64_t starts;   /* default 100000 */
    double until_lem; /* stop sooner, once the LEM is at most this */
    uint64_t seed;
} splitopt_request;

#define SPLITOPT_REQUEST_INIT                                                                                \
    { sizeof(splitopt_request), 0, 0, 0, 0, NULL, SPLITOPT_DEFAULT_SYMMETRY, 0, 0, 0, 0, 0, 0 }

/* Measures a scheme as one of the given order, from 1 to 10; it has that order if the residual is near zero.
 * In both functions a failure leaves the output as it was, and `message`, unless it is NULL, gets the reason
 * in at most SPLITOPT_MESSAGE_SIZE bytes. */
SPLITOPT_API splitopt_status splitopt_measure(splitopt_measures *measures, const splitopt_scheme *scheme,
                                              int order, char *message);

/* Searches a class on the calling thread, and gives the scheme of least LEM. One request gives one result on
 * one build and CPU, the same as "splitopt search" with that seed and number of starts. */
SPLITOPT_API splitopt_status splitopt_search(splitopt_scheme *best, const splitopt_request *request,
                                             char *message);

/* ---- The commands as functions. ----
 *
 * Each sets *result, whatever its status, and the caller frees that. `options` are those of the command with
 * the same name, as in "--order 4 --rkn", or a JSON object with _ for -; or NULL. A `scheme` is a name in the
 * catalogue, the text of a table in any form that the command check reads, or splitopt_text of an earlier
 * result. */

/* What the command prints with --json. */
typedef struct splitopt_result splitopt_result;

/* A field by its path, such as "steps" or "best.a.0". It is NaN or NULL if there is none. True is 1 and false
 * 0. Lists and objects come as JSON, and the path NULL gives the whole. A text lasts as long as its result.
 */
SPLITOPT_API double splitopt_number(const splitopt_result *result, const char *path);
SPLITOPT_API const char *splitopt_text(splitopt_result *result, const char *path);

/* Why the status was not SPLITOPT_OK; and lines with any warnings and with how a table was read. Both may be
 * "". */
SPLITOPT_API const char *splitopt_message(const splitopt_result *result);
SPLITOPT_API const char *splitopt_notes(const splitopt_result *result);

/* Safe on NULL. */
SPLITOPT_API void splitopt_free(splitopt_result *result);

/* Advance by the operator 'A', 'B', ... over a time, which may be negative, and is complex only with
 * --complex. The letter 'G' is the flow of [B,[A,B]]; for q'' = F(q), that is p += 2 time F'(q) F(q). */
typedef struct {
    char letter;
    double time, imaginary_time;
    /* If the problem is driven: the value of t at which the operator is frozen during this flow. */
    double clock, imaginary_clock;
} splitopt_flow;

/* One whole run on some cases. */
typedef struct {
    size_t flow_count;
    const char *letters;
    const double *times, *imaginary_times; /* the latter is NULL if all times are real */
    int case_count;
    const int *cases;
    double *answers;                         /* out: `dimension` numbers for each case */
    const double *clocks, *imaginary_clocks; /* as the times; both are NULL unless the problem is driven */
} splitopt_run;

typedef struct {
    double seconds;
    int64_t runs;
    double cost, published_cost; /* the least so far; infinite before the first */
    const char *activity;
} splitopt_progress;

/* An equation u' = A(u) + B(u) + ... with its cases; the option --operators says how many it has. Its
 * functions are called on the calling thread, and return 0 unless they fail. A state that is not finite is no
 * failure: it says that the step was too long. */
typedef struct {
    size_t size;
    int dimension; /* the numbers in a state */
    int cases;
    double t_end;
    int has_gradient;
    void *data; /* for the functions */

    /* Either the starting states, one after the other, and a function that advances a state in place ... */
    const double *starts;
    int (*flow)(const splitopt_flow *flow, double *state, void *data);
    /* ... or a function that makes whole runs, on up to cases_at_once cases (0 means 1). */
    int (*run)(const splitopt_run *run, void *data);
    int cases_at_once;

    /* May be NULL. It is called at each stage, and about ten times a second between runs. If it returns
     * anything but 0, the tuning ends early with the best so far. */
    int (*progress)(const splitopt_progress *progress, void *data);

    /* The exact final states, one after the other. If this is NULL, they are computed with fine steps. */
    const double *references;

    /* For --measure invariant, it writes the conserved quantities of a state; for --measure acceptance, the
     * Hamiltonian. It may be NULL if the answers of `run` are those numbers themselves. */
    int (*invariants)(const double *state, double *values, void *data);
    int invariant_count; /* 0 means 1 */

    /* The operators depend on t, which runs from 0. The library keeps the clock, as one more operator of the
     * scheme that the problem never gets. */
    int is_driven;
} splitopt_problem;

#define SPLITOPT_PROBLEM_INIT                                                                                \
    { sizeof(splitopt_problem), 0, 0, 0, 0, NULL, NULL, NULL, NULL, 0, NULL, NULL, NULL, 0, 0 }

/* Finds the scheme and the steps that reach an accuracy at the least cost. --adaptive needs `starts` and
 * `flow`. With SPLITOPT_STOPPED, the result has the best scheme so far if there is one, but no measured
 * error. */
SPLITOPT_API splitopt_status splitopt_tune(splitopt_result **result, const splitopt_problem *problem,
                                           const char *options);

/* Advances a state to t_end with the problem's `flow`. It needs --steps, or for adaptive steps with a pair
 * --tolerance and the problem's dimension. A tuning's result brings either along, and also its horizon. */
SPLITOPT_API splitopt_status splitopt_integrate(splitopt_result **result, double *state,
                                                const splitopt_problem *problem, const char *scheme,
                                                const char *options);

/* The commands search and pair, with any structure, on the calling thread and with no archive. `must_stop`
 * may be NULL. It is called every few milliseconds, and ends the search if it returns anything but 0. */
SPLITOPT_API splitopt_status splitopt_find(splitopt_result **result, const char *options,
                                           int (*must_stop)(void *data), void *data);

/* With the option --file, the `scheme` of these four is the path of a table. The text of an export is its
 * "text". */
SPLITOPT_API splitopt_status splitopt_show(splitopt_result **result, const char *scheme, const char *options);
SPLITOPT_API splitopt_status splitopt_check(splitopt_result **result, const char *scheme,
                                            const char *options);
SPLITOPT_API splitopt_status splitopt_certify(splitopt_result **result, const char *scheme,
                                              const char *options);
SPLITOPT_API splitopt_status splitopt_export(splitopt_result **result, const char *scheme,
                                             const char *options);

/* The commands "list --catalogue" or "list --published", and recommend. */
SPLITOPT_API splitopt_status splitopt_catalogue(splitopt_result **result, const char *options);
SPLITOPT_API splitopt_status splitopt_recommend(splitopt_result **result, const char *options);

#ifdef __cplusplus
}
#endif

#endif
