/* Reading the archive, and finding what a REF stands for: an id, a name in the archive, a file, or a name in
 * the catalogue or among the published schemes, in that order. A REF with a slash or a dot is a file first.
 */
#pragma once

#include "clients/shell/invocation.h"
#include "sql/entries.h"

/* The archive, with a transaction begun. */
archive *open_reader(invocation *in, fault *why);

/* Ends the transaction and closes the archive. */
bool close_reader(archive *a, fault *why);

/* A measured record with its true order, and a processor if it needs one. Only one from the archive has an
 * id. */
bool ref_load(record *r, invocation *in, const char *ref, fault *why);

/* Its JSON form, with the digits as given and not yet checked; or NULL. */
json_t *ref_json(invocation *in, const char *ref, fault *why);

/* Refines in memory: an entry of the archive or the catalogue as the minimum that it is, and a table to the
 * nearest exact scheme. */
bool ref_refine(record *r, invocation *in, int digits, fault *why);

/* The whole form of a metric, from a file or by its name in the archive; or NULL. */
json_t *ref_metric(invocation *in, const char *ref, fault *why);
