#include "clients/shell/output.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lib/base/files.h"
#include "lib/export/plot.h"

static bool is_database(const char *path) {
    static const char magic[] = "SQLite format 3";
    char head[sizeof magic] = "";
    FILE *file = fopen(path, "rbe");
    const bool matches = file && fread(head, sizeof head, 1, file) == 1 && !memcmp(head, magic, sizeof magic);
    if (file)
        fclose(file);
    return matches;
}

static bool write_all(FILE *file, const char *text, size_t size, bool is_synced) {
    const bool written =
        fwrite(text, 1, size, file) == size && !fflush(file) && !(is_synced && fsync(fileno(file)));
    const bool closed = fclose(file) == 0;
    return written && closed;
}

/* A link, a pipe or a device must stay what it is. */
static bool write_in_place(const char *path, const char *text, size_t size, fault *why) {
    FILE *file = fopen(path, "we");
    if (!file)
        return REFUSE(why, "cannot write %s: %s", path, strerror(errno));
    if (!write_all(file, text, size, false))
        return FAIL(why, FAULT_SYSTEM, "cannot write %s: %s", path, strerror(errno));
    return true;
}

static char *draft_of(const char *path) {
    return format_text("%s.part-%d", path, (int)getpid());
}

static bool spares_databases(const char *path, fault *why) {
    struct stat status;
    return stat(path, &status) != 0 || !S_ISREG(status.st_mode) || !is_database(path) ||
           REFUSE(why, "%s is a database; it will not be overwritten", path);
}

static bool write_and_rename(const char *path, const char *text, size_t size, fault *why) {
    char *draft = draft_of(path);
    FILE *file = fopen(draft, "wxe");
    const bool written = file && write_all(file, text, size, true) && rename_durably(draft, path);
    if (!written)
        fault_set(why, file ? FAULT_SYSTEM : FAULT_REQUEST, "cannot write %s: %s", path, strerror(errno));
    if (!written && file)
        unlink(draft);
    free(draft);
    return written;
}

bool write_output(const char *path, const char *text, size_t size, fault *why) {
    struct stat status;
    if (!path || !strcmp(path, "-"))
        return fwrite(text, 1, size, stdout) == size ||
               FAIL(why, FAULT_SYSTEM, "cannot write the output: %s", strerror(errno));
    if (!spares_databases(path, why))
        return false;
    if (lstat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return write_in_place(path, text, size, why);
    return write_and_rename(path, text, size, why);
}

/* A link to nothing is left for the write to judge. */
bool check_output(const char *path, fault *why) {
    struct stat status;
    if (!path || !strcmp(path, "-"))
        return true;
    if (!spares_databases(path, why))
        return false;
    if (stat(path, &status) == 0 && S_ISDIR(status.st_mode))
        return REFUSE(why, "cannot write %s: %s", path, strerror(EISDIR));
    if (lstat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return access(path, W_OK) == 0 || errno == ENOENT ||
               REFUSE(why, "cannot write %s: %s", path, strerror(errno));
    char *draft = draft_of(path);
    FILE *file = fopen(draft, "wxe");
    const bool is_writable = file != NULL;
    if (is_writable) {
        fclose(file);
        unlink(draft);
    } else {
        fault_set(why, FAULT_REQUEST, "cannot write %s: %s", path, strerror(errno));
    }
    free(draft);
    return is_writable;
}

bool write_plot(const json_t *options, const char *title, const json_t *runs, fault *why) {
    if (!has_field(options, "plot"))
        return true;
    char *text = plot_text(title, get_text(options, "cost", NULL), runs);
    const bool written = write_output(get_text(options, "plot", ""), text, strlen(text), why);
    free(text);
    return written;
}
