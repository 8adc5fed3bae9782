#include "clients/testbed/model.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>
#include <uv.h>

#include "base/json.h"
#include "base/system.h"
#include "core/support/numbers.h"

enum { INPUT, OUTPUT, ERRORS, STREAMS };
enum { LAST_WORDS = 400, READ_SIZE = 1 << 16, MAX_NUMBER_TEXT = 64, LOOK_MS = 100, GRACE_MS = 300 };

typedef struct {
    pid_t process;
    int pipes[STREAMS];
    char *line, *answer; /* the line is NULL while the copy is idle */
    size_t sent, line_length, received;
    int ticket;
    bool has_answered;
    uint64_t asked_at;
    char last_words[LAST_WORDS + 1];
} copy;

struct model {
    int count, length;
    double patience, *numbers;
    copy copies[];
};

static model *volatile running;
static volatile sig_atomic_t interrupted;

static void on_signal(int number) {
    for (int k = 0; interrupted && running && k < running->count; k++)
        kill(-running->copies[k].process, SIGKILL);
    if (interrupted) {
        signal(number, SIG_DFL);
        raise(number);
    }
    interrupted = 1;
}

bool model_was_interrupted(void) {
    return interrupted;
}

int model_copies(const model *m) {
    return m->count;
}

int model_ready_copies(const model *m) {
    int ready = 0;
    for (int k = 0; k < m->count; k++)
        ready += m->copies[k].has_answered;
    return ready;
}

int model_length(const model *m) {
    return m->length;
}

static int launch(copy *c, char *const *arguments) {
    int theirs[STREAMS], error = 0;
    posix_spawn_file_actions_t files;
    posix_spawnattr_t attributes;
    sigset_t usual;
    posix_spawn_file_actions_init(&files);
    for (int k = 0; k < STREAMS; k++) {
        int ends[2] = {-1, -1};
        error = pipe2(ends, O_CLOEXEC) ? errno : error;
        c->pipes[k] = ends[k == INPUT];
        theirs[k] = ends[k != INPUT];
        fcntl(c->pipes[k], F_SETFL, O_NONBLOCK);
        posix_spawn_file_actions_adddup2(&files, theirs[k], k);
    }
    sigemptyset(&usual);
    sigaddset(&usual, SIGPIPE);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigdefault(&attributes, &usual);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGDEF);
    error = error ? error : posix_spawnp(&c->process, arguments[0], &files, &attributes, arguments, environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&files);
    for (int k = 0; k < STREAMS; k++) {
        close(theirs[k]);
        if (error)
            close(c->pipes[k]);
    }
    return error;
}

model *model_start(char *const *arguments, int copies, double patience, fault *why) {
    model *m = running = must_have(calloc(1, sizeof *m + sizeof(copy) * copies));
    m->patience = patience;
    m->numbers = must_have(malloc(sizeof *m->numbers * MAX_MODEL_NUMBERS));
    signal(SIGPIPE, SIG_IGN);
    catch_stop_signals(on_signal, false);
    /* There is a copy for each core already. */
    setenv("OMP_NUM_THREADS", "1", 0);
    for (int error; m->count < copies; m->count++)
        if ((error = launch(&m->copies[m->count], arguments))) {
            fault_set(why, FAULT_SYSTEM, "cannot start the model: %s", strerror(error));
            model_stop(m);
            return NULL;
        }
    return m;
}

/* The process is not reaped, so that its id goes on naming its group. */
static bool has_ended(const copy *c, siginfo_t *end, int milliseconds) {
    for (int waited = 0;; waited++) {
        *end = (siginfo_t){0};
        if (waitid(P_PID, (id_t)c->process, end, WEXITED | WNOHANG | WNOWAIT) || end->si_pid ||
            waited >= milliseconds)
            return end->si_pid != 0;
        uv_sleep(1);
    }
}

