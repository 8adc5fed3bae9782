"""Searches, from the command line to the archive."""

import itertools
import json
import os
import pty
import signal
import subprocess
import sys

import numpy
import pytest

import oracle
from support import HEADLINE, ROOT, RUTH, SHARED, SPARE, eventually, needs_shared, targets


@pytest.mark.threads
def test_the_readme_search_finds_and_keeps_the_best_scheme(site):
    done = site.run(f"search {HEADLINE} --starts 20000 --seed 1")
    assert "LEM 0.03593004" in done.stdout and "starts" in done.stderr and "\r" not in done.stderr
    listed = site.json(f"list {HEADLINE} --limit 0")
    assert [s["lem"] for s in listed] == sorted(s["lem"] for s in listed)
    for scheme in listed[:10]:
        oracle.assert_scheme(scheme)
        assert scheme["a"] == scheme["b"][::-1]
    assert site.sql("SELECT sum(hits), count(*) FROM schemes") == site.sql("SELECT converged, distinct_count FROM jobs")
    assert (
        site.sql("SELECT id FROM ranking WHERE rank = 1")
        == [(listed[0]["id"],)]
        == site.sql("SELECT id FROM best_by_cost")
    )
    assert site.sql("SELECT count(*), min(operator) FROM flows WHERE id = ?", listed[0]["id"]) == [(16, "A")]
    assert site.sql("SELECT max(distinct_count), min(best_objective) FROM discovery") == [
        (len(listed), pytest.approx(listed[0]["lem"]))
    ]


@needs_shared
@pytest.mark.slow
@pytest.mark.parametrize("options, target", targets("paper") + targets("hard"))
def test_targets_are_reached_refined_and_proved(sites, options, target):
    for seed in (1, 2, 3):
        site = sites()
        result = site.json(f"search {options} --seed {seed} --until-lem {target} --starts 50000000")
        assert result["best"]["lem"] <= target * (1 + 1e-6)
    best = result["best"]["id"]
    assert site.json(f"list {options} --limit 1")[0]["id"] == best
    for text, tolerance in (
        (json.dumps(result), "1e-11"),
        (site.run(f"show {best} --digits 50 --json").stdout, "1e-45"),
    ):
        subprocess.run(
            [sys.executable, SHARED / "tools" / "verify.py", "-", tolerance], input=text, text=True, check=True
        )
    assert site.json(f"certify {best}")["proved"]


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted((ROOT / "configs").glob("*.ini")), ids=lambda path: path.stem)
def test_each_preset_gives_a_true_scheme(site, path):
    oracle.assert_scheme(site.json("search --starts 3000 --seed 1", path)["best"])
    assert (
        site.json(f"search --preset {path.stem} --dry-run")["pattern"] == site.json("search --dry-run", path)["pattern"]
    )


def test_flags_override_the_file(site):
    site.write("r.ini", "[search]\norder = 4\ncomposition = 3\ncomplex = yes\nmax-coefficient = 2 ; a comment\n")
    request = site.json("search r.ini --stages 6 --no-complex --dry-run")["request"]
    assert (request["stages"], request["complex"], request["max_coefficient"], "composition" in request) == (
        6,
        False,
        2,
        False,
    )
    assert not site.db.exists()


def test_yoshidas_three_solutions_are_three_entries(site):
    site.run("search --order 6 --composition 7 --starts 20000 --seed 1")
    lems = [s["lem"] for s in site.json("list --order 6 --composition 7")]
    assert len(lems) == 3 and lems[0] == pytest.approx(16.1724851) and pytest.approx(133.498237) in lems


def test_more_starts_and_other_jobs_add_no_duplicates(site):
    options = "--order 4 --stages 5 --symmetry palindromic"
    site.run(f"search {options} --starts 3000 --seed 1")
    before = site.sql("SELECT id FROM schemes")
    site.run(f"search {options} --starts 30000 --seed 2 --kernel portable")
    assert site.sql("SELECT id FROM schemes") == before


def test_adjoints_and_conjugates_are_one_entry(site):
    assert site.json("search --order 3 --pattern ABABA --complex --starts 2000")["distinct"] == 1


def test_a_scheme_is_shown_in_the_form_of_the_class(site):
    first = site.json("search --order 3 --stages 3 --starts 2000 --seed 1")["best"]
    second = site.json("search --order 3 --pattern BABABA --starts 2000 --seed 1")["best"]
    assert (first["id"], first["pattern"], second["pattern"]) == (second["id"], "ABABAB", "BABABA")
    assert site.json("list --order 3 --pattern BABABA")[0]["pattern"] == "BABABA"


