"""The daemon's queue and archive as typed methods."""

from __future__ import annotations

import functools
import os
from collections.abc import Callable, Iterator
from typing import Any, Generic, TypeVar, cast

from . import commands, program, tuning
from .connection import Connection
from .model import Job, Pair, Scheme, entry_from_json
from .options import Ref, method_like, request

F = TypeVar("F", bound=Callable[..., Any])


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


class Client(Connection):
    """Calls the daemon of one archive. With `start`, it starts splitoptd if none runs.

    Each call has its own connection, so threads can share a client, and there is nothing to close. At the end of
    a `with` block, a daemon that this client has started stops, unless it has jobs left.
    """

    check = _OnArchive(commands.check)
    certify = _OnArchive(commands.certify)
    trial = _OnArchive(commands.trial)
    export = _OnArchive(commands.export)
    tune = _OnArchive(tuning.tune)
    merge = _OnArchive(commands.merge)
    backup = _OnArchive(commands.backup)
    report = _OnArchive(commands.report)
    catalogue = staticmethod(commands.catalogue)
    presets = staticmethod(commands.presets)
    recommend = staticmethod(commands.recommend)
    conditions = staticmethod(commands.conditions)

    def __enter__(self) -> Client:
        return self

    def __repr__(self) -> str:
        return f"Client({str(self.db)!r})"

    def _to_json(self, value: object) -> object:
        return super()._to_json(commands.show(value) if isinstance(value, os.PathLike) else value)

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
