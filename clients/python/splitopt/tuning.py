"""The cheapest scheme for an equation that is given as functions."""

from __future__ import annotations

import contextlib
import ctypes
import dataclasses
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from . import keeping, library, program, refs
from .connection import Connection
from .equation import Equation
from .errors import BadRequest
from .model import Scheme
from .spelling import entry_of, pass_on, spell_plain
from .stepping import Flow

# They describe a model that is a program, and have no meaning for functions.
OF_PROGRAMS = ("threads", "cases", "model_gradient", "model_timeout")


@dataclass(frozen=True)
class Tuning:
    """So many `steps` of `best` cost this, and gave this error on states that took no part in finding it."""

    best: Scheme
    steps: int
    cost: float
    error: float
    """NaN if an exception ended the tuning before it was measured."""
    model_runs: int
    compared: Sequence[Mapping[str, Any]] = field(repr=False)
    facts: Mapping[str, Any] = field(repr=False, compare=False)
    """All that "splitopt tune --json" prints."""

    @classmethod
    def from_json(cls, value: Mapping[str, Any]) -> Tuning:
        figures = {key: value[key] for key in ("steps", "cost", "model_runs", "compared")}
        error = math.nan if value["error"] is None else value["error"]
        return cls(Scheme.from_json(value["best"]), **figures, error=error, facts=value)

    def entry(self) -> Scheme:
        return self.best

    def _repr_html_(self) -> str:
        figures = f"{self.steps} steps cost {self.cost:g}, and gave the error {self.error:.2g}."
        return f"<p>{figures}</p>{self.best._repr_html_()}"


def _rival(ref: Any, number: int, place: Mapping[str, Any]) -> Any:
    """As an object, under the name by which the comparison shows it."""
    rival = entry_of(ref)
    if hasattr(rival, "to_json"):
        return dataclasses.replace(rival, name=rival.name or f"scheme {number}")
    return {**refs.ask("show", ref, place), "name": spell_plain(ref)}


def _raise_with_best_so_far(error: BaseException, best_so_far: Tuning | None) -> None:
    with contextlib.suppress(AttributeError):
        setattr(error, "tuning", best_so_far)
        if best_so_far:
            getattr(error, "add_note")("The best scheme so far is in the attribute `tuning` of this exception.")
    raise error


def _begins_with(path: Path, start: bytes) -> bool:
    with path.open("rb") as file:
        return file.read(len(start)) == start


def _write_plot(path: Path, svg: str) -> None:
    """A plot that cannot be written must not cost the result."""
    try:
        if path.is_file() and _begins_with(path, b"SQLite format 3"):
            raise OSError(f"{path} is a database")
        path.write_text(svg, encoding="utf-8")
    except OSError as error:
        pass_on(f"the plot is not written: {error}")


def _tune_equation(equation: Equation, options: dict[str, Any]) -> Tuning:
    place = {"db": options.get("db") or None, "socket": options.get("socket")}
    daemon = None if options.get("db") is False else Connection(place["db"], socket_path=place["socket"])
    plot = options.get("plot")
    listed = {key: options.get(key) or [] for key in library.LISTS_OF_SCHEMES}
    for key, given in listed.items():
        schemes = given if isinstance(given, (list, tuple)) else [given]
        options[key] = [_rival(ref, number, place) for number, ref in enumerate(schemes, 1)]
    if daemon and options.get("name"):
        options["earlier"] += keeping.recall(daemon, options["name"])
    options = {key: value for key, value in options.items() if key not in OF_PROGRAMS}

    guard = library.Guard()
    with equation.as_problem(guard) as problem:
        reply = library.call("tune", ctypes.byref(problem), library.options_text({**options, "plot": bool(plot)}))
    if reply.answer and daemon:
        keeping.keep(daemon, reply.answer)
    if guard.error is not None:
        _raise_with_best_so_far(guard.error, reply.answer and Tuning.from_json(reply.answer))
    result = reply.conclude()
    if plot:
        _write_plot(Path(plot), result.pop("svg"))
    return Tuning.from_json(result)


def tune(
    flows: Sequence[Flow] | None = None,
    states: Iterable[Any] = (),
    t_end: float | None = None,
    accuracy: float | None = None,
    *,
    gradient: Flow | None = None,
    vectorized: bool = False,
    threads: int | None = None,
    time: float | str | None = None,
    runs: int | None = None,
    cost: Mapping[str, float] | str | None = None,
    plain: bool | None = None,
    against: Any = None,
    seed: int | None = None,
    **options: Any,
) -> Tuning:
    """Finds the scheme and the steps that reach a relative error at the least cost.

    flows[0](u, t) returns u advanced by A over the time t, flows[1] does so for B, and `gradient` for [B,[A,B]].
    They may also change u in place. Each of `states` is a start: a number, an array, or a nest of those. With
    `vectorized`, u is one array with all the cases of a run on its first axis, and so may `states` be.

    The functions run on the calling thread. Their exceptions and Ctrl-C end the tuning at once, and are raised here
    with the best result so far, or None, as their attribute `tuning`.

    The other options are those of "splitopt tune", such as time="20s", cost={"A": 0} or plain=True. The winner goes
    into the archive `db`, unless that is False.

    In place of the functions, the equation may be problem="kepler", pauli=FILE or matrices=[FILE, FILE]. The command
    then does the work, on `threads` cores.
    """
    options.update(accuracy=accuracy, threads=threads, time=time, runs=runs, cost=cost, plain=plain)
    options.update(against=against, seed=seed)
    if flows is None:
        return Tuning.from_json(program.ask("tune", [], {**options, "t_end": t_end, "quiet": True}))
    if len(flows) != 2 or not all(map(callable, flows)):
        raise BadRequest("flows must be two functions, for A and for B")
    if t_end is None or not 0 < t_end < math.inf:
        raise BadRequest("tune needs a positive t_end")
    functions = {"A": flows[0], "B": flows[1], **({"G": gradient} if gradient else {})}
    return _tune_equation(Equation(functions, states, float(t_end), vectorized), options)