def is_strict_local_minimum(scheme):
    """No nearby point of the symmetric class of order 4 with 13 flows has a smaller LEM."""
    conditions, errors = ["A", "B", "AAB", "ABB"], oracle.lyndon("AB", 5)

    def rows(half, words):
        return numpy.array(oracle.defects(zip(itertools.cycle("AB"), [*half, *half[-2::-1]]), words))

    def jacobian(half):
        return numpy.array([rows(half + 1e-30j * e, conditions).imag / 1e-30 for e in numpy.eye(7)]).T

    centre = numpy.array([float(x) for _, x in oracle.flows(scheme)[:7]])
    slope = jacobian(centre)
    for weights in itertools.product((-1, 0, 1), repeat=3):
        point = centre + 1e-4 * numpy.linalg.svd(slope)[2][4:].T @ weights
        for _ in range(4):
            point -= numpy.linalg.lstsq(slope, rows(point, conditions), rcond=None)[0]
        if numpy.linalg.norm(rows(point, errors)) < scheme["lem"] * (1 - 1e-10):
            return False
    return True


@pytest.mark.slow
def test_a_class_with_spare_parameters_lists_true_minima_once(site):
    options = "--order 4 --stages 7 --symmetry symmetric"
    first = site.json(f"search {options} --starts 100000 --seed 1")["distinct"]
    site.run("extend --starts 900000")
    assert first <= site.json("wait")["distinct"] < 1.7 * first
    listed = site.json(f"list {options} --limit 0")
    assert all(is_strict_local_minimum(s) for s in listed if not s["at_bound"])
    assert all(s["max_coefficient"] == pytest.approx(5, abs=1e-14) for s in listed if s["at_bound"])
    for s, t in itertools.combinations(listed, 2):
        assert max(abs(x - y) for (_, x), (_, y) in zip(oracle.flows(s), oracle.flows(t))) > 1e-3


@pytest.mark.threads
@pytest.mark.parametrize("options", [HEADLINE, SPARE, "--order 4 --stages 6 --symmetry symmetric --complex"])
def test_the_archive_does_not_depend_on_the_threads(sites, options):
    one, many = sites(), sites()
    one.run(f"search {options} --starts 15000 --seed 3 --threads 1")
    many.run(f"search {options} --starts 15000 --seed 3 --threads 4")
    assert one.contents() == many.contents() != []


def test_a_vanishing_lem_is_filed_under_the_true_order(site):
    assert "has order 4" in site.run("search --order 3 --stages 4 --starts 20000 --seed 1").stdout
    assert site.json("list --order 4")[0]["lem"] == pytest.approx(3.71631679)
    assert min(s["lem"] for s in site.json("list --order 3 --limit 0")) > 1e-3


def test_a_family_in_a_class_that_looks_isolated_is_minimized_over(site):
    best = site.json("search --order 6 --stages 10 --symmetry symmetric --complex --starts 2000 --seed 1")["best"]
    assert best["lem"] == pytest.approx(0.0016301, rel=1e-4) and best["composition"] == 9 and best["min_real_part"] > 0


def test_a_class_without_solutions_says_what_to_try(site):
    done = site.run("search --order 3 --pattern ABABA --starts 5000 --json", status=1)
    assert json.loads(done.stdout)["best"] is None and "more stages" in done.stderr and "--complex" in done.stderr


def test_the_baseline_solves_small_classes(site):
    result = site.json("search --order 4 --stages 6 --symmetry symmetric --method slsqp --starts 300 --seed 1")
    assert result["best"]["lem"] == pytest.approx(0.0145157475) and result["fresh_starts"] == 300


@pytest.mark.parametrize(
    "options, key, value",
    [
        ("--order 4 --stages 7 --symmetry symmetric --min-real-part -0.1", "min_real_part", -0.1),
        ("--order 2 --stages 3 --symmetry symmetric --max-coefficient 0.55", "max_coefficient", 0.55),
        ("--order 4 --composition 5 --complex --max-coefficient 0.25", "max_coefficient", 0.25),
    ],
)
def test_a_minimum_on_a_bound_respects_it_to_all_digits(site, options, key, value):
    best = site.json(f"search {options} --starts 5000 --seed 1")["best"]
    assert best["at_bound"] and best[key] == pytest.approx(value, abs=1e-15)
    refined = site.json(f"show {best['id']} --digits 60")
    oracle.assert_scheme(refined, 1e-55)
    assert min(abs(abs(x) - abs(oracle.number(str(value)))) for _, x in oracle.flows(refined)) < 1e-58


