"""Python's tune, which calls the user's functions in its own process."""

import math
import os
import signal
import subprocess
import sys
import threading

import numpy
import pytest

import splitopt
from pendulum import reported_cases, true_error
from support import BUILD, ROOT

pytestmark = pytest.mark.filterwarnings("ignore:only .* cases")

STATES = numpy.array([[0.5 + case * 0.618 % 1, 0] for case in range(30)])
QUICK = {"t_end": 20, "accuracy": 1e-4, "cost": {"A": 0}, "runs": 400, "race_only": True}


def drift(u, t):
    return u[0] + t * u[1], u[1]


def kick_in_place(u, t):
    u[1] -= t * math.sin(u[0])


@pytest.mark.parametrize("threads", [None, 1])
def test_python_takes_plain_functions(site, path, threads):
    states = [numpy.array([0.5 + case * 0.618 % 1, 0]) for case in range(6)]
    flows = (lambda u, t: numpy.array(drift(u, t)), kick_in_place)
    gradient = lambda u, t: u + [0, 2 * t * math.cos(u[0]) * math.sin(u[0])]  # noqa: E731
    options = {"cost": {"A": 0, "G": 0}, "runs": 150, "race_only": True, "against": ["o4-m3"]}
    with pytest.warns(UserWarning, match="^only 2 cases"):
        result = splitopt.tune(flows, states, 20, 1e-3, gradient=gradient, threads=threads, **options)
    assert isinstance(result.best, splitopt.Scheme) and any(row["name"] == "o4-m3" for row in result.compared)
    assert true_error(site, result.facts, reported_cases(result.facts)) == pytest.approx(result.error, rel=0.02)
    assert states[0][1] == 0


def test_python_reports_the_functions_errors(path):
    def fails_later(u, t):
        if t > 1:
            raise KeyError("too long")
        return u

    with pytest.raises(KeyError, match="too long") as caught:
        splitopt.tune([drift, fails_later], [(1, 0)], 20, 1e-3)
    assert caught.value.tuning is None and caught.traceback[-1].name == "fails_later"
    with pytest.raises(KeyError):
        splitopt.tune([drift, fails_later], [(1, 0)], 20, 1e-3, threads=1)
    with pytest.raises(splitopt.BadRequest, match="two to six functions"):
        splitopt.tune([drift], [(1, 0)], 20, 1e-3)
    with pytest.raises(splitopt.BadRequest, match="speed"):
        splitopt.tune([drift, drift], [(1, 0)], 20, 1e-3, speed=2)


def drift_all(u, t):
    u[..., 0] += t * u[..., 1]


def kick_all(u, t):
    u[..., 1] -= t * numpy.sin(u[..., 0])


def test_the_functions_run_on_the_calling_thread_and_no_program_is_needed(site, path, monkeypatch):
    splitopt.recommend()
    monkeypatch.setenv("PATH", "")
    monkeypatch.setattr(subprocess, "Popen", None)
    monkeypatch.setattr(os, "fork", None)
    callers = set()
    result = splitopt.tune(
        [lambda u, t: callers.add((os.getpid(), threading.get_ident())) or drift_all(u, t), kick_all],
        STATES,
        db=False,
        **QUICK,
    )
    assert callers == {(os.getpid(), threading.get_ident())} and result.best.id is None
    assert splitopt.certify(result) and "void" not in splitopt.export(result, "python")
    assert splitopt.search(order=3, stages=3, starts=300, seed=1, db=False).best.lem == pytest.approx(0.2478768)
    assert list(site.folder.iterdir()) == []


@pytest.mark.parametrize("states", [STATES, list(STATES), STATES.tolist()], ids=["array", "arrays", "lists"])
def test_vectorized_flows_get_the_cases_together_and_give_the_same_result(path, states):
    shapes = set()
    flows = [lambda u, t: shapes.add(u.shape) or drift_all(u, t), kick_all]
    together = splitopt.tune(flows, states, vectorized=True, db=False, **QUICK)
    apart = splitopt.tune([drift_all, kick_all], STATES, db=False, **QUICK)
    assert (together.best, together.steps, together.model_runs) == (apart.best, apart.steps, apart.model_runs)
    assert together.error == pytest.approx(apart.error)
    assert (len(reported_cases(together.facts)), 2) in shapes and not STATES[:, 1].any()


