import io
import math
import re

import numpy
import pytest
import qiskit.qasm2
import scipy.linalg
from qiskit import QuantumCircuit, qpy
from qiskit.circuit import Parameter
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import Operator, SparseObservable, SparsePauliOp, Statevector
from qiskit.synthesis import SuzukiTrotter

import splitopt


def terms(*sparse):
    return SparsePauliOp.from_sparse_list(sparse, 4)


EVEN = terms(("XX", [0, 1], 0.5), ("YY", [0, 1], 0.4), ("XX", [2, 3], 0.7), ("YY", [2, 3], -0.3))
ODD = terms(("XX", [1, 2], 0.6), ("YY", [1, 2], 0.9))
FIELD = terms(*(("Z", [k], 0.3 + 0.2 * k) for k in (1, 0, 2, 3)), ("ZZ", [0, 3], 0.8))
OPERATORS = {
    "two groups": [EVEN, FIELD],
    "three groups": [EVEN, ODD, FIELD],
    "two sums that do not commute within": [EVEN + ODD, FIELD + terms(("X", [0], 0.5))],
    "one sum": FIELD + EVEN + ODD,
}


def formula(site, name):
    names = {}
    exec(site.run(f"export {name} --format qiskit").stdout, names)
    return names["scheme"]


def circuit_of(operator, synthesis, time=1):
    circuit = QuantumCircuit(4)
    circuit.append(PauliEvolutionGate(operator, time, synthesis=synthesis), range(4))
    return circuit


def unitary(circuit):
    """Without decompose, Qiskit would take the exact exponential."""
    return Operator(circuit.decompose()).data


def observed_order(make, operator, matrix, **options):
    exact = scipy.linalg.expm(-1j * matrix)
    coarse, fine = (numpy.linalg.norm(unitary(circuit_of(operator, make(n, **options))) - exact) for n in (32, 64))
    return math.log2(coarse / fine)


def matrix_of(operator):
    return (SparsePauliOp.sum(operator) if isinstance(operator, list) else operator).to_matrix()


@pytest.mark.parametrize("form", OPERATORS)
@pytest.mark.parametrize("name, order", [("o3-s3", 3), ("o4-m5", 4), ("o5-s8-pal-max1", 5)])
def test_the_circuit_has_the_order(site, form, name, order):
    operator = OPERATORS[form]
    for preserve_order in (True, False):
        found = observed_order(formula(site, name), operator, matrix_of(operator), preserve_order=preserve_order)
        assert found == pytest.approx(order, abs=0.3)


def test_a_scheme_of_three_operators_takes_three_commuting_groups_only(site):
    make, operator = formula(site, "o4-m3-abc"), OPERATORS["three groups"]
    assert observed_order(make, operator, matrix_of(operator)) == pytest.approx(4, abs=0.3)
    with pytest.raises(ValueError, match="3 groups of commuting terms, not 4"):
        make().expand(PauliEvolutionGate([EVEN + ODD, FIELD, ODD]))


def test_projectors_commute_only_within_their_basis(site):
    sparse = [("0+", [0, 1], 0.9), ("+0", [0, 1], 0.8), ("XZ", [0, 1], 0.3), ("1", [2], 0.5)]
    operator = SparseObservable.from_sparse_list(sparse, 4)
    matrix = SparsePauliOp.from_sparse_observable(operator).to_matrix()
    assert observed_order(formula(site, "o4-m5"), operator, matrix) == pytest.approx(4, abs=0.3)


@pytest.mark.parametrize("operator", [[EVEN, ODD, FIELD], EVEN + ODD + FIELD], ids=["list", "sum"])
def test_where_a_sweep_turns_the_whole_group_merges(site, operator):
    strang_steps = 5 * 3
    rotations = formula(site, "o4-m5")(3).expand(PauliEvolutionGate(operator))
    assert len(rotations) == (strang_steps + 1) * len(EVEN) + 2 * strang_steps * len(ODD) + strang_steps * len(FIELD)


def test_the_settings_rebuild_the_formula_and_the_time_may_be_a_parameter(site):
    make, operator = formula(site, "o3-s3"), OPERATORS["two groups"]
    rebuilt = make(**make(3, insert_barriers=True, preserve_order=False).settings)
    assert (rebuilt.reps, rebuilt.insert_barriers, rebuilt.preserve_order) == (3, True, False)
    bound = circuit_of(operator, make(2), Parameter("t")).decompose().assign_parameters([0.7])
    assert Operator(bound).data == pytest.approx(unitary(circuit_of(operator, make(2), 0.7)), abs=1e-13)


def test_qpy_keeps_a_circuit_in_both_ways_that_the_export_names(site):
    def saved_and_loaded(circuit):
        file = io.BytesIO()
        qpy.dump(circuit, file)
        return qpy.load(io.BytesIO(file.getvalue()))[0]

    text, make = site.run("export o3-s3 --format qiskit --prefix saved_formula").stdout, {}
    exec(text, make)
    circuit = circuit_of(OPERATORS["three groups"], make["saved_formula"](2))
    assert "circuit.decompose()" in text
    assert Operator(saved_and_loaded(circuit.decompose())).data == pytest.approx(unitary(circuit), abs=1e-13)
    exec("\n".join(re.findall(r"^#     (.*)", text, re.M)), make)
    assert unitary(saved_and_loaded(circuit)) == pytest.approx(unitary(circuit), abs=1e-13)


def test_splitopt_reads_what_qiskit_prints(site):
    def state(printed):
        site.write("h.txt", str(printed))
        return [float(x) for x in site.run("model --pauli h.txt", input="0 A 0.3 B -0.2\n").stdout.split()]

    operator = EVEN + FIELD + terms(("", [], -12.25))
    expected = state("\n".join(f"{weight.real} {label}" for label, weight in operator.to_list()))
    forms = [operator, operator.to_list(), operator.to_sparse_list(), SparseObservable(operator)]
    for printed in [*forms, f"{operator.paulis} {operator.coeffs}"]:
        assert state(printed) == pytest.approx(expected, abs=1e-14)


