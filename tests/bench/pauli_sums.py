"""Pauli sums for the benchmarks and the tests, and the exact error of a circuit on a chain of free fermions.

By Jordan and Wigner's map, each string of such a chain is a product of two Majorana operators. A circuit on n qubits
is then a rotation of 2n of those, and the trace of a unitary follows from the angles of its rotation.
"""

from __future__ import annotations

import random
from collections.abc import Iterable, Sequence

import numpy
from numpy.typing import NDArray

# A weight or an angle, and a string such as "X3 X4".
Term = tuple[float, str]
Matrix = NDArray[numpy.float64]


def bonds(couplings: dict[str, float], pairs: Iterable[tuple[int, int]]) -> list[Term]:
    return [(weight, f"{x}{i} {x}{j}") for i, j in pairs for x, weight in couplings.items()]


def links(qubits: int, first: int = 0, stride: int = 1) -> list[tuple[int, int]]:
    return [(i, i + 1) for i in range(first, qubits - 1, stride)]


def grid(rows: int, columns: int) -> list[tuple[int, int]]:
    across = [(i, i + 1) for i in range(rows * columns) if (i + 1) % columns]
    return across + [(i, i + columns) for i in range((rows - 1) * columns)]


def field(letter: str, weights: Sequence[float]) -> list[Term]:
    return [(weight, f"{letter}{i}") for i, weight in enumerate(weights)]


def uniform(seed: int, count: int, low: float, high: float) -> list[float]:
    draws = random.Random(seed)
    return [draws.uniform(low, high) for _ in range(count)]


def heisenberg_groups(qubits: int) -> list[list[Term]]:
    """The even bonds, the odd bonds, and a field."""
    exchange = {"X": 1.0, "Y": 1.0, "Z": 1.0}
    return [bonds(exchange, links(qubits, 0, 2)), bonds(exchange, links(qubits, 1, 2)), field("Z", [0.5] * qubits)]


def text_of(*groups: Sequence[Term]) -> str:
    return "---\n".join("".join(f"{weight!r} {string}\n" for weight, string in group) for group in groups)


def shuffled(terms: Sequence[Term]) -> list[Term]:
    return random.Random(0).sample(list(terms), len(terms))


def read_rotations(text: str) -> list[Term]:
    lines = (line.split(None, 1) for line in text.splitlines() if not line.startswith("#"))
    return [(float(angle), string) for angle, string in lines]


def count_cx(rotations: Sequence[Term]) -> int:
    """A string of w letters takes 2(w - 1). Of a run on one pair, the second is free, and the third takes 1."""
    total, run = 0, 0
    earlier: list[str] = []
    for _, string in rotations:
        qubits = [factor[1:] for factor in string.split()]
        run = run + 1 if len(qubits) == 2 and qubits == earlier else 1
        total += 2 * (len(qubits) - 1) if run == 1 else run == 3
        earlier = qubits
    return total


def majorana_pair(string: str) -> tuple[int, int, int]:
    """(a, b, sign) such that the string is -i sign c[a] c[b], with c[2j] = Z…Z X_j and c[2j + 1] = Z…Z Y_j."""
    letters = "".join(factor[0] for factor in string.split())
    qubits = [int(factor[1:]) for factor in string.split()]
    if letters == "Z":
        return 2 * qubits[0], 2 * qubits[0] + 1, 1
    is_unbroken = qubits == list(range(qubits[0], qubits[-1] + 1)) and set(letters[1:-1]) <= {"Z"}
    if not is_unbroken or len(letters) < 2 or "Z" in (letters[0], letters[-1]):
        raise ValueError(f"{string} is no term of free fermions")
    return 2 * qubits[0] + (letters[0] == "X"), 2 * qubits[-1] + (letters[-1] == "Y"), 1 if letters[0] == "X" else -1


def generator(terms: Sequence[Term], qubits: int) -> Matrix:
    """Its exponential is the rotation that exp(-iH) makes."""
    matrix = numpy.zeros((2 * qubits, 2 * qubits))
    for weight, string in terms:
        a, b, sign = majorana_pair(string)
        matrix[a, b] -= 2 * sign * weight
    return matrix - matrix.T


class Flow:
    """The rotation of some terms over any time."""

    def __init__(self, terms: Sequence[Term], qubits: int) -> None:
        self.values, self.vectors = numpy.linalg.eigh(1j * generator(terms, qubits))

    def __call__(self, t: float) -> Matrix:
        return numpy.array(((self.vectors * numpy.exp(-1j * t * self.values)) @ self.vectors.conj().T).real)


def rotation_of_circuit(rotations: Sequence[Term], qubits: int) -> Matrix:
    matrix = numpy.eye(2 * qubits)
    pairs = {string: majorana_pair(string) for string in {string for _, string in rotations}}
    for angle, string in rotations:
        a, b, sign = pairs[string]
        cosine, sine = numpy.cos(2 * angle), sign * numpy.sin(2 * angle)
        matrix[a], matrix[b] = cosine * matrix[a] - sine * matrix[b], sine * matrix[a] + cosine * matrix[b]
    return matrix


def distance(rotation: Matrix, exact: Matrix) -> float:
    """The root of the mean of |(U - V)u|² over all states u. The normalized trace of U†V is the product of cos(θ/2)
    over its planes, and each plane gives the difference of the rotations two singular values 2 sin(θ/2)."""
    sines = numpy.minimum(numpy.linalg.svd(rotation - exact, compute_uv=False) / 2, 1 - 1e-16)
    return float(numpy.sqrt(-2 * numpy.expm1(numpy.log1p(-sines**2).sum() / 4)))


def circuit_error(rotations: Sequence[Term], terms: Sequence[Term], qubits: int, t_end: float) -> float:
    return distance(rotation_of_circuit(rotations, qubits), Flow(terms, qubits)(t_end))
