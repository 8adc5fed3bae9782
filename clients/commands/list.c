/* The command list. It prints as it reads, so a long list takes little memory. */
#include <stdlib.h>
#include <unistd.h>

#include "clients/commands/commands.h"
#include "clients/shell/print.h"
#include "clients/shell/print_tuning.h"
#include "clients/shell/ref.h"
#include "clients/shell/selection.h"
#include "daemon/queries.h"
#include "lib/catalogue/published.h"
#include "lib/request/request.h"
#include "sql/tunings.h"

typedef struct {
    enum { AS_TEXT, AS_JSON, AS_CSV } format;
    bool catalogue, pairs, other_objective, structures;
    /* The rows may have more operators, or other structures, than the usual columns are for. */
    bool sequences;
    int64_t count, left_out;
} printer;

static const char *const CSV_FIELDS[] = {"id",
                                         "name",
                                         "operators",
                                         "order",
                                         "stages",
                                         "flows",
                                         "pattern",
                                         "symmetry",
                                         "composition",
                                         "complex",
                                         "lem",
                                         "commutator_norm",
                                         "next_lem",
                                         "max_coefficient",
                                         "sum_moduli",
                                         "min_real_part",
                                         "objective_value",
                                         "hits",
                                         "shared",
                                         "extra",
                                         "averaged_lem",
                                         "gamma",
                                         "a",
                                         "b",
                                         "c",
                                         NULL};
static const char *const CSV_STRUCTURE_FIELDS[] = {
    "rkn", "processed", "effective_order", "generalized_order", "epsilon", "effective_lem", "g", NULL};
enum { FIRST_PAIR_FIELD = 18, END_OF_PAIR_FIELDS = 22 };

static void print_csv_value(const json_t *value) {
    char number[DOUBLE_TEXT_SIZE];
    if (json_is_string(value)) {
        print_csv_cell(stdout, json_string_value(value));
    } else if (json_is_array(value)) {
        /* In brackets, so that a spreadsheet takes no minus sign for a formula. */
        for (size_t i = 0; i < json_array_size(value); i++) {
            const json_t *item = json_array_get(value, i);
            double_text(number, json_number_value(item));
            char *text = json_is_number(item) ? format_text("%s", number) : coefficient_text(item);
            printf("%c%s", i ? ' ' : '[', text);
            free(text);
        }
        putchar(']');
    } else if (json_is_real(value)) {
        double_text(number, json_real_value(value));
        fputs(number, stdout);
    } else if (value && !json_is_null(value)) {
        json_dumpf(value, stdout, JSON_ENCODE_ANY);
    }
}

/* As in "A 0.5 B 1 A 0.5", which check reads. */
static void print_csv_sequence(const json_t *flows) {
    const json_t *sequence = json_object_get(flows, "sequence");
    putchar(',');
    for (size_t i = 0; i < json_array_size(sequence); i++) {
        const json_t *flow = json_array_get(sequence, i);
        printf("%s%s ", i ? " " : "", json_string_value(json_array_get(flow, 0)));
        print_coefficient(stdout, json_array_get(flow, 1));
    }
}

/* The header if `json` is NULL. */
static void print_csv_sequence_fields(const json_t *json, const json_t *partner) {
    if (!json) {
        fputs(",vanishing,small,sequence,partner_sequence,processor_sequence", stdout);
        return;
    }
    relation_list vanishing = {""};
    relations_of_json(&vanishing, json_object_get(json, "vanishing"));
    putchar(',');
    print_csv_cell(stdout, vanishing.text);
    printf(",%s", get_text(json, "small", ""));
    print_csv_sequence(has_field(json, "worker") ? json_object_get(json, "worker") : json);
    print_csv_sequence(partner);
    print_csv_sequence(json_object_get(json, "processor"));
}

/* The header if `json` is NULL. */
static void print_csv_row(const printer *p, const json_t *json) {
    const json_t *partner = json_object_get(json, has_field(json, "controller") ? "controller" : "partner");
    for (int i = 0; CSV_FIELDS[i]; i++) {
        const json_t *value = json_object_get(json, CSV_FIELDS[i]);
        if (!p->pairs && i >= FIRST_PAIR_FIELD && i < END_OF_PAIR_FIELDS)
            continue;
        printf("%s%s", i ? "," : "", json ? "" : CSV_FIELDS[i]);
        print_csv_value(value ? value : json_object_get(json_object_get(json, "worker"), CSV_FIELDS[i]));
    }
    for (int i = END_OF_PAIR_FIELDS; p->pairs && CSV_FIELDS[i]; i++) {
        printf(",%s%s", json ? "" : "partner_", json ? "" : CSV_FIELDS[i]);
        print_csv_value(json_object_get(partner, CSV_FIELDS[i]));
    }
    for (const char *const *key = CSV_STRUCTURE_FIELDS; p->structures && *key; key++) {
        printf(",%s", json ? "" : *key);
        print_csv_value(json_object_get(json, *key));
    }
    for (int i = END_OF_PAIR_FIELDS; p->structures && CSV_FIELDS[i]; i++) {
        printf(",%s%s", json ? "" : "processor_", json ? "" : CSV_FIELDS[i]);
        print_csv_value(json_object_get(json_object_get(json, "processor"), CSV_FIELDS[i]));
    }
    if (p->structures) {
        fputs(json ? "," : ",processor_g", stdout);
        print_csv_value(json_object_get(json_object_get(json, "processor"), "g"));
    }
    if (p->sequences)
        print_csv_sequence_fields(json, partner);
    putchar('\n');
}

