/* A request: the options of a job, as a JSON object, and what they mean. */
#pragma once

#include "core/search/search.h"
#include "daemon/request/options.h"
#include "sql/entries.h"

/* With no budget at all, a job ends after so many starts or seconds; a homotopy, with its paths. */
enum { DEFAULT_STARTS = 300000, DEFAULT_SECONDS = 10 };

bool request_goal(class_goal *goal, const json_t *request, fault *why);
bool request_class(scheme_class *c, const json_t *request, fault *why);

/* Checks a request as a whole, and completes it: the kind, the seed, the default budget, and each scheme as
 * JSON with its true order. Ids and names are looked up in `a`, within a transaction; it may be NULL if there
 * are none. Doing this twice changes nothing. */
bool request_prepare(json_t *request, archive *a, fault *why);

/* Replaces the name or heading under "metric" by the whole metric, and reads its weights. */
bool request_metric(metric_weights *weights, json_t *request, archive *a, fault *why);

/* The same without keeping the weights. */
bool request_check_metric(json_t *request, archive *a, fault *why);

/* The rest takes prepared requests. */
bool request_spec(search_spec *spec, const json_t *request, fault *why);

/* A new search, or NULL. `a` is needed only for a metric whose weights the request does not hold. */
search *request_search(json_t *request, archive *a, fault *why);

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

/* The fields that listing_select takes, from class and filter options. With a shape (stages, pattern or
 * composition) the options name a class, with its defaults; without one, only those given restrict. */
json_t *request_filter(const json_t *options, fault *why);

/* The measured record that the options of an import, "scheme" and "name", stand for. */
bool request_import(record *r, bool *refined, const json_t *options, fault *why);
