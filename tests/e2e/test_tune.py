"""tune and recommend, judged by running what they return."""

import json
import signal
import subprocess
import xml.etree.ElementTree as ElementTree

import numpy
import pytest

import oracle
from pendulum import reported_cases, true_error
from support import AWKWARD_NAME, BIN, ROOT, RUTH

PENDULUM = f"--model {BIN / 'pendulum'} --cases 48 --cost A=0"
QUICK = "--race-only --runs 900"


def costs(result):
    return {row["name"] if row["role"] == "classic" else row["role"]: row["cost"] for row in result["compared"]}


@pytest.mark.slow
def test_a_fitted_scheme_is_true_cheaper_and_kept(site):
    result = site.json(f"tune {PENDULUM} --runs 5000 --horizon 1 --plot curves.svg --name", AWKWARD_NAME)
    best, cost = result["best"], costs(result)
    assert result["origin"] == "fitted" and result["kick"] == "B" and result["model_runs"] <= 5000
    assert true_error(site, result, reported_cases(result)) == pytest.approx(result["error"], rel=0.02)
    assert result["error"] <= 1e-6 and true_error(site, result, range(100, 124)) < 2e-6
    assert true_error(site, {**result, "steps": result["steps"] * 2}, range(100, 106)) < 1e-6
    assert result["cost"] == cost["ours"] < 0.9 * cost["published"] < cost["Suzuki, order 4"] < cost["Strang"]
    fitting, choosing, reporting = (set(range(a, a + n)) for a, n in result["cases"].values())
    assert not (fitting & choosing or reporting & (fitting | choosing))
    oracle.assert_scheme(best, 1e-30)
    assert best["proved"] and site.json(f"certify {best['id']}")["proved"]
    assert "step" in site.run(f"export {best['id']} --format python").stdout
    assert "Strang" in "".join(ElementTree.parse(site.folder / "curves.svg").getroot().itertext())
    assert site.sql("SELECT count(*) FROM jobs WHERE state = 'done' AND request ->> 'metric' IS NOT NULL") > [(0,)]

    metric = result["metric"]
    assert site.sql("SELECT key FROM metrics WHERE name = ? AND latest", AWKWARD_NAME) == [(metric["key"],)]
    night = f"search --order 6 --stages 11 --symmetry symmetric --rkn --starts 200 --seed 1 --metric {metric['key']}"
    assert site.json(night)["best"]["effective_order"] == 6
    again = site.json(f"tune {PENDULUM} --race-only --runs 2000 --name", AWKWARD_NAME)
    assert again["origin"] == "archive" and again["cost"] < 1.1 * result["cost"]


@pytest.mark.slow
def test_a_budget_of_runs_gives_one_result_on_any_number_of_threads(sites):
    def tuned(threads):
        site = sites()
        result = site.json(f"tune {PENDULUM} --accuracy 1e-5 --runs 1200 --seed 7 --threads {threads}")
        assert result["metric"] and site.sql("SELECT sum(converged) FROM jobs")[0][0] > 0
        return {**result, "seconds": None}

    assert tuned(1) == tuned(3)


def test_a_published_winner_does_not_come_back_as_ours(site):
    """The archive is set up as a tuning leaves it that this published scheme has won."""
    command = f"tune {PENDULUM} --race-only --runs 3000 --plain --min-order 8 --name swing"
    first = site.json(command)
    (published,) = (row for row in first["compared"] if row["role"] == "published")
    winner = site.json("import", site.write("winner.json", site.json("show", published["name"])))
    metric = {"name": "swing", "degree": 3, "rkn": True, "rows": ["1 0"], "winner_id": winner["id"]}
    site.daemon()
    with site.connect() as connection:
        assert "result" in connection.call("import_metric", metric=metric)
        assert [one["id"] for one in connection.call("recall", name="swing")["result"]] == [winner["id"]]
    second = site.json(command)
    assert second["compared"][:2] == first["compared"][:2] and second["origin"] != "archive"


def test_a_budget_of_runs_is_kept_to_the_last(site):
    model = f"tee -a lines | {BIN / 'pendulum'}"
    for runs in (100, 400):
        site.write("lines", "")
        result = site.json(f"tune --cases 40 --threads 1 --runs {runs} --model", model)
        assert len((site.folder / "lines").read_text().splitlines()) == result["model_runs"] <= runs
        assert true_error(site, result, reported_cases(result)) < 1.02e-6


