"""All solutions of small classes."""

import contextlib
import json
import re
import resource
import sqlite3
import subprocess
from pathlib import Path
from typing import Any

from programs import SHARED, children_cpu, new_archive, run, splitopt

ORDER_FIVE = "--order 5 --stages 8 --symmetry palindromic"
EVERYTHING = "--complex --any-real-part --max-coefficient 1000"
ROOTS = SHARED / "data" / "roots-order-5.json"
ENDS = ("regular", "outside_bounds", "singular", "at_infinity", "failed")
# PHCpack may take so many times our own time.
PATIENCE = 250


def enumerate_class(db: Path, options: str) -> tuple[Any, float]:
    """The result, and the CPU seconds of the whole process."""
    before = children_cpu()
    result = splitopt(db, f"search {options} --method homotopy --seed 1 --threads 1 --quiet")
    seconds, paths = children_cpu() - before, result["paths"]
    ends = ", ".join(f"{paths[end]} {end}" for end in ENDS)
    print(f"{options}\n  {len(paths['passes'])} passes of {paths['total']} paths: {ends}")
    print(
        f"  {'complete' if result['complete'] else 'NOT COMPLETE'} in {seconds:.2f} CPU s, with "
        f"{result['distinct']} schemes; the least LEM is {result['best_lem']:.6g}"
    )
    return result, seconds


def compare_with_published(db: Path) -> None:
    for is_complex, kind in enumerate(("real", "complex")):
        with contextlib.closing(sqlite3.connect(db)) as connection:
            ours = connection.execute("SELECT lem, id FROM schemes WHERE complex = ?", (is_complex,)).fetchall()
        theirs = json.loads(ROOTS.read_text())[kind]
        nearest = [min((abs(x / lem - 1), lem, entry) for x, entry in ours) for lem in theirs]
        found = sum(gap < 1e-5 for gap, _, _ in nearest)
        print(f"  {found} of PHCpack's {len(nearest)} {kind} LEMs found to 1e-5, among our {len(ours)}")
        for _, lem, entry in (row for row in nearest if not row[0] < 1e-6):
            refined = splitopt(db, f"show {entry} --digits 40")["lem"]
            print(f"    its {lem} is nearest to ours of {refined:.9g}, which is refined to 40 digits")


def homotopy() -> None:
    """All solutions at orders 5 and 6, and all stationary points at order 3."""
    with new_archive() as db:
        enumerate_class(db, f"{ORDER_FIVE} {EVERYTHING}")
        if ROOTS.exists():
            compare_with_published(db)
    for options in ("--order 6 --stages 10 --symmetry symmetric", "--order 3 --stages 3"):
        with new_archive() as db:
            enumerate_class(db, options)


def phcpack() -> None:
    """The same at order 5, against "phc -b" on our own conditions, which is capped. Runs only when named."""
    with new_archive() as db:
        _, ours = enumerate_class(db, f"{ORDER_FIVE} {EVERYTHING}")
        conditions = json.loads(run("splitopt", "conditions", *ORDER_FIVE.split(), "--json"))["conditions"]
        rows = [row["polynomial"] + ";" for row in conditions]
        system, output, cap = db.with_name("system"), db.with_name("output"), round(PATIENCE * ours)
        system.write_text("\n".join([str(len(rows)), *rows, ""]))
        before = children_cpu()
        ended = not subprocess.run(
            ["phc", "-b", system, output],
            stdin=subprocess.DEVNULL,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (cap, cap)),
            check=False,
        ).returncode
        theirs, log = children_cpu() - before, output.read_text()
    if not ended and theirs < cap - 1:
        raise SystemExit(f"phc failed after {theirs:.0f} s")
    volume, tracked = re.search(r"mixed volume : (\d+)", log), len(re.findall(r"(?m)^== \d+ = +#step", log))
    print(f"phc -b: {'ended' if ended else 'stopped'} after {theirs:.0f} CPU s")
    print(f"  its log has {tracked} paths of {volume[1] if volume else 'an unknown number'}")
    print(f"  ratio {'' if ended else 'more than '}{theirs / ours:.0f}")
