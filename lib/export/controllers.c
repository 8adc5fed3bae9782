/* Drivers that take adaptive steps with a pair, by the rule of core/scheme/adaptive.h. */
#include "core/scheme/adaptive.h"
#include "lib/export/tuned.h"

/* "controller" or "partner". */
static const char *partner_word(const writer *w) {
    return w->record->entry.kind == ENTRY_EMBEDDED ? "controller" : "partner";
}

static double estimate_size(const writer *w) {
    return modulus(entry_estimate_factor(&w->record->entry));
}

/* The drivers know only the operators of the pair, and so cannot sweep. */
static bool has_tuned_run(const writer *w) {
    return w->tuning && record_tuned_parts(w->record) == 2;
}

static void write_rule(const writer *w, const char *mark) {
    fprintf(
        w->out,
        "%sAdaptive steps from t = 0 to t_end, of which the first has the size h. A step is accepted if the\n"
        "%sEuclidean norm of its estimated error is at most the tolerance, and the worker's result is "
        "kept.\n",
        mark, mark);
}

static void write_c_columns(const writer *w, const char *role, const char *type) {
    fprintf(w->out, "    static const %s *const %s[] = {", type, role);
    for (int op = 0; op < w->operators; op++)
        fprintf(w->out, "%s%s_%s_%c", op ? ", " : "", w->prefix, role, writer_letter(w, op));
    fputs("};\n", w->out);
}

void write_c_controller(const writer *w) {
    const char *type = w->is_complex ? "double complex" : "double";
    const char *p = w->prefix;
    const char *partner = partner_word(w);
    const int shared = entry_shared_flows(&w->record->entry);
    fputs("\n#include <math.h>\n#include <stdlib.h>\n#include <string.h>\n\n", w->out);
    writer_template(
        w,
        "// Advances the state by one operator over the time t. `op` is one of the letters $.\n"
        "typedef void @_flow(char op, # t, void *state);\n\n"
        "typedef struct {\n    long accepted, rejected;\n    double t, h; // how far it has come, and its "
        "next step\n"
        "} @_statistics;\n\n"
        "// The flows that are not zero, from the first up to the end.\n"
        "static inline void @_apply(const # *const *columns, int stages, int first, int end, @_flow *flow,\n"
        "        void *state, double h) {\n"
        "    for (int k = 0, count = 0; k < ~ * stages && count < end; k++) {\n"
        "        const # x = columns[k % ~][k / ~];\n"
        "        if (x != 0.0 && count++ >= first)\n"
        "            flow(\"$\"[k % ~], x * h, state);\n"
        "    }\n"
        "}\n\n",
        type);
    write_rule(w, "// ");
    writer_template(
        w,
        "// The state has `size` doubles, of which a complex number takes two. The flow also gets copies of "
        "it.\n"
        "// Returns 0; or 1 if the tolerance cannot be met; or 2 without memory. `statistics` may be NULL.\n"
        "static inline int @_adapt(@_flow *flow, double *state, size_t size, double t_end, double h,\n"
        "        double tolerance, @_statistics *statistics) {\n",
        type);
    write_c_columns(w, "worker", type);
    write_c_columns(w, partner, type);
    fprintf(w->out,
            "    double *const u = (double *)malloc(2 * size * sizeof *u);\n"
            "    if (!u)\n        return 2;\n"
            "    double *const v = u + size;\n"
            "    %s_statistics run = {0, 0, 0, h};\n"
            "    while (run.t < t_end && run.h >= %g * t_end) {\n"
            "        const double step = fmin(run.h, t_end - run.t);\n"
            "        memcpy(u, state, size * sizeof *u);\n"
            "        %s_apply(worker, %s_worker_stages, 0, %d, flow, u, step);\n"
            "        memcpy(v, u, size * sizeof *u);\n"
            "        %s_apply(worker, %s_worker_stages, %d, %d, flow, u, step);\n"
            "        %s_apply(%s, %s_%s_stages, %d, %d, flow, v, step);\n",
            p, ADAPTIVE_SHORTEST_STEP, p, p, shared, p, p, shared, w->record->entry.worker.flows, p, partner,
            p, partner, shared, w->record->entry.partner.flows);
    fprintf(w->out,
            "        double square = 0;\n"
            "        for (size_t i = 0; i < size; i++)\n"
            "            square += (u[i] - v[i]) * (u[i] - v[i]);\n"
            "        const double error = %.17g * sqrt(square);\n"
            "        if (error <= tolerance) {\n"
            "            memcpy(state, u, size * sizeof *u);\n"
            "            run.t = step < run.h ? t_end : run.t + step;\n"
            "            run.accepted++;\n"
            "        } else {\n"
            "            run.rejected++;\n"
            "        }\n"
            "        run.h = step * fmin(%g, fmax(%g, %g * pow(tolerance / error, 1.0 / %d)));\n"
            "    }\n"
            "    free(u);\n"
            "    if (statistics)\n        *statistics = run;\n"
            "    return run.t < t_end;\n"
            "}\n",
            estimate_size(w), ADAPTIVE_MOST_CHANGE, ADAPTIVE_LEAST_CHANGE, ADAPTIVE_SAFETY,
            w->record->entry.order + 1);
    if (has_tuned_run(w))
        writer_template(
            w,
            "\n// The run that was tuned.\n"
            "static inline int @_run(@_flow *flow, double *state, size_t size, @_statistics *statistics) {\n"
            "    return @_adapt(flow, state, size, @_t_end, @_first_step,\n"
            "        @_tolerance, statistics);\n"
            "}\n",
            type);
}

