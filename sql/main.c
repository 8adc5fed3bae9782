/* A step of the build: runs the migrations on an empty database, and writes that as the C array
 * `blank_archive`. A new archive is a copy of it, since each ALTER TABLE would parse the whole schema again.
 *
 * Usage: blank-archive OUTPUT MIGRATION... */
#include <sqlite3.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

#include "sql/application.h"

static bool run_file(sqlite3 *db, const char *path) {
    FILE *file = fopen(path, "r");
    char *text = NULL;
    size_t room = 0;
    const bool done = file && getdelim(&text, &room, '\0', file) > 0 &&
                      sqlite3_exec(db, text, NULL, NULL, NULL) == SQLITE_OK;
    if (!done)
        fprintf(stderr, "%s: %s\n", path, text ? sqlite3_errmsg(db) : "cannot be read");
    if (file)
        fclose(file);
    free(text);
    return done;
}

static bool write_array(const char *path, const unsigned char *bytes, sqlite3_int64 size) {
    enum { BYTES_PER_LINE = 32 };
    FILE *file = fopen(path, "w");
    if (!file)
        return false;
    fprintf(file, "const int blank_archive_size = %lld;\nconst unsigned char blank_archive[] = {", size);
    for (sqlite3_int64 i = 0; i < size; i++)
        fprintf(file, "%s%d,", i % BYTES_PER_LINE ? "" : "\n", bytes[i]);
    fputs("};\n", file);
    const bool written = !ferror(file);
    return fclose(file) == 0 && written;
}

int main(int argc, char **argv) {
    sqlite3 *db = NULL;
    sqlite3_int64 size = 0;
    bool done = argc > 2 && sqlite3_open(":memory:", &db) == SQLITE_OK;
    for (int i = 2; done && i < argc; i++)
        done = run_file(db, argv[i]);
    char *finish = sqlite3_mprintf("PRAGMA application_id = %d; PRAGMA user_version = %d; VACUUM",
                                   ARCHIVE_APPLICATION_ID, argc - 2);
    done = done && finish && sqlite3_exec(db, finish, NULL, NULL, NULL) == SQLITE_OK;
    unsigned char *bytes = done ? sqlite3_serialize(db, "main", &size, 0) : NULL;
    done = bytes && write_array(argv[1], bytes, size);
    sqlite3_free(bytes);
    sqlite3_free(finish);
    sqlite3_close(db);
    return !done;
}
