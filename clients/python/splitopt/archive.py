"""Reading an archive through its documented views. No daemon is needed."""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from . import reading
from .columns import columns_of_flows
from .errors import Fault, NotFound
from .model import Job, Pair, Scheme
from .tuned import Tuning

APPLICATION_ID = 0x53504C54

# The schemes with a structure, by the newest view that the archive has. Format 1 has none of them.
STRUCTURED = {
    "relations": "(SELECT * FROM effective_orders LEFT JOIN relations USING (id)"
    " WHERE rkn OR processed OR epsilon OR vanishing IS NOT NULL)",
    "effective_orders": "(SELECT * FROM effective_orders WHERE rkn OR processed OR epsilon)",
}


def default_archive() -> Path:
    data = Path(os.environ.get("XDG_DATA_HOME", ""))
    data = data if data.is_absolute() else Path.home() / ".local" / "share"
    return Path(os.environ.get("SPLITOPT_DB") or data / "splitopt" / "archive.db")


def _table(row: dict[str, Any], prefix: str, gradients: str | None) -> dict[str, Any]:
    def laid_out(numbers: str) -> dict[str, Any]:
        return columns_of_flows(row["operators"], zip(row[prefix + "pattern"], json.loads(numbers)))

    return {**laid_out(row[prefix + "coefficients"]), **({"g": laid_out(gradients)["b"]} if gradients else {})}


def _scheme(row: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """The JSON form of a row's scheme. The row may have the columns of the view effective_orders."""
    step = bool(prefix) and row["kind"] == "embedded"
    value = {"order": row["ord"] + step, "lem": row[prefix + "lem"]}
    value.update(_table(row, prefix, row.get("gradient_coefficients")))
    if "effective_order" in row:
        value.update(rkn=row["rkn"], effective_order=row["effective_order"] + step)
        value["generalized_order"] = json.loads(row["generalized_order"] or "null")
        value.update(vanishing=json.loads(row.get("vanishing") or "[]"), small=row.get("small"))
        value.update({"order": row["partner_ord"]} if prefix else {"effective_lem": row["effective_lem"]})
    if row.get("processor_pattern"):
        value["processor"] = _table(row, "processor_", row["processor_gradients"])
    return value


def _pair(row: dict[str, Any]) -> Pair:
    gamma = None if row["gamma_re"] is None else complex(row["gamma_re"], row["gamma_im"])
    worker, partner = Scheme.from_json(_scheme(row)), Scheme.from_json(_scheme(row, "partner_"))
    return Pair(row["kind"], worker, partner, row["id"], row["shared"], gamma, row.get("averaged_lem"))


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

    def _ranked(
        self, view: str, limit: int | None, filters: dict[str, object], by: str = "lem"
    ) -> list[dict[str, Any]]:
        given = {column: value for column, value in filters.items() if value is not None}
        where = "".join(f" AND {column} = ?" for column in given)
        sql = f"SELECT * FROM {view} WHERE 1{where} ORDER BY {by}, id LIMIT ?"
        return self.query(sql, *given.values(), limit or -1)

    def _structured(self, limit: int | None, filters: dict[str, object]) -> list[dict[str, Any]]:
        for view, rows in STRUCTURED.items():
            if self.query("SELECT 1 FROM sqlite_schema WHERE name = ?", view):
                return self._ranked(rows, limit, filters, "effective_lem")
        return []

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
        """The schemes with these properties, by rising LEM. Order and LEM are those for any operators."""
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
        rows = self._ranked("schemes", limit, filters)
        more = {row["id"]: row for row in self._structured(None, filters)}
        rows = [{**row, **more.get(row["id"], {})} for row in rows]
        return [Scheme.from_json({**row, **_scheme(row)}) for row in rows]

    def structured(
        self,
        *,
        order: int | None = None,
        rkn: bool | None = None,
        gradients: int | None = None,
        processed: bool | None = None,
        generalized_order: Sequence[int] | None = None,
        flows: int | None = None,
        limit: int | None = None,
    ) -> list[Scheme]:
        """The schemes with a structure, by rising effective LEM. `order` is the effective one."""
        filters: dict[str, object] = {
            "kind": "scheme",
            "effective_order": order,
            "rkn": rkn,
            "gradients": gradients,
            "processed": processed,
            "generalized_order": generalized_order and json.dumps(list(generalized_order), separators=(",", ":")),
            "flows": flows,
        }
        return [Scheme.from_json({**row, **_scheme(row)}) for row in self._structured(limit, filters)]

    def scheme(self, id: int) -> Scheme:
        for found in self.schemes(id=id):
            return found
        raise NotFound(f"{self.path} has no scheme {id}")

    def pairs(
        self, *, kind: str | None = None, order: int | None = None, limit: int | None = None, rkn: bool = False
    ) -> list[Pair]:
        """The pairs, by rising LEM of the worker, whose order `order` is. With `rkn`, both are the effective ones."""
        if rkn:
            rows = self._structured(limit, {"(kind <> 'scheme')": True, "kind": kind, "effective_order": order})
        else:
            rows = self._ranked("pairs", limit, {"kind": kind, "ord": order})
        return [_pair(row) for row in rows]

    def tunings(self, *, name: str | None = None, limit: int | None = None) -> list[Tuning]:
        """The newest first."""
        clauses = "WHERE name = coalesce(?, name) ORDER BY created DESC, id DESC LIMIT ?"
        return list(map(Tuning.from_row, reading.query_view(self.path, "tunings", clauses, [name, limit or -1])))

    def tuning(self, name_or_id: str | int) -> Tuning:
        """A name stands for the latest that has it."""
        clauses = "WHERE name = ? AND latest" if isinstance(name_or_id, str) else "WHERE id = ?"
        for row in reading.query_view(self.path, "tunings", clauses, [name_or_id]):
            return Tuning.from_row(row)
        raise NotFound(f"{self.path} has no tuning {name_or_id!r}")

    def jobs(self) -> list[Job]:
        rows = self.query("SELECT * FROM jobs ORDER BY job")
        return [
            Job.from_json({**row, "distinct": row["distinct_count"], "request": json.loads(row["request"])})
            for row in rows
        ]
