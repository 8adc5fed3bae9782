"""The cheapest scheme for an equation that is given as functions."""

from __future__ import annotations

import contextlib
import json
import os
import select
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from . import program
from .errors import BadRequest
from .model import Scheme
from .serving import Equation, Flow, relay_command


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

    @classmethod
    def from_json(cls, value: Mapping[str, Any]) -> Tuning:
        figures = {key: value[key] for key in ("steps", "cost", "error", "model_runs", "compared")}
        return cls(Scheme.from_json(value["best"]), **figures, facts=value)

    def entry(self) -> Scheme:
        return self.best

    def _repr_html_(self) -> str:
        figures = f"{self.steps} steps cost {self.cost:g}, and gave the error {self.error:.2g}."
        return f"<p>{figures}</p>{self.best._repr_html_()}"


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
    flows: Sequence[Flow] | None = None,
    states: Iterable[Any] = (),
    t_end: float | None = None,
    accuracy: float | None = None,
    *,
    gradient: Flow | None = None,
    threads: int | None = None,
    time: float | str | None = None,
    runs: int | None = None,
    cost: Mapping[str, float] | str | None = None,
    plain: bool | None = None,
    against: Any = None,
    seed: int | None = None,
    **options: Any,
) -> Tuning:
    """Runs "splitopt tune", which must be on the PATH.

    flows[0](u, t) returns u advanced by A over the time t, flows[1] does so for B, and `gradient` for [B,[A,B]].
    They may also change u in place. Each of `states` is a start: a number, an array, or a nest of those.

    The functions run in forked copies of this process, one for each core. With threads=1 they run in the calling
    thread, for libraries that do not survive a fork. The other options are the command's, such as time="20s",
    cost={"A": 0}, plain=True or db="schemes.db". Ctrl-C returns the best so far.

    In place of the functions, the equation may be problem="kepler", pauli=FILE or matrices=[FILE, FILE].
    """
    options.update(accuracy=accuracy, threads=threads, time=time, runs=runs, cost=cost, plain=plain)
    options.update(against=against, seed=seed, quiet=True, json=True)
    if flows is None:
        return Tuning.from_json(program.ask("tune", [], {**options, "t_end": t_end}))
    starts = list(states)
    if len(flows) != 2 or not all(map(callable, flows)):
        raise BadRequest("flows must be two functions, for A and for B")
    if not starts or t_end is None or not 0 < t_end < float("inf"):
        raise BadRequest("tune needs at least one state, and a positive t_end")
    equation = Equation({"A": flows[0], "B": flows[1], **({"G": gradient} if gradient else {})}, starts, float(t_end))
    # A mistake in the functions is best seen with its traceback.
    equation.answer("0 A 1e-6 B 1e-6" + " G 1e-18" * bool(gradient))
    options.update(cases=len(starts), model_gradient=bool(gradient))
    sys.stdout.flush()
    with program.spelling() as spell:
        status, out, messages = _run([program.path(), "tune", *program.flags(options, spell)], equation, threads != 1)
    program.conclude(status, messages)
    return Tuning.from_json(json.loads(out))
