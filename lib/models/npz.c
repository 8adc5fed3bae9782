/* SciPy's sparse matrices, as scipy.sparse.save_npz writes them: a zip file of the arrays of one layout. */
#include <stdio.h>
#include <string.h>

#include "lib/models/matrix_file.h"
#include "lib/models/npy.h"
#include "lib/models/packed.h"

enum { LAYOUT_NAME_SIZE = 8 };

typedef struct {
    matrix_builder *builder;
    zip_contents zip;
    npy_array data;
    fault *why;
} sparse_file;

static const zip_member *find_member(const sparse_file *f, const char *name) {
    char file_name[ZIP_NAME_SIZE];
    snprintf(file_name, sizeof file_name, "%s.npy", name);
    for (int k = 0; k < f->zip.count; k++)
        if (!strcmp(f->zip.members[k].name, file_name))
            return &f->zip.members[k];
    return NULL;
}

static bool load_numbers(npy_array *array, const sparse_file *f, const char *name) {
    const zip_member *member = find_member(f, name);
    if (!member)
        return REFUSE(f->why, "the sparse matrix lacks its array \"%s\"", name);
    return npy_parse(array, member->bytes, member->size, f->why) &&
           (!npy_holds_text(array) || REFUSE(f->why, "the array \"%s\" must hold numbers", name));
}

static double real_at(const npy_array *array, size_t k) {
    return creal(npy_number(array, k));
}

static bool refuse_lengths(const sparse_file *f) {
    return REFUSE(f->why, "the arrays of the sparse matrix do not fit each other");
}

static bool read_coordinates(sparse_file *f) {
    npy_array rows, columns;
    if (!load_numbers(&rows, f, "row") || !load_numbers(&columns, f, "col"))
        return false;
    bool read = (rows.count == f->data.count && columns.count == f->data.count) || refuse_lengths(f);
    for (size_t k = 0; read && k < f->data.count; k++)
        read =
            builder_add(f->builder, real_at(&rows, k), real_at(&columns, k), npy_number(&f->data, k), f->why);
    return read;
}

/* Entry j of a diagonal is in column j. Those that fall outside the matrix are padding. */
static bool read_diagonals(sparse_file *f) {
    const double size = f->builder->matrix.size;
    npy_array offsets;
    if (!load_numbers(&offsets, f, "offsets"))
        return false;
    bool read = (f->data.dimensions == 2 && f->data.shape[0] == offsets.count) || refuse_lengths(f);
    for (size_t k = 0; read && k < f->data.count; k++) {
        const double column = (double)(k % f->data.shape[1]),
                     row = column - real_at(&offsets, k / f->data.shape[1]);
        if (row >= 0 && row < size && column < size)
            read = builder_add(f->builder, row, column, npy_number(&f->data, k), f->why);
    }
    return read;
}

/* Block k, which stands in that row and column of blocks. An entry is a block of one row and one column. */
static bool add_block(sparse_file *f, size_t k, double row, double column) {
    const bool has_blocks = f->data.dimensions == 3;
    const size_t height = has_blocks ? f->data.shape[1] : 1, width = has_blocks ? f->data.shape[2] : 1;
    bool added = true;
    for (size_t i = 0; added && i < height; i++)
        for (size_t j = 0; added && j < width; j++)
            added =
                builder_add(f->builder, row * (double)height + (double)i, column * (double)width + (double)j,
                            npy_number(&f->data, (k * height + i) * width + j), f->why);
    return added;
}

/* The entries of row i are those from indptr[i] up to indptr[i + 1], and `indices` has their columns. */
static bool read_compressed(sparse_file *f, bool by_columns) {
    npy_array indices, starts;
    if (!load_numbers(&indices, f, "indices") || !load_numbers(&starts, f, "indptr"))
        return false;
    const size_t height = f->data.dimensions == 3 ? f->data.shape[1] : 1;
    if (f->data.dimensions % 2 == 0 || f->data.shape[0] != indices.count ||
        (indices.count && !f->data.count) || !starts.count || real_at(&starts, 0) != 0 ||
        (double)(starts.count - 1) * (double)height != f->builder->matrix.size)
        return refuse_lengths(f);
    bool read = true;
    for (size_t i = 0, k = 0; read && i + 1 < starts.count; i++) {
        const double end = real_at(&starts, i + 1);
        read = (end >= (double)k && end <= (double)indices.count) || refuse_lengths(f);
        for (; read && (double)k < end; k++)
            read = by_columns ? add_block(f, k, real_at(&indices, k), (double)i)
                              : add_block(f, k, (double)i, real_at(&indices, k));
    }
    return read;
}

/* The letters of a text, whether each has one byte or four. */
static bool read_layout_name(char name[LAYOUT_NAME_SIZE], const sparse_file *f) {
    const zip_member *member = find_member(f, "format");
    npy_array text;
    int length = 0;
    if (!npy_parse(&text, member->bytes, member->size, f->why))
        return false;
    for (size_t i = 0; i < text.count * text.item_size && length + 1 < LAYOUT_NAME_SIZE; i++)
        if (text.data[i])
            name[length++] = text.data[i];
    name[length] = '\0';
    return true;
}

static bool read_sparse(sparse_file *f) {
    char layout[LAYOUT_NAME_SIZE];
    npy_array shape;
    if (!read_layout_name(layout, f) || !load_numbers(&shape, f, "shape") ||
        !load_numbers(&f->data, f, "data"))
        return false;
    if (shape.count != 2)
        return REFUSE(f->why, "the array must have two dimensions");
    if (!builder_set_size(f->builder, real_at(&shape, 0), real_at(&shape, 1), f->why))
        return false;
    if (!strcmp(layout, "coo"))
        return read_coordinates(f);
    if (!strcmp(layout, "dia"))
        return read_diagonals(f);
    if (!strcmp(layout, "csr") || !strcmp(layout, "bsr") || !strcmp(layout, "csc"))
        return read_compressed(f, !strcmp(layout, "csc"));
    return REFUSE(f->why, "the sparse format \"%s\" is none of csr, csc, bsr, coo and dia", layout);
}

/* numpy.savez may also have written one dense matrix. */
static bool read_members(sparse_file *f) {
    if (find_member(f, "format"))
        return read_sparse(f);
    if (f->zip.count == 1)
        return npy_read(f->builder, f->zip.members[0].bytes, f->zip.members[0].size, f->why);
    return REFUSE(f->why,
                  "the file holds %d arrays and is no sparse matrix; save each matrix in a file of its own",
                  f->zip.count);
}

bool npz_read(matrix_builder *b, const char *bytes, size_t size, fault *why) {
    sparse_file f = {.builder = b, .why = why};
    const bool read = packed_unzip(&f.zip, bytes, size, MAX_MATRIX_BYTES, why) && read_members(&f);
    zip_clear(&f.zip);
    return read;
}
