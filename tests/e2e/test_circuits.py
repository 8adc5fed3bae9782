"""State vectors of Pauli sums, and their circuits."""

import itertools
import random

import numpy
import pytest

from pauli_sums import bonds, circuit_error, count_cx, field, heisenberg_groups, links, shuffled, text_of
from qubits import evolution, matrix_of, mean_error, random_groups, rotated, rotations_of, run_qasm, unitary_of
from test_equations import states


@pytest.mark.parametrize("qubits", [1, 2, 3, 6, 9, 15, pytest.param(18, marks=pytest.mark.threads)])
def test_the_flows_are_the_rotations_of_each_term(site, qubits):
    rng = random.Random(qubits)
    groups = random_groups(rng, qubits, 3, 60 if qubits < 15 else 8, longest=6)
    groups.append(field("Z", [0.1 * q + 0.2 for q in range(qubits)]) + bonds({"Z": 0.7}, links(qubits)))
    groups.append(bonds({"X": 0.3, "Y": 0.5, "Z": -0.4}, links(qubits, 0, 2)) or [(0.5, "Y0")])
    times = [0.3, -0.8, 0.2 - 0.1j, 0.5, 0.6]
    start = numpy.random.default_rng(0).normal(size=2**qubits) + 0j
    numpy.save(site.folder / "start.npy", start)
    site.write("h.txt", text_of(*groups))
    (end,) = states(site, "--pauli h.txt --operators 5 --state start.npy", "0 A 0.3 B -0.8 C 0.2-0.1j D 0.5 E 0.6")
    rotations = [(t * weight, string) for t, group in zip(times, groups) for weight, string in group]
    assert numpy.linalg.norm(end - rotated(rotations, start / numpy.linalg.norm(start))) < 1e-13


def test_an_observable_and_imaginary_time_are_what_they_say(site):
    groups, observable = heisenberg_groups(3)[:2], [(0.5, "X0 Y2"), (-1.0, "Y0 X1 Z2"), (2.0, "Z1")]
    site.write("h.txt", text_of(*groups))
    site.write("o.txt", text_of(observable) + "0.25 III")
    start = numpy.array([1, 2j, 0, 1, -1, 0.5j, 3, 1])
    numpy.save(site.folder / "start.npy", start)
    end = evolution(groups[1], 3, -0.2j) @ evolution(groups[0], 3, -0.5j) @ start
    end /= numpy.linalg.norm(end)
    equation = "--pauli h.txt --state 011 --state start.npy --imaginary-time"
    assert states(site, equation, "0", "1 A 0.5 B 0.2") == pytest.approx(numpy.array([numpy.eye(8)[3], end]))
    value = site.run(f"model {equation} --observable o.txt", input="1 A 0.5 B 0.2\n").stdout
    assert float(value) == pytest.approx(0.25 + (end.conj() @ matrix_of(observable, 3) @ end).real)
    assert numpy.linalg.norm(states(site, equation, "1 A 900 B 900")[0]) == pytest.approx(1)


def test_the_gates_are_the_rotations_with_their_phase_and_their_price(site):
    rng = random.Random(7)
    pairs = [f"{a}0 {b}1" for a in "XYZ" for b in "XYZ"]
    sums = [random_groups(rng, qubits, 3, 6, longest=4) for qubits in (3, 4, 4)] + [heisenberg_groups(4)]
    sums += [[[(rng.uniform(-1, 1), string)] for string in rng.sample(pairs, 4)] for _ in range(4)]
    runs_of_two = (((0.3, first), (0.4, second), (0.2, "X0")) for first, second in itertools.permutations(pairs, 2))
    sums.append([[term] for run in runs_of_two for term in run])
    sums.append([[(numpy.pi / 2, "X0 X1")], [(numpy.pi / 4, "Z0 X1")]])
    for groups in sums:
        site.write("h.txt", text_of(*groups))
        run = "pub-strang --pauli h.txt --t-end 2 --steps 2"
        rotations = rotations_of(site, run)
        unitary, cx, _ = run_qasm(site.run(f"export {run} --format qasm").stdout)
        assert numpy.abs(unitary - rotated(rotations, numpy.eye(len(unitary)))).max() < 1e-12
        assert cx == count_cx(rotations)