def test_vectorized_flows_must_keep_the_cases_on_the_first_axis(path):
    with pytest.raises(splitopt.BadRequest, match="first axis"):
        splitopt.tune([drift_all, lambda u, t: u.T], STATES, vectorized=True, **QUICK)
    with pytest.raises(splitopt.BadRequest, match="one shape"):
        splitopt.tune([drift_all, kick_all], [[1, 0], [1]], vectorized=True, **QUICK)
    with pytest.raises(splitopt.BadRequest, match="another size"):
        splitopt.tune([drift_all, kick_all], [numpy.ones(2), *numpy.ones((9, 2, 2))], **QUICK)


def test_complex_times_reach_the_functions(path):
    """With its real parts alone, this scheme would have order 2, and cost hundreds of times the winner."""
    flows = [lambda u, t: (u[0] + t * u[1], u[1]), lambda u, t: (u[0], u[1] - t * u[0])]
    result = splitopt.tune(flows, STATES, 5, 1e-10, complex=True, against="o8-m17-c", runs=300, race_only=True)
    (row,) = (row for row in result.compared if row["role"] == "against")
    assert row["error"] <= 1e-10 and row["cost"] < 10 * result.cost


def kick_until(calls, act):
    def kick(u, t):
        calls[0] -= 1
        if calls[0] == 0:
            act()
        kick_all(u, t)

    return kick


def test_an_exception_comes_back_with_the_best_so_far(site, path):
    mine = LookupError("out of cheese")

    def fail():
        raise mine

    with pytest.raises(LookupError) as caught:
        splitopt.tune([drift_all, kick_until([30000], fail)], STATES, 20, 1e-4, time="1h")
    so_far = caught.value.tuning
    assert caught.value is mine and math.isnan(so_far.error) and so_far.facts["interrupted"]
    assert true_error(site, so_far.facts, range(1)) < 2e-4 and splitopt.show(so_far.best.id).order == so_far.best.order


@pytest.fixture
def hears_ctrl_c():
    """A shell starts a job in the background with SIGINT ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("during", ["a flow", "a search"])
def test_ctrl_c_comes_back_with_the_best_so_far(site, path, hears_ctrl_c, during):
    """In a search no function is called, so the signal then comes from a thread that waits for the calls to cease."""
    calls = [5000 if during == "a flow" else -1]

    def interrupt_when_quiet():
        before = None
        while calls[0] != before or calls[0] > -5000:
            before = calls[0]
            threading.Event().wait(0.5)
        os.kill(os.getpid(), signal.SIGINT)

    if during == "a search":
        threading.Thread(target=interrupt_when_quiet, daemon=True).start()
    flows = [drift_all, kick_until(calls, lambda: signal.raise_signal(signal.SIGINT))]
    with pytest.raises(KeyboardInterrupt) as caught:
        splitopt.tune(flows, STATES, 5, 1e-4, time="1h", vectorized=True, db=False)
    assert caught.value.tuning.steps > 0 and signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.slow
def test_the_archive_keeps_the_winner_and_the_metric_for_a_second_tuning(site, path):
    """Few schemes of the catalogue run only forwards, so a fitted one wins on any seed."""
    options = {**QUICK, "accuracy": 1e-3, "min_real_part": 0, "vectorized": True, "name": "swing"}
    flows = [drift_all, kick_all]
    first = splitopt.tune(flows, STATES, **{**options, "runs": 2500, "race_only": False}, plot=site.folder / "c.svg")
    assert first.facts["origin"] == "fitted" and "Strang" in (site.folder / "c.svg").read_text()
    assert site.json(f"show {first.best.id}")["pattern"] == first.best.facts["pattern"]
    assert site.sql("SELECT key FROM metrics WHERE name = 'swing'") == [(first.facts["metric"]["key"],)]
    for second in (
        splitopt.tune(flows, STATES, **{**options, "runs": 2500}),
        splitopt.tune(flows, STATES, **{**options, "runs": 2500}, db=False, earlier=first),
    ):
        assert second.facts["origin"] == "archive" and second.cost <= 1.1 * first.cost
    assert site.json("status")["daemon"] is None


def test_an_archive_that_cannot_be_written_costs_no_result(site, path):
    with pytest.warns(UserWarning) as warned:
        result = splitopt.tune([drift_all, kick_all], STATES, db=site.write("notes", "my notes\n" * 100), **QUICK)
    assert result.error <= 1e-4 and any("not in the archive" in str(one.message) for one in warned)
    assert {one.filename for one in warned} == {__file__}


def test_the_callers_locale_changes_no_number(site):
    subprocess.run(["localedef", "-i", "de_DE", "-f", "UTF-8", site.folder / "de_DE.UTF-8"], check=True)
    script = """
