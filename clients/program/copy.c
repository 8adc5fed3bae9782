#include "clients/program/copy.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>
#include <uv.h>

/* A model that has failed may still have this many reads of last words on their way. */
enum { FINAL_READS = 8 };

void copy_close_pipe(copy *c, int stream) {
    if (c->pipes[stream] >= 0)
        close(c->pipes[stream]);
    c->pipes[stream] = -1;
}

static int spawn_in_own_group(pid_t *process, char *const *arguments, const int streams[COPY_STREAMS]) {
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    for (int k = 0; k < COPY_STREAMS; k++)
        posix_spawn_file_actions_adddup2(&files, streams[k], k);

    /* We ignore SIGPIPE, and the model should not inherit that. */
    sigset_t usual;
    sigemptyset(&usual);
    sigaddset(&usual, SIGPIPE);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigdefault(&attributes, &usual);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGDEF);

    const int error = posix_spawnp(process, arguments[0], &files, &attributes, arguments, environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&files);
    return error;
}

int copy_launch(copy *c, char *const *arguments) {
    int theirs[COPY_STREAMS];
    int error = 0;
    for (int k = 0; k < COPY_STREAMS; k++) {
        int ends[2] = {-1, -1};
        if (pipe2(ends, O_CLOEXEC))
            error = errno;
        const bool we_write = k == COPY_INPUT;
        c->pipes[k] = ends[we_write];
        theirs[k] = ends[!we_write];
        fcntl(c->pipes[k], F_SETFL, O_NONBLOCK);
    }
    if (!error)
        error = spawn_in_own_group(&c->process, arguments, theirs);
    for (int k = 0; k < COPY_STREAMS; k++) {
        close(theirs[k]);
        if (error)
            copy_close_pipe(c, k);
    }
    return error;
}

bool copy_has_ended(const copy *c, siginfo_t *end, int milliseconds) {
    for (int waited = 0;; waited++) {
        *end = (siginfo_t){0};
        const bool is_unknown = waitid(P_PID, (id_t)c->process, end, WEXITED | WNOHANG | WNOWAIT) != 0;
        if (is_unknown || end->si_pid || waited >= milliseconds)
            return end->si_pid != 0;
        uv_sleep(1);
    }
}

void copy_reap(copy *c) {
    waitpid(c->process, NULL, 0);
    for (int k = 0; k < COPY_STREAMS; k++)
        copy_close_pipe(c, k);
}

void copy_read_last_words(copy *c) {
    char text[LAST_WORDS + READ_SIZE];
    const size_t kept = strlen(c->last_words);
    const ssize_t size = read(c->pipes[COPY_ERRORS], text + kept, READ_SIZE);
    if (size <= 0) {
        if (size == 0 || errno != EAGAIN)
            copy_close_pipe(c, COPY_ERRORS);
        return;
    }
    memcpy(text, c->last_words, kept);
    const size_t length = kept + (size_t)size;
    const size_t first = length > LAST_WORDS ? length - LAST_WORDS : 0;
    for (size_t i = first; i < length; i++)
        c->last_words[i - first] = (char)((unsigned char)text[i] < ' ' ? ' ' : text[i]);
    c->last_words[length - first] = '\0';
}

bool copy_blame(copy *c, int case_number, fault *why) {
    const fault cause = *why;
    for (int k = 0; k < FINAL_READS; k++)
        copy_read_last_words(c);
    const char *words = c->last_words + strspn(c->last_words, " ");
    int length = (int)strlen(words);
    while (length && words[length - 1] == ' ')
        length--;
    return REFUSE(why, "on case %d, the model %s%s%.*s", case_number, cause.message,
                  length ? ". Its last words: " : "", length, words);
}

bool copy_blame_end(copy *c, int case_number, fault *why) {
    siginfo_t end;
    if (!copy_has_ended(c, &end, GRACE_MS))
        fault_set(why, FAULT_REQUEST, "closed its input or output");
    else if (end.si_code == CLD_EXITED)
        fault_set(why, FAULT_REQUEST, "ended with status %d%s", end.si_status,
                  end.si_status ? "" : "; it must go on reading lines until its input ends");
    else
        fault_set(why, FAULT_REQUEST, "crashed: %s", strsignal(end.si_status));
    return copy_blame(c, case_number, why);
}
