/* Lists that belong together. */
#include <stdlib.h>

#include "lib/reader/choice.h"

static const value *matrix_entry(const value *m, int width, int i, int k) {
    return m->items[0]->kind == VALUE_LIST ? m->items[i]->items[k] : m->items[i * width + k];
}

/* The width of a list of rows, or 0. Where only the lines show the rows, the columns must add up to 1. */
static int matrix_width(const value *m, bool has_gradients) {
    const bool is_nested = m->items[0]->kind == VALUE_LIST;
    const int laid_out_width = m->is_matrix || m->is_laid_out ? m->width : 0;
    const int width = is_nested ? m->items[0]->count : laid_out_width;
    if (width < 2 || width > MAX_COLUMNS || (!is_nested && m->count % width))
        return 0;
    for (int i = 0; i < m->count; i++)
        if (m->items[i]->kind != (is_nested ? VALUE_LIST : VALUE_NUMBER) ||
            (is_nested && m->items[i]->count != width))
            return 0;
    const int rows = is_nested ? m->count : m->count / width;
    double complex columns[MAX_COLUMNS] = {0};
    bool fits = true, is_transposed = rows != width, is_numbered = rows > 2;
    for (int i = 0, n; i < rows; i++) {
        double complex sum = 0;
        for (int k = 0; k < width; k++) {
            sum += value_double(matrix_entry(m, width, i, k));
            columns[k] += value_double(matrix_entry(m, width, i, k));
        }
        is_transposed &= modulus(sum - 1) < ROUGHLY;
        is_numbered &= value_is_whole(&n, matrix_entry(m, width, i, 0));
    }
    for (int k = 0; k < (has_gradients ? 2 : width); k++)
        fits &= modulus(columns[k] - 1) < ROUGHLY;
    return fits || ((is_nested || m->is_matrix) && !is_transposed && !is_numbered) ? width : 0;
}

void tables_split_matrices(contents *c) {
    const bool has_gradients = document_comment(c->document, "After B comes the gradient") != NULL;
    value_pool *pool = &c->scope.pool;
    for (int n = 0, given = c->count; n < given && c->count + MAX_COLUMNS <= MAX_LISTS; n++) {
        named_list *m = &c->lists[n];
        const bool is_named =
            m->meaning.role && m->meaning.role <= ROLE_D && !*m->meaning.rest && m->name[0] > 'Z';
        const bool may_be_matrix = m->items && !is_named && !m->is_column && !m->is_replaced;
        const int width = may_be_matrix ? matrix_width(m->items, has_gradients) : 0;
        for (int k = 0; k < width; k++) {
            const int rows =
                m->items->items[0]->kind == VALUE_LIST ? m->items->count : m->items->count / width;
            const value **items = must_have(ARENA_NEW(&pool->memory, const value *, rows));
            for (int i = 0; i < rows; i++)
                items[i] = matrix_entry(m->items, width, i, k);
            named_list *l = contents_add(c, "", 0, 0);
            *l = *m;
            l->meaning.role = k == 2 && has_gradients ? ROLE_GRADIENT : (role)(ROLE_A + k);
            snprintf(l->meaning.rest, sizeof l->meaning.rest, "%s",
                     *m->meaning.rest || !m->meaning.role ? m->meaning.rest : m->name);
            l->items = value_of_items(pool, items, rows);
            l->source = n;
            l->size = 0;
        }
        m->meaning.role = width ? ROLE_NONE : m->meaning.role;
        m->is_minor |= width > 0;
    }
}

static bool are_related(const named_list *x, const named_list *y) {
    return x->part == y->part && x->meaning.member == y->meaning.member &&
           !strcmp(x->meaning.rest, y->meaning.rest);
}

/* One number is a list only beside a short one. Of two lists, the one that serves others gives way. */
static void fill_slot(found_table *t, contents *c, int slot, role wanted, int partner_count) {
    for (named_list *l = c->lists; l < c->lists + c->count; l++) {
        named_list **place = &t->list[slot][l->meaning.part == IMAGINARY_PART];
        if (l->meaning.role != wanted || !are_related(l, t->first) ||
            (l->is_scalar && partner_count > 2 - (slot > SLOT_B)))
            continue;
        if (*place && l->is_minor == (*place)->is_minor && !(l->is_scalar && !(*place)->is_scalar))
            t->rival = (*place)->is_scalar && !l->is_scalar ? t->rival : l;
        if (!*place || ((*place)->is_minor && !l->is_minor) || ((*place)->is_scalar && !l->is_scalar))
            *place = l;
    }
}

