"""Tuning for a horizon, for an invariant and for accepted proposals, against runs that the tests make themselves."""

import io
import math
import shlex
import subprocess
import sys

import numpy
import pytest
import scipy.integrate

from support import BIN

FIELD = "--problem lattice-field --t-end 1 --cost A=0,B=1 --quiet"

# Its argument says what it prints, and otherwise that is the energy. The flows of "leaky" are not reversible.
PENDULUM = """
import math, sys
for line in sys.stdin:
    case, *flows = line.split()
    q, p = 0.5 + 0.618 * int(case) % 1, 0.0
    if sys.argv[1] == "short" and sum(map(float, flows[1::2])) > 3:
        sys.exit("too long")
    for letter, share in zip(flows[::2], flows[1::2]):
        t = 3 * float(share)
        q, p = (q + t * p, p) if letter == "A" else (q, p - t * math.sin(q))
        p *= 1 + t * t * (sys.argv[1] == "leaky")
    answers = {"state": [q, p], "short": [q, p], "angle": [q], "one": [1], "zero": [p * p / 2 - math.cos(q)]}
    answers["zero"][0] += math.cos(0.5 + 0.618 * int(case) % 1)
    print(*answers.get(sys.argv[1], [p * p / 2 - math.cos(q)]), flush=True)
"""


def pendulum(site, prints):
    return shlex.join([sys.executable, str(site.write("pendulum.py", PENDULUM)), prints])


def answers(model, cases, flows):
    lines = "".join(f"{case} {flows.strip()}\n" for case in cases)
    printed = subprocess.check_output([BIN / "splitopt", "model", *model.split()], input=lines, text=True)
    return numpy.loadtxt(io.StringIO(printed))


def tuned_flows(site, result):
    return site.run("export --format flows", site.write("tuning.json", result)).stdout


def reported_cases(result):
    first, count = result["cases"]["reporting"]
    return range(first, first + count)


def load(site, reference):
    names = {}
    exec(site.run("export --format python", reference).stdout, names)
    return names


def test_a_horizon_is_the_same_as_a_longer_interval_at_a_few_times_the_cost(site):
    words = "tune --problem henon-heiles --t-end 3 --accuracy 1e-4 --race-only --runs 1000"
    short, long = site.json(words), site.json(words, "--horizon", 20)
    assert (long["horizon"], long["t_end"], long["longer_run"]) == (20, 60, None)
    assert long["model_flows"] < 8 * short["model_flows"] and long["cost"] > 15 * short["cost"]

    flows = tuned_flows(site, long)
    assert sum(float(t) for letter, t in zip(*[iter(flows.split())] * 2) if letter == "A") == pytest.approx(20)
    fine = site.run("export o8-m21 --format flows --steps 400").stdout
    exact = answers("--problem henon-heiles --t-end 60", reported_cases(long), fine)
    found = answers("--problem henon-heiles --t-end 3", reported_cases(long), flows)
    assert numpy.linalg.norm(found - exact) / numpy.linalg.norm(exact) == pytest.approx(long["error"], rel=0.03)


@pytest.mark.parametrize("accuracy, is_gone", [(3e-2, True), (3e-4, False)])
def test_a_gain_that_a_longer_run_loses_gets_a_warning(site, accuracy, is_gone):
    done = site.run("tune --problem henon-heiles --cost A=0 --plain --race-only --runs 4000 --accuracy", accuracy)
    rows = done.stdout.partition("On a run 10 times as long")[2].splitlines()[1:3]
    ours, published = (float(row.split("*")[0]) for row in rows)
    assert (ours > published) == ("the gain is gone on a run 10 times as long" in done.stderr) == is_gone


def test_a_chaotic_state_gets_no_longer_run(site):
    result = site.json("tune --problem lennard-jones --accuracy 1e-2 --race-only --runs 3200 --cases 6")
    assert result["longer_run"]["skipped"] == "the equation is chaotic"


def test_a_model_need_not_run_beyond_its_interval(site):
    result = site.json("tune --cases 9 --accuracy 1e-3 --race-only --runs 3500 --model", pendulum(site, "short"))
    assert "too long" in result["longer_run"]["skipped"] and result["failure"] is None


