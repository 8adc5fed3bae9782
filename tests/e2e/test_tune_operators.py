"""Tuning equations of more than two operators. The errors are judged by a Runge-Kutta method."""

import math
import sys

import pytest

import several
import splitopt
from several import FLOWS, PRICES, T_END, reported_starts, true_error, tuned

pytestmark = [pytest.mark.filterwarnings("ignore:only .* cases"), pytest.mark.usefixtures("path")]

STATES = list(map(several.start, range(24)))


def tune(name, flows=None, accuracy=1e-4, **options):
    options = {"cost": PRICES[name], "runs": 3000, "seed": 1, "db": False, **options}
    return splitopt.tune(flows or FLOWS[name], STATES, T_END, accuracy, **options)


def row_of(result, role):
    return next(row for row in result["compared"] if row["role"] == role)


def assert_promise(name, result, t_end=T_END):
    ends = [result.run(FLOWS[name], u) for u in reported_starts(result.facts)]
    assert true_error(name, result.facts, ends, t_end) == pytest.approx(result.error, rel=0.05)
    assert result.error <= result.facts["accuracy"]


@pytest.mark.slow
def test_two_rates_are_found_and_nested(site):
    result = tune("rates")
    assert_promise("rates", result)
    assert result.facts["kicks"] == ["B", "C"] and "[B,C]" in result.facts["vanishing"]
    rival = row_of(result.facts, "published")
    assert {"(AB)", "(BA)"} & {rival["assembly"]["ordering"].strip("C")}
    strang = row_of(result.facts, "classic")
    assert result.cost <= rival["cost"] < strang["cost"]
    assert (strang["name"], strang["assembly"]["ordering"]) == ("Strang", "ABC")
    assert splitopt.certify(result).proved

    calls = []
    result.run([lambda u, dt, k=k: calls.append(k) for k in range(3)], STATES[0])
    assert calls.count(1) + 30 * calls.count(2) == result.cost


@pytest.mark.slow
def test_a_bound_holds_for_its_operator_alone():
    result = tune("four", accuracy=1e-5, min_real_part=0, bounded="D")
    assert_promise("four", result)
    assert min(result.best.d) >= 0


def test_a_horizon_gives_the_steps_of_the_long_run():
    result = tune("rates", accuracy=1e-2, horizon=5, runs=600, race_only=True)
    assert result.t_end == 5 * T_END
    ends = [result.run(FLOWS["rates"], u) for u in reported_starts(result.facts)]
    assert true_error("rates", result.facts, ends, 5 * T_END) < 1.5e-2


@pytest.mark.parametrize("measure", ["invariant", "acceptance"])
def test_the_measures_of_an_energy(measure):
    def energy(u):
        return u[1] ** 2 / 2 + 32 * u[0] ** 2 - math.cos(u[0])

    accuracy = 1e-3 if measure == "invariant" else None
    result = tune("rates", accuracy=accuracy, invariant=energy, measure=measure, runs=1500)
    changes = [abs(energy(result.run(FLOWS["rates"], u)) / energy(u) - 1) for u in STATES]
    assert result.measure == measure and len(result.best.columns) == 3
    assert sorted(changes)[len(changes) // 2] < (accuracy or 0.1)


@pytest.mark.slow
def test_a_model_keeps_its_tuning_and_the_next_builds_on_it(site):
    first = tuned(site, "four", "--accuracy 1e-4 --runs 1500 --name particle")
    assert site.sql("SELECT operators, clock FROM tunings") == [(4, None)]
    stored = splitopt.Archive(site.db).tuning("particle")
    ends = [stored.run(FLOWS["four"], u, T_END) for u in reported_starts(first)]
    assert true_error("four", first, ends) == pytest.approx(first["error"], rel=0.05)
    second = tuned(site, "four", "--accuracy 1e-4 --runs 300 --name particle --race-only --against o4-m3")
    assert second["cost"] <= first["cost"]
    assert any(row["name"] == "o4-m3" and row["cost"] > second["cost"] for row in second["compared"])


@pytest.mark.parametrize(
    "options, cause",
    [
        ("--operators 3 --cost D=1", "only 3 operators"),
        ("--operators 3 --clock D", "--clock"),
        ("--operators 3 --bounded B", "--bounded goes with"),
        ("--operators 3 --vanishing [A,B]", "[A,B] is zero, but"),
    ],
)
def test_a_bad_request_names_its_cause(site, options, cause):
    assert cause in site.error(f"tune --accuracy 1e-3 {options} --model", f"{sys.executable} {several.__file__} rates")
