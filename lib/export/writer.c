#include "lib/export/writer.h"

#include <stdlib.h>

#include "core/exact/ball.h"
#include "lib/export/tuned.h"
#include "lib/record/phrases.h"

const number_style PLAIN_NUMBERS = {"", "", "complex(", ", ", ")"};

const char *writer_role(const writer *w, int which) {
    if (w->schemes == 1)
        return which ? "processor_" : "";
    if (!which)
        return "worker_";
    return w->record->entry.kind == ENTRY_EMBEDDED ? "controller_" : "partner_";
}

int writer_stages(const writer *w, int which) {
    return (int)json_array_size(json_object_get(w->columns[which], "a"));
}

char writer_letter(const writer *w, int column) {
    return (char)(column < w->operators ? 'a' + column : 'g');
}

int writer_general_order(const writer *w) {
    return get_int(w->json, "order", 0);
}

/* The errors of two symmetric schemes have no terms of the next order either. */
int writer_combined_order(const writer *w) {
    const entry *e = &w->record->entry;
    const flow_view partner = scheme_view(&e->partner);
    const bool is_symmetric = e->kind == ENTRY_MILNE && field_is(w->record->facts, "symmetry", "symmetric") &&
                              view_symmetry(&partner, record_slack(w->record)) == SYMMETRY_SYMMETRIC;
    return writer_general_order(w) + (writer_has_structure(w) ? 0 : 1 + is_symmetric);
}

const char *writer_part(const writer *w, int which, int op, int stage, int part) {
    const json_t *x = json_array_get(
        json_object_get(w->columns[which], (const char[]){writer_letter(w, op), '\0'}), (size_t)stage);
    if (json_is_array(x))
        return json_string_value(json_array_get(x, (size_t)part));
    return part == 0 && json_is_string(x) ? json_string_value(x) : "0";
}

void writer_quoted(FILE *out, const char *text, bool python) {
    json_t *string = lenient_string(text);
    char *quoted = must_have(json_dumps(string, JSON_ENCODE_ANY | JSON_ENSURE_ASCII));
    for (const char *at = quoted; *at; at++) {
        const bool surrogates = at[0] == '\\' && at[1] == 'u' && at[2] == 'D' && strchr("89AB", at[3]);
        if (python && surrogates) {
            const char high[] = {at[2], at[3], at[4], at[5], '\0'},
                       low[] = {at[8], at[9], at[10], at[11], '\0'};
            fprintf(out, "\\U%08lX",
                    0x10000 + ((strtol(high, NULL, 16) & 0x3ff) << 10) + (strtol(low, NULL, 16) & 0x3ff));
            at += 11;
        } else if (*at == '\\') {
            at++;
            if (*at == '"' || *at == '\\')
                fprintf(out, "\\u%04X", *at);
            else
                fprintf(out, "\\%c", *at);
        } else {
            fprintf(out, strchr("*?<,;^\x7f", *at) ? "\\u%04X" : "%c", *at);
        }
    }
    free(quoted);
    json_decref(string);
}

static void write_provenance(const writer *w, const char *mark) {
    const json_t *facts = w->record->facts;
    if (has_field(facts, "name")) {
        fprintf(w->out, "%sname: ", mark);
        writer_quoted(w->out, get_text(facts, "name", ""), false);
        fputc('\n', w->out);
    }
    fprintf(w->out, "%sprovenance:", mark);
    if (has_field(facts, "id"))
        fprintf(w->out, " archive entry %lld", get_long(facts, "id"));
    if (has_field(facts, "job"))
        fprintf(w->out, " found by job %lld", get_long(facts, "job"));
    if (has_field(facts, "source")) {
        fputs(" from ", w->out);
        writer_quoted(w->out, get_text(facts, "source", ""), false);
    }
    if (has_field(facts, "seed"))
        fprintf(w->out, " with seed %lld at start %lld", get_long(facts, "seed"), get_long(facts, "start"));
    if (w->tuning)
        fputs(field_is(w->tuning, "origin", "fitted") ? " (fitted by tune)" : " (chosen by tune)", w->out);
    else if (has_field(facts, "won_tuning"))
        fprintf(w->out, " (the winner of tuning:%lld)", get_long(facts, "won_tuning"));
    else if (has_field(facts, "id") && !has_field(facts, "job"))
        fputs(" (imported)", w->out);
    fputc('\n', w->out);
}

static void write_assumptions(const writer *w, const char *mark) {
    const structure *s = &w->record->entry.structure;
    fprintf(w->out,
            "%sThat order holds for any operators with no gradient or processor. Used as below it has\n%s",
            mark, mark);
    print_claim(w->out, w->json);
    fprintf(w->out, " and the effective LEM %.9g.\n", get_real(w->json, "effective_lem", NAN));
    if (s->rkn && w->operators == 2)
        fprintf(w->out,
                "%sIt assumes that A is a drift and B a kick: three commutators with B take A to 0.\n", mark);
    else if (s->rkn)
        fprintf(
            w->out,
            "%sIt assumes that A is a drift. All others are kicks: they commute and any three take A to 0.\n",
            mark);
    if (s->generalized.count)
        fprintf(w->out, "%sIt assumes that %s by the factor %.9g.\n", mark,
                w->operators == 2 && !*s->small ? "B is small beside A" : "some operators are small",
                s->epsilon);
    if (w->letters > w->operators)
        fprintf(w->out,
                "%sAfter B comes the gradient G = 2BAB - BBA - ABB over the time t = g[j]*h^3.\n"
                "%sFor a force F that is p += 2*t*F'(q)F(q).\n",
                mark, mark);
    if (w->record->entry.closes_with_adjoint)
        fprintf(w->out,
                "%sThe processor acts once before the first step. Its adjoint (reversed and with the same "
                "signs)\n"
                "%sacts after the last step. That makes the whole run reversible.\n",
                mark, mark);
    else if (w->tables > w->schemes)
        fprintf(w->out,
                "%sThe processor acts once before the first step. Its inverse (reversed and with all signs\n"
                "%schanged) acts wherever output is wanted. The step size must stay the same.\n",
                mark, mark);
}

