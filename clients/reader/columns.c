/* Tables written in columns, one row for each stage. */
#include <ctype.h>
#include <stdlib.h>

#include "clients/reader/lines.h"

/* Even a table of four digits has sums this close to 1. */
static const double ROUGHLY = 1e-3;

enum { MAX_CELLS = 32, NO_COLUMN = -1 };

typedef struct {
    int count;
    char *cell[MAX_CELLS];
    bool spaced, overflowing;
    char *storage;
} row;

/* Which cell holds the real or imaginary part of each operator. */
typedef struct {
    int cell[TABLE_COLUMNS][2];
    int width, line; /* of the header, or with line 0 of the first row */
} layout;

static char *unquote(char *text) {
    text = trim(text);
    text += text[0] == '=' && text[1] == '"';
    const size_t n = strlen(text);
    if (n >= 2 && strchr("\"'$", *text) && text[n - 1] == *text) {
        text[n - 1] = '\0';
        return trim(text + 1);
    }
    return text + (*text == '\'');
}

static char *find_unquoted(char *text, char mark) {
    for (bool quoted = false; *text; text++) {
        quoted ^= *text == '"';
        if (!quoted && *text == mark)
            return text;
    }
    return NULL;
}

/* In "0,5 0,25" the commas are decimal: each stands between digits, and spaces part the numbers. */
static bool commas_are_decimal(const char *text) {
    for (const char *at = text; (at = strchr(at, ',')); at++)
        if (at == text || !isdigit((unsigned char)at[-1]) || !isdigit((unsigned char)at[1]))
            return false;
    return strchr(text, ' ') && !strchr(text, '.');
}

static char delimiter_of(char *text) {
    for (const char *mark = ";|&\t"; *mark; mark++) {
        const char *found = find_unquoted(text, *mark);
        /* A semicolon may only end a row, and tabs may only indent or align one. */
        if (found && (*mark == '\t' ? !strstr(text, ",\t") : found[1] || !strpbrk(text, " \t,")))
            return *mark;
    }
    return find_unquoted(text, ',') && !commas_are_decimal(text) ? ',' : ' ';
}

static void add_cell(row *r, char *text) {
    if (r->count < MAX_CELLS)
        r->cell[r->count++] = unquote(text);
    else
        r->overflowing = true;
}

static void split_spaced(row *r, char *at) {
    while (*(at += strspn(at, " "))) {
        number_text number;
        const char *end = text_read_number(&number, at, false);
        char *cut = end && strchr(" ", *end) ? at + (end - at) : find_unquoted(at, ' '), *start = at;
        at = cut ? cut + (*cut != '\0') : at + strlen(at);
        if (cut)
            *cut = '\0';
        add_cell(r, start);
    }
}

/* Drops what other languages put around a row. */
static char *bare_row(char *text) {
    text += strspn(text, " \t[{") * (strpbrk(text, "[{") != NULL && strchr("[{", text[strspn(text, " \t")]));
    text += *text == '|';
    size_t n = strlen(text);
    const size_t tail = strcspn(text, "]}");
    if (tail < n && !text[tail + strspn(text + tail, "]},; ")] && !strpbrk(text, "[{"))
        n = tail;
    while (n && strchr("\\| ", text[n - 1]))
        n--;
    text[n] = '\0';
    return text;
}

static void row_init(row *r, const char *line_text) {
    *r = (row){.storage = format_text("%s", line_text)};
    char *text = bare_row(r->storage);
    const char mark = delimiter_of(text);
    r->spaced = mark == ' ';
    if (mark != ';' && *text && text[strlen(text) - 1] == ';')
        text[strlen(text) - 1] = '\0';
    if (r->spaced)
        split_spaced(r, text);
    for (char *cut; !r->spaced && text; text = cut ? cut + 1 : NULL) {
        if ((cut = find_unquoted(text, mark)))
            *cut = '\0';
        add_cell(r, text);
    }
    while (r->count && !*r->cell[r->count - 1])
        r->count--;
}

