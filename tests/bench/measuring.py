"""The cost of schemes on a trial problem, measured through its model without tune's own code."""

import functools
import itertools
import math
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

# None of these is among the cases that tune is given.
FIRST_CASE = 1000
PRICES = {"A": 0, "B": 1, "G": 2}

Stage = tuple[str, complex, complex]  # the letter, its coefficient and its gradient's


@functools.lru_cache(maxsize=4096)
def flow_text(letter: str, t: complex) -> str:
    return f" {letter} {t.real!r}{t.imag:+.17g}j" if t.imag else f" {letter} {t.real!r}"


def ask(process: "subprocess.Popen[str]", case: int, line: str) -> list[float]:
    assert process.stdin and process.stdout
    print(f"{FIRST_CASE + case}{line}", file=process.stdin, flush=True)
    return list(map(float, process.stdout.readline().split()))


def started(command: str) -> "subprocess.Popen[str]":
    return subprocess.Popen(command, shell=True, text=True, stdin=subprocess.PIPE, stdout=subprocess.PIPE)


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
    closing_sign: int = -1  # of the reversed processor: -1 for the inverse, and 1 for the adjoint

    @classmethod
    def of(cls, scheme: dict[str, Any], exchanged: bool = False) -> "Method":
        name = (scheme.get("name") or "fitted") + "'" * exchanged
        sign = 1 if scheme.get("closing") == "adjoint" else -1
        return cls(name, stages(scheme, exchanged), stages(scheme.get("processor") or {}, exchanged), sign)

    def flows(self, steps: int, length: float = 1) -> Iterator[tuple[str, complex]]:
        h, sign = length / steps, self.closing_sign
        closing = [(letter, sign * x, sign * g) for letter, x, g in reversed(self.processor)]
        for letter, run in itertools.groupby(self.processor + self.kernel * steps + closing, lambda stage: stage[0]):
            _, times, gradients = zip(*run)
            yield from [(letter, sum(times) * h)] * bool(sum(times))
            yield from [("G", sum(gradients) * h**3)] * bool(sum(gradients))

    def line(self, steps: int, length: float) -> str:
        return "".join(itertools.starmap(flow_text, self.flows(steps, length)))

    def price(self, letter: str) -> float:
        return PRICES[letter]

    @functools.cached_property
    def first_costs(self) -> tuple[float, ...]:
        """Of one step and of two."""
        return tuple(sum(self.price(letter) for letter, _ in self.flows(n)) for n in (1, 2))

    def cost(self, steps: int) -> float:
        first, second = self.first_costs
        return first + (steps - 1) * (second - first)

    def steps_for(self, cost: float) -> int:
        return max(1, 1 + round((cost - self.cost(1)) / (self.cost(2) - self.cost(1))))


class Model:
    def __init__(self, process: "subprocess.Popen[str]", fine: Method, cases: int, accuracy: float, length: float):
        """The exact answers are those of `fine`, once twice its steps change little."""
        self.process, self.accuracy, self.cases, self.length = process, accuracy, cases, length
        steps, self.exact = 4, self.answers(fine, 2, cases)
        while self.error(fine, steps, cases) > accuracy / 3:
            steps, self.exact = 2 * steps, self.answers(fine, steps, cases)
        self.exact = self.answers(fine, steps, cases)

    def answers(self, method: Method, steps: int, cases: int) -> list[list[float]]:
        line = method.line(steps, self.length)
        return [ask(self.process, case, line) for case in range(cases)]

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
def model(command: str, fine: Method, cases: int, accuracy: float, length: float = 1) -> Iterator[Model]:
    with started(command) as process:
        yield Model(process, fine, cases, accuracy, length)