static int slot_count(const found_table *t, int slot) {
    return t->list[slot][0] && t->list[slot][0]->items ? t->list[slot][0]->items->count : 0;
}

/* Papers on force gradients call them c. Only an operator's list adds up to 1. */
static bool c_holds_gradients(const contents *c, const named_list *l) {
    double complex sum = 0;
    if (!l || !l->items || !(get_int(c->options, "gradients", 0) || get_flag(c->options, "rkn")))
        return false;
    for (int i = 0; i < l->items->count; i++)
        sum += value_double(l->items->items[i]);
    return !(modulus(sum - 1) < ROUGHLY);
}

static bool fill_table(found_table *t, contents *c, const named_list *first, const role roles[2]) {
    found_table others = {.first = first};
    *t = (found_table){.first = first, .member = first->meaning.member};
    fill_slot(t, c, SLOT_A, roles[0], 0);
    fill_slot(t, c, SLOT_B, roles[1], roles[1] == ROLE_B ? 0 : slot_count(t, SLOT_A));
    if (!table_is_whole(t))
        return false;
    fill_slot(&others, c, SLOT_B, ROLE_D, MAX_ENTRIES);
    if (roles[0] == ROLE_A && !others.list[SLOT_B][0])
        fill_slot(t, c, SLOT_C, ROLE_C, slot_count(t, SLOT_A));
    fill_slot(t, c, SLOT_GRADIENT, ROLE_GRADIENT, MAX_ENTRIES);
    if (!t->list[SLOT_GRADIENT][0] && c_holds_gradients(c, t->list[SLOT_C][0])) {
        memcpy(t->list[SLOT_GRADIENT], t->list[SLOT_C], sizeof t->list[SLOT_C]);
        memset(t->list[SLOT_C], 0, sizeof t->list[SLOT_C]);
    }
    t->is_minor = t->list[SLOT_A][0]->is_minor && t->list[SLOT_B][0]->is_minor;
    return true;
}

static bool holds(const found_table *t, const named_list *l) {
    bool found = l == t->rival;
    for (int k = 0; k < 2 * SLOTS; k++)
        found |= t->list[k / 2][k % 2] == l;
    return found;
}

static bool is_taken(const found_table *tables, int count, const named_list *l) {
    for (int n = 0; n < count; n++)
        if (holds(&tables[n], l))
            return true;
    return false;
}

static found_table single_table(contents *c, named_list *l, bool is_single) {
    found_table t = {{{l}}, l, .member = l->meaning.member, .is_single = is_single, .is_minor = l->is_minor};
    for (named_list *other = c->lists; other < c->lists + c->count; other++)
        if (other->meaning.part == IMAGINARY_PART && other != l && other->meaning.role == l->meaning.role &&
            are_related(other, l))
            t.list[SLOT_A][1] = other;
    return t;
}

static int by_line(const void *x, const void *y) {
    const named_list *first = ((const found_table *)x)->first, *second = ((const found_table *)y)->first;
    return first->line != second->line ? first->line - second->line : (int)(first - second);
}

int tables_find(found_table *tables, contents *c) {
    const bool weights = get_flag(c->options, "weights");
    int count = 0;
    for (const named_list *l = c->lists; !weights && l < c->lists + c->count; l++)
        for (int n = 0; n < CONVENTIONS && count < c->count; n++)
            count += l->meaning.role == conventions[n][0] && !is_taken(tables, count, l) &&
                     fill_table(&tables[count], c, l, conventions[n]);
    for (int pass = 0; pass < 2; pass++)
        for (named_list *l = c->lists; l < c->lists + c->count && count < c->count; l++)
            if ((l->meaning.part == IMAGINARY_PART) == pass && !is_taken(tables, count, l))
                tables[count++] = single_table(c, l, takes_single_list(c->options));
    qsort(tables, (size_t)count, sizeof *tables, by_line);
    return count;
}
