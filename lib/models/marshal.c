/* Python's marshal format, as far as tuples and dictionaries of numbers and strings go. Each value begins
 * with a letter for its type; whole numbers and lengths have four bytes, the lowest first. */
#include "lib/models/literal.h"

/* The bit of a type that makes its value one that later ones may refer to. */
enum { IS_REFERRED_TO = 0x80 };

enum { MAX_REFERRED_ITEMS = 16 };

typedef struct {
    const char *at, *end;
    json_t *referred;
    int depth;
} decoder;

static json_t *decode(decoder *d);

static bool take_bytes(void *to, decoder *d, size_t count) {
    if ((size_t)(d->end - d->at) < count)
        return false;
    memcpy(to, d->at, count);
    d->at += count;
    return true;
}

/* A length of so many bytes, or -1. No value is longer than the bytes that are left. */
static long take_length(decoder *d, size_t bytes) {
    uint32_t length = 0;
    return take_bytes(&length, d, bytes) && length <= (size_t)(d->end - d->at) ? (long)length : -1;
}

static json_t *decode_string(decoder *d, long length) {
    if (length < 0 || memchr(d->at, '\0', (size_t)length))
        return NULL;
    d->at += length;
    return json_stringn_nocheck(d->at - length, (size_t)length);
}

static json_t *decode_tuple(decoder *d, long length) {
    json_t *items = length < 0 ? NULL : json_array();
    for (long i = 0; i < length; i++)
        if (json_array_append_new(items, decode(d))) {
            json_decref(items);
            return NULL;
        }
    return items;
}

/* As an array of pairs. The letter 0 ends it. */
static json_t *decode_dictionary(decoder *d) {
    json_t *pairs = json_array();
    while (d->at == d->end || *d->at != '0')
        if (json_array_append_new(pairs, decode_tuple(d, 2))) {
            json_decref(pairs);
            return NULL;
        }
    d->at++;
    return pairs;
}

static json_t *decode_typed(decoder *d, int type) {
    double parts[2] = {0};
    int32_t whole;
    switch (type) {
    case ')':
        return decode_tuple(d, take_length(d, 1));
    case '(':
        return decode_tuple(d, take_length(d, 4));
    case '{':
        return decode_dictionary(d);
    case 'z':
    case 'Z':
        return decode_string(d, take_length(d, 1));
    case 'a':
    case 'A':
    case 't':
    case 'u':
        return decode_string(d, take_length(d, 4));
    case 'g':
    case 'y':
        return take_bytes(parts, d, type == 'g' ? sizeof parts[0] : sizeof parts)
                   ? literal_of_complex(make_complex(parts[0], parts[1]))
                   : NULL;
    case 'i':
        return take_bytes(&whole, d, sizeof whole) ? json_integer(whole) : NULL;
    case 'r':
        return take_bytes(&whole, d, sizeof whole) ? json_incref(json_array_get(d->referred, (size_t)whole))
                                                   : NULL;
    default:
        return NULL;
    }
}

/* Only what is no more than a term's string can be referred to, so that a short file cannot stand for a vast
 * value. */
static bool is_small(const json_t *value, int levels) {
    if (json_is_array(value) && (!levels || json_array_size(value) > MAX_REFERRED_ITEMS))
        return false;
    for (size_t i = 0; i < json_array_size(value); i++)
        if (!is_small(json_array_get(value, i), levels - 1))
            return false;
    return true;
}

/* A value gets its place among those referred to before its items get theirs. */
static json_t *decode(decoder *d) {
    unsigned char type;
    if (d->depth == MAX_LITERAL_DEPTH || !take_bytes(&type, d, 1))
        return NULL;
    const size_t place = json_array_size(d->referred);
    if (type & IS_REFERRED_TO)
        json_array_append_new(d->referred, json_null());
    d->depth++;
    json_t *value = decode_typed(d, type & ~IS_REFERRED_TO);
    d->depth--;
    if (value && type & IS_REFERRED_TO && is_small(value, 2))
        json_array_set(d->referred, place, value);
    return value;
}

json_t *literal_unmarshal(const char *bytes, size_t size) {
    decoder d = {.at = bytes, .end = bytes + size, .referred = json_array()};
    json_t *value = decode(&d);
    json_decref(d.referred);
    if (d.at == d.end)
        return value;
    json_decref(value);
    return NULL;
}
