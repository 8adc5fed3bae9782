"""How many runs a second Python's tune makes, against the last release that ran the functions behind pipes."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from programs import BIN, RELEASE, ROOT, released_checkout

# The same flows serve one state and an array of them. Each variant is a process of its own, with its own package.
TUNING = """
import json, sys, time, warnings
import numpy, splitopt

def drift(u, t):
    u[..., 0, :] += t * u[..., 1, :]

def swing(u, t):
    u[..., 1, :] -= t * numpy.sin(u[..., 0, :])

def attract(u, t):
    q = u[..., 0, :]
    u[..., 1, :] -= t * q / (q * q).sum(axis=-1, keepdims=True) ** 1.5

spread = numpy.random.default_rng(1).uniform(size=96)
kick, t_end, states = {
    "pendulum": (swing, 20, [[[0.5 + x], [0]] for x in spread]),
    "kepler": (attract, 10, [[[1, 0], [0, 0.8 + 0.2 * x]] for x in spread]),
}[sys.argv[1]]
warnings.simplefilter("ignore")
options = json.loads(sys.argv[2])
start = time.monotonic()
tuned = splitopt.tune([drift, kick], numpy.array(states), t_end, 1e-6, cost={"A": 0}, time=20, **options)
print(json.dumps([tuned.model_runs / (time.monotonic() - start), tuned.cost]))
"""


def measure(checkout: Path, programs: Path, problem: str, options: dict[str, bool]) -> tuple[float, float]:
    """The runs a second over the whole call, and the cost that was reached."""
    with tempfile.TemporaryDirectory() as folder:
        env = {
            **os.environ,
            "PATH": f"{programs}:{os.environ['PATH']}",
            "PYTHONPATH": str(checkout / "clients" / "python"),
            "SPLITOPT_DB": f"{folder}/bench.db",
        }
        command = [sys.executable, "-B", "-c", TUNING, problem, json.dumps(options)]
        rate, cost = json.loads(subprocess.check_output(command, env=env))
    return rate, cost


def python() -> None:
    """Runs a second of Python's tune on NumPy flows, against the release 0340dc1 on all cores."""
    released = released_checkout()
    print(f"{'':32}{'runs/s':>8} {'ratio':>6} {'cost':>6}")
    for problem in ("pendulum", "kepler"):
        rows = {
            RELEASE: measure(released, released / "build" / "bin", problem, {}),
            "one case at a time": measure(ROOT, BIN, problem, {}),
            "vectorized": measure(ROOT, BIN, problem, {"vectorized": True}),
        }
        for title, (rate, cost) in rows.items():
            print(f"{problem:10}{title:22}{rate:8.0f} {rate / rows[RELEASE][0]:6.1f} {cost:6.0f}", flush=True)
