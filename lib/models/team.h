/* Threads that are started for one job, and have ended when it has. */
#pragma once

/* Calls the job with each index below `count` at the same time, with index 0 on the calling thread. The
 * others get no signals. */
void team_run(int count, void (*job)(void *data, int index), void *data);
