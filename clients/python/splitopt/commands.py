"""The commands of splitopt as functions.

A `ref` is a name of the catalogue, an id or a name in the archive, a file, or an object that one of these functions
has returned. Other keywords are the command's options, with _ for -; db=FILE names the archive.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from . import library, program, refs
from .columns import text_of
from .errors import BadRequest
from .model import Job, Pair, Scheme, entry_from_json
from .options import Path, Ref, given, like, request
from .results import Certificate, Check, Estimate, Recommendation, Rows
from .spelling import entry_of


def _options_beside(values: dict[str, Any], key: str) -> dict[str, Any]:
    return {name: value for name, value in given(values).items() if name != key}


def _under_own_name(value: dict[str, Any], ref: Any) -> dict[str, Any]:
    """A nameless object has been given a label."""
    entry = entry_of(ref)
    return {**value, "name": entry.name} if isinstance(entry, (Scheme, Pair)) else value


def show(ref: Ref, digits: int | None = None, **more: Any) -> Scheme | Pair:
    """The scheme or pair, measured. With `digits`, its `text` has so many."""
    return entry_from_json(_under_own_name(refs.ask("show", ref, _options_beside(locals(), "ref")), ref))


def catalogue(
    *,
    order: int | None = None,
    stages: int | None = None,
    symmetry: str | None = None,
    rkn: bool | None = None,
    processed: bool | None = None,
    kind: str | None = None,
    limit: int | None = None,
    published: bool = False,
    **more: Any,
) -> list[Scheme | Pair]:
    """The entries that come with splitopt, by rising LEM; or the published schemes that it compares with."""
    return list(map(entry_from_json, library.ask("catalogue", given(locals()))))


def presets() -> dict[str, str]:
    """The name of each ready request, as search(preset=...) takes it, and what it finds."""
    return {one["name"]: one["summary"] for one in program.ask("presets", [], {})}


def _search_here(options: dict[str, Any]) -> Job:
    if "preset" in options:
        options = program.ask("submit", [], {**options, "db": None, "dry_run": True})["request"]
    for key in ("start_from", "controller", "scheme"):
        if isinstance(options.get(key), (int, str, os.PathLike)):
            options[key] = show(options[key])
    guard = library.Guard()
    reply = library.call("find", library.options_text(options), guard.listener(), None)
    if guard.error is not None:
        raise guard.error
    return Job.from_json({"job": 0, **reply.conclude()})


@like(request)
def search(**options: Any) -> Job:
    """Searches a class, as a job of the archive. If nothing is found, it raises NotFound with advice.

    With db=False, it searches on the calling thread and keeps nothing. The job then has the id 0.
    """
    if options.get("db") is False:
        return _search_here(request(**options))
    result = program.ask("search", [], {**request(**options), "quiet": True})
    if isinstance(result, list):
        raise BadRequest("the range gave several jobs, which are in the archive; search one class at a time")
    return Job.from_json(result)


def _written(numbers: Iterable[Any]) -> str:
    items = []
    for x in numbers:
        text = _written(x) if hasattr(x, "__len__") and not isinstance(x, str) else text_of(x)
        items.append(text if isinstance(text, str) else f"complex({text[0]}, {text[1]})")
    return f"[{', '.join(items)}]"


def _pasted_text(table: Any) -> str | None:
    """None for a REF."""
    if isinstance(table, str):
        is_pasted = re.search(r"[\n=]|\d[,;\s]+[-+.\d]", table) and not os.path.exists(table)
        return table if is_pasted else None
    return f"numbers = {_written(table)}" if isinstance(table, Iterable) else None


def check(
    table: Ref | Iterable[Any],
    *,
    order: int | None = None,
    rkn: bool | None = None,
    generalized_order: Sequence[int] | str | None = None,
    processed: bool | None = None,
    weights: bool | None = None,
    flat: bool | None = None,
    sweeps: bool | None = None,
    half: bool | None = None,
    from_centre: bool | None = None,
    b_first: bool | None = None,
    pick: int | str | None = None,
    **more: Any,
) -> Check:
    """The table's order, and what would repair it. A pair gets the answer for its first scheme that fails, or else
    for its worker.

    The table may also be pasted text, a list of numbers, or a row (a, b) for each stage. `pick` is the command's
    --table.
    """
    options = given(locals())
    options.update(table=options.pop("pick", None))
    text = _pasted_text(entry_of(table))
    found = refs.ask("check", table, options) if text is None else library.ask_about("check", text.encode(), options)
    answers = [Check.from_json(_under_own_name(one, table)) for one in (found if isinstance(found, list) else [found])]
    return next((answer for answer in answers if not answer.ok), answers[0])


def certify(ref: Ref, *, order: int | None = None, rkn: bool | None = None, **more: Any) -> Certificate:
    """A proof, by interval arithmetic, that an exact scheme lies near."""
    return Certificate.from_json(refs.ask("certify", ref, _options_beside(locals(), "ref")))


def estimate(ref: Ref, pauli: Any, t_end: float | None = None, accuracy: float | None = None, **more: Any) -> Estimate:
    """The scheme's leading error on a Pauli sum, and with `t_end` and `accuracy` its steps.

    The sum is a file, a dictionary of labels and weights, an operator of Qiskit, OpenFermion or PennyLane, or a list
    with one such operator for each group.
    """
    return Estimate.from_json(program.ask("estimate", [ref], _options_beside(locals(), "ref")))


def trial(
    *schemes: Ref,
    problem: str | None = None,
    h: float | None = None,
    halvings: int | None = None,
    t_end: float | None = None,
    tolerance: float | None = None,
    accuracy: float | None = None,
    cost: Mapping[str, float] | str | None = None,
    plot: Path | None = None,
    **more: Any,
) -> Rows:
    """One scheme gives a row of errors for each step size. Several give a row each, ranked by cost at equal
    accuracy. With `tolerance`, each pair gives a row on its adaptive steps."""
    found = program.ask("trial", schemes, _options_beside(locals(), "schemes"))
    return Rows(found if isinstance(found, list) else [found])


def recommend(
    accuracy: float | None = None,
    *,
    rkn: bool | None = None,
    gradients: int | None = None,
    processed: bool | None = None,
    epsilon: float | None = None,
    **more: Any,
) -> Recommendation:
    """A scheme of the catalogue for this accuracy and structure, with no model."""
    found = library.ask("recommend", given(locals()))
    return Recommendation(found, found["name"], Scheme.from_json(found["best"]), found["why"])


def conditions(
    *,
    order: int | None = None,
    stages: int | None = None,
    composition: int | None = None,
    pattern: str | None = None,
    symmetry: str | None = None,
    format: str = "json",
    **more: Any,
) -> Any:
    """A class's order conditions: a dictionary, or text in the format "text", "latex", "sympy" or "maple"."""
    options = given(locals())
    return (program.ask if format == "json" else program.run)("conditions", [], options)


def export(
    ref: Ref,
    format: str = "json",
    *,
    digits: int | None = None,
    prefix: str | None = None,
    output: Path | None = None,
    **more: Any,
) -> str:
    """The text for another program. With `output` it goes to that file instead."""
    return refs.export(ref, _options_beside(locals(), "ref"))


def merge(*archives: Path, db: Path | None = None, **more: Any) -> dict[str, int]:
    """Joins the archives into `db`. It gives jobs_added, jobs_updated, jobs_known and entries_added."""
    return dict(program.ask("merge", archives, _options_beside(locals(), "archives")))


def backup(file: Path, *, force: bool | None = None, db: Path | None = None, **more: Any) -> None:
    """Copies the archive to a file, even while jobs run. With `force`, it replaces an earlier backup."""
    program.ask("backup", [file], _options_beside(locals(), "file"))


def report(
    output: Path | None = None,
    *,
    catalogue: bool | None = None,
    limit: int | None = None,
    db: Path | None = None,
    **more: Any,
) -> str:
    """The archive, or the catalogue, as one web page. With `output` it goes to that file instead."""
    return program.run("report", [], given(locals()))
