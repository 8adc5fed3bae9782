/* The statements of archive.h: their cache, their parameters and their rows. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "sql/database.h"

void archive_fail(archive *a, fault_kind kind, const char *format, ...) {
    if (!archive_ok(a))
        return;
    va_list arguments;
    va_start(arguments, format);
    a->failure.kind = kind;
    vsnprintf(a->failure.message, sizeof a->failure.message, format, arguments);
    va_end(arguments);
}

static void check(archive *a, int code) {
    if (code != SQLITE_OK && code != SQLITE_ROW && code != SQLITE_DONE && archive_ok(a))
        database_fail(a, &a->failure);
}

void archive_disconnect(archive *a) {
    for (int i = 0; i < ARCHIVE_STATEMENTS; i++)
        sqlite3_finalize(a->cache[i].statement);
    memset(a->cache, 0, sizeof a->cache);
    sqlite3_close(a->db);
    a->db = NULL;
}

static sqlite3_stmt *prepare(archive *a, const char *sql) {
    for (int i = 0; i < ARCHIVE_STATEMENTS; i++) {
        if (!a->cache[i].statement) {
            a->cache[i].sql = sql;
            check(a, sqlite3_prepare_v3(a->db, sql, -1, SQLITE_PREPARE_PERSISTENT, &a->cache[i].statement,
                                        NULL));
        }
        if (a->cache[i].sql == sql) {
            sqlite3_reset(a->cache[i].statement);
            return a->cache[i].statement;
        }
    }
    archive_fail(a, FAULT_SYSTEM, "more than %d statements are in use", ARCHIVE_STATEMENTS);
    return NULL;
}

static int bind_json(sqlite3_stmt *statement, int index, const json_t *value) {
    if (json_is_integer(value) || json_is_boolean(value))
        return sqlite3_bind_int64(statement, index, json_is_true(value) ? 1 : json_integer_value(value));
    if (json_is_real(value))
        return sqlite3_bind_double(statement, index, json_real_value(value));
    if (json_is_string(value))
        return sqlite3_bind_text(statement, index, json_string_value(value), -1, SQLITE_TRANSIENT);
    if (!value || json_is_null(value))
        return sqlite3_bind_null(statement, index);
    return sqlite3_bind_text(statement, index, must_have(json_dumps(value, JSON_COMPACT | JSON_SORT_KEYS)),
                             -1, free);
}

static void bind_fields(archive *a, sqlite3_stmt *statement, const json_t *object) {
    for (int i = sqlite3_bind_parameter_count(statement); i > 0; i--) {
        const char *name = sqlite3_bind_parameter_name(statement, i);
        if (name && *name == ':')
            check(a, bind_json(statement, i, json_object_get(object, name + 1)));
    }
}

sqlite3_stmt *archive_query(archive *a, const char *sql, const char *types, ...) {
    sqlite3_stmt *statement = archive_ok(a) ? prepare(a, sql) : NULL;
    va_list arguments;
    va_start(arguments, types);
    for (int i = 1; statement && *types; i++, types++)
        if (*types == 'i') {
            check(a, sqlite3_bind_int(statement, i, va_arg(arguments, int)));
        } else if (*types == 'l') {
            check(a, sqlite3_bind_int64(statement, i, va_arg(arguments, int64_t)));
        } else if (*types == 'd') {
            check(a, sqlite3_bind_double(statement, i, va_arg(arguments, double)));
        } else if (*types == 't') {
            check(a, sqlite3_bind_text(statement, i, va_arg(arguments, const char *), -1, SQLITE_TRANSIENT));
        } else if (*types == 'b') {
            const void *bytes = va_arg(arguments, const void *);
            check(a, sqlite3_bind_blob64(statement, i, bytes, va_arg(arguments, size_t), SQLITE_TRANSIENT));
        } else {
            bind_fields(a, statement, va_arg(arguments, const json_t *));
        }
    va_end(arguments);
    return statement;
}

bool archive_step(archive *a, sqlite3_stmt *statement) {
    if (!archive_ok(a))
        return false;
    const int code = sqlite3_step(statement);
    check(a, code);
    return code == SQLITE_ROW;
}

int64_t archive_integer(archive *a, sqlite3_stmt *statement) {
    const int64_t value = archive_step(a, statement) ? sqlite3_column_int64(statement, 0) : 0;
    sqlite3_reset(statement);
    return value;
}

static json_t *column_json(sqlite3_stmt *statement, int i, const char *form) {
    const int type = sqlite3_column_type(statement, i);
    if (type == SQLITE_INTEGER)
        return strcmp(form, ":flag") ? json_integer(sqlite3_column_int64(statement, i))
                                     : json_boolean(sqlite3_column_int(statement, i));
    if (type == SQLITE_FLOAT)
        return json_real(sqlite3_column_double(statement, i));
    if (type != SQLITE_TEXT)
        return NULL;
    const char *text = must_have((void *)sqlite3_column_text(statement, i));
    return strcmp(form, ":json") ? lenient_string(text) : json_loads(text, 0, NULL);
}

json_t *archive_row(sqlite3_stmt *statement) {
    json_t *row = json_object();
    for (int i = 0; i < sqlite3_column_count(statement); i++) {
        const char *name = must_have((void *)sqlite3_column_name(statement, i));
        const size_t length = strcspn(name, ":");
        json_t *value = column_json(statement, i, name + length);
        json_object_setn_new_nocheck(row, name, length, value ? value : json_null());
    }
    return row;
}

json_t *archive_first(archive *a, sqlite3_stmt *statement) {
    json_t *row = archive_step(a, statement) ? archive_row(statement) : NULL;
    sqlite3_reset(statement);
    return row;
}

json_t *archive_rows(archive *a, sqlite3_stmt *statement) {
    json_t *rows = json_array();
    while (archive_step(a, statement))
        json_array_append_new(rows, archive_row(statement));
    return rows;
}
