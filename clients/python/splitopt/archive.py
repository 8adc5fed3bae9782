"""Reading an archive through its documented views. No daemon is needed."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Any

from . import reading
from .errors import Fault, NotFound
from .model import Job, Pair, Scheme, columns_of_flows

APPLICATION_ID = 0x53504C54


def default_archive() -> Path:
    data = Path(os.environ.get("XDG_DATA_HOME", ""))
    data = data if data.is_absolute() else Path.home() / ".local" / "share"
    return Path(os.environ.get("SPLITOPT_DB") or data / "splitopt" / "archive.db")


def _scheme(row: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    columns = columns_of_flows(row["operators"], zip(row[prefix + "pattern"], json.loads(row[prefix + "coefficients"])))
    return {"order": row["ord"] + (bool(prefix) and row["kind"] == "embedded"), "lem": row[prefix + "lem"], **columns}


def _pair(row: dict[str, Any]) -> Pair:
    gamma = None if row["gamma_re"] is None else complex(row["gamma_re"], row["gamma_im"])
    worker, partner = Scheme.from_json(_scheme(row)), Scheme.from_json(_scheme(row, "partner_"))
    return Pair(row["kind"], worker, partner, row["id"], row["shared"], gamma, row["averaged_lem"])


class Archive:
    """A read-only view of an archive. Schemes come as they are stored, which may be the adjoint of the form
    that a class shows; the two have the same order and LEM."""

    def __init__(self, path: str | os.PathLike[str] | None = None) -> None:
        self.path = Path(path or default_archive()).resolve()
        if self.query("PRAGMA application_id") != [{"application_id": APPLICATION_ID}]:
            raise Fault(f"{self.path} is not a splitopt archive")

    def __enter__(self) -> Archive:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """The file is open only during a query, so there is nothing to release."""

    def query(self, sql: str, *parameters: object) -> list[dict[str, Any]]:
        return reading.query(self.path, sql, parameters)

    def _ranked(self, view: str, limit: int | None, filters: dict[str, object]) -> list[dict[str, Any]]:
        given = {column: value for column, value in filters.items() if value is not None}
        where = "".join(f" AND {column} = ?" for column in given)
        return self.query(f"SELECT * FROM {view} WHERE 1{where} ORDER BY lem, id LIMIT ?", *given.values(), limit or -1)

    def schemes(
        self,
        *,
        order: int | None = None,
        operators: int | None = None,
        stages: int | None = None,
        flows: int | None = None,
        symmetry: str | None = None,
        composition: int | None = None,
        complex: bool | None = None,
        id: int | None = None,
        limit: int | None = None,
    ) -> list[Scheme]:
        """The schemes with these properties, by rising LEM."""
        filters: dict[str, object] = {
            "ord": order,
            "operators": operators,
            "stages": stages,
            "flows": flows,
            "symmetry": symmetry,
            "composition": composition,
            "complex": complex,
            "id": id,
        }
        return [Scheme.from_json({**row, **_scheme(row)}) for row in self._ranked("schemes", limit, filters)]

    def scheme(self, id: int) -> Scheme:
        for found in self.schemes(id=id):
            return found
        raise NotFound(f"{self.path} has no scheme {id}")

    def pairs(self, *, kind: str | None = None, order: int | None = None, limit: int | None = None) -> list[Pair]:
        """The pairs, by rising LEM of the worker, whose order `order` is."""
        return [_pair(row) for row in self._ranked("pairs", limit, {"kind": kind, "ord": order})]

    def jobs(self) -> list[Job]:
        rows = self.query("SELECT * FROM jobs ORDER BY job")
        return [
            Job.from_json({**row, "distinct": row["distinct_count"], "request": json.loads(row["request"])})
            for row in rows
        ]
