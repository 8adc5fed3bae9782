"""Running the splitopt command, for what needs the archive's file or the trial problems."""

from __future__ import annotations

import contextlib
import itertools
import json
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from . import installation, pauli
from .errors import BadRequest, Fault, NotFound
from .spelling import entry_of, pass_on, spell_plain, whole_json, without_routine

ANSWER_IS_NO = 1
ERRORS = {ANSWER_IS_NO: NotFound, 2: BadRequest}
REPEATED = ("against", "matrices", "state")


@contextlib.contextmanager
def _spelling() -> Iterator[Callable[[Any], str]]:
    """Gives a function that spells a value as the command takes it. Schemes become files, which last as long."""
    with contextlib.ExitStack() as files:
        folders: list[str] = []
        numbers = itertools.count(1)

        def spell(value: Any) -> str:
            if not hasattr(entry_of(value), "to_json"):
                return spell_plain(entry_of(value))
            if not folders:
                folders.append(files.enter_context(tempfile.TemporaryDirectory()))
            number = next(numbers)
            with open(f"{folders[0]}/{number}.json", "w") as file:
                json.dump(whole_json(value, f"scheme {number}"), file)
            return file.name

        yield spell


def _flags(options: Mapping[str, Any], spell: Callable[[Any], str]) -> Iterator[str]:
    for key, value in options.items():
        for one in value if key in REPEATED and isinstance(value, (list, tuple)) else [value]:
            if one is not None:
                yield f"--{key.replace('_', '-')}={spell(one)}"


def run(command: str, words: Sequence[Any], options: Mapping[str, Any], answers: bool = False) -> str:
    """The output. With `answers`, an answer of no is no error."""
    if options.get("db") is False:
        raise BadRequest(f"{command} needs an archive here, so db cannot be False")
    with _spelling() as spell, pauli.as_files(options) as filed:
        arguments = [installation.program("splitopt"), command, *_flags(filed, spell), "--", *map(spell, words)]
        done = subprocess.run(arguments, input="", capture_output=True, encoding="utf-8", errors="replace")
    if done.returncode and not (answers and done.returncode == ANSWER_IS_NO and done.stdout):
        message = without_routine(done.stderr) or f"splitopt ended with status {done.returncode}"
        error = ERRORS.get(done.returncode, Fault)(message)
        setattr(error, "output", done.stdout)
        raise error
    pass_on(done.stderr)
    return done.stdout


def ask(command: str, words: Sequence[Any], options: Mapping[str, Any], answers: bool = False) -> Any:
    """The same as JSON."""
    return json.loads(run(command, words, {**options, "json": True}, answers))
