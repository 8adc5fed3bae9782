/* Reading an archive wherever its file can be read, without making or changing any file. The one exception
 * is a transaction that was cut short: it is rolled back, in place if the file can be written. */
#pragma once

#include "sql/archive.h"

/* Connects to a->path, or to an empty archive in memory if the file is missing or blank and may be. An older
 * format is brought up to date in memory. */
bool reading_open(archive *a, bool must_exist, fault *why);
bool reading_open_empty(archive *a, fault *why);

/* Begins a transaction, and fixes what it sees. */
bool reading_begin(const archive *a, fault *why);

/* False if the file was read without locks, and has been written since it was opened. */
bool reading_is_sound(const archive *a, fault *why);
