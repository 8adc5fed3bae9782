"""The cheapest scheme for an equation that is given as functions."""

from __future__ import annotations

import contextlib
import ctypes
import dataclasses
import json
import math
import os
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NoReturn

from . import keeping, library, program, refs
from .columns import OPERATORS
from .connection import Connection
from .equation import Equation
from .errors import BadRequest, SplitoptError
from .flows import Flow, are_driven
from .spelling import entry_of, pass_on, spell_plain
from .states import numbers
from .tuned import Tuning

# They describe a model that is a program, and have no meaning for functions.
OF_PROGRAMS = ("threads", "cases", "model_gradient", "model_timeout")


def _rival(ref: Any, number: int, place: Mapping[str, Any]) -> Any:
    """As an object, under the name by which the comparison shows it."""
    rival = entry_of(ref)
    if hasattr(rival, "to_json"):
        return dataclasses.replace(rival, name=rival.name or f"scheme {number}")
    return {**refs.ask("show", ref, place), "name": spell_plain(ref)}


def _raise_with_best_so_far(error: BaseException, best_so_far: Tuning | None) -> NoReturn:
    with contextlib.suppress(AttributeError):
        setattr(error, "tuning", best_so_far)
        if best_so_far:
            getattr(error, "add_note")("The best scheme so far is in the attribute `tuning` of this exception.")
    raise error


def _begins_with(path: Path, start: bytes) -> bool:
    with path.open("rb") as file:
        return file.read(len(start)) == start


def _check_plot(path: Path) -> None:
    if path.is_file() and _begins_with(path, b"SQLite format 3"):
        raise BadRequest(f"{path} is a database; it will not be overwritten")
    if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        raise BadRequest(f"cannot write the plot to {path}")


def _write_plot(path: Path, svg: str) -> None:
    """A plot that can no longer be written must not cost the result."""
    try:
        _check_plot(path)
        path.write_text(svg, encoding="utf-8")
    except (OSError, BadRequest) as error:
        pass_on(f"the plot is not written: {error}")


def _tune_equation(equation: Equation, options: dict[str, Any]) -> Tuning:
    place = {"db": options.get("db") or None, "socket": options.get("socket")}
    daemon = None if options.get("db") is False else Connection(place["db"], socket_path=place["socket"])
    plot = options.get("plot")
    if plot:
        _check_plot(Path(plot))
    listed = {key: options.get(key) or [] for key in library.LISTS_OF_SCHEMES}
    for key, given in listed.items():
        schemes = given if isinstance(given, (list, tuple)) else [given]
        options[key] = [_rival(ref, number, place) for number, ref in enumerate(schemes, 1)]
    if isinstance(options.get("previous"), Tuning):
        options["previous"] = options["previous"].facts
    if daemon and options.get("name"):
        options["earlier"] += keeping.recall(daemon, options["name"])
        options["previous"] = options.get("previous") or keeping.previous(daemon, options["name"])
        options["keep"] = True
    options = {key: value for key, value in options.items() if key not in OF_PROGRAMS}

    guard = library.Guard()
    with equation.as_problem(guard, bool(options.get("adaptive"))) as problem:
        reply = library.call("tune", ctypes.byref(problem), library.options_text({**options, "plot": bool(plot)}))
    if reply.answer and plot:
        _write_plot(Path(plot), reply.answer.pop("svg"))
    if reply.answer and daemon:
        keeping.keep(daemon, reply.answer)
    best_so_far = reply.answer and Tuning.from_json(reply.answer)
    if guard.error is not None:
        _raise_with_best_so_far(guard.error, best_so_far)
    try:
        return Tuning.from_json(reply.conclude())
    except SplitoptError as error:
        _raise_with_best_so_far(error, best_so_far)


def _gaussian_files(options: Mapping[str, Any], folder: Path) -> dict[str, Path]:
    """The frequencies or the covariance, unless it is in a file already."""
    files = {}
    for key in ("frequencies", "covariance"):
        given: Any = options.get(key)
        if given is None or isinstance(given, (str, os.PathLike)):
            continue
        given = given.toarray() if hasattr(given, "toarray") else given
        lines = list(map(str, numbers(given)))
        if key == "covariance":
            if not hasattr(given, "__len__") or len(lines) != len(given) ** 2:
                raise BadRequest("covariance must be a square matrix")
            lines[:0] = ["%%MatrixMarket matrix array real general", f"{len(given)} {len(given)}"]
        files[key] = folder / key
        files[key].write_text("\n".join(lines) + "\n", encoding="utf-8")
    return files


