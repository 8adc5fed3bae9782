/* The exchange formats of Matrix Market (Boisvert, Pozo and Remington, NISTIR 5935, 1996). */
#include <stdlib.h>
#include <strings.h>

#include "lib/base/json.h"
#include "lib/base/text.h"
#include "lib/models/matrix_file.h"

typedef enum { GENERAL, SYMMETRIC, HERMITIAN, SKEW } symmetry;

/* A row, a column, and the two parts of a number. */
enum { MAX_LINE_NUMBERS = 4 };

typedef struct {
    char *rest;
    int line;
    bool is_dense;
    int parts; /* of an entry's value: none in a pattern, and two if it is complex */
    symmetry symmetry;
} market;

/* The numbers of the next line that has any: 0 at the end, and -1 for a line that holds something else. */
static int next_numbers(double x[MAX_LINE_NUMBERS], market *file) {
    for (char *at; (at = strsep(&file->rest, "\n"));) {
        int count = 0;
        file->line++;
        for (number_text number; at && *(at += strspn(at, " \t")) && *at != '%'; count++) {
            const char *end = text_read_number(&number, strsep(&at, " \t"), false);
            if (!end || *end || count == MAX_LINE_NUMBERS || part_value(number.im) != 0)
                return -1;
            x[count] = part_value(number.re);
        }
        if (count)
            return count;
    }
    return 0;
}

/* The place of the banner's next word among the choices, or -1. A word that is missing counts as "". */
static int next_choice(char **banner, const char *const *choices, const char *expected, fault *why) {
    const char *word = "";
    while (*banner && !*word)
        word = strsep(banner, " \t");
    for (int i = 0; choices[i]; i++)
        if (!strcasecmp(word, choices[i]))
            return i;
    fault_set(why, FAULT_REQUEST, "line 1: expected %s, not \"%.40s\"", expected, word);
    return -1;
}

static bool read_banner(market *file, fault *why) {
    static const char *const objects[] = {"matrix", NULL}, *const layouts[] = {"coordinate", "array", NULL};
    static const char *const fields[] = {"pattern",          "real",   "complex", "integer",
                                         "unsigned-integer", "double", NULL};
    static const char *const symmetries[] = {"general", "symmetric", "hermitian", "skew-symmetric", "", NULL};
    static const char mark[] = "%MatrixMarket";
    char *banner = strcasestr(strsep(&file->rest, "\n"), mark);
    file->line++;
    if (!banner)
        return REFUSE(
            why, "this is no .npy or .npz file, and its first line is not like \"%%%%MatrixMarket matrix "
                 "coordinate real general\"");
    banner += strlen(mark);
    if (next_choice(&banner, objects, "matrix", why) < 0)
        return false;
    const int layout = next_choice(&banner, layouts, "coordinate or array", why);
    if (layout < 0)
        return false;
    const int field = next_choice(&banner, fields, "real, complex, integer or pattern", why);
    if (field < 0)
        return false;
    const int kind = next_choice(&banner, symmetries, "general, symmetric, hermitian or skew-symmetric", why);
    if (kind < 0 || next_choice(&banner, (const char *const[]){"", NULL}, "the end of the line", why) < 0)
        return false;
    file->is_dense = layout == 1;
    file->parts = field <= 2 ? field : 1;
    file->symmetry = kind <= SKEW ? (symmetry)kind : GENERAL;
    return file->parts || !file->is_dense || REFUSE(why, "line 1: an array cannot be a pattern");
}

static double complex mirror_image(symmetry kind, double complex x) {
    if (kind == SKEW)
        return -x;
    return kind == HERMITIAN ? conj(x) : x;
}

/* A dense matrix comes by columns; with a symmetry, only its lower triangle. */
static int first_row(const market *file, int column) {
    return file->symmetry == GENERAL ? 0 : column + (file->symmetry == SKEW);
}

static double dense_count(const market *file, int size) {
    double count = 0;
    for (int column = 0; column < size; column++)
        count += size - first_row(file, column);
    return count;
}

static bool read_entries(matrix_builder *b, market *file, double count, fault *why) {
    const int first = file->is_dense ? 0 : 2, wanted = first + file->parts;
    double x[MAX_LINE_NUMBERS] = {0};
    int row = first_row(file, 0), column = 0;
    for (long k = 0; (double)k < count; k++) {
        const int found = next_numbers(x, file);
        if (!found)
            return REFUSE(why, "the file ends after %ld of its %.0f entries", k, count);
        if (found != wanted)
            return REFUSE(why, "line %d: expected %d finite numbers, with decimal points", file->line,
                          wanted);
        const double re = file->parts >= 1 ? x[first] : 1;
        const double complex value = make_complex(re, file->parts == 2 ? x[first + 1] : 0);
        if (!builder_add(b, file->is_dense ? row : x[0] - 1, file->is_dense ? column : x[1] - 1, value,
                         why)) {
            fault_prefix(why, "line %d", file->line);
            return false;
        }
        row += file->is_dense;
        if (file->is_dense && row == b->matrix.size) {
            column++;
            row = first_row(file, column);
        }
    }
    return !next_numbers(x, file) ||
           REFUSE(why, "line %d: there are more than the %.0f entries announced", file->line, count);
}

/* Programs differ on a file that has both triangles: some add them up, and others take one. */
static bool add_mirror_image(matrix_builder *b, const matrix *given, const matrix_entry *e, symmetry kind,
                             double tolerance, fault *why) {
    if (e->row == e->column)
        return cabs(e->value - mirror_image(kind, e->value)) <= tolerance ||
               REFUSE(why, "the diagonal entry in row %d must be %s for this symmetry", e->row + 1,
                      kind == SKEW ? "0" : "real");
    if (matrix_at(given, e->column, e->row) != 0)
        return REFUSE(why,
                      "the entry in row %d and column %d stands in both triangles. With a symmetry, give one "
                      "triangle; or write \"general\" in line 1",
                      e->column + 1, e->row + 1);
    return builder_add(b, e->column, e->row, mirror_image(kind, e->value), why);
}

static bool add_other_triangle(matrix_builder *b, symmetry kind, fault *why) {
    /* Of the norm: what a computed diagonal may have of the part that it should lack. */
    static const double rounding = 1e-13;
    arena memory = {0};
    const matrix given = builder_finish(b, &memory);
    const double tolerance = rounding * matrix_norm(&given);
    bool added = true;
    for (int k = 0; added && k < given.count; k++)
        added = add_mirror_image(b, &given, &given.entries[k], kind, tolerance, why);
    arena_clear(&memory);
    return added;
}

bool market_read(matrix_builder *b, char *text, fault *why) {
    market file = {.rest = text};
    double sizes[MAX_LINE_NUMBERS] = {0};
    if (!read_banner(&file, why))
        return false;
    if (next_numbers(sizes, &file) != 3 - file.is_dense || sizes[2] < 0 || sizes[2] != floor(sizes[2]))
        return REFUSE(why, "line %d: expected the numbers of rows and columns%s", file.line,
                      file.is_dense ? "" : ", and of entries");
    return builder_set_size(b, sizes[0], sizes[1], why) &&
           read_entries(b, &file, file.is_dense ? dense_count(&file, b->matrix.size) : sizes[2], why) &&
           (file.symmetry == GENERAL || add_other_triangle(b, file.symmetry, why));
}
