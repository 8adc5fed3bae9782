"""The norms of a leading error, and the steps that follow from them."""

import itertools
import json
import random

import numpy
import pytest
import scipy.linalg

from pauli_sums import bonds, circuit_error, field, grid, heisenberg_groups, links, shuffled, text_of, uniform
from qubits import applied, evolution, mean_error, molecule, random_groups, rotations_of, unitary_of
from support import RUTH


@pytest.mark.parametrize(
    "name, qubits, known",
    [
        ("pub-strang", 6, (63, 32, 4.472136)),
        ("pub-strang", 50, (855, 472, 18.110770)),
        ("pub-suzuki1990", 6, (198, 14.276526, 1.555966)),
        ("pub-suzuki1990", 50, (4950, 359.776517, 7.836173)),
    ],
)
def test_the_norms_are_those_of_pennylane(site, name, qubits, known):
    result = site.json(f"estimate {name} --pauli", site.write("h.txt", text_of(*heisenberg_groups(qubits))))
    assert (result["strings"], result["one_norm"], result["two_norm"]) == pytest.approx(known, abs=1e-6)


def test_ten_thousand_qubits_continue_the_line_through_those(site):
    result = site.json("estimate pub-strang --pauli", site.write("h.txt", text_of(*heisenberg_groups(10000))))
    assert (result["strings"], result["one_norm"]) == pytest.approx((63 + 18 * 9994, 32 + 10 * 9994))


@pytest.mark.parametrize(
    "name, groups", [("o3-s3", 2), ("o4-s6-sym", 8), ("o2-s3-abc", 3), ("long-e2-o4-s4-p", 3), ("ruth.json", 4)]
)
def test_the_norms_are_those_of_a_dense_logarithm(site, name, groups):
    parts = random_groups(random.Random(groups + 10), 3, groups, 8)
    site.write("h.txt", text_of(*parts))
    site.write("ruth.json", json.dumps(RUTH))
    result = site.json(f"estimate {name} --pauli h.txt")

    def leading_term(h):
        step = unitary_of(rotations_of(site, f"{name} --pauli h.txt --t-end {h} --steps 1"), 3)
        logarithms = scipy.linalg.logm(step) - scipy.linalg.logm(evolution(sum(parts, []), 3, h))
        return logarithms / h ** (result["order"] + 1)

    term = 2 * leading_term(0.01) - leading_term(0.02)
    labels = itertools.product("IXYZ", repeat=3)
    strings = [" ".join(f"{x}{q}" for q, x in enumerate(label) if x != "I") for label in labels]
    weights = numpy.array([abs(numpy.trace(applied(string, term))) / 8 for string in strings])
    assert result["one_norm"] == pytest.approx(weights.sum(), rel=0.01)
    assert result["two_norm"] == pytest.approx(numpy.linalg.norm(weights), rel=0.01)


def test_the_bound_is_never_below_the_operator_norm(site):
    rng = random.Random(22)
    site.write("off.json", json.dumps({"a": [0.3, 0.7], "b": [0.8, 0.2]}))
    names = "pub-strang off.json o3-s3 pub-suzuki1990 o6-m9 long-e2-o4-s4-p ising-e2-o2-s9 o2-s3-abc".split()
    shares = []
    for name in 4 * names:
        qubits, t_end, accuracy = rng.randint(1, 4), rng.choice([0.05, 0.3, 1.5]), rng.choice([0.3, 1e-2, 1e-4])
        parts = random_groups(rng, qubits, 3 if "abc" in name else rng.randint(2, 4), rng.choice([0, 5]))
        site.write("h.txt", text_of(*parts))
        result = site.json(f"estimate {name} --pauli h.txt --t-end {t_end} --accuracy {accuracy}")
        steps = result["steps_bound"]
        circuit = rotations_of(site, f"{name} --pauli h.txt --t-end {t_end / steps} --steps 1")
        whole = numpy.linalg.matrix_power(unitary_of(circuit, qubits), steps)
        shares.append(numpy.linalg.norm(whole - evolution(sum(parts, []), qubits, t_end), 2) / accuracy)
        assert shares[-1] <= 1 and result["steps"] <= steps, (name, parts)
    assert max(shares) > 0.7, "the bound is nearly sharp where there are few commutators"


def test_a_bound_from_a_lower_degree_holds_too(site):
    parts = random_groups(random.Random(5), 7, 6, 40, longest=7)
    site.write("h.txt", text_of(*parts))
    question = "estimate o6-m9 --pauli h.txt --memory 3"
    assert "degree 7, and its commutators would not fit in 3 MiB" in site.error(question)
    result = site.json(f"{question} --t-end 0.02 --accuracy 0.05")
    assert (result["degree"], result["bound_degree"], result["one_norm"]) == (4, 4, None)
    whole = unitary_of(rotations_of(site, f"o6-m9 --pauli h.txt --t-end 0.02 --steps {result['steps_bound']}"), 7)
    assert numpy.linalg.norm(whole - evolution(sum(parts, []), 7, 0.02), 2) <= 0.05


