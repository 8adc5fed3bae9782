/* Saving a job: its state, progress, finds and refinements go into the archive in one transaction. A write
 * that fails is kept whole and tried again, and the job waits for it. */
#pragma once

#include "daemon/job.h"

typedef struct saving {
    task base;
    job *job;
    json_t *row;       /* for jobs_set_state */
    bool anew;         /* the archive has nothing of the job, so this holds all that the search remembers */
    progress progress; /* if it has a plan */
    record *refined;
    int refined_count;
    json_t *status; /* as committed */
} saving;

void saving_start(job *j);

/* First refines the job's best finds on the pool. */
void saving_start_refined(job *j);

void saving_retry(job *j);
void saving_free(saving *s);
