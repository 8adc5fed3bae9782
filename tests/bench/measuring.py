"""The cost of schemes on a trial problem, measured through its model without tune's own code."""

import math
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import groupby
from typing import Any

# None of these is among the cases that tune is given.
FIRST_CASE = 1000
PRICES = {"A": 0, "B": 1, "G": 2}

Stage = tuple[str, complex, complex]  # the letter, its coefficient and its gradient's


def stages(table: dict[str, Any], exchanged: bool) -> list[Stage]:
    def number(text: Any) -> complex:
        return complex(*map(float, text)) if isinstance(text, list) else complex(float(text))

    gradients = table.get("g") or ["0"] * len(table.get("a", []))
    rows = zip(table.get("a", []), table.get("b", []), gradients)
    first, second = ("B", "A") if exchanged else ("A", "B")
    flows = [flow for a, b, g in rows for flow in ((first, number(a), 0j), (second, number(b), number(g)))]
    return [flow for flow in flows if flow[1] or flow[2]]


@dataclass(frozen=True)
class Method:
    name: str
    kernel: list[Stage]
    processor: list[Stage]

    @classmethod
    def of(cls, scheme: dict[str, Any], exchanged: bool = False) -> "Method":
        name = (scheme.get("name") or "fitted") + "'" * exchanged
        return cls(name, stages(scheme, exchanged), stages(scheme.get("processor") or {}, exchanged))

    def flows(self, steps: int) -> Iterator[tuple[str, complex]]:
        inverse = [(letter, -x, -g) for letter, x, g in reversed(self.processor)]
        for letter, run in groupby(self.processor + self.kernel * steps + inverse, lambda stage: stage[0]):
            _, times, gradients = zip(*run)
            yield from [(letter, sum(times) / steps)] * bool(sum(times))
            yield from [("G", sum(gradients) / steps**3)] * bool(sum(gradients))

    def cost(self, steps: int) -> int:
        first, second = (sum(PRICES[letter] for letter, _ in self.flows(n)) for n in (1, 2))
        return first + (steps - 1) * (second - first)

    def steps_for(self, cost: float) -> int:
        return max(1, 1 + round((cost - self.cost(1)) / (self.cost(2) - self.cost(1))))


class Model:
    def __init__(self, process: "subprocess.Popen[str]", fine: Method, cases: int, accuracy: float) -> None:
        """The exact answers are those of `fine`, once twice its steps change little."""
        self.process, self.accuracy, self.cases = process, accuracy, cases
        steps, self.exact = 4, self.answers(fine, 2, cases)
        while self.error(fine, steps, cases) > accuracy / 3:
            steps, self.exact = 2 * steps, self.answers(fine, steps, cases)
        self.exact = self.answers(fine, steps, cases)

    def answers(self, method: Method, steps: int, cases: int) -> list[list[float]]:
        assert self.process.stdin and self.process.stdout
        words = (f"{x} {t.real!r}{t.imag:+.17g}j" if t.imag else f"{x} {t.real!r}" for x, t in method.flows(steps))
        line, answers = " ".join(words), []
        for case in range(FIRST_CASE, FIRST_CASE + cases):
            print(case, line, file=self.process.stdin, flush=True)
            answers.append(list(map(float, self.process.stdout.readline().split())))
        return answers

    def error(self, method: Method, steps: int, cases: int) -> float:
        exact = self.exact[:cases]
        distances = map(math.dist, self.answers(method, steps, cases), exact)
        error = math.hypot(*distances) / math.hypot(*(math.hypot(*u) for u in exact))
        return error if math.isfinite(error) else math.inf

    def cost(self, method: Method, guess: int, patience: int = 4) -> float:
        """At the fewest steps that reach the accuracy, from where half as many again still do. It is infinite beyond
        so many times the guess."""

        def reaches(steps: int) -> bool:
            return self.error(method, steps, self.cases) <= self.accuracy

        low, high, stride = guess - 1, guess, max(1, guess // 16)
        while not reaches(high):
            low, high, stride = high, high + stride, 2 * stride
            if high > patience * (guess + 1):
                return math.inf
        while high <= guess and low > 0 and reaches(low):
            low, high, stride = max(0, low - stride), low, 2 * stride
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if reaches(middle) else (middle, high)
        finer = math.ceil(1.5 * high)
        return method.cost(high) if reaches(finer) else self.cost(method, finer, patience)

    def favourites(self, methods: list[Method], cost: float) -> list[tuple[Method, int]]:
        """With their likely steps. All are run near a cost on one case, and the best of them on more."""
        for cases, kept in ((1, 40), (6, 3)):
            estimates: list[tuple[float, Method]] = []
            for method in methods:
                steps = method.steps_for(cost)
                excess = self.error(method, steps, cases) / self.accuracy
                slope = min(7, 1.5 + len(method.kernel) / 4)
                estimates.append((method.cost(steps) * max(excess, 1e-3) ** (1 / slope), method))
            estimates.sort(key=lambda pair: pair[0])
            methods, cost = [method for _, method in estimates[:kept]], min(estimates[2][0], 2 * cost)
        return [(method, method.steps_for(cost)) for method in methods]

    def cheapest(self, methods: list[Method], cost: float) -> tuple[float, str]:
        """The favourites set a cost, which every method then tries to undercut. A wide miss on few cases ends a try."""
        best = min((self.cost(method, steps), method.name) for method, steps in self.favourites(methods, cost))
        hurdles = ((1, 30), (4, 3), (self.cases, 1))
        for method in methods:
            bound = min(best[0], 4 * cost)
            steps = method.steps_for(bound)
            steps -= method.cost(steps) >= bound
            if steps and all(self.error(method, steps, cases) <= miss * self.accuracy for cases, miss in hurdles):
                best = min(best, (self.cost(method, steps), method.name))
        return best


@contextmanager
def model(command: str, fine: Method, cases: int, accuracy: float) -> Iterator[Model]:
    with subprocess.Popen(command, shell=True, text=True, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        yield Model(process, fine, cases, accuracy)
