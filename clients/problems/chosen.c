#include "clients/problems/chosen.h"

#include <stdio.h>
#include <stdlib.h>

#include "clients/problems/problems.h"
#include "lib/base/files.h"
#include "lib/base/text.h"
#include "lib/models/matrix_file.h"
#include "lib/models/pauli_file.h"
#include "lib/options/option.h"

static bool check_options(const json_t *options, fault *why) {
    const int given = has_field(options, "problem") + has_field(options, "model") +
                      has_field(options, "matrices") + has_field(options, "pauli") +
                      has_field(options, "frequencies") + has_field(options, "covariance");
    if (given != 1)
        return REFUSE(why,
                      "%s: a --problem such as kepler or heisenberg, --matrices, --pauli, --frequencies, "
                      "--covariance or --model",
                      given ? "give only one equation" : "choose an equation");
    if (has_field(options, "model") && has_field(options, "t_end"))
        return REFUSE(why, "a model has its own interval, so --t-end does not apply");
    if (!has_field(options, "model") && has_field(options, "model_gradient"))
        return REFUSE(why, "--model-gradient goes with --model");
    const size_t matrices = json_array_size(json_object_get(options, "matrices"));
    if (matrices == 1 || matrices > MAX_MATRICES)
        return REFUSE(
            why,
            "--matrices takes from 2 to %d files; one whose name does not end in .mtx, .npy, .npz or "
            ".gz needs a --matrices of its own",
            MAX_MATRICES);
    if (has_field(options, "factors") && !matrices)
        return REFUSE(
            why,
            "--factors goes with --matrices; the weights of a Pauli sum may be formulas in t themselves");
    static const char *const of_pauli_sums[] = {"state", "observable", "imaginary_time", "grouping", "patch"};
    for (int k = 0; k < COUNT_OF(of_pauli_sums); k++) {
        char flag[OPTION_NAME_SIZE];
        if (has_field(options, of_pauli_sums[k]) && !has_field(options, "pauli"))
            return REFUSE(why, "%s goes with --pauli", option_flag(flag, of_pauli_sums[k]));
    }
    return has_field(options, "matrices") || !has_field(options, "hamiltonian") ||
           REFUSE(why, "--hamiltonian goes with --matrices");
}

/* In place of a file, there may be a list such as 1,2.5,4. */
static const char *listed_frequencies(const json_t *options) {
    const char *text = get_text(options, "frequencies", "");
    return strchr(text, ',') && !text[strspn(text, "0123456789.eE+-, ")] ? text : NULL;
}

json_t *chosen_paths(const json_t *options) {
    json_t *paths = json_array();
    json_array_extend(paths, json_object_get(options, "matrices"));
    static const char *const of_one_file[] = {"pauli", "frequencies", "covariance"};
    for (int k = 0; k < COUNT_OF(of_one_file) && !listed_frequencies(options); k++)
        if (has_field(options, of_one_file[k]))
            json_array_append(paths, json_object_get(options, of_one_file[k]));
    return paths;
}

static bool read_files(chosen_equation *s, const json_t *options, fault *why) {
    size_t limit = has_field(options, "pauli") ? MAX_PAULI_BYTES : MAX_MATRIX_BYTES;
    if (has_field(options, "frequencies"))
        limit = MAX_FREQUENCY_BYTES;
    json_t *paths = chosen_paths(options);
    bool read = true;
    for (; read && s->file_count < (int)json_array_size(paths); s->file_count++) {
        const char *path = json_string_value(json_array_get(paths, (size_t)s->file_count));
        read = input_read(&s->files[s->file_count], path, limit, why);
    }
    json_decref(paths);
    return read;
}

static bool read_gaussian(chosen_equation *s, const json_t *options, fault *why) {
    const char *listed = listed_frequencies(options);
    const char *bytes = listed ? listed : s->files[0].bytes;
    const size_t size = listed ? strlen(listed) : s->files[0].size;
    const bool is_read = has_field(options, "covariance")
                             ? gaussian_read_covariance(&s->gaussian, bytes, size, why)
                             : gaussian_read_frequencies(&s->gaussian, bytes, size, why);
    if (!is_read) {
        fault_prefix(why, "%s", listed ? "--frequencies" : s->files[0].path);
        return false;
    }
    s->name = "the Gaussian";
    gaussian_describe(&s->type, &s->gaussian);
    return true;
}

