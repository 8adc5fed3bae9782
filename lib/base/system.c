#include "lib/base/system.h"

#include <fcntl.h>
#include <malloc.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "core/support/numbers.h"
#include "lib/base/memory.h"

enum { LINE_SIZE = 512, MAX_SLURM_CORES = 1000 };

const char *environment(const char *name) {
    const char *value = getenv(name);
    return value && *value ? value : NULL;
}

const char *temporary_folder(void) {
    const char *folder = environment("TMPDIR");
    return folder ? folder : "/tmp";
}

void occupy_standard_streams(void) {
    static const int modes[] = {
        [STDIN_FILENO] = O_WRONLY, [STDOUT_FILENO] = O_RDONLY, [STDERR_FILENO] = O_WRONLY};
    for (int stream = 0; stream < COUNT_OF(modes); stream++)
        if (fcntl(stream, F_GETFD) < 0)
            (void)!open("/dev/null", modes[stream]);
}

static bool signal_is_ignored(int number) {
    struct sigaction action;
    return sigaction(number, NULL, &action) == 0 && action.sa_handler == SIG_IGN;
}

void catch_stop_signals(void (*handler)(int), bool interrupt_once) {
    struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART};
    sigaction(SIGTERM, &action, NULL);
    if (!signal_is_ignored(SIGHUP))
        sigaction(SIGHUP, &action, NULL);
    if (interrupt_once)
        action.sa_flags |= (int)SA_RESETHAND;
    sigaction(SIGINT, &action, NULL);
}

/* Empty if the file cannot be read. */
static char *first_line(char line[LINE_SIZE], const char *folder, const char *name) {
    char *path = format_text("%s/%s", folder, name);
    FILE *file = fopen(path, "re");
    if (!file || !fgets(line, LINE_SIZE, file))
        *line = '\0';
    if (file)
        fclose(file);
    free(path);
    return line;
}

/* The state follows the program's name, which stands in brackets and may hold some. */
bool process_is_suspended(pid_t process) {
    char line[LINE_SIZE], *folder = format_text("/proc/%d", (int)process);
    const char *name_end = strrchr(first_line(line, folder, "stat"), ')');
    free(folder);
    return name_end && !strncmp(name_end, ") T", 3);
}

/* Version 2 of the control groups has "QUOTA PERIOD" in one file, and version 1 a file for each. No limit is
 * "max" or -1. */
static double quota_in(const char *folder) {
    char line[LINE_SIZE], *rest;
    double quota = strtod(first_line(line, folder, "cpu.max"), &rest), period = strtod(rest, NULL);
    if (!*line) {
        quota = strtod(first_line(line, folder, "cpu.cfs_quota_us"), NULL);
        period = strtod(first_line(line, folder, "cpu.cfs_period_us"), NULL);
    }
    return quota > 0 && period > 0 ? quota / period : INFINITY;
}

/* The least quota of a group and those above it. A container sees its own group at the top. */
static double quota_of_group(const char *top, const char *group) {
    char *folder = format_text("%s%s/", top, group);
    double least = INFINITY;
    for (char *slash; (slash = strrchr(folder + strlen(top), '/'));) {
        *slash = '\0';
        least = fmin(least, quota_in(folder));
    }
    free(folder);
    return least;
}

/* Each line of the list is "NUMBER:CONTROLLERS:GROUP", with no controllers under version 2. */
static double cpu_quota(void) {
    FILE *list = fopen("/proc/self/cgroup", "re");
    double least = INFINITY;
    for (char line[LINE_SIZE]; list && fgets(line, sizeof line, list);) {
        char *rest = line;
        strsep(&rest, ":");
        char *controllers = strsep(&rest, ":");
        const char *group = strsep(&rest, "\n");
        if (group && !*controllers)
            least = fmin(least, quota_of_group("/sys/fs/cgroup", group));
        while (group && controllers)
            if (!strcmp(strsep(&controllers, ","), "cpu"))
                least = fmin(least, quota_of_group("/sys/fs/cgroup/cpu", group));
    }
    if (list)
        fclose(list);
    return least;
}

/* Under Slurm, the affinity mask may show the whole node. */
static int assigned_cores(void) {
    static const char *const variables[] = {"SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"};
    for (int i = 0; i < COUNT_OF(variables); i++) {
        const char *text = environment(variables[i]);
        const long count = text ? strtol(text, NULL, 10) : 0;
        if (count > 0 && count <= MAX_SLURM_CORES)
            return (int)count;
    }
    cpu_set_t mask;
    return sched_getaffinity(0, sizeof mask, &mask) ? (int)sysconf(_SC_NPROCESSORS_ONLN) : CPU_COUNT(&mask);
}

void keep_freed_memory(void) {
#ifdef __GLIBC__
    mallopt(M_TOP_PAD, 1 << 20);
    mallopt(M_MMAP_THRESHOLD, 4 << 20);
    mallopt(M_TRIM_THRESHOLD, 8 << 20);
#endif
}

int available_cores(void) {
    return (int)fmax(1, fmin(assigned_cores(), ceil(cpu_quota())));
}

double thread_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}
