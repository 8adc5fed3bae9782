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
    whole_run_init(&run, &w->record->entry, record_tuned_parts(w->record), w->steps);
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
    writer_template(w, w->clock < 0 ? "" : "    # now = 0;\n", type);
    writer_template(w,
                    "    for (long n = 0; n <= @_steps; n++) {\n"
                    "        const int first = n == 0 ? 0 : n < @_steps ? body : tail;\n"
                    "        const int last = n == 0 ? body : n < @_steps ? tail : end;\n"
                    "        for (int i = first; i < last; i++)\n",
                    type);
    writer_template(
        w,
        w->clock < 0
            ? "            flow(flows[i].op, flows[i].x * (flows[i].power == 3 ? h * h * h : h), state);\n"
            : "            if (flows[i].op == '" CLOCK_LETTER "')\n"
              "                now += flows[i].x * h;\n"
              "            else\n"
              "                flow(flows[i].op, flows[i].x * h, now, state);\n",
        type);
    fputs("    }\n}\n", w->out);
    whole_run_clear(&run);
}

static void write_fortran_flow(const writer *w, const whole_run *run, int flow) {
    static const number_style style = {"", "_wp", "(", ", ", ")"};
    if (run->flows[flow].part == w->clock) {
        fputs("now = now + h * (", w->out);
        writer_double(w, &style, run->flows[flow].x);
        fputs(")\n", w->out);
        return;
    }
    fprintf(w->out, "call flow('%c', ", letter_of(run, flow));
    writer_double(w, &style, run->flows[flow].x);
    fputs(power_of(run, flow) == 3 ? " * h**3" : " * h", w->out);
    fputs(w->clock < 0 ? ")\n" : ", now)\n", w->out);
}

/* A call for each flow, since the lines of an array constant are limited in number. */
void tuned_fortran_run(const writer *w) {
    if (!has_fixed_steps(w) || !has_letters_enough(w, "  ! "))
        return;
    const char *type = w->is_complex ? "complex(wp)" : "real(wp)";
    const bool knows_interval = tuned_knows_interval(w);
    whole_run run = run_of(w);
    fprintf(w->out,
            "\n  ! The run that was tuned, with neighbouring flows merged. `op` is the letter of a part.\n"
            "  subroutine %s_run(flow%s)\n    procedure(%s_flow) :: flow\n%s"
            "    real(wp) :: h\n    integer :: n\n",
            w->prefix, knows_interval ? "" : ", t_end", w->prefix,
            knows_interval ? "" : "    real(wp), intent(in) :: t_end\n");
    writer_template(w, w->clock < 0 ? "" : "    # :: now\n    now = 0\n", type);
    writer_template(w, knows_interval ? "    h = @_t_end / @_steps\n" : "    h = t_end / @_steps\n", type);
    for (int i = 0; i < run.count; i++) {
        const bool is_in_body = i >= run.body && i < run.tail;
        if (i == run.body)
            writer_template(w, "    do n = 2, @_steps\n", type);
        fputs(is_in_body ? "      " : "    ", w->out);
        write_fortran_flow(w, &run, i);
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
    if (w->clock >= 0)
        fprintf(w->out,
                "\n\ndef run(flows, u, t_end%s):\n"
                "    \"\"\"The run that was tuned, from the time 0. The flows are as for step.\"\"\"\n"
                "    h = t_end / steps\n"
                "    t = 0\n"
                "    for k, x in HEAD + (steps - 1) * BODY + TAIL:\n"
                "        if k == %d:\n"
                "            t += x * h\n"
                "        else:\n"
                "            u = flows[k](u, x * h, t)\n"
                "    return u\n",
                tuned_knows_interval(w) ? "=t_end" : "", w->clock);
    else
        fprintf(
            w->out,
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
    fputs(w->clock >= 0 ? "\n# The run that was tuned, from the time 0. The flows are as for a step.\n"
                        : "\n# The run that was tuned. flows[k](u, t) returns u advanced by part k, and any "
                          "gradient comes "
                          "last.\n",
          w->out);
    writer_template(w,
                    tuned_knows_interval(w) ? "function @_run(flows, u, t_end=@_t_end)\n"
                                            : "function @_run(flows, u, t_end)\n",
                    "");
    fputs(w->clock < 0 ? "" : "    t = 0\n", w->out);
    writer_template(w,
                    "    h = t_end / @_steps\n"
                    "    for (k, x) in [@_head; repeat(@_body, @_steps - 1); @_tail]\n",
                    "");
    if (w->clock < 0)
        fprintf(w->out, "        u = flows[k](u, x * (k == %d ? h^3 : h))\n", run.parts + 1);
    else
        fprintf(w->out,
                "        if k == %d\n            t += x * h\n        else\n            u = flows[k](u, x * "
                "h, t)\n        end\n",
                w->clock + 1);
    fputs("    end\n    return u\nend\n", w->out);
    whole_run_clear(&run);
}
