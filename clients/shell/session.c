#include "clients/shell/session.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "clients/shell/print.h"
#include "lib/base/system.h"

/* Another process may be starting or stopping a daemon. A command that can do without one waits less. */
enum { RETRY_MS = 20, PATIENCE_MS = 20000, SHORT_PATIENCE_MS = 3000, READ_SIZE = 1 << 16 };

/* While a reply is awaited, the daemon's process is looked at this often. */
enum { LOOK_MS = 250 };

static int signal_event = -1;

static void on_signal(int number) {
    (void)number;
    const int saved = errno;
    (void)!write(signal_event, &(uint64_t){1}, sizeof(uint64_t));
    errno = saved;
}

void session_catch_signals(session *s) {
    s->cancel_on_signal = json_array();
    signal_event = eventfd(0, EFD_CLOEXEC);
    catch_stop_signals(on_signal, true);
}

/* The splitoptd beside this program, or else the one on the PATH. */
static char *daemon_program(void) {
    char *self = absolute_path("/proc/self/exe"),
         *path = format_text("%.*s/splitoptd", (int)(strrchr(self, '/') - self), self);
    free(self);
    if (access(path, X_OK) == 0)
        return path;
    free(path);
    return format_text("splitoptd");
}

static int launch(pid_t *child, const place *p, int error_pipe) {
    char *path = daemon_program();
    char *argv[] = {path, "--detached", "--db", p->archive, p->socket ? "--socket" : NULL, p->socket, NULL};
    posix_spawn_file_actions_t files;
    posix_spawnattr_t attributes;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
    posix_spawn_file_actions_adddup2(&files, error_pipe, STDERR_FILENO);
#if __GLIBC_PREREQ(2, 34)
    posix_spawn_file_actions_addclosefrom_np(&files, STDERR_FILENO + 1);
#endif
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID);
    const int error = posix_spawnp(child, path, &files, &attributes, argv, environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&files);
    free(path);
    return error;
}

/* Returns when the daemon listens, has left the archive to another, or has said why it cannot run. */
static bool spawn_daemon(const place *p, fault *why) {
    static const char prefix[] = "splitoptd: ";
    int ends[2], status = 0;
    pid_t child = 0;
    char message[sizeof why->message] = "";
    if (pipe2(ends, O_CLOEXEC))
        return FAIL(why, FAULT_SYSTEM, "cannot start splitoptd: %s", strerror(errno));
    const int error = launch(&child, p, ends[1]);
    close(ends[1]);
    size_t length = 0;
    for (ssize_t size; (size = read(ends[0], message + length, sizeof message - 1 - length)) > 0;)
        length += (size_t)size;
    close(ends[0]);
    if (error)
        return FAIL(why, FAULT_SYSTEM, "cannot start splitoptd: %s", strerror(error));
    const bool complained = !strncmp(message, prefix, strlen(prefix));
    waitpid(child, &status, complained ? 0 : WNOHANG);
    return !complained || FAIL(why, WEXITSTATUS(status) == FAULT_REQUEST ? FAULT_REQUEST : FAULT_SYSTEM,
                               "%.*s", (int)(length - strlen(prefix) - 1), message + strlen(prefix));
}

static void serve(void *data) {
    server_run(data);
}

/* Succeeds without a server if another process holds the archive. */
static bool host_daemon(session *s, fault *why) {
    json_t *settings = json_object();
    bool busy = false;
    copy_fields(settings, s->in->options, (const char *const[]){"threads", NULL});
    if (server_settings(settings, why))
        s->hosted = server_open(&s->in->place, settings, true, &busy, why);
    json_decref(settings);
    s->own_socket = s->hosted ? format_text("%s", s->hosted->post.socket_path) : NULL;
    must(!s->hosted || !uv_thread_create(&s->thread, serve, s->hosted));
    return s->hosted || busy;
}

static void disconnect(session *s) {
    if (session_is_open(s))
        close(s->descriptor);
    s->descriptor = -1;
    s->length = 0;
}

static json_t *exchange(session *s, const char *method, json_t *params);

/* A daemon that is stopping may still accept a connection, so only an answer shows that one is there. */
static bool try_connect(session *s, fault *why) {
    char *path = s->own_socket ? format_text("%s", s->own_socket) : post_find_socket(&s->in->place);
    s->descriptor = socket_connect(path);
    s->unresponsive = !session_is_open(s) && errno == EAGAIN;
    s->peer = session_is_open(s) ? socket_peer(s->descriptor) : 0;
    const bool allowed = session_is_open(s) || errno != EACCES || access(path, F_OK) ||
                         s->mode == SESSION_ONLY_CONNECT ||
                         FAIL(why, FAULT_SYSTEM, "the daemon at %s belongs to another user", path);
    json_t *reply = session_is_open(s) ? exchange(s, "info", NULL) : NULL;
    json_decref(s->info);
    s->info = json_incref(json_object_get(reply, "result"));
    if (!s->info)
        disconnect(s);
    json_decref(reply);
    free(path);
    return allowed;
}