static bool check_measure(const chosen_equation *s, const json_t *options, fault *why) {
    const run_measure measure = get_measure(options);
    if (s->command || measure == MEASURE_STATE)
        return true;
    if (s->pauli.is_imaginary)
        return REFUSE(why, "imaginary time conserves no energy; --observable can judge the final one");
    if (s->type.is_driven)
        return REFUSE(why, "an equation that depends on time conserves no energy; use --measure state");
    if (measure == MEASURE_ACCEPTANCE && !s->type.draws_from_target)
        return REFUSE(
            why,
            "--measure acceptance needs cases that are draws from a target, and those of %s are not. "
            "Try logistic-regression, lattice-field, lennard-jones or --frequencies",
            s->name);
    return s->type.energy || REFUSE(why, "splitopt knows no invariant of %s%s", s->name,
                                    s->parts.count ? ": it takes the energy of a Hamiltonian, which "
                                                     "--hamiltonian declares. A --model may print any other"
                                                   : "");
}

bool chosen_init(chosen_equation *s, const json_t *options, fault *why) {
    const bool is_hamiltonian = get_flag(options, "hamiltonian");
    *s = (chosen_equation){.name = "the model",
                           .command = get_text(options, "model", NULL),
                           .type = {2, MAX_OPERATORS, .h = 1},
                           .t_end = 1};
    if (!check_options(options, why) || !read_files(s, options, why))
        return false;
    if (has_field(options, "problem")) {
        s->name = get_text(options, "problem", "");
        s->type = *problem_named(s->name);
    } else if (has_field(options, "pauli")) {
        if (!qubit_problem_read(&s->pauli, &s->files[0], options, why))
            return false;
        s->name = "the Pauli sum";
        qubit_equation_init(&s->qubits, &s->pauli, &s->pauli.hamiltonian.sum, NULL, 0);
        s->type = s->qubits.type;
    } else if (has_field(options, "matrices")) {
        if (!matrices_read(&s->parts, &s->may_be_hamiltonian, s->files, s->file_count, is_hamiltonian, why) ||
            (has_field(options, "factors") &&
             !matrices_read_factors(&s->parts, get_text(options, "factors", ""), why)) ||
            !matrices_are_feasible(&s->parts, get_real(options, "t_end", 1), why))
            return false;
        s->name = "the matrices";
        s->may_be_hamiltonian &= !is_hamiltonian;
    } else if (options_name_gaussian(options) && !read_gaussian(s, options, why)) {
        return false;
    }
    if (s->parts.count)
        parts_describe(&s->type, &s->parts);
    if (s->type.part_count)
        s->type.h *= get_real(options, "t_end", 1);
    s->t_end = s->command ? 1 : get_real(options, "t_end", s->type.t_end);
    return check_measure(s, options, why);
}

static bool check_clock(const chosen_equation *s, fault *why) {
    return !s->type.is_driven || s->type.part_count < MAX_OPERATORS ||
           REFUSE(why,
                  "an equation that depends on time may have %d parts, since its clock is one more "
                  "operator; this one has %d",
                  MAX_OPERATORS - 1, s->type.part_count);
}

bool chosen_fits(const chosen_equation *s, fault *why) {
    const int qubits = s->pauli.hamiltonian.sum.qubits;
    if (qubits > MAX_STATE_QUBITS)
        return REFUSE(why, "the sum has %d qubits, and a state vector holds %d; estimate and tune take it",
                      qubits, MAX_STATE_QUBITS);
    return check_clock(s, why);
}

void chosen_adopt_qubits(chosen_equation *s) {
    const double h = s->type.h;
    s->type = s->qubits.type;
    s->type.h = h;
}

