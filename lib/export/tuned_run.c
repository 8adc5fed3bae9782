/* The function that makes a tuning's whole run, in each language. It takes the interval as an argument only
 * where the tuning does not know it. */
#include "lib/export/tuned.h"

/* C and Fortran name a part by a letter. */
enum { LETTERS = 'Z' - 'A' + 1 };

/* controllers.c has the run of an adaptive tuning. */
static bool has_fixed_steps(const writer *w) {
    return w->tuning && w->schemes == 1;
}

static whole_run run_of(const writer *w) {
    whole_run run;
    whole_run_init(&run, &w->record->entry, record_tuned_parts(w->record));
    return run;
}

static char letter_of(const whole_run *run, int flow) {
    return (char)(run->flows[flow].part == run->parts ? 'G' : 'A' + run->flows[flow].part);
}

/* Of the step size. */
static int power_of(const whole_run *run, int flow) {
    return run->flows[flow].part == run->parts ? 3 : 1;
}

static bool has_letters_enough(const writer *w, const char *mark) {
    const bool has_enough = record_tuned_parts(w->record) <= LETTERS;
    if (!has_enough)
        fprintf(w->out,
                "\n%sThere are more parts than letters. The Python and Julia exports have the whole run.\n",
                mark);
    return has_enough;
}

void tuned_c_run(const writer *w) {
    static const number_style style = {"", "", "", " + I * ", ""};
    if (!has_fixed_steps(w) || !has_letters_enough(w, "// "))
        return;
    const char *type = w->is_complex ? "double complex" : "double";
    whole_run run = run_of(w);
    writer_template(
        w,
        "\n// The run that was tuned, with neighbouring flows merged. `op` is the letter of a part.\n"
        "static inline void @_run(@_flow *flow, void *state",
        type);
    fprintf(w->out,
            "%s) {\n    static const struct {\n        char op;\n        int power;\n        %s x;\n    } "
            "flows[] = {\n",
            tuned_knows_interval(w) ? "" : ", double t_end", type);
    for (int i = 0; i < run.count; i++) {
        fprintf(w->out, "        {'%c', %d, ", letter_of(&run, i), power_of(&run, i));
        writer_double(w, &style, run.flows[i].x);
        fputs("},\n", w->out);
    }
    fprintf(w->out,
            "    };\n    const int body = %d, tail = %d, end = %d; // each further step repeats the body\n",
            run.body, run.tail, run.count);
    writer_template(w,
                    tuned_knows_interval(w) ? "    const double h = @_step_size;\n"
                                            : "    const double h = t_end / @_steps;\n",
                    type);
    writer_template(
        w,
        "    for (long n = 0; n <= @_steps; n++) {\n"
        "        const int first = n == 0 ? 0 : n < @_steps ? body : tail;\n"
        "        const int last = n == 0 ? body : n < @_steps ? tail : end;\n"
        "        for (int i = first; i < last; i++)\n"
        "            flow(flows[i].op, flows[i].x * (flows[i].power == 3 ? h * h * h : h), state);\n"
        "    }\n"
        "}\n",
        type);
    whole_run_clear(&run);
}

/* A call for each flow, since the lines of an array constant are limited in number. */
void tuned_fortran_run(const writer *w) {
    static const number_style style = {"", "_wp", "(", ", ", ")"};
    if (!has_fixed_steps(w) || !has_letters_enough(w, "  ! "))
        return;
    const char *type = w->is_complex ? "complex(wp)" : "real(wp)";
    const bool knows_interval = tuned_knows_interval(w);
    whole_run run = run_of(w);
    fprintf(w->out,
            "\n  ! The run that was tuned, with neighbouring flows merged. `op` is the letter of a part.\n"
            "  subroutine %s_run(flow%s)\n    procedure(%s_flow) :: flow\n%s"
            "    real(wp) :: h\n    integer :: n\n    h = %s%s / %s_steps\n",
            w->prefix, knows_interval ? "" : ", t_end", w->prefix,
            knows_interval ? "" : "    real(wp), intent(in) :: t_end\n", knows_interval ? w->prefix : "",
            knows_interval ? "_t_end" : "t_end", w->prefix);
    for (int i = 0; i < run.count; i++) {
        const bool is_in_body = i >= run.body && i < run.tail;
        if (i == run.body)
            writer_template(w, "    do n = 2, @_steps\n", type);
        fprintf(w->out, "%s    call flow('%c', ", is_in_body ? "  " : "", letter_of(&run, i));
        writer_double(w, &style, run.flows[i].x);
        fputs(power_of(&run, i) == 3 ? " * h**3)\n" : " * h)\n", w->out);
        if (i + 1 == run.tail)
            fputs("    end do\n", w->out);
    }
    fputs("  end subroutine\n", w->out);
    whole_run_clear(&run);
}

/* `first_part` is the number of the first. */
static void write_lists(const writer *w, const whole_run *run, const char *const openings[3],
                        int first_part) {
    const int ends[] = {run->body, run->tail, run->count};
    for (int list = 0, i = 0; list < COUNT_OF(ends); list++) {
        writer_template(w, openings[list], "");
        for (; i < ends[list]; i++) {
            fprintf(w->out, "    (%d, ", first_part + run->flows[i].part);
            writer_double(w, &PLAIN_NUMBERS, run->flows[i].x);
            fputs("),\n", w->out);
        }
        fputs("]\n", w->out);
    }
}

void tuned_python_lists(const writer *w, const whole_run *run) {
    fputs("\n# (part, coefficient), with neighbours merged. Each step after the first adds the body.\n",
          w->out);
    write_lists(w, run, (const char *const[]){"HEAD = [\n", "BODY = [\n", "TAIL = [\n"}, 0);
}

void tuned_python_run(const writer *w) {
    if (!has_fixed_steps(w))
        return;
    whole_run run = run_of(w);
    fputc('\n', w->out);
    tuned_python_lists(w, &run);
    fprintf(w->out,
            "\n\ndef run(flows, u, t_end%s):\n"
            "    \"\"\"The run that was tuned. flows[k](u, t) returns u advanced by part k, and any gradient "
            "comes "
            "last.\"\"\"\n"
            "    h = t_end / steps\n"
            "    for k, x in HEAD + (steps - 1) * BODY + TAIL:\n"
            "        u = flows[k](u, x * (h**3 if k == %d else h))\n"
            "    return u\n",
            tuned_knows_interval(w) ? "=t_end" : "", run.parts);
    whole_run_clear(&run);
}

void tuned_julia_run(const writer *w) {
    if (!has_fixed_steps(w))
        return;
    whole_run run = run_of(w);
    fputs("\n# (part, coefficient), with neighbours merged. Each step after the first adds the body.\n",
          w->out);
    write_lists(w, &run,
                (const char *const[]){"const @_head = [\n", "const @_body = [\n", "const @_tail = [\n"}, 1);
    fputs("\n# The run that was tuned. flows[k](u, t) returns u advanced by part k, and any gradient comes "
          "last.\n",
          w->out);
    writer_template(w,
                    tuned_knows_interval(w) ? "function @_run(flows, u, t_end=@_t_end)\n"
                                            : "function @_run(flows, u, t_end)\n",
                    "");
    writer_template(w,
                    "    h = t_end / @_steps\n"
                    "    for (k, x) in [@_head; repeat(@_body, @_steps - 1); @_tail]\n",
                    "");
    fprintf(w->out, "        u = flows[k](u, x * (k == %d ? h^3 : h))\n    end\n    return u\nend\n",
            run.parts + 1);
    whole_run_clear(&run);
}
