"""Schemes, pairs and jobs as plain objects."""

from __future__ import annotations

import contextlib
import itertools
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from . import library, stepping
from .columns import KEYS, OPERATORS, Number, Text, columns_of_sequence, negated, number_of, public_form
from .columns import reversed_columns, text_of, texts_of_lists
from .display import html_table, text_table
from .errors import BadRequest, NotFound, SplitoptError
from .flows import clock_for


def _columns(value: Mapping[str, Any]) -> dict[str, tuple[Number, ...]]:
    return {key: tuple(map(number_of, value[key])) for key in KEYS if value.get(key)}


def _columns_json(owner: Scheme | Processor) -> dict[str, Any]:
    texts = {key: list(map(text_of, getattr(owner, key))) for key in KEYS if getattr(owner, key, None)}
    return {key: owner.text[key] for key in texts} if _columns(owner.text) == _columns(texts) else texts


def _rows(owner: Scheme | Processor) -> list[Sequence[object]]:
    keys = [key for key in KEYS if getattr(owner, key, None)]
    stages = zip(itertools.count(1), *(getattr(owner, key) for key in keys))
    return [["stage", *keys], *([str(x).strip("()") for x in stage] for stage in stages)]


@dataclass(frozen=True)
class Processor:
    """Laid out like a scheme. It acts once before the first step, and its inverse wherever output is wanted."""

    a: tuple[Number, ...]
    b: tuple[Number, ...]
    c: tuple[Number, ...] | None = None
    g: tuple[Number, ...] | None = None
    text: Mapping[str, Sequence[Text]] = field(default_factory=dict, repr=False, compare=False)


