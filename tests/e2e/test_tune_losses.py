"""tune loses nothing when something fails, wastes few flows, and names the true cause of a refusal."""

import contextlib
import json
import re
import resource
import sqlite3

import pytest

from pendulum import reported_cases, swing, swinging, true_error
from support import BIN

PENDULUM = BIN / "pendulum"
ONE_COPY = "tune --cases 24 --cost A=0 --accuracy 1e-4 --threads 1"


@pytest.mark.parametrize("fate, reason", [("dies", "out of luck"), ("hangs", "no answer")])
def test_a_model_that_fails_late_leaves_the_best_so_far(site, fate, reason):
    done = site.run(f"{ONE_COPY} --runs 5000 --model-timeout 2s --json --model", swinging(f"{fate}=400"), status=2)
    result = json.loads(done.stdout)
    assert reason in done.stderr and reason in result["failure"] and result["interrupted"]
    assert result["error"] is None and true_error(site, result, range(8)) < 5e-4
    assert {row["outcome"] for row in result["compared"]} == {"budget ran out"}
    assert "not measured" in site.run(f"export {result['ref']} --format c").stdout


def test_a_model_that_dies_in_the_comparison_keeps_what_was_measured(site):
    whole = site.json(f"{ONE_COPY} --runs 300 --name whole --model", swinging())
    cut = site.json(f"{ONE_COPY} --runs 300 --name cut --model", swinging(f"dies={whole['model_runs']}"), status=2)
    assert (cut["steps"], cut["error"], cut["convergence"]) == (whole["steps"], whole["error"], whole["convergence"])


def rescued(site, printed):
    """The file that stands in for the archive."""
    (path,) = re.findall(r'"splitopt export (\S+\.json) --format c"', printed)
    assert "tuning:1" in site.run(f"import {path} --db other.db").stdout
    imported = site.run("export tuning:1 --format flows --db other.db").stdout
    assert imported == site.run(f"export {path} --format flows").stdout
    return json.loads((site.folder / path).read_text())


def test_an_archive_that_cannot_be_opened_costs_no_result(site):
    site.env["TMPDIR"] = str(site.folder)
    site.db.write_text("my notes\n" * 100)
    done = site.run(f"{ONE_COPY} --time 1h --model", PENDULUM, status=3)
    result = rescued(site, done.stdout)
    assert "archive" in done.stderr and "archive" in result["failure"] and site.db.read_text() == "my notes\n" * 100
    site.db.unlink()
    assert true_error(site, result, reported_cases(result)) < 1.02e-4


def test_a_full_disk_costs_no_result(site):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

    site.best("--order 3 --stages 3", 100)
    size = site.db.stat().st_size // 8
    result = site.json(f"{ONE_COPY} --runs 300 --model", PENDULUM, status=3, preexec_fn=limit_files)
    assert result["failure"] and "id" not in result and result["error"] <= 1e-4


def stop_daemon(site, stack):
    site.run("shutdown")


def move_archive(site, stack):
    site.db.rename(site.folder / "moved.db")
    (site.folder / site.db.name).mkdir()


def lock_archive(site, stack):
    stack.enter_context(contextlib.closing(sqlite3.connect(site.db, timeout=30))).execute("BEGIN IMMEDIATE")


@pytest.mark.parametrize("upset", [stop_daemon, move_archive, pytest.param(lock_archive, marks=pytest.mark.slow)])
def test_a_tuning_that_loses_its_archive_prints_its_best_so_far(site, sites, upset):
    site.daemon()
    process = site.background(f"{ONE_COPY} --time 20s --json --model", PENDULUM)
    assert any("searching" in line for line in process.stderr)
    with contextlib.ExitStack() as stack:
        upset(site, stack)
        printed, complaint = process.communicate(timeout=120)
    result = json.loads(printed)
    assert process.returncode == 3 and result["failure"] in complaint and ("id" in result) == (upset is stop_daemon)
    assert true_error(sites(), result, reported_cases(result)) < 1.02e-4


@pytest.mark.parametrize(
    "words, cause",
    [
        ("--plot no/such/folder.svg", "cannot write"),
        ("--plot .", "cannot write"),
        ("--cost A=1,C=5", "price for C"),
        ("--references nothing.txt", "--references"),
    ],
)
def test_what_cannot_work_is_refused_before_the_model_starts(site, words, cause):
    assert cause in site.error(f"tune {words} --model", "touch started")
    assert list(site.folder.iterdir()) == []


def test_a_price_for_a_gradient_that_is_never_sent_gets_a_warning_first(site):
    done = site.run(f"tune --cost G=3 --runs 100 --accuracy 1e-2 --model {PENDULUM}")
    assert "price of G is not used" in done.stderr.splitlines()[0]


