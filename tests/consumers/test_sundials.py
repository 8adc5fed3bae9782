import pytest

import several
from pendulum import PLAIN_SCHEMES, conda_flags, observed_order, run_c

FLAGS = conda_flags("sundials_arkode", "sundials_nvecserial", "sundials_core")

# Each program defines make(), which sets up the integrator.
MAIN = r"""
int main(int argc, char **argv) {
    SUNContext context;
    SUNContext_Create(SUN_COMM_NULL, &context);
    for (int steps = atoi(argv[1]), run = 0; run < 2; run++, steps *= 2) {
        sunrealtype state[] = {1, 0.5}, t;
        N_Vector u = N_VMake_Serial(2, state, context);
        void *integrator = make(u, context);
        if (!integrator || ARKodeSetFixedStep(integrator, 4.0 / steps) || ARKodeSetStopTime(integrator, 4) ||
            ARKodeEvolve(integrator, 4, u, &t, ARK_NORMAL) < 0)
            return 1;
        printf("%.17g %.17g\n", state[0], state[1]);
    }
}
"""

HEADERS = """
#include <math.h>
#include <stdlib.h>
#include <arkode/arkode.h>
#include <nvector/nvector_serial.h>
#include "scheme.h"
"""

# With three operators, the force is split into a third and two thirds.
PENDULUM = r"""
static void flow(int op, sunrealtype t, sunrealtype *u) {
    const sunrealtype force_share = OPERATORS == 2 ? op : op / 3.0;
    u[0] += op ? 0 : t * u[1];
    u[1] -= force_share * t * sin(u[0]);
}
"""

# Those of several.FLOWS["four"].
FOUR = r"""
static void flow(int op, sunrealtype t, sunrealtype *u) {
    u[0] += t * (op == 0 ? u[1] : op == 2 ? 0.3 * sin(u[1]) : 0);
    u[1] -= op == 1 ? t * sin(u[0]) : 0;
    u[1] *= op == 3 ? exp(-0.2 * t) : 1;
}
"""

# From the starts that the arguments give.
TUNED_MAIN = r"""
int main(int argc, char **argv) {
    SUNContext context;
    SUNContext_Create(SUN_COMM_NULL, &context);
    for (int k = 1; k < argc; k += 2) {
        sunrealtype state[] = {atof(argv[k]), atof(argv[k + 1])}, t;
        N_Vector u = N_VMake_Serial(2, state, context);
        void *integrator = make(u, context);
        if (!integrator || ARKodeSetFixedStep(integrator, 4.0 / scheme_steps) || ARKodeSetStopTime(integrator, 4) ||
            ARKodeEvolve(integrator, 4, u, &t, ARK_NORMAL) < 0)
            return 1;
        printf("%.17g %.17g\n", state[0], state[1]);
    }
}
"""

# Each stepper makes one exact flow.
SPLITTING = r"""
typedef struct {
    int op;
    sunrealtype t, q, p;
} part;

static part *part_of(SUNStepper stepper) {
    void *content;
    SUNStepper_GetContent(stepper, &content);
    return content;
}

static SUNErrCode reset(SUNStepper stepper, sunrealtype t, N_Vector u) {
    *part_of(stepper) = (part){part_of(stepper)->op, t, NV_Ith_S(u, 0), NV_Ith_S(u, 1)};
    return 0;
}

static int evolve(SUNStepper stepper, sunrealtype end, N_Vector u, sunrealtype *reached) {
    const part *own = part_of(stepper);
    NV_Ith_S(u, 0) = own->q;
    NV_Ith_S(u, 1) = own->p;
    flow(own->op, end - own->t, N_VGetArrayPointer(u));
    *reached = end;
    return 0;
}

static SUNErrCode ignore(SUNStepper stepper, sunrealtype x) {
    return 0;
}

static void *make(N_Vector u, SUNContext context) {
    static part parts[OPERATORS];
    SUNStepper steppers[OPERATORS];
    for (int k = 0; k < OPERATORS; k++) {
        parts[k].op = k;
        SUNStepper_Create(context, &steppers[k]);
        SUNStepper_SetContent(steppers[k], &parts[k]);
        SUNStepper_SetEvolveFn(steppers[k], evolve);
        SUNStepper_SetResetFn(steppers[k], reset);
        SUNStepper_SetStopTimeFn(steppers[k], ignore);
        SUNStepper_SetStepDirectionFn(steppers[k], ignore);
    }
    void *integrator = SplittingStepCreate(steppers, OPERATORS, 0, u, context);
    return SplittingStepSetCoefficients(integrator, scheme_create()) ? NULL : integrator;
}
"""

# f1 is A, as the export says.
SPRK = r"""
#include <arkode/arkode_sprkstep.h>

static int drift(sunrealtype t, N_Vector u, N_Vector rate, void *unused) {
    NV_Ith_S(rate, 0) = NV_Ith_S(u, 1);
    return 0;
}

static int kick(sunrealtype t, N_Vector u, N_Vector rate, void *unused) {
    NV_Ith_S(rate, 1) = -sin(NV_Ith_S(u, 0));
    return 0;
}

static void *make(N_Vector u, SUNContext context) {
    void *integrator = SPRKStepCreate(drift, kick, 0, u, context);
    return SPRKStepSetMethod(integrator, scheme_create()) ? NULL : integrator;
}
"""

COMBINATIONS = [("adj-o3-s3", 4, 32), ("milne-o2-s2", 3, 64), ("milne-o4-s6-sym", 6, 8)]


@pytest.mark.parametrize("name, order, steps", [*PLAIN_SCHEMES, *COMBINATIONS, ("o4-m3-abc", 4, 32)])
def test_splittingstep_integrates_at_the_order(site, name, order, steps):
    site.run(f"export {name} --format sundials -o scheme.h")
    flags = [*FLAGS, f"-DOPERATORS={3 if name.endswith('abc') else 2}"]
    printed = run_c(site, HEADERS + PENDULUM + SPLITTING + MAIN, flags, steps)
    assert observed_order(printed) == pytest.approx(order, abs=0.4)


def test_splittingstep_runs_a_tuning_of_four_operators_with_its_error(site):
    result = several.tuned(site, "four", "--accuracy 1e-5 --runs 3000")
    site.run("export tuning.json --format sundials -o scheme.h")
    numbers = [x for start in several.reported_starts(result) for x in start]
    printed = run_c(site, HEADERS + FOUR + SPLITTING + TUNED_MAIN, [*FLAGS, "-DOPERATORS=4"], *numbers)
    ends = [line.split() for line in printed.splitlines()]
    assert several.true_error("four", result, ends) == pytest.approx(result["error"], rel=0.05)


@pytest.mark.parametrize("name, order, steps", PLAIN_SCHEMES)
def test_sprkstep_integrates_at_the_order(site, name, order, steps):
    site.run(f"export {name} --format sundials-sprk -o scheme.h")
    assert observed_order(run_c(site, HEADERS + SPRK + MAIN, FLAGS, steps)) == pytest.approx(order, abs=0.4)
