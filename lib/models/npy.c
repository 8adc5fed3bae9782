#include "lib/models/npy.h"

#include <stdlib.h>

#include "lib/models/literal.h"
#include "lib/models/matrix_file.h"

/* The magic string is followed by two bytes of version, and two or four with the header's length. */
static const char MAGIC[] = "\x93NUMPY";
enum { VERSION_AT = 6, LENGTH_AT = 8, LONGEST_PREAMBLE = 12 };

enum { BYTES_PER_CHARACTER = 4, MAX_TEXT_ITEM = 1000 };

bool npy_begins(const char *bytes, size_t size) {
    return size >= LONGEST_PREAMBLE && !memcmp(bytes, MAGIC, strlen(MAGIC));
}

/* A long double is this machine's, as NumPy too would take it. */
static bool is_plain_type(char kind, size_t size) {
    const size_t real = kind == 'c' ? size / 2 : size;
    if (kind == 'f' || kind == 'c')
        return (size == 2 && kind == 'f') ||
               ((real == 4 || real == 8 || real == sizeof(long double)) && size % real == 0);
    if (kind == 'i' || kind == 'u')
        return size == 1 || size == 2 || size == 4 || size == 8;
    return kind == 'b' ? size == 1 : (kind == 'S' || kind == 'U') && size >= 1 && size <= MAX_TEXT_ITEM;
}

/* As in '<f8'. */
static bool read_type(npy_array *array, const json_t *descr, fault *why) {
    const char *text = json_string_value(descr);
    char *end = NULL;
    if (!text)
        return REFUSE(why, "the array has a structured dtype; save one of real or complex numbers");
    if (strlen(text) > 2 && strchr("<>|=", text[0])) {
        array->is_big_endian = text[0] == '>';
        array->kind = text[1];
        array->item_size = strtoul(text + 2, &end, 10);
    }
    if (!end || *end || !is_plain_type(array->kind, array->item_size))
        return REFUSE(why,
                      "the array's dtype '%.20s' is no plain type of number. For a sparse matrix, use "
                      "scipy.sparse.save_npz",
                      text);
    array->item_size *= array->kind == 'U' ? BYTES_PER_CHARACTER : 1;
    return true;
}

/* `room` is the number of bytes after the header. */
static bool read_shape(npy_array *array, const json_t *shape, size_t room, fault *why) {
    double count = 1;
    if (json_array_size(shape) > MAX_DIMENSIONS)
        return REFUSE(why, "the array must have two dimensions");
    array->dimensions = (int)json_array_size(shape);
    for (int k = 0; k < array->dimensions; k++) {
        const json_t *length = json_array_get(shape, (size_t)k);
        if (!json_is_integer(length) || json_integer_value(length) < 0)
            return REFUSE(why, "the array's shape is not one of whole numbers");
        array->shape[k] = (size_t)json_integer_value(length);
        count *= (double)array->shape[k];
    }
    if (count * (double)array->item_size > (double)room)
        return REFUSE(why, "the file ends before its array does");
    array->count = (size_t)count;
    const size_t used = array->count * array->item_size;
    return !npy_begins(array->data + used, room - used) ||
           REFUSE(why, "the file holds several arrays; save each matrix in a file of its own");
}

bool npy_parse(npy_array *array, const char *bytes, size_t size, fault *why) {
    uint32_t length = 0;
    if (!npy_begins(bytes, size))
        return REFUSE(why, "this is no .npy file");
    const size_t start = bytes[VERSION_AT] == 1 ? LENGTH_AT + 2 : LONGEST_PREAMBLE;
    memcpy(&length, bytes + LENGTH_AT, start - LENGTH_AT);
    if (length > size - start)
        return REFUSE(why, "the file ends within its header");
    char *text = must_have(strndup(bytes + start, length));
    json_t *header = literal_parse(&(const char *){text});
    const json_t *order = json_object_get(header, "fortran_order"), *shape = json_object_get(header, "shape");
    *array = (npy_array){.is_by_columns = json_is_true(order), .data = bytes + start + length};
    const bool read = ((json_is_boolean(order) && json_is_array(shape) && has_field(header, "descr")) ||
                       REFUSE(why, "the header must be a dictionary with descr, fortran_order and shape")) &&
                      read_type(array, json_object_get(header, "descr"), why) &&
                      read_shape(array, shape, size - start - length, why);
    json_decref(header);
    free(text);
    return read;
}

/* IEEE's binary16: a sign, 5 bits of exponent with the bias 15, and 10 of fraction. */
static double half_value(unsigned bits) {
    const int exponent = (int)(bits >> 10 & 31), fraction = (int)(bits & 1023);
    double x = exponent ? ldexp(1024 + fraction, exponent - 25) : ldexp(fraction, -24);
    if (exponent == 31)
        x = INFINITY;
    return bits >> 15 ? -x : x;
}

/* splitopt's own machines are little-endian. */
static double read_real(const npy_array *array, const char *at, size_t size) {
    union {
        unsigned char bytes[sizeof(long double)];
        uint64_t whole;
        float single;
        double full;
        long double extended;
    } x = {.bytes = {0}};
    for (size_t i = 0; i < size; i++)
        x.bytes[i] = (unsigned char)at[array->is_big_endian ? size - 1 - i : i];
    if (array->kind == 'b' || array->kind == 'u')
        return (double)x.whole;
    if (array->kind == 'i') {
        const bool is_negative = size && x.bytes[size - 1] >= 0x80;
        memset(x.bytes + size, is_negative ? 0xff : 0, sizeof x.bytes - size);
        return (double)(int64_t)x.whole;
    }
    if (size == 2)
        return half_value((unsigned)x.whole);
    if (size == sizeof x.single)
        return x.single;
    return size == sizeof x.full ? x.full : (double)x.extended;
}

/* Where the file has entry k, if there the first index is the fastest. */
static size_t place_by_columns(const npy_array *array, size_t k) {
    size_t place = 0;
    for (int d = array->dimensions - 1; d >= 0; d--) {
        place = place * array->shape[d] + k % array->shape[d];
        k /= array->shape[d];
    }
    return place;
}

double complex npy_number(const npy_array *array, size_t k) {
    const char *at = array->data + array->item_size * (array->is_by_columns ? place_by_columns(array, k) : k);
    const size_t half = array->item_size / 2;
    if (array->kind != 'c')
        return read_real(array, at, array->item_size);
    return make_complex(read_real(array, at, half), read_real(array, at + half, half));
}

bool npy_read(matrix_builder *b, const char *bytes, size_t size, fault *why) {
    npy_array array;
    if (!npy_parse(&array, bytes, size, why))
        return false;
    if (npy_holds_text(&array) || array.dimensions != 2)
        return REFUSE(why, "the array must %s",
                      npy_holds_text(&array) ? "hold numbers" : "have two dimensions");
    bool read = builder_set_size(b, (double)array.shape[0], (double)array.shape[1], why);
    for (int row = 0, n = b->matrix.size; read && row < n; row++)
        for (int column = 0; read && column < n; column++)
            read = builder_add(b, row, column, npy_number(&array, (size_t)row * n + column), why);
    return read;
}