def sent(site, words, model=PENDULUM):
    """The result, and the lines that the model got."""
    site.write("lines", "")
    result = site.json(f"{words} --model", f"tee -a lines | {model}")
    return result, (site.folder / "lines").read_text().splitlines()


@pytest.mark.parametrize("flows", [20000, 60000])
def test_a_budget_of_flows_is_kept_and_counted_at_the_prices(site, flows):
    result, lines = sent(site, f"tune --cases 24 --accuracy 1e-4 --threads 1 --cost A=0.5,B=2 --flows {flows}")
    spent = sum(0.5 * line.count("A") + 2 * line.count("B") for line in lines)
    assert 0.7 * flows < spent == result["model_flows"] <= flows and result["error"] <= 1e-4


def reference_runs(site, lines):
    """They begin as the scheme of order 8 does."""
    fine = site.json("show o8-m21")
    ratio = float(fine["a"][1]) / float(fine["a"][0])
    starts = (line.split() for line in lines)
    return [int(w[0]) for w in starts if len(w) > 6 and float(w[6]) / float(w[2]) == pytest.approx(ratio, rel=1e-9)]


def test_references_are_kept_only_for_a_model_and_cases_that_are_the_same(site):
    command = f"{ONE_COPY} --runs 200 --race-only --min-real-part -0.5 --name swing"
    first, lines = sent(site, command, swinging())
    assert set(reported_cases(first)) <= set(reference_runs(site, lines))
    second, lines = sent(site, command, swinging())
    assert not reference_runs(site, lines) and second["cost"] <= first["cost"]

    moved = reported_cases(first).start
    _, lines = sent(site, command, swinging(f"moved={moved}"))
    assert set(reference_runs(site, lines)) == {moved}
    _, lines = sent(site, command, swinging("strength=1.00001"))
    assert {0, *reported_cases(first)} <= set(reference_runs(site, lines))


def test_the_user_may_supply_the_references(site):
    fine = site.json("show o8-m17")
    lines = [" ".join(map(repr, swing(fine, 60, case))) for case in range(24)]
    command = f"{ONE_COPY} --runs 200 --race-only --min-real-part -0.5 --references exact.txt"
    site.write("exact.txt", "# q and p\n" + "\n".join(lines) + "\n\n")
    result, got = sent(site, command)
    assert not reference_runs(site, got)
    assert true_error(site, result, reported_cases(result)) == pytest.approx(result["error"], rel=1e-3)
    for text, cause in [
        ("\n".join(reversed(lines)), "not this model's"),
        ("1 2 3", "3 numbers"),
        (f"{lines[0]}\n1", "line 2"),
        ("nan nan", "finite"),
        ("# nothing", "no line"),
    ]:
        site.write("exact.txt", text)
        assert cause in site.error(f"{command} --model {PENDULUM}")


@pytest.mark.parametrize("method, accuracy", [("euler", 1e-2), ("trapezoid", 1e-5)])
def test_flows_that_are_not_exact_get_true_references(site, method, accuracy):
    def final_states(ref, steps, *settings):
        flows = site.run(f"export {ref} --format flows --steps {steps}").stdout
        lines = "".join(f"{case} {flows}" for case in reported_cases(result))
        printed = site.start(swinging(*damped, *settings), shell=True, stdin=-1).communicate(lines)[0]
        return [float(x) for x in printed.split()]

    damped = ("friction=0.5", "t=5")
    model = swinging(*damped, f"method={method}")
    done = site.run(f"tune --cases 9 --accuracy {accuracy} --runs 250 --json --model", model)
    result = json.loads(done.stdout)
    exact, found = final_states("o8-m21", 30), final_states(result["name"], result["steps"], f"method={method}")
    error = sum((x - y) ** 2 for x, y in zip(exact, found)) ** 0.5 / sum(x * x for x in exact) ** 0.5
    assert "flows are not exact" in done.stderr and error == pytest.approx(result["error"], rel=0.05)


@pytest.mark.parametrize(
    "settings, cause",
    [
        (("drive=0.8", "higher=2", "t=400"), "chaotic"),
        (("prints=drift",), "true answer on case 0 is zero"),
        (("friction=0.1", "method=euler"), "not exact, but have an error of order 1"),
        (("t=12000",), "interval is too long"),
    ],
    ids=["chaos", "zero", "euler", "long"],
)
@pytest.mark.slow
def test_a_model_that_converges_is_not_said_to_diverge(site, settings, cause):
    message = site.error("tune --threads 1 --model", swinging(*settings))
    assert cause in message and "does not converge" not in message
