#include "clients/cli/print.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/files.h"
#include "core/support/numbers.h"

static bool is_control(const char *at) {
    return (unsigned char)*at < ' ' || *at == 0x7f;
}

void print_plain(FILE *out, const char *text) {
    for (; *text; text++)
        if (is_control(text))
            fprintf(out, "\\x%02x", *text);
        else if ((unsigned char)text[0] == 0xc2 && ((unsigned char)text[1] & 0xe0) == 0x80)
            fprintf(out, "\\x%02x", (unsigned char)*++text);
        else
            fputc(*text, out);
}

void print_markup(FILE *out, const char *text) {
    for (; *text; text++)
        if (strchr("<>&\"'", *text))
            fprintf(out, "&#%d;", *text);
        else
            fputc(is_control(text) ? ' ' : *text, out);
}

void print_csv_cell(FILE *out, const char *text) {
    if (!*text)
        return;
    fputs(strchr("=+-@\t\r", *text) ? "\"'" : "\"", out);
    for (; *text; text++)
        fputs(*text == '"' ? "\"\"" : (const char[]){*text, '\0'}, out);
    fputc('"', out);
}

void print_json(const json_t *value) {
    json_dumpf(value, stdout, JSON_INDENT(2) | JSON_ENCODE_ANY);
    putchar('\n');
}

char *coefficient_text(const json_t *coefficient) {
    if (json_is_string(coefficient))
        return format_text("%s", json_string_value(coefficient));
    const char *im = json_string_value(json_array_get(coefficient, 1));
    return format_text("%s%s%si", json_string_value(json_array_get(coefficient, 0)),
                       strchr("+-", *im) ? "" : "+", im);
}

void print_coefficient(FILE *out, const json_t *coefficient) {
    char *text = coefficient_text(coefficient);
    print_plain(out, text);
    free(text);
}

void print_columns(const json_t *columns) {
    const char *letters = has_field(columns, "c") ? "abc" : has_field(columns, "g") ? "abg" : "ab";
    const int stages = (int)json_array_size(json_object_get(columns, "a"));
    int width[3] = {0};
    for (int pass = 0; pass < 2; pass++)
        for (int j = -1; j < stages; j++) {
            if (pass)
                j < 0 ? printf("%5s", "stage") : printf("%5d", j + 1);
            for (int k = 0; letters[k]; k++) {
                const char key[] = {letters[k], '\0'};
                char *text = j < 0
                                 ? format_text("%s", key)
                                 : coefficient_text(json_array_get(json_object_get(columns, key), (size_t)j));
                const int sign = *text != '-';
                width[k] = max_int(width[k], sign + (int)strlen(text));
                if (pass)
                    printf("  %*s%-*s", sign, "", letters[k + 1] ? width[k] - sign : 0, text);
                free(text);
            }
            if (pass)
                putchar('\n');
        }
}

void print_order_list(FILE *out, const json_t *orders) {
    for (size_t k = 0; k < json_array_size(orders); k++)
        fprintf(out, "%c%d", k ? ',' : '(', (int)json_integer_value(json_array_get(orders, k)));
    fputc(')', out);
}

void print_claim(FILE *out, const json_t *entry) {
    const bool generalized = has_field(entry, "epsilon");
    if (generalized) {
        fputs("generalized order ", out);
        print_order_list(out, json_object_get(entry, "generalized_order"));
    } else {
        fprintf(out, "order %d", get_int(entry, "effective_order", get_int(entry, "order", 0)));
    }
    fprintf(out, "%s%s", get_flag(entry, "rkn") ? " for RKN problems" : "",
            !get_flag(entry, "processed")   ? ""
            : has_field(entry, "processor") ? " with its processor"
                                            : " as a kernel");
}

void print_measures(const json_t *entry) {
    if (has_field(entry, "effective_lem")) {
        printf("Effective LEM %.9g", get_real(entry, "effective_lem", NAN));
        if (has_field(entry, "epsilon"))
            printf(" for a B of size %g", get_real(entry, "epsilon", NAN));
        if (has_field(entry, "processed_lem"))
            printf("; %.9g with this processor", get_real(entry, "processed_lem", NAN));
        printf("\nWith no assumption, order %d: ", get_int(entry, "order", 0));
    }
    printf("LEM %.9g, commutator norm %.6g, LEM one degree higher %.6g\n", get_real(entry, "lem", NAN),
           get_real(entry, "commutator_norm", NAN), get_real(entry, "next_lem", NAN));
    printf("Largest modulus %.4g, sum of moduli %.4g, least real part %.4g\n",
           get_real(entry, "max_coefficient", NAN), get_real(entry, "sum_moduli", NAN),
           get_real(entry, "min_real_part", NAN));
    if (has_field(entry, "stability_limit"))
        printf("Stable on the harmonic oscillator up to h = %.4f\n", get_real(entry, "stability_limit", NAN));
    if (field_is(entry, "objective", "commutator") || get_real(entry, "next_order_weight", 0) > 0)
        printf("Minimizes %s with next-order weight %g: %.9g\n", get_text(entry, "objective", ""),
               get_real(entry, "next_order_weight", 0), get_real(entry, "objective_value", NAN));
    if (has_field(entry, "metric"))
        printf("By its metric, the error is %.4g times the accuracy\n",
               get_real(entry, "objective_value", NAN));
    if (get_flag(entry, "at_bound"))
        puts("A coefficient lies on a bound of its class.");
}