static bool read_cell(number_text *number, const char *cell) {
    const char *end = text_read_number(number, cell, strchr(cell, ',') != NULL);
    return end && !*end;
}

/* The operator that a heading such as "a", "b_j", "Re(a)" or "a_im" names, or NO_COLUMN. */
static int read_heading(int *part, const char *cell) {
    static const char *const marks[] = {"real", "imag", "re", "im", "", NULL};
    char letters[16];
    size_t n = 0;
    for (; *cell && n + 1 < sizeof letters; cell++)
        if (isalnum((unsigned char)*cell) || *cell & 0x80)
            letters[n++] = (char)tolower((unsigned char)*cell);
    letters[n] = '\0';
    for (int k = 0; marks[k]; k++) {
        const size_t length = strlen(marks[k]);
        const bool before = !strncmp(letters, marks[k], length),
                   after = n >= length && !strcmp(letters + n - length, marks[k]);
        const char *name = before ? letters + length : letters;
        if ((before || after) && n > length && strchr(COLUMN_LETTERS, *name) &&
            (n == length + 1 || (n == length + 2 && strchr("ijk", name[1])))) {
            *part = k < 4 && k % 2;
            return (int)(strchr(COLUMN_LETTERS, *name) - COLUMN_LETTERS);
        }
    }
    return NO_COLUMN;
}

/* How many operators the row names. */
static int read_header(layout *l, const row *r, int line_number, bool *repeated) {
    int named = 0, part;
    memset(l, NO_COLUMN, sizeof *l);
    l->width = r->count;
    l->line = line_number;
    *repeated = false;
    for (int k = 0; k < r->count; k++) {
        const int op = read_heading(&part, r->cell[k]);
        if (op == NO_COLUMN)
            continue;
        *repeated |= l->cell[op][part] != NO_COLUMN;
        l->cell[op][part] = k;
        named += !part;
    }
    return named;
}

static bool is_data(const row *r) {
    int numeric = 0, begins = 0, filled = 0;
    for (int k = 0; k < r->count; k++) {
        number_text number;
        const bool whole = read_cell(&number, r->cell[k]);
        numeric += whole;
        begins += starts_like_number(r->cell[k]) && (strpbrk(r->cell[k], "./,") != NULL) &&
                  (whole || !strchr(r->cell[k], ' '));
        filled += *r->cell[k] != '\0';
    }
    return filled && (numeric == filled || (begins && numeric && 2 * max_int(numeric, begins) >= filled));
}

typedef struct {
    row rows[MAX_FLOWS];
    int lines[MAX_FLOWS], count;
    layout layout;
    int half_header; /* the line of a header that names only some of the columns */
} sheet;

/* Spaced prose can hold the words "a" and "b" too, but not as most of its words. */
static bool take_header(sheet *s, const row *r, int line_number, bool is_comment, fault *why) {
    layout header;
    bool repeated;
    const int named = read_header(&header, r, line_number, &repeated);
    const bool complete = header.cell[0][0] != NO_COLUMN && header.cell[1][0] != NO_COLUMN;
    if (complete && ((!r->spaced && !is_comment) || r->count <= 2 * named + 1)) {
        bool has_prose = false;
        for (int k = 0, part; is_comment && k < r->count; k++)
            has_prose |= k && read_heading(&part, r->cell[k]) == NO_COLUMN;
        if (has_prose || (is_comment && s->layout.line))
            return true;
        if (repeated ||
            (s->count && s->layout.line && memcmp(header.cell, s->layout.cell, sizeof header.cell) != 0))
            return REFUSE(why, "line %d: a column is named twice", line_number);
        /* Whatever stood above the first header was a title. */
        while (!s->layout.line && s->count)
            free(s->rows[--s->count].storage);
        s->layout = header;
    } else if (named && !is_comment && !s->count && r->count <= MAX_OPERATORS + 1 && !r->spaced) {
        s->half_header = line_number;
    }
    return true;
}