static void write_fortran_table(const writer *w, int which, const char *name, const char *type) {
    const int stages = writer_stages(w, which);
    fprintf(w->out, "  %s, parameter, private :: %s(%d, %d) = reshape([ &\n", type, name, stages,
            w->operators);
    for (int op = 0; op < w->operators; op++)
        fprintf(w->out, "    %s_%s%c%s", w->prefix, writer_role(w, which), writer_letter(w, op),
                op + 1 < w->operators ? ", &\n" : "");
    fprintf(w->out, "], [%d, %d])\n", stages, w->operators);
}

/* For states of one kind, which is "real" or "complex". */
static void write_fortran_interface(const writer *w, const char *kind, const char *type) {
    fprintf(w->out,
            "    subroutine %s_%s_flow(op, t, u)\n      import :: wp\n      character, intent(in) :: op\n"
            "      %s, intent(in) :: t\n      %s(wp), intent(inout) :: u(:)\n    end subroutine\n",
            w->prefix, kind, type, kind);
}

static void write_fortran_steps(const writer *w, const char *kind, const char *type) {
    const entry *e = &w->record->entry;
    const int shared = entry_shared_flows(e);
    fprintf(
        w->out,
        "\n  subroutine adapt_%s(flow, state, t_end, first_step, tolerance, accepted, rejected, reached)\n"
        "    procedure(%s_%s_flow) :: flow\n"
        "    %s(wp), intent(inout) :: state(:)\n"
        "    real(wp), intent(in) :: t_end, first_step, tolerance\n"
        "    integer, intent(out) :: accepted, rejected\n"
        "    logical, intent(out) :: reached\n"
        "    %s(wp), allocatable :: u(:), v(:)\n"
        "    real(wp) :: t, h, step, error, change\n"
        "    allocate (u(size(state)), v(size(state)))\n"
        "    t = 0\n    h = first_step\n    accepted = 0\n    rejected = 0\n"
        "    do while (t < t_end .and. h >= %.1e_wp * t_end)\n"
        "      step = min(h, t_end - t)\n"
        "      u(:) = state\n"
        "      call apply(worker_table, 0, %d, u)\n"
        "      v(:) = u\n"
        "      call apply(worker_table, %d, %d, u)\n"
        "      call apply(partner_table, %d, %d, v)\n",
        kind, w->prefix, kind, kind, kind, ADAPTIVE_SHORTEST_STEP, shared, shared, e->worker.flows, shared,
        e->partner.flows);
    fprintf(w->out,
            "      error = %.16e_wp * sqrt(sum(abs(u - v)**2))\n"
            "      if (error <= tolerance) then\n"
            "        state = u\n"
            "        t = merge(t_end, t + step, step < h)\n"
            "        accepted = accepted + 1\n"
            "      else\n"
            "        rejected = rejected + 1\n"
            "      end if\n"
            "      change = %.2f_wp\n"
            "      if (error <= 0) change = %.2f_wp\n"
            "      if (error > 0) change = min(%.2f_wp, max(change, %.2f_wp * (tolerance / error)**(1.0_wp / "
            "%d)))\n"
            "      h = step * change\n"
            "    end do\n"
            "    reached = t >= t_end\n"
            "  contains\n"
            "    ! The flows that are not zero, after the first so many and up to the last.\n"
            "    subroutine apply(table, first, last, w)\n"
            "      %s, intent(in) :: table(:, :)\n"
            "      integer, intent(in) :: first, last\n"
            "      %s(wp), intent(inout) :: w(:)\n",
            estimate_size(w), ADAPTIVE_LEAST_CHANGE, ADAPTIVE_MOST_CHANGE, ADAPTIVE_MOST_CHANGE,
            ADAPTIVE_SAFETY, e->order + 1, type, kind);
    writer_template(
        w,
        "      character(*), parameter :: letters = '$'\n"
        "      integer :: j, op, seen\n"
        "      seen = 0\n"
        "      do j = 1, size(table, 1)\n"
        "        do op = 1, ~\n"
        "          if (abs(table(j, op)) <= 0) cycle\n"
        "          seen = seen + 1\n"
        "          if (seen > first .and. seen <= last) call flow(letters(op:op), table(j, op) * step, w)\n"
        "        end do\n"
        "      end do\n"
        "    end subroutine\n"
        "  end subroutine\n",
        type);
}

