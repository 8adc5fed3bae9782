"""The exports of a tuning run as tuned, and give its promised error. tests/consumers has PETSc, Qiskit and Julia."""

import subprocess

import numpy
import pytest
import scipy.linalg

from promised import T_END, Promise
from support import AWKWARD_NAME, RUTH

EITHER_KICK = pytest.mark.parametrize("kick", "AB")

C_MAIN = r"""
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include "scheme.h"

static int kicks;

static void flow(char op, double t, void *state) {
    double *u = state;
    kicks += op == KICK;
    if (op == KICK)
        u[1] -= t * sin(u[0]);
    else
        u[0] += t * u[1];
}

int main(int count, char **words) {
    for (int k = 1; k < count; k += 2) {
        double u[] = {atof(words[k]), atof(words[k + 1])};
        kicks = 0;
        scheme_run(flow, u INTERVAL);
        printf("%.17g %.17g\n", u[0], u[1]);
    }
    printf("%d\n", kicks);
}
"""

FORTRAN_MAIN = """
module pendulum
  implicit none
  double precision :: q, p
contains
  subroutine flow(op, t)
    character, intent(in) :: op
    double precision, intent(in) :: t
    if (op == 'KICK') then
      p = p - t * sin(q)
    else
      q = q + t * p
    end if
  end subroutine
end module

program main
  use pendulum
  use scheme
  implicit none
  character(40) :: word
  integer :: k
  do k = 1, command_argument_count(), 2
    call get_command_argument(k, word)
    read (word, *) q
    call get_command_argument(k + 1, word)
    read (word, *) p
    call scheme_run(flow INTERVAL)
    print '(2es26.17)', q, p
  end do
end program
"""

ODEINT_MAIN = r"""
#include <array>
#include <cstdio>
#include "a.hpp"
#include "b.hpp"

using vector = std::array<double, 1>;

int main(int count, char **words) {
    const auto force = [](const vector &q, vector &f) { f[0] = -std::sin(q[0]); };
    for (int k = 2; k < count; k += 2) {
        vector q{std::atof(words[k])}, p{std::atof(words[k + 1])};
        if (words[1][0] == 'A')
            kick_a_run(force, q, p);
        else
            kick_b_run(force, q, p);
        std::printf("%.17g %.17g\n", q[0], p[0]);
    }
}
"""


def build(site, *command):
    subprocess.run([*command, "-Wall", "-Werror", "-o", "main"], cwd=site.folder, check=True)


def printed(site, *arguments):
    return subprocess.check_output([site.folder / "main", *arguments], text=True).split()


def loaded(site, ref, format):
    names = {}
    exec(site.run(f"export --format {format}", ref).stdout, names)
    return names


@pytest.mark.parametrize("kick, knows_interval", [("A", True), ("B", False)])
def test_c_fortran_and_python(site, kick, knows_interval):
    promise = Promise(site, kick, knows_interval)
    site.run("export tuning.json --format c -o scheme.h")
    site.write("main.c", C_MAIN)
    build(site, "cc", f"-DKICK='{kick}'", "-DINTERVAL=" + f",{T_END}" * (not knows_interval), "main.c", "-lm")
    *numbers, kicks = printed(site, *promise.arguments())
    promise.assert_kept(numbers)
    assert int(kicks) == promise.result["cost"]

    site.run("export tuning.json --format fortran -o scheme.f90")
    site.write("main.f90", FORTRAN_MAIN.replace("KICK", kick).replace("INTERVAL", f",{T_END}d0" * (not knows_interval)))
    build(site, "gfortran", "-std=f2008", "scheme.f90", "main.f90")
    promise.assert_kept(printed(site, *promise.arguments()))

    flows = [lambda u, t: (u[0] + t * u[1], u[1]), lambda u, t: (u[0], u[1] - t * numpy.sin(u[0]))]
    run, interval = loaded(site, "tuning.json", "python")["run"], [] if knows_interval else [T_END]
    in_the_models_order = flows[::-1] if kick == "A" else flows
    promise.assert_kept(x for start in promise.starts for x in run(in_the_models_order, start, *interval))


@pytest.mark.slow
def test_odeint(site):
    promises = {}
    for kick in "AB":
        promises[kick] = Promise(site, kick)
        site.run(f"export tuning.json --format odeint --prefix kick_{kick.lower()} -o {kick.lower()}.hpp")
    site.write("main.cpp", ODEINT_MAIN)
    build(site, "g++", "main.cpp")
    for kick, promise in promises.items():
        promise.assert_kept(printed(site, kick, *promise.arguments()))


