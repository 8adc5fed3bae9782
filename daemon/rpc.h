/* JSON-RPC 2.0 messages, one object a line. */
#pragma once

#include "core/support/fault.h"
#include "lib/base/json.h"

enum {
    RPC_PARSE_ERROR = -32700,
    RPC_INVALID_REQUEST = -32600,
    RPC_NO_SUCH_METHOD = -32601,
    RPC_INVALID_PARAMS = -32602, /* FAULT_REQUEST */
    RPC_SYSTEM_FAULT = -32000,   /* FAULT_SYSTEM */
    RPC_NOT_FOUND = -32001,      /* FAULT_NEGATIVE */
};

enum { RPC_MAX_LINE = 2 << 20, RPC_MAX_DEPTH = 16 };

/* The members point into `message`. */
typedef struct {
    json_t *message;
    json_t *id; /* NULL for a notification */
    const char *method;
    json_t *params; /* an object or NULL */
} rpc_request;

/* Returns 0 or an error code. The caller releases request->message either way. */
int rpc_parse(rpc_request *request, const char *line, size_t length, fault *why);

int rpc_code(fault_kind kind);
fault_kind rpc_fault_kind(int64_t code);

/* Each takes over its last argument; `id` may be NULL. */
json_t *rpc_result(json_t *id, json_t *result);
json_t *rpc_call(json_t *id, const char *method, json_t *params);
json_t *rpc_error(json_t *id, int code, const char *message);
