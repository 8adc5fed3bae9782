#!/usr/bin/env python3
"""Fit the catalogue's schemes to the ensembles of tools/ensembles, and rank all shipped schemes on them.

usage: fit.py classes    search each class of CLASSES against its ensemble
       fit.py families   let tune choose the class, for each row of FAMILIES
       fit.py energy     fit cheap processed kernels to the energy of the trial problem lennard-jones
       fit.py rank       write the rankings of the ensembles into configs/rankings.json
       fit.py rank-md    write those of the energy

splitopt and ensembles must be on the PATH. Build again after each step, since tune begins from the catalogue that
is compiled in. A scheme that the catalogue has already is not fitted again: released names keep their coefficients.
"""

import json
import os
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

CONFIGS = Path(__file__).resolve().parent.parent / "configs"
DIGITS = 40
CASES = 144

Json = dict[str, Any]


@dataclass(frozen=True)
class Ensemble:
    families: str
    kicks: int  # in a run of the yardstick
    rkn: bool = False
    weak: bool = False
    gradient: bool = False


ENSEMBLES = {
    "general": Ensemble("spins lattices spins matrices", 120),
    "bonds": Ensemble("bonds", 100),
    "ising": Ensemble("ising", 100),
    "lattices": Ensemble("lattices", 250),
    "matrices": Ensemble("matrices", 250),
    "long": Ensemble("lattices matrices", 600),
    "rkn": Ensemble("orbits springs packets wells", 300, rkn=True, gradient=True),
    "orbits": Ensemble("orbits", 500, rkn=True, gradient=True),
    "springs": Ensemble("springs wells", 400, rkn=True, gradient=True),
    "packets": Ensemble("packets", 150, rkn=True, gradient=True),
    "waves": Ensemble("waves", 200, rkn=True),
    "weak": Ensemble("weak-matrices weak-spins weak-matrices", 150, weak=True),
    "weak-rkn": Ensemble("rotors oscillators", 300, rkn=True, weak=True, gradient=True),
}

# For each ensemble, classes with the digits of accuracy to fit them at. The letters are o for the order, or the
# generalized one; s for stages, from A; b for the same from B; m for a composition; g for gradients; l for the
# lowest order that the fit may leave; n for no symmetry; and p for a processor.
CLASSES = {
    "general": """o2-s3:1 o4-s5:2 o4-s6:2 o4-s7:3 o4-s8:4 o4-s9:4 o6-s11-l4:4 o6-s12:6 o6-s13-l4:5 o6-s15:7 o6-s15-l4:6
        o6-s17:8 o6-s18-l4:8 o8-m21:9 o8-m27-l6:9 o8-s31-l6:9 o10-m35-l8:10 o10-m37-l6:9""",
    "long": """o4-s4-p:2 o4-s5-p:3 o4-s7-p:4 o6-s9-p:5 o6-s10-p-l4:5 o6-s11-p:6 o6-s12-p-l4:6 o6-s14-p:8
        o8-m17-p:10 o8-m19-p-l6:9""",
    "rkn": """o4-b5:2 o4-s6:3 o4-b7:3 o6-s9-l4:3 o6-b10-l4:4 o6-s11:5 o6-b12:6 o6-s12-l4:5 o6-b13-l4:6 o6-s14:7
        o6-s15-l4:7 o6-b16:8 o8-s19:10 o8-b20-l6:9 o8-s21-l6:9 o8-s23:11
        o4-b3-g1:2 o4-s4-g1:3 o4-b5-g1:3 o6-b7-g1:5 o6-s8-g2:6 o6-s10-g1:7
        o4-s4-p:3 o6-b6-p:5 o6-s7-p:6 o6-s8-p:7 o6-s9-p:7 o8-s11-p:9 o8-s12-p:9 o8-s13-p:10
        o4-s2-g1-p:2 o6-s4-g1-p:5""",
    "weak": "o8,2-s5:5 o12,2-s7:5 o8,4-s6:6 o10,4-s8:7 o10,6,4-s9:9 o12,6,4-s11:9 o10,6,4-s5-p:8",
    "weak-rkn": """o4,2-s3:5 o6,2-s4:5 o8,2-b5:5 o10,2-s6:5 o10,4-b7:7 o12,4-s9:8 o12,6,4-s11:10
        o10,8,6-s13:11 o8,4-s5-g2:8 o10,6,4-s4-p:8""",
}

