/* A step that is written out as calls of its flows.
 *
 * The calls of one step stand in a *run*: statements with no heading, such as a loop's, between them. Each
 * has one argument that is a multiple of the step size. Nothing says which name that is, so each name in the
 * first call is tried. */
#include <stdlib.h>

#include "lib/reader/flows.h"
#include "lib/reader/formula.h"
#include "lib/reader/script.h"

/* So many tokens of the first call are tried as the step size. */
enum { MAX_STEP_CANDIDATES = 40 };

typedef struct {
    statement *first, *end;
    bool is_in_loop;
    const char *step; /* the name of the step size; NULL if the calls take shares of the step */
    flow_list list;
} call_run;

/* The name of the function, if the statement is a call or assigns one; else NULL. */
static const token *called_name(const statement *s) {
    const token_range r = s->kind == STATEMENT_ASSIGNMENT ? s->value : s->all;
    if (s->kind == STATEMENT_HEADING || s->block || s->is_update || s->is_understood || r.first == r.end)
        return NULL;
    const token *name = r.first + is_word_of(r.first, "call return");
    const bool is_call = name + 1 < r.end && name->kind == TOKEN_NAME && is_sign(name + 1, "(") &&
                         token_after(name + 1) == r.end;
    return is_call ? name : NULL;
}

/* The operator whose flow the statement calls, or -1. In "kick(3)", kick may be a list. */
static int called_operator(const contents *c, const statement *s) {
    const token *name = called_name(s);
    const variable *v = name ? scope_find(&c->scope, s->part, name->text) : NULL;
    const int letter = name && (!v || v->is_function) ? flow_letter_of(token_last_name(name)) : -1;
    return letter == GRADIENT_LETTER ? -1 : letter;
}

static bool mentions(token_range r, const char *name) {
    for (const token *t = r.first; name && t < r.end; t++)
        if (t->kind == TOKEN_NAME && !strcmp(t->text, name))
            return true;
    return false;
}

static const value *evaluate(contents *c, const statement *s, token_range argument, const char *step,
                             int size) {
    fault ignored;
    formula_context context = {.scope = &c->scope, .part = s->part, .why = &ignored};
    context.step_name = step;
    context.step = value_of_integer(&c->scope.pool, size);
    c->scope.work -= argument.end - argument.first;
    const value *x = c->scope.work > 0 ? parser_whole(&(parser){&context}, argument) : NULL;
    return x && x->kind == VALUE_NUMBER && !x->is_letter ? x : NULL;
}

/* What the argument is for a step of 1, if it is twice that for a step of 2; else NULL. */
static const value *share_in(contents *c, const statement *s, token_range argument, const char *step) {
    const value *once = evaluate(c, s, argument, step, 1);
    if (!once || !step)
        return once;
    const value *twice = evaluate(c, s, argument, step, 2);
    return twice && values_are_equal(twice, value_combine(&c->scope.pool, once, '+', once)) ? once : NULL;
}

/* NULL unless just one argument has the step size. Notes whether that is more than a name. */
static const value *share_of_call(contents *c, const statement *s, const char *step, bool *is_formula) {
    const value *share = NULL;
    int found = 0;
    for (token_range rest = token_inside(called_name(s) + 1); rest.first < rest.end;) {
        const token_range argument = {rest.first, tokens_find(rest, ",")};
        const value *x = !step || mentions(argument, step) ? share_in(c, s, argument, step) : NULL;
        if (x || mentions(argument, step)) {
            share = x;
            found++;
            *is_formula |= !step || argument.end > argument.first + 1;
        }
        rest.first = argument.end + 1;
    }
    return found == 1 ? share : NULL;
}

/* Another statement that takes the step size may be a flow that has no telling name. Before and after the
 * calls, only another call may be; "t += h" is not. */
static bool has_unknown_flow(const contents *c, const call_run *run) {
    for (const statement *s = run->first; s < run->end; s++) {
        const int number = s->all.first->line->number;
        const bool is_among_calls = number >= run->list.line && number <= run->list.last_line;
        if (called_operator(c, s) < 0 && mentions(s->all, run->step) && (is_among_calls || called_name(s)))
            return true;
    }
    return false;
}

