/* Handing requests to a testbed's source, within the budget. */
#pragma once

#include "lib/testbed/testbed.h"

/* What has been handed over in one call. It begins with the testbed alone. */
typedef struct {
    testbed *testbed;
    int requests;
    workload work; /* with the cases that a vectorized source could have had for free */
} dispatch;

/* Cuts the request's cases down to those that the source and the budget take, and counts them. False for
 * none. */
bool dispatch_admit(dispatch *d, run_request *request);

/* Works until the queue is empty, and measures the speed. */
void dispatch_work_off(dispatch *d, const run_queue *queue);
