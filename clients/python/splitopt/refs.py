"""Who answers for a REF: the library for objects, files and shipped names, and the command for an archive's."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from . import library, program, reading
from .archive import default_archive
from .errors import Fault
from .spelling import entry_of, whole_json

SHIPPED_NAME = re.compile(r"[a-z][\w.+-]*")


def _may_be_archived(name: str, options: Mapping[str, Any]) -> bool:
    """An archive that cannot be read is left for the command to explain."""
    if options.get("db") is False:
        return False
    if name.isdigit() or options.get("socket"):
        return True
    path = Path(options.get("db") or default_archive())
    try:
        return path.exists() and any(
            reading.query_view(path.resolve(), view, "WHERE name = ?", [name]) for view in ("names", "tunings")
        )
    except (Fault, UnicodeError):
        return True


def _for_library(ref: Any, options: Mapping[str, Any]) -> tuple[bytes, dict[str, Any]] | None:
    """The scheme as the library takes it, with any option that it needs; or None if it is the command's to find."""
    if hasattr(entry_of(ref), "to_json"):
        return json.dumps(whole_json(ref, "scheme 1")).encode(), {}
    ref = entry_of(ref)
    if isinstance(ref, os.PathLike):
        ref = os.path.abspath(ref)
    if not isinstance(ref, str):
        return None
    is_file = os.path.exists(ref)
    is_surely_file = is_file and bool(re.search("[/.]", ref))
    if not is_surely_file and _may_be_archived(ref, options):
        return None
    if is_file:
        return os.fsencode(ref), {"file": True}
    return (ref.encode(), {}) if SHIPPED_NAME.fullmatch(ref) else None


def ask(command: str, ref: Any, options: Mapping[str, Any]) -> Any:
    """The JSON of show, check or certify."""
    given = _for_library(ref, options)
    if not given:
        return program.ask(command, [ref], options, answers=True)
    return library.ask_about(command, given[0], {**options, **given[1]})


def export(ref: Any, options: Mapping[str, Any]) -> str:
    """The command writes any file, since it knows not to replace an archive. It alone reads Pauli sums."""
    given = None if "output" in options or "pauli" in options else _for_library(ref, options)
    if not given:
        return program.run("export", [ref], options)
    return str(library.ask_about("export", given[0], {**options, **given[1]})["text"])
