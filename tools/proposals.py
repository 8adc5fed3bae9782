#!/usr/bin/env python3
"""Fit the catalogue's schemes for Hamiltonian Monte Carlo, and rank all shipped schemes for it.

usage: proposals.py fit|rank

The target is a Gaussian whose frequencies are spread evenly up to 1. On an axis of frequency w, a proposal is a matrix
M of w h alone, and raises the energy by (M12 + M21)^2 / 2 in the mean. If that adds up to m over many axes, the rate of
acceptance is erfc(sqrt(m) / 2) (Calvo, Sanz-Alonso and Sanz-Serna, J. Comput. Phys. 437, 2021). So nothing is drawn.

splitopt must be on the PATH. A scheme that the catalogue has already is not fitted again.
"""

import json
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from scipy.optimize import least_squares
from scipy.special import erfc

from fit import CONFIGS, Json, proved_columns, replace_rankings, write

Array = Any
Flow = tuple[str, float, float]  # the letter, its coefficient and its gradient

KICKS = range(2, 9)
DIMENSION_DIGITS = (2, 4)

# A proposal lasts so many radians of the fastest axis, which is some dozens of forces.
LENGTH = 40

# tune's default jitter, at the middles of equal parts of its range.
STRETCHES = 1 + 0.2 * np.linspace(-7 / 8, 7 / 8, 8)

# Shares of the largest w h, which resolve the narrow gaps in which a scheme is unstable.
GRID = (np.arange(600) + 0.5) / 600

# The step sizes that are tried, for each kick of a step. Verlet's scheme is stable up to 2.
SIZES_PER_KICK = np.geomspace(0.3, 1.65, 32)

# The weight that closes a gap of instability, to well within what the stability limit allows for rounding.
GAP_WEIGHT = 1e5

GRADIENT_PRICE = 2
RANKED = 120


def matrix_of(flows: list[Flow], x: Array) -> Array:
    """For each of the values x of w h, with q in units of 1/w."""
    q, p = np.array([np.ones_like(x), 0 * x]), np.array([0 * x, np.ones_like(x)])
    for letter, coefficient, gradient in flows:
        if letter == "A":
            q = q + coefficient * x * p
        else:
            p = p - (coefficient * x - 2 * gradient * x**3) * q
    return np.array([q, p]).transpose(2, 0, 1)


@dataclass(frozen=True)
class Proposal:
    kernel: list[Flow]
    processor: list[Flow]

    def residuals(self, h: float) -> Array:
        """M12 + M21 on the grid, for three numbers of steps. Where the run blows up, they level off."""
        x = GRID * h * STRETCHES[-1]
        step, opening, closing = (matrix_of(flows, x) for flows in (self.kernel, self.processor, self.processor[::-1]))
        run = np.linalg.matrix_power(step, max(1, round(LENGTH / h) - 1)) @ opening
        wholes = np.array([closing @ run, closing @ step @ run, closing @ step @ step @ run])
        return np.arcsinh(np.nan_to_num(wholes[..., 0, 1] + wholes[..., 1, 0], nan=1e300))

    def price(self, steps: int) -> float:
        """The opening kick is the closing one of the proposal before."""
        flows = self.processor + self.kernel * steps + self.processor[::-1]
        kicks = sum(this[0] == "B" and before[0] == "A" for before, this in zip(flows, flows[1:]))
        return kicks + GRADIENT_PRICE * steps * sum(gradient != 0 for _, _, gradient in self.kernel[1:])

    def cost(self, h: float, dimension: float) -> float:
        squares = np.mean(np.sinh(self.residuals(h)) ** 2, axis=0)
        rises = [dimension / 2 * np.mean(squares[GRID * STRETCHES[-1] <= stretch]) for stretch in STRETCHES]
        price = self.price(1) + max(LENGTH / h - 1, 0) * (self.price(2) - self.price(1))
        return float(price / np.mean(erfc(np.sqrt(rises) / 2)))


def proposal_at(point: list[Any], kicks: int) -> Proposal:
    """The point has the kernel's first flows, whose last two follow from the sums, and any processor's three."""
    half = list(point[:kicks - 1])
    half.append(Fraction(1, 2) - sum(half[(kicks - 1) % 2::2]))
    half.append(1 - 2 * sum(half[kicks % 2::2]))
    processor = list(point[kicks - 1:])
    if processor:
        processor += [-processor[1], -processor[0] - processor[2]]
    return Proposal(
        [("BA"[i % 2], x, 0) for i, x in enumerate(half + half[-2::-1])],
        [("BA"[i % 2], x, 0) for i, x in enumerate(processor)],
    )


def in_floats(point: Array, kicks: int) -> Proposal:
    exact = proposal_at(list(point), kicks)
    return Proposal([(letter, float(x), 0) for letter, x, _ in exact.kernel], exact.processor)


def weighted_residuals(point: Array, kicks: int, h: float) -> Array:
    """Each value of w h counts as often as the frequencies and the jitter give it."""
    weights = np.sqrt(sum((GRID * STRETCHES[-1] <= stretch) / stretch for stretch in STRETCHES))
    return (weights * in_floats(point, kicks).residuals(h)).ravel()


