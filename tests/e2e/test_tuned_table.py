"""The table that tune prints must be true, whatever the budget."""

import numpy
import pytest

from pendulum import reported_cases, swinging, true_error
from support import BIN, SHARED, needs_shared

PENDULUM = f"--model {BIN / 'pendulum'} --cases 64 --cost A=0"


def row(result, role):
    (found,) = (row for row in result["compared"] if row["role"] == role)
    return found


def assert_consistent(result):
    rows = [row for row in result["compared"] if row["cost"] is not None and row["allowed"]]
    published = [row["cost"] for row in rows if row["role"] in ("published", "classic") or "pub-" in row["name"]]
    assert result["cost"] == min(row["cost"] for row in rows) == result["compared"][result["winner_row"]]["cost"]
    assert not published or row(result, "published")["cost"] == min(published)
    for one in result["compared"]:
        assert (one["error"] is not None) == (one["outcome"] == "reached")
        assert one["cost_high"] is None or one["cost_low"] <= one["cost"] <= one["cost_high"]
        assert one["outcome"] != "reached" or (one["cases"] > 0 and one["error"] <= result["accuracy"])


def test_a_short_budget_names_a_rival_near_the_true_one(site):
    """With all published schemes run on all cases, the best costs 264 on this model."""
    result = site.json(f"tune {PENDULUM} --runs 150")
    assert_consistent(result)
    assert 0.85 * 264 < row(result, "published")["cost"] < 1.3 * 264
    assert 10 <= result["published_run"] < 40 and result["published_allowed"] > 100
    shown = site.run("show tuning:1").stdout
    assert f"{result['published_run']} of the {result['published_allowed']} published" in shown


@pytest.mark.parametrize("runs", [100, 110, 130, 170])
def test_the_winner_never_loses_in_its_own_table(site, runs):
    for equation in (f"{PENDULUM} --accuracy 1e-2", "--problem solar-system --accuracy 1e-3 --cost A=0"):
        result = site.json(f"tune {equation} --runs {runs} --against pub-saba2 --name {runs}-{len(equation)}")
        assert_consistent(result)
        assert result["model_runs"] <= runs


def test_each_row_has_its_own_cases_and_says_why_it_has_no_cost(site):
    result = site.json(f"tune {PENDULUM} --runs 2000 --race-only")
    of_classics = [row["cases"] for row in result["compared"] if row["role"] == "classic"]
    assert 0 < max(of_classics) < row(result, "ours")["cases"]
    rivals = " ".join(f"--against {name}" for name in ["o2-s2-sym", "o3-s3", "o4-m3", "o4-m5"] * 4)
    short = site.run(f"tune {PENDULUM} --runs 100 --name short {rivals}").stdout
    assert "budget ran out" in short and "not reached" not in short
    hopeless = site.write("lie.json", {"a": ["1"], "b": ["1"]})
    beside_lie = site.json(f"tune {PENDULUM} --runs 1200 --race-only --name lie --against", hopeless)
    assert row(beside_lie, "against")["outcome"] == "not reached"


def test_a_rival_of_the_users_that_is_cheaper_wins_unless_the_options_forbid_it(site):
    """One step is enough, and within this bound none has fewer flows than five of Lie and Trotter's."""
    fifths = site.write("fifths.json", {"a": ["1/5"] * 5, "b": ["1/5"] * 5})
    words = "tune --problem kepler --t-end 0.01 --accuracy 1e-2 --runs 200 --race-only --plain --max-coefficient 0.2"
    result = site.json(f"{words} --against {fifths} --against pub-strang")
    assert (result["origin"], result["cost"], result["best"]["flows"]) == ("against", 10, 10)
    assert_consistent(result)
    (strang,) = (row for row in result["compared"] if row["name"] == "pub-strang")
    assert strang["cost"] < result["cost"] and not strang["allowed"]
    assert "do not allow" in site.run("show tuning:1").stdout


def test_the_test_cases_never_lower_the_steps(site):
    """Only the test cases are easy here, so steps that were fitted to them would fail on all others."""
    result = site.json("tune --cases 48 --cost A=0 --race-only --runs 600 --model", swinging("easy_from=32"))
    assert reported_cases(result).start == 32 and true_error(site, result, [8]) <= 1e-6


def test_the_interval_holds_on_new_cases_and_is_wider_for_few(site):
    many, few = (site.json(f"tune {PENDULUM} --accuracy 1e-9 --race-only --runs {n} --name {n}.") for n in (3000, 150))
    per_step = many["convergence"][1]["cost"] - many["cost"]
    low, high = (many["steps"] + round((many[key] - many["cost"]) / per_step) for key in ("cost_low", "cost_high"))
    fresh = range(100, 132)
    assert true_error(site, {**many, "steps": high}, fresh) <= 1e-9
    assert 1e-9 < true_error(site, {**many, "steps": low - 2}, fresh)
    assert few["cost_high"] / few["cost_low"] > many["cost_high"] / many["cost_low"]


def test_the_convergence_is_what_the_model_gives(site):
    result = site.json(f"tune {PENDULUM} --accuracy 1e-4 --runs 300")
    n = result["steps"]
    assert [point["steps"] for point in result["convergence"]] == [n, n + 1, -(-3 * n // 2), 2 * n]
    for point in result["convergence"]:
        measured = true_error(site, {**result, "steps": point["steps"]}, reported_cases(result))
        assert measured == pytest.approx(point["error"], rel=0.02, abs=2e-6) and measured <= 1e-4


@needs_shared
@pytest.mark.slow
def test_one_more_step_does_not_lose_the_accuracy_on_a_discrete_spectrum(site):
    equation = f"--pauli {SHARED / 'data' / 'ising-8.txt'} --t-end 4"
    result = site.json(f"tune {equation} --accuracy 1e-4 --plain --runs 1500")

    def state(ref, steps):
        line = site.run(f"export {ref} --format flows --steps {steps}").stdout
        return numpy.array(site.run(f"model {equation}", input=f"500 {line}").stdout.split(), float)

    exact = state("o8-m21", 40)
    for steps in range(result["steps"] + 1, 2 * result["steps"] + 1):
        assert numpy.linalg.norm(state(result["name"], steps) - exact) < 1e-4 * numpy.linalg.norm(exact)


@pytest.mark.slow
def test_a_second_tuning_is_never_worse(site):
    budgets = ("--time 2s", "--runs 120", "--runs 300")
    costs = [site.json(f"tune {PENDULUM} --accuracy 1e-5 {budget}")["cost"] for budget in budgets]
    assert costs == sorted(costs, reverse=True)


def test_a_second_tuning_with_the_kick_as_a_keeps_the_winner_and_its_order(site):
    command = ("tune --cases 24 --cost B=0 --accuracy 1e-7 --runs 300 --plain --threads 1 --model", swinging("kick=A"))
    first, second = site.json(*command), site.json(*command)
    assert first["order_on_model"] > 2 and second["cost"] <= first["cost"]
    assert second["best"]["a"] != first["best"]["a"] or second["order_on_model"] == first["order_on_model"]
