/* The columns of one table as lists. */
#include <stdlib.h>

#include "lib/reader/sheet.h"

double block_sum(const block *b, int k) {
    double sum = 0;
    for (int i = 0; i < b->count; i++)
        sum += cell_value(&b->rows[i], k);
    return sum;
}

int block_index_column(const block *b) {
    for (int k = 0; k < b->header.count; k++) {
        const meaning m = name_meaning(b->header.cell[k]);
        if (m.role == ROLE_INDEX && !*m.rest)
            return k;
    }
    return -1;
}

/* Whether the column has each whole number of a range once. If so, sets the row that each stands in. */
static bool is_numbering(int *place, int *lowest, bool *has_gap, const block *b, int k) {
    int n;
    *lowest = MAX_ENTRIES;
    *has_gap = false;
    for (int i = 0; i < b->count; i++) {
        if (k >= b->rows[i].count || !b->rows[i].number[k] || !value_is_whole(&n, b->rows[i].number[k]))
            return false;
        *lowest = min_int(*lowest, n);
        place[i] = -1;
    }
    for (int i = 0; i < b->count; i++) {
        n = (int)cell_value(&b->rows[i], k) - *lowest;
        if (n < b->count && place[n] >= 0)
            return *has_gap = false;
        *has_gap |= n >= b->count;
        place[min_int(n, b->count)] = i;
    }
    return !*has_gap;
}

/* Puts the rows in the order of their numbers. *k is the column, and becomes -1 if it numbers nothing. */
static bool sort_rows(block *b, int *k, bool is_named, fault *why) {
    int *place = must_have(calloc((size_t)b->count + 1, sizeof *place)), lowest;
    bool has_gap;
    if (is_numbering(place, &lowest, &has_gap, b, *k) &&
        (is_named || (b->count > 1 && (lowest == 0 || lowest == 1)))) {
        row *sorted = must_have(malloc(sizeof *sorted * b->count));
        for (int i = 0; i < b->count; i++)
            sorted[i] = b->rows[place[i]];
        memcpy(b->rows, sorted, sizeof *sorted * b->count);
        free(sorted);
    } else {
        *k = -1;
    }
    free(place);
    return !has_gap || (!is_named && b->count < 3) ||
           REFUSE(why, "line %d: the numbers of the rows have a gap; is a row missing?", b->rows[0].line);
}

static bool rows_add_up_to_one(const block *b) {
    for (int i = 0; i < b->count; i++) {
        double sum = 0;
        for (int k = 0; k < b->rows[i].count; k++)
            sum += cell_value(&b->rows[i], k);
        if (!(fabs(sum - 1) < ROUGHLY))
            return false;
    }
    return true;
}

/* Without names the columns from `first` on, but for the index, are a, b and perhaps c. */
static bool check_unnamed(const block *b, int first, int index, fault *why) {
    const int width = b->rows[0].count - first - (index >= first), number = b->rows[0].line;
    if (b->half_header && width > 1)
        return REFUSE(why,
                      "line %d: the header must name the columns a and b, c and d, or drift and kick; or "
                      "pick two with --table X,Y",
                      b->half_header);
    if (index >= 0 && width == 2 && b->count == 2 && cell_value(&b->rows[0], index) == 0 &&
        block_index_column(b) < 0)
        return REFUSE(
            why, "line %d: the first column may be a or the row's number; add a header such as \"a b c\"",
            number);
    if (width < 2 || (b->count == 1 && width > MAX_COLUMNS))
        return REFUSE(why, "line %d: this is a single list; say what it holds with --flat or --weights",
                      number);
    if (width != b->count && b->count > 1 && b->count <= MAX_COLUMNS && rows_add_up_to_one(b))
        return REFUSE(why,
                      "line %d: the rows add up to 1, so they may be the operators; begin them with \"a =\" "
                      "and \"b =\"",
                      number);
    return width <= MAX_COLUMNS ||
           REFUSE(why,
                  "line %d: %d columns are ambiguous; add a header such as \"a_re a_im b_re b_im\", and with "
                  "decimal commas separate by semicolons",
                  number, width);
}

/* A flow may be left blank only at the very beginning or end of the scheme, and if nothing is amiss without
 * it. A gradient may be anywhere. */
static bool may_be_blank(const contents *c, const block *b, const meaning *m, int i, int k) {
    const bool is_first = (m->role == ROLE_A || m->role == ROLE_DRIFT || m->role == ROLE_ALPHA) !=
                          (get_flag(c->options, "b_first") || get_flag(c->implied, "b_first"));
    if (m->role == ROLE_GRADIENT || m->part == IMAGINARY_PART)
        return m->role == ROLE_GRADIENT || cell_value(&b->rows[i], max_int(k - 1, 0)) == 0;
    const bool at_start = i == 0 && (is_first || m->role == ROLE_C);
    return wants_mirror(c->options) ? at_start
                                    : (at_start || ((!is_first || m->role == ROLE_C) && i == b->count - 1)) &&
                                          fabs(block_sum(b, k) - 1) < ROUGHLY;
}