static void print_structure(const entry *e) {
    json_t *fields = json_object();
    structure_add_fields(fields, &e->structure, scheme_gradient_count(&e->worker));
    fputs(" effective", stdout);
    class_print_phrases(stdout, fields);
    json_decref(fields);
}

static void print_text_row(const printer *p, const record *r) {
    const json_t *facts = r->facts;
    const entry *e = &r->entry;
    if (!p->count)
        printf("%-*s order ops flows  %-13s %s%7s %7s %9s  notes\n", p->catalogue ? 28 : 7,
               p->catalogue ? "name" : "id", "LEM", p->other_objective ? "objective     " : "", "max|x|",
               "sum|x|", p->catalogue ? "proved" : "hits");
    if (p->catalogue)
        printf("%-28s", get_text(facts, "name", ""));
    else
        printf("%-7lld", get_long(facts, "id"));
    printf(" %5d %3d %5d  %-13.7g ", e->order, e->worker.operators, e->worker.flows,
           get_real(facts, "effective_lem", get_real(facts, "lem", NAN)));
    if (p->other_objective)
        printf("%-13.7g ", get_real(facts, "objective_value", NAN));
    printf("%7.3f %7.3f ", get_real(facts, "max_coefficient", NAN), get_real(facts, "sum_moduli", NAN));
    if (p->catalogue)
        printf("%9s ", get_flag(facts, "proved") ? "yes" : "no");
    else
        printf("%9lld ", get_long(facts, "hits"));
    if (e->kind == ENTRY_EMBEDDED)
        printf(" shared %d, extra %d", entry_shared_flows(e), e->worker.flows - entry_shared_flows(e));
    if (e->kind == ENTRY_MILNE)
        printf(" gamma %.5g", creal(e->gamma));
    if (e->kind == ENTRY_MILNE && cimag(e->gamma) != 0)
        printf("%+.5gi", cimag(e->gamma));
    if (has_field(facts, "averaged_lem"))
        printf(" averaged LEM %.6g", get_real(facts, "averaged_lem", NAN));
    printf("%s%s%s%s%s", field_is(facts, "symmetry", "none") ? "" : " ",
           field_is(facts, "symmetry", "none") ? "" : get_text(facts, "symmetry", ""),
           get_int(facts, "composition", 0) > 1 ? " composition" : "",
           get_flag(facts, "complex") ? " complex" : "", get_flag(facts, "at_bound") ? " at-bound" : "");
    if (!structure_is_general(&e->structure))
        print_structure(e);
    if (!p->catalogue && has_field(facts, "name")) {
        fputs(" \"", stdout);
        print_plain(stdout, get_text(facts, "name", ""));
        putchar('"');
    }
    putchar('\n');
}

static bool has_columns_for(const printer *p, const entry *e) {
    const structure *s = &e->structure;
    const bool needs_sequences = e->worker.operators > MAX_COLUMNS || *s->vanishing.text || *s->small;
    return (p->structures || structure_is_general(s)) && (p->sequences || !needs_sequences);
}

static void print_row(void *data, record *r) {
    printer *p = data;
    if (p->format == AS_CSV && !has_columns_for(p, &r->entry)) {
        p->left_out++;
        record_clear(r);
        return;
    }
    const int digits = p->catalogue ? AS_GIVEN : AS_DOUBLES;
    json_t *json = p->format == AS_TEXT ? NULL : record_json(r, digits);
    if (p->format == AS_TEXT) {
        print_text_row(p, r);
    } else if (p->format == AS_JSON) {
        fputs(p->count ? ",\n" : "[\n", stdout);
        json_dumpf(json, stdout, 0);
    } else {
        if (!p->count)
            print_csv_row(p, NULL);
        print_csv_row(p, json);
    }
    p->count++;
    json_decref(json);
    record_clear(r);
}