void model_stop(model *m) {
    if (!m)
        return;
    for (copy *c = m->copies; c < m->copies + m->count; c++)
        close(c->pipes[INPUT]);
    siginfo_t end;
    int grace = GRACE_MS;
    for (copy *c = m->copies; c < m->copies + m->count; c++) {
        grace = has_ended(c, &end, grace) ? grace : 0;
        kill(-c->process, SIGKILL);
    }
    running = NULL;
    for (copy *c = m->copies; c < m->copies + m->count; c++) {
        waitpid(c->process, NULL, 0);
        close(c->pipes[OUTPUT]);
        close(c->pipes[ERRORS]);
        free(c->line);
        free(c->answer);
    }
    free(m->numbers);
    free(m);
}

/* False at the end of the stream. */
static bool read_last_words(copy *c) {
    char text[LAST_WORDS + READ_SIZE + 1];
    const size_t kept = strlen(c->last_words);
    const ssize_t size = read(c->pipes[ERRORS], text + kept, READ_SIZE);
    if (size <= 0)
        return size < 0 && errno == EAGAIN;
    const size_t length = kept + (size_t)size, first = length > LAST_WORDS ? length - LAST_WORDS : 0;
    memcpy(text, c->last_words, kept);
    for (size_t i = first; i < length; i++)
        c->last_words[i - first] = (char)((unsigned char)text[i] < ' ' ? ' ' : text[i]);
    c->last_words[length - first] = '\0';
    return true;
}

/* Adds the case and the last words to the cause in `why`, and is false. */
static bool blame(copy *c, fault *why) {
    const fault cause = *why;
    for (int k = 0; k < 8; k++)
        read_last_words(c);
    const char *words = c->last_words + strspn(c->last_words, " ");
    int length = (int)strlen(words);
    while (length && words[length - 1] == ' ')
        length--;
    return REFUSE(why, "on case %ld, the model %s%s%.*s", c->line ? strtol(c->line, NULL, 10) : 0,
                  cause.message, length ? ". Its last words: " : "", length, words);
}

static bool blame_end(copy *c, fault *why) {
    siginfo_t end;
    if (!has_ended(c, &end, GRACE_MS))
        fault_set(why, FAULT_REQUEST, "closed its input or output");
    else if (end.si_code == CLD_EXITED)
        fault_set(why, FAULT_REQUEST, "ended with status %d%s", end.si_status,
                  end.si_status ? "" : "; it must go on reading lines until its input ends");
    else
        fault_set(why, FAULT_REQUEST, "crashed: %s", strsignal(end.si_status));
    return blame(c, why);
}

/* Also as Fortran writes it: 1.0D-3, 1.0-100, or stars for too large a number. Returns the end, or `at`. */
static char *read_number(double *x, char *at) {
    char *end;
    *x = strtod(at, &end);
    if (end == at && *at == '*') {
        *x = NAN;
        return at + strspn(at, "*");
    }
    const bool bare_exponent =
        (*end == '+' || *end == '-') && strspn(end + 1, "0123456789") == 3 && strchr(" \t\r,)", end[4]);
    if (end != at && (*end == 'D' || *end == 'd' || bare_exponent))
        *x *= pow(10, (double)strtol(end + !bare_exponent, &end, 10));
    return end + (end != at && (*end == 'j' || *end == 'i'));
}

static bool read_answer(model *m, copy *c, fault *why) {
    static const char separators[] = " \t\r,;[]()";
    int count = 0;
    for (char *at = c->answer, *end; *(at += strspn(at, separators)); at = end) {
        if (count == MAX_MODEL_NUMBERS)
            return REFUSE(why, "printed more than %d numbers, which is the limit", MAX_MODEL_NUMBERS);
        end = read_number(&m->numbers[count++], at);
        if (end == at || !(strchr(separators, *end) || *end == '+' || *end == '-'))
            return REFUSE(
                why, "printed \"%.60s\", which is no line of numbers; other output belongs on standard error",
                at);
    }
    if (!count || (m->length && count != m->length))
        return count ? REFUSE(why, "printed %d numbers, after %d before", count, m->length)
                     : REFUSE(why, "printed a line with no number");
    m->length = count;
    return true;
}

