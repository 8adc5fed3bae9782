"""Tunings of Pauli sums: their groups, their gates, their patches, and what they are judged by."""

import json
import random
import types

import numpy
import pytest
import scipy.integrate

import splitopt
from pauli_sums import bonds, circuit_error, count_cx, field, heisenberg_groups, links, shuffled, text_of, uniform
from qubits import evolution, matrix_of, mean_error, molecule, rotated, rotations_of, run_qasm, unitary_of
from support import sql

QUICK = "--race-only --runs 300 --quiet"
HEISENBERG = sum(heisenberg_groups(5), [])


def published_row(result):
    return next(row for row in result["compared"] if row["role"] == "published")


def test_the_circuit_has_the_cost_the_depth_and_the_error_that_are_claimed(site):
    site.write("h.txt", text_of(shuffled(HEISENBERG)))
    result = site.json(f"tune --pauli h.txt --t-end 2 --accuracy 1e-3 --cost cx --name chain {QUICK}")
    unitary, cx, depth = run_qasm(site.run("export chain --format qasm").stdout)
    assert (result["grouping"], result["cost"], result["cx"], result["depth"]) == ("bond", cx, cx, depth)
    assert mean_error(unitary, evolution(HEISENBERG, 5, 2)) == pytest.approx(result["error"], rel=0.15)
    assert result["error"] <= 1e-3 < result["error_bound"] and result["steps_bound"] > result["steps"]

    site.write("h.txt", text_of(HEISENBERG))
    assert site.json("estimate chain --pauli h.txt --t-end 2 --accuracy 1e-3")["steps_bound"] == result["steps_bound"]
    rows = site.json(f"trial chain --pauli h.txt --t-end 2 --h {result['step_size']} --halvings 0")
    assert rows[0]["global_error"] == pytest.approx(result["error"], rel=0.4)


def test_the_users_groups_are_one_choice_among_others(site):
    by_letter = [[term for term in HEISENBERG if term[1][0] == letter] for letter in "XYZ"]
    question = f"tune --pauli h.txt --accuracy 1e-3 {QUICK}"
    site.write("h.txt", text_of(*by_letter))
    free, own = site.json(f"{question} --cost cx"), site.json(f"{question} --cost rotations --grouping own")
    assert [row["grouping"] for row in free["groupings"]][:2] == ["bond", "own"] and free["groupings"][1]["ratio"] > 1.5
    assert sorted(map(len, own["groups"])) == [4, 4, 9] and own["cost"] == len(rotations_of(site, own["ref"]))


@pytest.mark.threads
def test_a_long_chain_is_tuned_on_patches_with_its_terms_in_any_order(site):
    terms = bonds({"X": 1.0, "Y": 1.0}, links(41)) + field("Z", uniform(3, 41, -1, 1))
    question = f"tune --pauli h.txt --t-end 1 --accuracy 1e-3 --cost cx --patch 8 {QUICK}"
    site.write("h.txt", text_of(terms))
    result = site.json(f"{question} --name first --threads 1")
    site.write("h.txt", text_of(shuffled(terms)))
    assert site.json(f"{question} --name second --threads 3")["cost"] == result["cost"]
    circuit = rotations_of(site, "first")
    assert circuit == rotations_of(site, "second") and count_cx(circuit) == result["cost"]
    assert result["estimated"] and result["error_low"] < circuit_error(circuit, terms, 41, 1) < result["error_high"]
    shown = site.run("show first").stdout
    assert "estimate from patches" in shown and "Rigorous bound" in shown


@pytest.mark.slow
def test_fitting_saves_gates_on_a_long_chain(site):
    terms = bonds({"X": 1.0, "Y": 0.2}, links(30)) + field("Z", [0.8] * 30)
    site.write("h.txt", text_of(terms))
    done = site.run("tune --pauli h.txt --t-end 2 --accuracy 1e-2 --cost cx --patch 10 --runs 4000 --json")
    result = json.loads(done.stdout)
    assert "times of its own" in done.stderr and result["cost"] < 0.9 * published_row(result)["cost"]
    assert circuit_error(rotations_of(site, result["ref"]), terms, 30, 2) < 1.25e-2


@pytest.mark.slow
def test_a_tuning_of_ten_thousand_qubits_is_kept_and_read_again(site):
    site.write("h.txt", text_of(bonds({"Z": 1.0}, links(10000)) + field("X", uniform(4, 10000, 0.5, 1))))
    done = site.run(f"tune --pauli h.txt --t-end 0.1 --accuracy 0.1 --cost cx --patch 6 {QUICK} --name long --json")
    result = json.loads(done.stdout)
    assert "Z9998 Z9999" in sum(result["groups"], []) and count_cx(rotations_of(site, "long")) == result["cost"]
    site.write("long.json", done.stdout.replace("\n", 120 * " " + "\n"))
    site.run("import long.json --db other.db")
    assert sql(site.folder / "other.db", "SELECT cost, form ->> 'qubits' FROM tunings") == [(result["cost"], 10000)]


@pytest.mark.slow
def test_a_large_molecule_is_tuned_by_its_commutators(site):
    terms = molecule(random.Random(2), 28, 60)
    site.write("h.txt", text_of(terms))
    question = "--pauli h.txt --t-end 3 --accuracy 1e-3"
    result = site.json(f"tune {question} --cost cx --time 0.3 --against pub-strang --name m")
    assert (result["evidence"], result["estimated"], result["model_runs"]) == ("commutators", True, 0)
    assert count_cx(rotations_of(site, "m")) == result["cost"] < result["compared"][-1]["cost"]
    assert "commutators alone" in site.run("show m").stdout
    exact = site.json(f"estimate m {question}")
    assert exact["tuned_groups"] and exact["steps"] == pytest.approx(result["steps"], rel=0.2, abs=1)


