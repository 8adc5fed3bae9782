/* One copy of a model's program: its process, its three pipes, and what it has last said on standard error.
 */
#pragma once

#include <signal.h>
#include <sys/types.h>

#include "core/support/fault.h"

enum { COPY_INPUT, COPY_OUTPUT, COPY_ERRORS, COPY_STREAMS };
enum { LAST_WORDS = 400, READ_SIZE = 1 << 16 };

/* How long a copy may take to end once it has a reason to. */
enum { GRACE_MS = 300 };

typedef struct {
    pid_t process;           /* also the id of its group */
    int pipes[COPY_STREAMS]; /* they do not block; -1 once closed */
    char last_words[LAST_WORDS + 1];
} copy;

/* Returns 0, or the number of the error. */
int copy_launch(copy *c, char *const *arguments);

/* Waits for up to so long. The process is not reaped, so that its id goes on naming its group. */
bool copy_has_ended(const copy *c, siginfo_t *end, int milliseconds);

void copy_close_pipe(copy *c, int stream);

/* After its group has been killed. */
void copy_reap(copy *c);

/* Reads what standard error has, and closes it at its end. */
void copy_read_last_words(copy *c);

/* Puts "on case N, the model" before the cause in `why`, and the last words after it. Is false. */
bool copy_blame(copy *c, int case_number, fault *why);

/* The same for a copy that has closed a pipe, with how it has ended as the cause. */
bool copy_blame_end(copy *c, int case_number, fault *why);
