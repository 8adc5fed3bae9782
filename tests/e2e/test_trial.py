"""Trials on real equations."""

import json
import xml.etree.ElementTree

import pytest

from support import CHIN_4A

# Section 6 of Auzinger, Hofstätter, Ketcheson and Koch, BIT 57 (2017): local, averaged local and global error.
# The first global error of PP 5/6 A is printed there as 0.166E-02.
PAPER = {
    "pp-3-4-a": [
        (0.524e-3, 0.120e-3, 0.165e-2),
        (0.374e-4, 0.467e-5, 0.106e-3),
        (0.246e-5, 0.150e-6, 0.912e-5),
        (0.156e-6, 0.468e-8, 0.100e-5),
        (0.982e-8, 0.146e-9, 0.123e-6),
        (0.614e-9, 0.455e-11, 0.154e-7),
        (0.384e-10, 0.142e-12, 0.194e-8),
        (0.240e-11, 0.456e-14, 0.244e-9),
    ],
    "pp-5-6-a": [
        (0.322e-4, 0.318e-4, 0.166e-3),
        (0.590e-6, 0.578e-6, 0.189e-5),
        (0.723e-8, 0.625e-8, 0.229e-7),
        (0.903e-10, 0.534e-10, 0.408e-9),
        (0.129e-11, 0.427e-12, 0.719e-11),
    ],
}


@pytest.mark.slow
@pytest.mark.parametrize("preset", PAPER)
def test_the_papers_error_tables_come_out_from_our_own_search(site, preset):
    best = site.json(f"search --preset {preset} --starts 10000 --seed 1")["best"]
    table = site.json(f"trial {best['id']} --problem solitons --h 0.1 --halvings {len(PAPER[preset]) - 1}")
    assert len(table) == len(PAPER[preset])
    for row, printed in zip(table, PAPER[preset]):
        for key, value in zip(("local_error", "averaged_local_error", "global_error"), printed):
            assert value <= 1e-10 or row[key] == pytest.approx(value, rel=0.01)


@pytest.mark.parametrize(
    "problem, scheme, order, h",
    [
        ("solitons --t-end 0.5", "o4-m3", 4, 0.02),
        ("kepler", "o2-s2", 2, 0.02),
        ("kepler", "o6-m7", 6, 0.05),
        ("kepler", "o3-s3", 3, 0.002),
        ("heisenberg", "o3-s3", 3, 0.01),
        ("heisenberg", "o6-s11-sym", 6, 0.1),
        ("heisenberg", "o4-m3-abc", 4, 0.02),
        ("reaction-diffusion", "o4-m3-c", 4, 0.05),
        ("reaction-diffusion", "o3-s3-pal-c", 3, 0.02),
        ("reaction-diffusion", "o2-s2", 2, 0.05),
        ("time-dependent", "o4-s11-sym-abc", 4, 0.1),
        ("time-dependent", "o3-s6-pal-abc", 3, 0.02),
        ("time-dependent", "o6-m7-c-abc", 6, 0.25),
    ],
)
def test_the_observed_order_is_the_stated_one(site, problem, scheme, order, h):
    last = site.json(f"trial {scheme} --problem {problem} --h {h} --halvings 2")[-1]
    assert last["global_order"] == pytest.approx(order, abs=0.2)


@pytest.mark.parametrize(
    "pair, problem, order",
    [
        ("emb-o4-s5-pal", "kepler", 3),
        ("milne-o2-s2", "heisenberg", 2),
        ("adj-o3-s3", "solitons --t-end 0.5", 3),
        ("emb-o3-s3-pal-c", "reaction-diffusion", 2),
        ("milne-o2-s2-c", "reaction-diffusion", 2),
        ("o3-s6-pal-abc", "time-dependent", 3),
    ],
)
@pytest.mark.slow
def test_adaptive_errors_follow_the_tolerance_and_estimates_tend_to_the_truth(site, pair, problem, order):
    runs = [site.json(f"trial {pair} --problem {problem} --tolerance {tolerance}") for tolerance in (1e-5, 1e-7, 1e-9)]
    for coarse, fine in zip(runs, runs[1:]):
        assert (
            fine["global_error"] < coarse["global_error"] / 8
            and fine["estimate_deviation"] < coarse["estimate_deviation"]
        )
    assert runs[-1]["estimate_deviation"] < 0.1 and 0.3e-9 < runs[-1]["max_local_error"] < 1.3e-9
    assert runs[2]["accepted"] / runs[1]["accepted"] == pytest.approx(100 ** (1 / (order + 1)), rel=0.15)


