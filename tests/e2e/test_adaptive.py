"""Adaptive steps: tune's choice, and the drivers, which must all take the steps of trial."""

import json
import math
import subprocess

import pytest

import splitopt


@pytest.fixture(autouse=True)
def own_archive(site, monkeypatch):
    for name in ("PATH", "XDG_CONFIG_HOME", "SPLITOPT_DB"):
        monkeypatch.setenv(name, site.env[name])


# The problem comet, from its apocentre. It is back there at the end.
START = [-1.95, 0.0, 0.0, -math.sqrt(1 - 0.95**2) / 1.95]
T_END, FIRST_STEP, TOLERANCE = 2 * math.pi, 0.5, 1e-7
PAIRS = ["emb-o4-s5-pal", "milne-o4-s6-sym", "adj-o5-s8"]

C_MAIN = r"""
#include <stdio.h>
#include "scheme.h"

static void flow(char op, double t, void *state) {
    double *u = state;
    const double pull = t / pow(hypot(u[0], u[1]), 3);
    for (int k = 0; k < 2; k++) {
        if (op == 'A')
            u[k] += t * u[2 + k];
        else
            u[2 + k] -= pull * u[k];
    }
}

int main(void) {
    double u[] = {START};
    scheme_statistics seen;
    const int status = CALL;
    printf("%ld %ld %.17g %.17g %.17g %.17g\n", seen.accepted, seen.rejected, u[0], u[1], u[2], u[3]);
    return status;
}
"""

FORTRAN_MAIN = """
program main
  use scheme
  implicit none
  double precision :: u(4) = [START]
  integer :: accepted, rejected
  logical :: reached
  call CALL
  if (reached) print *, accepted, rejected, u
contains
  subroutine flow(op, t, u)
    character, intent(in) :: op
    double precision, intent(in) :: t
    double precision, intent(inout) :: u(:)
    if (op == 'A') then
      u(1:2) = u(1:2) + t * u(3:4)
    else
      u(3:4) = u(3:4) - t * u(1:2) / norm2(u(1:2))**3
    end if
  end subroutine
end program
"""


def drift(u, t):
    return [u[0] + t * u[2], u[1] + t * u[3], u[2], u[3]]


def kick(u, t):
    pull = t / math.hypot(u[0], u[1]) ** 3
    u[2:] = u[2] - pull * u[0], u[3] - pull * u[1]
    return u


def compiled(site, compiler, *files):
    subprocess.run([compiler, "-Wall", "-Wextra", "-Werror", *files, "-lm"], cwd=site.folder, check=True)
    return list(map(float, subprocess.check_output(site.folder / "a.out").split()))


def in_c(site, reference, is_tuned):
    site.run("export --format c -o scheme.h", reference)
    arguments = "" if is_tuned else f"{T_END!r}, {FIRST_STEP}, {TOLERANCE}, "
    call = f"scheme_{'run' if is_tuned else 'adapt'}(flow, u, 4, {arguments}&seen)"
    site.write("main.c", C_MAIN.replace("START", repr(START)[1:-1]).replace("CALL", call))
    return compiled(site, "gcc", "main.c")


def in_fortran(site, reference, is_tuned):
    def doubles(numbers):
        return ", ".join(f"{x:.16e}".replace("e", "d") for x in numbers)

    site.run("export --format fortran -o scheme.f90", reference)
    arguments = "" if is_tuned else f"{doubles([T_END, FIRST_STEP, TOLERANCE])}, &\n"
    call = f"scheme_{'run' if is_tuned else 'adapt'}(flow, u, {arguments}accepted, rejected, reached)"
    site.write("main.f90", FORTRAN_MAIN.replace("START", doubles(START)).replace("CALL", call))
    return compiled(site, "gfortran", "scheme.f90", "main.f90")


def in_python(site, reference, is_tuned):
    names = {}
    exec(site.run("export --format python", reference).stdout, names)
    settings = (names["t_end"], names["first_step"], names["tolerance"]) if is_tuned else (T_END, FIRST_STEP, TOLERANCE)
    end, accepted, rejected = names["adapt"]([drift, kick], list(START), *settings)
    assert not is_tuned or names["run"]([drift, kick], list(START)) == end
    return [accepted, rejected, *end]


def assert_same_run(found, trial):
    assert found[:2] == [trial["accepted"], trial["rejected"]]
    assert math.dist(found[2:], START) == pytest.approx(trial["global_error"], rel=1e-3)


def tried(site, pair):
    return site.json(f"trial {pair} --problem comet --h {FIRST_STEP} --tolerance {TOLERANCE}")