bool session_fail_unresponsive(const session *s, fault *why) {
    if (s->peer > 0 && process_is_suspended(s->peer))
        return FAIL(why, FAULT_SYSTEM,
                    "process %d serves %s, but is suspended; let it go on with \"fg\" or \"kill -CONT %d\"",
                    (int)s->peer, s->in->place.archive, (int)s->peer);
    return FAIL(why, FAULT_SYSTEM, "a process holds %s, but does not answer on the socket",
                s->in->place.archive);
}

static bool connect_or_start(session *s, fault *why) {
    for (int tries = 0, waited = 0; try_connect(s, why); tries++) {
        if (session_is_open(s) || s->mode == SESSION_ONLY_CONNECT)
            return true;
        if (s->hosted || s->unresponsive || waited > PATIENCE_MS)
            return session_fail_unresponsive(s, why);
        const bool merging = tries && post_is_silent(&s->in->place);
        if (merging && tries == SHORT_PATIENCE_MS / RETRY_MS)
            fputs("Waiting for a merge into the archive to end.\n", stderr);
        if (tries)
            uv_sleep(RETRY_MS);
        waited = merging ? 0 : waited + RETRY_MS;
        if (!(s->mode == SESSION_HOST ? host_daemon(s, why) : spawn_daemon(&s->in->place, why)))
            return false;
    }
    return false;
}

bool session_open(session *s, invocation *in, session_mode mode, fault *why) {
    place *p = &in->place;
    *s = (session){.in = in, .mode = mode, .descriptor = -1};
    if (!connect_or_start(s, why))
        return false;
    const char *served = get_text(s->info, "archive", NULL);
    if (!served || !p->socket || !strcmp(served, p->archive))
        return true;
    if (p->archive_given)
        return REFUSE(why, "the daemon at %s serves %s, not %s", p->socket, served, p->archive);
    free(p->archive);
    p->archive = format_text("%s", served);
    return true;
}

void session_close(session *s) {
    fault ignored;
    disconnect(s);
    if (s->hosted) {
        server_interrupt(s->hosted);
        uv_thread_join(&s->thread);
        if (s->hosted->handover)
            spawn_daemon(&s->in->place, &ignored);
        server_free(s->hosted);
    }
    json_decref(s->info);
    json_decref(s->cancel_on_signal);
    free(s->own_socket);
    free(s->buffer);
    *s = (session){.descriptor = -1};
}

/* A failure shows when the reply is read. */
static void send_message(const session *s, json_t *message) {
    char *text = must_have(json_dumps(message, JSON_COMPACT));
    const size_t size = strlen(text) + 1;
    text[size - 1] = '\n';
    ssize_t part = 0;
    for (size_t sent = 0; sent < size && part >= 0; sent += (size_t)part)
        part = send(s->descriptor, text + sent, size - sent, MSG_NOSIGNAL);
    free(text);
    json_decref(message);
}

static void cancel_jobs(const session *s) {
    for (size_t i = 0; i < json_array_size(s->cancel_on_signal); i++)
        send_message(
            s, rpc_call(NULL, "cancel", json_pack("{sO}", "job", json_array_get(s->cancel_on_signal, i))));
}

/* Only a greeting must come in time. A job may take any time, and its daemon may be suspended meanwhile. */
static bool await_bytes(session *s, const char *method) {
    const bool follows = !strcmp(method, "follow");
    const int patience = s->mode == SESSION_ONLY_CONNECT ? SHORT_PATIENCE_MS : PATIENCE_MS;
    struct pollfd watched[] = {{.fd = s->descriptor, .events = POLLIN},
                               {.fd = s->cancel_on_signal && follows ? signal_event : -1, .events = POLLIN}};
    for (int waited = 0; !watched[0].revents; waited += waited < patience ? LOOK_MS : 0) {
        uint64_t count;
        const int ready = poll(watched, 2, LOOK_MS);
        if (ready > 0 && watched[1].revents && read(signal_event, &count, sizeof count) > 0) {
            s->interrupted = true;
            cancel_jobs(s);
        }
        if (ready == 0 && ((!strcmp(method, "info") && waited >= patience && !s->hosted) ||
                           ((!follows || s->interrupted) && s->peer > 0 && process_is_suspended(s->peer)))) {
            s->unresponsive = true;
            return false;
        }
    }
    return true;
}