# For each ensemble, the digits of accuracy. A p allows processors.
FAMILIES = {
    "general": "4 6 8",
    "bonds": "2 3 4 5 6 7 8 9 10 11",
    "ising": "2 3 4 5 6 7 8 9 11",
    "lattices": "2 3 4 5 6 7 8 9 11",
    "matrices": "3 4 5 6 7 8 9 11",
    "long": "3p 5p 7p 9p",
    "rkn": "2 3 4 6 8 9p",
    "orbits": "2 3 4 5 6 7 8 9 11 3p 6p 9p",
    "springs": "2 3 4 5 6 7 8 9 11 3p 6p 9p",
    "packets": "2 3 4 5 6 7 8 9 11",
    "waves": "3 4 6 7 9",
    "weak": "5 6 7 8 9 8p",
    "weak-rkn": "5 6 7 8 9 11 7p 9p",
}

# A small B has errors of its own size even at absurdly long steps, so fewer digits would rank at random.
RANKED = {"general": "2 3 4 6 8 10", "rkn": "2 3 4 6 8 10", "weak": "6 8 10", "weak-rkn": "5 6 8 10"}


# Classes for the energy, as in CLASSES. The accuracy is in units of the temperature.
ENERGY_CLASSES = """o2-b2-p:1 o2-b3-p:1 o2-b4-p:1 o2-b5-p:1 o2-b3-p:2 o2-b4-p:2 o4-s2-n-p-l2:2 o4-s3-n-p-l2:2
    o4-s2-n-p-l2:3 o4-s3-n-p-l2:3 o4-b4-p-l2:3 o4-b5-p-l2:3"""
ENERGY_RANKED = (1, 2, 3)
ENERGY = "--problem lennard-jones --measure invariant --horizon 10 --cost A=0,B=1 --quiet"


def splitopt(*arguments: object) -> Any:
    """Status 1, which says "nothing found" or "not proved", may come with an answer."""
    done = subprocess.run(["splitopt", *map(str, arguments), "--json"], text=True, stdout=subprocess.PIPE, check=False)
    return json.loads(done.stdout) if done.returncode < 2 and done.stdout else None


def yardstick(ensemble: Ensemble, digits: int) -> str:
    """The flows of a scheme that suits the accuracy. It only sets the intervals."""
    if ensemble.weak:
        name = "pub-saba4" if digits < 6 else "pub-aba1064"
    else:
        name = "o4-s7-sym" if digits < 5 else "o6-s12-sym" if digits < 9 else "o8-m21"
    scheme = splitopt("show", name)
    steps = ensemble.kicks // (len(scheme["a"]) - 1)
    stages = [f"A {float(a) / steps!r} B {float(b) / steps!r}" for a, b in zip(scheme["a"], scheme["b"])]
    return " ".join(stages * steps) + "\n"


def tune(folder: str, name: str, digits: int, options: list[str]) -> Any:
    if name == "md":
        words = f"{ENERGY} --accuracy 1e-{digits} --threads 1".split()
        return splitopt("tune", *words, "--db", f"{folder}/fit.db", *options)
    ensemble, path = ENSEMBLES[name], Path(folder) / "yardstick"
    path.write_text(yardstick(ensemble, digits))
    model = f"ensembles 1e-{digits} {shlex.quote(str(path))} {ensemble.families}"
    structure = ["--rkn" if ensemble.rkn else "--rkn=false", *["--model-gradient"] * ensemble.gradient]
    common = f"--cases {CASES} --accuracy 1e-{digits} --cost A=0,B=1,G=2 --threads 1 --model-timeout 60 --quiet".split()
    return splitopt("tune", "--model", model, "--db", f"{folder}/fit.db", *common, *structure, *options)


def class_options(words: str) -> list[str]:
    flags = {"s": "--stages", "m": "--composition", "g": "--gradients", "l": "--min-order"}
    options = []
    for letter, value in ((word[0], word[1:]) for word in words.split("-")):
        if letter == "o":
            options += ["--generalized-order" if "," in value else "--order", value]
        elif letter == "n":
            options += ["--symmetry", "none"]
        elif letter == "b":
            options += ["--pattern", "BA" * (int(value) - 1) + "B"]
        else:
            options += [flags[letter], value] if value else ["--processed"]
    return options


@dataclass(frozen=True)
class Fit:
    ensemble: str
    digits: int
    options: list[str]
    seconds: int

    def purpose(self) -> Json:
        measure = {"measure": "invariant"} if self.ensemble == "md" else {}
        accuracy = float(f"1e-{self.digits}")
        return {"ensemble": self.ensemble, "accuracy": accuracy, "options": " ".join(self.options), **measure}


def name_of(fit: Fit, scheme: Json) -> str:
    orders = scheme.get("generalized_order") or [scheme.get("effective_order", scheme["order"])]
    gradients = sum(float(g) != 0 for g in scheme.get("g", []))
    stages = f"{'s' if float(scheme['a'][0]) else 'b'}{len(scheme['a'])}"
    parts = [fit.ensemble, f"e{fit.digits}", "o" + ".".join(map(str, orders)), stages]
    return "-".join(parts + [f"g{gradients}"] * bool(gradients) + ["p"] * ("processor" in scheme))


