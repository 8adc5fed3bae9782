"""Pauli sums and states of other packages, as files for the command. None of those packages is imported."""

from __future__ import annotations

import array
import contextlib
import json
import os
import struct
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from .errors import BadRequest

# Its letters, their qubits, and its weight.
Term = tuple[str, Sequence[Any], complex]

# The header of a .npy file is padded to a multiple of this.
NPY_ALIGNMENT = 64


def _is_sentence(value: Any) -> bool:
    return isinstance(value, Mapping) and all(isinstance(word, Mapping) for word in value)


def _terms_of(operator: Any) -> Iterator[Term]:
    if hasattr(operator, "to_sparse_list"):  # Qiskit's SparsePauliOp and SparseObservable
        yield from (operator.as_paulis() if hasattr(operator, "as_paulis") else operator).to_sparse_list()
    elif isinstance(getattr(operator, "terms", None), Mapping):  # OpenFermion's QubitOperator
        for factors, weight in operator.terms.items():
            if not all(isinstance(letter, str) for _, letter in factors):
                raise BadRequest("this is no QubitOperator; map it to qubits first, as jordan_wigner does")
            yield "".join(letter for _, letter in factors), [qubit for qubit, _ in factors], weight
    elif _is_sentence(getattr(operator, "pauli_rep", operator)):  # PennyLane's
        for factors, weight in getattr(operator, "pauli_rep", operator).items():
            yield "".join(factors.values()), list(factors), weight
    else:
        raise BadRequest(
            f"a {type(operator).__name__} is no sum of Pauli strings. Give a file, a dictionary of labels and weights, "
            "an operator of Qiskit, OpenFermion or PennyLane, or a list with one such operator for each group"
        )


def _spell_weight(weight: Any) -> str:
    try:
        return repr(complex(weight))
    except (TypeError, ValueError, RuntimeError):
        raise BadRequest(f"the weight {weight} is no number; give its parameters their values first") from None


def _spell_term(letters: str, qubits: Sequence[Any], weight: Any) -> str:
    names = [qubit.__index__() if hasattr(qubit, "__index__") else str(qubit) for qubit in qubits]
    return f"({json.dumps(letters)}, {json.dumps(names)}, {_spell_weight(weight)})"


def _is_labelled_term(item: Any) -> bool:
    return isinstance(item, (list, tuple)) and len(item) in (2, 3) and isinstance(item[0], str)


def _spell_group(operator: Any) -> str:
    if isinstance(operator, Mapping) and all(isinstance(label, str) for label in operator):
        operator = list(operator.items())
    if isinstance(operator, (list, tuple)) and all(map(_is_labelled_term, operator)):
        terms = [
            _spell_term(*item) if len(item) == 3 else f"({json.dumps(item[0])}, {_spell_weight(item[1])})"
            for item in operator
        ]
    else:
        terms = [_spell_term(*term) for term in _terms_of(operator)]
    # Qubits that no term touches belong to the circuit too.
    if getattr(operator, "num_qubits", 0):
        terms.append(_spell_term("I", [operator.num_qubits - 1], 0))
    return "[\n" + "".join(f"{term},\n" for term in terms) + "]\n"


def text_of_sum(operator: Any) -> str:
    """A list of operators has one for each group."""
    is_grouped = isinstance(operator, (list, tuple)) and not all(map(_is_labelled_term, operator))
    return "---\n".join(map(_spell_group, operator if is_grouped else [operator]))


def _npy_of_state(amplitudes: Any) -> bytes:
    try:
        parts = array.array("d", (part for x in map(complex, amplitudes) for part in (x.real, x.imag)))
    except (TypeError, ValueError):
        raise BadRequest("a state must be a bit string, a .npy file, or a vector of amplitudes") from None
    order = "<" if sys.byteorder == "little" else ">"
    header = f"{{'descr': '{order}c16', 'fortran_order': False, 'shape': ({len(parts) // 2},)}}"
    beginning = b"\x93NUMPY\x01\x00"
    header += " " * (-(len(beginning) + 2 + len(header) + 1) % NPY_ALIGNMENT) + "\n"
    return beginning + struct.pack("<H", len(header)) + header.encode() + parts.tobytes()


def _is_path_or_bits(value: Any) -> bool:
    return isinstance(value, (str, os.PathLike))


def _states_of(given: Any) -> list[Any]:
    """One state or several. Qiskit's Statevector has its amplitudes as `data`."""
    if hasattr(given, "num_qubits"):
        return [given.data]
    if _is_path_or_bits(given) or not hasattr(given, "__len__") or not len(given):
        return [given]
    holds_states = _is_path_or_bits(given[0]) or hasattr(given[0], "num_qubits") or hasattr(given[0], "__len__")
    return [one.data if hasattr(one, "num_qubits") else one for one in given] if holds_states else [given]


@contextlib.contextmanager
def as_files(options: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """The options, with a file that lasts as long for each object among pauli, observable and state."""
    changed = dict(options)
    if "pauli" not in options:
        yield changed
        return
    with tempfile.TemporaryDirectory() as folder:
        for key in ("pauli", "observable"):
            if options.get(key) is not None and not _is_path_or_bits(options[key]):
                changed[key] = Path(folder, key)
                changed[key].write_text(text_of_sum(options[key]), encoding="utf-8")
        if options.get("state") is not None:
            changed["state"] = _states_of(options["state"])
            for number, state in enumerate(changed["state"]):
                if not _is_path_or_bits(state):
                    changed["state"][number] = Path(folder, f"state-{number}.npy")
                    changed["state"][number].write_bytes(_npy_of_state(state))
        yield changed
