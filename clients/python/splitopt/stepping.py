"""Running a scheme on the user's own flows."""

from __future__ import annotations

import copy
import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Union

from .columns import Number
from .errors import BadRequest, NotFound
from .states import distance

Flow = Callable[[Any, Any], Any]
Flows = Union[Sequence[Flow], Mapping[str, Flow]]
Stride = tuple[str, Number, Number]  # an operator, its coefficient and its gradient


# The step controller of core/scheme/adaptive.h, which says what these are.
SAFETY, LEAST_CHANGE, MOST_CHANGE = 0.9, 0.25, 4.0
SHORTEST_STEP, FIRST_STEP = 1e-7, 0.01

# Coefficients that differ by less are those of a shared flow.
SAME_FLOW = 1e-10


def strides(table: Any) -> list[Stride]:
    """Of a scheme or a processor."""
    stages = zip(table.a, table.b, table.c or itertools.repeat(0), table.g or itertools.repeat(0))
    laid_out = [stride for a, b, c, g in stages for stride in (("A", a, 0), ("B", b, g), ("C", c, 0))]
    return [stride for stride in laid_out if stride[1] or stride[2]]


def inverse(forward: Sequence[Stride]) -> list[Stride]:
    return [(operator, -x, -g) for operator, x, g in reversed(forward)]


def adjoint(forward: Sequence[Stride]) -> list[Stride]:
    return list(reversed(forward))


def _merged(sequence: Iterable[Stride]) -> Iterator[Stride]:
    for operator, run in itertools.groupby(sequence, lambda stride: stride[0]):
        _, xs, gs = zip(*run)
        yield operator, sum(xs), sum(gs)


def advance(flows: Flows, letters: str, sequence: Iterable[Stride], u: Any, h: Number) -> Any:
    named = dict(flows) if isinstance(flows, Mapping) else dict(zip(letters, flows))
    if not all(callable(named.get(letter)) for letter in letters):
        raise BadRequest(f"this scheme needs a function for each of {', '.join(letters)}")
    u = copy.deepcopy(u)
    for operator, x, g in _merged(sequence):
        for letter, t in ((operator, x * h), ("G", g * h**3)):
            result = named[letter](u, t) if t else None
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
