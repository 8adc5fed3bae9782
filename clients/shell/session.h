/* A client's connection to the archive's daemon. */
#pragma once

#include "clients/shell/invocation.h"
#include "daemon/server.h"

/* What to do when no daemon runs. */
typedef enum {
    SESSION_ONLY_CONNECT, /* nothing: session_open succeeds, and session_is_open is false */
    SESSION_SPAWN,        /* start splitoptd in the background */
    SESSION_HOST,         /* run the daemon on a thread of this process until session_close */
} session_mode;

typedef struct session {
    invocation *in;
    session_mode mode;
    int descriptor;
    char *buffer;
    size_t length;
    int64_t last_id;
    json_t *info; /* what the daemon says of itself */
    pid_t peer;
    bool unresponsive; /* a process listens, and does not answer */
    bool interrupted;  /* by a signal */
    server *hosted;
    char *own_socket; /* the hosted daemon's */
    uv_thread_t thread;
    void (*on_progress)(void *data, const json_t *status);
    void *data;
    json_t *cancel_on_signal; /* ids of jobs */
} session;

/* A daemon that does not answer is an error, but for SESSION_ONLY_CONNECT. If only --socket was given, the
 * invocation takes the archive that this daemon serves. session_close is safe either way. */
bool session_open(session *s, invocation *in, session_mode mode, fault *why);

/* Ends a hosted daemon. If other clients' jobs are unfinished in it, a daemon in the background takes over.
 */
void session_close(session *s);

static inline bool session_is_open(const session *s) {
    return s->descriptor >= 0;
}

/* Says why the daemon does not answer, and is false. */
bool session_fail_unresponsive(const session *s, fault *why);

/* Takes over the parameters, and returns the result or NULL. A daemon that steps down of its own accord is
 * replaced, and the call is made again. */
json_t *session_call(session *s, const char *method, json_t *params, fault *why);

/* The call import_tuning, in pieces if the tuning is long. Takes over the tuning. */
json_t *session_import_tuning(session *s, json_t *tuning, fault *why);

/* Opens a session, makes one call, and closes it. */
json_t *session_call_once(invocation *in, session_mode mode, const char *method, json_t *params, fault *why);

/* From now on SIGINT, SIGTERM and SIGHUP cancel the jobs in s->cancel_on_signal; a second SIGINT ends the
 * process. */
void session_catch_signals(session *s);

/* After a shutdown call: waits until the daemon has let go of the archive. */
void session_await_end(session *s);
