/* Finding options, reading them from arguments and objects, and describing them. */
#include "lib/options/options.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

#include "core/support/numbers.h"

enum { HELP_COLUMN = 26, HELP_WIDTH = 100 };

/* A walk through the tables, which begins to yield once it has passed `previous`. */
typedef struct {
    option_groups groups;
    const option *previous;
} option_walk;

static bool is_next(option_walk *walk, const option *o) {
    if (!walk->previous)
        return o->groups & walk->groups;
    if (o == walk->previous)
        walk->previous = NULL;
    return false;
}

static const option *next_in_table(option_walk *walk, const option *table) {
    for (const option *o = table; o->key; o++)
        if (is_next(walk, o))
            return o;
    return NULL;
}

const option *options_next(const option_set *set, const option *previous) {
    option_walk walk = {set->groups, previous};
    for (const class_option *o = class_options; o->option.key; o++)
        if (is_next(&walk, &o->option))
            return &o->option;
    const option *next = next_in_table(&walk, shared_options);
    for (int k = 0; !next && set->more && set->more[k]; k++)
        next = next_in_table(&walk, set->more[k]);
    return next;
}

void options_copy(json_t *to, const json_t *from, const option_set *set) {
    for (const option *o = options_next(set, NULL); o; o = options_next(set, o))
        copy_fields(to, from, (const char *const[]){o->key, NULL});
}

const option *options_first_given(const json_t *values, const option_set *set) {
    const option *o = options_next(set, NULL);
    while (o && !has_field(values, o->key))
        o = options_next(set, o);
    return o;
}

static int folded(char c) {
    return c == '_' || c == ' ' ? '-' : tolower((unsigned char)c);
}

static bool is_spelled_alike(const char *a, const char *b) {
    while (*a && folded(*a) == folded(*b)) {
        a++;
        b++;
    }
    return !*a && !*b;
}

int spelling_distance(const char *a, const char *b) {
    enum { LONGEST = OPTION_NAME_SIZE };
    const int m = (int)strnlen(a, LONGEST), n = (int)strnlen(b, LONGEST);
    int d[LONGEST + 1][LONGEST + 1] = {{0}};
    for (int i = 0; i <= m; i++)
        for (int j = 0; j <= n; j++) {
            d[i][j] = i && j ? min_int(min_int(d[i - 1][j], d[i][j - 1]) + 1,
                                       d[i - 1][j - 1] + (folded(a[i - 1]) != folded(b[j - 1])))
                             : i + j;
            if (i > 1 && j > 1 && folded(a[i - 1]) == folded(b[j - 2]) &&
                folded(a[i - 2]) == folded(b[j - 1]))
                d[i][j] = min_int(d[i][j], d[i - 2][j - 2] + 1);
        }
    return d[m][n];
}

const option *options_find(const option_set *set, const char *name, fault *why) {
    const option *nearest = NULL;
    int least = 2 + (int)strnlen(name, OPTION_NAME_SIZE) / 4;
    char flag[OPTION_NAME_SIZE];
    for (const option *o = options_next(set, NULL); o; o = options_next(set, o))
        if (is_spelled_alike(name, o->key))
            return o;
    for (const option *o = options_next(set, NULL); o; o = options_next(set, o)) {
        int distance = spelling_distance(name, o->key);
        if (strlen(name) > 2 && !strncmp(name, o->key, strlen(name)))
            distance = 1;
        if (distance < least) {
            least = distance;
            nearest = o;
        }
    }
    if (nearest)
        fault_set(why, FAULT_REQUEST, "unknown option \"%.60s\"; did you mean %s?", name,
                  option_flag(flag, nearest->key));
    else
        fault_set(why, FAULT_REQUEST, "unknown option \"%.60s\"", name);
    return NULL;
}