def assert_promised_error(site, equation, result, circuit, matrix):
    """On the states that the tuning has reported on."""
    first, count = result["cases"]["reporting"]
    lines = "".join(f"{case}\n" for case in range(first, first + count))
    starts = numpy.array(site.run(f"model {equation}", input=lines).stdout.split(), float).view(complex)
    starts = starts.reshape(count, -1).T
    miss = (Operator(circuit).data - scipy.linalg.expm(-1j * result["t_end"] * matrix)) @ starts
    assert numpy.linalg.norm(miss) / numpy.linalg.norm(starts) == pytest.approx(result["error"], rel=0.05)


@pytest.mark.parametrize("parts", [[EVEN, FIELD], [FIELD, EVEN], [EVEN, FIELD, ODD]], ids=["two", "other way", "three"])
def test_a_tuned_sum_gives_its_promised_error_with_its_terms_in_any_order(site, parts):
    whole = SparsePauliOp.sum(parts)
    site.write("h.txt", "\n".join(f"{weight.real} {label}" for label, weight in whole.to_list()))
    equation = "--pauli h.txt --t-end 6"
    result = site.json(f"tune {equation} --accuracy 1e-4 --runs 200 --name chain")
    exported = {}
    exec(site.run("export chain --format qiskit").stdout, exported)
    shuffled = whole[list(numpy.random.default_rng(1).permutation(len(whole)))]
    for circuit in (exported["scheme_circuit"](), circuit_of(shuffled, exported["scheme"](), 6).decompose()):
        assert_promised_error(site, equation, result, circuit, whole.to_matrix())
    with pytest.raises(ValueError, match="XXXX is no term"):
        exported["scheme"]().expand(PauliEvolutionGate(whole + SparsePauliOp("XXXX")))


@pytest.mark.parametrize("parts", [[EVEN, FIELD], [FIELD, EVEN]], ids=["one way", "other way"])
def test_a_tuning_of_two_matrices_gives_its_promised_error(site, parts):
    for name, part in zip("ab", parts):
        numpy.save(site.folder / name, part.to_matrix())
    equation = "--matrices a.npy b.npy --hamiltonian --t-end 6"
    result = site.json(f"tune {equation} --accuracy 1e-4 --runs 200 --plain --name pair")
    circuit = circuit_of(parts, formula(site, "pair")(), 6).decompose()
    assert_promised_error(site, equation, result, circuit, matrix_of(parts))


def chain_operator(qubits):
    terms = [(x + x, [k, k + 1], w) for k in range(qubits - 1) for x, w in zip("XYZ", (1.0, 0.8, 0.5))]
    return SparsePauliOp.from_sparse_list(terms + [("Z", [k], 0.3 * k - 0.5) for k in range(qubits)], qubits)


@pytest.mark.parametrize(
    "operator",
    [chain_operator(6), SparsePauliOp(["XZZY", "YZXI", "IIZZ", "IXXI", "ZIII", "IYIY"], [0.5, 0.3, 1, 0.7, 0.4, 0.2])],
    ids=["chain", "long strings"],
)
def test_qiskit_loads_the_circuit_and_finds_its_gates_and_its_error(site, monkeypatch, operator):
    monkeypatch.setenv("PATH", site.env["PATH"])
    tuned = splitopt.tune(pauli=operator, t_end=3, accuracy=1e-3, cost="cx", runs=4000, db=site.db)
    circuit = qiskit.qasm2.loads(site.run(f"export {tuned.name} --format qasm").stdout, strict=True)
    assert circuit == tuned.circuit()
    assert (circuit.count_ops()["cx"], circuit.depth()) == (tuned.cost, tuned.facts["depth"])
    assert circuit.depth(lambda gate: gate.operation.name == "cx") == tuned.facts["cx_depth"]
    exact = scipy.linalg.expm(-3j * operator.to_matrix())

    def error(of):
        return numpy.linalg.norm(Operator(of).data - exact) / len(exact) ** 0.5

    assert error(circuit) == pytest.approx(tuned.error, rel=0.15) and error(circuit) <= 1.1e-3
    exported = {}
    exec(splitopt.export(tuned, "qiskit"), exported)
    assert error(exported["scheme_circuit"]()) == pytest.approx(error(circuit), rel=1e-6)

    theirs = (SuzukiTrotter(4, steps).synthesize(PauliEvolutionGate(operator, 3)) for steps in range(1, 40))
    accurate = next(one for one in theirs if error(one) <= 1e-3)
    assert tuned.cost < qiskit.transpile(accurate, basis_gates=["cx", "u"], optimization_level=2).count_ops()["cx"]


def test_an_observable_and_a_state_vector_are_taken_as_they_are(site, monkeypatch):
    monkeypatch.setenv("PATH", site.env["PATH"])
    operator, observable, start = chain_operator(4), SparseObservable.from_label("I0+I"), Statevector.from_label("r+01")
    options = {"accuracy": 1e-4, "cost": "cx", "runs": 300, "race_only": True, "db": site.db}
    with pytest.warns(UserWarning, match="on one state"):
        tuned = splitopt.tune(pauli=operator, observable=observable, state=start, **options)
    ends = start.evolve(tuned.circuit()), start.evolve(scipy.linalg.expm(-1j * operator.to_matrix()))
    ours, exact = (end.expectation_value(SparsePauliOp.from_sparse_observable(observable)) for end in ends)
    assert abs(ours - exact) == pytest.approx(tuned.error, abs=5e-6)