static bool is_total(const row *r) {
    return r->count && (!strncasecmp(r->cell[0], "total", 5) || !strncasecmp(r->cell[0], "sum", 3));
}

/* Under a header, a row with a number in a named column is data, whatever else it holds. */
static bool fills_named_column(const sheet *s, const row *r) {
    for (int op = 0; s->layout.line && op < MAX_OPERATORS; op++) {
        const int k = s->layout.cell[op][0];
        if (k != NO_COLUMN && k < r->count && r->count <= s->layout.width + (r->spaced ? 0 : MAX_CELLS) &&
            starts_like_number(r->cell[k]))
            return true;
    }
    return false;
}

static bool collect_rows(sheet *s, const document *d, fault *why) {
    for (int i = 0, note = 0; i < d->count; i++) {
        const line *l = &d->lines[i];
        row r;
        row_init(&r, l->comment ? l->comment : l->text);
        const bool data = !l->comment && !is_total(&r) && (is_data(&r) || fills_named_column(s, &r));
        if (data && s->count < MAX_FLOWS && !r.overflowing && !(note && s->count)) {
            s->lines[s->count] = i + 1;
            s->rows[s->count++] = r;
            continue;
        }
        const int header_before = s->layout.line;
        const bool taken = !data && take_header(s, &r, i + 1, l->comment != NULL, why);
        const bool prose =
            !l->comment &&
            strpbrk(l->text, "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ") &&
            *l->text != '\\';
        free(r.storage);
        if (data && note)
            return REFUSE(why, "line %d: text stands between the rows of numbers; keep one table in a file",
                          note);
        if (data)
            return REFUSE(why,
                          "line %d: the table has more than %d rows or %d columns; one long list needs "
                          "--flat or --weights",
                          i + 1, MAX_FLOWS, MAX_CELLS);
        if (!taken)
            return false;
        note = s->layout.line != header_before ? 0 : !note && prose && s->count ? i + 1 : note;
    }
    return s->count ||
           REFUSE(why, "the file holds no table: no row of numbers, and no line like \"a = [...]\"");
}

static double cell_value(const row *r, int k) {
    number_text number;
    return k < r->count && read_cell(&number, r->cell[k]) ? part_value(number.re) : 0;
}

static bool counts_rows(const sheet *s, int k) {
    const double first = cell_value(&s->rows[0], k);
    for (int i = 0; i < s->count; i++)
        if (cell_value(&s->rows[i], k) != first + i)
            return false;
    return (first == 0 || first == 1) && s->count > 1;
}

static bool rows_add_up_to_one(const sheet *s) {
    for (int i = 0; i < s->count; i++) {
        double sum = 0;
        for (int k = 0; k < s->rows[i].count; k++)
            sum += cell_value(&s->rows[i], k);
        if (!(fabs(sum - 1) < ROUGHLY))
            return false;
    }
    return true;
}

/* Without a header the columns are a, b (and c), perhaps after the row's number. */
static bool infer_layout(sheet *s, fault *why) {
    const int width = s->rows[0].count, line_number = s->lines[0];
    int first = 0;
    while (first < width && !*s->rows[0].cell[first] &&
           (s->count == 1 || !s->rows[1].count || !*s->rows[1].cell[first < s->rows[1].count ? first : 0]))
        first++;
    if (s->half_header)
        return REFUSE(why, "line %d: the header must name the columns a and b (and c), where a acts first",
                      s->half_header);
    if (width - first > 2 && counts_rows(s, first)) {
        if (width - first == 3 && s->count == 2 && cell_value(&s->rows[0], first) == 0)
            return REFUSE(
                why, "line %d: the first column may be a or the row's number; add a header such as \"a b c\"",
                line_number);
        first++;
    }
    if (width - first < 2 || (s->count == 1 && width - first > MAX_OPERATORS))
        return REFUSE(why, "line %d: this is a single list; say what it holds with --flat or --weights",
                      line_number);
    if (width - first != s->count && s->count > 1 && s->count <= MAX_OPERATORS && rows_add_up_to_one(s))
        return REFUSE(why,
                      "line %d: the rows add up to 1, so they may be the operators; begin them with \"a =\" "
                      "and \"b =\"",
                      line_number);
    if (width - first > MAX_OPERATORS)
        return REFUSE(why,
                      "line %d: %d columns are ambiguous; add a header such as \"a_re a_im b_re b_im\", and "
                      "with decimal "
                      "commas separate by semicolons",
                      line_number, width - first);
    memset(&s->layout, NO_COLUMN, sizeof s->layout);
    s->layout.width = width;
    s->layout.line = 0;
    for (int op = 0; first + op < width; op++)
        s->layout.cell[op][0] = first + op;
    return true;
}

