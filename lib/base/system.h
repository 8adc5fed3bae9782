/* What the process was started with, and what it can learn of others. */
#pragma once

#include <stdbool.h>
#include <sys/types.h>

/* NULL for a variable that is unset or empty. */
const char *environment(const char *name);

/* $TMPDIR, or /tmp. */
const char *temporary_folder(void);

/* Fills the places of closed standard streams, which the next files opened would otherwise take. Reading a
 * closed input and writing a closed output still fail. */
void occupy_standard_streams(void);

/* Makes malloc keep freed memory for a while. Each batch of a search frees all that it took, and the next
 * would otherwise get the same pages from the system again, one fault at a time. */
void keep_freed_memory(void);

/* Handles SIGTERM, SIGINT and, except under nohup, SIGHUP until the process ends. With `interrupt_once`, a
 * second SIGINT ends it. */
void catch_stop_signals(void (*handler)(int), bool interrupt_once);

/* As by Ctrl-Z. */
bool process_is_suspended(pid_t process);

/* The cores that this process can keep busy: those that Slurm gave it, or else those of its affinity mask;
 * and no more than its control groups' CPU quotas allow, rounded up. */
int available_cores(void);

/* The CPU time of the calling thread. */
double thread_seconds(void);