def test_an_absolute_error_takes_an_answer_of_zero(site):
    words = "tune --cases 6 --accuracy 1e-5 --race-only --runs 200 --model"
    assert "add --absolute" in site.error(words, pendulum(site, "zero"))
    result = site.json(words, pendulum(site, "zero"), "--absolute")
    assert result["absolute"] and result["error"] <= 1e-5


@pytest.mark.slow
def test_an_invariant_has_its_error_and_its_drift_on_new_cases(site):
    result = site.json(f"tune {FIELD} --measure invariant --horizon 20 --accuracy 0.02 --runs 20000 --name field")
    model, flows = "--problem lattice-field --t-end 1 --measure invariant", tuned_flows(site, result)

    def error(cases):
        return math.sqrt(numpy.mean((answers(model, cases, flows) - answers(model, cases, "")) ** 2))

    assert error(reported_cases(result)) == pytest.approx(result["error"], rel=1e-6)
    assert 0.01 < error(range(2000, 2200)) < 0.022
    assert result["growth"][-1] == {"share": 1, "error": result["error"]} and abs(result["drift"]) < 0.02
    assert result["cost"] < result["compared"][1]["cost"] and result["kick"] == "B"
    assert "Its drift is" in site.run("show field").stdout
    assert site.sql("SELECT measure, horizon FROM tunings") == [("invariant", 20)]


@pytest.mark.parametrize(
    "problem",
    "kepler comet henon-heiles solar-system schrodinger solitons heisenberg random-hermitian fermi-hubbard "
    "lennard-jones logistic-regression lattice-field".split(),
)
def test_the_energy_of_a_trial_problem_is_kept_to_the_order_of_the_scheme(site, problem):
    t_end = {"solar-system": 8, "solitons": 2}.get(problem, 0.1)
    model = f"--problem {problem} --measure invariant --t-end {t_end}"
    runs = ["", *(site.run("export o4-m3 --format flows --steps", steps).stdout.strip() for steps in (16, 32))]
    done = site.run(f"model {model}", input="".join(f"1 {flows}\n" for flows in runs))
    start, coarse, fine = map(float, done.stdout.split())
    assert abs(fine - start) < abs(coarse - start) / 10 + 1e-12 * abs(start) < 1e-2 * abs(start)


def test_the_energy_of_a_pauli_sum_and_of_matrices_is_the_expectation(site):
    x, z = numpy.array([[0, 1.0], [1, 0]]), numpy.diag([1.0, -1])
    numpy.save(site.folder / "a.npy", 0.7 * x)
    numpy.save(site.folder / "b.npy", 1.3 * z)
    site.write("h.txt", "0.7 X0\n1.3 Z0\n")
    for equation in ("--pauli h.txt", "--matrices a.npy b.npy --hamiltonian"):
        state = numpy.array(site.run(f"model {equation}", input="3\n").stdout.split(), float).view(complex)
        energy = float(site.run(f"model {equation} --measure invariant", input="3\n").stdout)
        assert energy == pytest.approx((state.conj() @ (0.7 * x + 1.3 * z) @ state).real, abs=1e-11)
        assert site.json(f"tune {equation} --measure invariant --race-only --runs 300")["error"] <= 1e-6


@pytest.mark.parametrize("problem, degrees", [("lattice-field", 256), ("logistic-regression", 24)])
def test_the_cases_of_a_target_are_draws_from_it(site, problem, degrees):
    """By parts, q·F has the mean -1 for each degree of freedom. A kick shows F."""
    before, after = (answers(f"--problem {problem} --t-end 1", range(100), flows)[:, ::2] for flows in ("", "B 1"))
    q, force = before[:, :degrees], (after - before)[:, degrees:]
    assert numpy.mean((q - q.mean(axis=0)) * force) == pytest.approx(-1, abs=0.12)


