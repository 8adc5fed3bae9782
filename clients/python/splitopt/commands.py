"""The commands of splitopt as functions. They need `splitopt` on the PATH, and no daemon.

A `ref` is a name of the catalogue, an id or a name in the archive, a file, or an object that one of these functions
has returned. Other keywords are the command's options, with _ for -; db=FILE names the archive.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from . import program
from .columns import text_of
from .errors import BadRequest
from .model import Job, Pair, Scheme, entry_from_json
from .options import Path, Ref, given, like, request
from .results import Certificate, Check, Recommendation, Rows


def _split(values: dict[str, Any], key: str) -> tuple[list[Any], dict[str, Any]]:
    options = given(values)
    return [options.pop(key, None)], options


def _under_own_name(value: dict[str, Any], ref: Any) -> dict[str, Any]:
    """The command has given a nameless object a label."""
    entry = program.entry_of(ref)
    return {**value, "name": entry.name} if isinstance(entry, (Scheme, Pair)) else value


def show(ref: Ref, digits: int | None = None, **more: Any) -> Scheme | Pair:
    """The scheme or pair, measured. With `digits`, its `text` has so many."""
    return entry_from_json(_under_own_name(program.ask("show", *_split(locals(), "ref")), ref))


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
    options = given(locals())
    return [entry_from_json(value) for value in program.ask("list", [], {**options, "catalogue": not published})]


def presets() -> dict[str, str]:
    """The name of each ready request, as search(preset=...) takes it, and what it finds."""
    return {one["name"]: one["summary"] for one in program.ask("presets", [], {})}


@like(request)
def search(**options: Any) -> Job:
    """Searches a class. If nothing is found, it raises NotFound with advice."""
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
    word, text = program.entry_of(table), ""
    if isinstance(word, str) and re.search(r"[\n=]|\d[,;\s]+[-+.\d]", word) and not os.path.exists(word):
        word, text = "-", word
    elif isinstance(word, Iterable) and not isinstance(word, str):
        word, text = "-", f"numbers = {_written(word)}"
    found = program.ask("check", [word], options, text, answers=True)
    answers = [Check.from_json(_under_own_name(one, table)) for one in (found if isinstance(found, list) else [found])]
    return next((answer for answer in answers if not answer.ok), answers[0])


def certify(ref: Ref, *, order: int | None = None, rkn: bool | None = None, **more: Any) -> Certificate:
    """A proof, by interval arithmetic, that an exact scheme lies near."""
    return Certificate.from_json(program.ask("certify", *_split(locals(), "ref"), answers=True))


def trial(
    *refs: Ref,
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
    _, options = _split(locals(), "refs")
    found = program.ask("trial", refs, options)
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
    found = program.ask("recommend", [], given(locals()))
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
    return program.run("export", *_split(locals(), "ref"))
