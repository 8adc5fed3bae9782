/* The command model: runs one of our own equations as a user's model would run. */
#include <limits.h>
#include <stdlib.h>

#include "clients/cli/command.h"
#include "clients/equations/source.h"

static bool run_line(equation *e, double t_end, char *at, double complex *u, fault *why) {
    char *end;
    const long index = strtol(at, &end, 10);
    if (end == at || index < 0 || index > INT_MAX)
        return REFUSE(why, "a line begins with the number of its case");
    equation_case(e, (int)index, u);
    for (at = end; *(at += strspn(at, " \t\r\n")); at = end) {
        const char letter = *at++;
        double complex t = strtod(at, &end);
        if (end == at || !(letter == 'A' || letter == 'B' || (letter == 'G' && e->type->gradient)))
            return REFUSE(why, "expected %s and a time, not \"%.20s\"",
                          e->type->gradient ? "A, B or G" : "A or B", at - 1);
        if (*end == '+' || *end == '-') {
            t += make_complex(0, strtod(end, &end));
            end += *end == 'j';
        }
        if (letter == 'G')
            e->type->gradient(e, t * (t_end * t_end * t_end), u);
        else
            e->type->flow(e, letter - 'A', t * t_end, u);
    }
    return true;
}

static bool serve(const source *s, fault *why) {
    equation e;
    char *line = NULL;
    size_t room = 0;
    bool served = true;
    equation_open(&e, &s->type, 2);
    double complex *u = equation_state(&e);
    while (served && getline(&line, &room, stdin) > 0 && (served = run_line(&e, s->t_end, line, u, why))) {
        for (int i = 0; i < (s->parts.count ? s->parts.size : e.size); i++)
            printf("%s%.17g %.17g", i ? " " : "", creal(u[i]), cimag(u[i]));
        putchar('\n');
        fflush(stdout);
    }
    free(line);
    equation_free(u);
    equation_close(&e);
    return served;
}

bool command_model(invocation *in, fault *why) {
    source s;
    const bool served = source_init(&s, in->options, why) &&
                        (s.type.draw || REFUSE(why, "%s is no equation of two operators", s.name)) &&
                        serve(&s, why);
    source_clear(&s);
    return served;
}
