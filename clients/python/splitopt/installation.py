"""Where the library and the two programs are.

A wheel has the library inside the package, and the programs in the `bin` of its environment. The package alone, from
clients/python, takes the programs from the PATH and the library from beside them.
"""

from __future__ import annotations

import os
import shutil
from pathlib import Path

from .errors import Fault

PACKAGE = Path(__file__).resolve().parent
BUNDLED_LIBRARY = PACKAGE / "libsplitopt.so"
LIBRARY_NAME = "libsplitopt.so.1"

# The package is at most this far below its environment, as in lib/python3.11/site-packages/splitopt.
DEPTH_IN_ENVIRONMENT = 4


def program(name: str) -> str:
    """The wheel's own comes first, so that its environment need not be activated."""
    if BUNDLED_LIBRARY.exists():
        for folder in list(PACKAGE.parents)[:DEPTH_IN_ENVIRONMENT]:
            if os.access(folder / "bin" / name, os.X_OK):
                return str(folder / "bin" / name)
    found = shutil.which(name)
    if not found:
        raise Fault(f"{name} is not on the PATH")
    return found


def library() -> str:
    """A path, or else a name for the system's loader to find."""
    if os.environ.get("SPLITOPT_LIBRARY"):
        return os.environ["SPLITOPT_LIBRARY"]
    if BUNDLED_LIBRARY.exists():
        return str(BUNDLED_LIBRARY)
    command = shutil.which("splitopt")
    if command:
        prefix = Path(command).resolve().parent.parent
        for folder in ("lib", "lib64", "lib/*-linux-*"):
            for path in prefix.glob(f"{folder}/{LIBRARY_NAME}"):
                return str(path)
    return LIBRARY_NAME
