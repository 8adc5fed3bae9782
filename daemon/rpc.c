#include "daemon/rpc.h"

#include "core/support/numbers.h"

/* A scheme has fewer than a thousand values. Counting them first bounds the memory that parsing takes. */
enum { MAX_VALUES = 20000 };

static bool check_structure(const char *line, size_t length, fault *why) {
    int depth = 0, values = 0;
    bool quoted = false;
    for (size_t i = 0; i < length; i++) {
        const char c = line[i];
        i += quoted && c == '\\';
        quoted ^= c == '"';
        if (quoted)
            continue;
        depth = max_int(depth + (c == '[' || c == '{') - (c == ']' || c == '}'), 0);
        values += c == ',';
        if (depth > RPC_MAX_DEPTH)
            return REFUSE(why, "the request is nested deeper than %d levels", RPC_MAX_DEPTH);
        if (values > MAX_VALUES)
            return REFUSE(why, "the request holds more than %d values", MAX_VALUES);
    }
    return true;
}

static bool check_envelope(rpc_request *request, fault *why) {
    const json_t *message = request->message;
    json_t *id = json_object_get(message, "id"), *params = json_object_get(message, "params");
    if (!json_is_object(message))
        return REFUSE(why, "a request is one JSON object on one line; batches are not supported");
    if (id && !json_is_number(id) && !json_is_string(id) && !json_is_null(id))
        return REFUSE(why, "\"id\" must be a number or a string");
    request->id = id;
    request->method = get_text(message, "method", NULL);
    request->params = json_is_object(params) ? params : NULL;
    if (!field_is(message, "jsonrpc", "2.0"))
        return REFUSE(why, "\"jsonrpc\" must be \"2.0\"");
    if (!request->method)
        return REFUSE(why, "\"method\" must be a string");
    if (params && !request->params && !json_is_null(params) &&
        !(json_is_array(params) && !json_array_size(params)))
        return REFUSE(why, "\"params\" must be an object");
    return true;
}

int rpc_parse(rpc_request *request, const char *line, size_t length, fault *why) {
    json_error_t error;
    *request = (rpc_request){0};
    if (!check_structure(line, length, why))
        return RPC_INVALID_REQUEST;
    request->message = json_loadb(line, length, JSON_DECODE_ANY | JSON_REJECT_DUPLICATES, &error);
    if (!request->message) {
        fault_set(why, FAULT_REQUEST, "not valid JSON at byte %d: %s", error.position, error.text);
        return RPC_PARSE_ERROR;
    }
    return check_envelope(request, why) ? 0 : RPC_INVALID_REQUEST;
}

int rpc_code(fault_kind kind) {
    if (kind == FAULT_NEGATIVE)
        return RPC_NOT_FOUND;
    return kind == FAULT_REQUEST ? RPC_INVALID_PARAMS : RPC_SYSTEM_FAULT;
}

fault_kind rpc_fault_kind(int64_t code) {
    if (code == RPC_NOT_FOUND)
        return FAULT_NEGATIVE;
    return code == RPC_SYSTEM_FAULT ? FAULT_SYSTEM : FAULT_REQUEST;
}

json_t *rpc_result(json_t *id, json_t *result) {
    return json_pack("{sssO?so?}", "jsonrpc", "2.0", "id", id, "result", result);
}

json_t *rpc_call(json_t *id, const char *method, json_t *params) {
    return json_pack("{sssO*ssso*}", "jsonrpc", "2.0", "id", id, "method", method, "params", params);
}

json_t *rpc_error(json_t *id, int code, const char *message) {
    return json_pack("{sssO?s{siso}}", "jsonrpc", "2.0", "id", id, "error", "code", code, "message",
                     lenient_string(message));
}