def test_a_circuit_has_its_processor_and_so_its_order(site):
    groups = heisenberg_groups(4)
    site.write("h.txt", text_of(*groups))
    circuits = (rotations_of(site, f"long-e2-o4-s4-p --pauli h.txt --t-end 1 --steps {steps}") for steps in (50, 100))
    coarse, fine = (mean_error(unitary_of(circuit, 4), evolution(sum(groups, []), 4, 1)) for circuit in circuits)
    assert coarse / fine == pytest.approx(16, rel=0.1)


def test_commuting_terms_come_in_layers(site):
    site.write("h.txt", text_of(shuffled(bonds({"Z": 1.0}, links(40))), field("X", [1.0] * 40)))
    printed = site.run("export pub-strang --pauli h.txt --t-end 1 --steps 3 --format rotations").stdout
    assert f"{4 * 39 * 2} CX" in printed and "16 in CX alone" in printed


def test_the_error_by_free_fermions_is_the_dense_one(site):
    terms = bonds({"X": 1.0, "Y": 0.4}, links(5)) + field("Z", [0.7, 0.2, -0.3, 1, 0.1])
    terms += [(0.3, "X1 Z2 Y3"), (0.2, "Y0 X1")]
    site.write("h.txt", text_of(terms))
    circuit = rotations_of(site, "pub-strang --pauli h.txt --t-end 2 --steps 5")
    dense = mean_error(unitary_of(circuit, 5), evolution(terms, 5, 2))
    assert circuit_error(circuit, terms, 5, 2) == pytest.approx(dense)


@pytest.mark.parametrize(
    "words, cause",
    [
        ("export pub-strang --format qasm", "needs a tuning of a Pauli sum"),
        ("export pub-strang --format qasm --pauli h.txt", "needs --t-end and --steps"),
        ("export pub-strang --format c --pauli h.txt", "rotations or qasm"),
        ("export o2-s3-abc --format qasm --pauli h.txt --t-end 1 --steps 1", "3 operators"),
        ("model --pauli h.txt --state 010", "3 bits, and the sum 2 qubits"),
        ("model --pauli h.txt --state h.txt", "no .npy file"),
        ("model --pauli h.txt --state three.npy", "4 amplitudes, not 3"),
        ("model --pauli h.txt --state zero.npy", "state 1 is zero"),
        ("model --pauli h.txt --observable wide.txt", "30 qubits, and the Hamiltonian only 2"),
        ("model --problem kepler --state 01", "--state goes with --pauli"),
        ("trial pub-strang --pauli wide.txt", "a state vector holds 24"),
        ("tune --pauli wide.txt --imaginary-time", "need a state vector"),
        ("tune --pauli wide.txt --cost cx", "needs no CX"),
        ("tune --pauli h.txt --cost cx --grouping own", "needs a file with groups"),
        ("tune --pauli h.txt --cost cx --operators 4", "4 groups"),
        ("tune --problem kepler --cost cx", "tune --pauli"),
    ],
)
def test_bad_input_names_its_cause(site, words, cause):
    site.write("h.txt", "X0 X1 + Z0")
    site.write("wide.txt", "X29 + Z29")
    numpy.save(site.folder / "three.npy", numpy.ones(3))
    numpy.save(site.folder / "zero.npy", numpy.array([[1, 0, 0, 0], [0, 0, 0, 0]]))
    assert cause in site.error(words, input="")


def test_terms_that_all_commute_act_once(site):
    site.write("h.txt", "0.5 Z0 Z1 + 0.25 Z1")
    assert rotations_of(site, "pub-suzuki1990 --pauli h.txt --t-end 2 --steps 4") == [(0.5, "Z1"), (1, "Z0 Z1")]
