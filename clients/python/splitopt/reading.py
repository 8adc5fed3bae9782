"""Querying an archive wherever its file can be read, without making or changing any file. The one exception is a
transaction that was cut short: it is rolled back, in place if the file can be written."""

from __future__ import annotations

import contextlib
import os
import shutil
import sqlite3
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .errors import Fault

Rows = list[dict[str, Any]]

# A reader that cannot write the log's index must try again when it meets a writer halfway.
ATTEMPTS = 10
RETRY_SECONDS = 0.01
PATIENCE_SECONDS = 10


class _Unreadable(Exception):
    """The file could not be opened in this way; the query itself has not been tried."""


def _run(path: Path, options: str, sql: str, parameters: Sequence[object] = ()) -> Rows:
    db = None
    try:
        db = sqlite3.connect(f"{path.as_uri()}?{options}", uri=True, timeout=PATIENCE_SECONDS)
        db.executescript("PRAGMA query_only = ON; BEGIN; PRAGMA schema_version")
    except sqlite3.OperationalError as error:
        if "locked" in str(error):
            raise
        raise _Unreadable(str(error)) from error
    else:
        db.row_factory = sqlite3.Row
        return [dict(row) for row in db.execute(sql, parameters)]
    finally:
        if db:
            db.close()


def _size(path: Path, suffix: str) -> int | None:
    try:
        return os.path.getsize(f"{path}{suffix}")
    except FileNotFoundError:
        return None


def _version(path: Path) -> tuple[int, int, int]:
    status = path.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns


def _wants_log(path: Path) -> bool:
    """SQLite refuses such a file without locks. Opening it ourselves would drop this process's locks on it."""
    try:
        _run(path, "mode=ro&nolock=1", "SELECT 1")
    except _Unreadable as error:
        return "unable to open" in str(error)
    except sqlite3.DatabaseError:
        pass
    return False


def _run_on_copy(path: Path, sql: str, parameters: Sequence[object]) -> Rows:
    with tempfile.TemporaryDirectory() as folder:
        for suffix in ("", "-wal", "-journal"):
            with contextlib.suppress(FileNotFoundError):
                shutil.copyfile(f"{path}{suffix}", f"{folder}/archive{suffix}")
        return _run(Path(folder, "archive"), "mode=rw", sql, parameters)


def _attempt(path: Path, last: bool, sql: str, parameters: Sequence[object]) -> Rows:
    before = _version(path)
    log, index, journal = (_size(path, suffix) for suffix in ("-wal", "-shm", "-journal"))
    in_use = log is not None and index is not None
    if (log and not in_use) or (last and (log or journal)):
        rows = _run_on_copy(path, sql, parameters)
    elif not log and not journal and (last or not in_use) and _wants_log(path):
        # SQLite would make a log. With no commit beside it, the file alone is whole.
        rows = _run(path, "immutable=1", sql, parameters)
    else:
        try:
            return _run(path, "mode=ro&readonly_shm=1", sql, parameters)
        except _Unreadable:
            if not journal:
                raise
            return _run(path, "mode=rw&readonly_shm=1", sql, parameters)
    if _version(path) != before:
        raise _Unreadable("it changed while it was read")
    return rows


def query(path: Path, sql: str, parameters: Sequence[object]) -> Rows:
    try:
        for _ in range(ATTEMPTS - 1):
            with contextlib.suppress(_Unreadable):
                return _attempt(path, False, sql, parameters)
            time.sleep(RETRY_SECONDS)
        return _attempt(path, True, sql, parameters)
    except (_Unreadable, sqlite3.Error, OSError) as error:
        raise Fault(f"archive {path}: {error}") from error


def query_view(path: Path, view: str, clauses: str, parameters: Sequence[object]) -> Rows:
    """An archive of a format from before the view has no row in it."""
    is_known = query(path, "SELECT 1 FROM sqlite_schema WHERE name = ?", [view])
    return query(path, f"SELECT * FROM {view} {clauses}", parameters) if is_known else []