def test_the_error_is_that_of_the_users_state_or_observable(site):
    site.write("h.txt", text_of(HEISENBERG))
    observable = matrix_of([(1.0, "Z2")], 5)
    exact = evolution(HEISENBERG, 5, 2)[:, 0b00101]
    question = f"tune --pauli h.txt --t-end 2 --accuracy 1e-4 --cost cx --state 00101 {QUICK}"
    of_state, of_observable = site.json(question), site.json(f"{question} --observable", site.write("o.txt", "Z2"))
    end = rotated(rotations_of(site, of_state["ref"]), numpy.eye(32)[0b00101])
    assert numpy.linalg.norm(end - exact) == pytest.approx(of_state["error"], rel=0.05)
    end = rotated(rotations_of(site, of_observable["ref"]), numpy.eye(32)[0b00101])
    miss = abs(end.conj() @ observable @ end - exact.conj() @ observable @ exact)
    assert miss == pytest.approx(of_observable["error"], abs=5e-6) and of_observable["error"] <= 1e-4


def test_imaginary_time_is_tuned_and_has_no_circuit(site):
    site.write("h.txt", text_of(HEISENBERG))
    equation = "--pauli h.txt --t-end 2 --imaginary-time --state 01010"
    result = site.json(f"tune {equation} --accuracy 1e-4 {QUICK} --name cooling")
    line = site.run("export cooling --format flows").stdout
    end = numpy.array(site.run(f"model {equation}", input=f"0 {line}").stdout.split(), float).view(complex)
    exact = evolution(HEISENBERG, 5, -2j)[:, 0b01010]
    assert numpy.linalg.norm(end - exact / numpy.linalg.norm(exact)) == pytest.approx(result["error"], abs=5e-6)
    assert "imaginary time" in site.error("export cooling --format qasm")


def test_a_driven_circuit_has_each_weight_at_its_time(site):
    site.write("h.txt", "Z0 Z1 + Z1 Z2 + cos(2*t) (X0 + X1 + X2)")
    result = site.json(f"tune --pauli h.txt --t-end 2 --accuracy 1e-4 --cost cx {QUICK}")
    still, driven = matrix_of(bonds({"Z": 1}, links(3)), 3), matrix_of(field("X", [1] * 3), 3)
    exact = scipy.integrate.solve_ivp(
        lambda t, u: (-1j * (still + numpy.cos(2 * t) * driven) @ u.reshape(8, 8)).ravel(),
        (0, 2),
        numpy.eye(8, dtype=complex).ravel(),
        rtol=1e-10,
        atol=1e-10,
    ).y[:, -1]
    circuit = rotations_of(site, result["ref"])
    assert mean_error(unitary_of(circuit, 3), exact.reshape(8, 8)) == pytest.approx(result["error"], rel=0.3)
    assert count_cx(circuit) == result["cost"] and result["steps_bound"] is None


class Word(dict):
    """As PennyLane's PauliWord."""

    def __hash__(self):
        return hash(frozenset(self.items()))


def operators_of(terms):
    """Stand-ins with the attributes that Qiskit's, OpenFermion's and PennyLane's operators have."""
    factors = [[(int(factor[1:]), factor[0]) for factor in string.split()] for _, string in terms]
    weights = [numpy.complex128(weight) for weight, _ in terms]
    listed = [("".join(x for _, x in own), [q for q, _ in own], weight) for own, weight in zip(factors, weights)]
    return [
        types.SimpleNamespace(to_sparse_list=lambda: listed, num_qubits=6),
        types.SimpleNamespace(terms=dict(zip(map(tuple, factors), weights))),
        types.SimpleNamespace(pauli_rep={Word({f"w{q}": x for q, x in own}): w for own, w in zip(factors, weights)}),
        {string: weight for weight, string in terms},
    ]


def test_python_takes_operators_and_states_as_they_are(site, path):
    for groups in zip(*map(operators_of, heisenberg_groups(6))):
        assert splitopt.estimate("pub-strang", list(groups), db=site.db).one_norm == pytest.approx(32)
    start = numpy.arange(32) * 1j
    with pytest.warns(UserWarning, match="on one state"):
        tuned = splitopt.tune(pauli=operators_of(HEISENBERG)[1], state=start, accuracy=1e-3, cost="cx", runs=200)
    miss = (run_qasm(splitopt.export(tuned, "qasm"))[0] - evolution(HEISENBERG, 5, 1)) @ start
    assert numpy.linalg.norm(miss) / numpy.linalg.norm(start) == pytest.approx(tuned.error, rel=0.05)
    with pytest.raises(splitopt.BadRequest, match="no sum of Pauli strings"):
        splitopt.estimate("pub-strang", 3.0, db=site.db)


@pytest.mark.slow
def test_a_scheme_that_is_fitted_to_a_defect_is_judged_on_the_bulk_too(site):
    terms = bonds({"X": 1.0}, links(80)) + field("Z", [0.7] * 33 + [4.0] + [0.7] * 46)
    site.write("h.txt", text_of(terms))
    result = site.json("tune --pauli h.txt --t-end 3 --accuracy 1e-2 --cost cx --patch 10 --runs 4000 --quiet")
    assert circuit_error(rotations_of(site, result["ref"]), terms, 80, 3) == pytest.approx(result["error"], rel=0.2)
