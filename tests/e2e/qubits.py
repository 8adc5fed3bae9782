"""Pauli sums and circuits in NumPy. A term is a weight and a string such as "X3 X4", and qubit q is bit q."""

import functools
import re

import numpy

from pauli_sums import read_rotations


def applied(string, u):
    """The string times a state, or times a matrix whose columns are states."""
    places = numpy.arange(len(u))
    for factor in string.split():
        bit = 1 << int(factor[1:])
        signs = numpy.where(places & bit, -1, 1).reshape(-1, *[1] * (u.ndim - 1))
        u = signs * u if factor[0] == "Z" else u[places ^ bit] * (1 if factor[0] == "X" else -1j * signs)
    return u


def matrix_of(terms, qubits):
    return sum(weight * applied(string, numpy.eye(2**qubits, dtype=complex)) for weight, string in terms)


def evolution(terms, qubits, t):
    values, vectors = numpy.linalg.eigh(matrix_of(terms, qubits))
    return vectors * numpy.exp(-1j * t * values) @ vectors.conj().T


def rotated(rotations, u):
    for angle, string in rotations:
        u = numpy.cos(angle) * u - 1j * numpy.sin(angle) * applied(string, u)
    return u


def unitary_of(rotations, qubits):
    return rotated(rotations, numpy.eye(2**qubits, dtype=complex))


def mean_error(unitary, exact):
    return numpy.linalg.norm(unitary - exact) / len(exact) ** 0.5


def rotations_of(site, words):
    return read_rotations(site.run(f"export {words} --format rotations").stdout)


def anticommute(first, second):
    letters = {factor[1:]: factor[0] for factor in first.split()}
    return sum(letters.get(factor[1:], factor[0]) != factor[0] for factor in second.split()) % 2 == 1


def random_string(rng, qubits, longest):
    chosen = sorted(rng.sample(range(qubits), rng.randint(1, min(longest, qubits))))
    return " ".join(f"{rng.choice('XYZ')}{q}" for q in chosen)


def random_groups(rng, qubits, groups, tries, longest=3):
    """Each has commuting strings, and the first has one on the last qubit."""
    made = [[(rng.uniform(0.3, 1), f"{rng.choice('XYZ')}{qubits - 1}")]]
    made += [[(rng.uniform(-1, 1), random_string(rng, qubits, longest))] for _ in range(groups - 1)]
    for group in made:
        for string in (random_string(rng, qubits, longest) for _ in range(tries)):
            if not any(string == other or anticommute(string, other) for _, other in group):
                group.append((rng.uniform(-1, 1), string))
    return made


def molecule(rng, qubits, count):
    """Like one after Jordan and Wigner's map: any qubits are coupled, through the letters Z between them."""
    terms = [(rng.gauss(0, 0.3), f"Z{q}") for q in range(qubits)]
    for _ in range(count):
        ends = sorted(rng.sample(range(qubits), rng.choice([2, 4])))
        spans = [
            [f"{rng.choice('XY')}{a}", *(f"Z{q}" for q in range(a + 1, b)), f"{rng.choice('XY')}{b}"]
            for a, b in zip(ends[::2], ends[1::2])
        ]
        terms.append((rng.gauss(0, 0.05), " ".join(sum(spans, []))))
    return terms


def u3(theta, phi, turn):
    cosine, sine = numpy.cos(theta / 2), numpy.sin(theta / 2)
    return numpy.array([[cosine, -sine], [sine, cosine]]) * numpy.exp(1j * numpy.array([[0, turn], [phi, phi + turn]]))


GATES = {
    "h": lambda: u3(numpy.pi / 2, 0, numpy.pi),
    "s": lambda: numpy.diag([1, 1j]),
    "u1": lambda x: numpy.diag([1, numpy.exp(1j * x)]),
    "u3": u3,
    **{f"r{x.lower()}": functools.partial(lambda x, angle: unitary_of([(angle / 2, f"{x}0")], 1), x) for x in "XYZ"},
}


def run_qasm(text):
    """Its unitary, its number of CX, and its depth."""
    lines = [line for line in text.splitlines() if not line.startswith("//")]
    assert lines[:2] == ["OPENQASM 2.0;", 'include "qelib1.inc";']
    qubits = int(re.fullmatch(r"qreg q\[(\d+)\];", lines[2])[1])
    unitary, places, depths = numpy.eye(2**qubits, dtype=complex), numpy.arange(2**qubits), [0] * qubits
    for line in lines[3:]:
        name, angles = re.match(r"(\w+)(?:\((.*)\))?", line).groups()
        on = list(map(int, re.findall(r"q\[(\d+)\]", line)))
        depth = 1 + max(depths[q] for q in on)
        depths = [depth if q in on else own for q, own in enumerate(depths)]
        if name == "cx":
            unitary = unitary[places ^ (places >> on[0] & 1) << on[1]]
        else:
            gate = GATES[name](*map(float, angles.replace("pi/2", repr(numpy.pi / 2)).split(",") if angles else []))
            unitary = (gate @ unitary.reshape(2 ** (qubits - 1 - on[0]), 2, -1)).reshape(unitary.shape)
    return unitary, sum(line.startswith("cx ") for line in lines), max(depths)
