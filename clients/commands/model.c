/* The command model: runs one of our own equations as a user's model would run. */
#include <limits.h>
#include <stdlib.h>

#include "clients/commands/commands.h"
#include "clients/problems/chosen.h"

static bool refuse_flow(const equation *e, const char *at, fault *why) {
    if (e->operators > 2)
        return REFUSE(why, "expected a letter from A to %c and a time, not \"%.20s\"", 'A' + e->operators - 1,
                      at);
    return REFUSE(
        why, "expected %s and a time, not \"%.20s\"%s", e->type->gradient ? "A, B or G" : "A or B", at,
        *at == 'C' && e->type->most_operators > 2 ? "; --operators gives each part its own letter" : "");
}

static bool run_line(equation *e, double t_end, char *at, double complex *u, fault *why) {
    char *end;
    const long index = strtol(at, &end, 10);
    if (end == at || index < 0 || index > INT_MAX)
        return REFUSE(why, "a line begins with the number of its case");
    if (e->type->cases && index >= e->type->cases)
        return REFUSE(why, "there is no case %ld: the %d starting states count from 0", index,
                      e->type->cases);
    equation_case(e, (int)index, u);
    run_position position = {0};
    for (at = end; *(at += strspn(at, " \t\r\n")); at = end) {
        const char letter = *at++;
        double complex t = strtod(at, &end);
        const bool is_operator = letter >= 'A' && letter < 'A' + e->operators;
        if (end == at || !(is_operator || (letter == 'G' && e->type->gradient)))
            return refuse_flow(e, at - 1, why);
        if (*end == '+' || *end == '-') {
            t += make_complex(0, strtod(end, &end));
            end += *end == 'j';
        }
        if (letter == 'G')
            e->type->gradient(e, t * (t_end * t_end * t_end), u);
        else
            equation_flow(e, &position, letter - 'A', t * t_end, u);
    }
    if (e->failure.kind)
        *why = e->failure;
    return !e->failure.kind;
}

static void print_answer(equation *e, double *numbers, const double complex *u, run_measure measure) {
    const int length = equation_answer(e, numbers, u, measure);
    for (int i = 0; i < length; i++)
        printf("%s%.17g", i ? " " : "", numbers[i]);
    putchar('\n');
    fflush(stdout);
}

static bool serve(const chosen_equation *s, const json_t *options, fault *why) {
    equation e;
    char *line = NULL;
    size_t room = 0;
    bool served = true;
    equation_open(&e, &s->type, get_int(options, "operators", 2));
    double complex *u = equation_state(&e);
    double complex *answer = equation_state(&e);
    while (getline(&line, &room, stdin) > 0) {
        served = run_line(&e, s->t_end, line, u, why);
        if (!served)
            break;
        print_answer(&e, (double *)answer, u, get_measure(options));
    }
    equation_free(answer);
    free(line);
    equation_free(u);
    equation_close(&e);
    return served;
}

static bool leaves_input_free(const json_t *options, fault *why) {
    json_t *paths = chosen_paths(options), *path;
    bool is_free = true;
    size_t i;
    json_array_foreach (paths, i, path)
        is_free &= !path_is_standard_input(json_string_value(path));
    json_decref(paths);
    return is_free ||
           REFUSE(why, "a model reads its runs from standard input, so its equation cannot come from "
                       "there; name a file, or use <(...)");
}

bool command_model(invocation *in, fault *why) {
    chosen_equation s;
    if (!leaves_input_free(in->options, why))
        return false;
    const bool served = chosen_init(&s, in->options, why) && chosen_fits(&s, why) &&
                        chosen_settle_operators(&s, in->options, why) && serve(&s, in->options, why);
    chosen_clear(&s);
    return served;
}
