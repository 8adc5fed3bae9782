/* The reader of request files, from bytes to a checked request. */
#include <stdlib.h>

#include "lib/base/text.h"
#include "lib/options/ini_file.h"
#include "lib/request/request.h"

int LLVMFuzzerTestOneInput(const char *bytes, size_t size) {
    const option_set set = {.groups = GROUP_REQUEST};
    fault why;
    bool legacy;
    char *text = text_decode(bytes, size, &legacy, &why);
    json_t *request = json_object();
    if (text && ini_read_text(request, &set, text, "/nonexistent", &why))
        request_prepare(request, &why);
    json_decref(request);
    free(text);
    return 0;
}
