"""What tune saves on equations of three to five operators, against the best that an expert could assemble."""

import json
import os
import re
import shlex
import statistics
from typing import Any

from assembling import Assembly, Parts, Priced, Search, flows_of, swept
from costs import PATIENCE
from measuring import model
from programs import BIN, new_archive, run


PROGRAM = shlex.quote(str(BIN / "bench_operators"))
PROBLEMS = {
    "lattice": Parts({"A": 1, "B": 1, "C": 2, "D": 2}),
    "top": Parts({"A": 1, "B": 1, "C": 1, "D": 5}),
    "dumbbells": Parts({"A": 0.2, "B": 1, "C": 20}, ("BC",)),
    "shaken": Parts({"A": 1, "B": 1, "C": 3, "D": 0}, ("AD", "BD")),
    "ions": Parts({"A": 0.2, "B": 0.5, "C": 0.3, "D": 5, "E": 0.2}, ("BE", "CD")),
    "tracers": Parts({"A": 1, "B": 2, "C": 4}),
}
CLOCKS = {"shaken": "D"}
FRESH_CASES = 64


def shown(name: str) -> Any:
    return json.loads(run("splitopt", "show", name, "--json"))


def tuned(name: str, accuracy: str) -> Any:
    prices = PROBLEMS[name].prices
    words = f"--operators {len(prices)} --accuracy {accuracy} --time 45 --cases 96 --plain --json --quiet".split()
    words += ["--cost", ",".join(f"{letter}={price}" for letter, price in prices.items())]
    words += ["--clock", CLOCKS[name]] if name in CLOCKS else []
    with new_archive() as db:
        return json.loads(run("splitopt", "tune", "--model", f"{PROGRAM} {name}", "--db", db, *words))


def rebuilt(row: Any) -> Assembly:
    """The rival that tune names, from its description alone."""
    told = row["assembly"]
    units = tuple(unit.strip("()") for unit in re.findall(r"\(\w+\)|\w", told["ordering"]))
    inner = shown(told["inner"]) if told.get("inner") else None
    return Assembly(units, shown(told["outer"]), inner, max(told.get("inner_steps") or [1]))


def cell(name: str, accuracy: str) -> float:
    """Prints its row."""
    parts, result = PROBLEMS[name], tuned(name, accuracy)
    fine = Priced.of_flows("fine", swept(shown("o8-m21"), list(parts.prices)), parts)
    named = next(row for row in result["compared"] if row["role"] == "published")
    with model(f"{PROGRAM} {name}", fine, FRESH_CASES, float(accuracy)) as m:
        cost = m.cost(Priced.of_flows("tuned", flows_of(result["best"]), parts), result["steps"], PATIENCE)
        search = Search(m, parts, named["cost"])
        method = search.method(rebuilt(named))
        named_cost = m.cost(method, named["steps"], PATIENCE)
        rival, rival_name = min((named_cost, method.name), search.cheapest())
    figures = (f"{x:6.2f}" for x in (cost / rival, result["cost"] / cost, named_cost / rival))
    order = result["best"].get("effective_order") or result["best"]["order"]
    print(f"{name:10} {accuracy} {rival:8.0f}", *figures, f"{order:5} ", rival_name, flush=True)
    return cost / rival


def operators() -> None:
    """Our cost over the rival's, with several operators. Takes 15 minutes, and runs only when named."""
    names = os.environ.get("PROBLEMS", " ".join(PROBLEMS)).split()
    accuracies = os.environ.get("ACCURACIES", "1e-2 1e-4 1e-7").split()
    print(f"{'':15}    rival  ratio  claim  named order  the rival", flush=True)
    ratios = [cell(name, accuracy) for name in names for accuracy in accuracies]
    print(f"geometric mean {statistics.geometric_mean(ratios):.2f}, largest {max(ratios):.2f}")
