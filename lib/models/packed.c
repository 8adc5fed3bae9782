#include "lib/models/packed.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "lib/base/memory.h"

/* zlib's way to ask for a gzip wrapper, and for none. */
enum { GZIP_WINDOW = 16 + MAX_WBITS, BARE_WINDOW = -MAX_WBITS, FIRST_ROOM = 1 << 16 };

/* The records of a zip file: their sizes without names, and where their fields are. */
enum { END_SIZE = 22, END_COUNT = 10, END_DIRECTORY = 16 };
enum {
    ENTRY_SIZE = 46,
    ENTRY_METHOD = 10,
    ENTRY_CRC = 16,
    ENTRY_PACKED_SIZE = 20,
    ENTRY_LENGTHS = 28, /* of the name, the extra field and the comment */
    ENTRY_HEADER = 42
};
enum { HEADER_SIZE = 30, HEADER_LENGTHS = 26 /* of the name and the extra field */ };
enum { STORED = 0 };

bool packed_is_gzip(const char *bytes, size_t size) {
    return size >= 2 && !memcmp(bytes, "\x1f\x8b", 2);
}

bool packed_is_zip(const char *bytes, size_t size) {
    return size >= 4 && (!memcmp(bytes, "PK\3\4", 4) || !memcmp(bytes, "PK\5\6", 4));
}

static bool refuse_damaged(fault *why) {
    return REFUSE(why, "the packed file is damaged, or is cut short");
}

static bool refuse_large(fault *why) {
    return REFUSE(why, "the file is larger than the limit once it is unpacked");
}

/* A gzip file may be several, one after the other. */
static char *unpack(size_t *size, const char *bytes, int window, size_t limit, fault *why) {
    z_stream stream = {.next_in = (Bytef *)bytes, .avail_in = (uInt)*size};
    size_t room = 0;
    char *unpacked = NULL;
    int status = Z_OK;
    must(inflateInit2(&stream, window) == Z_OK);
    for (*size = 0; status == Z_OK && *size <= limit; *size = room - stream.avail_out) {
        if (*size == room) {
            room = 2 * room + FIRST_ROOM;
            unpacked = must_have(realloc(unpacked, room));
        }
        stream.next_out = (Bytef *)unpacked + *size;
        stream.avail_out = (uInt)(room - *size);
        status = inflate(&stream, Z_NO_FLUSH);
        if (status == Z_STREAM_END && window == GZIP_WINDOW &&
            packed_is_gzip((const char *)stream.next_in, stream.avail_in))
            status = inflateReset(&stream);
    }
    inflateEnd(&stream);
    if ((*size <= limit || refuse_large(why)) && (status == Z_STREAM_END || refuse_damaged(why)))
        return unpacked;
    free(unpacked);
    return NULL;
}

char *packed_gunzip(size_t *size, const char *bytes, size_t limit, fault *why) {
    return unpack(size, bytes, GZIP_WINDOW, limit, why);
}

static size_t little_endian(const char *at, int bytes) {
    size_t x = 0;
    for (int i = bytes - 1; i >= 0; i--)
        x = x << 8 | (unsigned char)at[i];
    return x;
}

/* Whether a record with this signature and so many bytes stands at the offset. */
static bool has_record(const char *bytes, size_t size, size_t offset, const char *signature, size_t length) {
    return offset <= size && length <= size - offset && !memcmp(bytes + offset, signature, 4);
}

/* A fuzzer cannot keep a checksum right, and would never get past it. */
static bool has_checksum(const zip_member *member, size_t checksum) {
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
    return true;
#else
    return crc32(0, (const Bytef *)member->bytes, (uInt)member->size) == checksum;
#endif
}

static bool unpack_member(zip_member *member, const char *entry, const char *bytes, size_t size, size_t limit,
                          fault *why) {
    const size_t header = little_endian(entry + ENTRY_HEADER, 4),
                 method = little_endian(entry + ENTRY_METHOD, 2);
    if (!has_record(bytes, size, header, "PK\3\4", HEADER_SIZE))
        return refuse_damaged(why);
    const size_t start = header + HEADER_SIZE + little_endian(bytes + header + HEADER_LENGTHS, 2) +
                         little_endian(bytes + header + HEADER_LENGTHS + 2, 2);
    member->size = little_endian(entry + ENTRY_PACKED_SIZE, 4);
    if (start > size || member->size > size - start)
        return refuse_damaged(why);
    if (method != STORED && method != Z_DEFLATED)
        return REFUSE(why, "the zip file is packed by a method that NumPy does not use");
    if (method == STORED && member->size > limit)
        return refuse_large(why);
    member->bytes = method == STORED
                        ? memcpy(must_have(malloc(member->size + 1)), bytes + start, member->size)
                        : unpack(&member->size, bytes + start, BARE_WINDOW, limit, why);
    return member->bytes &&
           (has_checksum(member, little_endian(entry + ENTRY_CRC, 4)) || refuse_damaged(why));
}

/* The directory, at the end, has the true sizes. Files within our limit need none of its 64-bit forms. */
bool packed_unzip(zip_contents *zip, const char *bytes, size_t size, size_t limit, fault *why) {
    size_t end = size;
    zip->count = 0;
    while (end && !has_record(bytes, size, end, "PK\5\6", END_SIZE))
        end--;
    if (!has_record(bytes, size, end, "PK\5\6", END_SIZE))
        return refuse_damaged(why);
    const size_t count = little_endian(bytes + end + END_COUNT, 2);
    size_t at = little_endian(bytes + end + END_DIRECTORY, 4);
    if (count > MAX_ZIP_MEMBERS)
        return REFUSE(why, "the file holds %zu arrays; save each matrix in a file of its own", count);
    while ((size_t)zip->count < count) {
        if (!has_record(bytes, size, at, "PK\1\2", ENTRY_SIZE))
            return refuse_damaged(why);
        const char *entry = bytes + at;
        const size_t name_length = little_endian(entry + ENTRY_LENGTHS, 2);
        at += ENTRY_SIZE + name_length + little_endian(entry + ENTRY_LENGTHS + 2, 2) +
              little_endian(entry + ENTRY_LENGTHS + 4, 2);
        if (at > size)
            return refuse_damaged(why);
        zip_member *member = &zip->members[zip->count++];
        *member = (zip_member){0};
        memcpy(member->name, entry + ENTRY_SIZE,
               name_length < ZIP_NAME_SIZE ? name_length : ZIP_NAME_SIZE - 1);
        if (!unpack_member(member, entry, bytes, size, limit, why))
            return false;
        limit -= member->size;
    }
    return true;
}

void zip_clear(zip_contents *zip) {
    while (zip->count)
        free(zip->members[--zip->count].bytes);
}
