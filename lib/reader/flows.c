/* From flows to lists, and the flows that a list of pairs holds. */
#include "lib/reader/flows.h"

#include <ctype.h>

#include "core/scheme/run.h"

#include <stdlib.h>

/* The times of all flows add up to the number of operators, and those of one column of stages to 1. Halfway
 * between, this tells the two apart even in a wrong table. */
static const double NEARER_THAN_STAGES = 0.5;

int flow_letter_of(const char *name) {
    switch (name_meaning(name).role) {
    case ROLE_A:
    case ROLE_DRIFT:
        return 0;
    case ROLE_B:
    case ROLE_KICK:
        return 1;
    case ROLE_C:
        return 2;
    case ROLE_GRADIENT:
        return GRADIENT_LETTER;
    default:
        return -1;
    }
}

void flow_list_add(flow_list *l, int letter, const value *time) {
    if (!(l->count & (l->count - 1)))
        l->flows = must_have(realloc(l->flows, sizeof *l->flows * (2 * l->count + 1)));
    l->flows[l->count++] = (given_flow){letter, time};
}

double complex flow_list_sum(const flow_list *l, int op) {
    double complex sum = 0;
    for (int i = 0; i < l->count; i++)
        sum += l->flows[i].letter == op ? value_double(l->flows[i].time) : 0;
    return sum;
}

/* A gradient commutes with a kick, and stands in its stage. Returns the number of stages. */
static int fill_columns(const value **columns[FLOW_LETTER_COUNT], value_pool *pool, const flow_list *l) {
    int stage = 0, last_op = 0;
    for (const given_flow *f = l->flows; f < l->flows + l->count; f++) {
        const int op = f->letter == GRADIENT_LETTER ? 1 : f->letter;
        stage += op < last_op;
        last_op = op;
        const value **place = &columns[f->letter][stage];
        *place = *place ? value_combine(pool, *place, '+', f->time) : f->time;
    }
    return stage + 1;
}

bool flow_list_has_columns(const flow_list *l) {
    for (int i = 0; i < l->count; i++)
        if (l->flows[i].letter >= MAX_COLUMNS && l->flows[i].letter != GRADIENT_LETTER)
            return false;
    return true;
}

json_t *flow_list_scheme(contents *c, const flow_list *l) {
    value_pool *pool = &c->scope.pool;
    const value **times = must_have(ARENA_NEW(&pool->memory, const value *, l->count));
    for (int i = 0; i < l->count; i++)
        times[i] = l->flows[i].time;
    const value_style style = value_style_of(times, l->count, 0);
    json_t *sequence = json_array();
    for (int i = 0; i < l->count; i++)
        json_array_append_new(sequence, json_pack("[s#o]", &FLOW_LETTERS[l->flows[i].letter], 1,
                                                  value_json(pool, times[i], &style)));
    return json_pack("{so}", "sequence", sequence);
}

named_list *flow_list_add_lists(contents *c, const flow_list *l, const char *table_name) {
    static const char *const letters[FLOW_LETTER_COUNT] = {"A", "B", "C", [GRADIENT_LETTER] = "G"};
    static const role roles[FLOW_LETTER_COUNT] = {ROLE_A, ROLE_B, ROLE_C, [GRADIENT_LETTER] = ROLE_GRADIENT};
    value_pool *pool = &c->scope.pool;
    const value **columns[FLOW_LETTER_COUNT], *zero = value_of_parts(pool, "0", "0");
    bool occurs[FLOW_LETTER_COUNT] = {true, true};
    named_list *first = NULL;
    for (int k = 0; k < FLOW_LETTER_COUNT; k++)
        columns[k] = must_have(ARENA_NEW(&pool->memory, const value *, l->count + 1));
    for (int i = 0; i < l->count; i++)
        occurs[l->flows[i].letter] = true;
    const int stages = fill_columns(columns, pool, l);
    for (int k = 0; k < FLOW_LETTER_COUNT; k++) {
        if (!occurs[k])
            continue;
        const bool may_be_shorter = k == 1 && stages > 1 && !occurs[2] && !occurs[GRADIENT_LETTER];
        const int count = stages - (may_be_shorter && !columns[k][stages - 1]);
        for (int j = 0; j < count; j++)
            columns[k][j] = columns[k][j] ? columns[k][j] : zero;
        named_list *list = contents_add(c, l->names[k] ? l->names[k] : letters[k], l->part, l->line);
        list->meaning = (meaning){.role = roles[k]};
        snprintf(list->meaning.rest, sizeof list->meaning.rest, "%s", table_name);
        list->last_line = l->last_line;
        list->items = value_of_items(pool, columns[k], count);
        first = first ? first : list;
    }
    return first;
}

