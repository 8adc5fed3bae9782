"""What a tuning takes from the archive and leaves there, through the daemon. The tuning needs neither."""

from __future__ import annotations

import itertools
import json
from typing import Any

from . import reading
from .connection import Connection
from .errors import SplitoptError
from .spelling import pass_on

# As text, so many numbers fit into one request.
NUMBERS_PER_REQUEST = 1 << 16

# What the answer to an import says of the import, or of other tunings.
NOT_OF_THE_WINNER = ("known", "refined", "kick", "won_tuning", "closing")


def recall(daemon: Connection, name: str) -> list[Any]:
    """The schemes from earlier tunings of this name. No daemon is started if there were none."""
    try:
        is_known = daemon.socket_path or reading.query(daemon.db, "SELECT 1 FROM metrics WHERE name = ?", [name])
        with daemon:
            return list(daemon.call("recall", name=name)) if is_known else []
    except SplitoptError:
        return []


def previous(daemon: Connection, name: str) -> dict[str, Any] | None:
    """The latest result of this name whose winner was measured, with the references that it has kept."""
    clauses = "WHERE name = ? AND error NOT NULL ORDER BY created DESC, id DESC LIMIT 1"
    try:
        for row in reading.query_view(daemon.db, "tunings", clauses, [name]):
            result: dict[str, Any] = json.loads(row["form"])
            kept = reading.query_view(daemon.db, "tuning_references", "WHERE tuning = ?", [row["id"]])
            answers = {str(case["case_number"]): json.loads(case["numbers"]) for case in kept}
            return {**result, "references": {**result.get("references", {}), "answers": answers}}
    except SplitoptError:
        pass
    return None


def _keep_answers(daemon: Connection, tuning: int, answers: dict[str, list[float]]) -> None:
    cases = list(answers)
    at_once = NUMBERS_PER_REQUEST // max(map(len, answers.values()), default=1)
    for first in range(0, len(cases), at_once):
        batch = {case: answers[case] for case in itertools.islice(cases, first, first + at_once)}
        daemon.call("import_references", tuning=tuning, answers=batch)


def _keep(daemon: Connection, result: dict[str, Any], references: dict[str, Any]) -> None:
    best = result["best"]
    stored = daemon.call("import", scheme=best)
    best.update({key: value for key, value in stored.items() if key not in (*best, *NOT_OF_THE_WINNER)})
    if result["metric"]:
        result["metric"] = daemon.call("import_metric", metric={**result["metric"], "winner_id": best["id"]})
    answers = references.pop("answers", {})
    result.update(daemon.call("import_tuning", tuning={**result, "references": references}))
    _keep_answers(daemon, result["id"], answers)


def keep(daemon: Connection, result: dict[str, Any]) -> None:
    """Stores the winner, the metric and the tuning. The result gets their ids, and gives up what is bulky."""
    references = result.pop("references", {})
    try:
        with daemon:
            _keep(daemon, result, references)
    except SplitoptError as error:
        pass_on(f"the result is not in the archive: {error}")
