"""A tuning: a scheme with all that it takes to get the promised error."""

from __future__ import annotations

import importlib
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from .display import html_table
from .errors import BadRequest
from .flows import Flows, are_driven, functions_of
from .model import Pair, Scheme, entry_from_json


def _number(value: Any) -> float:
    return math.nan if value is None else float(value)


@dataclass(frozen=True)
class Tuning:
    """So many `steps` of `best` cost this, and gave this error on states that took no part in finding it.

    It serves as a `ref`, and an export of it then carries the steps, the roles and the rest.
    """

    best: Scheme | Pair
    """A pair if the steps are adaptive. `steps` is then their mean number."""
    steps: int
    cost: float
    error: float
    """NaN if an exception ended the tuning before it was measured."""
    model_runs: int
    compared: Sequence[Mapping[str, Any]] = field(repr=False)
    facts: Mapping[str, Any] = field(repr=False, compare=False)
    """All that "splitopt tune --json" prints."""
    cost_low: float = math.nan
    cost_high: float = math.nan
    """With `cost_low`, a 90% interval for the cost on new states."""
    convergence: Sequence[Mapping[str, Any]] = field(default=(), repr=False)
    """The "steps" and the "error" at N, N + 1, 1.5 N and 2 N steps."""
    model_flows: float = math.nan
    name: str | None = None
    kick: str | None = None
    t_end: float | None = None
    """Of the real run, which is `horizon` times the equation's interval."""
    measure: str = "state"
    horizon: float = 1
    drift: float | None = None
    """By how much an invariant's error grows over the run."""
    acceptance: float | None = None
    stability_limit: float | None = None
    tolerance: float | None = None
    first_step: float | None = None
    clock: str | None = None
    """The operator of `best` that advances the time, if the equation is driven."""
    assembly: Mapping[str, Any] | None = field(default=None, repr=False)
    """With more than two operators: the "ordering", and the schemes that `best` was assembled from."""

    @classmethod
    def from_json(cls, value: Mapping[str, Any]) -> Tuning:
        return cls(
            best=entry_from_json(value["best"]),
            steps=value["steps"],
            cost=value["cost"],
            error=_number(value["error"]),
            model_runs=value["model_runs"],
            compared=value["compared"],
            facts=value,
            cost_low=_number(value.get("cost_low")),
            cost_high=_number(value.get("cost_high")),
            convergence=value.get("convergence", ()),
            model_flows=_number(value.get("model_flows")),
            name=value.get("name"),
            kick=value.get("kick"),
            t_end=value.get("t_end"),
            measure=value.get("measure", "state"),
            horizon=value.get("horizon", 1),
            drift=value.get("drift"),
            acceptance=value.get("acceptance"),
            stability_limit=value.get("stability_limit"),
            tolerance=value.get("tolerance"),
            first_step=value.get("first_step"),
            clock=value.get("clock"),
            assembly=value.get("assembly"),
        )

    @classmethod
    def from_row(cls, row: Mapping[str, Any]) -> Tuning:
        """Of the archive's view tunings."""
        form = json.loads(row["form"])
        best = {**form["best"], "id": row["scheme"]}
        return cls.from_json({**form, "best": best, "id": row["id"], "created": row["created"]})

    def to_json(self) -> dict[str, Any]:
        """What "splitopt tune --json" prints, which is a REF once it is in a file."""
        return {**self.facts, "steps": self.steps}

    def entry(self) -> Scheme | Pair:
        return self.best

    def run(self, flows: Flows, u: Any, t_end: float | None = None) -> Any:
        """The state after the run that was tuned. `flows` are as for Scheme.step, and t_end is the whole length."""
        interval = self.t_end if t_end is None else t_end
        if interval is None:
            raise BadRequest("only the model knows the interval of this tuning, so give t_end")
        if self.facts.get("parts", 2) > 2 and self.facts.get("operators", 2) == 2:
            raise BadRequest('this tuning sweeps through more than two parts; export(tuning, "python") runs it')
        if isinstance(self.best, Pair):
            return self.best.adapt(flows, u, interval, self.tolerance or math.nan, self.first_step).state
        functions = functions_of(flows)
        keeps_own_clock = len(functions) == len(self.best.columns) and not are_driven(functions)
        return self.best.integrate(flows, u, interval, self.steps, clock=None if keeps_own_clock else self.clock)

    def circuit(self) -> Any:
        """The whole circuit of a Pauli sum as Qiskit's QuantumCircuit, with the CX gates that were counted."""
        from .commands import export

        text = export(self, "qasm")
        try:
            return importlib.import_module("qiskit.qasm2").loads(text)
        except ImportError:
            raise BadRequest('a QuantumCircuit needs Qiskit; export(tuning, "qasm") gives it as text') from None

    def _repr_html_(self) -> str:
        figures = f"{self.steps} steps cost {self.cost:g}, and gave the error {self.error:.2g}."
        keys = ("role", "name", "cost", "cost_low", "cost_high", "steps", "cases", "outcome")
        rows = [["" if row.get(key) is None else row[key] for key in keys] for row in self.compared]
        return html_table(figures, [keys, *rows]) + self.best._repr_html_()