/* Operators count from 0, or from 1 if none is 0. */
static bool take_pairs(flow_list *l, const value *operators, const value *times) {
    int lowest = MAX_OPERATORS, highest = 0, op;
    double complex sum = 0;
    for (int i = 0; i < operators->count; i++) {
        if (!value_is_whole(&op, operators->items[i]) || times->items[i]->kind != VALUE_NUMBER ||
            times->items[i]->is_letter)
            return false;
        lowest = min_int(lowest, op);
        highest = max_int(highest, op);
        sum += value_double(times->items[i]);
    }
    const int count = highest - lowest + 1;
    if (lowest < 0 || lowest > 1 || count < 2 || count > MAX_OPERATORS || operators->count <= count ||
        !(operators->items[0]->is_letter || modulus(sum - count) < NEARER_THAN_STAGES))
        return false;
    for (int i = 0; i < operators->count && value_is_whole(&op, operators->items[i]); i++)
        flow_list_add(l, op - lowest, times->items[i]);
    return true;
}

/* Entry k of each pair, or NULL if the list holds anything else. */
static const value *pair_column(value_pool *pool, const value *list, int k) {
    value *column = value_of_items(pool, list->items, list->count);
    for (int i = 0; i < list->count; i++) {
        if (list->items[i]->kind != VALUE_LIST || list->items[i]->count != 2)
            return NULL;
        column->items[i] = list->items[i]->items[k];
    }
    return column;
}

static bool is_unnamed_column(const contents *c, const named_list *l, role inferred) {
    return l < c->lists + c->count && l->is_column && l->items && l->meaning.role == inferred &&
           !strncmp(l->name, "column ", strlen("column "));
}

static void retire(named_list *l) {
    l->meaning.role = ROLE_NONE;
    l->is_minor = l->is_helper = l->is_replaced = true;
}

void flows_split_pairs(contents *c) {
    for (int n = 0, given = c->count; n < given && c->count + MAX_COLUMNS <= MAX_LISTS; n++) {
        named_list *l = &c->lists[n];
        const bool are_columns = is_unnamed_column(c, l, ROLE_A) && is_unnamed_column(c, l + 1, ROLE_B) &&
                                 !is_unnamed_column(c, l + 2, ROLE_C) && l->items->count == l[1].items->count;
        if (!l->items)
            continue;
        const value *left = are_columns ? l->items : pair_column(&c->scope.pool, l->items, 0),
                    *right = are_columns ? l[1].items : pair_column(&c->scope.pool, l->items, 1);
        flow_list flows = {.part = l->part, .line = l->line, .last_line = l->last_line};
        if (!left || !right || !(take_pairs(&flows, left, right) || take_pairs(&flows, right, left)))
            continue;
        if (!flow_list_has_columns(&flows)) {
            c->sequence = c->sequence ? c->sequence : flow_list_scheme(c, &flows);
            free(flows.flows);
            continue;
        }
        for (named_list *added = flow_list_add_lists(c, &flows, l->name); added < c->lists + c->count;
             added++)
            added->source = n;
        free(flows.flows);
        retire(l);
        if (are_columns)
            retire(l + 1);
    }
}

/* The list whose name is that of the first, with another letter at its end; or NULL. */
static const named_list *find_column(const contents *c, const named_list *first, int op) {
    const size_t stem = strlen(first->name) - 1;
    for (const named_list *l = c->lists; l < c->lists + c->count; l++) {
        const bool has_name = strlen(l->name) == stem + 1 && !strncmp(l->name, first->name, stem) &&
                              tolower((unsigned char)l->name[stem]) == 'a' + op;
        if (has_name && l->items && l->items->count == first->items->count && l->part == first->part)
            return l;
    }
    return NULL;
}

static bool adds_up_to_one(const value *list) {
    double complex sum = 0;
    for (int i = 0; i < list->count; i++) {
        if (list->items[i]->kind != VALUE_NUMBER)
            return false;
        sum += value_double(list->items[i]);
    }
    return modulus(sum - 1) < NEARER_THAN_STAGES;
}

void flows_take_wide_table(contents *c) {
    for (const named_list *first = c->lists; first < c->lists + c->count; first++) {
        const named_list *columns[MAX_OPERATORS];
        int operators = 0;
        while (first->items && *first->name && operators < MAX_OPERATORS) {
            columns[operators] = find_column(c, first, operators);
            if (!columns[operators] || !adds_up_to_one(columns[operators]->items))
                break;
            operators++;
        }
        if (operators <= MAX_COLUMNS || columns[0] != first)
            continue;
        flow_list flows = {0};
        for (int k = 0; k < first->items->count * operators; k++) {
            const value *time = columns[k % operators]->items->items[k / operators];
            if (value_double(time) != 0)
                flow_list_add(&flows, k % operators, time);
        }
        json_decref(c->sequence);
        c->sequence = flow_list_scheme(c, &flows);
        free(flows.flows);
        return;
    }
}
