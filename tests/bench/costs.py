"""What tune and the catalogue save, against the cheapest published scheme, and whether tune's word holds."""

import json
import math
import os
import shlex
import statistics
from dataclasses import dataclass
from typing import Any

from measuring import Method, Model, model
from programs import BIN, new_archive, run

TRIAL = f"{shlex.quote(str(BIN / 'splitopt'))} model --problem"
HELD_OUT = shlex.quote(str(BIN / "bench_held_out"))


@dataclass(frozen=True)
class Problem:
    command: str
    fresh_cases: int  # short answers scatter more, and need more
    told: str = ""  # what tune is told of it
    structure: str = ""  # what a user who knows it would tell recommend

    def is_held_out(self) -> bool:
        return self.command.startswith(HELD_OUT)


GRADIENTS = {"told": "--model-gradient", "structure": "--gradients 9"}
PROBLEMS = {
    "kepler": Problem(f"{TRIAL} kepler", 64, **GRADIENTS),
    "henon-heiles": Problem(f"{TRIAL} henon-heiles", 64, **GRADIENTS),
    "solar-system": Problem(f"{TRIAL} solar-system", 64, "--model-gradient", "--gradients 9 --epsilon 1e-3"),
    "schrodinger": Problem(f"{TRIAL} schrodinger", 24, **GRADIENTS),
    # The whole interval takes too long.
    "solitons": Problem(f"{TRIAL} solitons --t-end 1", 24, structure="--rkn"),
    "heisenberg": Problem(f"{TRIAL} heisenberg", 24),
    "random-hermitian": Problem(f"{TRIAL} random-hermitian", 24),
    "fermi-hubbard": Problem(f"{TRIAL} fermi-hubbard", 24),
    "reaction-diffusion": Problem(f"{TRIAL} reaction-diffusion", 24, told="--complex"),
    "flyby": Problem(f"{HELD_OUT} flyby", 256, **GRADIENTS),
    "trap": Problem(f"{HELD_OUT} trap", 256, structure="--rkn"),
    "toda": Problem(f"{HELD_OUT} toda", 64, structure="--rkn"),
    "spins": Problem(f"{HELD_OUT} spins", 64),
}
BUDGETS = {"45s": "--time 45", "150": "--runs 150"}

# A claim holds if the fresh cost is within this factor of cost_high, and a rival is right within that of the best.
CLAIM_SLACK = 1.1
RIVAL_SLACK = 1.3

# A tuning that has seen no hard case may be wrong in its steps by far more than the usual factor.
PATIENCE = 64


@dataclass(frozen=True)
class Verdict:
    """On one tuning, from fresh cases."""

    ratio: float  # its cost over the true rival's
    claim: float  # the cost that it printed over its cost
    excess: float  # its cost over cost_high
    finer: float  # its largest error at N + 1, 1.5 N and 2 N steps, over the accuracy
    named: float  # the cost of the rival that it names over the true rival's


def is_for_energy(scheme: Any) -> bool:
    return "closing" in scheme or "measure" in scheme.get("fitted_to", {})


def methods(listing: str, told: str) -> list[Method]:
    """Either way round."""
    schemes = json.loads(run("splitopt", "list", listing, "--json"))
    schemes = [s for s in schemes if "c" not in s and not is_for_energy(s)]
    schemes = [s for s in schemes if "--complex" in told or not isinstance(s["a"][0], list)]
    plain = [s for s in schemes if not s.get("g") and not (s.get("processor") or {}).get("g")]
    return [Method.of(s) for s in (schemes if "--model-gradient" in told else plain)] + [
        Method.of(s, True) for s in plain
    ]


def shown(name: str, exchanged: bool = False) -> Method:
    return Method.of(json.loads(run("splitopt", "show", name, "--json")), exchanged)


def tuned(problem: Problem, options: str) -> Any:
    with new_archive() as db:
        words = f"--cases 96 --cost A=0,B=1{',G=2' * ('gradient' in problem.told)} {problem.told} {options}".split()
        return json.loads(run("splitopt", "tune", "--model", problem.command, "--db", db, "--json", "--quiet", *words))


def recommended(problem: Problem, accuracy: str) -> Method:
    words = f"recommend --accuracy {accuracy} --processed {problem.structure} --json".split()
    return Method.of(json.loads(run("splitopt", *words))["best"])


