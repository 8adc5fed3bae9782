/* Formats for molecular dynamics and Hamiltonian Monte Carlo: OpenMM, blackjax and mici. */
#include "lib/export/tuned.h"

int writer_drift(const writer *w) {
    const commuting commutes = structure_commuting(&w->record->entry.structure, w->operators);
    for (int drift = 0; drift < w->operators; drift++) {
        const letter_set forces = letter_set_first(w->operators) & ~(1U << drift);
        bool all_commute = true;
        for (int op = 0; op < w->operators; op++)
            all_commute &= op == drift || !(forces & ~commutes.with[op] & ~(1U << op));
        if (all_commute)
            return drift;
    }
    return w->tuning ? -1 : 0;
}

/* Of several kicks, each has a force group. */
static void write_openmm_flow(const writer *w, char letter, const char *x) {
    const char *sign = *x == '-' ? "" : "+";
    const int op = letter - 'A';
    const int drift = writer_drift(w);
    if (op == drift)
        fprintf(w->out, "    integrator.addComputePerDof(\"x\", \"x%s%s*dt*v\")\n", sign, x);
    else if (w->operators == 2)
        fprintf(w->out, "    integrator.addComputePerDof(\"v\", \"v%s%s*dt*f/m\")\n", sign, x);
    else
        fprintf(w->out, "    integrator.addComputePerDof(\"v\", f\"v%s%s*dt*f{groups[%d]}/m\")\n", sign, x,
                op - (op > drift));
}

static void write_openmm_roles(const writer *w) {
    if (w->operators == 2) {
        fputs("# A is the drift, and B is the kick.", w->out);
        return;
    }
    fprintf(w->out,
            "# %c is the drift. Each other letter is the kick of one force group; in their order, `groups` "
            "names those.\n"
            "# Any force in another group is left out.",
            'A' + writer_drift(w));
}

static void write_openmm_signature(const writer *w) {
    writer_template(w, tuned_knows_interval(w) ? "\n\ndef @(dt=@_step_size" : "\n\ndef @(dt", "");
    for (int group = 0; w->operators > 2 && group < w->operators - 1; group++)
        fprintf(w->out, "%s%d", group ? ", " : ", groups=(", group);
    fputs(w->operators > 2 ? ")):\n" : "):\n", w->out);
}

/* The integrator's variable `part` says what a step does. */
enum { KERNEL_PART, OPENING_PART, CLOSING_PART };

static void write_openmm_processor(const writer *w, int part) {
    const entry *e = &w->record->entry;
    const scheme *s = &e->processor;
    const double sign = part == CLOSING_PART && !e->closes_with_adjoint ? -1 : 1;
    fprintf(w->out, "    integrator.beginIfBlock(\"part = %d\")\n", part);
    for (int k = 0; k < s->flows; k++) {
        const int i = part == CLOSING_PART ? s->flows - 1 - k : k;
        char text[DOUBLE_TEXT_SIZE];
        double_text(text, sign * creal(s->x[i]));
        write_openmm_flow(w, s->pattern[i], text);
    }
    fputs("    integrator.endBlock()\n", w->out);
}

static void write_openmm_functions(const writer *w) {
    writer_template(w,
                    "\n\ndef @_preprocess(context):\n"
                    "    \"\"\"Once, before the first step, in a context whose integrator is @().\"\"\"\n"
                    "?    _@_process(context, 1)\n"
                    "\n\ndef @_postprocess(context):\n"
                    "    \"\"\"Before the state or its energy is read. To go on afterwards, restore the "
                    "state that it had before.\"\"\"\n"
                    "?    _@_process(context, 2)\n"
                    "?\n?\n?def _@_process(context, part):\n"
                    "?    integrator, time = context.getIntegrator(), context.getState().getTime()\n"
                    "?    integrator.setGlobalVariableByName(\"part\", part)\n"
                    "?    integrator.step(1)\n"
                    "?    integrator.setGlobalVariableByName(\"part\", 0)\n"
                    "?    context.setTime(time)\n",
                    "");
    if (w->tuning)
        writer_template(w,
                        "\n\ndef @_run(context):\n"
                        "    \"\"\"The run that was tuned, in a context whose integrator is @().\"\"\"\n"
                        "    @_preprocess(context)\n"
                        "    context.getIntegrator().step(@_steps)\n"
                        "    @_postprocess(context)\n",
                        "");
}