@pytest.mark.slow
@EITHER_KICK
def test_openmm(site, kick):
    import openmm

    promise = Promise(site, kick)
    exported = loaded(site, "tuning.json", "openmm")
    system, force = openmm.System(), openmm.CustomExternalForce("-cos(x)")
    force.addParticle(system.addParticle(1), [])
    system.addForce(force)
    context = openmm.Context(system, exported["scheme"](), openmm.Platform.getPlatformByName("Reference"))
    numbers = []
    for q, p in promise.starts:
        context.setPositions([(q, 0, 0)])
        context.setVelocities([(p, 0, 0)])
        exported["scheme_run"](context)
        state = context.getState(getPositions=True, getVelocities=True)
        numbers += [state.getPositions()[0].x, state.getVelocities()[0].x]
    promise.assert_kept(numbers)


@pytest.mark.parametrize("kick, begins_with_kick", [("A", True), ("B", False), (None, False)])
def test_mici_and_blackjax_do_not_guess_the_kick(site, kick, begins_with_kick):
    """The scheme has no structure and begins with A, so by itself it would begin with their kick."""
    file = site.write("tuning.json", {"best": site.json("show o4-m5"), "steps": 3, "compared": [], "kick": kick})
    assert ("initial_h1_flow_step=False" not in site.run("export --format mici", file).stdout) == begins_with_kick
    assert ("empty ones" not in site.run("export --format blackjax", file).stdout) == begins_with_kick


def test_every_format_carries_the_tuning_as_text(site):
    site.run("tune --problem kepler --accuracy 1e-4 --runs 150 --plain --cost A=0 --name", AWKWARD_NAME)
    tuning = site.json("list --tunings")[0]
    formats = "csv latex c fortran python julia odeint sundials sundials-sprk pythos qiskit sweep tenpy openmm petsc"
    for format in [*formats.split(), "blackjax", "mici", "geometric-integrators"]:
        text = site.run(f"export tuning:1 --format {format}").stdout
        assert f"steps: {tuning['steps']} of size" in text and "kick: B" in text and "best published" in text
        assert "at the prices A=0 B=1" in text and "imported" not in text and "</script>" not in text
        assert format in ("csv", "latex", "sweep") or f"steps = {tuning['steps']}" in text
    assert site.json("check", site.write("again.c", site.run("export tuning:1 --format c").stdout))["order"] >= 2


def tuning_of(site, name, steps, **more):
    scheme = RUTH if name == "ruth" else site.json(f"show {name}")
    return site.write("tuning.json", {"best": scheme, "steps": steps, "compared": [], "t_end": 1, **more})


@pytest.mark.parametrize("name", "o2-s2-sym ruth pub-chin-4c rkn-e7-o6-s8-p rkn-e5-o6-s4-g1-p o8-m17-c".split())
@pytest.mark.parametrize("steps", [1, 4])
def test_the_whole_run_has_the_flows_that_the_model_got(site, name, steps):
    file = tuning_of(site, name, steps)
    words = site.run("export --format flows", file).stdout.split()
    made = []
    flows = [lambda u, t, letter=letter: made.append((letter, t)) for letter in "ABG"]
    loaded(site, file, "python")["run"](flows, None)
    assert [letter for letter, _ in made] == words[::2]
    assert [t for _, t in made] == pytest.approx(list(map(complex, words[1::2])), rel=1e-12, abs=1e-15)


@pytest.mark.parametrize("name", ["ruth", "o4-m5", "long-e3-o4-s5-p"])
def test_more_than_two_parts_are_swept_as_in_the_tuning(site, name):
    random = numpy.random.default_rng(1)
    parts = [x - x.T for x in random.normal(size=(3, 4, 4))]
    for k, part in enumerate(parts):
        numpy.save(site.folder / f"{k}.npy", part)
    file = tuning_of(site, name, 3, parts=3)

    def model(flows):
        numbers = site.run("model --matrices 0.npy 1.npy 2.npy", input=f"0 {flows}").stdout.split()
        return numpy.array(numbers[::2], float)

    flows = [lambda u, t, part=part: scipy.linalg.expm(t * part) @ u for part in parts]
    found = loaded(site, file, "python")["run"](flows, model("\n"))
    assert found == pytest.approx(model(site.run("export --format flows", file).stdout), abs=1e-12)


def test_a_format_without_a_processor_says_how_to_tune_for_it(site):
    assert "tune --plain" in site.error("export --format odeint", tuning_of(site, "rkn-e7-o6-s8-p", 3))