@pytest.mark.parametrize("driver", [in_c, in_fortran, in_python])
@pytest.mark.parametrize("pair", PAIRS)
def test_an_exported_driver_takes_the_steps_of_trial(site, pair, driver):
    trial = tried(site, pair)
    assert trial["rejected"] > 0
    assert_same_run(driver(site, pair, False), trial)


@pytest.mark.parametrize("pair", PAIRS)
def test_python_takes_the_steps_of_trial(site, pair):
    shown = splitopt.show(pair)
    run = shown.adapt([drift, kick], START, T_END, TOLERANCE, FIRST_STEP)
    assert_same_run([run.accepted, run.rejected, *run.state], tried(site, pair))
    assert shown.integrate([drift, kick], START, T_END, tolerance=TOLERANCE, first_step=FIRST_STEP) == run.state


def test_python_pairs_a_scheme_of_odd_order_with_its_adjoint():
    end = splitopt.show("o5-s8").integrate([drift, kick], START, T_END, tolerance=1e-9)
    assert math.dist(end, START) < 1e-5
    with pytest.raises(splitopt.BadRequest, match="odd order"):
        splitopt.show("o4-m3").integrate([drift, kick], START, T_END, tolerance=1e-9)
    with pytest.raises(splitopt.NotFound, match="without meeting the tolerance"):
        splitopt.show("o5-s8").integrate([drift, lambda u, t: [math.nan] * 4], START, T_END, tolerance=1e-9)


@pytest.mark.slow
def test_tune_beats_fixed_steps_on_a_long_ellipse_and_its_exports_run_as_tuned(site):
    result = site.json("tune --problem comet --adaptive --accuracy 1e-4 --cost A=0 --plain --runs 600 --name orbit")
    assert result["adaptive"] and not result["fixed_is_cheaper"] and result["cost"] < 0.6 * result["fixed"]["cost"]
    assert all(point["error"] <= 1e-4 for point in result["convergence"])
    trial = site.json("trial orbit --problem comet --cost A=0")
    assert trial["tolerance"] == result["tolerance"] and trial["cost"] == pytest.approx(result["cost"], rel=0.1)
    assert trial["global_error"] < 3e-4 * math.hypot(*START)
    for driver in (in_c, in_fortran, in_python):
        assert_same_run(driver(site, "orbit", True), trial)
    for format in ("c", "fortran", "python", "julia"):
        read = site.json("check -", input=site.run("export orbit --format", format).stdout)
        assert read[0]["order"] == result["order_on_model"]
    assert "Take adaptive steps" in site.run("show", site.write("tuning.json", result)).stdout
    assert site.json("show", site.write("fixed.json", result["fixed"]))["tuning"]["steps"] == result["fixed"]["steps"]


def test_tune_says_when_fixed_steps_are_cheaper(site):
    done = site.run("tune --problem henon-heiles --t-end 3 --adaptive --race-only --runs 400 --json")
    assert json.loads(done.stdout)["fixed_is_cheaper"] and "fixed steps are cheaper here" in done.stderr


@pytest.mark.filterwarnings("ignore:only")
def test_python_tunes_adaptive_steps_on_its_own_functions():
    states = [[-1.8, 0.0, 0.0, -0.25 - 0.002 * k] for k in range(3)]
    tuning = splitopt.tune([drift, kick], states, 4, 1e-3, adaptive=True, race_only=True, runs=300, db=False)
    exact = splitopt.show("o8-m21").integrate([drift, kick], states[2], 4, 1000)
    error = math.dist(tuning.run([drift, kick], states[2]), exact) / math.hypot(*exact)
    assert isinstance(tuning.best, splitopt.Pair) and error == pytest.approx(tuning.error, rel=0.05)


def test_what_cannot_adapt_is_refused(site):
    assert "needs the state itself" in site.error("tune --model cat --adaptive")
    assert "goes with --measure state" in site.error("tune --problem kepler --adaptive --measure invariant")
    assert "Its worker would have order 1" in site.error("pair embedded --controller bonds-e3-o2-s8")


def test_a_pair_is_imported_only_if_it_is_one(site):
    pair = json.loads(site.run("export adj-o3-s3").stdout)
    assert site.json("import", site.write("pair.json", pair))["kind"] == "adjoint"
    milne = json.loads(site.run("export milne-o2-s2").stdout)
    for wrong in ({**pair, "partner": site.json("show o3-s4")}, {**milne, "gamma": [3.5, 0]}):
        assert site.error("import", site.write("wrong.json", wrong), status=(1, 2))
    assert site.sql("SELECT count(*) FROM pairs") == [(1,)]