def test_backward_diffusion_gets_a_warning(site):
    assert "negative real part" in site.run("trial o4-m3 --problem reaction-diffusion").stderr
    assert site.run("trial o4-m3-c --problem reaction-diffusion").stderr == ""


def test_schemes_are_ranked_by_cost_and_plotted(site):
    site.run("import - --name '<b>&'", input="0.5 1\n0.5 0")
    ranking = site.json("trial '<b>&' o4-m3 o6-s11-sym --problem kepler --accuracy 1e-6 --plot curves.svg")
    assert [run["name"] for run in ranking] == ["o6-s11-sym", "o4-m3", "<b>&"]
    for run in ranking[1:]:
        assert run["rows"][-2]["flows"] < run["cost"] <= run["rows"][-1]["flows"]
    picture = xml.etree.ElementTree.parse(site.folder / "curves.svg")
    assert len(picture.findall(".//{*}polyline")) == 3 and "<b>& (order 2)" in [
        text.text for text in picture.findall(".//{*}text")
    ]
    assert len(site.json("trial --catalogue --order 6 --top 3 --problem heisenberg")) == 3


@pytest.mark.parametrize(
    "problem, h",
    [
        ("henon-heiles", 0.2),
        ("schrodinger", 0.05),
        ("solar-system", 0.5),
        ("random-hermitian", 0.2),
        ("fermi-hubbard", 0.05),
    ],
)
def test_further_equations_show_general_orders(site, problem, h):
    for scheme in ["o4-m3"] + ["o4-m3-abc"] * (problem in ("random-hermitian", "fermi-hubbard")):
        rows = site.json(f"trial {scheme} --problem {problem} --h {h} --halvings 1")
        assert rows[-1]["global_order"] == pytest.approx(4, abs=0.2)
    assert site.json(f"trial o8-m21 --problem {problem} --h {h / 2} --halvings 0")[0]["global_error"] < 1e-10


@pytest.mark.parametrize(
    "options, general",
    [
        ("--stages 8 --rkn", 4),
        ("--stages 6 --gradients 3", 2),
        ("--stages 4 --gradients 1 --processed", 2),
        ("--stages 7 --processed", 6),
    ],
)
@pytest.mark.slow
def test_the_effective_order_shows_only_where_the_structure_is(site, options, general):
    best = site.best(f"--order 6 --symmetry symmetric {options}")
    for problem, h, order in [
        ("kepler", 0.05, 6),
        ("henon-heiles", 0.25, 6),
        ("schrodinger", 0.1, 6),
        ("random-hermitian", 0.125 if general < 6 else 0.5, general),
        ("fermi-hubbard", 0.02 if general < 6 else 0.1, general),
    ]:
        done = site.run(f"trial {best['id']} --problem {problem} --h {h} --halvings 1 --json")
        # A processor also takes away a part of the leading error, so the next term may show.
        highest = order + (1.1 if order == 6 and "processed" in options else 0.4)
        assert order - 0.4 < json.loads(done.stdout)[-1]["global_order"] < highest, problem
        assert ("expect a lower order" in done.stderr) == (order < 6)


def test_a_generalized_order_shows_on_the_solar_system(site):
    best = site.best("--generalized-order 8,2 --stages 5 --symmetry symmetric")
    runs = site.json(f"trial {best['id']} o2-s2-sym --problem solar-system --h 1 --halvings 1")
    errors = {run["name"]: run["rows"][0]["global_error"] for run in runs}
    assert errors[str(best["id"])] < errors["o2-s2-sym"] / 300


def test_the_solar_system_has_gradients(site):
    rows = site.json("trial", site.write("chin.json", CHIN_4A), *"--problem solar-system --h 0.25 --halvings 1".split())
    assert rows[-1]["global_order"] == pytest.approx(4, abs=0.1)


def test_gradients_and_the_processor_are_paid_for(site):
    table = {"a": ["1/2", "1/2"], "b": [1, 0], "g": ["1/24", 0], "processor": {"a": [0.1, 0.2], "b": [0.3, 0]}}
    site.write("table.json", table)
    (row,) = site.json("trial table.json --problem kepler --h 0.5 --halvings 0 --cost A=0,B=1,G=2")
    assert (row["steps"], row["gradients"], row["cost"], row["flows"]) == (10, 10, 12 + 20, 13 + 12 + 10)
