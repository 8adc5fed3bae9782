"""Running a scheme on the user's own flows."""

from __future__ import annotations

import copy
import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, Union

from .columns import Number
from .errors import BadRequest

Flow = Callable[[Any, Any], Any]
Flows = Union[Sequence[Flow], Mapping[str, Flow]]
Stride = tuple[str, Number, Number]  # an operator, its coefficient and its gradient


def strides(table: Any) -> list[Stride]:
    """Of a scheme or a processor."""
    stages = zip(table.a, table.b, table.c or itertools.repeat(0), table.g or itertools.repeat(0))
    laid_out = [stride for a, b, c, g in stages for stride in (("A", a, 0), ("B", b, g), ("C", c, 0))]
    return [stride for stride in laid_out if stride[1] or stride[2]]


def inverse(forward: Sequence[Stride]) -> list[Stride]:
    return [(operator, -x, -g) for operator, x, g in reversed(forward)]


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
