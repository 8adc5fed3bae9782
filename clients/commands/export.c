/* The command export. */
#include "lib/export/export.h"

#include <stdlib.h>

#include "clients/commands/commands.h"
#include "clients/shell/output.h"
#include "clients/shell/ref.h"

bool command_export(invocation *in, fault *why) {
    export_request request;
    record r;
    if (!export_read_options(&request, in->options, why))
        return false;
    if (get_flag(in->options, "json") && strcmp(request.format, "json") != 0)
        return REFUSE(why, "--json contradicts --format %s", request.format);
    if (!ref_load(&r, in, word_at(in, 0), why))
        return false;
    const bool has_digits =
        ref_refine(&r, in, request.digits, why) || export_without_refinement(&request, stderr, why);
    char *text = has_digits ? export_text(&r, &request, stderr, why) : NULL;
    const bool done = text && write_output(get_text(in->options, "output", NULL), text, strlen(text), why);
    free(text);
    record_clear(&r);
    return done;
}
