"""What an expert would assemble for several operators from published schemes, found without tune's own code."""

import itertools
import json
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from costs import is_for_energy
from measuring import Method, Model, flow_text
from programs import run

Flow = tuple[str, complex]

INNER_STEPS = (1, 2, 4)

# In flows. The longer nestings would take most of the search's time. This is more than tune itself can hold.
LONGEST_STEP = 1000

# A sum of coefficients that is below this is the rounding of zero.
ROUNDING = 1e-12

# The search estimates costs from so many cases, follows so many leaders, and measures so many in the end.
FEW_CASES, LEADERS, FINALISTS = 3, 4, 6


@dataclass(frozen=True)
class Parts:
    """What the expert knows of an equation's operators."""

    prices: dict[str, float]
    commuting: tuple[str, ...] = ()  # pairs of letters, each in alphabetical order


def merged(flows: Iterable[Flow], commuting: Sequence[str] = ()) -> Iterator[Flow]:
    """Two flows of an operator become one if all between them commute with it."""
    waiting: dict[str, complex] = {}
    for letter, x in flows:
        for other in list(waiting):
            if other != letter and min(other, letter) + max(other, letter) not in commuting:
                yield from [(other, waiting[other])] * (abs(waiting[other]) > ROUNDING)
                del waiting[other]
        waiting[letter] = waiting.get(letter, 0) + x
    yield from waiting.items()


@dataclass(frozen=True)
class Priced(Method):
    """A method with no processor, for operators with their own prices."""

    parts: Parts = field(default_factory=lambda: Parts({}))

    @classmethod
    def of_flows(cls, name: str, flows: Iterable[Flow], parts: Parts) -> "Priced":
        return cls(name, [(letter, x, 0) for letter, x in merged(flows, parts.commuting)], [], parts=parts)

    def flows(self, steps: int, length: float = 1) -> Iterator[Flow]:
        return merged([(letter, x * length / steps) for letter, x, _ in self.kernel] * steps, self.parts.commuting)

    def line(self, steps: int, length: float) -> str:
        """The flows are exact, so the model's answer does not depend on whether they are merged."""
        return "".join(flow_text(letter, x * length / steps) for letter, x, _ in self.kernel) * steps

    def price(self, letter: str) -> float:
        return self.parts.prices[letter]


def flows_of(scheme: Any) -> list[Flow]:
    return [(letter, float(x)) for letter, x in scheme["sequence"]]


def swept(scheme: Any, units: Sequence[str]) -> list[Flow]:
    """A scheme of two operators is a composition of sweeps, forwards and backwards in turn. One of three is only
    renamed."""
    if "c" in scheme:
        return [(units["ABC".index(letter)], x) for letter, x in flows_of(scheme)]
    flows: list[Flow] = []
    lead: complex = 0
    for letter, x in flows_of(scheme):
        lead += x if letter == "A" else -x
        if abs(lead) > ROUNDING:
            flows += [(unit, lead) for unit in units] if letter == "A" else [(unit, -lead) for unit in units[::-1]]
    return list(merged(flows))


@dataclass(frozen=True)
class Assembly:
    """The outer scheme sweeps through the units. A unit of several letters takes some steps of the inner scheme."""

    units: tuple[str, ...]
    outer: Any
    inner: Any
    inner_steps: int

    def is_nested(self) -> bool:
        return any(len(unit) > 1 for unit in self.units)

    def name(self) -> str:
        ordering = "".join(f"({unit})" if len(unit) > 1 else unit for unit in self.units)
        nest = f", {self.inner_steps} of {self.inner['name']}" if self.is_nested() else ""
        return f"{ordering}: {self.outer['name']}{nest}"

    def flows(self) -> Iterator[Flow]:
        inner = swept(self.inner, max(self.units, key=len)) if self.is_nested() else []
        for unit, x in swept(self.outer, self.units):
            if len(unit) == 1:
                yield unit, x
            else:
                yield from [(letter, x * y / self.inner_steps) for letter, y in inner] * self.inner_steps


def layouts(parts: Parts) -> Iterator[tuple[str, ...]]:
    """All orderings; and those with a nest at either end, which holds some operators other than the dearest."""
    letters = list(parts.prices)
    yield from itertools.permutations(letters)
    cheaper = sorted(letters, key=parts.prices.__getitem__)[:-1]
    for size in range(2, len(letters)):
        for nest in map("".join, itertools.permutations(cheaper, size)):
            for others in itertools.permutations(letter for letter in letters if letter not in nest):
                yield from ((nest, *others), (*others, nest))


def published(operators: int) -> list[Any]:
    schemes = json.loads(run("splitopt", "list", "--published", "--json"))
    real = [s for s in schemes if not isinstance(s["a"][0], list) and not is_for_energy(s)]
    return [s for s in real if not s.get("g") and not s.get("processor") and ("c" in s) == (operators == 3)]


class Search:
    """Varies the layout, the outer scheme and the inner one in turn. Each try is run near the best cost so far."""

    def __init__(self, model: Model, parts: Parts, cost: float):
        self.model, self.parts, self.cost = model, parts, cost
        self.tried: dict[str, tuple[float, Assembly]] = {}

    def method(self, assembly: Assembly) -> Priced:
        return Priced.of_flows(assembly.name(), assembly.flows(), self.parts)

    def estimate(self, assembly: Assembly) -> float:
        if any(itertools.islice(assembly.flows(), LONGEST_STEP, None)):
            return math.inf
        method = self.method(assembly)
        steps = method.steps_for(self.cost)
        excess = self.model.error(method, steps, FEW_CASES) / self.model.accuracy
        order = max(2, assembly.outer.get("effective_order") or assembly.outer["order"])
        return float(method.cost(steps) * max(excess, 1e-3) ** (1 / order))

    def leaders(self, assemblies: Iterable[Assembly], count: int = LEADERS) -> list[Assembly]:
        for assembly in assemblies:
            if assembly.name() not in self.tried:
                self.tried[assembly.name()] = (self.estimate(assembly), assembly)
        ranked = sorted(self.tried.values(), key=lambda pair: pair[0])
        self.cost = min(ranked[0][0], 2 * self.cost)
        return [assembly for _, assembly in ranked[:count]]

    def cheapest(self) -> tuple[float, str]:
        schemes, letters = published(2), tuple(self.parts.prices)
        leaders = self.leaders(Assembly(letters, scheme, scheme, 1) for scheme in schemes)
        for _ in range(2):
            first = leaders[0]
            varied = itertools.product(layouts(self.parts), INNER_STEPS)
            leaders = self.leaders(replace(first, units=units, inner_steps=steps) for units, steps in varied)
            leaders = self.leaders([replace(one, outer=scheme) for one in leaders for scheme in schemes])
            nests = itertools.product(leaders, schemes, INNER_STEPS)
            leaders = self.leaders([replace(one, inner=scheme, inner_steps=steps) for one, scheme, steps in nests])
        made_for_three = itertools.product(itertools.permutations(letters), published(3) * (len(letters) == 3))
        finalists = self.leaders((Assembly(units, s, None, 1) for units, s in made_for_three), FINALISTS)
        methods = map(self.method, finalists)
        return min((self.model.cost(method, method.steps_for(self.cost)), method.name) for method in methods)
