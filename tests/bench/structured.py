"""Searches that must match published schemes with a structure."""

import json
import os
from typing import Any

from programs import SHARED, children_cpu, new_archive, splitopt

PUBLISHED = SHARED / "data" / "structured-schemes.json"


def allowance(order: int) -> int:
    return 10 if order <= 6 else 120 if order <= 8 else 1200


def class_of(entry: dict[str, Any], found: dict[str, Any]) -> str:
    """The options of the class with the entry's pattern and structure. `found` is what check says of it."""
    generalized = entry.get("generalized_order")
    gradients = sum(len(flow) > 2 and float(flow[2]) != 0 for flow in entry["flows"])
    composed = (found["composition"] or 0) > 1
    options = [
        f"--generalized-order {','.join(map(str, generalized))}"
        if generalized
        else f"--order {entry['effective_order']}",
        f"--composition {found['composition']}" if composed else f"--pattern {found['pattern']}",
        "--symmetry symmetric" * (found["symmetry"] == "symmetric" and not composed),
        f"--gradients {gradients}" if gradients else "--rkn" * entry["rkn"],
        "--processed" * found.get("processed", False),
        "--complex" * found["complex"],
    ]
    return " ".join(filter(None, options))


def structured() -> None:
    """CPU time to the effective LEM of each published scheme with a structure. $ORDERS chooses among them."""
    if not PUBLISHED.exists():
        print(f"skipped: there is no {PUBLISHED}")
        return
    orders = os.environ.get("ORDERS", "2 3 4 5 6 8 10").split()
    print("search s  process s  ours / published  scheme: class")
    for entry in json.loads(PUBLISHED.read_text()):
        if str(entry["effective_order"]) not in orders:
            continue
        with new_archive() as db:
            table = db.with_name("table.json")
            table.write_text(json.dumps(entry))
            found = splitopt(db, f"check {table}")
            target, options = found.get("effective_lem", found["lem"]), class_of(entry, found)
            budget = f"--until-lem {target} --time {allowance(entry['effective_order'])}"
            before = children_cpu()
            result = splitopt(db, f"search {options} {budget} --seed 1 --threads 1 --quiet")
            whole = children_cpu() - before
        best = result["best"] or {}
        ratio = best.get("effective_lem", best.get("lem", float("inf"))) / target
        verdict = "" if ratio <= 1 + 1e-6 else "MISSED "
        print(
            f"{result['cpu_seconds']:8.3f}  {whole:9.3f}  {ratio:16.6f}  {verdict}{entry['name']}: {options}",
            flush=True,
        )
