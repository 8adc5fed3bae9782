#!/usr/bin/env python3
"""Add the schemes of least LEM to configs/catalogue.json, from searches that start with an empty archive.

usage: catalogue.py queue ARCHIVE   queue a search for each class; "splitopt wait --all" waits for them
       catalogue.py write ARCHIVE   search the pairs, refine and certify the best of each job, and write the file
       catalogue.py improve ARCHIVE add the archive's better finds in the catalogue's classes, under new names
"""

import json
import math
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

CATALOGUE = Path(__file__).resolve().parent.parent / "configs" / "catalogue.json"
DIGITS = 40
SEED = 1
# A smaller gain is not worth a name.
CLEARLY_LOWER = 0.99
# A find's LEM agrees this well with that of its refined form.
SAME_LEM = 1e-6
SECONDS = 6
LONGER = {
    "o7-m13-gen": 20,
    "o7-m15-gen": 20,
    "o5-s9": 20,
    "o5-s10": 20,
    "o6-s16-sym": 20,
    "o6-s17-sym": 20,
    "o6-s18-sym": 20,
    "o8-m25": 20,
    "o8-m27": 20,
    "o7-s22-pal": 60,
    "o7-s24-pal": 60,
    "o8-s29-sym": 60,
    "o10-m33": 120,
    "o10-m37": 120,
    "o8-s31-sym": 1200,
    "o10-m31": 1200,
    "o10-m35": 1200,
}

# A name spells its class: o order, s stages, m composition, p pattern; and the words below.
WORDS = {
    "sym": ["--symmetry", "symmetric"],
    "pal": ["--symmetry", "palindromic"],
    "gen": ["--symmetry", "none"],
    "c": ["--complex"],
    "abc": ["--operators", "3"],
    "max1": ["--max-coefficient", "1"],
}
LETTERS = {"o": "--order", "s": "--stages", "m": "--composition", "p": "--pattern"}

SCHEMES = """
o2-s2-sym o2-s2 o2-s3-sym o3-s3 o3-s4
o4-m3 o4-m5 o4-s5-sym o4-s5-pal o4-s5 o4-s6-sym o4-s6 o4-s7-sym o4-s8-sym
o5-s7 o5-s8-pal-max1 o5-s8-pal o5-s8 o5-s9 o5-s10
o6-m7 o6-m9 o6-m11 o6-m13 o6-s10-sym o6-s11-sym o6-s12-sym o6-s13-sym o6-s14-sym o6-s15-sym o6-s16-sym
o6-s17-sym o6-s18-sym
o7-m11-gen o7-m13-gen o7-m15-gen o7-s22-pal o7-s24-pal
o8-m15 o8-m17 o8-m19 o8-m21 o8-m23 o8-m25 o8-m27 o8-s29-sym o8-s31-sym
o10-m31 o10-m33 o10-m35 o10-m37
o3-pABABA-c o3-s3-pal-c o3-s3-c o4-m3-c o4-s5-sym-c o4-s5-pal-c o4-s6-sym-c
o5-m5-gen-c o5-s7-c o5-s8-pal-c o5-s8-c o6-m7-c o6-m9-c o6-s10-sym-c o6-s11-sym-c o6-s12-sym-c
o7-m11-gen-c o7-m13-gen-c o8-m15-c o8-m17-c
o2-s3-sym-abc o2-s3-abc o2-s5-sym-abc o3-s6-pal-abc o3-s6-abc
o4-m3-abc o4-m5-abc o4-s11-sym-abc o4-s13-sym-abc o4-s15-sym-abc
o5-m7-gen-abc o5-m9-gen-abc o6-m7-abc o6-m9-abc o6-m11-abc o6-m13-abc
o2-s2-c-abc o3-m2-gen-c-abc o3-s6-pal-c-abc o4-m3-c-abc o4-m5-c-abc o4-s11-sym-c-abc o5-m5-gen-c-abc
o6-m7-c-abc o6-m9-c-abc
""".split()

# Controllers with the worker's extra flows, classes of Milne pairs, and schemes of odd order.
EMBEDDED = {
    "o3-s3": 3,
    "o4-s5-pal": 5,
    "o4-s7-sym": 5,
    "o5-s7": 8,
    "o5-s8-pal-max1": 8,
    "o5-s8-pal": 8,
    "o5-s8": 8,
    "o3-s3-pal-c": 3,
    "o4-s5-pal-c": 5,
    "o5-s8-pal-c": 8,
    "o3-s6-pal-abc": 6,
}
MILNE = "o2-s2 o2-s2-c o3-s4 o4-s6-sym o2-s5-sym-abc".split()
ADJOINT = "o3-s3 o5-s8-pal o5-s8 o7-s22-pal o3-s3-pal-c o5-s8-pal-c o3-s6-pal-abc".split()

Json = dict[str, Any]