@dataclass(frozen=True, init=False, repr=False)
class Scheme:
    """Stage j advances A by a[j]*h, then B by b[j]*h, then C by c[j]*h, and so on up to F.

    Scheme(a=..., b=...) takes lists or arrays of any numbers, and has `order` and `lem` worked out when they are used.
    numpy.array(scheme.a) takes one column, and numpy.array(scheme) gives one row for each stage.
    `order` and `lem` hold for any operators. The fields from `g` to `small` are set only under a structure; the
    kick of stage j is then exp(h b[j] B + h**3 g[j] [B,[A,B]]).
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
    vanishing: tuple[str, ...] = ()
    """The commutators that must be zero for the effective order, such as "[B,C]"."""
    small: str | None = None
    """The operators that the generalized order takes for small, unless they are all but A."""
    d: tuple[Number, ...] | None = None
    e: tuple[Number, ...] | None = None
    f: tuple[Number, ...] | None = None

    def __init__(
        self,
        order: int | None = None,
        lem: float | None = None,
        a: Iterable[Any] | None = None,
        b: Iterable[Any] | None = None,
        c: Iterable[Any] | None = None,
        id: int | None = None,
        name: str | None = None,
        text: Mapping[str, Sequence[Text]] | None = None,
        facts: Mapping[str, Any] | None = None,
        g: Iterable[Any] | None = None,
        processor: Processor | None = None,
        rkn: bool = False,
        processed: bool = False,
        effective_order: int | None = None,
        generalized_order: Sequence[int] | None = None,
        effective_lem: float | None = None,
        vanishing: Iterable[str] | str = (),
        small: str | None = None,
        d: Iterable[Any] | None = None,
        e: Iterable[Any] | None = None,
        f: Iterable[Any] | None = None,
    ) -> None:
        texts = texts_of_lists({"a": a, "b": b, "c": c, "d": d, "e": e, "f": f, "g": g})
        is_current = text and _columns(text) == _columns(texts)
        vars(self).update({key: x for key, x in (("order", order), ("lem", lem)) if x is not None})
        vars(self).update(_columns(text if text and is_current else texts), text=text if is_current else texts)
        vars(self).update(id=id, name=name, facts=facts or {}, processor=processor, effective_lem=effective_lem)
        vars(self).update(rkn=rkn or bool(self.g), processed=processed or bool(processor))
        vars(self).update(effective_order=effective_order, generalized_order=tuple(generalized_order or ()) or None)
        vars(self).update(vanishing=(vanishing,) if isinstance(vanishing, str) else tuple(vanishing), small=small)

    if not TYPE_CHECKING:

        def __getattr__(self, key: str) -> Any:
            if key not in ("order", "lem"):
                raise AttributeError(f"a Scheme has no attribute {key!r}")
            found = library.ask_about("check", json.dumps(self.to_json()).encode(), {})
            vars(self).update({"order": found["order"], "lem": found["lem"], **vars(self)})
            return vars(self)[key]

    @classmethod
    def from_json(cls, value: Mapping[str, Any]) -> Scheme:
        if value.get("sequence") and not value.get("a"):
            value = {**value, **columns_of_sequence(value)}
        columns, processor = _columns(value), value.get("processor")
        generalized = value.get("generalized_order") if value.get("epsilon", True) else None
        return cls(
            value.get("order"),
            value.get("lem"),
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
            value.get("vanishing") or (),
            value.get("small"),
            *map(columns.get, "def"),
        )

    def to_json(self) -> dict[str, Any]:
        """The form that a request takes for controller, scheme and start_from."""
        structure = {
            "order": vars(self).get("order"),
            "rounding": self.facts.get("rounding"),
            "processor": self.processor and _columns_json(self.processor),
            "closing": self.facts.get("closing"),
            "kick": self.facts.get("kick"),
            "rkn": self.rkn,
            "processed": self.processed,
            "effective_order": self.effective_order,
            "generalized_order": self.generalized_order,
            "epsilon": self.generalized_order and self.facts.get("epsilon"),
            "vanishing": list(self.vanishing),
            "small": self.generalized_order and self.small,
        }
        return {**public_form(_columns_json(self)), **{key: value for key, value in structure.items() if value}}

    @property
    def columns(self) -> tuple[tuple[Number, ...], ...]:
        return tuple(column for column in (self.a, self.b, self.c, self.d, self.e, self.f) if column)

    @property
    def flows(self) -> list[tuple[str, Number]]:
        """The nonzero (operator, coefficient) pairs, in the order in which they act."""
        return [(operator, x) for stage in zip(*self.columns) for operator, x in zip(OPERATORS, stage) if x]

    def __len__(self) -> int:
        return len(self.a)

    def __getitem__(self, stage: int) -> tuple[Number, ...]:
        return tuple(column[stage] for column in self.columns)

    def _letters(self) -> str:
        return OPERATORS[: len(self.columns)] + "G" * bool(self.g or (self.processor and self.processor.g))

    def _advance(
        self, flows: stepping.Flows, run: Iterable[stepping.Stride], u: Any, h: Number, clock: str | None, t: float
    ) -> Any:
        letters = self._letters()
        if clock and clock not in list(letters):
            raise BadRequest(f"clock must be one of the letters {', '.join(letters)}")
        kicks = itertools.combinations(OPERATORS[1:] * self.rkn, 2)
        vanishing = {*self.vanishing, *(f"[{first},{second}]" for first, second in kicks)}
        return stepping.advance(flows, letters, run, u, h, vanishing, clock or clock_for(flows, letters), t)

    def step(self, flows: stepping.Flows, u: Any, h: Number, t: float = 0.0, *, clock: str | None = None) -> Any:
        """The state after one step, with no processor.

        flows[0](u, dt) returns u advanced by A over the time dt, or changes it in place; flows[1] does so for B, and
        flows[2] for C or for the gradient. They may also be a mapping from the letters. u stays as it is.

        A flow of (u, dt, t) is frozen at the time t. One operator, the last unless `clock` names another, then has no
        flow, and advances the time from the `t` that is given here.
        """
        return self._advance(flows, stepping.strides(self), u, h, clock, t)

    def integrate(
        self,
        flows: stepping.Flows,
        u: Any,
        t_end: float,
        steps: int | None = None,
        *,
        tolerance: float | None = None,
        first_step: float | None = None,
        clock: str | None = None,
    ) -> Any:
        """The state at t_end, with any processor and its inverse; or its adjoint, if the scheme is for proposals.

        Flows of one operator become one where only commuting flows lie between them. With `tolerance` in place of
        `steps`, a scheme of odd order takes adaptive steps, in a pair with its adjoint.
        """
        if tolerance is not None and steps is None:
            return self._with_adjoint().integrate(flows, u, t_end, tolerance=tolerance, first_step=first_step)
        if tolerance is not None or first_step is not None:
            raise BadRequest("give either steps, or a tolerance and perhaps a first_step")
        if steps is None or not steps >= 1 or steps % 1:
            raise BadRequest("steps must be a whole number, and at least 1")
        if self.processed and not self.processor:
            raise BadRequest("this kernel has no processor; splitopt.show(scheme) gives it one")
        before = stepping.strides(self.processor) if self.processor else []
        run = itertools.chain.from_iterable(itertools.repeat(stepping.strides(self), int(steps)))
        close = stepping.adjoint if self.facts.get("closing") == "adjoint" else stepping.inverse
        return self._advance(flows, itertools.chain(before, run, close(before)), u, t_end / steps, clock, 0.0)

    def _with_adjoint(self) -> Pair:
        if self.g or self.processed or (self.effective_order or self.order) % 2 == 0:
            raise BadRequest("tolerance needs a pair, or a plain scheme of odd order to pair with its adjoint")
        return Pair("adjoint", self, self.adjoint())

    def adjoint(self) -> Scheme:
        """The flows in reverse order. Its step of -h undoes this scheme's step of h."""
        if self.facts.get("closing") == "adjoint":
            return self
        value = {**self.to_json(), **reversed_columns(_columns_json(self)), "lem": vars(self).get("lem")}
        if self.processor:
            texts = _columns_json(self.processor)
            value["processor"] = {key: list(map(negated, column)) for key, column in texts.items()}
        return Scheme.from_json(value)

    def _title(self) -> str:
        words = [f"{len(self)} stages"]
        with contextlib.suppress(SplitoptError):
            order = self.generalized_order or self.effective_order or self.order
            words.insert(0, f"order {order}" + " for RKN problems" * self.rkn + ", processed" * self.processed)
            words[0] += f" with vanishing {' '.join(self.vanishing)}" * bool(self.vanishing)
            words.append(f"effective LEM {self.effective_lem:.6g}" if self.effective_lem else f"LEM {self.lem:.6g}")
        return f"Scheme{f' {self.name or self.id!r}' * bool(self.name or self.id)}: {', '.join(words)}"

    def _tables(self) -> list[tuple[str, list[Sequence[object]]]]:
        return [(self._title(), _rows(self)), *([("Processor", _rows(self.processor))] if self.processor else [])]

    def __repr__(self) -> str:
        return f"<{self._title()}>"

    def __str__(self) -> str:
        return "\n".join(itertools.starmap(text_table, self._tables()))

    def _repr_html_(self) -> str:
        return "".join(itertools.starmap(html_table, self._tables()))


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
    name: str | None = field(default=None, compare=False)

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
            value.get("name"),
        )

    def to_json(self) -> dict[str, Any]:
        role = "controller" if self.kind == "embedded" else "partner"
        gamma = {} if self.gamma is None else {"gamma": [self.gamma.real, self.gamma.imag]}
        return {"worker": self.worker.to_json(), role: self.partner.to_json(), **gamma}

    def adapt(
        self, flows: stepping.Flows, u: Any, t_end: float, tolerance: float, first_step: float | None = None
    ) -> stepping.Adapted:
        """Adaptive steps up to t_end, each with an estimated error of at most the tolerance in the Euclidean norm.

        `flows` are as for Scheme.step. The first step is a hundredth of the interval, unless it is given.
        """
        gamma = {"embedded": 0, "adjoint": -1}.get(self.kind, self.gamma or 0)
        controller = stepping.Controller(
            letters=OPERATORS[: len(self.worker.columns)],
            worker=stepping.strides(self.worker),
            partner=stepping.strides(self.partner),
            order=self.worker.effective_order or self.worker.order,
            factor=1 / abs(1 - gamma),
        )
        return controller.run(flows, u, t_end, tolerance, first_step)

    def integrate(
        self, flows: stepping.Flows, u: Any, t_end: float, *, tolerance: float, first_step: float | None = None
    ) -> Any:
        """The final state of adapt."""
        return self.adapt(flows, u, t_end, tolerance, first_step).state

    def __str__(self) -> str:
        return f"A pair of the kind {self.kind}. Worker:\n{self.worker}\nPartner:\n{self.partner}"

    def _repr_html_(self) -> str:
        return f"<p>Worker</p>{self.worker._repr_html_()}<p>Partner</p>{self.partner._repr_html_()}"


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

    @property
    def advice(self) -> str | None:
        """What to try, if the job is done and has found nothing."""
        return self.facts.get("advice")

    @property
    def complete(self) -> bool:
        """Whether a homotopy has listed all regular solutions, by numerical evidence."""
        return bool(self.facts.get("complete") or (self.facts.get("paths") or {}).get("complete"))

    def entry(self) -> Scheme | Pair:
        """The best find; or NotFound, with the advice."""
        if self.best is None:
            raise NotFound(self.advice or f"job {self.id} is {self.state}, and this report of it has no scheme")
        return self.best

    def _repr_html_(self) -> str:
        figures: list[Sequence[object]] = [["starts", "converged", "distinct"]]
        figures.append([self.starts, self.converged, self.distinct])
        title = f"Job {self.id}: {self.state}. {self.advice or ''}"
        return html_table(title, figures) + (self.best._repr_html_() if self.best else "")
