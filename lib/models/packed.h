/* Files that are packed as gzip (RFC 1952) or as zip (PKWARE's APPNOTE), in memory.
 *
 * zlib unpacks both. A zip file's directory is read here, since libzip would load OpenSSL at each start. */
#pragma once

#include <stddef.h>

#include "core/support/fault.h"

bool packed_is_gzip(const char *bytes, size_t size);
bool packed_is_zip(const char *bytes, size_t size);

/* *size is the packed size, and becomes that of the result. The caller frees the result, which is NULL on
 * failure. */
char *packed_gunzip(size_t *size, const char *bytes, size_t limit, fault *why);

enum { MAX_ZIP_MEMBERS = 16, ZIP_NAME_SIZE = 32 };

typedef struct {
    char name[ZIP_NAME_SIZE]; /* cut if it is longer */
    char *bytes;
    size_t size;
} zip_member;

typedef struct {
    zip_member members[MAX_ZIP_MEMBERS];
    int count;
} zip_contents;

/* The limit is for all members together. zip_clear is safe either way. */
bool packed_unzip(zip_contents *zip, const char *bytes, size_t size, size_t limit, fault *why);
void zip_clear(zip_contents *zip);
