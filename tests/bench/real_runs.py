"""What tune saves on long runs, on energies, on proposals and with adaptive steps; see docs/gains.md."""

import json
import os
import shlex
import statistics
from collections.abc import Callable
from typing import Any

from costs import HELD_OUT, shown
from measuring import Method, model, started
from measuring_energies import Energies, LongRuns, Proposals
from programs import BIN, new_archive, run

ENERGIES = shlex.quote(str(BIN / "bench_energies"))

# Each with its fresh cases.
LONG = {"toda": 24, "satellite": 64, "top": 64}

# Each with two accuracies: near where Verlet's scheme begins to drift, and 30 times less.
CHAOTIC = {"chain": ("0.3", "0.01"), "cluster": ("0.1", "0.003"), "quartic": ("0.01", "0.0003")}
TARGETS = ("gaussian", "rotors", "wells")
FRESH_LONG_RUNS, FRESH_PROPOSALS = 192, 4000


def chosen(names: Any) -> list[str]:
    return [name for name in names if name in os.environ.get("PROBLEMS", name).split()]


def published() -> list[Method]:
    """The real ones without gradients, either way round."""
    schemes = json.loads(run("splitopt", "list", "--published", "--json"))
    plain = [s for s in schemes if not s.get("g") and not (s.get("processor") or {}).get("g")]
    return [Method.of(s, exchanged) for s in plain if isinstance(s["a"][0], str) for exchanged in (False, True)]


def tuned(equation: list[str], options: str) -> Any:
    with new_archive() as db:
        words = f"--cost A=0,B=1 --json --quiet {options}".split()
        return json.loads(run("splitopt", "tune", *equation, "--db", db, *words))


def named_cost(result: Any) -> float:
    """That of tune's own best published scheme. It only says where the search for the rival begins."""
    return float(next(one["cost"] or result["cost"] for one in result["compared"] if one["role"] == "published"))


def row(label: str, result: Any, cost: float, rival: tuple[float, str]) -> float:
    ratio = cost / rival[0]
    print(f"{label:18} {rival[0]:8.1f} {ratio:6.2f} {result['cost'] / cost:6.2f}  {rival[1]}", flush=True)
    return ratio


def table(cell: Callable[..., float], cells: list[Any]) -> None:
    print(f"{'':18} {'rival':>8} {'ours':>6} {'claim':>6}  the rival (' is with A and B exchanged)")
    ratios = [cell(*arguments) for arguments in cells]
    if ratios:
        print(f"the geometric mean is {statistics.geometric_mean(ratios):.2f}, and the largest {max(ratios):.2f}")


def long_cell(name: str, accuracy: str) -> float:
    command = f"{HELD_OUT} {name}"
    result = tuned(["--model", command], f"--cases 96 --horizon 20 --accuracy {accuracy} --time 45")
    with model(command, shown("o8-m21"), LONG[name], float(accuracy), 20) as m:
        cost = m.cost(Method.of(result["best"]), result["steps"])
        return row(f"{name} {accuracy}", result, cost, m.cheapest(published(), named_cost(result)))


def horizon() -> None:
    """Our cost over the cheapest published one's, on runs 20 times as long. Takes 7 minutes; only when named."""
    table(long_cell, [(name, accuracy) for name in chosen(LONG) for accuracy in ("1e-2", "1e-5")])


def energy_cell(name: str, accuracy: str) -> float:
    command = f"{ENERGIES} {name}"
    options = f"--cases 384 --measure invariant --horizon 50 --accuracy {accuracy} --time 60"
    result = tuned(["--model", command], options)
    with started(command) as process:
        runs = LongRuns(Energies(process, FRESH_LONG_RUNS), float(accuracy), 50)
        cost = runs.cost(Method.of(result["best"]), result["steps"])
        return row(f"{name} {accuracy}", result, cost, runs.cheapest(published(), named_cost(result)))


def energy() -> None:
    """The same for the energy of chaotic runs, 50 times as long. Takes 9 minutes; only when named."""
    table(energy_cell, [(name, accuracy) for name in chosen(CHAOTIC) for accuracy in CHAOTIC[name]])


def proposal_cell(name: str) -> float:
    command = f"{ENERGIES} {name}"
    result = tuned(["--model", command], "--cases 384 --measure acceptance --time 60")
    with started(command) as process:
        proposals = Proposals(Energies(process, FRESH_PROPOSALS))
        cost = proposals.cost(Method.of(result["best"]), result["steps"])
        return row(name, result, cost, proposals.cheapest(published(), named_cost(result)))


def acceptance() -> None:
    """The same for an accepted proposal of Hamiltonian Monte Carlo. Takes 4 minutes; only when named."""
    table(proposal_cell, [(name,) for name in chosen(TARGETS)])


def adaptive() -> None:
    """Adaptive steps over the best fixed ones, on an orbit of eccentricity 0.95. Takes a minute; only when named."""
    print(f"{'accuracy':8} {'fixed':>8} {'adaptive':>8} {'ratio':>6}  the pair")
    for accuracy in ("1e-3", "1e-6", "1e-8"):
        result = tuned(["--problem", "comet"], f"--adaptive --accuracy {accuracy} --time 20")
        fixed, pair = result["fixed"]["cost"], result["compared"][result["winner_row"]]["name"]
        print(f"{accuracy:8} {fixed:8.0f} {result['cost']:8.0f} {result['cost'] / fixed:6.2f}  {pair}", flush=True)