void writer_header(const writer *w, const char *mark) {
    const entry *e = &w->record->entry;
    const double complex factor = entry_estimate_factor(&w->record->entry);
    fprintf(w->out, "%sA splitting %s written by splitopt %s.\n", mark,
            e->kind == ENTRY_SCHEME ? "scheme" : "pair", SPLITOPT_VERSION);
    fprintf(w->out, "%sorder: %d\n%sLEM: %.9g\n", mark, writer_general_order(w), mark,
            get_real(w->record->facts, "lem", NAN));
    if (writer_has_structure(w))
        write_assumptions(w, mark);
    write_provenance(w, mark);
    tuned_header(w, mark);
    if (w->tested)
        fprintf(w->out, "%sThis format is %s.\n", mark, w->tested);
    if (w->kept_digits)
        fprintf(w->out, "%sThe running code keeps only about %d of these digits.\n", mark, w->kept_digits);
    fprintf(w->out, "%sA acts first: stage j advances A by a[j]*h", mark);
    for (int op = 1; op < w->operators; op++)
        fprintf(w->out, " and then %c by %c[j]*h", 'A' + op, 'a' + op);
    fputs(".\n", w->out);
    if (w->clock >= 0)
        fprintf(w->out,
                "%s%c is the clock: it advances only the time t. Each other flow is frozen at that time.\n",
                mark, 'A' + w->clock);
    if (e->kind == ENTRY_SCHEME)
        return;
    fprintf(w->out, "%spair: %s. Order and LEM are the worker's. Its local error is about\n", mark,
            entry_kind_names[e->kind]);
    fprintf(w->out, "%s(%.17g%+.17gi) * (worker - %s).\n", mark, creal(factor), cimag(factor) + 0.0,
            e->kind == ENTRY_EMBEDDED ? "controller" : "partner");
    if (e->kind == ENTRY_EMBEDDED)
        fprintf(w->out, "%sThe first %d flows are shared.\n", mark, entry_shared_flows(e));
    else
        fprintf(w->out, "%sThe worker less that estimate has order %d.\n", mark, writer_combined_order(w));
}

void writer_real(const writer *w, const number_style *style, const char *text) {
    fprintf(w->out, "%s%s%s%s", style->open, text, strpbrk(text, ".e") ? "" : ".0", style->close);
}

void writer_number(const writer *w, const number_style *style, const char *re, const char *im) {
    fputs(w->is_complex ? style->complex_open : "", w->out);
    writer_real(w, style, re);
    if (w->is_complex) {
        fputs(style->complex_middle, w->out);
        writer_real(w, style, im);
        fputs(style->complex_close, w->out);
    }
}

void writer_double(const writer *w, const number_style *style, double complex x) {
    char re[DOUBLE_TEXT_SIZE], im[DOUBLE_TEXT_SIZE];
    double_text(re, creal(x));
    double_text(im, cimag(x));
    writer_number(w, style, re, im);
}

void writer_column(const writer *w, const number_style *style, int which, int op, const char *indent,
                   const char *between) {
    for (int j = 0; j < writer_stages(w, which); j++) {
        fputs(indent, w->out);
        writer_number(w, style, writer_part(w, which, op, j, 0), writer_part(w, which, op, j, 1));
        fputs(j + 1 < writer_stages(w, which) ? between : "", w->out);
    }
}

void writer_sweeps(table *sweeps, const writer *w) {
    const table *t = &w->record->tables[0];
    const slong precision = ball_precision(w->digits);
    const int stages = writer_stages(w, 0);
    int stage[MAX_FLOWS];
    arb_ptr x = balls_of_table(t, precision), value = _arb_vec_init(2);
    pattern_stages(stage, t->values.pattern);
    table_init(sweeps, 2);
    for (int k = 0, i = 0; k < 2 * stages; k++) {
        _arb_vec_neg(value, value, 2);
        if (i < t->values.flows && 2 * stage[i] + scheme_operator(&t->values, i) == k)
            _arb_vec_add(value, value, x + 2 * i++, 2, precision);
        /* The sums are 1, so the last sweep is empty; rounding alone leaves anything else this small. */
        for (int part = 0; part < 2; part++)
            if (k == 2 * stages - 1 || fabs(ball_value(value + part)) < 1e-14)
                arb_zero(value + part);
        table_append_balls(sweeps, k % 2, value, value + 1, w->digits);
    }
    _arb_vec_clear(x, 2 * t->values.flows);
    _arb_vec_clear(value, 2);
}