void write_openmm(const writer *w) {
    const table *t = &w->flows[0];
    const bool has_processor = w->tables > w->schemes;
    writer_header(w, "# ");
    write_openmm_roles(w);
    fputs(" The integrator keeps no constraints.\nimport openmm\n", w->out);
    tuned_constants(w, &PREFIXED_PYTHON_CONSTANTS);
    write_openmm_signature(w);
    fputs("    integrator = openmm.CustomIntegrator(dt)\n", w->out);
    if (has_processor) {
        fprintf(w->out, "    integrator.addGlobalVariable(\"part\", %d)\n", KERNEL_PART);
        write_openmm_processor(w, OPENING_PART);
        write_openmm_processor(w, CLOSING_PART);
        fprintf(w->out, "    integrator.beginIfBlock(\"part = %d\")\n", KERNEL_PART);
    }
    fputs("    integrator.addUpdateContextState()\n", w->out);
    for (int i = 0; i < t->values.flows; i++)
        write_openmm_flow(w, t->values.pattern[i], t->part[i][0]);
    fputs(has_processor ? "    integrator.endBlock()\n    return integrator\n" : "    return integrator\n",
          w->out);
    write_openmm_functions(w);
}

/* The operators of a general scheme may change places; those of one with a structure, or a fitted or
 * tuned one, may not. */
static bool begins_with_drift(const writer *w) {
    const bool is_fixed = writer_has_structure(w) || has_field(w->record->facts, "metric") ||
                          has_field(w->record->facts, "fitted_to") || w->tuning || record_kick(w->record);
    return is_fixed && w->flows[0].values.pattern[0] == 'A';
}

static void write_roles(const writer *w) {
    fputs(begins_with_drift(w) || w->flows[0].values.pattern[0] == 'B'
              ? "# A is the drift, and B is the kick.\n"
              : "# A is the kick, and B is the drift.\n",
          w->out);
}

static void write_numbers(const writer *w, const char *name, int count, bool is_padded) {
    fprintf(w->out, "%s_%s = [\n%s", w->prefix, name, is_padded ? "    0.0,\n" : "");
    for (int i = 0; i < count; i++) {
        fputs("    ", w->out);
        writer_real(w, &PLAIN_NUMBERS, w->flows[0].part[i][0]);
        fputs(",\n", w->out);
    }
    fprintf(w->out, "%s]\n", is_padded ? "    0.0,\n" : "");
}

void write_blackjax(const writer *w) {
    writer_header(w, "# ");
    write_roles(w);
    if (begins_with_drift(w))
        fputs("# The list must begin and end with a kick, so empty ones stand there. They cost one more "
              "gradient.\n",
              w->out);
    fputs("from blackjax.mcmc.integrators import generate_euclidean_integrator\n\n", w->out);
    write_numbers(w, "coefficients", w->flows[0].values.flows, begins_with_drift(w));
    fprintf(w->out, "%s = generate_euclidean_integrator(%s_coefficients)\n", w->prefix, w->prefix);
    tuned_constants(w, &PREFIXED_PYTHON_CONSTANTS);
}

/* mici works out the three flows at the centre from the sums. */
void write_mici(const writer *w) {
    writer_header(w, "# ");
    write_roles(w);
    fputs("from mici.integrators import SymmetricCompositionIntegrator\n\n", w->out);
    write_numbers(w, "free_coefficients", w->flows[0].values.flows / 2 - 1, false);
    tuned_constants(w, &PREFIXED_PYTHON_CONSTANTS);
    fprintf(w->out, "\n\ndef %s(system, **options):\n", w->prefix);
    if (tuned_knows_interval(w))
        writer_template(w, "    options.setdefault(\"step_size\", @_step_size)\n", "");
    fprintf(w->out, "    return SymmetricCompositionIntegrator(system, %s_free_coefficients, %s**options)\n",
            w->prefix, begins_with_drift(w) ? "initial_h1_flow_step=False, " : "");
}
