"""How soon the search reaches known schemes, and what each of its rules is worth."""

import csv
import json
import random
import re
import statistics
import subprocess
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from programs import BIN, RELEASE, ROOT, SHARED, children_cpu, new_archive, released_checkout, splitopt

TARGETS = SHARED / "data" / "targets.tsv"
HEADLINE = "--order 5 --stages 8 --symmetry palindromic"
ORDER_SIX = "--order 6 --stages 11 --symmetry symmetric"
LARGE = {
    "--order 8 --stages 28 --symmetry symmetric": 0.00123454,
    "--order 6 --stages 18 --symmetry symmetric": 7.5e-5,
}
# A time to a target is spread nearly exponentially, so a ratio of two medians of 101 still scatters by a fifth.
TARGET_SEEDS = {"paper": 101, "hard": 101, "frontier": 9}
ORDER_TEN = ("o10-m31", "o10-m33", "o10-m35", "o10-m37")

# The groups of the ablation, with the CPU seconds that a search may take and the number of seeds for each class.
ABLATED = {"small": (0.5, 5), "complex": (1, 4), "large": (2, 4), "order 10": (6, 4)}
# Lower orders are found by the first few starts, whatever the rules.
LEAST_ABLATED_ORDER = 4
# The catalogue's search of a large class took more CPU seconds than the 6 that tools/catalogue.py gives the others.
LARGE_SECONDS = 7
# Each class counts once, with the LEM of its first entry.
LATER_ENTRY = re.compile(r"-v\d+$")
RULES = "steered moved shaken grown pairs niches head-start helpers promise whitening".split()


class Timing(NamedTuple):
    search: float
    process: float
    missed: bool


def new_seeds(count: int) -> range:
    """They are drawn anew in each run, so none has taken part in any choice."""
    first = random.SystemRandom().randrange(10**6, 10**9)
    return range(first, first + count)


def catalogue() -> dict[str, Any]:
    return {entry["name"]: entry for entry in json.loads((ROOT / "configs" / "catalogue.json").read_text())}


def time_to(options: str, target: float, cap: int, seed: int, programs: Path = BIN) -> Timing:
    budget = f"--until-lem {target} --time {cap} --seed {seed} --threads 1 --quiet"
    with new_archive() as db:
        before = children_cpu()
        result = splitopt(db, f"search {options} {budget}", programs)
        return Timing(result["cpu_seconds"], children_cpu() - before, result["reason"] != "target reached")


def medians(timings: list[Timing]) -> tuple[float, float]:
    return statistics.median(t.search for t in timings), statistics.median(t.process for t in timings)


def headline() -> None:
    """CPU time to the best scheme of order 5, and to a published one of order 6, against plain SLSQP."""
    for options, target, count in ((HEADLINE, 0.03593005, 41), (ORDER_SIX, 0.04046, 7)):
        ours: list[Timing] = []
        plain: list[Timing] = []
        # The two take turns, so that a busy spell of the machine favours neither. Ours is cheap, and gets more seeds.
        for seed in range(1, count + 1):
            plain.append(time_to(f"{options} --method slsqp", target, 10, seed))
            ours += [time_to(options, target, 10, seed + k * count) for k in range(5)]
        print(f"{options} to LEM {target}, medians")
        for name, timings in (("auto ", ours), ("slsqp", plain)):
            search, process = medians(timings)
            missed = sum(t.missed for t in timings)
            print(f"  {name}  {search:.4f} s (whole process {process:.3f} s), {missed} of {len(timings)} runs capped")
        by_search, by_process = (slow / fast for slow, fast in zip(medians(plain), medians(ours)))
        print(f"  ratio  {by_search:.0f} (whole process {by_process:.0f})", flush=True)


def targets() -> None:
    """CPU time to each target of the reference classes, and its ratio to that of the release 0340dc1."""
    if not TARGETS.exists():
        print(f"skipped: there is no {TARGETS}")
        return
    released = released_checkout() / "build" / "bin"
    print(f"search s  process s  over {RELEASE}'s two  capped, ours and its  class (medians)")
    for row in csv.DictReader(TARGETS.read_text().splitlines(), delimiter="\t"):
        run = partial(time_to, row["options"], float(row["target_lem"]), 10)
        turns = [(run(seed), run(seed, released)) for seed in new_seeds(TARGET_SEEDS[row["tier"]])]
        ours, theirs = [turn[0] for turn in turns], [turn[1] for turn in turns]
        (search, process), (old_search, old_process) = medians(ours), medians(theirs)
        print(
            f"{search:8.4f}  {process:9.3f}  {search / old_search:11.2f} {process / old_process:6.2f}  "
            f"{sum(t.missed for t in ours):16} {sum(t.missed for t in theirs):3}  {row['tier']}: {row['options']}",
            flush=True,
        )


def large() -> None:
    """CPU seconds of the whole process to the LEMs of large classes, on 10 new seeds and within 30 s."""
    entries = catalogue()
    order_ten = {f"--order 10 --composition {name[-2:]}": entries[name]["lem"] for name in ORDER_TEN}
    for options, target in {**order_ten, **LARGE}.items():
        timings = [time_to(options, target, 30, seed) for seed in new_seeds(10)]
        reached = sum(not t.missed and t.process <= 30 for t in timings)
        print(
            f"{options} to {target:.6g}: {reached} of {len(timings)} seeds, median {medians(timings)[1]:.1f} s, "
            f"longest {max(t.process for t in timings):.1f} s",
            flush=True,
        )


def seconds_without(rule: str, request: dict[str, Any]) -> tuple[float, bool]:
    """And whether the search missed its target, in which case it counts with twice its time."""
    order = json.dumps({"request": request, "without": rule})
    result = json.loads(subprocess.check_output([BIN / "bench_searches"], input=order, text=True))
    missed = not result["best"] <= request["until_lem"] * (1 + 1e-6)
    return result["seconds"] * (1 + missed), missed


def group_of(entry: dict[str, Any]) -> str:
    if entry["order"] == 10:
        return "order 10"
    if entry["request"].get("complex"):
        return "complex"
    return "large" if entry["searched_cpu_seconds"] >= LARGE_SECONDS else "small"


def ablation() -> None:
    """The time to the catalogue's LEMs without each rule of the search, over that with all. Runs only when named."""
    entries = [
        entry
        for name, entry in catalogue().items()
        if "request" in entry and entry.get("order", 0) >= LEAST_ABLATED_ORDER and not LATER_ENTRY.search(name)
    ]
    groups = {
        group: [
            {**entry["request"], "starts": 10**12, "until_lem": entry["lem"], "time": cap, "seed": seed}
            for entry in entries
            if group_of(entry) == group
            for seed in new_seeds(count)
        ]
        for group, (cap, count) in ABLATED.items()
    }
    rules = ("none", *RULES)
    print("geometric means, and the searches that missed, without\n" + " " * 14, *(f"{rule:>11}" for rule in rules))
    for group, requests in groups.items():
        # The rules take turns on each request, so that a busy spell of the machine favours none.
        with ThreadPoolExecutor(2) as pool:
            rows = list(pool.map(lambda request: [seconds_without(rule, request) for rule in rules], requests))
        columns = list(zip(*rows))
        means = [statistics.geometric_mean(seconds for seconds, _ in column) for column in columns]
        misses = [sum(missed for _, missed in column) for column in columns]
        cells = (f"{mean / means[0]:6.2f} ({missed:2})" for mean, missed in zip(means, misses))
        print(f"{group} ({len(requests)})".ljust(14), *cells, flush=True)
