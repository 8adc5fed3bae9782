"""Plain functions and their starting states, as a problem for the library."""

from __future__ import annotations

import array
import contextlib
import copy
import ctypes
import importlib
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from . import library
from .errors import BadRequest
from .stepping import Flow

# What the module math says, in older and newer Pythons, of a number outside a function's domain.
DOMAIN_ERRORS = ("math domain error", "expected a finite input", "expected a nonnegative input", "expected a number in")

# The first run shows mistakes in the functions. Its flows are this share of the interval, so that none blows up.
SHORT_SHARE = 1e-6


def _numbers(state: Any) -> Iterator[Any]:
    if hasattr(state, "ravel"):
        yield from state.ravel().tolist()
    elif isinstance(state, (str, bytes)) or not hasattr(state, "__iter__"):
        yield state
    else:
        for part in state.values() if isinstance(state, Mapping) else state:
            yield from _numbers(part)


def _as_doubles(state: Any) -> bytes:
    """The real and the imaginary part of each number."""
    numpy = sys.modules.get("numpy")
    if numpy and isinstance(state, numpy.ndarray) and state.dtype.kind in "fc":
        return bytes(state.astype(complex).tobytes())
    return array.array("d", [part for x in map(complex, _numbers(state)) for part in (x.real, x.imag)]).tobytes()


def _is_blow_up(error: Exception) -> bool:
    """Where NumPy would give NaN at too long a step, plain Python raises an error."""
    return isinstance(error, ArithmeticError) or str(error).startswith(DOMAIN_ERRORS)


def _stacked(states: Iterable[Any]) -> Any:
    """One array of the states' own kind, with the cases on its first axis."""
    if hasattr(states, "shape"):
        return states
    starts = list(states)
    kind = starts[0].__array_namespace__() if starts and hasattr(starts[0], "__array_namespace__") else None
    try:
        return kind.stack(starts) if kind else importlib.import_module("numpy").array(starts)
    except ValueError as error:
        raise BadRequest(f"with vectorized=True, all states must have one shape: {error}") from error


class Equation:
    """`flows` maps the letters A, B and perhaps G to functions."""

    def __init__(self, flows: Mapping[str, Flow], states: Iterable[Any], t_end: float, vectorized: bool) -> None:
        self.flows = {ord(letter): flow for letter, flow in flows.items()}
        self.states = _stacked(states) if vectorized else list(states)
        self.t_end = t_end
        self.vectorized = vectorized
        self.references: bytes | None = None
        if not len(self.states):
            raise BadRequest("tune needs at least one state")
        times = [(SHORT_SHARE * t_end) ** (3 if letter == "G" else 1) for letter in flows]
        self.answer_bytes = len(self._advance("".join(flows).encode(), times, [0]))

    def _start(self, cases: Sequence[int]) -> Any:
        """A copy, which the flows may change."""
        if self.vectorized:
            return self.states[importlib.import_module("numpy").array(cases)]
        return copy.deepcopy(self.states[cases[0]])

    def _advance(self, letters: bytes, times: Sequence[complex], cases: Sequence[int]) -> bytes:
        state = self._start(cases)
        for flow, time in zip(map(self.flows.__getitem__, letters), times):
            result = flow(state, time)
            if result is not None:
                state = result
        if self.vectorized and tuple(getattr(state, "shape", ()))[:1] != (len(cases),):
            raise BadRequest("with vectorized=True, each flow must give one array with the cases on its first axis")
        return _as_doubles(state)

    def _run(self, pointer: Any) -> None:
        run = pointer.contents
        times = run.times[: run.flow_count]
        if run.imaginary_times:
            times = [complex(re, im) if im else re for re, im in zip(times, run.imaginary_times[: run.flow_count])]
        size = self.answer_bytes * run.case_count
        try:
            answers = self._advance(run.letters, times, run.cases[: run.case_count])
        except (ArithmeticError, ValueError) as error:
            if not _is_blow_up(error):
                raise
            answers = _as_doubles(float("nan"))
            answers *= size // len(answers)
        if len(answers) != size:
            raise BadRequest(f"the state of case {run.cases[0]} has ended with another size than that of case 0")
        ctypes.memmove(run.answers, answers, size)

    def supply(self, references: Iterable[Any]) -> None:
        """The exact final states, one for each start."""
        answers = [_as_doubles(state) for state in references]
        if len(answers) != len(self.states) or any(len(answer) != self.answer_bytes for answer in answers):
            raise BadRequest("references must have one final state for each of the states, and of the same size")
        self.references = b"".join(answers)

    @contextlib.contextmanager
    def as_problem(self, guard: library.Guard) -> Iterator[library.Problem]:
        """Meanwhile NumPy does not warn of overflows, which are an expected outcome of long steps."""
        numpy = sys.modules.get("numpy")
        with numpy.errstate(over="ignore", invalid="ignore") if numpy else contextlib.nullcontext():
            yield library.Problem(
                size=ctypes.sizeof(library.Problem),
                dimension=self.answer_bytes // ctypes.sizeof(ctypes.c_double),
                cases=len(self.states),
                t_end=self.t_end,
                has_gradient=ord("G") in self.flows,
                run=library.RunCallback(guard.around(self._run)),
                cases_at_once=len(self.states) if self.vectorized else 1,
                progress=guard.listener(),
                references=self.references,
            )
