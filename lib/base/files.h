/* Paths, and changes to files that survive a crash. The caller frees each path that is returned. */
#pragma once

#include <stdbool.h>
#include <sys/stat.h>

/* With every link resolved, also one whose target does not exist yet. */
char *absolute_path(const char *path);

/* A file of splitopt's under an XDG base directory, or under `fallback` in the home folder. NULL if there is
 * no home. */
char *user_file(const char *xdg_variable, const char *fallback, const char *name);

/* Makes the missing folders above a file, for this user alone. */
void make_folders(const char *file);

/* Renames, and then syncs the new name's folder. On failure, errno says why. */
bool rename_durably(const char *from, const char *to);

/* Copies to a new file that only this user can read. On failure, errno says why. */
bool copy_file(const char *from, const char *to);

/* The status of PATH followed by `suffix`; all zero if there is no such file. */
struct stat file_status(const char *path, const char *suffix);

/* Removes PATH followed by `suffix`; unless `only` is NULL, only if it still is that file. */
void remove_file(const char *path, const char *suffix, const struct stat *only);

static inline bool file_exists(struct stat status) {
    return status.st_mode != 0;
}

static inline bool same_file(struct stat a, struct stat b) {
    return file_exists(a) && a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

/* Whether nothing was written between two looks at a path. */
static inline bool file_unchanged(struct stat a, struct stat b) {
    return a.st_ino == b.st_ino && a.st_size == b.st_size && a.st_mtim.tv_sec == b.st_mtim.tv_sec &&
           a.st_mtim.tv_nsec == b.st_mtim.tv_nsec;
}