def _tune_by_command(options: dict[str, Any]) -> Tuning:
    try:
        with tempfile.TemporaryDirectory() as folder:
            files = _gaussian_files(options, Path(folder))
            return Tuning.from_json(program.ask("tune", [], {**options, **files, "quiet": True}))
    except SplitoptError as error:
        output = getattr(error, "output", "")
        _raise_with_best_so_far(error, Tuning.from_json(json.loads(output)) if output else None)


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
    model_flows: float | None = None,
    references: Any = None,
    invariant: Callable[[Any], Any] | None = None,
    driven: bool | None = None,
    **options: Any,
) -> Tuning:
    """Finds the scheme and the steps that reach a relative error at the least cost.

    flows[0](u, dt) returns u advanced by A over the time dt, flows[1] does so for B, and so on up to F. With two,
    `gradient` does so for [B,[A,B]]. They may also change u in place. Each of `states` is a start: a number, an array,
    or a nest of those. With `vectorized`, u is one array with all the cases of a run on its first axis, and so may
    `states` be.

    A flow of (u, dt, t) has its operator frozen at the time t, which runs from 0. The scheme then has one more
    operator, the clock. Say driven=True if the signatures do not show that the flows take t.

    The functions run on the calling thread. Their exceptions and Ctrl-C end the tuning at once, and are raised here
    with the best result so far, or None, as their attribute `tuning`.

    The other options are those of "splitopt tune", such as time="20s", cost={"A": 0} or plain=True. `model_flows` is
    the budget that the command calls --flows, and `references` are the exact final states if you know them. The tuning
    goes into the archive `db`, unless that is False. A later one with the same `name` builds on it.

    horizon=K tunes for a run K times as long, and adaptive=True for adaptive steps. With `invariant`, a function that
    gives the conserved quantities of a state, the error is their change. With measure="acceptance" too, it gives the
    Hamiltonian, and the states are draws from the target with fresh momenta.

    In place of the functions, the equation may be problem="kepler", pauli=FILE, matrices=[FILE, FILE], or a Gaussian
    target by its `frequencies` or its `covariance`. The command then does the work, on `threads` cores.

    A Pauli sum may also be any object that `estimate` takes, and so may its `observable`. Its `cost` may be "cx" or
    "rotations". Its `state` is a bit string, a vector of amplitudes, or a list of those.
    """
    options.update(accuracy=accuracy, threads=threads, time=time, runs=runs, cost=cost, plain=plain)
    options.update(against=against, seed=seed, flows=model_flows)
    if flows is None and invariant:
        raise BadRequest('invariant goes with flows; an equation of ours has its own, for measure="invariant"')
    if flows is None:
        if options.get("pauli") is not None and not (isinstance(states, tuple) and not states):
            options.setdefault("state", states)
        return _tune_by_command({**options, "t_end": t_end, "references": references})
    if not all(map(callable, flows)):
        raise BadRequest("flows must be functions, for A, for B and so on")
    is_driven = are_driven(flows) if driven is None else driven
    if not 2 <= len(flows) <= len(OPERATORS) - is_driven:
        raise BadRequest("flows must be two to six functions, or to five if they take the time")
    if options.get("operators") not in (None, len(flows)):
        raise BadRequest(f"operators={options['operators']} does not agree with the {len(flows)} flows")
    options["operators"] = len(flows)
    if t_end is None or not 0 < t_end < math.inf:
        raise BadRequest("tune needs a positive t_end")
    functions = {**dict(zip(OPERATORS, flows)), **({"G": gradient} if gradient else {})}
    measure = options["measure"] = options.get("measure") or ("invariant" if invariant else "state")
    if measure in ("invariant", "acceptance") and not callable(invariant):
        raise BadRequest(f'measure="{measure}" needs the function `invariant`, which gives the energy of a state')
    if measure != "state" and references is not None:
        raise BadRequest(f'measure="{measure}" needs no references')
    conserved = None if measure == "state" else invariant
    equation = Equation(functions, states, float(t_end), vectorized, conserved, is_driven)
    if references is not None:
        equation.supply(references)
    return _tune_equation(equation, options)