/* A flow may be left blank only at the very beginning or end of the scheme, and if nothing is amiss without
 * it. A gradient may be anywhere. */
static bool may_be_blank(const sheet *s, int i, int op) {
    double sum = 0;
    for (int k = 0; k < s->count; k++)
        sum += cell_value(&s->rows[k], s->layout.cell[op][0]);
    return op == GRADIENT_COLUMN || ((op ? i == s->count - 1 : i == 0) && fabs(sum - 1) < ROUGHLY);
}

static json_t *read_coefficient(const sheet *s, int i, int op, fault *why) {
    const row *r = &s->rows[i];
    number_text part[2] = {{"0", "0"}, {"0", "0"}};
    for (int k = 0; k < 2; k++) {
        const int at = s->layout.cell[op][k];
        const char *cell = at != NO_COLUMN && at < r->count ? r->cell[at] : "";
        const bool blank = !*cell || !strcmp(cell, "-");
        if (at == NO_COLUMN || (blank && (k ? part_value(part[0].re) == 0 : may_be_blank(s, i, op))))
            continue;
        if (blank || !read_cell(&part[k], cell) ||
            (s->layout.cell[op][1] != NO_COLUMN && part_value(part[k].im) != 0)) {
            if (blank)
                fault_set(why, FAULT_REQUEST, "line %d: %c is missing; write 0 for no flow", s->lines[i],
                          COLUMN_LETTERS[op]);
            else
                fault_set(why, FAULT_REQUEST, "line %d: \"%.40s\" in column %c is not a number", s->lines[i],
                          cell, COLUMN_LETTERS[op]);
            return NULL;
        }
    }
    if (s->layout.cell[op][1] != NO_COLUMN)
        memcpy(part[0].im, part[1].re, sizeof part[0].im);
    return number_json(&part[0]);
}

static bool read_rows(json_t *columns, const sheet *s, fault *why) {
    for (int i = 0; i < s->count; i++)
        if (s->rows[i].count > s->layout.width)
            return REFUSE(
                why,
                "line %d has %d columns, but line %d has %d; with decimal commas, separate by semicolons",
                s->lines[i], s->rows[i].count, s->layout.line ? s->layout.line : s->lines[0],
                s->layout.width);
    for (int op = 0; op < TABLE_COLUMNS; op++) {
        if (s->layout.cell[op][0] == NO_COLUMN)
            continue;
        if ((s->layout.cell[op][1] == NO_COLUMN) != (s->layout.cell[0][1] == NO_COLUMN))
            return REFUSE(why,
                          "line %d: only some operators have a column of imaginary parts; add one of zeros",
                          s->layout.line);
        json_t *column = json_array();
        json_object_set_new(columns, (const char[]){COLUMN_LETTERS[op], '\0'}, column);
        for (int i = 0; i < s->count; i++)
            if (json_array_append_new(column, read_coefficient(s, i, op, why)))
                return false;
    }
    return true;
}

bool read_columns(json_t *columns, const document *d, fault *why) {
    sheet *s = must_have(calloc(1, sizeof *s));
    const bool read =
        collect_rows(s, d, why) && (s->layout.line || infer_layout(s, why)) && read_rows(columns, s, why);
    for (int i = 0; i < s->count; i++)
        free(s->rows[i].storage);
    free(s);
    return read;
}