def test_the_kick_is_found_wherever_it_is(site):
    result = site.json(f"tune --cases 8 --cost B=0 {QUICK} --model", f"stdbuf -oL tr AB BA | {BIN / 'pendulum'}")
    assert result["kick"] == "A" and not result["best"].get("rkn")
    assert true_error(site, result, reported_cases(result), kick="A") == pytest.approx(result["error"], rel=0.02)


@pytest.mark.parametrize(
    "problem, kick", [("solar-system", "B"), ("schrodinger", "B"), ("heisenberg --t-end 0.2", None), ("kepler", "B")]
)
def test_the_structure_of_each_kind_of_problem_is_recognized(site, problem, kick):
    assert site.json(f"tune --problem {problem} --accuracy 1e-4 --race-only --runs 150")["kick"] == kick


def test_a_budget_that_ends_in_the_final_keeps_the_first_answer(site):
    """There are runs for one finalist, and that is a poor published scheme."""
    def cost(runs):
        model = f"{BIN / 'splitopt'} model --problem fermi-hubbard"
        return site.json(f"tune --cases 96 --cost A=0,B=1 --race-only --runs {runs} --model", model)["cost"]

    assert cost(120) < 1.5 * cost(400)


def test_a_small_b_is_no_kick(site):
    numpy.save(site.folder / "a.npy", numpy.diag([0.0, 1, 2.5]))
    numpy.save(site.folder / "b.npy", 0.03 * numpy.array([[0.0, 1, 1], [1, 0, 2], [1, 2, 1]]))
    assert site.json(f"tune --matrices a.npy b.npy --hamiltonian --t-end 30 {QUICK}")["kick"] is None


def test_plain_and_the_bounds_hold(site):
    best = site.json(f"tune --problem kepler --cost A=0,G=0 --accuracy 1e-3 {QUICK}")["best"]
    assert best.get("g")
    best = site.json(f"tune --problem kepler --cost A=0,G=0 --accuracy 1e-3 --plain --min-order 6 {QUICK}")["best"]
    assert not best.get("g") and not best.get("processor") and best.get("effective_order", best["order"]) >= 6
    model = f"tee -a lines | {BIN / 'pendulum'}"
    best = site.json("tune --cases 6 --min-real-part 0 --accuracy 1e-3 --runs 300 --threads 1 --model", model)["best"]
    assert best["min_real_part"] >= 0 and " -" not in (site.folder / "lines").read_text()


def test_diffusion_gets_a_complex_scheme_if_the_model_can_take_it(site):
    free = site.json("tune --problem reaction-diffusion --accuracy 1e-7 --race-only --runs 700")
    assert free["best"]["complex"] and free["best"]["min_real_part"] >= 0
    real = site.json("tune --problem reaction-diffusion --accuracy 1e-4 --complex=false --race-only --runs 400")
    assert not real["best"]["complex"]


def test_the_text_compares_and_warns_of_a_single_case(site):
    done = site.run(f"tune --model {BIN / 'pendulum'} {QUICK} --against", site.write("ruth.json", RUTH))
    assert all(word in done.stdout for word in ("Strang", "Yoshida", "Suzuki", "best published", "ruth.json", "steps"))
    assert "single case" in done.stderr and "runs, cost" in done.stderr


def test_a_report_from_few_or_uneven_cases_is_called_rough(site):
    def warnings(problem, runs):
        return site.run(f"tune --problem {problem} --t-end 1 --accuracy 1e-3 --race-only --quiet --runs {runs}").stderr

    assert "costs are rough" in warnings("schrodinger", 300) and warnings("schrodinger", 1500) == ""
    assert "dominate the error" in warnings("kepler", 1500)


def test_no_classic_is_cheaper_than_the_winner(site):
    """At this accuracy the error of long schemes hardly falls with the steps, which misleads the race."""
    result = site.json(f"tune --problem solar-system --accuracy 1e-3 --cost A=0,G=2 {QUICK}")
    assert result["cost"] <= min(row["cost"] for row in result["compared"])


def test_a_short_race_on_a_diffusive_problem_tries_complex_schemes(site):
    result = site.json("tune --problem reaction-diffusion --accuracy 1e-9 --cost A=0 --race-only --runs 300")
    assert result["best"]["complex"]


