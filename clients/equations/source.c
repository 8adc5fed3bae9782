#include "clients/equations/source.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/files.h"
#include "clients/equations/matrices.h"
#include "clients/equations/pauli.h"

static bool check_options(const json_t *options, fault *why) {
    const int given = has_field(options, "problem") + has_field(options, "model") +
                      has_field(options, "matrices") + has_field(options, "pauli");
    if (given != 1)
        return REFUSE(why, "%s: a --problem such as kepler or heisenberg, --matrices, --pauli or --model",
                      given ? "give only one equation" : "choose an equation");
    if (has_field(options, "model") && has_field(options, "t_end"))
        return REFUSE(why, "a model has its own interval, so --t-end does not apply");
    if (!has_field(options, "model") && has_field(options, "model_gradient"))
        return REFUSE(why, "--model-gradient goes with --model");
    if (field_is(options, "pauli", "-"))
        return REFUSE(why, "--pauli takes a file, since each copy of the model reads it");
    return has_field(options, "matrices") || !has_field(options, "hamiltonian") ||
           REFUSE(why, "--hamiltonian goes with --matrices");
}

bool source_init(source *s, const json_t *options, fault *why) {
    const bool hamiltonian = get_flag(options, "hamiltonian");
    *s = (source){
        .name = "the model", .command = get_text(options, "model", NULL), .type = {2, 2, .h = 1}, .t_end = 1};
    if (!check_options(options, why))
        return false;
    if (has_field(options, "problem")) {
        s->name = get_text(options, "problem", "");
        s->type = *equation_named(s->name);
    } else if (has_field(options, "pauli")) {
        if (!pauli_read(&s->parts, get_text(options, "pauli", ""), why))
            return false;
        s->name = "the Pauli sum";
        s->groups = pauli_groups(&s->parts);
    } else if (has_field(options, "matrices")) {
        if (!matrices_read(&s->parts, &s->may_be_hamiltonian, json_object_get(options, "matrices"),
                           hamiltonian, why))
            return false;
        s->name = "the matrices";
        s->may_be_hamiltonian &= !hamiltonian;
    }
    if (s->parts.count) {
        parts_describe(&s->type, &s->parts);
        s->type.h *= get_real(options, "t_end", 1);
    }
    s->t_end = s->command ? 1 : get_real(options, "t_end", s->type.t_end);
    return true;
}

void source_clear(source *s) {
    arena_clear(&s->parts.memory);
    json_decref(s->groups);
}

void source_explain(const source *s) {
    if (s->may_be_hamiltonian)
        fputs("Note: the equation is u' = (A + B)u. For iu' = (A + B)u, add --hamiltonian.\n", stderr);
    for (size_t k = 0; k < json_array_size(s->groups); k++) {
        const json_t *group = json_array_get(s->groups, k);
        fprintf(stderr, "Group %zu has %zu strings%s%s.\n", k + 1, json_array_size(group),
                json_array_size(group) ? ", such as " : "",
                json_array_size(group) ? json_string_value(json_array_get(group, 0)) : "");
    }
    if (s->parts.count > 2)
        fprintf(stderr,
                "A scheme of two operators sweeps through the %d parts; \"splitopt export --format sweep\" "
                "writes it so.\n",
                s->parts.count);
}

char **source_arguments(const source *s, const json_t *options) {
    const json_t *paths = json_object_get(options, "matrices");
    char **all = must_have(calloc(json_array_size(paths) + 6, sizeof *all)), **next = all;
    if (s->command) {
        *next++ = format_text("sh");
        *next++ = format_text("-c");
        *next = format_text("%s", s->command);
        return all;
    }
    *next++ = absolute_path("/proc/self/exe");
    *next++ = format_text("model");
    *next++ = format_text("--t-end=%.17g", s->t_end);
    for (size_t k = 0; k < json_array_size(paths); k++)
        *next++ = format_text("--matrices=%s", json_string_value(json_array_get(paths, k)));
    if (!paths)
        *next = s->groups ? format_text("--pauli=%s", get_text(options, "pauli", ""))
                          : format_text("--problem=%s", s->name);
    else if (get_flag(options, "hamiltonian"))
        *next = format_text("--hamiltonian");
    return all;
}
