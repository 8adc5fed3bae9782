#include "lib/reader/contents.h"

#include <stdarg.h>
#include <stdlib.h>

void contents_init(contents *c, const document *d, token_range tokens, const json_t *options) {
    *c = (contents){d, options, .lists = must_have(malloc(sizeof *c->lists * MAX_LISTS)),
                    .left_out = json_array(), .implied = json_object()};
    scope_init(&c->scope, tokens, get_text(options, "file_name", ""));
}

void contents_clear(contents *c) {
    scope_clear(&c->scope);
    json_decref(c->sequence);
    json_decref(c->left_out);
    json_decref(c->implied);
    free(c->lists);
}

named_list *contents_add(contents *c, const char *name, int part, int line_number) {
    c->is_full |= c->count == MAX_LISTS;
    c->count += !c->is_full;
    named_list *l = &c->lists[c->count - 1];
    *l = (named_list){pool_text(&c->scope.pool, "%.60s", name),
                      name_meaning(name),
                      part,
                      line_number,
                      line_number,
                      .base = -1,
                      .source = -1};
    return l;
}

void contents_leave_out(contents *c, const char *format, ...) {
    char text[200];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    json_t *item = lenient_string(text);
    if (!json_equal(item, json_array_get(c->left_out, json_array_size(c->left_out) - 1)))
        json_array_append(c->left_out, item);
    json_decref(item);
}

bool contents_refuse_as_empty(const contents *c, fault *why) {
    if (c->obscure_call_line)
        return REFUSE(
            why,
            "line %d: the reader cannot follow these calls. It needs each time as a known multiple of "
            "the step size, with no division of whole numbers in C or Fortran, and no loop, condition or "
            "other flow between them",
            c->obscure_call_line);
    for (const line *l = c->document->lines; l < c->document->lines + c->document->count; l++)
        if (strpbrk(l->text, "0123456789"))
            return REFUSE(why, "the reader finds no table here. It looks for rows of numbers, for lists like "
                               "\"a = [...]\", and for flows like \"A 0.5 B 1 A 0.5\"");
    return REFUSE(why, "the file holds no table, and no numbers outside comments");
}