def splitopt(archive: str, *arguments: str) -> Any:
    """Status 1, which says "nothing found" or "not proved", still comes with an answer."""
    command = ["splitopt", *arguments, "--db", archive, "--json"]
    done = subprocess.run(command, text=True, stdout=subprocess.PIPE, check=False)
    if done.returncode > 1 or not done.stdout:
        sys.exit(f"failed: {' '.join(command)}")
    return json.loads(done.stdout)


def options(name: str) -> list[str]:
    return [text for part in name.split("-") for text in WORDS.get(part) or [LETTERS[part[0]], part[1:]]]


def queue(archive: str) -> None:
    for name in SCHEMES:
        budget = [
            "--time",
            str(LONGER.get(name, SECONDS)),
            "--threads",
            "1",
            "--priority",
            "0" if name in LONGER else "1",
        ]
        splitopt(archive, "submit", *options(name), "--seed", str(SEED), "--name", name, *budget)


def columns(scheme: Json) -> Json:
    return {key: scheme[key] for key in ("order", "lem", "a", "b", "c") if key in scheme}


def item(archive: str, name: str, result: Json) -> Json:
    """The request has just the starts that it took to find the entry."""
    best = result["best"]
    shown = splitopt(archive, "show", str(best["id"]), "--digits", str(DIGITS))
    with tempfile.NamedTemporaryFile("w", suffix=".json") as file:
        json.dump(shown, file)
        file.flush()
        proved = splitopt(archive, "certify", file.name)["proved"]
    request = {
        key: value for key, value in result["request"].items() if key not in ("name", "time", "threads", "priority")
    }
    entry = {
        "name": name,
        "request": {**request, "starts": best["start"] + 1},
        "seed": best["seed"],
        "start": best["start"],
        "searched_cpu_seconds": round(result["cpu_seconds"], 1),
        "digits": DIGITS,
        "proved": proved,
    }
    if "worker" not in shown:
        return {**entry, **columns(shown)}
    entry.update({key: shown[key] for key in ("gamma", "gamma_fixed") if key in shown})
    return {**entry, **{role: columns(shown[role]) for role in ("worker", "controller", "partner") if role in shown}}


def write(archive: str) -> None:
    results = {name: splitopt(archive, "wait", name) for name in SCHEMES}
    ids = {name: str(result["best"]["id"]) for name, result in results.items() if result["best"]}
    pairs = {f"emb-{name}": ["embedded", ids[name], "--extra", str(extra)] for name, extra in EMBEDDED.items()}
    pairs.update({f"milne-{name}": ["milne", *options(name)] for name in MILNE})
    pairs.update({f"adj-{name}": ["adjoint", ids[name]] for name in ADJOINT})
    for name, arguments in pairs.items():
        results[name] = splitopt(
            archive, "pair", *arguments, "--seed", str(SEED), "--time", str(SECONDS), "--continue", "--quiet"
        )
    items: dict[int, Json] = {}
    for name, result in results.items():
        if not result["best"] or result["best"]["id"] in items or result["best"]["id"] == result["higher_order_id"]:
            print(f"{name}: nothing, or nothing new", file=sys.stderr)
        else:
            items[result["best"]["id"]] = item(archive, name, result)
    # Released names keep their coefficients.
    entries = json.loads(CATALOGUE.read_text())
    save(entries + [entry for entry in items.values() if all(entry["name"] != old["name"] for old in entries)])


def save(entries: list[Json]) -> None:
    CATALOGUE.write_text("[\n" + ",\n".join(map(json.dumps, entries)) + "\n]\n")


def improve(archive: str) -> None:
    """Takes each finished job that is named as its class. The second entry of a class ends in -v2, and so on."""
    entries = json.loads(CATALOGUE.read_text())
    for name in SCHEMES:
        command = ["splitopt", "wait", name, "--db", archive, "--json"]
        answer = subprocess.run(command, text=True, capture_output=True, check=False).stdout
        result = json.loads(answer) if answer else {}
        lems = [entry["lem"] for entry in entries if re.fullmatch(rf"{name}(-v\d+)?", entry["name"])]
        if not lems or not result.get("best_id") or not result["best"]["lem"] < CLEARLY_LOWER * min(lems):
            continue
        # The best of a class may be a scheme of a smaller one, which has its name already.
        if any(math.isclose(result["best"]["lem"], entry.get("lem", 0), rel_tol=SAME_LEM) for entry in entries):
            continue
        entries.append(item(archive, f"{name}-v{len(lems) + 1}", result))
        print(f"{entries[-1]['name']}: {entries[-1]['lem']:.6g}, from {min(lems):.6g}", file=sys.stderr)
    save(entries)


if __name__ == "__main__":
    steps = {step.__name__: step for step in (queue, write, improve)}
    if len(sys.argv) != 3 or sys.argv[1] not in steps:
        sys.exit(__doc__)
    steps[sys.argv[1]](sys.argv[2])
