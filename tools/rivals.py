#!/usr/bin/env python3
"""Write configs/published-schemes.json, the published schemes of two operators that tune compares with.

usage: rivals.py TABLES.json...   each is a list of schemes that check reads, with "name" and "authors"
"""

import json
import re
import subprocess
import sys
import unicodedata
from fractions import Fraction
from pathlib import Path
from typing import Any

RIVALS = Path(__file__).resolve().parent.parent / "configs" / "published-schemes.json"
STRUCTURE = ("g", "processor", "closing", "rkn", "effective_order")

Json = dict[str, Any]


def check(tables: list[Json]) -> list[Json]:
    done = subprocess.run(
        ["splitopt", "check", "-", "--json"], input=json.dumps(tables), text=True, stdout=subprocess.PIPE, check=True
    )
    return list(json.loads(done.stdout))


def slug(title: str) -> str:
    plain = unicodedata.normalize("NFKD", title.split(" (=")[0]).encode("ascii", "ignore").decode()
    return "pub-" + re.sub("[^a-z0-9]+", "-", plain.lower()).strip("-")


def fingerprint(found: Json) -> str:
    """Equal for tables that agree to eight digits."""
    numbers = [
        x if isinstance(x, str) else x[0]
        for part in (found, found.get("processor", {}))
        for key in "abg"
        for x in part.get(key, [])
    ]
    return " ".join(f"{float(Fraction(x)):.8f}" for x in numbers)


def item(table: Json, found: Json) -> Json:
    made = {"name": slug(table["name"]), "title": table["name"], "source": table["authors"], "published": True}
    made.update({key: found[key] for key in ("order", "a", "b", *STRUCTURE) if found.get(key)})
    made.update({key: table[key] for key in ("generalized_order", "tolerance") if table.get(key)})
    return made


def main(paths: list[str]) -> None:
    tables = [table for path in paths for table in json.loads(Path(path).read_text())]
    tables = [table for table in tables if not table.get("c") and not table.get("kernel_only")]
    items: dict[str, Json] = {}
    for table, found in zip(tables, check(tables)):
        made, known = item(table, found), items.get(fingerprint(found), {})
        # Of two forms of one scheme, the one with a structure says more, and the first name is the usual one.
        if not known or made.get("effective_order"):
            items[fingerprint(found)] = {**made, **{key: known[key] for key in ("name", "title") if known}}
    names: set[str] = set()
    for made in items.values():
        while made["name"] in names:
            made["name"] += "-2"
        names.add(made["name"])
    RIVALS.write_text("[\n" + ",\n".join(json.dumps(made, ensure_ascii=False) for made in items.values()) + "\n]\n")


if __name__ == "__main__":
    main(sys.argv[1:]) if len(sys.argv) > 1 else sys.exit(__doc__)