def fits(kicks: int, is_processed: bool) -> Iterator[tuple[float, Array]]:
    """Step sizes with their best points. Each fit begins from the one before, and the first from Verlet's steps."""
    processor = [0.2 / kicks, -0.2 / kicks, -0.2 / kicks] * is_processed
    point = np.array([0.5 / kicks] + [1 / kicks] * (kicks - 2) + processor)
    for h in kicks * SIZES_PER_KICK[::-1]:
        point = least_squares(weighted_residuals, point, args=(kicks, h), max_nfev=30).x
        yield h, point


def without_gaps(point: Array, kicks: int, h: float) -> Array:
    """Where a step turns an axis by a multiple of pi, the scheme is stable only if its matrix is diagonal. Verlet's
    steps show about where that is. Each such place below the largest w h is one more unknown, with two conditions."""
    places = 2 * kicks * np.sin(np.pi * np.arange(1, kicks) / (2 * kicks))
    places = places[places < h * STRETCHES[-1]]

    def residuals(unknowns: Array, weight: float) -> Array:
        own = unknowns[:len(point)]
        steps = matrix_of(in_floats(own, kicks).kernel, unknowns[len(point):])
        return np.concatenate([weighted_residuals(own, kicks, h), weight * steps[:, 0, 1], weight * steps[:, 1, 0]])

    unknowns = np.concatenate([point, places])
    for weight in np.geomspace(0.1, GAP_WEIGHT, 7):
        unknowns = least_squares(residuals, unknowns, args=(weight,), max_nfev=40).x
    return unknowns[:len(point)]


def columns(flows: list[Flow]) -> Json:
    texts = ["0"] * (flows[0][0] == "B") + [f"{float(x):.12f}" for _, x, _ in flows] + ["0"] * (flows[-1][0] == "A")
    return {"a": texts[::2], "b": texts[1::2]}


def item(kicks: int, digits: int, point: Array) -> Json:
    """The point is rounded first, so that the sums stay exact."""
    proposal = proposal_at([Fraction(f"{x:.10f}") for x in point], kicks)
    scheme = columns(proposal.kernel)
    if proposal.processor:
        scheme.update(processor=columns(proposal.processor), closing="adjoint", effective_order=2)
    name = f"hmc-d{digits}-k{kicks}" + "-p" * bool(proposal.processor)
    purpose = {"ensemble": "hmc", "measure": "acceptance", "dimension": 10**digits}
    return {"name": name, "fitted_to": purpose, **(proved_columns(scheme) or sys.exit(f"{name} was not proved"))}


def fit() -> None:
    catalogue = json.loads((CONFIGS / "catalogue.json").read_text())
    for kicks in KICKS:
        for is_processed in (False, True):
            found = list(fits(kicks, is_processed))
            for digits in DIMENSION_DIGITS:
                costs = [in_floats(point, kicks).cost(h, 10**digits) for h, point in found]
                h, point = found[int(np.nanargmin(costs))]
                point = without_gaps(point, kicks, h)
                made = item(kicks, digits, point)
                print(f"{made['name']}: {in_floats(point, kicks).cost(h, 10**digits):.1f} at {h:.2f}", file=sys.stderr)
                if all(made["name"] != entry["name"] for entry in catalogue):
                    catalogue.append(made)
    write("catalogue.json", catalogue)


def flows_of(table: Json) -> list[Flow]:
    numbers = [[float(Fraction(x)) for x in table.get(key) or ["0"] * len(table.get("a", []))] for key in "abg"]
    return [flow for a, b, g in zip(*numbers) for flow in (("A", a, 0), ("B", b, g)) if flow[1] or flow[2]]


def proposal_of(scheme: Json) -> Proposal | None:
    """None unless it is real and symmetric, with a processor that takes no time and has no gradient."""
    if "worker" in scheme or "c" in scheme or isinstance(scheme["a"][0], list):
        return None
    kernel, processor = flows_of(scheme), flows_of(scheme.get("processor", {}))
    is_symmetric = all(x[0] == y[0] and np.allclose(x[1:], y[1:], atol=1e-10) for x, y in zip(kernel, kernel[::-1]))
    sums = [sum(x for letter, x, _ in processor if letter == own) for own in "AB"]
    is_plain = np.allclose(sums, 0, atol=1e-5) and not any(gradient for _, _, gradient in processor)
    return Proposal(kernel, processor) if is_symmetric and is_plain else None


def least_cost(proposal: Proposal, dimension: float) -> float:
    sizes = np.geomspace(0.04, 1.65, 90) * (proposal.price(2) - proposal.price(1))
    return float(np.nanmin([proposal.cost(h, dimension) for h in sizes[sizes <= LENGTH]] + [np.inf]))


def rank() -> None:
    files = ("catalogue.json", "published-schemes.json")
    schemes = [scheme for name in files for scheme in json.loads((CONFIGS / name).read_text())]
    proposals = {scheme["name"]: proposal_of(scheme) for scheme in schemes}
    rankings = []
    for digits in DIMENSION_DIGITS:
        costs = sorted((least_cost(proposal, 10**digits), name) for name, proposal in proposals.items() if proposal)
        rows = [[name, round(cost, 1)] for cost, name in costs[:RANKED]]
        terms: Json = {"ensemble": "hmc", "measure": "acceptance", "rkn": True, "accuracy": 10 ** (-digits / 2)}
        rankings.append({**terms, "ranking": rows})
    replace_rankings(rankings)


if __name__ == "__main__":
    with np.errstate(all="ignore"):
        {"fit": fit, "rank": rank}.get(" ".join(sys.argv[1:]), lambda: sys.exit(__doc__))()
