"""Times OpenFermion and Qiskit Aer, and counts the gates of Qiskit's own formulas. It runs in conda-forge's Python.

    quantum_programs.py TASK < arguments.json > result.json
"""

import json
import sys
import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy

from pauli_sums import Flow, Term, distance, rotation_of_circuit

# Aer's options. By default, it fuses no gates below 14 qubits.
FUSIONS = ({"fusion_enable": False}, {"fusion_threshold": 1}, {"fusion_threshold": 1, "fusion_max_qubit": 3})


def openfermion_error(terms: Sequence[Term]) -> dict[str, float]:
    """Its error operator is that of Strang's scheme with the first term innermost."""
    from openfermion import QubitOperator
    from openfermion.circuits.trotter import error_operator

    operators = [QubitOperator(string, weight) for weight, string in reversed(terms)]
    began = time.perf_counter()
    error = error_operator(operators)
    seconds = time.perf_counter() - began
    return {"seconds": seconds, "one_norm": sum(map(abs, error.terms.values()))}


def circuit_of(rotations: Sequence[Term], qubits: int) -> Any:
    """In the gates that Aer runs as they are, such as rxx."""
    from qiskit import QuantumCircuit

    circuit = QuantumCircuit(qubits)
    circuit.x(range(0, qubits, 2))
    for angle, string in rotations:
        factors = string.split()
        gate = getattr(circuit, "r" + "".join(factor[0].lower() for factor in factors))
        gate(2 * angle, *(int(factor[1:]) for factor in factors))
    return circuit


def aer_run(rotations: Sequence[Term], qubits: int, threads: int) -> dict[str, Any]:
    """The least time by Aer's own clock, with and without its fusion, and with the gates of each pair joined."""
    from qiskit.transpiler import PassManager
    from qiskit.transpiler.passes import ConsolidateBlocks
    from qiskit_aer import AerSimulator

    plain = circuit_of(rotations, qubits)
    joined = PassManager([ConsolidateBlocks(force_consolidate=True)]).run(plain)
    times = []
    for circuit in (plain, joined):
        circuit.save_amplitudes([int("01" * (qubits // 2), 2)])
        for fusion in FUSIONS:
            simulator = AerSimulator(method="statevector", max_parallel_threads=threads, **fusion)
            results = [simulator.run(circuit, shots=1).result() for _ in range(2)]
            times += [result.results[0].time_taken for result in results]
    amplitude = results[0].data()["amplitudes"][0]
    return {"seconds": min(times), "amplitude": [amplitude.real, amplitude.imag]}


def suzuki_trotter(terms: Sequence[Term], qubits: int, t_end: float, accuracy: float) -> dict[str, int]:
    """The fewest CX with which SuzukiTrotter reaches the accuracy on free fermions, once it has been transpiled."""
    from qiskit import transpile
    from qiskit.circuit.library import PauliEvolutionGate
    from qiskit.quantum_info import SparsePauliOp
    from qiskit.synthesis import SuzukiTrotter

    sparse = [("".join(f[0] for f in s.split()), [int(f[1:]) for f in s.split()], weight) for weight, s in terms]
    operator = SparsePauliOp.from_sparse_list(sparse, qubits)
    exact = Flow(terms, qubits)(t_end)

    def error(order: int, steps: int) -> float:
        one_step = SuzukiTrotter(order).expand(PauliEvolutionGate(operator, t_end / steps))
        rotations = [(x / 2, " ".join(f"{p}{q}" for q, p in sorted(zip(on, s)))) for s, on, x in one_step]
        return distance(numpy.linalg.matrix_power(rotation_of_circuit(rotations, qubits), steps), exact)

    def fewest_steps(order: int) -> int:
        too_few, enough = 0, 1
        while error(order, enough) > accuracy:
            too_few, enough = enough, 2 * enough
        while enough - too_few > 1:
            middle = (too_few + enough) // 2
            too_few, enough = (middle, enough) if error(order, middle) > accuracy else (too_few, middle)
        return enough

    steps = {order: fewest_steps(order) for order in (2, 4, 6)}
    order = min(steps, key=lambda p: float(steps[p] * 5 ** (p // 2)))
    circuit = SuzukiTrotter(order, steps[order]).synthesize(PauliEvolutionGate(operator, t_end))
    transpiled = transpile(circuit, basis_gates=["cx", "u"], optimization_level=2)
    return {"cx": transpiled.count_ops()["cx"], "order": order}


TASKS: dict[str, Callable[..., Any]] = {
    "openfermion_error": openfermion_error,
    "aer_run": aer_run,
    "suzuki_trotter": suzuki_trotter,
}

if __name__ == "__main__":
    json.dump(TASKS[sys.argv[1]](*json.load(sys.stdin)), sys.stdout)
