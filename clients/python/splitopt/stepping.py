"""Running a scheme on the user's own flows."""

from __future__ import annotations

import copy
import itertools
import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from .columns import OPERATORS, Number
from .errors import BadRequest, NotFound
from .flows import Flows as Flows, are_driven, by_letter, functions_of
from .states import distance

Stride = tuple[str, Number, Number]  # an operator, its coefficient and its gradient


# The step controller of core/scheme/adaptive.h, which says what these are.
SAFETY, LEAST_CHANGE, MOST_CHANGE = 0.9, 0.25, 4.0
SHORTEST_STEP, FIRST_STEP = 1e-7, 0.01

# Coefficients that differ by less are those of a shared flow.
SAME_FLOW = 1e-10


def strides(table: Any) -> list[Stride]:
    """Of a scheme or a processor."""
    laid_out = [
        (letter, getattr(table, letter.lower())[j], table.g[j] if table.g and letter == "B" else 0)
        for j in range(len(table.a))
        for letter in OPERATORS
        if getattr(table, letter.lower(), None)
    ]
    return [stride for stride in laid_out if stride[1] or stride[2]]


def inverse(forward: Sequence[Stride]) -> list[Stride]:
    return [(operator, -x, -g) for operator, x, g in reversed(forward)]


def adjoint(forward: Sequence[Stride]) -> list[Stride]:
    return list(reversed(forward))


def _merged(sequence: Iterable[Stride], vanishing: Collection[str]) -> Iterator[Stride]:
    """A flow waits until one comes that does not commute with it, as in core/scheme/run.c."""
    waiting: dict[str, Stride] = {}
    for operator, x, g in sequence:
        for other in list(waiting):
            if other != operator and f"[{min(other, operator)},{max(other, operator)}]" not in vanishing:
                yield waiting.pop(other)
        _, x_before, g_before = waiting.get(operator, (operator, 0, 0))
        waiting[operator] = (operator, x_before + x, g_before + g)
    yield from waiting.values()


def advance(
    flows: Flows,
    letters: str,
    sequence: Iterable[Stride],
    u: Any,
    h: Number,
    vanishing: Collection[str] = (),
    clock: str | None = None,
    now: Number = 0.0,
) -> Any:
    """The operator `clock` advances the time from `now`, and the other flows are frozen at that time."""
    named = by_letter(flows, letters, clock)
    u = copy.deepcopy(u)
    for operator, x, g in _merged(sequence, vanishing):
        if operator == clock:
            now += x * h
            continue
        time = (now,) if clock else ()
        for letter, dt in ((operator, x * h), ("G", g * h**3)):
            result = named[letter](u, dt, *time) if dt else None
            u = u if result is None else result
    return u


@dataclass(frozen=True)
class Adapted:
    """The end of a run with adaptive steps."""

    state: Any
    accepted: int
    rejected: int


@dataclass(frozen=True)
class Controller:
    """A pair's flows. Its estimate of the error is `factor` times the distance of its two results."""

    letters: str
    worker: Sequence[Stride]
    partner: Sequence[Stride]
    order: int
    factor: float

    def _shared(self) -> int:
        same = (x[0] == y[0] and abs(x[1] - y[1]) <= SAME_FLOW for x, y in zip(self.worker, self.partner))
        return len(list(itertools.takewhile(bool, same)))

    def run(self, flows: Flows, u: Any, t_end: float, tolerance: float, first_step: float | None) -> Adapted:
        h = FIRST_STEP * t_end if first_step is None else first_step
        if not all(0 < x < math.inf for x in (t_end, tolerance, h)):
            raise BadRequest("t_end, tolerance and first_step must be positive and finite")
        if are_driven(functions_of(flows)):
            raise BadRequest("adaptive steps are for flows that do not take the time")
        shared = self._shared()
        t, accepted, rejected = 0.0, 0, 0
        while t < t_end:
            if h < SHORTEST_STEP * t_end:
                raise NotFound(f"the step fell to {h:.2g} at t = {t:.3g} without meeting the tolerance")
            step = min(h, t_end - t)
            common = advance(flows, self.letters, self.worker[:shared], u, step)
            result = advance(flows, self.letters, self.worker[shared:], common, step)
            error = self.factor * distance(result, advance(flows, self.letters, self.partner[shared:], common, step))
            if error <= tolerance:
                u, t = result, t_end if step < h else t + step
                accepted += 1
            else:
                rejected += 1
            change = SAFETY * (tolerance / error) ** (1 / (self.order + 1)) if error else MOST_CHANGE
            h = step * min(MOST_CHANGE, max(LEAST_CHANGE, change))
        return Adapted(u, accepted, rejected)