static void print_title(const json_t *entry, const char *noun) {
    fputs(noun, stdout);
    if (has_field(entry, "id"))
        printf(" %lld", get_long(entry, "id"));
    if (has_field(entry, "name")) {
        fputs(" \"", stdout);
        print_plain(stdout, get_text(entry, "name", ""));
        putchar('"');
    }
    fputs(": ", stdout);
}

static void print_origin(const json_t *entry) {
    if (has_field(entry, "job"))
        printf("Found by job %lld with seed %lld at start %lld; %lld hits\n", get_long(entry, "job"),
               get_long(entry, "seed"), get_long(entry, "start"), get_long(entry, "hits"));
    if (has_field(entry, "source")) {
        fputs("Source: ", stdout);
        print_plain(stdout, get_text(entry, "source", ""));
        putchar('\n');
    }
}

static void print_shape(const json_t *scheme) {
    print_claim(stdout, scheme);
    printf(", %d stages, %d flows", get_int(scheme, "stages", 0), get_int(scheme, "flows", 0));
    if (has_field(scheme, "symmetry") && !field_is(scheme, "symmetry", "none"))
        printf(", %s", get_text(scheme, "symmetry", ""));
    if (get_int(scheme, "composition", 0) > 1)
        printf(", a composition of %d Strang steps", get_int(scheme, "composition", 0));
}

static void print_pair(const json_t *pair) {
    const json_t *gamma = json_object_get(pair, "gamma");
    const double im = json_number_value(json_array_get(gamma, 1));
    print_title(pair, "Pair");
    if (has_field(pair, "controller"))
        printf("embedded, with %d shared flows and %d extra\n", get_int(pair, "shared", 0),
               get_int(pair, "extra", 0));
    else if (!gamma && !has_field(pair, "averaged_lem"))
        puts("adjoint");
    else if (!gamma)
        printf("adjoint; the average has order %d and LEM %.9g\n", get_int(pair, "order", 0) + 1,
               get_real(pair, "averaged_lem", NAN));
    else if (im == 0)
        printf("Milne, with gamma %.16g\n", json_number_value(json_array_get(gamma, 0)));
    else
        printf("Milne, with gamma %.16g%+.16gi\n", json_number_value(json_array_get(gamma, 0)), im);
    print_origin(pair);
    for (int k = 0; k < 2; k++) {
        const char *role = !k ? "worker" : has_field(pair, "controller") ? "controller" : "partner";
        const json_t *scheme = json_object_get(pair, role);
        printf("\n%c%s: ", role[0] - 'a' + 'A', role + 1);
        print_shape(scheme);
        if (has_field(scheme, "effective_lem"))
            printf(", effective LEM %.9g", get_real(scheme, "effective_lem", NAN));
        else if (!has_field(scheme, "effective_order"))
            printf(", LEM %.9g", get_real(scheme, "lem", NAN));
        putchar('\n');
        print_columns(scheme);
    }
}

void print_entry(const json_t *entry) {
    if (has_field(entry, "worker")) {
        print_pair(entry);
    } else {
        print_title(entry, "Scheme");
        print_shape(entry);
        putchar('\n');
        print_measures(entry);
        print_origin(entry);
        putchar('\n');
        print_columns(entry);
    }
    printf("\nIn each stage A acts first, then B%s.\n",
           get_int(entry, "operators", 2) == 3 ? ", then C" : "");
    if (has_field(entry, "g"))
        puts("A kick is exp(h b B + h^3 g [B,[A,B]]). For q'' = F(q) that is p += h b F + 2 h^3 g F'F.");
    if (has_field(entry, "processor")) {
        puts("\nThe processor acts once, before the first step. Its inverse (reversed, with all signs "
             "changed)\n"
             "acts wherever output is wanted.\n");
        print_columns(json_object_get(entry, "processor"));
    }
}

const char *duration_text(char text[32], double seconds) {
    const int whole = (int)fmin(seconds, 1e9);
    if (seconds < 60)
        snprintf(text, 32, "%.*fs", seconds < 1 ? 3 : 1, seconds);
    else if (seconds < 3600)
        snprintf(text, 32, "%dm%02ds", whole / 60, whole % 60);
    else
        snprintf(text, 32, "%dh%02dm", whole / 3600, whole / 60 % 60);
    return text;
}

static bool is_database(const char *path) {
    static const char magic[] = "SQLite format 3";
    char head[sizeof magic] = "";
    FILE *file = fopen(path, "rbe");
    const bool matches = file && fread(head, sizeof head, 1, file) == 1 && !memcmp(head, magic, sizeof magic);
    if (file)
        fclose(file);
    return matches;
}

bool write_output(const char *path, const char *text, size_t size, fault *why) {
    struct stat status;
    if (!path || !strcmp(path, "-"))
        return fwrite(text, 1, size, stdout) == size ||
               FAIL(why, FAULT_SYSTEM, "cannot write the output: %s", strerror(errno));
    const bool special = lstat(path, &status) == 0 && !S_ISREG(status.st_mode);
    if (stat(path, &status) == 0 && S_ISREG(status.st_mode) && is_database(path))
        return REFUSE(why, "%s is a database; it will not be overwritten", path);
    char *draft = special ? format_text("%s", path) : format_text("%s.part-%d", path, (int)getpid());
    FILE *file = fopen(draft, special ? "we" : "wxe");
    bool written =
        file && fwrite(text, 1, size, file) == size && !fflush(file) && (special || !fsync(fileno(file)));
    written = file && fclose(file) == 0 && written && (special || rename_durably(draft, path));
    if (!written)
        fault_set(why, file ? FAULT_SYSTEM : FAULT_REQUEST, "cannot write %s: %s", path, strerror(errno));
    if (!written && file && !special)
        unlink(draft);
    free(draft);
    return written;
}