static bool receive(model *m, copy *c, const model_work *work, fault *why) {
    c->answer = must_have(realloc(c->answer, c->received + READ_SIZE + 1));
    const ssize_t size = read(c->pipes[OUTPUT], c->answer + c->received, READ_SIZE);
    if (size <= 0)
        return (size < 0 && errno == EAGAIN) || blame_end(c, why);
    char *newline = memchr(c->answer + c->received, '\n', (size_t)size);
    c->received += (size_t)size;
    if (!newline)
        return c->received < (size_t)MAX_MODEL_NUMBERS * MAX_NUMBER_TEXT ||
               REFUSE(why, "prints a line without end") || blame(c, why);
    *newline = '\0';
    if (!read_answer(m, c, why))
        return blame(c, why);
    if (!c->line || c->sent < c->line_length || newline + 1 < c->answer + c->received)
        return REFUSE(why, "printed more lines than it read; all numbers of a run belong on one") ||
               blame(c, why);
    work->take(work->data, c->ticket, m->numbers);
    free(c->line);
    c->line = NULL;
    c->received = 0;
    c->has_answered = true;
    return true;
}

static bool send_more(copy *c, fault *why) {
    const ssize_t size = write(c->pipes[INPUT], c->line + c->sent, c->line_length - c->sent);
    c->sent += size > 0 ? (size_t)size : 0;
    return size >= 0 || errno == EAGAIN || blame_end(c, why);
}

static bool hand_out(copy *c, const model_work *work) {
    const char *pieces[2];
    if (!work->next(work->data, pieces, &c->ticket))
        return false;
    c->line = must_have(malloc(strlen(pieces[0]) + strlen(pieces[1]) + 1));
    c->line_length = (size_t)(stpcpy(stpcpy(c->line, pieces[0]), pieces[1]) - c->line);
    c->sent = 0;
    c->asked_at = uv_hrtime();
    return true;
}

static bool attend(model *m, copy *c, const struct pollfd *events, const model_work *work, fault *why) {
    if (events[ERRORS].revents && !read_last_words(c)) {
        close(c->pipes[ERRORS]);
        c->pipes[ERRORS] = -1;
    }
    if ((events[INPUT].revents && !send_more(c, why)) ||
        (events[OUTPUT].revents && !receive(m, c, work, why)))
        return false;
    const double waited = (double)(uv_hrtime() - c->asked_at) * 1e-9;
    if (c->line && interrupted && !m->length)
        return FAIL(why, FAULT_NEGATIVE, "interrupted before the model's first answer");
    return !c->line || waited < m->patience ||
           REFUSE(why,
                  "gave no answer within %.3g s. It must flush its output after each line; if it is just "
                  "slow, raise --model-timeout",
                  m->patience) ||
           blame(c, why);
}

bool model_run(model *m, const model_work *work, fault *why) {
    struct pollfd watched[m->count][STREAMS];
    for (;;) {
        bool busy = false;
        for (int k = 0; k < m->count; k++) {
            copy *c = &m->copies[k];
            if (!c->line && hand_out(c, work) && !send_more(c, why))
                return false;
            busy |= c->line != NULL;
            watched[k][INPUT] =
                (struct pollfd){c->line && c->sent < c->line_length ? c->pipes[INPUT] : -1, POLLOUT};
            watched[k][OUTPUT] = (struct pollfd){c->line ? c->pipes[OUTPUT] : -1, POLLIN};
            watched[k][ERRORS] = (struct pollfd){c->pipes[ERRORS], POLLIN};
        }
        if (!busy)
            return true;
        poll(watched[0], (nfds_t)m->count * STREAMS, LOOK_MS);
        for (int k = 0; k < m->count; k++)
            if (!attend(m, &m->copies[k], watched[k], work, why))
                return false;
    }
}