bool options_from_json(json_t *values, const option_set *set, const json_t *object, fault *why) {
    const char *key;
    json_t *value;
    json_object_foreach ((json_t *)object, key, value) {
        const option *o = options_find(set, key, why);
        if (!o || !(json_is_null(value) || option_store(values, o, value, why)))
            return false;
        if (o->type == OPTION_SWEEP && json_is_array(json_object_get(values, o->key)))
            return REFUSE(why, "\"%s\" takes one number here, not a range", o->key);
    }
    return true;
}

/* Any other word after --matrices is a REF. The shell's <(...) gives a path under /dev/fd. */
static bool names_matrix(const char *argument) {
    static const char *const suffixes[] = {".mtx", ".mm", ".npy", ".npz", ".gz"};
    const char *suffix = strrchr(argument, '.');
    for (size_t k = 0; suffix && k < sizeof suffixes / sizeof *suffixes; k++)
        if (!strcasecmp(suffix, suffixes[k]))
            return true;
    return !strncmp(argument, "/dev/fd/", strlen("/dev/fd/"));
}

/* Returns how many arguments it used, or 0. */
static int read_option(json_t *values, const option_set *set, int argc, char *const *argv, fault *why) {
    const char *start = argv[0] + (argv[0][1] == '-' ? 2 : 1), *equals = strchr(start, '=');
    char *name = format_text("%.*s", (int)strcspn(start, "="), start), flag[OPTION_NAME_SIZE];
    const bool negated = !strncmp(name, "no-", 3) && !equals;
    const char *bare = negated ? name + strlen("no-") : name;
    const option *o = options_find(set, !strcmp(name, "o") ? "output" : bare, why);
    free(name);
    if (!o)
        return 0;
    if (equals)
        return option_store_text(values, o, equals + 1, why);
    if (o->type == OPTION_FLAG)
        return option_store_text(values, o, negated ? "no" : "yes", why);
    if (negated || argc < 2 || !strncmp(argv[1], "--", 2))
        return REFUSE(why, "%s needs a value", option_flag(flag, o->key));
    int used = 1;
    for (; used == 1 || (o->type == OPTION_MATRICES && used < argc && names_matrix(argv[used])); used++)
        if (!option_store_text(values, o, argv[used], why))
            return 0;
    return used;
}

bool options_from_arguments(json_t *values, json_t *words, const option_set *set, int argc, char *const *argv,
                            fault *why) {
    bool only_words = false;
    for (int i = 0, used; i < argc; i += used) {
        used = 1;
        if (!only_words && !strcmp(argv[i], "--"))
            only_words = true;
        else if (only_words || argv[i][0] != '-' || !argv[i][1])
            json_array_append_new(words, json_string_nocheck(argv[i]));
        else
            used = read_option(values, set, argc - i, argv + i, why);
        if (!used)
            return false;
    }
    return true;
}

static void print_wrapped(FILE *out, const char *text, int column) {
    if (column >= HELP_COLUMN) {
        fputc('\n', out);
        column = 0;
    }
    while (*text) {
        int length = (int)strlen(text);
        if (length > HELP_WIDTH - HELP_COLUMN)
            for (length = HELP_WIDTH - HELP_COLUMN; length > 1 && text[length] != ' ';)
                length--;
        fprintf(out, "%*s%.*s\n", HELP_COLUMN - column, "", length, text);
        text += length + (text[length] == ' ');
        column = 0;
    }
}

char *option_usage(const option *o) {
    char *usage = format_text("%s", o->placeholder ? o->placeholder : "");
    for (int i = 0; !o->placeholder && o->choices && o->choices[i]; i++) {
        char *longer = format_text("%s%s%s", usage, i ? "|" : "", o->choices[i]);
        free(usage);
        usage = longer;
    }
    return usage;
}

void options_print_help(FILE *out, const option_set *set) {
    char flag[OPTION_NAME_SIZE];
    for (const option *o = options_next(set, NULL); o; o = options_next(set, o)) {
        char *usage = option_usage(o);
        print_wrapped(out, o->help,
                      fprintf(out, "  %s%s %s", strcmp(o->key, "output") ? "" : "-o, ",
                              option_flag(flag, o->key), usage));
        free(usage);
    }
}