import locale, splitopt
locale.setlocale(locale.LC_ALL, "de_DE.UTF-8")
points = set()
flows = [lambda u, t: points.add(locale.localeconv()["decimal_point"]) or (u[0] + t * u[1], u[1]),
         lambda u, t: (u[0], u[1] - t * u[0])]
tuned = splitopt.tune(flows, [(1, 0)], 2.5, 1.5e-3, runs=100, db=False)
print(*points, splitopt.check("a = [0.5, 0.5]\\nb = [1.0]").order, tuned.facts["accuracy"])
"""
    env = {**site.env, "LOCPATH": str(site.folder), "PYTHONPATH": str(ROOT / "clients" / "python")}
    assert subprocess.check_output([sys.executable, "-B", "-c", script], env=env, text=True) == ", 2 0.0015\n"


def test_a_missing_library_is_named(site):
    env = {**site.env, "SPLITOPT_LIBRARY": str(BUILD / "nothing.so"), "PYTHONPATH": str(ROOT / "clients" / "python")}
    command = [sys.executable, "-B", "-c", "import splitopt; splitopt.recommend()"]
    assert "nothing.so" in subprocess.run(command, env=env, capture_output=True, text=True).stderr


def energy(u):
    return u[1] ** 2 / 2 - math.cos(u[0])


def test_an_invariant_is_kept_over_the_horizon(path):
    flows = (drift, lambda u, t: (u[0], u[1] - t * math.sin(u[0])))
    tuned = splitopt.tune(flows, STATES, **{**QUICK, "t_end": 5}, invariant=energy, horizon=3, db=False)
    first, count = tuned.facts["cases"]["reporting"]
    changes = [energy(tuned.run(flows, u)) - energy(u) for u in STATES[first:first + count]]
    assert (tuned.measure, tuned.t_end) == ("invariant", 15) and math.isfinite(tuned.drift)
    assert math.hypot(*changes) / math.sqrt(count) == pytest.approx(tuned.error, rel=1e-6)


def test_vectorized_functions_get_a_reversible_proposal(path):
    w, random = numpy.linspace(1, 20, 40), numpy.random.default_rng(1)
    draws = random.normal(size=(150, 2, 40)) / [w, w**0]

    def kick(u, t):
        u[:, 1] -= t * w**2 * u[:, 0]

    def move(u, t):
        u[:, 0] += t * u[:, 1]

    def hamiltonian(u):
        return numpy.sum((w * u[:, 0]) ** 2 + u[:, 1] ** 2, axis=1) / 2

    options = {"measure": "acceptance", "cost": {"B": 0}, "runs": 1500, "race_only": True, "db": False}
    tuned = splitopt.tune((kick, move), draws, 1, vectorized=True, invariant=hamiltonian, **options)
    assert tuned.kick == "A" and 0.5 < tuned.acceptance < 1 and tuned.stability_limit >= 2
    flip = numpy.array([[1], [-1]])
    assert tuned.run((kick, move), flip * tuned.run((kick, move), draws)) == pytest.approx(flip * draws, abs=1e-10)
    proposal = splitopt.show("hmc-d2-k2-p")
    there = proposal.integrate((move, kick), draws, 1, 8)
    assert proposal.integrate((move, kick), flip * there, 1, 8) == pytest.approx(flip * draws, abs=1e-10)


def test_a_gaussian_may_be_an_array(site, path):
    quick = {"race_only": True, "runs": 300}
    by_frequencies = splitopt.tune(frequencies=[4, 2, 1], **quick)
    by_covariance = splitopt.tune(covariance=numpy.diag([1 / 16, 1 / 4, 1]), **quick)
    assert by_frequencies.measure == "acceptance" and by_frequencies.name == by_covariance.name
