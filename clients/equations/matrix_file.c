#include "clients/equations/matrix_file.h"

#include <stdint.h>
#include <stdlib.h>

#include "base/json.h"
#include "base/text.h"

typedef struct {
    matrix matrix;
    int capacity;
} builder;

static bool add_entry(builder *b, long row, long column, double complex value, fault *why) {
    matrix *m = &b->matrix;
    if (!isfinite(creal(value)) || !isfinite(cimag(value)))
        return REFUSE(why, "the entry in row %ld and column %ld is not finite", row + 1, column + 1);
    if (m->count == b->capacity)
        m->entries =
            must_have(realloc(m->entries, sizeof *m->entries * (size_t)(b->capacity = 2 * b->capacity + 64)));
    m->entries[m->count] = (matrix_entry){(int)row, (int)column, value};
    m->count += value != 0;
    return true;
}

static bool set_size(builder *b, double rows, double columns, fault *why) {
    if (!(rows == columns && rows >= 1 && rows <= MAX_MATRIX_SIZE && rows == floor(rows)))
        return REFUSE(why, "the matrix is %g by %g; it must be square, of size 1 to %d", rows, columns,
                      MAX_MATRIX_SIZE);
    b->matrix.size = (int)rows;
    return true;
}

typedef struct {
    const char *descr;
    size_t bytes; /* of a real number */
    int parts;
    bool is_integer;
} number_type;

static double read_binary(const char *at, const number_type *type) {
    union {
        float single;
        double full;
        int32_t small;
        int64_t large;
    } x = {0};
    memcpy(&x, at, type->bytes);
    return type->is_integer   ? (type->bytes == 4 ? x.small : (double)x.large)
           : type->bytes == 4 ? x.single
                              : x.full;
}

/* The header is a Python dictionary, as NumPy's "NPY format" describes it. */
static bool read_npy_body(builder *b, const char *header, const char *body, size_t size, fault *why) {
    static const number_type types[] = {{"'<f8'", 8, 1}, {"'<c16'", 8, 2},      {"'<f4'", 4, 1},
                                        {"'<c8'", 4, 2}, {"'<i8'", 8, 1, true}, {"'<i4'", 4, 1, true}};
    const number_type *type = NULL;
    const char *shape = strstr(header, "'shape': (");
    char *end = NULL;
    for (int k = 0; k < COUNT_OF(types); k++)
        type = strstr(header, types[k].descr) ? &types[k] : type;
    if (!type)
        return REFUSE(
            why, "the array must hold little-endian floats, complex numbers or integers of 32 or 64 bits");
    const double rows = shape ? strtod(shape + strlen("'shape': ("), &end) : 0,
                 columns = end && *end == ',' ? strtod(end + 1, &end) : 0;
    if (!end || *end != ')' || columns == 0)
        return REFUSE(why, "the array must have two dimensions");
    if (!set_size(b, rows, columns, why))
        return false;
    const long n = b->matrix.size;
    const bool by_columns = strstr(header, "'fortran_order': True") != NULL;
    if (size / type->bytes / type->parts < (size_t)(n * n))
        return REFUSE(why, "the file ends before its array does");
    for (long k = 0; k < n * n; k++, body += type->bytes * type->parts)
        if (!add_entry(b, by_columns ? k % n : k / n, by_columns ? k / n : k % n,
                       make_complex(read_binary(body, type),
                                    type->parts == 2 ? read_binary(body + type->bytes, type) : 0),
                       why))
            return false;
    return true;
}

static bool read_npy(builder *b, const char *bytes, size_t size, fault *why) {
    const size_t start = bytes[6] == 1 ? 10 : 12;
    uint32_t length = 0;
    memcpy(&length, bytes + 8, start - 8);
    if (length > size - start)
        return REFUSE(why, "the file ends within its header");
    char *header = format_text("%.*s", (int)length, bytes + start);
    const bool read = read_npy_body(b, header, bytes + start + length, size - start - length, why);
    free(header);
    return read;
}

typedef struct {
    char *rest;
    int line;
    bool is_dense, is_pattern, is_complex;
    enum { GENERAL, SYMMETRIC, HERMITIAN, SKEW } symmetry;
} market;

/* The numbers of the next line that has any: 0 at the end, and -1 for a line that holds something else. */
static int next_numbers(double x[4], market *file) {
    for (char *at; (at = strsep(&file->rest, "\n"));) {
        int count = 0;
        file->line++;
        for (number_text number; *(at += strspn(at, " \t")) && *at != '%'; count++) {
            char *word = strsep(&at, " \t");
            const char *end = text_read_number(&number, word, false);
            if (!end || *end || count == 4 || part_value(number.im) != 0)
                return -1;
            x[count] = part_value(number.re);
            at = at ? at : word + strlen(word);
        }
        if (count)
            return count;
    }
    return 0;
}

