"""Talking to the daemon over its socket."""

from __future__ import annotations

import contextlib
import functools
import itertools
import json
import os
import select
import shutil
import socket
import struct
import subprocess
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, BinaryIO, Generic, TypeVar, cast

from . import commands, program, tuning
from .archive import default_archive
from .errors import BadRequest, Fault, NotFound
from .model import Job, Pair, Scheme, entry_from_json
from .options import Ref, method_like, request

F = TypeVar("F", bound=Callable[..., Any])

ERRORS = {-32000: Fault, -32001: NotFound}
START_PATIENCE = 20.0
GREETING = b'{"jsonrpc": "2.0", "id": 0, "method": "info"}\n'


def _plain(value: object) -> object:
    value = program.entry_of(value)
    if isinstance(value, os.PathLike):
        value = commands.show(value)
    if isinstance(value, (Scheme, Pair)):
        return value.to_json()
    if isinstance(value, complex):
        return [value.real, value.imag]
    if hasattr(value, "tolist"):  # from NumPy
        return value.tolist()
    raise BadRequest(f"{value!r} cannot be sent to the daemon")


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


def _id(job: int | Job) -> int:
    return job.id if isinstance(job, Job) else job


class _OnArchive(Generic[F]):
    """A command as a method, which uses the client's archive."""

    def __init__(self, function: F) -> None:
        self.function = function

    def __get__(self, client: Client | None, _: object) -> F:
        if client is None:
            return self.function
        bound: Any = functools.partial(self.function, db=client.db, socket=client.socket_path)
        return cast(F, functools.update_wrapper(bound, self.function))


class Client:
    """Calls the daemon of one archive. With `start`, it starts splitoptd from the PATH if none runs.

    Each call has its own connection, so threads can share a client, and there is nothing to close. At the end of
    a `with` block, a daemon that this client has started stops, unless it has jobs left.
    """

    check = _OnArchive(commands.check)
    certify = _OnArchive(commands.certify)
    trial = _OnArchive(commands.trial)
    export = _OnArchive(commands.export)
    tune = _OnArchive(tuning.tune)
    catalogue = staticmethod(commands.catalogue)
    presets = staticmethod(commands.presets)
    recommend = staticmethod(commands.recommend)
    conditions = staticmethod(commands.conditions)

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

    def __enter__(self) -> Client:
        return self

    def __exit__(self, *_: object) -> None:
        if self._has_started:
            self.shutdown(if_idle=True)

    def __repr__(self) -> str:
        return f"Client({str(self.db)!r})"

    def _announced_socket(self) -> str | None:
        """What the lock file says: empty while a merge holds the archive."""
        try:
            address, _, archive = os.fsdecode(Path(f"{self.db}.lock").read_bytes()).partition("\0")
        except OSError:
            return None
        return address if archive == str(self.db) else None

    def _start_daemon(self) -> None:
        """The daemon closes its standard error once it listens, or else explains itself there."""
        daemon = shutil.which("splitoptd")
        if not daemon:
            raise Fault(f"no daemon serves {self.db}, and splitoptd is not on the PATH")
        command = [
            daemon,
            "--detached",
            "--db",
            str(self.db),
            *(["--socket", str(self.socket_path)] if self.socket_path else []),
        ]
        # The shell ends at once, so the daemon is no child of this process.
        done = subprocess.run(
            ["sh", "-c", '"$@" &', "sh", *command],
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
        line = json.dumps({"jsonrpc": "2.0", "id": 1, "method": method, "params": params}, default=_plain) + "\n"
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

    @method_like(request)
    def submit(self, **options: Any) -> int:
        """Queues a search and returns its job id. The arguments are the options of "splitopt submit"."""
        asked = request(**options)
        if "preset" in asked:
            asked = program.ask("submit", [], {**asked, "dry_run": True, "db": self.db})["request"]
        return int(self.call("submit", **asked)["job"])

    def status(self, job: int | Job) -> Job:
        return Job.from_json(self.call("status", job=_id(job)))

    def follow(self, job: int | Job) -> Iterator[Job]:
        """The job's progress as the daemon pushes it. The last item is the result, with the best entry."""
        return map(Job.from_json, self._messages("follow", {"job": _id(job)}, None))

    def wait(self, job: int | Job, timeout: float | None = None) -> Job:
        return Job.from_json(self.call("wait", job=_id(job), timeout=timeout))

    @method_like(request)
    def search(self, **options: Any) -> Job:
        """Submits and waits. If nothing is found, `best` is None and `advice` says what to try."""
        return self.wait(self.submit(**options))

    @method_like(request)
    def find(self, **options: Any) -> Scheme | Pair:
        """The best find of a search. If there is none, it raises NotFound with the advice."""
        return self.search(**options).entry()

    def pause(self, job: int | Job) -> Job:
        return Job.from_json(self.call("pause", job=_id(job)))

    def resume(self, job: int | Job) -> Job:
        return Job.from_json(self.call("resume", job=_id(job)))

    def cancel(self, job: int | Job) -> Job:
        return Job.from_json(self.call("cancel", job=_id(job)))

    def extend(self, job: int | Job, *, starts: int | None = None, time: float | str | None = None, **more: Any) -> Job:
        return Job.from_json(self.call("extend", job=_id(job), starts=starts, time=time, **more))

    def show(self, ref: Ref, digits: int | None = None) -> Scheme | Pair:
        """By an id, or a name in the archive or the catalogue; or the entry of an object, measured."""
        if isinstance(ref, (int, str)) or hasattr(ref, "dtype"):
            return entry_from_json(self.call("show", ref=ref, digits=digits))
        return commands.show(ref, digits)

    def add(self, scheme: Ref, name: str | None = None, source: str | None = None) -> Scheme | Pair:
        """Imports a scheme or pair into the archive."""
        value = self.show(scheme) if isinstance(scheme, (int, str)) else scheme
        return entry_from_json(self.call("import", scheme=value, name=name, source=source))

    def ranked(self, **filters: Any) -> list[Scheme | Pair]:
        """What "splitopt list" gives for these options."""
        if "job" in filters:
            filters["job"] = _id(filters["job"])
        return [entry_from_json(value) for value in self.call("list", **filters)]

    def shutdown(self, if_idle: bool = False) -> None:
        """Stops the daemon, if one runs."""
        try:
            Client(self.db, socket_path=self.socket_path, start=False).call("shutdown", if_idle=if_idle)
        except Fault:
            pass
