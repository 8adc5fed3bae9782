"""What tune and the catalogue save, against the cheapest published scheme."""

import json
import os
import shlex
import statistics
from typing import Any

from measuring import Method, model
from programs import BIN, new_archive, run

# The options of each problem's model, and what tune is told of it. The solitons' whole interval takes too long.
PROBLEMS = {
    "kepler": ("", "--model-gradient"),
    "henon-heiles": ("", "--model-gradient"),
    "solar-system": ("", "--model-gradient"),
    "schrodinger": ("", "--model-gradient"),
    "solitons": ("--t-end 1", ""),
    "heisenberg": ("", ""),
    "random-hermitian": ("", ""),
    "fermi-hubbard": ("", ""),
    "reaction-diffusion": ("", "--complex"),
}
# What a user who knows the problem would tell recommend.
STRUCTURES = {
    "kepler": "--gradients 9",
    "henon-heiles": "--gradients 9",
    "solar-system": "--gradients 9 --epsilon 1e-3",
    "schrodinger": "--gradients 9",
    "solitons": "--rkn",
}
BUDGETS = {"45s": "", "300": "--runs 300", "3000": "--runs 3000", "30000": "--runs 30000"}
FEW_NUMBERS = ("kepler", "henon-heiles", "solar-system")


def methods(listing: str, told: str) -> list[Method]:
    """Either way round."""
    schemes = [s for s in json.loads(run("splitopt", "list", listing, "--json")) if "c" not in s]
    schemes = [s for s in schemes if "--complex" in told or not isinstance(s["a"][0], list)]
    plain = [s for s in schemes if not s.get("g") and not (s.get("processor") or {}).get("g")]
    return [Method.of(s) for s in (schemes if "--model-gradient" in told else plain)] + [
        Method.of(s, True) for s in plain
    ]


def tuned(command: str, options: str) -> Any:
    with new_archive() as db:
        words = f"--cases 96 --cost A=0,B=1,G=2 --time 45 --json --quiet {options}".split()
        return json.loads(run("splitopt", "tune", "--model", command, "--db", db, *words))


def recommended(problem: str, accuracy: str) -> Method:
    words = f"recommend --accuracy {accuracy} --processed {STRUCTURES.get(problem, '')} --json".split()
    return Method.of(json.loads(run("splitopt", *words))["best"])


def cell(problem: str, accuracy: str, budgets: list[str]) -> dict[str, float]:
    """Prints a row, and returns its ratios."""
    options, told = PROBLEMS[problem]
    command = f"{shlex.quote(str(BIN / 'splitopt'))} model --problem {problem} {options}"
    fine = json.loads(run("splitopt", "show", "o8-m17-c" if "--complex" in told else "o8-m21", "--json"))
    results = {name: tuned(command, f"--accuracy {accuracy} {told} {BUDGETS[name]}") for name in budgets}
    with model(command, Method.of(fine), 64 if problem in FEW_NUMBERS else 24, float(accuracy)) as m:
        first = results[budgets[0]]
        rival, name = m.cheapest(methods("--published", told), 1.1 * first["cost"])
        own, own_name = m.cheapest(methods("--catalogue", told), rival)
        ratios = {key: m.cost(Method.of(r["best"]), r["steps"]) / rival for key, r in results.items()}
        named = recommended(problem, accuracy)
        ratios["recommend"] = m.cost(named, named.steps_for(2 * rival)) / rival
    ratios.update(catalogue=own / rival, claim=first["cost"] / (ratios[budgets[0]] * rival))
    figures = " ".join(f"{ratio:9.2f}" for ratio in ratios.values())
    print(f"{problem:18} {accuracy} {rival:6.0f} {figures}  {name}; {own_name}", flush=True)
    return ratios


def costs() -> None:
    """Our cost over the cheapest published one's. Takes 40 minutes, and runs only when named; see docs/gains.md."""
    problems = os.environ.get("PROBLEMS", " ".join(PROBLEMS)).split()
    accuracies = os.environ.get("ACCURACIES", "1e-3 1e-6 1e-9").split()
    budgets = os.environ.get("BUDGETS", " ".join(BUDGETS)).split()
    titles = " ".join(f"{title:>9}" for title in (*budgets, "recommend", "catalogue", "claim"))
    print(f"{'':23} {'rival':>6} {titles}  the rival; the catalogue's best (' is with A and B exchanged)")
    cells = [cell(problem, accuracy, budgets) for problem in problems for accuracy in accuracies]
    columns = [[c[key] for c in cells] for key in cells[0]]
    pooled = {
        "geometric mean": [statistics.geometric_mean(column) for column in columns],
        "largest": [max(column) for column in columns],
        "least": [min(column) for column in columns],
    }
    for title, figures in pooled.items():
        print(f"{title:30} " + " ".join(f"{figure:9.2f}" for figure in figures))
