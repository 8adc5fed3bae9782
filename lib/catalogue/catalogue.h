/* The best schemes and pairs that splitopt has found, compiled in from configs/catalogue.json. */
#pragma once

#include "lib/record/record.h"

/* One of the files that are compiled in, parsed once into *kept. Any thread may call it. */
const json_t *shipped_file(json_t **kept, const char *name);

/* One item of such a file, by its name; or NULL. It alone is parsed, into the object *kept, since a whole
 * file takes longer than most commands. */
const json_t *shipped_item(json_t **kept, const char *file, const char *name);

/* The file as it stands. */
const json_t *catalogue_items(void);

/* A measured record, with its name, its request and whether it is proved. False if there is no such name. */
bool catalogue_find(record *r, const char *name);

/* The same for an item of the file, which may be NULL. So may the gauge. */
bool catalogue_load(record *r, const json_t *item, record_gauge *g);

/* What the item says beside the coefficients. */
void catalogue_add_facts(record *r, const json_t *item);

/* A measured record for a name of the catalogue or of a published scheme. */
bool shipped_find(record *r, const char *name);

/* A measured record, with its true order, of a published table or of one from a file. */
bool record_of_table(record *r, const json_t *json, const char *name, fault *why);

/* Refines a record that any of those have given. */
bool record_refine_unarchived(record *r, int digits, fault *why);
