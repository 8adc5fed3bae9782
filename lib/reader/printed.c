/* What a program prints when each flow writes its letter and its share of the step. */
#include <ctype.h>
#include <stdlib.h>

#include "core/scheme/run.h"
#include "lib/reader/flows.h"

/* What print statements put around words and numbers. A round bracket may also begin a complex number. */
static const char FILLING[] = " \t,;:|'\"[]{})";

enum { LONGEST_WORD = 15 };

/* Zeros and neighbours of one operator are printed too, and count for nothing in the end. */
enum { MOST_PRINTED = 4 * MAX_ENTRIES };

typedef struct {
    contents *contents;
    flow_list list;
    long row_number;          /* of the last line that had one */
    const line *interruption; /* the first line among the flows that is out of place */
    const line *gap;          /* the first one of other text since the last flows */
} printout;

static const char *skip_opening(const char *at) {
    while (*at && (*at == '(' || strchr(FILLING, *at)))
        at++;
    return at;
}

/* Returns the end of the word, or NULL if it names no flow. */
static const char *read_letter(int *letter, const char *at) {
    char name[LONGEST_WORD + 1] = "";
    int length = 0;
    for (; length < LONGEST_WORD && isalpha((unsigned char)at[length]); length++)
        name[length] = at[length];
    *letter = is_one_of(name, "A B C G drift kick gradient") ? flow_letter_of(name) : -1;
    if (length == 1 && strchr(OPERATOR_LETTERS, *name))
        *letter = *name - 'A';
    return *letter >= 0 && !strchr("([{", at[length]) ? at + length : NULL;
}

/* Adds the line's flows, or none if it holds anything else. */
static bool read_flows(printout *p, const char *at) {
    const int before = p->list.count;
    number_text number;
    int letter;
    while (at) {
        at = skip_opening(at);
        if (!*at)
            break;
        const char *word_end = read_letter(&letter, at);
        const char *first = word_end ? word_end + strspn(word_end, " \t,;:|'\"") : NULL;
        const bool has_number = first && (first > word_end || *first == '-');
        at = has_number ? text_read_number(&number, first, false) : NULL;
        if (at && p->list.count <= MOST_PRINTED)
            flow_list_add(&p->list, letter, value_of_parts(&p->contents->scope.pool, number.re, number.im));
    }
    p->list.count = at ? p->list.count : before;
    return p->list.count > before;
}

/* Such as "A nan", "H 0.5" or "B about 0.5", which a title is not. */
static bool looks_like_flow(const char *text) {
    text = skip_opening(text);
    if (!isupper((unsigned char)text[0]) || !text[1] || !strchr(" \t,;:", text[1]))
        return false;
    const char *rest = text + 1 + strspn(text + 1, " \t,;:");
    return !strpbrk(rest, " \t") || (strchr(FLOW_LETTERS, text[0]) && strpbrk(rest, "0123456789"));
}

/* A line may begin with its number, or with a model's case. */
static void read_line(printout *p, const line *l) {
    char *rest = l->text;
    const long number = isdigit((unsigned char)*rest) ? strtol(l->text, &rest, 10) : -1;
    const bool is_out_of_order = number >= 0 && number < p->row_number;
    const line *misplaced = NULL;
    if (read_flows(p, rest)) {
        misplaced = is_out_of_order ? l : p->gap;
        p->row_number = number;
        p->list.line = p->list.line ? p->list.line : l->number;
        p->list.last_line = l->number;
    } else if (looks_like_flow(rest)) {
        misplaced = l;
    } else if (*skip_opening(l->text) && p->list.count && !p->gap) {
        p->gap = l;
    }
    p->interruption = p->interruption ? p->interruption : misplaced;
}

/* With each letter once, the text is just as well a list for each operator. */
static bool repeats_letter(const flow_list *l, bool in_a_row) {
    bool seen[FLOW_LETTER_COUNT] = {0};
    for (int i = 0; i < l->count; i++) {
        const int letter = l->flows[i].letter;
        if (seen[letter] && (in_a_row || l->flows[i - 1].letter != letter))
            return true;
        seen[letter] = true;
    }
    return false;
}

static bool check_printout(const printout *p, fault *why) {
    const flow_list *l = &p->list;
    const double complex a = flow_list_sum(l, 0), b = flow_list_sum(l, 1);
    if (l->count > MOST_PRINTED)
        return REFUSE(why, "the table has more than %d flows, which is the limit; print one step",
                      MAX_ENTRIES);
    if (p->interruption)
        return REFUSE(why,
                      "line %d: \"%.40s\" is not the next flow; each is a letter from A to G, and a number",
                      p->interruption->number, p->interruption->text);
    if (!repeats_letter(l, false))
        return REFUSE(why,
                      "line %d: the numbers are sorted by their letters; give the flows as they act in turn",
                      l->line);
    return wants_mirror(p->contents->options) || modulus(a - 1) < ROUGHLY ||
           !(modulus(a - b) < ROUGHLY * modulus(a)) ||
           REFUSE(why,
                  "line %d: the flows of A, and those of B, add up to %.6g; print one step, and divide each "
                  "time by the step size",
                  l->line, creal(a));
}

static void leave_out_other_lines(contents *c, const flow_list *flows) {
    for (const line *l = c->document->lines; l < c->document->lines + c->document->count; l++)
        if ((l->number < flows->line || l->number > flows->last_line) && strpbrk(l->text, "0123456789"))
            contents_leave_out(c, "line %d", l->number);
}

bool printed_add_lists(contents *c, fault *why) {
    printout p = {.contents = c, .row_number = -1};
    for (int i = 0; i < c->document->count; i++)
        read_line(&p, &c->document->lines[i]);
    const bool is_printout = repeats_letter(&p.list, true),
               is_sound = !is_printout || check_printout(&p, why);
    if (is_printout && is_sound && !flow_list_has_columns(&p.list)) {
        c->sequence = flow_list_scheme(c, &p.list);
    } else if (is_printout && is_sound) {
        flow_list_add_lists(c, &p.list, "");
        leave_out_other_lines(c, &p.list);
    }
    free(p.list.flows);
    return is_sound;
}