static void write_fortran_run(const writer *w, const char *kind) {
    fprintf(w->out,
            "\n  subroutine run_%s(flow, state, accepted, rejected, reached)\n"
            "    procedure(%s_%s_flow) :: flow\n"
            "    %s(wp), intent(inout) :: state(:)\n"
            "    integer, intent(out) :: accepted, rejected\n"
            "    logical, intent(out) :: reached\n"
            "    call adapt_%s(flow, state, ",
            kind, w->prefix, kind, kind, kind);
    writer_template(w,
                    "@_t_end, &\n      @_first_step, &\n      @_tolerance, accepted, rejected, reached)\n  "
                    "end subroutine\n",
                    "");
}

/* A real scheme serves real and complex states, so each name is generic. */
static void write_fortran_generic(const writer *w, const char *name) {
    fprintf(w->out, "  interface %s_%s\n    module procedure %s_complex\n", w->prefix, name, name);
    if (!w->is_complex)
        fprintf(w->out, "    module procedure %s_real\n", name);
    fprintf(w->out, "  end interface\n  private :: %s_complex\n", name);
    if (!w->is_complex)
        fprintf(w->out, "  private :: %s_real\n", name);
}

void write_fortran_controller(const writer *w) {
    static const char *const kinds[] = {"complex", "real"};
    const char *type = w->is_complex ? "complex(wp)" : "real(wp)";
    const int kind_count = w->is_complex ? 1 : 2;
    write_fortran_table(w, 0, "worker_table", type);
    write_fortran_table(w, 1, "partner_table", type);
    writer_template(w,
                    "\n  ! Advances u by one operator over the time t. `op` is one of the letters $.\n  "
                    "abstract interface\n",
                    type);
    for (int k = 0; k < kind_count; k++)
        write_fortran_interface(w, kinds[k], type);
    fputs("  end interface\n\n", w->out);
    write_rule(w, "  ! ");
    fputs("  ! `reached` is false if the tolerance cannot be met.\n", w->out);
    write_fortran_generic(w, "adapt");
    if (has_tuned_run(w)) {
        fputs("\n  ! The run that was tuned.\n", w->out);
        write_fortran_generic(w, "run");
    }
    fputs("\ncontains\n", w->out);
    for (int k = 0; k < kind_count; k++) {
        write_fortran_steps(w, kinds[k], type);
        if (has_tuned_run(w))
            write_fortran_run(w, kinds[k]);
    }
}

static void write_python_flows(const writer *w, const char *name, int which) {
    fprintf(w->out, "    %s = [(k, x) for stage in zip(", name);
    for (int op = 0; op < w->operators; op++)
        fprintf(w->out, "%s%s%c", op ? ", " : "", writer_role(w, which), writer_letter(w, op));
    fputs(") for k, x in enumerate(stage) if x]\n", w->out);
}

