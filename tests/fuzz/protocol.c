/* A line of the protocol, up to the point where the daemon would act on it. */
#include "daemon/methods.h"
#include "lib/request/request.h"

int LLVMFuzzerTestOneInput(const char *bytes, size_t size) {
    rpc_request request;
    fault why = {0};
    json_t *options = json_object();
    int code = rpc_parse(&request, bytes, size, &why);
    code = code ? code : methods_check(options, request.method, request.params, &why);
    if (code) {
        json_decref(must_have(rpc_error(request.id, code, why.message)));
    } else if (!strcmp(request.method, "submit") && request_prepare(options, &why)) {
        json_decref(request_identity(options));
    } else if (!strcmp(request.method, "list")) {
        json_decref(request_filter(options, &why));
    }
    json_decref(options);
    json_decref(request.message);
    return 0;
}