def verdict(m: Model, result: Any, rival: float) -> Verdict:
    winner, steps = Method.of(result["best"]), result["steps"]
    cost = m.cost(winner, steps, PATIENCE)
    finer = max(m.error(winner, n, m.cases) for n in (steps + 1, math.ceil(1.5 * steps), 2 * steps))
    named_cost = math.inf
    for row in result["compared"]:
        if row["role"] == "published" and row["steps"]:
            named_cost = m.cost(shown(row["name"], row["exchanged"]), row["steps"], PATIENCE)
    return Verdict(
        ratio=cost / rival,
        claim=result["cost"] / cost,
        excess=cost / result["cost_high"],
        finer=finer / m.accuracy,
        named=named_cost / rival,
    )


@dataclass(frozen=True)
class Cell:
    problem: Problem
    verdicts: dict[str, Verdict]  # by budget
    ratios: dict[str, float]  # by budget, and those of recommend and of hindsight


def cell(name: str, accuracy: str, budgets: list[str]) -> Cell:
    """Prints its row."""
    problem = PROBLEMS[name]
    fine = shown("o8-m17-c" if "--complex" in problem.told else "o8-m21")
    results = {budget: tuned(problem, f"--accuracy {accuracy} {BUDGETS[budget]}") for budget in budgets}
    with model(problem.command, fine, problem.fresh_cases, float(accuracy)) as m:
        rival, rival_name = m.cheapest(methods("--published", problem.told), 1.1 * results[budgets[0]]["cost"])
        verdicts = {budget: verdict(m, result, rival) for budget, result in results.items()}
        ratios = {budget: v.ratio for budget, v in verdicts.items()}
        advised = recommended(problem, accuracy)
        ratios["recommend"] = m.cost(advised, advised.steps_for(2 * rival)) / rival
        ratios["hindsight"] = m.cheapest(methods("--catalogue", problem.told), rival)[0] / rival
    checks = (f"| {v.claim:5.2f} {v.excess:6.2f} {v.finer:5.2f} {v.named:5.2f}" for v in verdicts.values())
    figures = (f"{x:9.2f}" for x in ratios.values())
    print(f"{name:18} {accuracy} {rival:6.0f}", *figures, *checks, rival_name, flush=True)
    return Cell(problem, verdicts, ratios)


def summarize(title: str, cells: list[Cell]) -> None:
    columns = [[c.ratios[key] for c in cells] for key in cells[0].ratios]
    pooled = {
        "mean": [statistics.geometric_mean(column) for column in columns],
        "largest": [max(column) for column in columns],
        "least": [min(column) for column in columns],
    }
    for word, figures in pooled.items():
        print(f"{title + ', ' + word:30}", *(f"{figure:9.2f}" for figure in figures))


def count_checks(budget: str, verdicts: list[Verdict]) -> None:
    print(
        f"{budget}: of {len(verdicts)} cells,",
        f"{sum(v.excess <= CLAIM_SLACK for v in verdicts)} cost at most {CLAIM_SLACK} times cost_high,",
        f"{sum(v.finer <= 1 for v in verdicts)} keep the accuracy with more steps,",
        f"and {sum(v.named <= RIVAL_SLACK for v in verdicts)} name a rival within {RIVAL_SLACK} of the best;",
        f"the median claim is {statistics.median(v.claim for v in verdicts):.2f}",
    )


def costs() -> None:
    """Our cost over the cheapest published one's. Takes 45 minutes, and runs only when named; see docs/gains.md."""
    names = os.environ.get("PROBLEMS", " ".join(PROBLEMS)).split()
    accuracies = os.environ.get("ACCURACIES", "1e-3 1e-6 1e-9").split()
    budgets = os.environ.get("BUDGETS", " ".join(BUDGETS)).split()
    titles = (f"{title:>9}" for title in (*budgets, "recommend", "hindsight"))
    checks = ["| claim excess finer named"] * len(budgets)
    print(f"{'':23} {'rival':>6}", *titles, *checks, "the rival (' is with A and B exchanged)")
    cells = [cell(name, accuracy, budgets) for name in names for accuracy in accuracies]
    for title, held_out in (("trial problems", False), ("held out", True)):
        if group := [c for c in cells if c.problem.is_held_out() == held_out]:
            summarize(title, group)
    for budget in budgets:
        count_checks(budget, [c.verdicts[budget] for c in cells])
