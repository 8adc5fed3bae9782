"""The cost of schemes by the change of an energy, and by accepted proposals, measured without tune's own code."""

import dataclasses
import math
import random
import statistics
import subprocess
from collections.abc import Sequence

from measuring import PRICES, Method, ask


class Energies:
    def __init__(self, process: "subprocess.Popen[str]", cases: int) -> None:
        self.process, self.cases = process, cases
        self.starts = [ask(process, case, "")[0] for case in range(cases)]

    def change(self, case: int, line: str) -> float:
        change = ask(self.process, case, line)[0] - self.starts[case]
        return change if math.isfinite(change) else math.inf


class LongRuns:
    """The error is noisy, so steps are tried on a grid, and a cost is interpolated."""

    SPACING = 1.06

    def __init__(self, energies: Energies, accuracy: float, length: float) -> None:
        self.energies, self.accuracy, self.length = energies, accuracy, length

    def excess(self, method: Method, steps: int, cases: int, enough: float = 10) -> float:
        """The error over the accuracy. Once that is sure to be above `enough`, the other cases are not run."""
        line, changes = method.line(steps, self.length), []
        for case in range(cases):
            changes.append(self.energies.change(case, line))
            if math.hypot(*changes) > enough * self.accuracy * math.sqrt(cases):
                break
        return math.hypot(*changes) / math.sqrt(cases) / self.accuracy

    def cost(self, method: Method, guess: int) -> float:
        """From the first two points in a row that reach the accuracy, and the one before."""
        known: dict[int, float] = {}

        def excess(k: int) -> float:
            if k not in known:
                known[k] = self.excess(method, math.ceil(guess * self.SPACING**k), self.energies.cases)
            return known[k]

        k = 0
        while excess(k) <= 1 and excess(k - 1) <= 1 and guess * self.SPACING**k > 1:
            k -= 1
        while excess(k) > 1 or excess(k + 1) > 1:
            k += 1
            if k > 30:
                return math.inf
        share = math.log(excess(k)) / math.log(excess(k) / excess(k - 1)) if excess(k - 1) > 1 else 0
        return method.cost(math.ceil(guess * self.SPACING ** (k - share)))

    def cheapest(self, methods: list[Method], cost: float) -> tuple[float, str]:
        """All run at a cost on a few cases, the best on more, and the best of those are measured."""
        for cases, kept in ((4, 24), (32, 4)):
            methods = sorted(methods, key=lambda m: self.excess(m, m.steps_for(cost), cases, math.inf))[:kept]
        return min((self.cost(method, method.steps_for(cost)), method.name) for method in methods)


class Proposals:
    """Each case has its own stretch, from so many random ones."""

    STRETCHES = [random.Random(k).uniform(0.8 + k / 100, 0.81 + k / 100) for k in range(40)]

    def __init__(self, energies: Energies) -> None:
        self.energies = energies

    def acceptance(self, method: Method, steps: int, cases: int) -> float:
        lines = [method.line(steps, stretch) for stretch in self.STRETCHES]
        changes = (self.energies.change(case, lines[case % len(lines)]) for case in range(cases))
        return statistics.fmean(math.exp(-max(change, 0)) for change in changes)

    def cost(self, method: Method, steps: int, cases: int = 0) -> float:
        """An opening kick is the closing one of the proposal before."""
        price = method.cost(steps) - PRICES["B"] * ((method.processor or method.kernel)[0][0] == "B")
        return price / max(self.acceptance(method, steps, cases or self.energies.cases), 1e-9)

    def cheapest(self, methods: list[Method], cost: float) -> tuple[float, str]:
        """Each at the steps whose price is from a half of the cost to all of it."""
        tries: Sequence[tuple[Method, int]] = [
            (method, steps)
            for method in reversible(methods)
            for steps in {method.steps_for(share * cost) for share in (0.5, 0.58, 0.67, 0.76, 0.86, 1)}
        ]
        for cases, kept in ((40, 40), (400, 6)):
            tries = sorted(tries, key=lambda one: self.cost(one[0], one[1], cases))[:kept]
        around = {(m.name, max(n + k, 1)): m for m, n in tries for k in (-1, 0, 1)}
        return min((self.cost(method, steps), name) for (name, steps), method in around.items())


def reversible(methods: list[Method]) -> list[Method]:
    """Those with a symmetric kernel and a processor that takes no time, closed by the adjoint."""

    def is_symmetric(m: Method) -> bool:
        return all(x[0] == y[0] and abs(x[1] - y[1]) < 1e-10 for x, y in zip(m.kernel, reversed(m.kernel)))

    def takes_no_time(m: Method) -> bool:
        return all(abs(sum(x for letter, x, _ in m.processor if letter == own)) < 1e-5 for own in "AB")

    return [dataclasses.replace(m, closing_sign=1) for m in methods if is_symmetric(m) and takes_no_time(m)]
