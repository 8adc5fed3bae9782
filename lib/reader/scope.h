/* The variables of a pasted script. Each is given its value once, so the order of statements and the number
 * of times that they would run do not matter. A file that gives names anew has several *parts*. */
#pragma once

#include "lib/reader/dialect.h"
#include "lib/reader/value.h"

/* The most entries of a list, and flows of a table. */
enum { MAX_ENTRIES = 4096 };

typedef struct variable {
    const char *name; /* as first written */
    int part, line;
    const value *whole;    /* a number, a list or a blank; or NULL */
    const value **entries; /* given one by one, by their index; NULL where there is none */
    int lowest, highest, room;
    char bracket;        /* around those indices */
    int size;            /* as declared, or 0 */
    const char *problem; /* why its value is unknown or in doubt, with the line */
    bool is_function;
    bool is_loose;       /* a macro whose text needs brackets */
    bool is_list_like;   /* by the look of its statements */
    bool holds_decimals; /* in those */
    bool is_used;        /* by the formula of another name */
    int statements, last_line;
    int list; /* the list of the contents that it belongs to, or -1 */
    struct variable *next;
} variable;

typedef struct {
    value_pool pool;
    json_t *index; /* from a key to the variables that have it in each part */
    variable *first, *last;
    long work; /* left */
    json_t *notes;
    dialect dialect;
} scope;

void scope_init(scope *s, token_range tokens, const char *file_name);
void scope_clear(scope *s);

/* Case does not count, nor an underscore before a number. The caller frees the result. */
char *scope_key(const char *name);

/* Makes the variable of this part if there is none. */
variable *scope_declare(scope *s, int part, const token *name);

/* The variable of this part, or else the only one of that name; or NULL. "self.x" may stand for x. */
variable *scope_find(const scope *s, int part, const char *name);

/* The first problem stays. */
void variable_spoil(scope *s, variable *v, const char *problem);

void variable_set_entry(scope *s, variable *v, int index, const value *x);

/* The index of its first entry, or -1 if that is open. */
int variable_base(const scope *s, const variable *v, char bracket);

/* Its entries so far as a list, or NULL with the reason. */
const value *variable_list(scope *s, const variable *v, fault *why);
