"""A tuning of the pendulum with either operator as the kick, and the error that a consumer's runs of it have."""

import json
import math
import subprocess
import sys

import pytest

T_END = 6

MODEL = f"""
import math, sys
for line in sys.stdin:
    case, *flows = line.split()
    q, p = 0.5 + 0.1 * int(case), 0.3
    for letter, share in zip(flows[::2], flows[1::2]):
        t = {T_END} * float(share)
        q, p = (q, p - t * math.sin(q)) if letter == sys.argv[1] else (q + t * p, p)
    print(q, p, flush=True)
"""


class Promise:
    """Its REF is the file tuning.json. With `knows_interval`, that is as if the flows had been functions."""

    def __init__(self, site, kick, knows_interval=True):
        self.model = [sys.executable, str(site.write("model.py", MODEL)), kick]
        drift = "AB".replace(kick, "")
        words = f"tune --cases 9 --accuracy 1e-7 --cost {drift}=0 --runs 200 --threads 1 --plain --model"
        self.result = site.json(words, " ".join(self.model))
        assert self.result["kick"] == kick
        site.write("tuning.json", json.dumps({**self.result, "t_end": T_END if knows_interval else None}))
        first, count = self.result["cases"]["reporting"]
        self.starts = [(0.5 + 0.1 * case, 0.3) for case in range(first, first + count)]
        fine = site.run("export o8-m21 --format flows --steps 60").stdout
        lines = "".join(f"{case} {fine}" for case in range(first, first + count))
        self.exact = list(map(float, subprocess.check_output(self.model, input=lines, text=True).split()))

    def arguments(self):
        return [repr(x) for start in self.starts for x in start]

    def assert_kept(self, numbers):
        """`numbers` are q and p for each of the starts."""
        found = list(map(float, numbers))
        assert math.dist(found, self.exact) / math.hypot(*self.exact) == pytest.approx(self.result["error"], rel=0.05)
