/* The best schemes and pairs that splitopt has found, compiled in from configs/catalogue.json. */
#pragma once

#include "sql/entries.h"

/* One of the two files, parsed once into *kept. Any thread may call it. */
const json_t *shipped_file(json_t **kept, const char *name);

/* The file as it stands. */
const json_t *catalogue_items(void);

/* A measured record, with its name, its request and whether it is proved. False if there is no such name. */
bool catalogue_find(record *r, const char *name);

/* The same for a name of the catalogue or of a published scheme. */
bool shipped_find(record *r, const char *name);

/* A measured record, with its true order, of a published table or of one from a file. */
bool record_of_table(record *r, const json_t *json, const char *name, fault *why);

/* Refines a record that any of those have given. */
bool record_refine_unarchived(record *r, int digits, fault *why);

/* The catalogue as an archive in memory, with a transaction begun. Its ids mean nothing outside it. */
archive *catalogue_open(fault *why);

/* Replaces the id of a record from that archive by what the catalogue says of it. */
void catalogue_annotate(record *r);
