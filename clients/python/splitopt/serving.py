"""Plain functions as a model for "splitopt tune".

The command starts a relay for each copy of the model. A relay hands its three streams to this process over a
socket, and ends when the socket closes. So the functions need not be importable, and may be a notebook's.
"""

from __future__ import annotations

import copy
import os
import shlex
import signal
import socket
import sys
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NoReturn

Flow = Callable[[Any, Any], Any]

RELAY = """
import socket, sys
link = socket.socket(socket.AF_UNIX)
link.connect(sys.argv[1])
socket.send_fds(link, [b"."], [0, 1, 2])
link.recv(1)
sys.exit(1)
"""


def relay_command(address: str) -> str:
    return shlex.join(["exec", sys.executable, "-I", "-S", "-c", RELAY, address])


def _numbers(state: Any) -> Iterator[Any]:
    if hasattr(state, "ravel"):
        yield from state.ravel().tolist()
    elif isinstance(state, (str, bytes)) or not hasattr(state, "__iter__"):
        yield state
    else:
        for part in state.values() if isinstance(state, Mapping) else state:
            yield from _numbers(part)


class Equation:
    """`flows` maps the letters A, B and perhaps G to functions."""

    def __init__(self, flows: Mapping[str, Flow], states: Sequence[Any], t_end: float) -> None:
        self.flows = {letter: (flow, t_end**3 if letter == "G" else t_end) for letter, flow in flows.items()}
        self.states = states
        self.length = 0

    def run(self, line: str) -> list[complex]:
        case, *words = line.split()
        state = copy.deepcopy(self.states[int(case)])
        for letter, text in zip(words[::2], words[1::2]):
            flow, unit = self.flows[letter]
            result = flow(state, unit * (complex(text) if text[-1] == "j" else float(text)))
            state = state if result is None else result
        return list(map(complex, _numbers(state)))

    def answer(self, line: str) -> str:
        """Where NumPy would give NaN at too long a step, plain Python raises an error."""
        try:
            numbers = self.run(line)
        except (ArithmeticError, ValueError) as error:
            if not self.length or (isinstance(error, ValueError) and "math domain" not in str(error)):
                raise
            numbers = [complex("nan")] * self.length
        self.length = len(numbers)
        return " ".join(f"{x.real!r} {x.imag!r}" for x in numbers) + "\n"

    def serve(self, link: socket.socket) -> None:
        """Until the relay's input ends. An exception of the functions also goes to its standard error."""
        _, streams, _, _ = socket.recv_fds(link, 1, 3)
        if len(streams) < 3:
            return
        with open(streams[0]) as lines, open(streams[1], "wb", 0) as answers, open(streams[2], "wb", 0) as errors:
            for line in lines:
                if not line.endswith("\n"):
                    break
                try:
                    text = memoryview(self.answer(line).encode())
                except Exception:
                    errors.write(traceback.format_exc()[-2000:].encode(errors="replace"))
                    raise
                while text:
                    written = answers.write(text)
                    text = text[written:]

    def serve_as_child(self, link: socket.socket) -> NoReturn:
        try:
            signal.signal(signal.SIGINT, signal.SIG_IGN)
            self.serve(link)
        finally:
            os._exit(0)