void write_python_controller(const writer *w) {
    const int shared = entry_shared_flows(&w->record->entry);
    fputs("\n\ndef _squared_distance(u, v):\n"
          "    if hasattr(u, \"shape\"):\n"
          "        return (abs(u - v) ** 2).sum()\n"
          "    if hasattr(u, \"__iter__\"):\n"
          "        return sum(map(_squared_distance, u, v))\n"
          "    return abs(u - v) * abs(u - v)\n\n\n"
          "def _apply(sequence, flows, u, h):\n"
          "    from copy import deepcopy\n\n"
          "    u = deepcopy(u)\n"
          "    for k, x in sequence:\n"
          "        u = flows[k](u, x * h)\n"
          "    return u\n\n\n",
          w->out);
    write_rule(w, "# ");
    fputs("def adapt(flows, u, t_end, h, tolerance):\n"
          "    \"\"\"Returns the final state, and how many steps were accepted and rejected.\"\"\"\n",
          w->out);
    write_python_flows(w, "worker", 0);
    write_python_flows(w, "partner", 1);
    fprintf(w->out,
            "    t, accepted, rejected = 0.0, 0, 0\n"
            "    while t < t_end:\n"
            "        if h < %g * t_end:\n"
            "            raise ArithmeticError(f\"the step fell to {h} at t = {t} without meeting the "
            "tolerance\")\n"
            "        step = min(h, t_end - t)\n"
            "        shared = _apply(worker[:%d], flows, u, step)\n"
            "        result = _apply(worker[%d:], flows, shared, step)\n"
            "        other = _apply(partner[%d:], flows, shared, step)\n"
            "        error = %.17g * float(_squared_distance(result, other)) ** 0.5\n"
            "        if error <= tolerance:\n"
            "            u, t = result, t_end if step < h else t + step\n"
            "            accepted += 1\n"
            "        else:\n"
            "            rejected += 1\n"
            "        change = %g * (tolerance / error) ** (1 / %d) if error else %g\n"
            "        h = step * min(%g, max(%g, change))\n"
            "    return u, accepted, rejected\n",
            ADAPTIVE_SHORTEST_STEP, shared, shared, shared, estimate_size(w), ADAPTIVE_SAFETY,
            w->record->entry.order + 1, ADAPTIVE_MOST_CHANGE, ADAPTIVE_MOST_CHANGE, ADAPTIVE_LEAST_CHANGE);
    if (has_tuned_run(w))
        fputs("\n\ndef run(flows, u, t_end=t_end):\n"
              "    \"\"\"The final state of the run that was tuned.\"\"\"\n"
              "    return adapt(flows, u, t_end, first_step, tolerance)[0]\n",
              w->out);
}

void write_julia_controller(const writer *w) {
    const char *p = w->prefix;
    const int shared = entry_shared_flows(&w->record->entry);
    fprintf(w->out, "const %s_estimate_factor = ", p);
    writer_double(w, &PLAIN_NUMBERS, entry_estimate_factor(&w->record->entry));
    writer_template(w,
                    "\n\nfunction @_flows(table)\n"
                    "    return [(mod1(i, ~), x) for (i, x) in enumerate(table) if x != 0]\n"
                    "end\n\n"
                    "function @_apply(sequence, flows, u, h)\n"
                    "    u = deepcopy(u)\n"
                    "    for (k, x) in sequence\n"
                    "        u = flows[k](u, x * h)\n"
                    "    end\n"
                    "    return u\n"
                    "end\n\n"
                    "function @_squared_distance(u, v)\n"
                    "    square = u isa Number ? abs2(u - v) : sum(map(@_squared_distance, u, v))\n"
                    "    return square\n"
                    "end\n\n",
                    "");
    write_rule(w, "# ");
    fprintf(
        w->out,
        "# flows[k](u, t) returns u advanced by operator k. Returns the final state, and how many steps "
        "were\n"
        "# accepted and rejected.\n"
        "function %s_adapt(flows, u, t_end, h, tolerance)\n"
        "    worker, partner = %s_flows(%s_worker), %s_flows(%s_%s)\n"
        "    t, accepted, rejected = zero(float(t_end)), 0, 0\n"
        "    while t < t_end\n"
        "        h < %g * t_end && error(\"the step fell to $h at t = $t without meeting the tolerance\")\n"
        "        step = min(h, t_end - t)\n"
        "        shared = %s_apply(worker[1:%d], flows, u, step)\n"
        "        result = %s_apply(worker[%d:end], flows, shared, step)\n"
        "        other = %s_apply(partner[%d:end], flows, shared, step)\n",
        p, p, p, p, p, partner_word(w), ADAPTIVE_SHORTEST_STEP, p, shared, p, shared + 1, p, shared + 1);
    fprintf(w->out,
            "        estimate = abs(%s_estimate_factor) * sqrt(%s_squared_distance(result, other))\n"
            "        if estimate <= tolerance\n"
            "            u = result\n"
            "            t = step < h ? float(t_end) : t + step\n"
            "            accepted += 1\n"
            "        else\n"
            "            rejected += 1\n"
            "        end\n"
            "        change = %g * (tolerance / estimate)^(1 / %d)\n"
            "        h = step * (isnan(change) ? %g : clamp(change, %g, %g))\n"
            "    end\n"
            "    return u, accepted, rejected\n"
            "end\n",
            p, p, ADAPTIVE_SAFETY, w->record->entry.order + 1, ADAPTIVE_LEAST_CHANGE, ADAPTIVE_LEAST_CHANGE,
            ADAPTIVE_MOST_CHANGE);
    if (!has_tuned_run(w))
        return;
    fputs("\n# The final state of the run that was tuned.", w->out);
    writer_template(w,
                    "\nfunction @_run(flows, u, t_end=@_t_end)\n"
                    "    u, _, _ = @_adapt(flows, u, t_end, @_first_step, @_tolerance)\n"
                    "    return u\n"
                    "end\n",
                    "");
}
