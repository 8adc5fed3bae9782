#!/usr/bin/env python3
"""Search the processed kernels of order 8, and write docs/tables/kernels.md.

usage: kernels.py ARCHIVE TABLES.json   the list holds the published rivals, under the names in RIVALS
"""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

from records import header, row, write_page

SECONDS = 15
ACCURACY = "1e-9"
CLASSES = {
    "general": [f"--composition {m}" for m in range(9, 22, 2)]
    + [f"--stages {s} --symmetry symmetric" for s in (17, 19)],
    "RKN": [f"--stages {s} --symmetry symmetric --rkn" for s in range(10, 17)],
}
RIVALS = {"general": ["Morales YP8m8", "BCM P8 s=13"], "RKN": ["RKN8 A17", "RKN8 A18", "RKN8 B17", "RKN8 B18"]}
PROBLEMS = {
    "general": ["heisenberg", "random-hermitian", "fermi-hubbard"],
    "RKN": ["kepler", "henon-heiles", "schrodinger"],
}


def splitopt(words: str, table: Any = None) -> Any:
    command = ["splitopt", *words.split(), "--db", sys.argv[1], "--json"]
    return json.loads(
        subprocess.run(command, input=json.dumps(table), text=True, stdout=subprocess.PIPE, check=False).stdout
    )


def cost(scheme: Any, problem: str) -> str:
    """In kicks, the processor's included. The second scheme only makes trial rank."""
    runs = splitopt(f"trial - o8-m17 --problem {problem} --accuracy {ACCURACY} --cost A=0,B=1", scheme)
    value = next(run["cost"] for run in runs if run["name"] != "o8-m17")
    return f"{value:.0f}" if value else "not reached"


def line(name: str, scheme: Any, kind: str) -> str:
    found = splitopt("check -", scheme)
    kicks = found["merged_flows"] // 2
    stages = len(found["processor"]["a"]) if "processor" in found else ""
    lem = found["effective_lem"]
    return row(
        name, kicks, f"{lem:.3g}", f"{kicks * lem ** (1 / 8):.2f}", stages, *(cost(scheme, p) for p in PROBLEMS[kind])
    )


def main() -> None:
    published = {table["name"]: table for table in json.loads(Path(sys.argv[2]).read_text())}
    lines = []
    for kind, classes in CLASSES.items():
        lines += header(f"Scheme ({kind})", "Kicks", "Effective LEM", "Work", "Processor's stages", *PROBLEMS[kind])
        lines += [line(name, published[name], kind) for name in RIVALS[kind]]
        for options in classes:
            request = f"search --order 8 --processed {options} --seed 1 --threads 1 --time {SECONDS} --continue --quiet"
            best = splitopt(f"show {splitopt(request)['best']['id']}")
            lines.append(line(f"`{options.replace(' --symmetry symmetric', '').replace(' --rkn', '')}`", best, kind))
    write_page("kernels", lines[1:])


if __name__ == "__main__":
    main() if len(sys.argv) == 3 else sys.exit(__doc__)
