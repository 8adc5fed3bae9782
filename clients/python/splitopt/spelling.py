"""What the library and the command have in common: how options are spelt, and what becomes of their notes."""

from __future__ import annotations

import inspect
import os
import warnings
from collections.abc import Mapping
from typing import Any


def entry_of(value: Any) -> Any:
    """The scheme or pair of a job, a tuning, a recommendation or a check. Anything else stays as it is."""
    return value.entry() if hasattr(value, "entry") else value


def whole_json(value: Any, label: str) -> dict[str, Any]:
    """Of an object with an entry, which gets the label if it has no name. A tuning keeps all that it carries."""
    entry = entry_of(value)
    named = {**entry.to_json(), "name": entry.name or label}
    return {**value.to_json(), "best": named} if hasattr(value, "compared") else named


def spell_plain(value: Any) -> str:
    """A value that is no scheme, as it would be typed."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, Mapping):
        return ",".join(f"{letter}={price}" for letter, price in value.items())
    if isinstance(value, (list, tuple)):
        return ",".join(map(spell_plain, value))
    if isinstance(value, complex):
        return f"{value.real!r}{value.imag:+.17g}i"
    if isinstance(value, os.PathLike):
        return str(os.path.abspath(value))
    return str(value).lower() if isinstance(value, bool) else str(value)


def without_routine(notes: str) -> str:
    """Without the program's name, and without the line that says how a table was read."""
    lines = [line.removeprefix("splitopt: ") for line in notes.splitlines() if not line.startswith("Read ")]
    return "\n".join(lines).strip().removeprefix("warning: ")


def _level_of_caller() -> int:
    """For warnings.warn in the function that calls this one: the first frame outside the package."""
    level, frame = 0, inspect.currentframe()
    while frame and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    return level


def pass_on(notes: str) -> None:
    if without_routine(notes):
        warnings.warn(without_routine(notes), stacklevel=_level_of_caller())
