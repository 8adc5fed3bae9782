#include "daemon/connection.h"

#include <poll.h>
#include <stdlib.h>

#include "daemon/post.h"

struct connection {
    uv_pipe_t pipe;
    switchboard *board;
    connection *next, **link;
    char *line; /* the part of a line that has come so far */
    size_t length;
    char *staged;
    size_t staged_length;
    bool discarding; /* the rest of an oversized line */
    bool ended;      /* it sends no more */
    bool closing;
    int calls, writes;
    int references; /* the handle's, and one for each call */
};

typedef struct {
    uv_write_t request;
    char *text;
} outgoing;

static void release(connection *c) {
    c->references--;
    if (c->references)
        return;
    free(c->line);
    free(c->staged);
    free(c);
}

static void on_closed(uv_handle_t *handle) {
    release(handle->data);
}

static void hang_up(connection *c) {
    if (c->closing)
        return;
    c->closing = true;
    *c->link = c->next;
    if (c->next)
        c->next->link = c->link;
    uv_close((uv_handle_t *)&c->pipe, on_closed);
}

/* A client may close its sending half and still wait for replies, as socat does. */
static void hang_up_if_done(connection *c) {
    if (c->ended && !c->calls && !c->writes)
        hang_up(c);
}

static void on_written(uv_write_t *request, int status) {
    connection *c = request->handle->data;
    free(((outgoing *)request)->text);
    free(request);
    c->writes--;
    if (status)
        hang_up(c);
    hang_up_if_done(c);
}

static void send_message(connection *c, json_t *message) {
    uv_stream_t *stream = (uv_stream_t *)&c->pipe;
    /* Each waiting reply costs its request too, which matters when they are many and small. */
    const size_t unread = uv_stream_get_write_queue_size(stream);
    if (!c->closing && unread && unread + c->writes * sizeof(outgoing) > MAX_UNREAD_BYTES)
        hang_up(c);
    if (!c->closing) {
        outgoing *out = must_have(malloc(sizeof *out));
        out->text = must_have(json_dumps(message, JSON_COMPACT));
        const size_t length = strlen(out->text);
        out->text[length] = '\n';
        const uv_buf_t buffer = uv_buf_init(out->text, (unsigned)length + 1);
        if (uv_write(&out->request, stream, &buffer, 1, on_written) == 0) {
            c->writes++;
        } else {
            free(out->text);
            free(out);
            hang_up(c);
        }
    }
    json_decref(message);
}

void call_drop(call c) {
    json_decref(c.id);
    c.client->calls--;
    hang_up_if_done(c.client);
    release(c.client);
}

void call_reply(call c, json_t *result) {
    if (c.id)
        send_message(c.client, rpc_result(c.id, result));
    else
        json_decref(result);
    call_drop(c);
}

void call_error(call c, int code, const char *message) {
    if (c.id)
        send_message(c.client, rpc_error(c.id, code, message));
    call_drop(c);
}

void call_fail(call c, const fault *why) {
    call_error(c, rpc_code(why->kind), why->message);
}

void call_notify(call c, const char *method, json_t *params) {
    send_message(c.client, rpc_call(NULL, method, params));
}

bool call_is_orphaned(call c) {
    return c.client->closing;
}

static void take_line(connection *c) {
    rpc_request request;
    fault why;
    size_t blanks = 0;
    while (blanks < c->length && c->line[blanks] && strchr(" \t\r", c->line[blanks]))
        blanks++;
    if (blanks == c->length)
        return;
    const int code = rpc_parse(&request, c->line, c->length, &why);
    if (code) {
        send_message(c, rpc_error(request.id, code, why.message));
    } else if (c->calls == MAX_OPEN_CALLS) {
        send_message(
            c, rpc_error(request.id, RPC_INVALID_REQUEST, "too many requests of this client await replies"));
    } else {
        c->calls++;
        c->references++;
        c->board->dispatch(c->board->data, (call){c, json_incref(request.id)}, request.method,
                           request.params);
    }
    json_decref(request.message);
}

static void forget_line(connection *c) {
    free(c->line);
    c->line = NULL;
    c->length = 0;
}

