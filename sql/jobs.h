/* Jobs in the archive: their requests, their progress and their finds. Each function works within a
 * transaction, so results and progress always land together. */
#pragma once

#include "core/search/search.h"
#include "sql/entries.h"

/* Adds version, nlopt_version and kernel to a row: what runs a job that asks for this kernel. */
void jobs_describe_program(json_t *row, simd_kind kind);

/* `row` has those fields, identity and request, and may have the id in "job". Returns the job's id. */
int64_t jobs_create(archive *a, const json_t *row);

/* The latest job with this identity, or 0. */
int64_t jobs_find(archive *a, const json_t *identity);

/* The public form of a job, or NULL; and of all jobs. */
json_t *jobs_status(archive *a, int64_t job);
json_t *jobs_all(archive *a);

/* The status with the best entry, and what else `search --json` prints. NULL if there is no such job. */
json_t *jobs_result(archive *a, int64_t job);

/* The ids of a job's best entries in each class, up to `each` of them. */
json_t *jobs_leaders(archive *a, int64_t job, int each);

/* Sets the request, the state and the reason from those fields of `row`, for the job in its field "job". */
void jobs_set_state(archive *a, const json_t *row);

#define FIND_PROGRAM_COLUMNS "earlier_version, earlier_nlopt_version, earlier_kernel"

/* Sets the fields of jobs_describe_program likewise. The finds so far keep what made them. */
void jobs_set_program(archive *a, const json_t *row);

typedef struct {
    const search_plan *plan;
    find_set finds;
    search_counts counts;
    double cpu_seconds, seconds;
    void *state;
    size_t state_size;
    json_t *paths; /* or NULL */
} progress;

void jobs_save_progress(archive *a, int64_t job, const progress *p, record_gauge *g);

/* Records the one result of a job that takes no search. */
void jobs_save_entry(archive *a, int64_t job, const record *r);

/* Brings a new search to where the job stands. */
void jobs_restore(search *s, archive *a, int64_t job);
