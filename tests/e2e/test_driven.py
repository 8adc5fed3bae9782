"""Equations that depend on time, whose clock splitopt keeps."""

import json
import subprocess

import numpy
import pytest
import scipy.integrate
import scipy.linalg

import several
import splitopt
from several import FLOWS, T_END, reported_starts, true_error
from support import BUILD, ROOT

pytestmark = [
    pytest.mark.filterwarnings("ignore:only .* cases", "ignore:writing double"),
    pytest.mark.usefixtures("path"),
]

X, Y, Z = numpy.array([[0, 1], [1, 0]]), numpy.array([[0, -1j], [1j, 0]]), numpy.diag([1, -1])


@pytest.fixture
def result():
    states = map(several.start, range(24))
    return splitopt.tune(FLOWS["driven"], states, T_END, 1e-6, cost={"A": 0}, runs=600, seed=1, db=False)


def test_python_flows_take_the_time(result):
    assert (result.clock, len(result.best.columns)) == ("C", 3) and "[A,C]" in result.best.vanishing
    assert result.best.facts["proved"]
    starts = reported_starts(result.facts)
    ends = [result.run(FLOWS["driven"], u) for u in starts]
    assert true_error("driven", result.facts, ends) == pytest.approx(result.error, rel=0.05)
    assert result.best.integrate(FLOWS["driven"], starts[0], T_END, result.steps) == ends[0]
    u, h = starts[0], T_END / result.steps
    for n in range(result.steps):
        u = result.best.step(FLOWS["driven"], u, h, n * h)
    assert u == pytest.approx(ends[0], abs=1e-12)


def test_a_scheme_without_a_clock_refuses_flows_that_take_the_time():
    with pytest.raises(splitopt.BadRequest, match="3 operators"):
        splitopt.show("o4-m3", db=False).integrate(FLOWS["driven"], (1, 0), 1, 10)


# Each prints the final states of the tuned run and of the plain steps, from the start that it reads.
PROGRAMS = {
    "c": (
        "scheme.h",
        "main.c",
        "gcc -std=c11 -Wall -Wextra -Werror main.c -lm && ./a.out",
        """
        #include <math.h>
        #include <stdio.h>
        #include "scheme.h"
        static void flow(char op, double dt, double t, void *state) {
            double *u = state;
            u[op != 'A'] += dt * (op == 'A' ? u[1] : 0.5 * cos(3 * t) - sin(u[0]));
        }
        int main(void) {
            double u[] = {1, 0.5}, v[] = {1, 0.5};
            scheme_run(flow, u);
            scheme_advance(flow, v, scheme_step_size, scheme_steps, 0);
            printf("%.17g %.17g %.17g %.17g\\n", u[0], u[1], v[0], v[1]);
        }""",
    ),
    "fortran": (
        "scheme.f90",
        "main.f90",
        "gfortran -std=f2008 -Wall -Werror scheme.f90 main.f90 && ./a.out",
        """
        module particle
          double precision :: q, p
        contains
          subroutine flow(op, dt, t)
            character, intent(in) :: op
            double precision, intent(in) :: dt, t
            if (op == 'A') q = q + dt * p
            if (op == 'B') p = p + dt * (0.5d0 * cos(3 * t) - sin(q))
          end subroutine
        end module
        program main
          use scheme
          use particle
          q = 1; p = 0.5
          call scheme_run(flow)
          print *, q, p
          q = 1; p = 0.5
          call scheme_advance(flow, scheme_step_size, scheme_steps, 0d0)
          print *, q, p
        end program""",
    ),
    "python": (
        "scheme.py",
        "main.py",
        "python3 main.py",
        """
from math import cos, sin
import scheme
flows = [lambda u, dt, t: (u[0] + dt * u[1], u[1]), lambda u, dt, t: (u[0], u[1] + dt * (cos(3 * t) / 2 - sin(u[0])))]
print(*scheme.run(flows, (1, 0.5)), *scheme.advance(flows, (1, 0.5), scheme.step_size, scheme.steps))
""",
    ),
}


@pytest.mark.parametrize("language", PROGRAMS)
def test_the_drivers_pass_each_flow_its_time(site, result, language):
    exported, main, command, text = PROGRAMS[language]
    site.write(exported, splitopt.export(result, language, db=False))
    site.write(main, text)
    printed = subprocess.check_output(command, shell=True, cwd=site.folder, text=True)
    expected = result.run(FLOWS["driven"], (1, 0.5))
    assert list(map(float, printed.split())) == pytest.approx([*expected, *expected], abs=1e-12)


