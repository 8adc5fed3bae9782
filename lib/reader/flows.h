/* Texts that give a step flow by flow, and not as a list for each operator. */
#pragma once

#include "lib/reader/contents.h"
#include "lib/reader/statements.h"

/* After the operators. */
enum { GRADIENT_LETTER = MAX_OPERATORS, FLOW_LETTER_COUNT };

typedef struct {
    int letter; /* an operator, or GRADIENT_LETTER */
    const value *time;
} given_flow;

typedef struct {
    given_flow *flows; /* the owner frees them */
    int count;
    int part, line, last_line;
    const char *names[FLOW_LETTER_COUNT]; /* as the text calls them, or NULL */
} flow_list;

/* The letter that a name such as "B", "drift" or "flow_a" stands for, or -1. */
int flow_letter_of(const char *name);

void flow_list_add(flow_list *l, int letter, const value *time);

/* The sum of an operator's times. */
double complex flow_list_sum(const flow_list *l, int op);

/* Whether it has no operator beyond C. If it has, it cannot be made into lists, but is a scheme as it stands.
 */
bool flow_list_has_columns(const flow_list *l);
json_t *flow_list_scheme(contents *c, const flow_list *l);

/* Adds a list for each letter, with neighbouring flows of one operator merged. Returns the first. */
named_list *flow_list_add_lists(contents *c, const flow_list *l, const char *table_name);

/* Turns the lists of pairs such as (0, 0.5), an operator and its time, into tables. */
void flows_split_pairs(contents *c);

/* Takes lists a, b, c, d and perhaps e and f, as our exports have them, for the text's scheme. */
void flows_take_wide_table(contents *c);

/* For printed flows, as in "A 0.5 B 1 A 0.5". Adds nothing if the text has another form. */
bool printed_add_lists(contents *c, fault *why);

/* For steps that are written out as calls, as in "drift(0.5 * h); kick(h); drift(0.5 * h)". The script must
 * have run. Adds nothing unless it understands all such calls. */
void calls_add_lists(contents *c, statement_list all);
