/* Drivers for an equation that depends on time. One operator of the scheme is the clock. A driver advances it
 * itself, and gives each other flow the time at which it is frozen (section 2.4 of the paper). */
#include "lib/export/writer.h"

/* Their names, such as "scheme_a, scheme_b". The prefix may be empty. */
static void write_columns(const writer *w, const char *prefix, const char *between) {
    for (int k = 0; k < w->operators; k++) {
        if (k)
            fputs(between, w->out);
        if (*prefix)
            fprintf(w->out, "%s_", prefix);
        fputc(writer_letter(w, k), w->out);
    }
}

void write_clocked_c_driver(const writer *w) {
    const char *type = w->is_complex ? "double complex" : "double";
    writer_template(w, "\nstatic const # *const @_columns[] = {", type);
    write_columns(w, w->prefix, ", ");
    writer_template(
        w,
        "};\n\n// Advances the state over dt by one operator, which is frozen at the time t.\n"
        "// `op` is one of the letters $, but never the clock " CLOCK_LETTER ".\n"
        "typedef void @_flow(char op, # dt, # t, void *state);\n\n"
        "// From the time t.\n"
        "static inline void @_step(@_flow *flow, void *state, double h, double t) {\n"
        "    # now = t;\n"
        "    for (int k = 0; k < ~ * @_stages; k++) {\n"
        "        const char op = \"$\"[k % ~];\n"
        "        const # dt = @_columns[k % ~][k / ~] * h;\n"
        "        if (op == '" CLOCK_LETTER "')\n"
        "            now += dt;\n"
        "        else if (dt != 0.0)\n"
        "            flow(op, dt, now, state);\n"
        "    }\n"
        "}\n\n"
        "// A whole run from the time t.\n"
        "static inline void @_advance(@_flow *flow, void *state, double h, long steps, double t) {\n"
        "    for (long n = 0; n < steps; n++)\n"
        "        @_step(flow, state, h, t + n * h);\n"
        "}\n",
        type);
}

void write_clocked_fortran_driver(const writer *w) {
    const char *type = w->is_complex ? "complex(wp)" : "real(wp)";
    fprintf(w->out, "  %s, parameter, private :: columns(%d, %d) = reshape([ &\n    ", type,
            writer_stages(w, 0), w->operators);
    write_columns(w, w->prefix, ", &\n    ");
    fprintf(w->out, "], [%d, %d])\n", writer_stages(w, 0), w->operators);
    writer_template(
        w,
        "\n  ! Advances the caller's state over dt by one operator, which is frozen at the time t.\n"
        "  ! `op` is one of the letters $, but never the clock " CLOCK_LETTER ".\n"
        "  abstract interface\n"
        "    subroutine @_flow(op, dt, t)\n"
        "      import :: wp\n"
        "      character, intent(in) :: op\n"
        "      #, intent(in) :: dt, t\n"
        "    end subroutine\n"
        "  end interface\n\n"
        "contains\n\n"
        "  ! From the time t.\n"
        "  subroutine @_step(flow, h, t)\n"
        "    procedure(@_flow) :: flow\n"
        "    real(wp), intent(in) :: h, t\n"
        "    character(*), parameter :: letters = '$'\n"
        "    # :: dt, now\n"
        "    integer :: stage, op\n"
        "    now = t\n"
        "    do stage = 1, size(columns, 1)\n"
        "      do op = 1, ~\n"
        "        dt = columns(stage, op) * h\n"
        "        if (letters(op:op) == '" CLOCK_LETTER "') then\n"
        "          now = now + dt\n"
        "        else if (abs(dt) > 0) then\n"
        "          call flow(letters(op:op), dt, now)\n"
        "        end if\n"
        "      end do\n"
        "    end do\n"
        "  end subroutine\n\n"
        "  ! A whole run from the time t.\n"
        "  subroutine @_advance(flow, h, steps, t)\n"
        "    procedure(@_flow) :: flow\n"
        "    real(wp), intent(in) :: h, t\n"
        "    integer, intent(in) :: steps\n"
        "    integer :: n\n"
        "    do n = 0, steps - 1\n"
        "      call @_step(flow, h, t + n * h)\n"
        "    end do\n"
        "  end subroutine\n",
        type);
}

void write_clocked_python_driver(const writer *w) {
    fputs("columns = (", w->out);
    write_columns(w, "", ", ");
    writer_template(w,
                    ")\n\n\ndef step(flows, u, h, t):\n"
                    "    \"\"\"One step from the time t. flows[k](u, dt, t) returns u advanced over dt by "
                    "operator k of $,\n"
                    "    which is frozen at the time t. The clock " CLOCK_LETTER " needs no flow.\"\"\"\n"
                    "    for stage in zip(*columns):\n"
                    "        for k, x in enumerate(stage):\n"
                    "            if \"$\"[k] == \"" CLOCK_LETTER "\":\n"
                    "                t = t + x * h\n"
                    "            elif x:\n"
                    "                u = flows[k](u, x * h, t)\n"
                    "    return u\n\n\n"
                    "def advance(flows, u, h, steps, t=0):\n"
                    "    \"\"\"A whole run from the time t.\"\"\"\n"
                    "    for n in range(steps):\n"
                    "        u = step(flows, u, h, t + n * h)\n"
                    "    return u\n",
                    "");
}

/* The table is one flat tuple. */
void write_clocked_julia_driver(const writer *w) {
    writer_template(
        w,
        "\n# One step from the time t. flows[k](u, dt, t) returns u advanced over dt by operator k of $,\n"
        "# which is frozen at the time t. The clock " CLOCK_LETTER " needs no flow.\n"
        "function @_step(flows, u, h, t)\n"
        "    for (i, x) in enumerate(@)\n"
        "        k = mod1(i, ~)\n"
        "        if \"$\"[k] == '" CLOCK_LETTER "'\n"
        "            t += x * h\n"
        "        elseif x != 0\n"
        "            u = flows[k](u, x * h, t)\n"
        "        end\n"
        "    end\n"
        "    return u\n"
        "end\n\n"
        "# A whole run from the time t.\n"
        "function @_advance(flows, u, h, steps, t=0)\n"
        "    for n in 0:steps-1\n"
        "        u = @_step(flows, u, h, t + n * h)\n"
        "    end\n"
        "    return u\n"
        "end\n",
        "#");
}