static char *end_of_line(const session *s) {
    return s->length ? memchr(s->buffer, '\n', s->length) : NULL;
}

/* NULL once the daemon has hung up, or if it does not answer. */
static json_t *receive_message(session *s, const char *method) {
    char *newline;
    for (newline = end_of_line(s); !newline; newline = end_of_line(s)) {
        s->buffer = must_have(realloc(s->buffer, s->length + READ_SIZE));
        const ssize_t size =
            await_bytes(s, method) ? recv(s->descriptor, s->buffer + s->length, READ_SIZE, 0) : 0;
        if (size <= 0)
            return NULL;
        s->length += (size_t)size;
    }
    const size_t used = (size_t)(newline - s->buffer) + 1;
    json_t *message = json_loadb(s->buffer, used, 0, NULL);
    memmove(s->buffer, s->buffer + used, s->length -= used);
    return message;
}

/* The reply, the daemon's farewell, or NULL. */
static json_t *exchange(session *s, const char *method, json_t *params) {
    json_t *id = json_integer(++s->last_id), *message;
    send_message(s, rpc_call(id, method, json_incref(params)));
    json_decref(id);
    for (message = receive_message(s, method); field_is(message, "method", "progress");
         message = receive_message(s, method)) {
        if (s->on_progress)
            s->on_progress(s->data, json_object_get(message, "params"));
        json_decref(message);
    }
    return message;
}

static bool invites_restart(const json_t *message) {
    return field_is(message, "method", "shutdown") && get_flag(json_object_get(message, "params"), "restart");
}

static const char *notice_in(const json_t *farewell) {
    return get_text(json_object_get(farewell, "params"), "notice", NULL);
}

json_t *session_call(session *s, const char *method, json_t *params, fault *why) {
    json_t *message = session_is_open(s) ? exchange(s, method, params) : NULL;
    while (s->mode != SESSION_ONLY_CONNECT && !s->hosted && invites_restart(message)) {
        if (notice_in(message)) {
            fputs("Note: ", stderr);
            print_plain(stderr, notice_in(message));
            fputs(".\n", stderr);
        }
        json_decref(message);
        disconnect(s);
        if (!connect_or_start(s, why)) {
            json_decref(params);
            return NULL;
        }
        if (s->interrupted)
            cancel_jobs(s);
        message = exchange(s, method, params);
    }
    const json_t *error = json_object_get(message, "error");
    json_t *result = json_incref(json_object_get(message, "result"));
    if (error)
        fault_set(why, rpc_fault_kind(get_integer(error, "code", 0)), "%s",
                  get_text(error, "message", "the daemon failed"));
    else if (s->unresponsive)
        session_fail_unresponsive(s, why);
    else if (notice_in(message))
        fault_set(why, FAULT_SYSTEM, "%s", notice_in(message));
    else if (!result)
        fault_set(why, FAULT_SYSTEM, "the daemon %s; unfinished jobs go on when it is started again",
                  message ? "was stopped" : "has gone");
    json_decref(message);
    json_decref(params);
    return result;
}

json_t *session_import_tuning(session *s, json_t *tuning, fault *why) {
    /* A longer text could have more values than a request may. A piece fits in a line even if it is all
     * escaped. */
    enum { SHORT_TEXT = 32 << 10, PIECE = 512 << 10 };
    char *text = must_have(json_dumps(tuning, JSON_COMPACT | JSON_ENSURE_ASCII));
    const size_t length = strlen(text);
    json_t *params = length <= SHORT_TEXT ? json_pack("{sO}", "tuning", tuning) : json_object();
    bool is_staged = true;
    for (size_t sent = 0; is_staged && length > SHORT_TEXT && sent < length; sent += PIECE) {
        const size_t size = length - sent < PIECE ? length - sent : PIECE;
        json_t *reply = session_call(s, "stage", json_pack("{ss%}", "text", text + sent, size), why);
        is_staged = reply != NULL;
        json_decref(reply);
    }
    json_t *stored = is_staged ? session_call(s, "import_tuning", json_incref(params), why) : NULL;
    json_decref(params);
    json_decref(tuning);
    free(text);
    return stored;
}

json_t *session_call_once(invocation *in, session_mode mode, const char *method, json_t *params, fault *why) {
    session s;
    json_t *result =
        session_open(&s, in, mode, why) ? session_call(&s, method, json_incref(params), why) : NULL;
    json_decref(params);
    session_close(&s);
    return result;
}

void session_await_end(session *s) {
    for (json_t *message; (message = receive_message(s, "shutdown"));)
        json_decref(message);
}
