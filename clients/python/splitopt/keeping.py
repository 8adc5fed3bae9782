"""What a tuning takes from the archive and leaves there, through the daemon. The tuning needs neither."""

from __future__ import annotations

from typing import Any

from . import reading
from .connection import Connection
from .errors import SplitoptError
from .spelling import pass_on


def recall(daemon: Connection, name: str) -> list[Any]:
    """The schemes from earlier tunings of this name. No daemon is started if there were none."""
    try:
        is_known = daemon.socket_path or reading.query(daemon.db, "SELECT 1 FROM metrics WHERE name = ?", [name])
        with daemon:
            return list(daemon.call("recall", name=name)) if is_known else []
    except SplitoptError:
        return []


def _keep(daemon: Connection, result: dict[str, Any]) -> None:
    best = result["best"]
    stored = daemon.call("import", scheme=best)
    best.update({key: value for key, value in stored.items() if key not in (*best, "known", "refined")})
    if result["metric"]:
        result["metric"] = daemon.call("import_metric", metric={**result["metric"], "winner_id": best["id"]})


def keep(daemon: Connection, result: dict[str, Any]) -> None:
    """Imports the winner, which gets its id, and the metric, of which the result keeps the heading."""
    try:
        with daemon:
            _keep(daemon, result)
    except SplitoptError as error:
        pass_on(f"the result is not in the archive: {error}")
