/* Output that several commands share. */
#pragma once

#include <stdio.h>

#include "core/support/fault.h"
#include "lib/base/duration.h"
#include "lib/base/escape.h"
#include "lib/base/json.h"
#include "lib/record/phrases.h"

void print_json(const json_t *value);

/* A scheme or pair in its JSON form, for reading: its facts, then its coefficients. */
void print_entry(const json_t *entry);
void print_measures(const json_t *entry);
void print_columns(const json_t *columns);
