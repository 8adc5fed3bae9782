"""The pendulum of docs/models as a model whose behaviour is chosen by words such as kick=A or dies=300."""

import math
import sys
import time

LOWEST_CASE, HIGH_CASE = 0, 8

settings = dict(word.split("=") for word in sys.argv[1:])
interval = float(settings.get("t", 20))
strength = float(settings.get("strength", 1))
moved = int(settings.get("moved", -1))


def force(q, clock):
    return -strength * math.sin(q) + float(settings.get("drive", 0)) * math.cos(0.9 * clock)


def kick(q, p, clock, t):
    """With friction the kick is p' = force - friction p, which each method solves to its own order."""
    friction = float(settings.get("friction", 0))
    if not friction:
        return p + t * force(q, clock)
    x, rest = -friction * t, force(q, clock) / friction
    factors = {"exact": math.exp(x), "euler": 1 + x, "trapezoid": (1 + x / 2) / (1 - x / 2)}
    return rest + (p - rest) * factors[settings.get("method", "exact")]


def energy(q, p):
    return p * p / 2 - strength * math.cos(q)


def answer(case, flows):
    if "easy_from" in settings:
        case = LOWEST_CASE if case >= int(settings["easy_from"]) else HIGH_CASE
    start = 0.5 + case * 0.618 % 1 + 0.01 * (case == moved) + float(settings.get("higher", 0))
    q, p, clock = start, 0.0, 0.0
    for letter, share in zip(flows[::2], flows[1::2]):
        t = interval * float(share)
        if letter == settings.get("kick", "B"):
            p = kick(q, p, clock, t)
        else:
            q, clock = q + t * p, clock + t
    return [energy(q, p) - energy(start, 0)] if settings.get("prints") == "drift" else [q, p]


for count, line in enumerate(sys.stdin, 1):
    if count == int(settings.get("dies", 0)):
        sys.exit("out of luck")
    if count == int(settings.get("hangs", 0)):
        time.sleep(600)
    case, *flows = line.split()
    print(*answer(int(case), flows), flush=True)
