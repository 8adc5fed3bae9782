"""Searches against a metric, and how the archive keeps one."""

import subprocess

import pytest

import oracle

CLASS = "--order 2 --stages 3 --symmetry symmetric --starts 200 --seed 1"
METRIC = {"name": "mine", "degree": 3, "rows": ["3 0", "1 2"]}


def measured(scheme):
    first, second = oracle.defects(oracle.flows(scheme), ["AAB", "ABB"])
    return float(abs(complex(3 * first, first + 2 * second)))


def test_the_search_finds_the_least_of_the_metric(site):
    result = site.json(f"search {CLASS} --metric", site.write("metric.json", METRIC))
    family = ({"a": [x / 2000, 1 - x / 1000, x / 2000], "b": [0.5, 0.5, 0]} for x in range(200, 600))
    assert measured(result["best"]) == pytest.approx(min(map(measured, family)), rel=1e-4)
    assert result["best_objective"] == pytest.approx(measured(result["best"]), rel=1e-9)
    assert site.json(f"search {CLASS}")["best"]["id"] != result["best"]["id"]
    assert site.json("list --metric mine")[0]["id"] == result["best"]["id"]
    assert measured(site.json(f"show {result['best']['id']} --digits 40")) == pytest.approx(result["best_objective"])


def test_a_name_stands_for_the_latest_and_travels_to_a_cluster_and_back(sites):
    site, other = sites(), sites()
    site.run(f"search {CLASS} --metric", site.write("old.json", {**METRIC, "rows": ["1 0", "0 9"]}))
    best = site.json(f"search {CLASS} --metric", site.write("new.json", METRIC))["best"]
    assert site.sql("SELECT name, latest FROM metrics ORDER BY latest") == [("mine", 0), ("mine", 1)]
    task = site.json(f"slurm {CLASS} --metric mine --tasks 1 --print --dir .")["task"]
    subprocess.run(["bash", "-c", task], env={**site.env, "SLURM_ARRAY_TASK_ID": "0"}, check=True)
    other.run("merge", site.folder / "shard-0.db")
    assert other.json("list --metric mine")[0]["lem"] == pytest.approx(best["lem"])
    assert other.json(f"search {CLASS} --seed 2 --metric mine")["best"]["lem"] == pytest.approx(best["lem"])


@pytest.mark.parametrize(
    "change, options, cause",
    [
        ({"rows": ["1 2 3"]}, CLASS, "row 1"),
        ({"rows": ["1 nan"]}, CLASS, "row 1"),
        ({"degree": 4}, CLASS, "odd"),
        ({"degree": 5}, CLASS, "no row of degree 5"),
        ({}, "--order 2 --stages 3", "symmetric"),
        ({}, "--order 4 --stages 5 --symmetry symmetric", "degree 3"),
        ({}, f"{CLASS} --rkn", "no RKN"),
    ],
)
def test_bad_metrics_name_their_cause(site, change, options, cause):
    assert cause in site.error(f"search {options} --metric", site.write("metric.json", {**METRIC, **change}))


def test_an_unknown_name_points_to_tune(site):
    assert "splitopt tune" in site.error(f"search {CLASS} --metric nothing", status=(1, 2))


def test_search_points_to_tune_only_where_parameters_are_spare(site):
    done = site.run(f"search {CLASS}")
    assert "splitopt tune" in done.stdout + done.stderr
    done = site.run("search --order 4 --composition 3 --starts 200")
    assert "splitopt tune" not in done.stdout + done.stderr