static bool list_published(const invocation *in, fault *why) {
    const json_t *items = published_items();
    if (!published_refuse_filters(in->options, why))
        return false;
    if (in->json) {
        json_t *listing = published_listing();
        print_json(listing);
        json_decref(listing);
        return true;
    }
    printf("order stages  name: source\n");
    for (size_t i = 0; i < json_array_size(items); i++) {
        const json_t *item = json_array_get(items, i);
        printf("%5d %6zu  %s: %s%s%s\n", get_int(item, "effective_order", get_int(item, "order", 0)),
               json_array_size(json_object_get(item, "a")), get_text(item, "name", ""),
               get_text(item, "source", ""), get_flag(item, "rkn") ? "; RKN" : "",
               has_field(item, "processor") ? "; processed" : "");
    }
    return true;
}

/* Whether the options say more than which archive, how many and in which form. */
static bool has_filters(const json_t *options) {
    json_t *rest = json_copy((json_t *)options);
    delete_fields(rest,
                  (const char *const[]){"db", "socket", "limit", "json", "csv", "format", "tunings", NULL});
    const bool has_any = json_object_size(rest) > 0;
    json_decref(rest);
    return has_any;
}

/* The newest; or NULL. */
static json_t *read_tunings(invocation *in, fault *why) {
    archive *a = open_reader(in, why);
    json_t *results = a ? tunings_list(a, get_integer(in->options, "limit", DEFAULT_LIST_LIMIT)) : NULL;
    if (a && close_reader(a, why))
        return results;
    json_decref(results);
    return NULL;
}

static bool list_tunings(invocation *in, bool is_csv, fault *why) {
    if (has_filters(in->options))
        return REFUSE(why,
                      "--tunings takes no filter but --limit; the view \"tunings\" of the archive takes any");
    json_t *results = read_tunings(in, why);
    if (!results)
        return false;
    if (in->json)
        print_json(results);
    else if (is_csv)
        print_tuning_csv(results);
    else if (json_array_size(results))
        print_tuning_list(results);
    else
        fputs("There is no tuning yet. \"splitopt tune\" makes one.\n", stderr);
    json_decref(results);
    return true;
}

/* Below a list of the whole archive. */
static void append_tunings(invocation *in) {
    fault ignored;
    json_t *results = read_tunings(in, &ignored);
    if (json_array_size(results)) {
        putchar('\n');
        print_tuning_list(results);
    }
    json_decref(results);
}

bool command_list(invocation *in, fault *why) {
    const json_t *options = in->options;
    const bool is_csv = get_flag(options, "csv") || field_is(options, "format", "csv");
    if (get_flag(options, "tunings"))
        return list_tunings(in, is_csv, why);
    if (get_flag(options, "published"))
        return list_published(in, why);
    const bool shows_tunings = !in->json && !is_csv && !has_filters(options);
    const int without_json = is_csv ? AS_CSV : AS_TEXT;
    printer p = {.format = in->json ? AS_JSON : without_json,
                 .catalogue = get_flag(options, "catalogue"),
                 .structures = request_has_structure(options),
                 .sequences = get_int(options, "operators",
                                      pattern_operators(get_text(options, "pattern", ""))) > MAX_COLUMNS ||
                              has_field(options, "vanishing") || has_field(options, "small"),
                 .pairs =
                     has_field(options, "kind") && !field_is(options, "kind", entry_kind_names[ENTRY_SCHEME]),
                 .other_objective = has_field(options, "metric") ||
                                    field_is(options, "objective", objective_names[OBJECTIVE_COMMUTATOR]) ||
                                    get_real(options, "next_order_weight", 0) > 0};
    const int64_t limit = get_integer(options, "limit", p.catalogue ? 0 : DEFAULT_LIST_LIMIT);
    if (!select_entries(in, limit, print_row, &p, why))
        return false;
    if (p.format == AS_JSON)
        puts(p.count ? "\n]" : "[]");
    if (p.format == AS_CSV && !p.count)
        print_csv_row(&p, NULL);
    if (shows_tunings)
        append_tunings(in);
    fflush(stdout);
    if (p.left_out)
        fprintf(stderr,
                "%lld schemes with a structure or with more than three operators are left out; --rkn, "
                "--processed, --generalized-order, --vanishing or --operators lists them.\n",
                (long long)p.left_out);
    else if (!p.count && !p.catalogue && access(in->place.archive, F_OK))
        fprintf(stderr,
                "There is no archive at %s yet. \"splitopt list --catalogue\" shows the schemes that come "
                "with splitopt.\n",
                in->place.archive);
    else if (!p.count)
        fputs("Nothing matches. Pairs need --kind, structures their flags, and other objectives their "
              "--objective or "
              "--next-order-weight.\n",
              stderr);
    else if (p.format == AS_TEXT && p.count == limit && !has_field(options, "limit"))
        fputs("These are the first 20; --limit 0 shows all.\n", stderr);
    return true;
}
