#include "daemon/log.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <time.h>

#include "lib/base/files.h"

typedef struct {
    task base;
    const logbook *book;
    char line[1024];
} log_task;

static void write_line(task *t, archive *unused) {
    (void)unused;
    const log_task *own = (log_task *)t;
    const char *path = own->book->path;
    struct stat status;
    if (path && stat(path, &status) == 0 && S_ISREG(status.st_mode) &&
        status.st_size + (off_t)strlen(own->line) >= own->book->limit) {
        char *older = format_text("%s.1", path);
        rename_durably(path, older);
        free(older);
    }
    FILE *file = path ? fopen(path, "ae") : stderr;
    if (file)
        fprintf(file, "%s\n", own->line);
    if (file && path)
        fclose(file);
}

static void forget(task *t) {
    free(t);
}

void log_event(const logbook *book, const char *format, ...) {
    if (book->silent)
        return;
    log_task *t = must_have(malloc(sizeof *t));
    *t = (log_task){.base = {.run = write_line, .done = forget, .access = WITHOUT_ARCHIVE}, .book = book};
    const time_t now = time(NULL);
    struct tm parts;
    const size_t stamp = strftime(t->line, sizeof t->line, "%Y-%m-%dT%H:%M:%SZ ", gmtime_r(&now, &parts));
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(t->line + stamp, sizeof t->line - stamp, format, arguments);
    va_end(arguments);
    workshop_write(book->shop, &t->base);
}
