"""Classes of up to six operators, and commutators that vanish."""

import subprocess
import sys

import mpmath
import numpy
import pytest
import scipy.linalg

import oracle
import splitopt
from support import SHARED

KICKS = ["[B,C]", "[B,[B,[B,A]]]", "[B,[B,[C,A]]]", "[B,[C,[C,A]]]", "[C,[C,[C,A]]]"]
OSCILLATORS = ["[A,[A,[A,B]]]", "[B,[B,[B,A]]]"]

# The options, what vanishes under them, the conditions of degrees 1 to 5 by dense linear algebra, and the stages
# of a symmetric class of order 4.
CLASSES = [
    ("--operators 3", [], [3, 3, 8, 18, 48], 11),
    ("--operators 3 --vanishing [B,C]", ["[B,C]"], [3, 2, 5, 10, 24], 9),
    ("--operators 3 --rkn", KICKS, [3, 2, 5, 6, 15], 9),
    ("--operators 4", [], [4, 6, 20, 60, 204], 16),
    ("--operators 4 --vanishing [A,C] --vanishing [B,D]", ["[A,C]", "[B,D]"], [4, 4, 12, 31, 92], 16),
    (" ".join(f"--vanishing {x}" for x in OSCILLATORS), OSCILLATORS, [2, 1, 2, 1, 2], 5),
]


def observed_order(scheme, matrices, step_size=0.02):
    """From the errors of single steps for u' = (A + B + ...) u."""

    def error(h):
        step = numpy.eye(len(matrices[0]))
        for letter, x in scheme["sequence"]:
            step = scipy.linalg.expm(h * float(x) * matrices[ord(letter) - ord("A")]) @ step
        return numpy.linalg.norm(step - scipy.linalg.expm(h * sum(matrices)))

    return numpy.log2(error(step_size) / error(step_size / 2)) - 1


def random_matrices(count, commuting=()):
    """The second of each commuting pair is a polynomial in the first."""
    matrices = list(numpy.random.default_rng(1).normal(size=(count, 4, 4)))
    for first, second in commuting:
        matrices[second] = matrices[first] @ matrices[first] / 3
    return matrices


@pytest.mark.parametrize("options, vanishing, counts, stages", CLASSES)
def test_the_numbers_of_conditions(site, options, vanishing, counts, stages):
    degrees = [row["degree"] for row in site.json(f"conditions --order 5 --stages 2 {options}")["conditions"]]
    assert [degrees.count(q) for q in range(1, 6)] == counts


@pytest.mark.slow
@pytest.mark.parametrize("options, vanishing, counts, stages", CLASSES)
def test_a_search_finds_order_4_and_it_is_proved(site, options, vanishing, counts, stages):
    result = site.json(f"search --order 4 --stages {stages} --symmetry symmetric --seed 1 --starts 600 {options}")
    assert site.json("certify", result["best"]["id"])["proved"]
    if SHARED.exists():
        verify = [sys.executable, SHARED / "tools" / "verify_relations.py", site.write("found.json", result), "4"]
        subprocess.run([*verify, *vanishing], check=True)


@pytest.mark.parametrize("method", ["auto", "slsqp"])
def test_the_order_needs_the_commutators_to_vanish(site, method):
    shape = f"--operators 4 --order 2 --stages 3 --method {method}"
    best = site.best(f"{shape} --vanishing [A,C] --vanishing [D,B]", starts=20)
    assert (best["order"], best["effective_order"], best["vanishing"]) == (1, 2, ["[A,C]", "[B,D]"])
    assert not best.get("a")
    assert observed_order(best, random_matrices(4, [(0, 2), (1, 3)])) == pytest.approx(2, abs=0.2)
    assert observed_order(best, random_matrices(4)) == pytest.approx(1, abs=0.2)


def test_six_operators(site):
    best = site.best("--operators 6 --order 2 --stages 6 --symmetry symmetric", starts=20)
    assert observed_order(best, random_matrices(6)) == pytest.approx(2, abs=0.2)
    defects = oracle.defects([(k, mpmath.mpf(x)) for k, x in best["sequence"]], oracle.lyndon("ABCDEF", 3))
    assert best["lem"] == pytest.approx(float(mpmath.norm(defects)))


def test_rkn_is_the_class_of_its_commutators(site):
    shape = "--order 4 --stages 4 --symmetry symmetric"
    named, spelt = site.best(f"{shape} --rkn", 300), site.best(f"{shape} --vanishing [B,[B,[B,A]]]", 300)
    assert named["id"] == spelt["id"]


def test_shards_merge_and_the_archive_keeps_the_relations(sites, path):
    whole, first, second = sites(), sites(), sites()
    words = "search --operators 4 --order 2 --stages 3 --vanishing [A,C] --seed 1 --starts 40"
    best = whole.json(words)["best"]
    first.json(f"{words} --shard 0/2")
    second.json(f"{words} --shard 1/2")
    first.run("merge", second.db)
    merged = first.json("list --operators 4 --vanishing [C,A]")[0]
    assert merged["effective_lem"] == pytest.approx(best["effective_lem"])
    assert first.sql("SELECT vanishing FROM relations WHERE id = ?", merged["id"]) == [('["[A,C]"]',)]
    read = splitopt.Archive(first.db).scheme(merged["id"])
    assert (len(read.columns), read.vanishing, read.effective_order) == (4, ("[A,C]",), 2)
    assert splitopt.show(read.adjoint()).effective_order == 2


def test_a_generalized_order_takes_the_small_operators(site):
    best = site.best("--operators 3 --generalized-order 4,2 --small B,C --stages 5 --symmetry symmetric", starts=300)
    a, b, c = random_matrices(3)
    assert observed_order(best, [a, b, c]) == pytest.approx(2, abs=0.2)
    assert observed_order(best, [a, 1e-5 * b, 1e-5 * c], 0.2) == pytest.approx(4, abs=0.4)
    assert site.json("check --generalized-order 4,2 --small C", best["id"], status=1)["generalized_order"] != [4, 2]


def test_check_gives_the_order_for_linear_oscillators(site):
    best = site.best(f"--order 6 --stages 6 --symmetry symmetric {CLASSES[-1][0]}", starts=500)
    found = site.json("check", site.write("table.json", {"a": best["a"], "b": best["b"]}))
    assert (found["order"], found["oscillator_order"]) == (4, 6)


@pytest.mark.parametrize(
    "options, cause",
    [
        ("--operators 7 --order 2 --stages 2", "2 to 6"),
        ("--operators 6 --order 8 --stages 2", "order"),
        ("--order 2 --stages 2 --operators 2 --vanishing [A,C]", "only 2 operators"),
        ("--order 2 --stages 2 --vanishing [A,A]", "commutator"),
        ("--order 2 --stages 2 --vanishing [A,[B]", "commutator"),
        ("--order 4 --stages 4 --operators 3 --vanishing [B,C] --processed", "--processed"),
    ],
)
def test_a_class_beyond_the_limits_is_refused(site, options, cause):
    assert cause in site.error(f"search {options}")