@pytest.mark.slow
def test_a_tuned_proposal_has_its_acceptance_and_its_price(site):
    w = numpy.linspace(1, 30, 60)
    numpy.save(site.folder / "w.npy", w)
    result = site.json("tune --frequencies w.npy --t-end 1 --cost A=0,B=1 --runs 30000 --name target")
    assert (result["measure"], result["accuracy"], result["jitter"]) == ("acceptance", None, 0.2)
    assert result["cost"] < 0.97 * result["compared"][1]["cost"]
    assert 2 <= result["stability_limit"] <= result["blow_up_limit"] > result["step_size"] * 30

    random = numpy.random.default_rng(1)
    start = (random.normal(size=(4000, 60)) / w, random.normal(size=(4000, 60)))
    letters = []
    flows = [
        lambda u, t: letters.append("A") or (u[0] + t * u[1], u[1]),
        lambda u, t: letters.append("B") or (u[0], u[1] - t * w**2 * u[0]),
    ]
    end = load(site, "target")["run"](flows, start, random.uniform(0.8, 1.2, size=(4000, 1)))
    change = numpy.sum((w * end[0]) ** 2 + end[1] ** 2 - (w * start[0]) ** 2 - start[1] ** 2, axis=1) / 2
    assert numpy.mean(numpy.exp(-numpy.maximum(change, 0))) == pytest.approx(result["acceptance"], abs=0.03)
    assert letters[1:].count("B") == pytest.approx(result["cost"] * result["acceptance"])


@pytest.mark.parametrize("reference", ["hmc-d2-k3-p", "pub-bccs-processed-4"])
def test_a_chain_with_an_exported_proposal_has_the_moments_of_its_target(site, reference):
    """The steps are so long that many proposals are rejected, and the chains would soon leave an exact start."""
    advance, random = load(site, reference)["advance"], numpy.random.default_rng(2)
    flows = [lambda u, t: (u[0] + t * u[1], u[1]), lambda u, t: (u[0], u[1] - t * (u[0] + u[0] ** 3))]

    def energy(u):
        return u[1] ** 2 / 2 + u[0] ** 2 / 2 + u[0] ** 4 / 4

    def moment(power):
        return scipy.integrate.quad(lambda x: x**power * math.exp(-energy((x, 0))), -9, 9)[0]

    there = advance(flows, (0.3, 0.8), 1.0, 2)
    assert advance(flows, (there[0], -there[1]), 1.0, 2) == pytest.approx((0.3, -0.8), abs=1e-13)
    q, draws, accepted = random.normal(size=6000), [], []
    q = q[random.uniform(size=len(q)) < numpy.exp(-(q**4) / 4)]
    with numpy.errstate(all="ignore"):
        for _ in range(80):
            start = (q, random.normal(size=len(q)))
            end = advance(flows, start, 2.2 * random.uniform(0.8, 1.2), 1)
            accepted.append(numpy.log(random.uniform(size=len(q))) < energy(start) - energy(end))
            q = numpy.where(accepted[-1], end[0], q)
            draws.append(q)
    assert 0.5 < numpy.mean(accepted) < 0.97
    for power in (2, 4):
        assert numpy.mean(numpy.array(draws[30:]) ** power) == pytest.approx(moment(power) / moment(0), rel=0.03)


def test_the_catalogues_proposals_are_stable_over_the_steps_that_they_are_for(site):
    """Verlet's scheme is stable up to 2 for each kick, and a higher dimension takes shorter steps."""
    proposals = [entry for entry in site.json("list --catalogue") if entry["name"].startswith("hmc-")]
    assert {len(entry["b"]) - 1 for entry in proposals} == set(range(2, 9))
    for entry in proposals:
        assert entry["stability_limit"] / (len(entry["b"]) - 1) > (1.3 if "-d2-" in entry["name"] else 0.95)


def test_the_adjoint_closes_a_proposal_wherever_it_goes(site):
    flows = site.run("export hmc-d2-k2-p --format flows --steps 2").stdout
    pairs = list(zip(*[iter(flows.split())] * 2))
    assert [(x, pytest.approx(float(t))) for x, t in pairs] == [(x, float(t)) for x, t in reversed(pairs)]
    imported = site.json("import", site.write("p.json", site.run("export hmc-d2-k2-p").stdout))
    assert site.json("show", imported["id"])["closing"] == "adjoint"
    for format in ("blackjax", "mici"):
        assert "cannot carry this scheme's processor" in site.error("export hmc-d2-k2-p --format", format)