void chosen_adopt_groups(chosen_equation *s, const json_t *tuning) {
    if (!chosen_is_pauli(s) || !hamiltonian_adopt_groups(&s->pauli.hamiltonian, tuning))
        return;
    qubit_equation_init(&s->qubits, &s->pauli, &s->pauli.hamiltonian.sum, NULL, 0);
    chosen_adopt_qubits(s);
}

bool chosen_takes(const chosen_equation *s, int operators, fault *why) {
    const equation_type *type = &s->type;
    if (s->command || equation_takes(type, operators))
        return true;
    if (type->is_driven)
        return REFUSE(why, "%s takes %d operators: its %d parts, and the clock", s->name,
                      type->least_operators, type->part_count);
    if (type->least_operators == type->most_operators)
        return REFUSE(why, "%s takes %d operators", s->name, type->least_operators);
    return REFUSE(why, "%s takes %d operators or %d", s->name, type->least_operators, type->most_operators);
}

bool chosen_settle_operators(const chosen_equation *s, json_t *options, fault *why) {
    if (!s->command && !s->type.draw)
        return REFUSE(why, "%s has three operators and a single case, so only the plain trial takes it",
                      s->name);
    if (!s->command && has_field(options, "clock"))
        return REFUSE(why, "--clock goes with --model; splitopt keeps the clock of its own equations");
    if (!check_clock(s, why))
        return false;
    if (s->type.is_driven) {
        set_default(options, "operators", json_integer(s->type.least_operators));
        set_text(options, "clock", (const char[]){OPERATOR_LETTERS[s->type.part_count], '\0'});
    }
    const int operators = get_int(options, "operators", pattern_operators(get_text(options, "pattern", "")));
    set_integer(options, "operators", operators);
    return chosen_takes(s, operators, why);
}

void chosen_clear(chosen_equation *s) {
    parts_clear(&s->parts);
    gaussian_clear(&s->gaussian);
    while (s->file_count)
        input_clear(&s->files[--s->file_count]);
    qubit_equation_clear(&s->qubits);
    qubit_problem_clear(&s->pauli);
}

/* A molecule has hundreds. */
enum { EXPLAINED_GROUPS = 8 };

static void explain_groups(const hamiltonian *h) {
    arena memory = {0};
    group_lists lists;
    must(group_lists_init(&lists, &h->sum, &memory));
    if (h->constant != 0)
        fprintf(stderr, "The constant %g is left out, since it only turns the phase.\n", h->constant);
    for (int g = 0; g < min_int(h->sum.groups, EXPLAINED_GROUPS); g++) {
        const int count = lists.first[g + 1] - lists.first[g];
        fprintf(stderr, "Group %d has %d strings%s", g + 1, count, count ? ", such as " : "");
        if (count)
            pauli_print_sparse(stderr, lists.terms[lists.first[g]]->string);
        fputs(".\n", stderr);
    }
    arena_clear(&memory);
}

void chosen_explain(const chosen_equation *s, int operators) {
    const int count = s->type.part_count;
    if (s->may_be_hamiltonian)
        fputs("Note: the equation is u' = (A + B)u. For iu' = (A + B)u, add --hamiltonian.\n", stderr);
    if (chosen_is_pauli(s))
        explain_groups(&s->pauli.hamiltonian);
    if (count > operators)
        fprintf(stderr,
                "A scheme of two operators sweeps through the %d parts; \"splitopt export --format sweep\" "
                "writes it so.\n",
                count);
    if (count > operators && count <= MAX_OPERATORS)
        fprintf(
            stderr,
            "With --operators %d, tune gives each part its own letter and price, and chooses their order.\n",
            count);
}

/* A file is known by its path, and a pipe by what came through it. */
static json_t *file_identity(const input_file *file) {
    return input_is_fleeting(file)
               ? json_sprintf("%016llx", (unsigned long long)bytes_hash(file->bytes, file->size))
               : lenient_string(file->path);
}

