"""Schemes, pairs and jobs as plain objects."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Union

Number = Union[float, complex]
Text = Union[str, Sequence[str]]  # a decimal, or [re, im]


def _real(text: str) -> float:
    numerator, _, denominator = text.partition("/")
    return float(Fraction(numerator) / Fraction(denominator)) if denominator else float(text)


def _number(text: Text) -> Number:
    return _real(text) if isinstance(text, str) else complex(_real(text[0]), _real(text[1]))


def _columns(value: Mapping[str, Any]) -> dict[str, tuple[Number, ...]]:
    return {key: tuple(map(_number, value[key])) for key in "abcg" if value.get(key)}


def _columns_json(owner: Scheme | Processor) -> dict[str, Any]:
    columns = {key: getattr(owner, key) for key in "abcg"}
    return dict(owner.text) or {key: [[x.real, x.imag] for x in column] for key, column in columns.items() if column}


@dataclass(frozen=True)
class Processor:
    """Laid out like a scheme. It acts once before the first step, and its inverse wherever output is wanted."""

    a: tuple[Number, ...]
    b: tuple[Number, ...]
    c: tuple[Number, ...] | None = None
    g: tuple[Number, ...] | None = None
    text: Mapping[str, Sequence[Text]] = field(default_factory=dict, repr=False, compare=False)


@dataclass(frozen=True)
class Scheme:
    """Stage j advances A by a[j]*h, then B by b[j]*h, then C by c[j]*h.

    numpy.array(scheme.a) takes one column, and numpy.array(scheme) gives one row for each stage.
    `order` and `lem` describe a, b and c alone, for any operators. The fields from `g` on are set only under a
    structure; the kick of stage j is then exp(h b[j] B + h**3 g[j] [B,[A,B]]).
    """

    order: int
    lem: float
    a: tuple[Number, ...]
    b: tuple[Number, ...]
    c: tuple[Number, ...] | None = None
    id: int | None = None
    name: str | None = None
    text: Mapping[str, Sequence[Text]] = field(default_factory=dict, repr=False, compare=False)
    """The columns with all their digits."""
    facts: Mapping[str, Any] = field(default_factory=dict, repr=False, compare=False)
    """The other measures, the hits, and whatever else is known."""
    g: tuple[Number, ...] | None = None
    processor: Processor | None = None
    """None also for a kernel that has yet to get one; Client.show gives it one."""
    rkn: bool = False
    processed: bool = False
    effective_order: int | None = None
    generalized_order: tuple[int, ...] | None = None
    effective_lem: float | None = None

    @classmethod
    def from_json(cls, value: Mapping[str, Any]) -> Scheme:
        columns, processor = _columns(value), value.get("processor")
        generalized = value.get("generalized_order") if value.get("epsilon", True) else None
        return cls(
            value["order"],
            value["lem"],
            columns["a"],
            columns["b"],
            columns.get("c"),
            value.get("id"),
            value.get("name"),
            {key: value[key] for key in columns},
            {key: fact for key, fact in value.items() if key not in columns},
            columns.get("g"),
            Processor(**_columns(processor), text=processor) if processor else None,
            bool(value.get("rkn")),
            bool(value.get("processed")),
            value.get("effective_order"),
            tuple(generalized) if generalized else None,
            value.get("effective_lem"),
        )

    def to_json(self) -> dict[str, Any]:
        """The form that a request takes for controller, scheme and start_from."""
        structure = {
            "processor": self.processor and _columns_json(self.processor),
            "rkn": self.rkn,
            "processed": self.processed,
            "effective_order": self.effective_order,
            "generalized_order": self.generalized_order,
            "epsilon": self.generalized_order and self.facts.get("epsilon"),
        }
        return {"order": self.order, **_columns_json(self), **{key: value for key, value in structure.items() if value}}

    @property
    def columns(self) -> tuple[tuple[Number, ...], ...]:
        return (self.a, self.b) if self.c is None else (self.a, self.b, self.c)

    @property
    def flows(self) -> list[tuple[str, Number]]:
        """The nonzero (operator, coefficient) pairs, in the order in which they act."""
        return [(operator, x) for stage in zip(*self.columns) for operator, x in zip("ABC", stage) if x]

    def __len__(self) -> int:
        return len(self.a)

    def __getitem__(self, stage: int) -> tuple[Number, ...]:
        return tuple(column[stage] for column in self.columns)


def columns_of_flows(operators: int, flows: Iterable[tuple[str, Text]]) -> dict[str, list[Text]]:
    """Lays flows out in stages, padded with zeros."""
    columns: dict[str, list[Text]] = {key: [] for key in "abc"[:operators]}
    previous = "~"
    for operator, text in flows:
        if operator <= previous:
            for column in columns.values():
                column.append("0" if isinstance(text, str) else ["0", "0"])
        columns[operator.lower()][-1] = text
        previous = operator
    return columns


@dataclass(frozen=True)
class Pair:
    """The partner is the controller of an embedded pair, the Milne partner, or the adjoint."""

    kind: str
    worker: Scheme
    partner: Scheme
    id: int | None = None
    shared: int | None = None
    gamma: complex | None = None
    averaged_lem: float | None = None

    @classmethod
    def from_json(cls, value: Mapping[str, Any]) -> Pair:
        partner = Scheme.from_json(value.get("controller") or value["partner"])
        gamma = complex(*value["gamma"]) if "gamma" in value else None
        return cls(
            value["kind"],
            Scheme.from_json(value["worker"]),
            partner,
            value.get("id"),
            value.get("shared"),
            gamma,
            value.get("averaged_lem"),
        )


def entry_from_json(value: Mapping[str, Any]) -> Scheme | Pair:
    return Pair.from_json(value) if "worker" in value else Scheme.from_json(value)


@dataclass(frozen=True)
class Job:
    id: int
    state: str
    starts: int
    converged: int
    distinct: int
    best_lem: float | None
    best: Scheme | Pair | None = None
    """Set in the result of a job, not in its progress."""
    facts: Mapping[str, Any] = field(default_factory=dict, repr=False, compare=False)

    @classmethod
    def from_json(cls, value: Mapping[str, Any]) -> Job:
        best = entry_from_json(value["best"]) if value.get("best") else None
        return cls(
            value["job"],
            value["state"],
            value["starts"],
            value["converged"],
            value["distinct"],
            value["best_lem"],
            best,
            value,
        )