def proved_columns(scheme: Json) -> Json | None:
    """What the catalogue keeps of a scheme, once it is refined and proved; or None."""
    with tempfile.TemporaryDirectory() as folder:
        path, place = Path(folder) / "scheme.json", ["--db", f"{folder}/refined.db"]
        path.write_text(json.dumps(scheme))
        shown = splitopt("show", path, "--digits", DIGITS, *place)
        path.write_text(json.dumps(shown))
        if not shown or not (splitopt("certify", path, *place) or {}).get("proved"):
            return None
    kept = "order lem a b g processor closing rkn effective_order generalized_order epsilon effective_lem processed_lem"
    return {"digits": DIGITS, "proved": True, **{key: shown[key] for key in kept.split() if shown.get(key)}}


def item(fit: Fit) -> Json | None:
    """The best fitted scheme; or None."""
    with tempfile.TemporaryDirectory() as folder:
        result = tune(folder, fit.ensemble, fit.digits, [*fit.options, "--time", str(fit.seconds)])
    if not result or not result["fitted"]:
        return None
    columns = proved_columns(result["fitted"]["scheme"])
    rival = next(row["cost"] for row in result["compared"] if row["role"] == "published")
    print(f"{fit}: {result['fitted']['estimate']:.0f} against {rival}, proved: {bool(columns)}", file=sys.stderr)
    return columns and {"name": name_of(fit, columns), "fitted_to": fit.purpose(), **columns}


def write(name: str, items: list[Json]) -> None:
    (CONFIGS / name).write_text("[\n" + ",\n".join(map(json.dumps, items)) + "\n]\n")


def fit_all(fits: list[Fit]) -> None:
    catalogue = json.loads((CONFIGS / "catalogue.json").read_text())
    done = [entry.get("fitted_to") for entry in catalogue]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for made in pool.map(item, [fit for fit in fits if fit.purpose() not in done]):
            if made and all(made["name"] != entry["name"] for entry in catalogue):
                catalogue.append(made)
                write("catalogue.json", catalogue)


def class_fits() -> list[Fit]:
    rows = [(name, *row.split(":")) for name, text in CLASSES.items() for row in text.split()]
    return [Fit(name, int(digits), class_options(words), 8 + 2 * int(digits)) for name, words, digits in rows]


def family_fit(name: str, row: str) -> Fit:
    """A lower order would fit the ensemble better, but over too narrow a range of step sizes."""
    digits = int(row.rstrip("p"))
    least = 2 if digits < 4 or ENSEMBLES[name].weak else 4 if digits < 9 else 6
    return Fit(name, digits, ["--min-order", str(least)] + ["--plain"] * ("p" not in row), 22 + 2 * digits)


def energy_fits() -> list[Fit]:
    rows = [row.split(":") for row in ENERGY_CLASSES.split()]
    return [Fit("md", int(digits), class_options(words), 20) for words, digits in rows]


def ranking(cell: tuple[str, int]) -> Json:
    name, digits = cell
    with tempfile.TemporaryDirectory() as folder:
        result = tune(folder, name, digits, ["--race-only", *("--time 40" if name == "md" else "--runs 16000").split()])
    rows = [[row["name"], round(row["estimate"], 1)] for row in result["ranking"] if not row["exchanged"]]
    kind = {"measure": "invariant", "rkn": True} if name == "md" else {"rkn": ENSEMBLES[name].rkn}
    return {"ensemble": name, **kind, "accuracy": float(f"1e-{digits}"), "ranking": rows}


def replace_rankings(new: list[Json]) -> None:
    """Those of other ensembles stay."""
    old = json.loads((CONFIGS / "rankings.json").read_text())
    write("rankings.json", [one for one in old if one["ensemble"] not in {one["ensemble"] for one in new}] + new)


def rank(cells: list[tuple[str, int]]) -> None:
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        replace_rankings(list(pool.map(ranking, cells)))


def main(step: str) -> None:
    if step == "classes":
        fit_all(class_fits())
    elif step == "families":
        fit_all([family_fit(name, row) for name in FAMILIES for row in FAMILIES[name].split()])
    elif step == "energy":
        fit_all(energy_fits())
    elif step == "rank":
        rank([(name, int(digits)) for name in RANKED for digits in RANKED[name].split()])
    elif step == "rank-md":
        rank([("md", digits) for digits in ENERGY_RANKED])
    else:
        sys.exit(__doc__)


if __name__ == "__main__":
    main(" ".join(sys.argv[1:]))
