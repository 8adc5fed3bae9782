/* Drivers for schemes with gradients or a processor. Each language gets one function that applies a table or
 * its inverse, and on top of that step, preprocess, postprocess and advance. Without a processor, the two in
 * the middle do nothing, so that a user's program need not change with the scheme. */
#include <ctype.h>

#include "lib/export/writer.h"

/* The adjoint of a processor is the inverse of the same with the step size -h. */
#define CLOSING_SIGN "\a"

void writer_template(const writer *w, const char *text, const char *time_type) {
    for (const char *at = text; *at; at++) {
        const bool optional = strchr("?`", *at) && at > text && at[-1] == '\n';
        if (optional)
            at += (w->tables > w->schemes) == (*at == '?') ? 0 : strcspn(at, "\n");
        else if (*at == '@' || *at == '#')
            fputs(*at == '@' ? w->prefix : time_type, w->out);
        else if (*at == '\a')
            fputs(w->record->entry.closes_with_adjoint ? "-" : "", w->out);
        else if (*at == *CLOCK_LETTER)
            fputc('A' + w->clock, w->out);
        else if (*at == '~')
            fprintf(w->out, "%d", w->letters);
        else if (*at != '$')
            fputc(*at, w->out);
        for (int k = 0; *at == '$' && k < w->letters; k++)
            fputc(toupper(writer_letter(w, k)), w->out);
    }
}

static void write_column_names(const writer *w, int which, bool prefixed, const char *between) {
    for (int k = 0; k < w->letters; k++)
        fprintf(w->out, "%s%s%s%s%c", k ? between : "", prefixed ? w->prefix : "", prefixed ? "_" : "",
                writer_role(w, which), writer_letter(w, k));
}

void write_c_driver(const writer *w) {
    const char *type = w->is_complex ? "double complex" : "double";
    for (int which = 0; which < w->tables; which++) {
        fprintf(w->out, "\nstatic const %s *const %s_%scolumns[] = {", type, w->prefix,
                writer_role(w, which));
        write_column_names(w, which, true, ", ");
        fputs("};", w->out);
    }
    writer_template(
        w,
        "\n\n// Advances the state by one operator over the time t. `op` is one of the letters $.\n"
        "typedef void @_flow(char op, # t, void *state);\n\n"
        "static inline void @_apply(const # *const *columns, int stages, @_flow *flow, void *state, double "
        "h,\n"
        "        int inverse) {\n"
        "    for (int i = 0; i < ~ * stages; i++) {\n"
        "        const int k = inverse ? ~ * stages - 1 - i : i;\n"
        "        const char op = \"$\"[k % ~];\n"
        "        const # t = columns[k % ~][k / ~] * (op == 'G' ? h * h * h : h);\n"
        "        if (t != 0.0)\n"
        "            flow(op, inverse ? -t : t, state);\n"
        "    }\n"
        "}\n\n"
        "static inline void @_step(@_flow *flow, void *state, double h) {\n"
        "    @_apply(@_columns, @_stages, flow, state, h, 0);\n"
        "}\n\n"
        "// Once, before the first step.\n"
        "static inline void @_preprocess(@_flow *flow, void *state, double h) {\n"
        "`    (void)flow, (void)state, (void)h;\n"
        "?    @_apply(@_processor_columns, @_processor_stages, flow, state, h, 0);\n"
        "}\n\n"
        "// For output. To go on afterwards, apply it to a copy of the state.\n"
        "static inline void @_postprocess(@_flow *flow, void *state, double h) {\n"
        "`    (void)flow, (void)state, (void)h;\n"
        "?    @_apply(@_processor_columns, @_processor_stages, flow, state, " CLOSING_SIGN "h, 1);\n"
        "}\n\n"
        "// A whole run.\n"
        "static inline void @_advance(@_flow *flow, void *state, double h, long steps) {\n"
        "    @_preprocess(flow, state, h);\n"
        "    for (long n = 0; n < steps; n++)\n"
        "        @_step(flow, state, h);\n"
        "    @_postprocess(flow, state, h);\n"
        "}\n",
        type);
}

