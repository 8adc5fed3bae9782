"""A user's states, which are numbers, arrays, or nests of those, as rows of doubles."""

from __future__ import annotations

import array
import importlib
import itertools
import math
import sys
from collections.abc import Iterator, Mapping
from typing import Any


def numbers(state: Any) -> Iterator[Any]:
    if hasattr(state, "ravel"):
        yield from state.ravel().tolist()
    elif isinstance(state, (str, bytes)) or not hasattr(state, "__iter__"):
        yield state
    else:
        for part in state.values() if isinstance(state, Mapping) else state:
            yield from numbers(part)


def as_doubles(state: Any) -> bytes:
    """The real and the imaginary part of each number."""
    numpy = sys.modules.get("numpy")
    if numpy and isinstance(state, numpy.ndarray) and state.dtype.kind in "fc":
        return bytes(state.astype(complex).tobytes())
    return array.array("d", [part for x in map(complex, numbers(state)) for part in (x.real, x.imag)]).tobytes()


def distance(u: Any, v: Any) -> float:
    """The Euclidean one."""
    return math.dist(array.array("d", as_doubles(u)), array.array("d", as_doubles(v)))


def _shaped(like: Any, values: Iterator[complex]) -> Any:
    if hasattr(like, "ravel"):
        kind = like.__array_namespace__() if hasattr(like, "__array_namespace__") else importlib.import_module("numpy")
        flat = kind.asarray(list(itertools.islice(values, math.prod(like.shape))))
        stays_complex = "complex" in str(like.dtype) or flat.imag.any()
        return (flat if stays_complex else flat.real.copy()).reshape(like.shape)
    if isinstance(like, Mapping):
        return {key: _shaped(part, values) for key, part in like.items()}
    if hasattr(like, "__iter__"):
        parts = [_shaped(part, values) for part in like]
        return getattr(like, "_make", tuple if isinstance(like, tuple) else list)(parts)
    value = next(values)
    return value if isinstance(like, complex) or value.imag else value.real


def from_doubles(like: Any, doubles: bytes) -> Any:
    """The inverse of as_doubles, for a state of the same form as another."""
    parts = array.array("d", doubles)
    return _shaped(like, map(complex, parts[::2], parts[1::2]))
