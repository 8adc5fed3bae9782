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
SHARED = Path(__file__).resolve().parents[3] / "shared"


def run(program: str, *arguments: object) -> str:
    done = subprocess.run([BIN / program, *map(str, arguments)], text=True, capture_output=True, check=False)
    if done.returncode > 1:
        sys.exit(f"{program} failed: {done.stderr}")
    return done.stdout


def splitopt(db: Path, words: str) -> Any:
    return json.loads(run("splitopt", *words.split(), "--db", db, "--json"))


@contextmanager
def new_archive() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder) / "bench.db"


def children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
