/* A request: the options of a job, as a JSON object, and what they mean. */
#pragma once

#include "core/search/search.h"
#include "lib/options/class_request.h"
#include "lib/options/options.h"
#include "lib/record/record.h"

/* With no budget at all, a job ends after so many starts or seconds; a homotopy, with its paths. */
enum { DEFAULT_STARTS = 300000, DEFAULT_SECONDS = 10 };

/* Checks a request as a whole, and completes it: the kind, the seed, the default budget, and each scheme as
 * JSON with its true order. A name must be that of a shipped scheme, and a metric must be whole; sql/lookup.h
 * puts in what an archive has. Doing this twice changes nothing. */
bool request_prepare(json_t *request, fault *why);

/* Checks the whole metric under "metric", and sets its key. */
bool request_check_metric(json_t *request, fault *why);

/* The rest takes prepared requests. */
bool request_spec(search_spec *spec, const json_t *request, fault *why);

/* A new search, or NULL. Any metric must be whole. */
search *request_search(json_t *request, fault *why);

/* The one result of an adjoint request, measured. */
bool request_adjoint_pair(record *r, const json_t *request, fault *why);

/* What decides the starts. Two requests with one identity differ in budget, name, priority, threads or
 * the job that they come after.
 */
json_t *request_identity(const json_t *request);

/* Of the scheme or the worker, under the structure. */
int request_order(const json_t *request);

bool request_has_structure(const json_t *request);
bool request_builds_on_finds(const json_t *request);
bool request_tracks_paths(const json_t *request);
bool request_has_budget(const json_t *request);
int request_shards(const json_t *request);

/* This shard's part of --starts, or INT64_MAX. */
int64_t request_start_limit(const json_t *request);

typedef struct {
    double best; /* the least objective, as a user knows it */
    int64_t starts;
    double seconds;
    bool is_finished; /* it has no more starts */
} search_state;

/* Why a search in this state ends, or NULL if it goes on. --until-exhausted is left to the daemon. */
const char *request_budget_spent(const json_t *request, const search_state *state);

/* The measured record that the options of an import, "scheme" and "name", stand for. */
bool request_import(record *r, bool *refined, const json_t *options, fault *why);
