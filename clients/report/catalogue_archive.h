/* The catalogue as an archive in memory, so that a report can ask of it what it asks of any archive. */
#pragma once

#include "sql/entries.h"

/* With a transaction begun. Its ids mean nothing outside it. */
archive *catalogue_archive_open(fault *why);

/* Replaces the id of a record from that archive by what the catalogue says of it. */
void catalogue_archive_annotate(record *r);