C_PROBLEM = r"""
#include <math.h>
#include <stdio.h>
#include <splitopt.h>

static int flow(const splitopt_flow *f, double *u, void *data) {
    if (f->letter == 'A')
        u[0] += f->time * u[1];
    else
        u[1] += f->time * (0.5 * cos(3 * f->clock) - sin(u[0]));
    return f->letter > 'B';
}

int main(void) {
    double starts[48];
    for (int k = 0; k < 24; k++) {
        starts[2 * k] = 0.5 + fmod(k * 0.618, 1);
        starts[2 * k + 1] = fmod(k * 0.414, 1);
    }
    splitopt_problem problem = SPLITOPT_PROBLEM_INIT;
    problem.dimension = 2;
    problem.cases = 24;
    problem.t_end = 4;
    problem.starts = starts;
    problem.flow = flow;
    problem.is_driven = 1;
    splitopt_result *tuning, *run;
    if (splitopt_tune(&tuning, &problem, "--accuracy 1e-5 --runs 400 --race-only"))
        return 1;
    puts(splitopt_text(tuning, NULL));
    for (int k = 0; k < 24; k++) {
        if (splitopt_integrate(&run, starts + 2 * k, &problem, splitopt_text(tuning, NULL), NULL))
            return 1;
        printf("\n%.17g %.17g", starts[2 * k], starts[2 * k + 1]);
    }
}
"""


@pytest.mark.slow
def test_c_flows_take_the_time(site):
    lib = BUILD / "lib"
    flags = [f"-I{ROOT}/lib/include", f"-L{lib}", f"-Wl,-rpath,{lib}", "-lsplitopt", "-lm"]
    subprocess.run(["gcc", site.write("main.c", C_PROBLEM), *flags], cwd=site.folder, check=True)
    text, ends = subprocess.check_output(["./a.out"], cwd=site.folder, text=True).rsplit("\n\n", 1)
    found = json.loads(text)
    first, count = found["cases"]["reporting"]
    ends = [line.split() for line in ends.splitlines()[first:][:count]]
    assert true_error("driven", found, ends) == pytest.approx(found["error"], rel=0.05)


def test_a_model_keeps_its_own_clock(site):
    found = several.tuned(site, "driven", "--accuracy 1e-5 --runs 400 --race-only")
    ends = [splitopt.Tuning.from_json(found).run(FLOWS["driven"], u, T_END) for u in reported_starts(found)]
    assert true_error("driven", found, ends) == pytest.approx(found["error"], rel=0.05)
    assert site.sql("SELECT operators, clock FROM tunings") == [(3, "C")]


def operator_error(found, parts, t_end):
    """Of the tuned run of u' = -i (H1(t) + H2(t) + ...) u, in the mean over all states."""

    def flow(part):
        return lambda u, dt, t: scipy.linalg.expm(-1j * dt * part(t)) @ u

    def rate(t, u):
        return (-1j * sum(part(t) for part in parts) @ u.reshape(start.shape)).ravel()

    start = numpy.eye(len(parts[0](0)), dtype=complex)
    exact = scipy.integrate.solve_ivp(rate, (0, t_end), start.ravel(), "DOP853", rtol=1e-11, atol=1e-11).y[:, -1]
    end = splitopt.Tuning.from_json(found).run(list(map(flow, parts)), start)
    return numpy.linalg.norm(end.ravel() - exact) / numpy.linalg.norm(exact)


def test_matrices_take_factors(site):
    first, second = numpy.kron(Z, Z) + numpy.kron(Y, X), numpy.kron(X, numpy.eye(2)) + numpy.kron(Z, Y)
    numpy.save(site.folder / "first.npy", first)
    numpy.save(site.folder / "second.npy", second)
    words = "tune --matrices first.npy second.npy --hamiltonian --t-end 3 --accuracy 1e-5 --runs 400 --race-only"
    found = site.json(words, "--factors", "1, 2*cos(2*t)")
    parts = [lambda t: first, lambda t: 2 * numpy.cos(2 * t) * second]
    assert operator_error(found, parts, 3) == pytest.approx(found["error"], rel=0.4)


def test_pauli_weights_may_be_formulas(site):
    site.write("sum.txt", "1.0 Z0 Z1\n\nsin(t) X0\n0.5*t X1\n")
    found = site.json("tune --pauli sum.txt --t-end 3 --accuracy 1e-5 --runs 400 --race-only")
    one = numpy.eye(2)
    parts = [lambda t: numpy.kron(Z, Z), lambda t: numpy.sin(t) * numpy.kron(X, one) + t / 2 * numpy.kron(one, X)]
    assert operator_error(found, parts, 3) == pytest.approx(found["error"], rel=0.4)
    assert found["factors"] == [["1"], ["sin(t)", "t"]]


def test_trial_sweeps_through_the_parts_and_the_clock(site):
    site.write("sum.txt", "Z0 Z1 + cos(2*t) (X0 + X1)")
    rows = site.json("trial o4-m3 --pauli sum.txt --h 0.1 --halvings 1")
    assert rows[0]["global_error"] / rows[1]["global_error"] == pytest.approx(16, rel=0.1)


@pytest.mark.parametrize(
    "factors, cause", [("1", "2 matrices"), ("1, cos(", "formula"), ("1, log(t - 1)", "real"), ("1, x", "formula")]
)
def test_a_bad_factor_is_refused(site, factors, cause):
    numpy.save(site.folder / "x.npy", X)
    numpy.save(site.folder / "z.npy", Z)
    assert cause in site.error("tune --matrices x.npy z.npy --hamiltonian --accuracy 1e-3 --factors", factors)