def test_other_objectives_rank_apart(site):
    options = "--order 4 --stages 6 --symmetry symmetric"
    best = [
        site.json(f"search {options} {goal} --starts 3000 --seed 1")["best"]
        for goal in ("", "--objective commutator", "--next-order-weight 0.5")
    ]
    assert len({s["id"] for s in best}) == 3
    assert (
        best[0]["lem"] < min(best[1]["lem"], best[2]["lem"]) and best[1]["commutator_norm"] < best[0]["commutator_norm"]
    )
    assert best[2]["objective_value"] == pytest.approx(numpy.hypot(best[2]["lem"], 0.5 * oracle.norms(best[2], 6)[5]))
    assert site.json(f"list {options} --objective commutator")[0]["id"] == best[1]["id"]
    assert best[1]["id"] not in [s["id"] for s in site.json(f"list {options} --limit 0")]


def test_the_pareto_front_is_that_of_a_direct_comparison(site):
    site.run("search --order 4 --stages 4..6 --symmetry symmetric --starts 5000 --seed 1")
    points = {s["id"]: (s["flows"], s["lem"], s["sum_moduli"]) for s in site.json("list --limit 0")}
    front = {
        i for i, p in points.items() if not any(q != p and all(map(lambda x, y: x <= y, q, p)) for q in points.values())
    }
    assert {s["id"] for s in site.json("list --pareto --limit 0")} == front and 1 < len(front) < len(points)


def test_start_from_improves_on_a_table(site):
    site.write("ruth.json", RUTH)
    assert site.json("search --start-from ruth.json --starts 1")["best"]["lem"] == pytest.approx(0.25037056)
    assert site.json("search --start-from ruth.json --stages 4 --starts 500 --seed 1")["best"]["lem"] < 0.1
    assert "does not fit" in site.error("search --start-from ruth.json --stages 2")


@pytest.mark.threads
def test_ctrl_c_keeps_what_was_found_and_prints_it(site):
    process = site.background(f"search {HEADLINE} --time 1h --json")
    eventually(lambda: any(job["distinct"] for job in site.json("status")["jobs"]))
    process.send_signal(signal.SIGINT)
    result = json.loads(process.communicate(timeout=60)[0])
    assert process.returncode == 0 and result["state"] == "cancelled"
    assert site.json("list")[0]["id"] == result["best"]["id"] and site.json("status")["daemon"] is None


def test_a_terminal_gets_one_changing_line(site):
    ours, theirs = pty.openpty()
    subprocess.run(
        site.argv(f"search {HEADLINE} --time 0.5", []),
        env=site.env,
        stdout=subprocess.DEVNULL,
        stderr=theirs,
        check=True,
    )
    text = os.read(ours, 1 << 16).decode()
    os.close(ours)
    os.close(theirs)
    assert "\n" not in text and text.count("\r") > 1 and "best LEM" in text and "hits" in text


def test_a_shorter_scheme_that_is_a_double_root_loses_its_idle_flow(site):
    site.run("search --order 4 --stages 4 --starts 20000 --seed 1")
    assert [(s["flows"], s["lem"]) for s in site.json("list")] == [(7, pytest.approx(3.71631679, rel=1e-8))] * 2


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
def test_order_ten_beats_the_published_composition_of_35(site, seed):
    """Sofroniou and Spaletta (2005) have a LEM of 0.2296."""
    result = site.json(f"search --order 10 --composition 35 --until-lem 0.2 --starts 300000 --seed {seed}")
    assert result["reason"] == "target reached" and result["best"]["order"] == 10


def test_the_advice_names_the_budget_that_ran_out(site):
    hopeless = "search --order 6 --stages 4 --symmetry symmetric"
    by_starts, by_time = (site.json(f"{hopeless} {budget}", status=1) for budget in ("--starts 200", "--time 0.05"))
    assert "more --starts" in by_starts["advice"] and "--time" not in by_starts["advice"]
    assert "longer --time" in by_time["advice"] and "--starts" not in by_time["advice"]


@pytest.mark.slow
def test_a_long_search_repeats_with_other_threads_and_a_pause(site):
    """Its later rounds have many batches, and the pause falls inside one."""
    finds = "SELECT first_start, hits FROM provenance WHERE job = {} ORDER BY first_start"
    site.json(f"search {HEADLINE} --starts 300000 --seed 5 --threads 1")
    site.json(f"search {HEADLINE} --starts 220001 --seed 5")
    site.json(f"search {HEADLINE} --starts 300000 --seed 5 --continue")
    assert len(site.sql(finds.format(1))) > 10 and site.sql(finds.format(1)) == site.sql(finds.format(2))