static void take_bytes(connection *c, const char *bytes, size_t size) {
    while (size && !c->closing) {
        const char *newline = memchr(bytes, '\n', size);
        const size_t part = newline ? (size_t)(newline - bytes) : size;
        if (!c->discarding && c->length + part > RPC_MAX_LINE) {
            send_message(
                c, rpc_error(NULL, RPC_INVALID_REQUEST, "the request is longer than the limit of 2 MiB"));
            forget_line(c);
            c->discarding = true;
        }
        if (!c->discarding && part) {
            c->line = must_have(realloc(c->line, c->length + part));
            memcpy(c->line + c->length, bytes, part);
            c->length += part;
        }
        if (!newline)
            return;
        take_line(c);
        forget_line(c);
        c->discarding = false;
        bytes += part + 1;
        size -= part + 1;
    }
}

static void lend_buffer(uv_handle_t *handle, size_t wanted, uv_buf_t *buffer) {
    (void)wanted;
    switchboard *board = ((connection *)handle->data)->board;
    *buffer = uv_buf_init(board->incoming, sizeof board->incoming);
}

static void on_read(uv_stream_t *stream, ssize_t size, const uv_buf_t *buffer) {
    connection *c = stream->data;
    if (size >= 0) {
        take_bytes(c, buffer->base, (size_t)size);
    } else if (size == UV_EOF) {
        take_bytes(c, "\n", 1);
        c->ended = true;
        hang_up_if_done(c);
    } else {
        hang_up(c);
    }
}

static void on_connection(uv_stream_t *listener, int status) {
    switchboard *board = listener->data;
    if (status)
        return;
    connection *c = must_have(malloc(sizeof *c));
    *c = (connection){.board = board, .next = board->clients, .link = &board->clients, .references = 1};
    if (c->next)
        c->next->link = &c->next;
    board->clients = c;
    uv_pipe_init(listener->loop, &c->pipe, 0);
    c->pipe.data = c;
    uv_os_fd_t descriptor;
    if (uv_accept(listener, (uv_stream_t *)&c->pipe) || uv_fileno((uv_handle_t *)&c->pipe, &descriptor)) {
        hang_up(c);
    } else if (socket_peer(descriptor) < 0) {
        send_message(c, rpc_error(NULL, RPC_SYSTEM_FAULT, "this daemon serves only the user who started it"));
        hang_up(c);
    } else {
        uv_read_start((uv_stream_t *)&c->pipe, lend_buffer, on_read);
    }
}

static void free_handle(uv_handle_t *handle) {
    free(handle);
}

static void stop_listening(switchboard *board) {
    if (board->listener)
        uv_close((uv_handle_t *)board->listener, free_handle);
    board->listener = NULL;
}

bool switchboard_listen(switchboard *board, uv_loop_t *loop, int descriptor, fault *why) {
    stop_listening(board);
    board->listener = must_have(malloc(sizeof *board->listener));
    uv_pipe_init(loop, board->listener, 0);
    board->listener->data = board;
    int error = uv_pipe_open(board->listener, descriptor);
    error = error ? error : uv_listen((uv_stream_t *)board->listener, SOMAXCONN, on_connection);
    return !error || FAIL(why, FAULT_SYSTEM, "cannot listen: %s", uv_strerror(error));
}

void switchboard_sweep(switchboard *board) {
    for (connection *c = board->clients, *next; c; c = next) {
        struct pollfd watched = {.fd = -1};
        next = c->next;
        if (c->ended && !uv_fileno((uv_handle_t *)&c->pipe, &watched.fd) && poll(&watched, 1, 0) > 0)
            hang_up(c);
    }
}

void switchboard_stop(switchboard *board, json_t *farewell) {
    stop_listening(board);
    while (board->clients) {
        connection *c = board->clients;
        send_message(c, json_incref(farewell));
        hang_up(c);
    }
    json_decref(farewell);
}

char *call_take_staged(call c) {
    char *text = c.client->staged;
    c.client->staged = NULL;
    c.client->staged_length = 0;
    return text;
}

size_t call_stage(call c, const char *piece, size_t limit) {
    connection *client = c.client;
    const size_t length = strlen(piece);
    if (client->staged_length + length > limit) {
        free(call_take_staged(c));
        return 0;
    }
    client->staged = must_have(realloc(client->staged, client->staged_length + length + 1));
    memcpy(client->staged + client->staged_length, piece, length + 1);
    client->staged_length += length;
    return client->staged_length;
}
