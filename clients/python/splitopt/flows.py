"""The user's functions for the flows: which letter each has, and which of them take the time."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Union

from .errors import BadRequest

Flow = Callable[..., Any]  # of (u, dt), or of (u, dt, t)
Flows = Union[Sequence[Flow], Mapping[str, Flow]]

POSITIONAL = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)


def functions_of(flows: Flows) -> list[Flow]:
    return [flow for flow in (flows.values() if isinstance(flows, Mapping) else flows) if callable(flow)]


def _positional(flow: Flow) -> list[inspect.Parameter] | None:
    """None if Python cannot tell, as for a function that is written in C or takes *arguments."""
    try:
        parameters = inspect.signature(flow).parameters.values()
    except (TypeError, ValueError):
        return None
    named = [one for one in parameters if one.kind in POSITIONAL]
    return None if len(named) < 3 and any(one.kind is one.VAR_POSITIONAL for one in parameters) else named


def are_driven(flows: Iterable[Flow]) -> bool:
    """Whether some flow needs a third argument. One with a default is commonly a constant, as in `k=k`."""
    return any(third.default is third.empty for flow in flows for third in (_positional(flow) or [])[2:3])


def with_time(flow: Flow) -> Flow:
    """A flow of a driven equation as a function of (u, dt, t), whether it depends on t or not."""
    parameters = _positional(flow)
    if parameters is None or are_driven([flow]) or [one.name for one in parameters[2:3]] in (["t"], ["time"]):
        return flow
    return lambda u, dt, _: flow(u, dt)


def by_letter(flows: Flows, letters: str, clock: str | None) -> dict[str, Flow]:
    """The clock has no function. A sequence may leave it out, or have anything in its place."""
    needed = letters.replace(clock, "") if clock else letters
    if isinstance(flows, Mapping):
        named = dict(flows)
    else:
        named = dict(zip(letters if len(flows) >= len(letters) else needed, flows))
    if not all(callable(named.get(letter)) for letter in needed):
        raise BadRequest(f"this scheme needs a function for each of {', '.join(needed)}")
    return {letter: with_time(named[letter]) if clock else named[letter] for letter in needed}


def clock_for(flows: Flows, letters: str) -> str | None:
    """If the flows take the time, the scheme's last operator advances it."""
    functions = functions_of(flows)
    if not are_driven(functions):
        return None
    if len(functions) != len(letters) - 1 or letters[-1] == "G":
        raise BadRequest(f"flows that take the time need a scheme of {len(functions) + 1} operators, one for the clock")
    return letters[-1]
