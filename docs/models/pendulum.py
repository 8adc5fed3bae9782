"""A model for "splitopt tune": the pendulum q'' = -sin q, up to t = 20. Each case is another swing."""

import math
import sys

for case, *flows in map(str.split, sys.stdin):
    q, p = 0.5 + int(case) * 0.618 % 1, 0.0
    for letter, t in zip(flows[::2], map(float, flows[1::2])):
        q, p = (q + 20 * t * p, p) if letter == "A" else (q, p - 20 * t * math.sin(q))
    print(q, p, flush=True)
