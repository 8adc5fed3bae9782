#!/usr/bin/env python3
"""Write docs/tables/lems.md and trials.md from the catalogue and the published figures.

usage: records.py write [TABLES.json]   with a list of published schemes, in splitopt's JSON, also run the trials
       records.py check                 fail if the table of LEMs is out of date
"""

import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
TABLES = ROOT / "docs" / "tables"
ACCURACY = "1e-9"
PROBLEMS = ["solitons", "kepler", "heisenberg", "reaction-diffusion", "time-dependent"]

# LEMs closer than this belong to one scheme, rounded or converged differently.
SAME = 1e-4

Json = dict[str, Any]


def load(name: str) -> list[Json]:
    return list(json.loads((ROOT / "configs" / name).read_text()))


def family(scheme: Json) -> tuple[int, bool]:
    return 3 if "c" in scheme else 2, isinstance(scheme["a"][0], list)


def flows(scheme: Json) -> int:
    return sum(x not in ("0", ["0", "0"]) for key in "abc" for x in scheme.get(key, []))


def rival(scheme: Json, published: list[Json]) -> Json | None:
    """The least published LEM of the same family and order, at no greater cost."""
    fitting = [
        p for p in published if (p["operators"], p["complex"]) == family(scheme) and p["order"] == scheme["order"]
    ]
    fitting = sorted((p for p in fitting if p["flows"] <= flows(scheme)), key=lambda p: float(p["lem"]))
    return fitting[0] if fitting else None


def is_record(scheme: Json, other: Json | None) -> bool:
    return other is not None and other["flows"] == flows(scheme) and scheme["lem"] < other["lem"] * (1 - SAME)


def row(*cells: object) -> str:
    return "| " + " | ".join(map(str, cells)) + " |"


def header(*cells: str) -> list[str]:
    return ["", row(*cells), "|" + "---|" * len(cells)]


def lem_tables(catalogue: list[Json], published: list[Json]) -> list[str]:
    schemes = [entry for entry in catalogue if "worker" not in entry]
    records = sum(is_record(s, rival(s, published)) for s in schemes)
    lines = [
        f"Of {len(schemes)} schemes, {records} have a LEM lower than the published value we know at the same cost."
    ]
    for operators, is_complex in sorted(set(map(family, schemes))):
        lines += ["", f"## {operators} operators, {'complex' if is_complex else 'real'}"]
        lines += header("Name", "Flows", "LEM", "Proved", "CPU s", "Published", "at flows", "Source")
        for s in sorted(
            (s for s in schemes if family(s) == (operators, is_complex)),
            key=lambda s: (s["order"], flows(s), -s["lem"]),
        ):
            other = rival(s, published)
            lem = f"**{s['lem']:.6g}**" if is_record(s, other) else f"{s['lem']:.6g}"
            known = (f"{other['lem']:.6g}", other["flows"], other["source"]) if other else ("", "", "")
            lines.append(
                row(
                    s["name"], flows(s), lem, "yes" if s["proved"] else "no", f"{s['searched_cpu_seconds']:.0f}", *known
                )
            )
    lines += ["", "## Pairs", *header("Name", "Worker's flows", "Worker's LEM", "Other scheme's LEM", "Proved")]
    for pair in (entry for entry in catalogue if "worker" in entry):
        second = pair.get("controller") or pair["partner"]
        lines.append(
            row(
                pair["name"],
                flows(pair["worker"]),
                f"{pair['worker']['lem']:.6g}",
                f"{second['lem']:.6g}",
                "yes" if pair["proved"] else "no",
            )
        )
    return lines


def cost_ratio(ours: str, theirs: str, problem: str) -> str:
    command = ["splitopt", "trial", ours, theirs, "--problem", problem, "--accuracy", ACCURACY, "--json"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode or "warning" in done.stderr:
        return ""
    costs = {run["name"] == ours: run["cost"] for run in json.loads(done.stdout)}
    if not costs[True] or not costs[False]:
        return "not reached"
    ratio = costs[True] / costs[False]
    return f"*{ratio:.2f}*" if ratio > 1.005 else f"{ratio:.2f}"


def trial_table(catalogue: list[Json], published: list[Json], tables: list[Json]) -> list[str]:
    lines = header("Name", "LEM ratio", *PROBLEMS)[1:]
    for s in (entry for entry in catalogue if "worker" not in entry):
        other = rival(s, published)
        table = next((t for t in tables if other and abs(t["lem"] / other["lem"] - 1) < 1e-6), None)
        if other and table and is_record(s, other):
            with tempfile.NamedTemporaryFile("w", suffix=".json") as file:
                json.dump(table, file)
                file.flush()
                lines.append(
                    row(
                        s["name"],
                        f"{s['lem'] / other['lem']:.3g}",
                        *(cost_ratio(s["name"], file.name, p) for p in PROBLEMS),
                    )
                )
    return lines


def page(name: str) -> Path:
    return TABLES / f"{name}.md"


def page_with(name: str, lines: list[str]) -> str:
    """The page's text, with these lines between its two marks."""
    body = "\n".join([f"<!-- {name} -->", *lines, f"<!-- /{name} -->"])
    return re.sub(rf"<!-- {name} -->.*<!-- /{name} -->", lambda _: body, page(name).read_text(), flags=re.S)


def write_page(name: str, lines: list[str]) -> None:
    page(name).write_text(page_with(name, lines))


def main(arguments: list[str]) -> None:
    catalogue = [entry for entry in load("catalogue.json") if "fitted_to" not in entry]
    published = load("published-lems.json")
    lems = lem_tables(catalogue, published)
    if arguments == ["check"]:
        is_current = page_with("lems", lems) == page("lems").read_text()
        sys.exit(None if is_current else f"{page('lems')} is out of date")
    if arguments[:1] != ["write"]:
        sys.exit(__doc__)
    write_page("lems", lems)
    for path in arguments[1:]:
        tables = json.loads(Path(path).read_text())
        of_pairs = [t[role] for t in tables for role in ("worker", "controller") if role in t]
        singles = [t for t in tables if "a" in t]
        write_page("trials", trial_table(catalogue, published, of_pairs + singles))


if __name__ == "__main__":
    main(sys.argv[1:])
