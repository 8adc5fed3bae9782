"""The folders include each other one way only, and the build sees to it."""

import graphlib
import json
import re
import shlex
import subprocess

import pytest

from support import BUILD, ROOT

SOURCES = [path for top in ("core", "lib", "sql", "daemon", "clients") for path in (ROOT / top).rglob("*.[ch]")]


def test_the_includes_have_no_circle():
    uses = {}
    for path in SOURCES:
        own = str(path.parent.relative_to(ROOT))
        uses.setdefault(own, set()).update(set(re.findall(r'#include "(.*)/', path.read_text())) - {own})
    order = list(graphlib.TopologicalSorter(uses).static_order())
    assert order[0] in ("core/support", "lib/include") and set(order) == set(uses)


@pytest.mark.parametrize(
    "folder, allowed, forbidden",
    [
        ("core/tune", "core/search/search.h", "lib/base/json.h"),
        ("core/scheme", "core/words/lyndon.h", "core/class/class.h"),
        ("lib/tuning", "core/tune/tuner.h", "sql/archive.h"),
        ("sql", "lib/record/record.h", "daemon/job.h"),
        ("clients/shell", "daemon/server.h", "clients/commands/commands.h"),
    ],
)
def test_an_include_in_the_wrong_direction_does_not_compile(folder, allowed, forbidden):
    entries = json.loads((BUILD / "compile_commands.json").read_text())
    entry = next(one for one in entries if one["file"].startswith(f"{ROOT / folder}/") and "main.c" not in one["file"])
    flags = shlex.split(entry["command"].partition(" -o ")[0])

    def compile_with(header):
        command = [*flags, "-fsyntax-only", "-xc", "-"]
        return subprocess.run(command, input=f'#include "{header}"', cwd=BUILD, capture_output=True, text=True)

    assert compile_with(allowed).returncode == 0
    assert (ROOT / forbidden).exists() and "No such file" in compile_with(forbidden).stderr
