"""The answers of check, certify, recommend, estimate and trial.

Each also gives the command's JSON fields by their key.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from .display import html_table, text_table
from .model import Scheme


@dataclass(frozen=True)
class Answer:
    facts: Mapping[str, Any] = field(repr=False, compare=False)

    def __getitem__(self, key: str) -> Any:
        return self.facts[key]


@dataclass(frozen=True)
class Check(Answer):
    """It is true if the table has its order. `hint` names a reading or a structure under which it would."""

    ok: bool
    order: int
    lem: float
    digits: int | None
    hint: str | None
    repair: Mapping[str, Any] | None = field(repr=False)
    """With its "kind", its "message", and the repaired "scheme"."""
    scheme: Scheme = field(repr=False)

    @classmethod
    def from_json(cls, value: Mapping[str, Any]) -> Check:
        fields: dict[str, Any] = {key: value.get(key) for key in ("ok", "order", "lem", "digits", "hint", "repair")}
        return cls(value, **fields, scheme=Scheme.from_json(value))

    def __bool__(self) -> bool:
        return self.ok

    def entry(self) -> Scheme:
        return self.scheme

    def __str__(self) -> str:
        verdict = "The table passes." if self.ok else "The table falls short."
        advice = self.repair["message"] if self.repair else self.hint or ""
        return f"{verdict} {advice}".strip() + f"\n{self.scheme}"


@dataclass(frozen=True)
class Certificate(Answer):
    """It is true if an exact scheme is proved to lie within `radius`. A pair has its LEMs in `facts`."""

    proved: bool
    radius: float | None
    lem_lower: float | None
    lem_upper: float | None
    reason: str | None

    @classmethod
    def from_json(cls, value: Mapping[str, Any]) -> Certificate:
        return cls(value, value["proved"], *map(value.get, ("radius", "lem_lower", "lem_upper", "reason")))

    def __bool__(self) -> bool:
        return self.proved


@dataclass(frozen=True)
class Recommendation(Answer):
    name: str
    best: Scheme
    why: str

    def entry(self) -> Scheme:
        return self.best


@dataclass(frozen=True)
class Estimate(Answer):
    """The norms of a scheme's leading error on a Pauli sum, which are None if its commutators did not fit in memory."""

    strings: int | None
    one_norm: float | None
    two_norm: float | None
    steps: int | None
    """The steps that are likely to reach the accuracy on a random state."""
    steps_bound: int | None
    """The steps that are sure to reach it on any state."""

    @classmethod
    def from_json(cls, value: Mapping[str, Any]) -> Estimate:
        return cls(value, *map(value.get, ("strings", "one_norm", "two_norm", "steps", "steps_bound")))


class Rows(list[dict[str, Any]]):
    """A list of JSON objects that shows as a table."""

    def _cells(self) -> list[Sequence[object]]:
        plain = [{key: x for key, x in row.items() if isinstance(x, (int, float, str))} for row in self]
        keys = list({key: None for row in plain[::-1] for key in row})
        cells = ([row.get(key, "") for key in keys] for row in plain)
        return [keys, *([f"{x:.6g}" if isinstance(x, float) else x for x in row] for row in cells)]

    def __str__(self) -> str:
        return text_table("", self._cells()).lstrip("\n")

    def _repr_html_(self) -> str:
        return html_table("", self._cells())
