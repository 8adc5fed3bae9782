#include "sql/tunings.h"

#include <stdlib.h>

#include "lib/base/text.h"
#include "lib/record/refine.h"
#include "lib/record/tuned.h"

static const char BY_ID[] = "tuning:";

#define COLUMNS "id, entry_id, created, form AS 'form:json'"
#define NEWEST_FIRST " ORDER BY created DESC, id DESC"

static bool is_number(const char *text) {
    return *text && !text[strspn(text, "0123456789")];
}

/* 0 for a name. */
static int64_t id_in(const char *ref) {
    const size_t length = strlen(BY_ID);
    return !strncmp(ref, BY_ID, length) && is_number(ref + length) ? strtoll(ref + length, NULL, 10) : 0;
}

/* The ids of one archive mean nothing in another, and the estimates of the race nothing after it. */
static json_t *form_of(const json_t *result) {
    static const char *const of_the_archive[] = {"id", "ref", "created", "job", "hits", NULL};
    json_t *form = json_deep_copy(result);
    delete_fields(form, of_the_archive);
    delete_fields(json_object_get(form, "best"), of_the_archive);
    delete_fields(form, (const char *const[]){"ranking", "fitted", NULL});
    json_object_del(json_object_get(form, "metric"), "winner_id");
    json_object_del(json_object_get(form, "references"), "answers");
    return form;
}

json_t *tunings_store(archive *a, const json_t *result) {
    const char *name = get_text(result, "name", "");
    json_t *form = form_of(result);
    char *text = must_have(json_dumps(form, JSON_COMPACT));
    char *hash = format_text("%016llx", (unsigned long long)text_hash(text));
    ARCHIVE_RUN(a,
                "INSERT INTO tuned (name, key, entry_id, created, form) "
                "SELECT ?, ? || ' ' || now, ?, now, ? FROM (SELECT strftime('%Y-%m-%dT%H:%M:%fZ') AS now) "
                "WHERE true ON CONFLICT DO NOTHING",
                "ttlt", name, hash, (int64_t)get_long(json_object_get(result, "best"), "id"), text);
    const int64_t id =
        archive_integer(a, archive_query(a, "SELECT max(id) FROM tuned WHERE name = ?", "t", name));
    free(hash);
    free(text);
    json_decref(form);

    const bool is_taken =
        is_number(name) || id_in(name) ||
        archive_integer(a, archive_query(a, "SELECT 1 FROM names WHERE name = ?", "t", name));
    return json_pack("{sIso}", "id", (json_int_t)id, "ref",
                     is_taken ? json_sprintf("%s%lld", BY_ID, (long long)id) : json_string(name));
}

void tunings_store_references(archive *a, int64_t id, json_t *answers) {
    ARCHIVE_RUN(a,
                "DELETE FROM tuned_answers WHERE tuning_id IN "
                "(SELECT id FROM tuned WHERE id <> ?1 AND name = (SELECT name FROM tuned WHERE id = ?1))",
                "l", id);
    const char *key;
    json_t *numbers;
    json_object_foreach (answers, key, numbers) {
        if (!is_number(key) || !json_is_array(numbers)) {
            archive_fail(a, FAULT_REQUEST,
                         "\"answers\" must have a list of numbers under the number of each case");
            return;
        }
        char *text = must_have(json_dumps(numbers, JSON_COMPACT));
        ARCHIVE_RUN(a, "REPLACE INTO tuned_answers VALUES (?, ?, ?)", "llt", id,
                    (int64_t)strtoll(key, NULL, 10), text);
        free(text);
    }
}

/* Takes over a row with COLUMNS, which may be NULL. */
static json_t *result_of(json_t *row) {
    json_t *result = json_incref(json_object_get(row, "form"));
    copy_fields(result, row, (const char *const[]){"id", "created", NULL});
    if (result)
        json_object_set(json_object_get(result, "best"), "id", json_object_get(row, "entry_id"));
    json_decref(row);
    return result;
}

/* The record has no id, since it is not the entry's form that a refinement should replace. */
bool tunings_resolve(record *r, archive *a, const char *ref) {
    json_t *result = result_of(archive_first(
        a,
        archive_query(a, "SELECT " COLUMNS " FROM tuned WHERE id = ?1 OR (NOT ?1 AND name = ?2)" NEWEST_FIRST,
                      "lt", id_in(ref), ref)));
    if (!result)
        return false;
    json_t *json = tuned_scheme_json(result);
    bool was_coarse;
    fault why;
    const bool has_order = record_from_json(r, json, &why) && record_settle(r, &was_coarse, &why);
    if (has_order)
        record_measure(r, NULL);
    const bool is_whole = has_order && tuned_attach(r, json, &why);
    if (is_whole) {
        copy_fields(r->facts, json, (const char *const[]){"name", "source", "published", NULL});
    } else {
        record_clear(r);
        archive_fail(a, FAULT_SYSTEM, "the tuning %lld is damaged: %s", get_long(result, "id"), why.message);
    }
    json_decref(json);
    json_decref(result);
    return is_whole;
}

void tunings_annotate(record *r, archive *a) {
    json_t *row =
        archive_first(a, archive_query(a,
                                       "SELECT id AS won_tuning, form ->> 'kick' AS kick FROM tuned "
                                       "WHERE entry_id = :id" NEWEST_FIRST,
                                       "j", r->facts));
    copy_fields(r->facts, row, (const char *const[]){"won_tuning", NULL});
    if (has_field(row, "kick"))
        copy_fields(r->facts, row, (const char *const[]){"kick", NULL});
    json_decref(row);
}

json_t *tunings_list(archive *a, int64_t limit) {
    json_t *results = json_array();
    sqlite3_stmt *rows =
        archive_query(a, "SELECT " COLUMNS " FROM tuned" NEWEST_FIRST " LIMIT ?", "l", limit ? limit : -1);
    while (archive_step(a, rows))
        json_array_append_new(results, result_of(archive_row(rows)));
    return results;
}

json_t *tunings_previous(archive *a, const char *name) {
    json_t *result = result_of(archive_first(
        a, archive_query(
               a, "SELECT " COLUMNS " FROM tuned WHERE name = ? AND form ->> 'error' NOT NULL" NEWEST_FIRST,
               "t", name)));
    if (!has_field(result, "references"))
        return result;
    json_t *answers = json_object();
    sqlite3_stmt *rows =
        archive_query(a, "SELECT case_number, numbers FROM tuned_answers WHERE tuning_id = :id", "j", result);
    while (archive_step(a, rows))
        json_object_set_new(answers, (const char *)sqlite3_column_text(rows, 0),
                            json_loads((const char *)sqlite3_column_text(rows, 1), 0, NULL));
    json_object_set_new(json_object_get(result, "references"), "answers", answers);
    return result;
}

void tunings_copy(archive *target, archive *source, int64_t id, int64_t entry_id) {
    json_t *row = archive_first(source, archive_query(source, "SELECT * FROM tuned WHERE id = ?", "l", id));
    set_integer(row, "entry_id", entry_id);
    ARCHIVE_RUN(target,
                "INSERT OR IGNORE INTO tuned (name, key, entry_id, created, form) "
                "VALUES (:name, :key, :entry_id, :created, :form)",
                "j", row);
    json_decref(row);
}