/* A line holds the prefix at most twice, and so stays within Fortran's limit. */
void write_fortran_driver(const writer *w) {
    const char *type = w->is_complex ? "complex(wp)" : "real(wp)";
    for (int which = 0; which < w->tables; which++) {
        const char *role = writer_role(w, which);
        fprintf(w->out, "  %s, parameter, private :: %scolumns(%d, %d) = reshape([ &\n    ", type, role,
                writer_stages(w, which), w->letters);
        write_column_names(w, which, true, ", &\n    ");
        fprintf(w->out, "], [%d, %d])\n", writer_stages(w, which), w->letters);
    }
    writer_template(
        w,
        "  private :: apply_columns\n\n"
        "  ! Advances the caller's state by one operator over the time t. `op` is one of the letters $.\n"
        "  abstract interface\n"
        "    subroutine @_flow(op, t)\n"
        "      import :: wp\n"
        "      character, intent(in) :: op\n"
        "      #, intent(in) :: t\n"
        "    end subroutine\n"
        "  end interface\n\n"
        "contains\n\n"
        "  subroutine apply_columns(table, flow, h, inverse)\n"
        "    #, intent(in) :: table(:, :)\n"
        "    procedure(@_flow) :: flow\n"
        "    real(wp), intent(in) :: h\n"
        "    logical, intent(in) :: inverse\n"
        "    character(*), parameter :: letters = '$'\n"
        "    # :: t\n"
        "    integer :: i, k, op\n"
        "    do i = 0, size(table) - 1\n"
        "      k = merge(size(table) - 1 - i, i, inverse)\n"
        "      op = mod(k, ~) + 1\n"
        "      t = table(k / ~ + 1, op) * merge(h**3, h, letters(op:op) == 'G')\n"
        "      if (abs(t) > 0) call flow(letters(op:op), merge(-t, t, inverse))\n"
        "    end do\n"
        "  end subroutine\n\n"
        "  subroutine @_step(flow, h)\n"
        "    procedure(@_flow) :: flow\n"
        "    real(wp), intent(in) :: h\n"
        "    call apply_columns(columns, flow, h, .false.)\n"
        "  end subroutine\n\n"
        "  ! Once, before the first step.\n"
        "  subroutine @_preprocess(flow, h)\n"
        "    procedure(@_flow) :: flow\n"
        "    real(wp), intent(in) :: h\n"
        "`    call apply_columns(columns(:0, :), flow, h, .false.)\n"
        "?    call apply_columns(processor_columns, flow, h, .false.)\n"
        "  end subroutine\n\n"
        "  ! For output. To go on afterwards, apply it to a copy of the state.\n"
        "  subroutine @_postprocess(flow, h)\n"
        "    procedure(@_flow) :: flow\n"
        "    real(wp), intent(in) :: h\n"
        "`    call apply_columns(columns(:0, :), flow, h, .true.)\n"
        "?    call apply_columns(processor_columns, flow, " CLOSING_SIGN "h, .true.)\n"
        "  end subroutine\n\n"
        "  ! A whole run.\n"
        "  subroutine @_advance(flow, h, steps)\n"
        "    procedure(@_flow) :: flow\n"
        "    real(wp), intent(in) :: h\n"
        "    integer, intent(in) :: steps\n"
        "    integer :: n\n"
        "    call @_preprocess(flow, h)\n"
        "    do n = 1, steps\n"
        "      call @_step(flow, h)\n"
        "    end do\n"
        "    call @_postprocess(flow, h)\n"
        "  end subroutine\n",
        type);
}

void write_python_driver(const writer *w) {
    for (int which = 0; which < w->tables; which++) {
        fprintf(w->out, "%scolumns = (", writer_role(w, which));
        write_column_names(w, which, false, ", ");
        fputs(")\n", w->out);
    }
    writer_template(
        w,
        "\n\ndef _apply(table, flows, u, h, sign):\n"
        "    if len(flows) < ~:\n"
        "        raise ValueError(\"this scheme needs a flow for each of the letters $\")\n"
        "    times = [(k, x * (h**3 if \"$\"[k] == \"G\" else h)) for stage in zip(*table) for k, x in "
        "enumerate(stage) if x]\n"
        "    for k, t in times[::sign]:\n"
        "        u = flows[k](u, sign * t)\n"
        "    return u\n\n\n"
        "def step(flows, u, h):\n"
        "    \"\"\"One step. flows[k](u, t) returns u advanced over time t by operator k of $.\"\"\"\n"
        "    return _apply(columns, flows, u, h, 1)\n\n\n"
        "def preprocess(flows, u, h):\n"
        "    \"\"\"Once, before the first step.\"\"\"\n"
        "?    u = _apply(processor_columns, flows, u, h, 1)\n"
        "    return u\n\n\n"
        "def postprocess(flows, u, h):\n"
        "    \"\"\"For output. Further steps go on from u, not from the result.\"\"\"\n"
        "?    u = _apply(processor_columns, flows, u, " CLOSING_SIGN "h, -1)\n"
        "    return u\n\n\n"
        "def advance(flows, u, h, steps):\n"
        "    \"\"\"A whole run.\"\"\"\n"
        "    u = preprocess(flows, u, h)\n"
        "    for _ in range(steps):\n"
        "        u = step(flows, u, h)\n"
        "    return postprocess(flows, u, h)\n",
        "");
}

void write_julia_driver(const writer *w) {
    writer_template(w,
                    "\n# flows[k](u, t) returns u advanced over time t by operator k of $.\n"
                    "function @_apply(table, flows, u, h, inverse)\n"
                    "    times = [(k, x * (\"$\"[k] == 'G' ? h^3 : h)) for stage in table for (k, x) in "
                    "enumerate(stage) if x != 0]\n"
                    "    for (k, t) in (inverse ? reverse(times) : times)\n"
                    "        u = flows[k](u, inverse ? -t : t)\n"
                    "    end\n"
                    "    return u\n"
                    "end\n\n"
                    "@_step(flows, u, h) = @_apply(@, flows, u, h, false)\n\n"
                    "# Once, before the first step.\n"
                    "function @_preprocess(flows, u, h)\n"
                    "?    u = @_apply(@_processor, flows, u, h, false)\n"
                    "    return u\n"
                    "end\n\n"
                    "# For output. Further steps go on from u, not from the result.\n"
                    "function @_postprocess(flows, u, h)\n"
                    "?    u = @_apply(@_processor, flows, u, " CLOSING_SIGN "h, true)\n"
                    "    return u\n"
                    "end\n\n"
                    "# A whole run.\n"
                    "function @_advance(flows, u, h, steps)\n"
                    "    u = @_preprocess(flows, u, h)\n"
                    "    for _ in 1:steps\n"
                    "        u = @_step(flows, u, h)\n"
                    "    end\n"
                    "    return @_postprocess(flows, u, h)\n"
                    "end\n",
                    "#");
}