static bool read_with_step(contents *c, call_run *run, const char *step) {
    flow_list *l = &run->list;
    bool has_formula = false;
    run->step = step;
    *l = (flow_list){.flows = l->flows};
    for (const statement *s = run->first; s < run->end; s++) {
        const int op = called_operator(c, s);
        if (op < 0)
            continue;
        const char *name = token_last_name(called_name(s));
        const value *share = share_of_call(c, s, step, &has_formula);
        if (!share || (l->names[op] && strcmp(l->names[op], name) != 0))
            return false;
        l->names[op] = name;
        l->line = l->count ? l->line : s->all.first->line->number;
        l->last_line = s->all.end[-1].line->number;
        flow_list_add(l, op, share);
    }
    /* A loop may take the calls several times in one step. */
    const bool is_whole_step = !run->is_in_loop || modulus(flow_list_sum(l, 0) - 1) < ROUGHLY;
    return has_formula && l->names[0] && l->names[1] && is_whole_step && !has_unknown_flow(c, run);
}

/* A name that has no value comes first, since a coefficient may also stand in every call. */
static bool read_run(contents *c, call_run *run, const statement *first_call) {
    const token_range arguments = token_inside(called_name(first_call) + 1);
    for (int pass = 0; pass < 2; pass++)
        for (const token *t = arguments.first; t < arguments.end && t < arguments.first + MAX_STEP_CANDIDATES;
             t++) {
            const variable *v =
                t->kind == TOKEN_NAME ? scope_find(&c->scope, first_call->part, t->text) : NULL;
            const bool has_value = v && !v->problem;
            if (t->kind == TOKEN_NAME && has_value == pass && read_with_step(c, run, t->text))
                return true;
        }
    return read_with_step(c, run, NULL);
}

/* Calls that use no number of the file's and no long one, as Strang's do, give way to any other table. */
static void add_run(contents *c, call_run *run, int number) {
    bool is_minor = true;
    for (statement *s = run->first; s < run->end; s++) {
        if (called_operator(c, s) < 0)
            continue;
        const token_range arguments = token_inside(called_name(s) + 1);
        for (const token *t = arguments.first; t < arguments.end; t++) {
            variable *v = t->kind == TOKEN_NAME ? scope_find(&c->scope, s->part, t->text) : NULL;
            const bool is_coefficient = v && !v->problem && !mentions((token_range){t, t + 1}, run->step);
            if (is_coefficient)
                v->is_used = true;
            is_minor &= !is_coefficient && !token_has_digits(t, SHORT_DIGITS + 1);
        }
        run->list.part = s->part;
        s->is_understood = true;
    }
    const char *name = pool_text(&c->scope.pool, "calls %d", number);
    for (named_list *l = flow_list_add_lists(c, &run->list, name); l < c->lists + c->count; l++)
        l->is_minor = is_minor;
}

/* Takes the next run. The heading that opens a block has no tokens, and leaves the one before it in force. */
static call_run next_run(statement *first, const statement *end) {
    call_run run = {.first = first};
    for (; run.first < end && run.first->kind == STATEMENT_HEADING; run.first++)
        run.is_in_loop |= is_word_of(run.first->all.first, "for foreach do while");
    for (run.end = run.first; run.end < end && run.end->kind != STATEMENT_HEADING;)
        run.end++;
    return run;
}

void calls_add_lists(contents *c, statement_list all) {
    const statement *const end = all.list + all.count;
    call_run *runs = must_have(calloc((size_t)all.count + 1, sizeof *runs));
    int count = 0;
    bool understood = true;
    for (statement *at = all.list; understood && at < end;) {
        runs[count] = next_run(at, end);
        const statement *first_call = runs[count].first;
        at = runs[count].end;
        while (first_call < at && called_operator(c, first_call) < 0)
            first_call++;
        if (first_call == at)
            continue;
        understood = read_run(c, &runs[count], first_call);
        c->obscure_call_line = understood ? 0 : first_call->all.first->line->number;
        count++;
    }
    for (int k = 0; k < count; k++) {
        if (understood)
            add_run(c, &runs[k], k + 1);
        free(runs[k].list.flows);
    }
    free(runs);
}
