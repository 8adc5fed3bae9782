/* The best schemes and pairs that splitopt has found, compiled in from configs/catalogue.json. */
#pragma once

#include "sql/entries.h"

/* The file as it stands. */
const json_t *catalogue_items(void);

/* A measured record, with its name, its request and whether it is proved. False if there is no such name. */
bool catalogue_find(record *r, const char *name);

/* The catalogue as an archive in memory, with a transaction begun. Its ids mean nothing outside it. */
archive *catalogue_open(fault *why);

/* Replaces the id of a record from that archive by what the catalogue says of it. */
void catalogue_annotate(record *r);