static void add_column(contents *c, const block *b, int k, const char *name, role inferred) {
    named_list *l = contents_add(c, name, b->part, b->rows[0].line);
    value_pool *pool = &c->scope.pool;
    const value **items = must_have(ARENA_NEW(&pool->memory, const value *, b->count));
    const char *shown = inferred ? pool_text(pool, "%c", 'a' + inferred - ROLE_A) : l->name;
    int count = b->count, numbers = 0, n;
    l->meaning = inferred ? (meaning){inferred} : l->meaning;
    l->is_column = l->is_minor = true;
    while (count && cell_is_blank(&b->rows[count - 1], k) &&
           (wants_mirror(c->options) || wants_single_list(c->options)))
        count--;
    for (int i = 0; i < count; i++) {
        const row *r = &b->rows[i];
        const bool blank = cell_is_blank(r, k);
        l->line = min_int(l->line, r->line);
        l->last_line = max_int(l->last_line, r->line);
        items[i] = blank ? NULL : r->number[k];
        if (blank && may_be_blank(c, b, &l->meaning, i, k))
            items[i] = value_of_parts(pool, "0", "0");
        numbers += items[i] != NULL;
        l->is_minor &= !items[i] || value_is_whole(&n, items[i]);
        if (!items[i] && !l->problem)
            l->problem = blank
                             ? pool_text(pool, "line %d: %s is missing; write 0 for no flow", r->line, shown)
                             : pool_text(pool, "line %d: \"%.40s\" in column %s is not a number", r->line,
                                         r->cell[k], shown);
    }
    l->is_minor &= !l->meaning.role || l->meaning.role == ROLE_INDEX || !numbers;
    l->problem = count ? l->problem : pool_text(pool, "line %d: the column %s is empty", l->line, shown);
    l->items = l->problem ? NULL : value_of_items(pool, items, count);
}

static void read_hints(contents *c, const block *b, int index) {
    if (index >= 0 && index < b->header.count && is_one_of(b->header.cell[index], "sweep"))
        set_flag(c->implied, "sweeps", true);
    for (int k = 0; b->has_roles && k < b->header.count; k++) {
        const role r = name_meaning(b->header.cell[k]).role;
        if (r == ROLE_KICK)
            set_flag(c->implied, "b_first", true);
        if (r == ROLE_KICK || r == ROLE_DRIFT)
            break;
    }
}

/* Numbers that run along the rows are one list, whatever stands above them. */
static bool has_columns(const block *b, int index) {
    if (!b->header.count || b->has_roles)
        return b->has_roles || (index >= 0 && b->count > 1);
    int labels = 0;
    for (int k = 0; k < b->header.count; k++)
        labels += name_meaning(b->header.cell[k]).role || name_meaning(b->header.cell[k]).part;
    return index >= 0 ||
           (b->count > 1 && b->header.count > 1 && (!b->header.spaced || labels == b->header.count));
}

/* Sweeps are one list unless their rows could hold a forward and a backward one, and perhaps their number. */
static bool holds_single_list(const contents *c, const block *b) {
    const int columns = b->rows[0].count - (block_index_column(b) >= 0);
    const bool could_be_two = b->has_roles || columns == 2 || (columns == 3 && b->count > 1);
    return wants_single_list(c->options) || (get_flag(c->options, "sweeps") && !could_be_two);
}

bool block_add_lists(contents *c, block *b, fault *why) {
    const bool single = holds_single_list(c, b), picks = strchr(get_text(c->options, "table", ""), ',');
    const bool is_named = b->has_roles || (b->header.count && (single || picks));
    const int width = is_named ? b->header.count : b->rows[0].count,
              top = is_named ? b->header.line : b->rows[0].line;
    int first = 0, index = block_index_column(b);
    while (!is_named && first < width && cell_is_blank(&b->rows[0], first) &&
           cell_is_blank(&b->rows[b->count > 1], first))
        first++;
    const bool says_index = index >= 0,
               could_be_a = b->count == 2 && block_sum(b, first) == 1 && !get_flag(c->options, "weights");
    if (!says_index && !b->has_roles && width - first > 1 + (could_be_a || !single) &&
        !(single && could_be_a))
        index = first;
    if (index >= 0 && !sort_rows(b, &index, says_index, why))
        return false;
    if (single && !has_columns(b, index))
        return true;

    if (!is_named && !single && !picks && !check_unnamed(b, first, index, why))
        return false;
    for (int i = 0; i < b->count; i++)
        if (b->rows[i].count > width)
            return REFUSE(
                why,
                "line %d has %d columns, but line %d has %d; with decimal commas, separate by semicolons",
                b->rows[i].line, b->rows[i].count, top, width);
    read_hints(c, b, index);
    const int columns = width - first - (index >= first);
    for (int k = first, op = 0; k < width; op += k++ != index) {
        const bool is_inferred = !is_named && !picks &&
                                 (!single || (get_flag(c->options, "flat") && columns > 1)) &&
                                 op < MAX_COLUMNS;
        if (k != index)
            add_column(c, b, k,
                       is_named && *b->header.cell[k] ? b->header.cell[k]
                                                      : pool_text(&c->scope.pool, "column %d", k + 1),
                       is_inferred ? (role)(ROLE_A + op) : ROLE_NONE);
    }
    return true;
}