def test_a_covariance_is_the_same_as_its_frequencies(site):
    turn = numpy.linalg.qr(numpy.random.default_rng(3).normal(size=(3, 3)))[0]
    numpy.save(site.folder / "c.npy", turn @ numpy.diag([1 / 25, 1 / 4, 1]) @ turn.T)
    site.write("w.txt", "\ufeff# fastest first\r\n[5, 2,\r\n 1]")
    equations = ("--covariance c.npy", "--frequencies w.txt", "--frequencies 5,2,1")
    tables = [site.json(f"trial hmc-d2-k2 --measure acceptance {equation}") for equation in equations]
    assert tables[0][0]["t_end"] == pytest.approx(math.pi / 2)
    for table in tables[1:]:
        assert [row["acceptance"] for row in table] == pytest.approx([row["acceptance"] for row in tables[0]])


def test_trial_ranks_by_each_measure(site):
    words = "trial pub-strang --problem lattice-field --cost A=0,B=1 --cases 16"
    by_proposals = site.json(words, "hmc-d2-k4", "--measure", "acceptance")
    by_energy = site.json(words, "md-e3-o2-s2-p", *"--measure invariant --horizon 3 --accuracy 0.05".split())
    assert [runs[1]["name"] for runs in (by_proposals, by_energy)] == ["pub-strang"] * 2
    last = by_energy[1]["rows"][-1]
    assert last["t_end"] == 12 and last["global_order"] == pytest.approx(2, abs=0.2) and abs(last["drift"]) < 0.05


def test_recommend_takes_a_measure(site):
    proposal = site.json("recommend --measure acceptance --dimension 10000")
    assert proposal["name"].startswith("hmc-d4") and "processor" not in proposal["best"] and proposal["cost_ratio"] < 1
    assert site.json("recommend --measure invariant --processed --accuracy 0.003")["name"].startswith("md-")


@pytest.mark.parametrize(
    "words, cause",
    [
        ("tune --frequencies 1,2 --accuracy 1e-3", "takes no --accuracy"),
        ("tune --frequencies 1,2 --against o3-s3", "would not be reversible"),
        ("tune --frequencies 1,2 --order 3 --stages 3 --symmetry none", "no other proposal is reversible"),
        ("tune --model true --measure acceptance --complex", "must be real"),
        ("tune --problem kepler --measure acceptance", "draws from a target"),
        ("tune --problem reaction-diffusion --measure invariant", "knows no invariant"),
        ("tune --problem kepler --jitter 0.1", "goes with --measure acceptance"),
        ("tune --problem kepler --accuracy 3", "--absolute"),
        ("tune --frequencies 1,-2", "frequency 2 is not"),
        ("tune --frequencies german.txt", "commas may be decimal"),
        ("tune --frequencies sheet.txt", "#N/A"),
        ("tune --covariance indefinite.npy", "positive definite"),
        ("tune --frequencies indefinite.npy", "no vector"),
        ("trial o3-s3 --frequencies 1,2 --measure acceptance", "makes no proposal"),
        ("recommend --dimension 5", "goes with --measure acceptance"),
    ],
)
def test_a_question_that_makes_no_sense_is_refused(site, words, cause):
    numpy.save(site.folder / "indefinite.npy", numpy.array([[1.0, 2], [2, 1]]))
    site.write("german.txt", "1,5\n2,25\n")
    site.write("sheet.txt", "1.5\n#N/A\n")
    assert cause in site.error(words)


@pytest.mark.parametrize(
    "prints, measure, cause",
    [
        ("angle", "invariant", "are not conserved"),
        ("one", "invariant", "cannot tell schemes apart"),
        ("state", "acceptance", "must give one number"),
        ("leaky", "acceptance", "not reversible"),
    ],
)
def test_a_model_that_does_not_suit_its_measure_is_refused(site, prints, measure, cause):
    assert cause in site.error(f"tune --cases 4 --runs 200 --measure {measure} --model", pendulum(site, prints))
