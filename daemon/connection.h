/* Clients: their lines in, and their replies out, with limits both ways. */
#pragma once

#include <uv.h>

#include "daemon/rpc.h"

enum {
    MAX_UNREAD_BYTES = 4 << 20, /* a client with more replies unread is dropped */
    MAX_OPEN_CALLS = 1024,      /* for each client */
};

typedef struct connection connection;

/* A request that awaits its reply. It keeps its connection's memory alive, even after that has closed. */
typedef struct {
    connection *client;
    json_t *id; /* NULL if no reply is wanted */
} call;

typedef struct {
    uv_pipe_t *listener;
    connection *clients;
    void (*dispatch)(void *data, call c, const char *method, const json_t *params);
    void *data;
    char incoming[1 << 16];
} switchboard;

/* Takes over a listening socket, in place of any before it. switchboard_stop is needed either way. */
bool switchboard_listen(switchboard *board, uv_loop_t *loop, int descriptor, fault *why);

/* Closes clients that sent their last request and have since gone. */
void switchboard_sweep(switchboard *board);

/* Sends all clients a notification, which it takes over, and closes them and the listener. */
void switchboard_stop(switchboard *board, json_t *farewell);

/* Each of these ends the call. call_reply takes over the result. */
void call_reply(call c, json_t *result);
void call_fail(call c, const fault *why);
void call_error(call c, int code, const char *message);
void call_drop(call c);

/* Sends a notification, and takes over its parameters. */
void call_notify(call c, const char *method, json_t *params);

bool call_is_orphaned(call c);

/* A client may send a text that is too long for a line in pieces. The first adds one, and returns the length
 * so far; or 0 if that is beyond the limit, which drops all. The second hands the text over, or gives NULL.
 */
size_t call_stage(call c, const char *piece, size_t limit);
char *call_take_staged(call c);
