#include "sql/metrics.h"

json_t *metrics_find(archive *a, const char *ref, int age) {
    json_t *row = archive_first(a, archive_query(a,
                                                 "SELECT form AS 'form:json' FROM measured WHERE ? IN (name, "
                                                 "key) ORDER BY id DESC LIMIT 1 OFFSET ?",
                                                 "ti", ref, age)),
           *value = json_incref(json_object_get(row, "form"));
    json_decref(row);
    return value;
}

void metrics_store(archive *a, json_t *value) {
    json_t *row = json_pack("{sOsOsO}", "key", json_object_get(value, "key"), "name",
                            json_object_get(value, "name"), "form", value);
    ARCHIVE_RUN(a, "REPLACE INTO measured (key, name, form) VALUES (:key, :name, :form)", "j", row);
    json_decref(row);
    json_object_del(value, "rows");
}

void metrics_copy(archive *target, archive *source) {
    sqlite3_stmt *rows = archive_query(source, "SELECT key, name, form FROM measured ORDER BY id DESC", "");
    while (archive_step(source, rows))
        ARCHIVE_RUN(target,
                    "INSERT OR IGNORE INTO measured (id, key, name, form) SELECT coalesce(min(id), 1) - 1, "
                    "?, ?, ? FROM measured",
                    "ttt", sqlite3_column_text(rows, 0), sqlite3_column_text(rows, 1),
                    sqlite3_column_text(rows, 2));
}
