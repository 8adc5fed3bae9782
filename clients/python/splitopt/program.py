"""Running the splitopt command, so that Python gets the command's own answers."""

from __future__ import annotations

import contextlib
import itertools
import json
import os
import shutil
import subprocess
import tempfile
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from .errors import BadRequest, Fault, NotFound

ERRORS = {1: NotFound, 2: BadRequest}
REPEATED = ("against", "matrices")


def path() -> str:
    program = shutil.which("splitopt")
    if not program:
        raise Fault("splitopt is not on the PATH")
    return program


def entry_of(value: Any) -> Any:
    """The scheme or pair of a job, a tuning, a recommendation or a check. Anything else stays as it is."""
    return value.entry() if hasattr(value, "entry") else value


@contextlib.contextmanager
def spelling() -> Iterator[Callable[[Any], str]]:
    """Gives a function that spells a value as the command takes it. Schemes become files, which last as long."""
    with contextlib.ExitStack() as files:
        folder: list[str] = []
        numbers = itertools.count(1)

        def spell(value: Any) -> str:
            value = entry_of(value)
            value = value.tolist() if hasattr(value, "tolist") else value
            if hasattr(value, "to_json"):
                folder[:] = folder or [files.enter_context(tempfile.TemporaryDirectory())]
                number = next(numbers)
                with open(f"{folder[0]}/{number}.json", "w") as file:
                    json.dump({**value.to_json(), "name": value.name or f"scheme {number}"}, file)
                return file.name
            if isinstance(value, Mapping):
                return ",".join(f"{letter}={price}" for letter, price in value.items())
            if isinstance(value, (list, tuple)):
                return ",".join(map(spell, value))
            if isinstance(value, complex):
                return f"{value.real!r}{value.imag:+.17g}i"
            if isinstance(value, os.PathLike):
                return str(os.path.abspath(value))
            return str(value).lower() if isinstance(value, bool) else str(value)

        yield spell


def flags(options: Mapping[str, Any], spell: Callable[[Any], str]) -> Iterator[str]:
    for key, value in options.items():
        for one in value if key in REPEATED and isinstance(value, (list, tuple)) else [value]:
            if one is not None:
                yield f"--{key.replace('_', '-')}={spell(one)}"


def conclude(status: int, messages: str) -> None:
    """Raises the error of a status, or passes the messages on as a warning."""
    lines = [line for line in messages.splitlines() if not line.startswith("Read ")]
    said = "\n".join(line.removeprefix("splitopt: ") for line in lines).strip()
    if status:
        raise ERRORS.get(status, Fault)(said or f"splitopt ended with status {status}")
    if said:
        warnings.warn(said.removeprefix("warning: "), stacklevel=4)


def run(command: str, words: Sequence[Any], options: Mapping[str, Any], text: str = "", answers: bool = False) -> str:
    """The output, with `text` as the input. With `answers`, an answer of no is no error."""
    with spelling() as spell:
        arguments = [path(), command, *flags(options, spell), "--", *map(spell, words)]
        done = subprocess.run(arguments, input=text, capture_output=True, encoding="utf-8", errors="replace")
    conclude(0 if answers and done.returncode == 1 and done.stdout else done.returncode, done.stderr)
    return done.stdout


def ask(command: str, words: Sequence[Any], options: Mapping[str, Any], text: str = "", answers: bool = False) -> Any:
    """The same as JSON."""
    return json.loads(run(command, words, {**options, "json": True}, text, answers))
