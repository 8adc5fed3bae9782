"""Talking to the daemon over its socket."""

from __future__ import annotations

import contextlib
import itertools
import json
import os
import select
import socket
import struct
import subprocess
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

from . import installation
from .archive import default_archive
from .errors import BadRequest, Fault, NotFound
from .model import Pair, Scheme
from .spelling import entry_of

ERRORS = {-32000: Fault, -32001: NotFound}
START_PATIENCE = 20.0
GREETING = b'{"jsonrpc": "2.0", "id": 0, "method": "info"}\n'


def _is_suspended(connection: socket.socket) -> bool:
    process, _, _ = struct.unpack("3i", connection.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12))
    with contextlib.suppress(OSError):
        return Path(f"/proc/{process}/stat").read_bytes().rpartition(b")")[2].startswith(b" T")
    return False


def _greet(connection: socket.socket, lines: BinaryIO, deadline: float) -> None:
    """A daemon that is stopping may still accept a connection, so only an answer shows that one is there."""
    connection.sendall(GREETING)
    watch = select.poll()
    watch.register(connection, select.POLLIN)
    while not watch.poll(250):
        if _is_suspended(connection):
            raise Fault("the process that serves the archive is suspended")
        if time.monotonic() > deadline:
            raise ConnectionError("it is silent")
    line = lines.readline()
    reply = json.loads(line) if line.endswith(b"\n") else {}
    if "error" in reply:
        raise Fault(reply["error"]["message"])
    if "result" not in reply:
        raise ConnectionError("it is stopping")


class Connection:
    """The protocol, to the daemon of one archive. Each call has its own socket."""

    def __init__(
        self,
        db: str | os.PathLike[str] | None = None,
        *,
        socket_path: str | os.PathLike[str] | None = None,
        start: bool = True,
    ) -> None:
        self.db = Path(db or default_archive()).resolve()
        self.socket_path = socket_path and os.path.abspath(socket_path)
        self.start = start
        self._has_started = False

    def __enter__(self) -> Connection:
        return self

    def __exit__(self, *_: object) -> None:
        if self._has_started:
            self.shutdown(if_idle=True)

    def _to_json(self, value: object) -> object:
        value = entry_of(value)
        if isinstance(value, (Scheme, Pair)):
            return value.to_json()
        if isinstance(value, complex):
            return [value.real, value.imag]
        if hasattr(value, "tolist"):  # from NumPy
            return value.tolist()
        raise BadRequest(f"{value!r} cannot be sent to the daemon")

    def _announced_socket(self) -> str | None:
        """What the lock file says: empty while a merge holds the archive."""
        try:
            address, _, archive = os.fsdecode(Path(f"{self.db}.lock").read_bytes()).partition("\0")
        except OSError:
            return None
        return address if archive == str(self.db) else None

    def _start_daemon(self) -> None:
        """The daemon closes its standard error once it listens, or else explains itself there."""
        try:
            daemon = installation.program("splitoptd")
        except Fault as error:
            raise Fault(f"no daemon serves {self.db}, and {error}") from None
        command = [
            daemon,
            "--detached",
            "--db",
            str(self.db),
            *(["--socket", str(self.socket_path)] if self.socket_path else []),
        ]
        # The shell ends at once, so the daemon is no child of this process.
        done = subprocess.run(
            ["/bin/sh", "-c", '"$@" &', "sh", *command],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            start_new_session=True,
            check=False,
        )
        if done.stderr:
            raise Fault(done.stderr.decode(errors="replace").strip())
        self._has_started = True

    @contextlib.contextmanager
    def _connect(self) -> Iterator[tuple[socket.socket, BinaryIO]]:
        deadline = time.monotonic() + START_PATIENCE
        for attempt in itertools.count():
            announced = self._announced_socket()
            with socket.socket(socket.AF_UNIX) as connection, connection.makefile("rb") as lines:
                try:
                    connection.settimeout(START_PATIENCE)
                    connection.connect(str(self.socket_path or announced or f"{self.db}.sock"))
                    _greet(connection, lines, deadline)
                except OSError as error:
                    deadline = time.monotonic() + START_PATIENCE if announced == "" else deadline
                    if not self.start or time.monotonic() > deadline:
                        raise Fault(f"no daemon answers for {self.db}: {error}") from error
                else:
                    yield connection, lines
                    return
            # A merge sends an idle daemon away, so no time is lost between its start and the call.
            time.sleep(0.02 if attempt else 0)
            self._start_daemon()

    def _messages(self, method: str, params: dict[str, Any], timeout: float | None) -> Iterator[dict[str, Any]]:
        """The notifications, and last the reply. A daemon that steps down of its own accord is replaced."""
        request = {"jsonrpc": "2.0", "id": 1, "method": method, "params": params}
        line = json.dumps(request, default=self._to_json) + "\n"
        deadline = None if timeout is None else time.monotonic() + timeout
        while True:
            with self._connect() as (connection, lines):
                message: dict[str, Any] = {}
                try:
                    # If the daemon has just closed, its farewell is still to be read.
                    with contextlib.suppress(ConnectionError):
                        connection.sendall(line.encode())
                    while "id" not in message and message.get("method") != "shutdown":
                        connection.settimeout(deadline and max(deadline - time.monotonic(), 1e-3))
                        message = json.loads(lines.readline())
                        if message.get("method") == "progress":
                            yield message["params"]
                except socket.timeout as error:
                    raise TimeoutError(f"{method} took more than {timeout} s") from error
                except (OSError, ValueError) as error:
                    raise Fault("the daemon has gone; unfinished jobs go on when it is started again") from error
            if "error" in message:
                raise ERRORS.get(message["error"]["code"], BadRequest)(message["error"]["message"])
            if "result" in message:
                yield message["result"]
                return
            if "notice" in message["params"]:
                warnings.warn(message["params"]["notice"], stacklevel=2)
            if not message["params"]["restart"]:
                raise Fault("the daemon was stopped; unfinished jobs go on when it is started again")

    def call(self, method: str, *, timeout: float | None = None, **params: Any) -> Any:
        """Any method of the protocol."""
        *_, result = self._messages(method, params, timeout)
        return result

    def shutdown(self, if_idle: bool = False) -> None:
        """Stops the daemon, if one runs."""
        try:
            Connection(self.db, socket_path=self.socket_path, start=False).call("shutdown", if_idle=if_idle)
        except Fault:
            pass