json_t *chosen_identity(const chosen_equation *s, const json_t *options) {
    json_t *identity = json_object(), *files = json_array();
    copy_fields(identity, options, (const char *const[]){"problem", "hamiltonian", "factors", "t_end", NULL});
    for (int k = 0; k < s->file_count; k++)
        json_array_append_new(files, file_identity(&s->files[k]));
    if (s->command)
        set_text(identity, "model", s->command);
    else if (s->gaussian.count)
        json_object_set_new(
            identity, "gaussian",
            json_sprintf("%016llx", (unsigned long long)bytes_hash((const char *)s->gaussian.frequencies,
                                                                   sizeof(double) * s->gaussian.count)));
    else if (chosen_is_pauli(s))
        json_object_set(identity, "pauli", json_array_get(files, 0));
    else if (s->file_count)
        json_object_set(identity, "matrices", files);
    static const char *const of_the_question[] = {"observable", "state", "imaginary_time", "grouping"};
    for (int k = 0; k < COUNT_OF(of_the_question); k++) {
        char *text = json_dumps(json_object_get(options, of_the_question[k]), JSON_ENCODE_ANY);
        if (text)
            set_text(identity, of_the_question[k], text);
        free(text);
    }
    json_decref(files);
    return identity;
}

/* The model's command, the problem's name, or the paths of the files. */
static char *description(const chosen_equation *s) {
    if (s->gaussian.count)
        return format_text("a Gaussian of dimension %d", s->gaussian.count);
    if (!s->file_count)
        return format_text("%s", s->command ? s->command : s->name);
    text_stream text;
    FILE *out = text_stream_open(&text);
    for (int k = 0; k < s->file_count; k++)
        fprintf(out, "%s%s", k ? " " : "", s->files[k].path);
    return text_stream_close(&text);
}

json_t *chosen_facts(const chosen_equation *s, const json_t *options) {
    json_t *facts = json_object();
    char *text = description(s);
    set_text(facts, "equation", text);
    free(text);
    copy_fields(facts, options, (const char *const[]){"hamiltonian", "factors", NULL});
    if (s->type.part_count)
        set_integer(facts, "parts", s->type.part_count);
    if (chosen_is_pauli(s))
        hamiltonian_add_fields(facts, &s->pauli.hamiltonian);
    return facts;
}

/* Takes over the text, which need not be UTF-8. */
static void add_argument(json_t *arguments, char *text) {
    json_array_append_new(arguments, json_string_nocheck(text));
    free(text);
}

static const char *option_of_files(const json_t *options) {
    static const char *const keys[] = {"frequencies", "covariance", "matrices"};
    int k = 0;
    while (k + 1 < COUNT_OF(keys) && !has_field(options, keys[k]))
        k++;
    return keys[k];
}

json_t *chosen_arguments(chosen_equation *s, const json_t *options, fault *why) {
    if (s->command)
        return json_pack("[sso]", "sh", "-c", json_string_nocheck(s->command));
    json_t *arguments = json_array();
    add_argument(arguments, absolute_path("/proc/self/exe"));
    add_argument(arguments, format_text("model"));
    add_argument(arguments, format_text("--t-end=%.17g", s->t_end));
    static const char *const passed_on[] = {"problem", "measure", "factors"};
    for (int k = 0; k < COUNT_OF(passed_on); k++)
        if (has_field(options, passed_on[k]))
            add_argument(arguments,
                         format_text("--%s=%s", passed_on[k], get_text(options, passed_on[k], "")));
    add_argument(arguments, format_text("--operators=%d", get_int(options, "operators", 2)));
    if (listed_frequencies(options))
        add_argument(arguments, format_text("--frequencies=%s", listed_frequencies(options)));
    if (get_flag(options, "hamiltonian"))
        add_argument(arguments, format_text("--hamiltonian"));
    for (int k = 0; k < s->file_count; k++) {
        char *path = input_share(&s->files[k], why);
        if (!path) {
            json_decref(arguments);
            return NULL;
        }
        add_argument(arguments, format_text("--%s=%s", option_of_files(options), path));
        free(path);
    }
    return arguments;
}