def test_a_published_scheme_that_is_not_beaten_is_returned(site):
    """One step of Strang's scheme is enough, and nothing is cheaper."""
    done = site.run(f"tune --problem kepler --t-end 0.01 --accuracy 1e-3 {QUICK}")
    assert "Nothing that was found beats the published scheme" in done.stdout and "Take 1 step" in done.stdout


@pytest.mark.threads
def test_an_interruption_gives_the_best_so_far(site):
    process = site.background(f"tune {PENDULUM} --time 1h --json")
    assert any("searching" in line for line in process.stderr)
    process.send_signal(signal.SIGINT)
    result = json.loads(process.communicate(timeout=60)[0])
    assert process.returncode == 0 and result["interrupted"]
    assert true_error(site, result, reported_cases(result)) < 1.02e-6
    assert {job["state"] for job in site.json("status")["jobs"]} <= {"done", "cancelled"}


@pytest.mark.slow
def test_a_named_class_is_the_one_that_is_fitted(site):
    fitted = site.json(f"tune {PENDULUM} --order 4 --stages 6 --accuracy 1e-3 --runs 2000")["fitted"]["scheme"]
    assert len(fitted["a"]) == 6 and site.json("check", site.write("fitted.json", fitted))["order"] == 4


@pytest.mark.parametrize(
    "words, cause",
    [
        ("", "choose an equation"),
        ("--problem kepler --model true", "only one"),
        ("--problem time-dependent", "three operators"),
        ("--problem solitons --complex", "complex times"),
        ("--problem kepler --order 4", "--stages"),
        ("--problem kepler --order 4 --stages 5 --plain --processed", "--plain"),
        ("--problem kepler --cost A=0,B=0", "free"),
        ("--model true --t-end 2", "own interval"),
        ("--problem kepler --against o4-m3-abc", "two operators"),
        ("--problem kepler --accuracy 1e-16", "rounding"),
    ],
)
def test_bad_requests_name_their_cause(site, words, cause):
    assert cause in site.error(f"tune {words}")


def test_a_request_file_starts_no_program(site):
    site.write("evil.ini", "[search]\norder = 2\nstages = 2\nmodel = touch started\n")
    assert "model" in site.error("search evil.ini") and "too many" in site.error("tune evil.ini")
    site.daemon()
    with site.connect() as connection:
        assert "model" in connection.call("submit", order=2, stages=2, model="touch started")["error"]["message"]
    assert not (site.folder / "started").exists()


@pytest.mark.slow
def test_the_examples_agree(site):
    models = ROOT / "docs" / "models"
    subprocess.run(["gfortran", "-O2", models / "pendulum.f90", "-o", site.folder / "fortran"], check=True)
    commands = [BIN / "pendulum", f"python3 {models / 'pendulum.py'}", "./fortran"]
    results = [site.json("tune --cases 6 --race-only --runs 150 --model", command) for command in commands]
    assert len({result["cost"] for result in results}) == 1
    assert [result["error"] for result in results] == pytest.approx([results[0]["error"]] * 3, rel=1e-4)


@pytest.mark.parametrize("flags", ["", "--rkn", "--rkn --processed", "--gradients 1", "--epsilon 1e-3"])
def test_recommend_names_an_entry_that_the_flags_allow(site, flags):
    answers = [site.json(f"recommend --accuracy {accuracy} {flags}") for accuracy in ("1e-2", "1e-10")]
    for answer in answers:
        best = site.json(f"show {answer['name']}")
        assert answer["why"] and not best.get("published") and not answer["name"].startswith("pub-")
        assert site.json(f"show {answer['rival']}")["published"]
        assert ("the better choice" in answer["why"]) == (answer["cost_ratio"] > 1)
        assert "rkn" in flags or "gradients" in flags or not best.get("rkn")
        assert ("processed" in flags or not best.get("processor")) and ("gradients" in flags or not best.get("g"))
    assert answers[0]["name"] != answers[1]["name"] and list(site.folder.iterdir()) == []


def test_published_schemes_are_cited_and_kept_apart(site):
    published = site.json("list --published")
    assert len(published) > 150 and all(s["source"] and s["published"] for s in published)
    assert not {s["name"] for s in published} & {s["name"] for s in site.json("list --catalogue")}
    assert "Blanes" in site.run("show pub-blanesmoan2002s6").stdout


@pytest.mark.slow
def test_each_published_scheme_has_its_order(site):
    site.run("check", site.write("all.json", site.json("list --published")))
