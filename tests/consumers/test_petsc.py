"""PETSc's c is the kick up to 3.19.2, and the drift from 3.19.6 on. Debian 12 has 3.18."""

import os
import subprocess

import pytest

from pendulum import PLAIN_SCHEMES, PREFIX, conda_flags, observed_order, run_c
from promised import Promise

PENDULUM = r"""
#include "scheme.h"

static PetscErrorCode velocity(TS ts, PetscReal t, Vec u, Vec rate, void *unused) {
    const PetscScalar *state;
    PetscScalar *out;
    PetscCall(VecGetArrayRead(u, &state));
    PetscCall(VecGetArray(rate, &out));
    out[0] = state[0];
    PetscCall(VecRestoreArray(rate, &out));
    return VecRestoreArrayRead(u, &state);
}

static PetscErrorCode force(TS ts, PetscReal t, Vec u, Vec rate, void *unused) {
    PetscScalar *out;
    PetscCall(velocity(ts, t, u, rate, unused));
    PetscCall(VecGetArray(rate, &out));
    out[0] = -sin(out[0]);
    return VecRestoreArray(rate, &out);
}

static PetscErrorCode configure(TS ts, int steps);

static PetscErrorCode solve(double q, double p, int steps) {
    PetscScalar state[] = {q, p};
    IS position, momentum;
    Vec u;
    TS ts;
    PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, 2, state, &u));
    PetscCall(ISCreateStride(PETSC_COMM_SELF, 1, 0, 1, &position));
    PetscCall(ISCreateStride(PETSC_COMM_SELF, 1, 1, 1, &momentum));
    PetscCall(TSCreate(PETSC_COMM_SELF, &ts));
    PetscCall(configure(ts, steps));
    PetscCall(TSRHSSplitSetIS(ts, "position", position));
    PetscCall(TSRHSSplitSetIS(ts, "momentum", momentum));
    PetscCall(TSRHSSplitSetRHSFunction(ts, "position", NULL, velocity, NULL));
    PetscCall(TSRHSSplitSetRHSFunction(ts, "momentum", NULL, force, NULL));
    PetscCall(TSSolve(ts, u));
    printf("%.17g %.17g\n", state[0], state[1]);
    return TSDestroy(&ts);
}
"""

MAIN = PENDULUM + r"""
static PetscErrorCode configure(TS ts, int steps) {
    PetscCall(TSSetType(ts, TSBASICSYMPLECTIC));
    PetscCall(TSBasicSymplecticSetType(ts, "scheme"));
    PetscCall(TSSetTimeStep(ts, 4.0 / steps));
    PetscCall(TSSetMaxSteps(ts, steps));
    PetscCall(TSSetMaxTime(ts, 5));
    return TSSetExactFinalTime(ts, TS_EXACTFINALTIME_STEPOVER);
}

int main(int argc, char **argv) {
    PetscCall(PetscInitializeNoArguments());
    PetscCall(scheme_register());
    PetscCall(solve(1, 0.5, atoi(argv[1])));
    PetscCall(solve(1, 0.5, 2 * atoi(argv[1])));
    return PetscFinalize();
}
"""

TUNED_MAIN = PENDULUM + r"""
static PetscErrorCode configure(TS ts, int unused) {
    return scheme_configure(ts);
}

int main(int argc, char **argv) {
    PetscCall(PetscInitializeNoArguments());
    for (int k = 1; k < argc; k += 2)
        PetscCall(solve(atof(argv[k]), atof(argv[k + 1]), 0));
    return PetscFinalize();
}
"""

# One process, with no network and no daemon of MPI's.
ALONE = {"OMPI_MCA_btl": "self", "OMPI_MCA_pml": "ob1", "OMPI_MCA_ess_singleton_isolated": "1", "UCX_TLS": "self"}


FLAGS = {
    "debian": lambda: subprocess.check_output(["pkg-config", "--cflags", "--libs", "petsc", "mpi"], text=True).split(),
    "3.19.6": lambda: conda_flags("petsc", "mpi", prefix=PREFIX.with_name("petsc-3.19")),
    "newest": lambda: conda_flags("petsc", "mpi"),
}


@pytest.mark.parametrize("version", FLAGS)
@pytest.mark.parametrize("name, order, steps", PLAIN_SCHEMES)
def test_petsc_integrates_at_the_order(site, version, name, order, steps):
    site.run(f"export {name} --format petsc -o scheme.h")
    printed = run_c(site, MAIN, FLAGS[version](), steps, env={**os.environ, **ALONE})
    assert observed_order(printed) == pytest.approx(order, abs=0.4)


@pytest.mark.parametrize("version", FLAGS)
@pytest.mark.parametrize("kick", "AB")
def test_a_tuning_gives_its_promised_error(site, version, kick):
    promise = Promise(site, kick)
    site.run("export tuning.json --format petsc -o scheme.h")
    printed = run_c(site, TUNED_MAIN, FLAGS[version](), *promise.arguments(), env={**os.environ, **ALONE})
    promise.assert_kept(printed.split())
