/* The entries of the catalogue that match a filter. */
#pragma once

#include "lib/record/record.h"

/* It takes over the record. */
typedef void record_visitor(void *data, record *r);

/* Visits them in the order in which an archive that held them would list them. The filter is one of
 * request_filter. */
bool catalogue_select(const json_t *filter, record_visitor *visit, void *data, fault *why);

/* A scheme is a member of the class that its coefficients show, and of the one that it was found in. Gives a
 * new list of their identities. */
json_t *catalogue_classes(const record *r);
