"""The cheapest scheme for an equation that is given as functions."""

from __future__ import annotations

import contextlib
import json
import os
import select
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from .errors import BadRequest, Fault, NotFound
from .model import Scheme
from .serving import Equation, Flow, relay_command

ERRORS = {1: NotFound, 2: BadRequest}


@dataclass(frozen=True)
class Tuning:
    """So many `steps` of `best` cost this, and gave this error on states that took no part in finding it."""

    best: Scheme
    steps: int
    cost: float
    error: float
    model_runs: int
    compared: Sequence[Mapping[str, Any]] = field(repr=False)
    facts: Mapping[str, Any] = field(repr=False, compare=False)
    """All that "splitopt tune --json" prints."""


def _flags(options: Mapping[str, Any]) -> Iterator[str]:
    for key, value in options.items():
        if isinstance(value, Mapping):
            value = ",".join(f"{letter}={price}" for letter, price in value.items())
        for one in value if isinstance(value, list) else [] if value is None else [value]:
            yield f"--{key.replace('_', '-')}={str(one).lower() if isinstance(one, bool) else one}"


@contextlib.contextmanager
def _interrupts_go_to(process: subprocess.Popen[bytes]) -> Iterator[None]:
    is_main = threading.current_thread() is threading.main_thread()
    before = signal.signal(signal.SIGINT, lambda *_: process.send_signal(signal.SIGINT)) if is_main else None
    try:
        yield
    finally:
        if before is not None:
            signal.signal(signal.SIGINT, before)


def _attend(process: subprocess.Popen[bytes], listener: socket.socket, equation: Equation, forks: bool) -> None:
    """Serves each relay that calls, until the command ends."""
    children = []
    try:
        while process.poll() is None:
            if not select.select([listener], [], [], 0.02)[0]:
                continue
            with listener.accept()[0] as link:
                if not forks:
                    with contextlib.suppress(BrokenPipeError):
                        equation.serve(link)
                    continue
                children.append(os.fork())
                if not children[-1]:
                    equation.serve_as_child(link)
    finally:
        for child in children:
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)


def _run(arguments: list[str], equation: Equation, forks: bool) -> tuple[int, str, str]:
    """The status, the output and the messages."""
    with tempfile.TemporaryDirectory() as folder, socket.socket(socket.AF_UNIX) as listener:
        listener.bind(f"{folder}/link")
        listener.listen()
        with open(f"{folder}/out", "w+") as out, open(f"{folder}/errors", "w+", errors="replace") as errors:
            command = [*arguments, "--model", relay_command(f"{folder}/link")]
            process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=out, stderr=errors, start_new_session=True
            )
            with process, _interrupts_go_to(process):
                try:
                    _attend(process, listener, equation, forks)
                finally:
                    process.terminate()
            out.seek(0)
            errors.seek(0)
            return process.returncode, out.read(), errors.read()


def tune(
    flows: Sequence[Flow],
    states: Iterable[Any],
    t_end: float,
    accuracy: float,
    *,
    gradient: Flow | None = None,
    threads: int | None = None,
    **options: Any,
) -> Tuning:
    """Runs "splitopt tune", which must be on the PATH.

    flows[0](u, t) returns u advanced by A over the time t, flows[1] does so for B, and `gradient` for [B,[A,B]].
    They may also change u in place. Each of `states` is a start: a number, an array, or a nest of those.

    The functions run in forked copies of this process, one for each core. With threads=1 they run in the calling
    thread, for libraries that do not survive a fork. The other options are the command's, such as time="20s",
    cost={"A": 0}, plain=True or db="schemes.db". Ctrl-C returns the best so far.
    """
    program, starts = shutil.which("splitopt"), list(states)
    if len(flows) != 2 or not all(map(callable, flows)):
        raise BadRequest("flows must be two functions, for A and for B")
    if not starts or not 0 < t_end < float("inf"):
        raise BadRequest("tune needs at least one state, and a positive t_end")
    if not program:
        raise Fault("splitopt is not on the PATH")
    equation = Equation({"A": flows[0], "B": flows[1], **({"G": gradient} if gradient else {})}, starts, float(t_end))
    # A mistake in the functions is best seen with its traceback.
    equation.answer("0 A 1e-6 B 1e-6" + " G 1e-18" * bool(gradient))
    fixed = {"cases": len(starts), "accuracy": accuracy, "threads": threads, "model_gradient": bool(gradient)}
    sys.stdout.flush()
    status, out, messages = _run(
        [program, "tune", "--json", "--quiet", *_flags({**options, **fixed})], equation, threads != 1
    )
    messages = messages.replace("splitopt: ", "").strip()
    if status:
        raise ERRORS.get(status, Fault)(messages or f"splitopt ended with status {status}")
    if messages:
        warnings.warn(messages.removeprefix("warning: "), stacklevel=2)
    result = json.loads(out)
    figures = {key: result[key] for key in ("steps", "cost", "error", "model_runs", "compared")}
    return Tuning(Scheme.from_json(result["best"]), **figures, facts=result)