static bool read_banner(market *file, fault *why) {
    const char *banner = strsep(&file->rest, "\n");
    file->line++;
    file->is_dense = strcasestr(banner, " array");
    file->is_pattern = strcasestr(banner, " pattern");
    file->is_complex = strcasestr(banner, " complex");
    file->symmetry = strcasestr(banner, "skew")        ? SKEW
                     : strcasestr(banner, "symmetric") ? SYMMETRIC
                     : strcasestr(banner, "hermitian") ? HERMITIAN
                                                       : GENERAL;
    return (strcasestr(banner, "%MatrixMarket") && (file->is_dense || strcasestr(banner, " coordinate"))) ||
           REFUSE(why, "this is no .npy file, and its first line is not like \"%%%%MatrixMarket matrix "
                       "coordinate real general\"");
}

static bool add_mirrored(builder *b, const market *file, double row, double column, double complex x,
                         fault *why) {
    if (!(fmin(row, column) >= 1 && fmax(row, column) <= b->matrix.size) || row != floor(row) ||
        column != floor(column))
        return REFUSE(why, "line %d: rows and columns count from 1 to %d", file->line, b->matrix.size);
    return add_entry(b, (long)row - 1, (long)column - 1, x, why) &&
           (file->symmetry == GENERAL || row == column ||
            add_entry(b, (long)column - 1, (long)row - 1,
                      file->symmetry == SKEW        ? -x
                      : file->symmetry == HERMITIAN ? conj(x)
                                                    : x,
                      why));
}

/* A dense matrix comes by columns; with a symmetry, only its lower triangle. */
static bool read_market(builder *b, market *file, fault *why) {
    double x[4] = {0};
    if (!read_banner(file, why))
        return false;
    if (next_numbers(x, file) != 3 - file->is_dense)
        return REFUSE(why, "line %d: expected the numbers of rows and columns%s", file->line,
                      file->is_dense ? "" : ", and of entries");
    if (!set_size(b, x[0], x[1], why))
        return false;
    const int n = b->matrix.size, first = file->is_dense ? 0 : 2, skew = file->symmetry == SKEW,
              wanted = first + !file->is_pattern + file->is_complex;
    const double count = !file->is_dense             ? x[2]
                         : file->symmetry == GENERAL ? (double)n * n
                                                     : n * (n + 1.0 - 2 * skew) / 2;
    for (long k = 0, row = 1 + skew, column = 1; (double)k < count; k++) {
        const int found = next_numbers(x, file);
        if (found != wanted)
            return found
                       ? REFUSE(why, "line %d: expected %d numbers, with decimal points", file->line, wanted)
                       : REFUSE(why, "the file ends after %ld of its %.0f entries", k, count);
        const double complex value =
            file->is_pattern ? 1 : make_complex(x[first], file->is_complex ? x[first + 1] : 0);
        if (!add_mirrored(b, file, first ? x[0] : (double)row, first ? x[1] : (double)column, value, why))
            return false;
        if (++row > n)
            row = file->symmetry == GENERAL ? (column++, 1) : ++column + skew;
    }
    return !next_numbers(x, file) ||
           REFUSE(why, "line %d: there are more than the %.0f entries announced", file->line, count);
}

static int by_position(const void *x, const void *y) {
    const matrix_entry *a = x, *b = y;
    return a->row != b->row ? a->row - b->row : a->column - b->column;
}

static void collect(matrix *m, matrix *all, arena *memory) {
    *m = (matrix){all->size, 0, must_have(ARENA_NEW(memory, matrix_entry, all->count + 1))};
    if (all->count)
        qsort(all->entries, (size_t)all->count, sizeof *all->entries, by_position);
    for (int k = 0; k < all->count; k++)
        if (k && !by_position(&all->entries[k], &all->entries[k - 1]))
            m->entries[m->count - 1].value += all->entries[k].value;
        else
            m->entries[m->count++] = all->entries[k];
}

bool matrix_parse(matrix *m, const char *bytes, size_t size, arena *memory, fault *why) {
    builder b = {0};
    bool legacy, read = false;
    char *text = NULL;
    if (size >= 12 && !memcmp(bytes, "\x93NUMPY", 6))
        read = read_npy(&b, bytes, size, why);
    else if ((text = text_decode(bytes, size, &legacy, why)))
        read = read_market(&b, &(market){text}, why);
    if (read)
        collect(m, &b.matrix, memory);
    free(b.matrix.entries);
    free(text);
    return read;
}

bool matrix_read(matrix *m, const char *path, arena *memory, fault *why) {
    size_t size;
    char *bytes = file_read(path, &size, MAX_MATRIX_BYTES, why);
    const bool read = bytes && matrix_parse(m, bytes, size, memory, why);
    if (!read)
        fault_prefix(why, "%s", path);
    free(bytes);
    return read;
}

double complex matrix_at(const matrix *m, int row, int column) {
    const matrix_entry *found =
        bsearch(&(matrix_entry){row, column}, m->entries, (size_t)m->count, sizeof *found, by_position);
    return found ? found->value : 0;
}
