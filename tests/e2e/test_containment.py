"""A class is never worse than one that it contains."""

import json

import pytest

import oracle
from support import HEADLINE, RUTH, eventually

SIX = "--order 6 --symmetry symmetric"
GRADIENTS = "--order 4 --symmetry symmetric --gradients 2"


@pytest.mark.slow
def test_a_minimum_right_beside_a_family_of_compositions_is_found(site):
    result = site.json(f"search {SIX} --stages 18 --until-lem 7.5e-5 --starts 3000000 --seed 1")
    assert result["best_lem"] == pytest.approx(7.43371e-5, rel=1e-5) and not result["best"]["composition"]
    oracle.assert_scheme(result["best"])


@pytest.mark.slow
@pytest.mark.parametrize("order, stages, starts, lem", [(10, 36, 20000, 5.10373), (8, 60, 400, 0.000118735)])
def test_a_class_where_random_starts_fail_gets_the_compositions_in_it(site, order, stages, starts, lem):
    """The LEMs are Sofroniou and Spaletta's with 31 steps, and the catalogue's best of order 8."""
    options = f"--order {order} --stages {stages} --symmetry symmetric"
    best = site.json(f"search {options} --until-lem {lem} --starts {starts} --seed 1")["best"]
    assert best["lem"] <= lem
    oracle.assert_scheme(best)


@pytest.mark.parametrize(
    "smaller, larger",
    [
        (HEADLINE, "--order 5 --stages 9 --symmetry palindromic"),
        (HEADLINE, "--order 5 --stages 8"),
        ("--order 8 --composition 17", "--order 8 --composition 19"),
        ("--order 8 --composition 17", "--order 8 --stages 19 --symmetry symmetric"),
        (f"{SIX} --stages 11", f"{SIX} --stages 12"),
        (f"{SIX} --stages 11", f"{SIX} --stages 11 --rkn"),
        (f"{GRADIENTS} --stages 3", f"{GRADIENTS} --stages 5"),
    ],
)
def test_the_first_starts_of_a_warm_job_match_a_contained_class(site, smaller, larger):
    known = site.json(f"search {smaller} --starts 1000 --seed 1")["best_objective"]
    warm = site.json(f"search {larger} --warm --starts 16 --seed 1")
    assert warm["best_objective"] <= known * (1 + 1e-6)
    best = site.json(f"show {warm['best_id']} --digits 40")
    (oracle.assert_structured if best.get("rkn") else oracle.assert_scheme)(best)


def test_a_job_takes_nothing_unasked_from_imports_or_from_outside_its_bounds(sites):
    empty, stocked = sites(), sites()
    stocked.run("import - --name ruth", input=json.dumps(RUTH))
    stocked.run(f"search {HEADLINE} --starts 3000 --seed 1")
    nine = "--order 5 --stages 9"
    for options in ("--order 3 --stages 4 --warm", nine, f"{nine} --max-coefficient 0.3 --warm"):
        alone, beside = (one.json(f"search {options} --starts 3 --seed 2", status=(0, 1)) for one in (empty, stocked))
        assert (alone["converged"], alone["best_lem"]) == (beside["converged"], beside["best_lem"])


def test_the_jobs_of_a_range_build_on_each_other_unless_told_not_to(site):
    results = site.json(f"search {SIX} --stages 10..14 --starts 200 --seed 1")
    lems = [result["best_lem"] for result in results]
    assert lems == sorted(lems, reverse=True)
    assert [result["request"].get("after") for result in results] == [None, 1, 2, 3, 4]
    results = site.json("search --order 2 --stages 2..3 --starts 20 --no-warm")
    assert not any("after" in result["request"] for result in results)


@pytest.mark.threads
def test_a_job_waits_for_the_one_before_it_while_that_is_at_work(site):
    first = site.submit(f"{SIX} --stages 11 --time 1h --threads 1")
    second = site.submit(f"{SIX} --stages 12 --starts 16 --after {first}")
    eventually(lambda: site.status(first)["best_lem"])
    assert site.status(second)["starts"] == 0 and site.status(second)["state"] == "queued"
    site.run(f"pause {first}")
    assert site.json(f"wait {second}")["best_lem"] <= site.status(first)["best_lem"]
    assert "there is no job 9" in site.error(f"submit {SIX} --stages 12 --after 9")


def test_a_job_that_may_never_end_is_not_waited_for(site):
    site.submit(f"{SIX} --stages 10 --until-lem 0.1")
    site.submit(f"{SIX} --stages 11 --until-lem 0.1 --after 1")
    assert site.json("wait 2")["reason"] == "target reached" and site.status(1)["state"] == "running"


@pytest.mark.slow
@pytest.mark.parametrize("options", ["--order 4 --stages 50 --symmetry symmetric", "--order 3 --stages 20 --complex"])
def test_a_class_far_too_large_returns_its_best_find(site, options):
    result = site.json(f"search {options} --starts 8 --seed 1")
    assert result["best"]["order"] >= result["request"]["order"] and result["best"]["lem"] < 1
    oracle.assert_scheme(result["best"])
