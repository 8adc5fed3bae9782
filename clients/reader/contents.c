#include "clients/reader/contents.h"

#include <stdarg.h>
#include <stdlib.h>

void contents_init(contents *c, const document *d, token_range tokens, const json_t *options) {
    *c = (contents){d, options, .lists = must_have(malloc(sizeof *c->lists * MAX_LISTS)),
                    .left_out = json_array(), .implied = json_object()};
    scope_init(&c->scope, tokens);
}

void contents_clear(contents *c) {
    scope_clear(&c->scope);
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
