"""Running the built programs."""

import json
import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

BIN = Path(os.environ["SPLITOPT_BUILD"]) / "bin"
ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
RELEASE = "0340dc1"


def run(program: str | Path, *arguments: object) -> str:
    done = subprocess.run([BIN / program, *map(str, arguments)], text=True, capture_output=True, check=False)
    if done.returncode > 1:
        sys.exit(f"{program} failed: {done.stderr}")
    return done.stdout


def splitopt(db: Path, words: str, programs: Path = BIN) -> Any:
    return json.loads(run(programs / "splitopt", *words.split(), "--db", db, "--json"))


@contextmanager
def new_archive() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder) / "bench.db"


def children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def released_checkout() -> Path:
    """Built from the history of this checkout, and kept."""
    folder = BIN.parent / "released" / RELEASE
    if not folder.exists():
        sources = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        folder.mkdir(parents=True)
        subprocess.run(["tar", "-x"], input=sources, cwd=folder, check=True)
    subprocess.run([folder / "dev", "build"], stderr=subprocess.DEVNULL, check=True)
    return folder
