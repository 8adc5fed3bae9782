#include "lib/base/files.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/sendfile.h>
#include <unistd.h>

#include "lib/base/memory.h"
#include "lib/base/system.h"

/* As many as Linux follows. */
enum { MAX_LINKS = 40 };

static char *folder_of(const char *path) {
    const char *slash = strrchr(path, '/');
    return !slash ? format_text(".") : format_text("%.*s", (int)(slash - path) + (slash == path), path);
}

static char *resolve(const char *path, int *links_left) {
    char *resolved = realpath(path, NULL), target[PATH_MAX] = "";
    if (resolved)
        return resolved;
    if (!strcmp(path, ".") || !strcmp(path, "/"))
        return format_text("%s", path);
    const char *slash = strrchr(path, '/');
    char *folder = folder_of(path), *parent = resolve(folder, links_left);
    const char *above = strcmp(parent, "/") ? parent : "";
    resolved = format_text("%s/%s", above, slash ? slash + 1 : path);
    if (readlink(resolved, target, sizeof target - 1) > 0 && *links_left > 1) {
        *links_left -= 1;
        char *next = *target == '/' ? format_text("%s", target) : format_text("%s/%s", above, target);
        free(resolved);
        resolved = resolve(next, links_left);
        free(next);
    }
    free(folder);
    free(parent);
    return resolved;
}

char *absolute_path(const char *path) {
    return resolve(path, &(int){MAX_LINKS});
}

/* The XDG Base Directory Specification has a relative path ignored. */
char *user_file(const char *xdg_variable, const char *fallback, const char *name) {
    const char *base = environment(xdg_variable), *home = environment("HOME");
    if (base && *base == '/')
        return format_text("%s/splitopt/%s", base, name);
    return home ? format_text("%s/%s/splitopt/%s", home, fallback, name) : NULL;
}

void make_folders(const char *file) {
    char *path = format_text("%s", file);
    for (char *slash = path; (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        mkdir(path, 0700);
        *slash = '/';
    }
    free(path);
}

/* A folder that can be written but not read cannot be synced, and some file systems sync no folder. */
bool rename_durably(const char *from, const char *to) {
    if (rename(from, to))
        return false;
    char *path = folder_of(to);
    const int folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    const bool synced = folder < 0 || fsync(folder) == 0 || errno == EINVAL;
    if (folder >= 0)
        close(folder);
    free(path);
    return synced;
}

bool copy_file(const char *from, const char *to) {
    const int source = open(from, O_RDONLY | O_CLOEXEC),
              target = source < 0 ? -1 : open(to, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    ssize_t part = target < 0 ? -1 : 1;
    while (part > 0)
        part = sendfile(target, source, NULL, INT_MAX);
    if (source >= 0)
        close(source);
    return target >= 0 && close(target) == 0 && part == 0;
}

struct stat file_status(const char *path, const char *suffix) {
    char *name = format_text("%s%s", path, suffix);
    struct stat status;
    if (stat(name, &status))
        status = (struct stat){0};
    free(name);
    return status;
}

void remove_file(const char *path, const char *suffix, const struct stat *only) {
    char *name = format_text("%s%s", path, suffix);
    if (!only || same_file(*only, file_status(name, "")))
        unlink(name);
    free(name);
}