@pytest.mark.parametrize(
    "terms",
    [
        bonds({"X": 1.0, "Y": 0.4}, links(60)) + field("Z", [0.7] * 60),
        bonds({"X": 1.0}, links(60)) + field("Z", uniform(1, 60, 0.2, 1.4)),
        bonds({"X": 1.0}, links(60)) + field("Z", [0.7] * 23 + [4.0] + [0.7] * 36),
    ],
    ids=["uniform", "disordered", "defect"],
)
def test_patches_give_the_steps_of_a_long_chain(site, terms):
    site.write("h.txt", text_of(shuffled(terms)))
    result = site.json("estimate o4-s7-sym --pauli h.txt --t-end 2 --accuracy 1e-3 --patch 10")
    circuit = rotations_of(site, f"o4-s7-sym --pauli h.txt --t-end 2 --steps {result['steps']}")
    error = circuit_error(circuit, terms, 60, 2)
    assert result["evidence"] == "patches" and result["error_low"] < error < result["error_high"] < 2 * error
    assert 0.3e-3 < result["error"] <= 1e-3 and result["steps_bound"] > 2 * result["steps"]


def test_patches_of_a_lattice_agree_with_its_whole_state(site):
    site.write("h.txt", text_of(bonds({"Z": 1.0}, grid(3, 4)) + field("X", [1.5] * 12)))
    question = "estimate pub-strang --pauli h.txt --t-end 1 --accuracy 1e-2"
    whole, part = site.json(question), site.json(f"{question} --patch 9")
    assert (whole["evidence"], part["evidence"]) == ("state vector", "patches")
    assert part["steps"] == pytest.approx(whole["steps"], rel=0.15)


def test_a_small_sum_is_measured_whole(site):
    parts = heisenberg_groups(5)
    result = site.json("estimate o4-m5 --t-end 3 --accuracy 1e-4 --pauli", site.write("h.txt", text_of(*parts)))
    circuits = (rotations_of(site, f"o4-m5 --pauli h.txt --t-end 3 --steps {result['steps'] - k}") for k in (0, 2))
    errors = [mean_error(unitary_of(circuit, 5), evolution(sum(parts, []), 5, 3)) for circuit in circuits]
    assert errors[0] == pytest.approx(result["error"], rel=0.05) and errors[1] > 1e-4


def test_samples_of_the_commutators_agree_with_all_of_them(site):
    site.write("h.txt", text_of(molecule(random.Random(2), 28, 120)))
    question = "estimate pub-strang --pauli h.txt --t-end 5 --accuracy 1e-4"
    exact, sampled = site.json(question), site.json(f"{question} --memory 1")
    assert (exact["evidence"], exact["sampled"], sampled["sampled"]) == ("commutators", False, True)
    assert exact["error"] == pytest.approx(5**3 / exact["steps"] ** 2 * exact["two_norm"], rel=1e-3)
    assert sampled["steps"] == pytest.approx(exact["steps"], rel=0.1)


def test_the_text_says_which_steps_are_sure(site):
    site.write("h.txt", text_of(*heisenberg_groups(30)))
    printed = site.run("estimate pub-strang --pauli h.txt --t-end 0.5 --accuracy 1e-2 --patch 8").stdout
    assert "Estimate: " in printed and "estimate from patches" in printed and "Rigorous bound: " in printed


def test_a_complex_scheme_has_norms_and_no_bound(site):
    site.write("h.txt", "X0 + Z0")
    halves = {"a": [[0.25, 0.25], [0.5, 0], [0.25, -0.25]], "b": [[0.5, 0.5], [0.5, -0.5], [0, 0]]}
    site.write("c.json", json.dumps(halves))
    result = site.json("estimate c.json --pauli h.txt --t-end 1 --accuracy 1e-3")
    assert result["one_norm"] > 0 and result["steps"] > 1 and result["steps_bound"] is None


@pytest.mark.parametrize(
    "words, text, cause",
    [
        ("pub-strang --t-end 1", "X0 + Z0", "both --t-end and --accuracy"),
        ("o2-s3-abc", "X0 + Z0", "3 operators, and the Pauli sum 2 groups"),
        ("pub-strang", "X0 + cos(t) Z0", "depend on time"),
        ("pub-strang", "X0 + Z10000", "10000 qubits"),
        ("hmc-d2-k2-p", "X0 + Z0", "sampler"),
    ],
)
def test_what_cannot_be_estimated_is_refused(site, words, text, cause):
    assert cause in site.error(f"estimate {words} --pauli", site.write("h.txt", text))
