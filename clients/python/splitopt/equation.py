"""Plain functions and their starting states, as a problem for the library."""

from __future__ import annotations

import array
import contextlib
import copy
import ctypes
import importlib
import itertools
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from . import library
from .errors import BadRequest
from .flows import Flow, with_time
from .states import as_doubles, from_doubles, numbers

# What the module math says, in older and newer Pythons, of a number outside a function's domain.
DOMAIN_ERRORS = ("math domain error", "expected a finite input", "expected a nonnegative input", "expected a number in")

# The first run shows mistakes in the functions. Its flows are this share of the interval, so that none blows up.
SHORT_SHARE = 1e-6


def _not_numbers(error: Exception, size: int) -> bytes:
    """Where NumPy would give NaN at too long a step, plain Python raises an error. Any other is raised again."""
    if not (isinstance(error, ArithmeticError) or str(error).startswith(DOMAIN_ERRORS)):
        raise error
    one = array.array("d", [float("nan")]).tobytes()
    return one * (size // len(one))


def _joined(real: Any, imaginary: Any, count: int) -> list[complex]:
    """Two arrays of C as numbers, which are floats where they can be. The second may be NULL."""
    if not imaginary:
        return list(real[:count])
    return [complex(re, im) if im else re for re, im in zip(real[:count], imaginary[:count])]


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
    """`flows` maps the operators' letters, and perhaps G, to functions. An `invariant` gives the answers."""

    def __init__(
        self,
        flows: Mapping[str, Flow],
        states: Iterable[Any],
        t_end: float,
        vectorized: bool,
        invariant: Callable[[Any], Any] | None = None,
        is_driven: bool = False,
    ) -> None:
        self.flows = {ord(letter): with_time(flow) if is_driven else flow for letter, flow in flows.items()}
        self.is_driven = is_driven
        self.states = _stacked(states) if vectorized else list(states)
        self.t_end = t_end
        self.vectorized = vectorized
        self.invariant = invariant
        self.references: bytes | None = None
        if not len(self.states):
            raise BadRequest("tune needs at least one state")
        times = [(SHORT_SHARE * t_end) ** (3 if letter == "G" else 1) for letter in flows]
        self.answer_bytes = len(self._advance("".join(flows).encode(), times, itertools.repeat(0.0), [0]))

    def _start(self, cases: Sequence[int]) -> Any:
        """A copy, which the flows may change."""
        if self.vectorized:
            return self.states[importlib.import_module("numpy").array(cases)]
        return copy.deepcopy(self.states[cases[0]])

    def _advance(
        self, letters: bytes, times: Iterable[complex], clocks: Iterable[complex], cases: Sequence[int]
    ) -> bytes:
        state = self._start(cases)
        for flow, time, clock in zip(map(self.flows.__getitem__, letters), times, clocks):
            result = flow(state, time, clock) if self.is_driven else flow(state, time)
            if result is not None:
                state = result
        if self.vectorized and tuple(getattr(state, "shape", ()))[:1] != (len(cases),):
            raise BadRequest("with vectorized=True, each flow must give one array with the cases on its first axis")
        return self._values(state, len(cases)) if self.invariant else as_doubles(state)

    def _values(self, state: Any, cases: int) -> bytes:
        assert self.invariant
        values = self.invariant(state)
        if self.vectorized and tuple(getattr(values, "shape", ()))[:1] != (cases,):
            raise BadRequest("with vectorized=True, the invariant must give one array with the cases on its first axis")
        try:
            return array.array("d", [complex(x).real for x in numbers(values)]).tobytes()
        except (TypeError, ValueError) as error:
            raise BadRequest(f"the invariant must give one or more numbers, and gave {values!r:.60}") from error

    def _flow(self, arguments: library.FlowArguments) -> None:
        """On a state that the library holds, for adaptive steps."""
        flow, address = arguments.flow.contents, arguments.state
        like = self.states[:1] if self.vectorized else self.states[0]
        state = from_doubles(like, ctypes.string_at(address, self.answer_bytes))
        time = complex(flow.time, flow.imaginary_time) if flow.imaginary_time else flow.time
        try:
            result = self.flows[ord(flow.letter)](state, time)
            doubles = as_doubles(state if result is None else result)
        except (ArithmeticError, ValueError) as error:
            doubles = _not_numbers(error, self.answer_bytes)
        if len(doubles) != self.answer_bytes:
            raise BadRequest("a flow has changed the size of the state")
        ctypes.memmove(address, doubles, self.answer_bytes)

    def _starts(self) -> Any:
        doubles = b"".join(map(as_doubles, self.states))
        if len(doubles) != self.answer_bytes * len(self.states):
            raise BadRequest("for adaptive steps, all states must have one size")
        return (ctypes.c_double * (len(doubles) // ctypes.sizeof(ctypes.c_double))).from_buffer_copy(doubles)

    def _run(self, pointer: Any) -> None:
        run = pointer.contents
        times = _joined(run.times, run.imaginary_times, run.flow_count)
        clocks = _joined(run.clocks, run.imaginary_clocks, run.flow_count) if run.clocks else itertools.repeat(0.0)
        size = self.answer_bytes * run.case_count
        try:
            answers = self._advance(run.letters, times, clocks, run.cases[: run.case_count])
        except (ArithmeticError, ValueError) as error:
            answers = _not_numbers(error, size)
        if len(answers) != size:
            raise BadRequest(f"the state of case {run.cases[0]} has ended with another size than that of case 0")
        ctypes.memmove(run.answers, answers, size)

    def supply(self, references: Iterable[Any]) -> None:
        """The exact final states, one for each start."""
        answers = [as_doubles(state) for state in references]
        if len(answers) != len(self.states) or any(len(answer) != self.answer_bytes for answer in answers):
            raise BadRequest("references must have one final state for each of the states, and of the same size")
        self.references = b"".join(answers)

    @contextlib.contextmanager
    def as_problem(self, guard: library.Guard, is_adaptive: bool) -> Iterator[library.Problem]:
        """Meanwhile NumPy does not warn of overflows, which are an expected outcome of long steps."""
        numpy = sys.modules.get("numpy")
        with numpy.errstate(over="ignore", invalid="ignore") if numpy else contextlib.nullcontext():
            problem = library.Problem(
                size=ctypes.sizeof(library.Problem),
                dimension=self.answer_bytes // ctypes.sizeof(ctypes.c_double),
                cases=len(self.states),
                t_end=self.t_end,
                has_gradient=ord("G") in self.flows,
                run=library.RunCallback(guard.around(self._run)),
                cases_at_once=len(self.states) if self.vectorized else 1,
                progress=guard.listener(),
                references=self.references,
                is_driven=self.is_driven,
            )
            if is_adaptive:
                problem.starts = self._starts()
                problem.flow = library.FlowCallback(guard.around(self._flow))
            yield problem
