"""The cheapest published scheme for a chain of free fermions, in its best grouping and order, by its exact error."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy

from pauli_sums import Flow, Matrix, Term, count_cx, distance, majorana_pair

# A group and a share of the step.
Flows = list[tuple[int, float]]

# A table's digits leave sweeps of about this length at the end of a run, which nobody would make.
ROUNDING = 1e-7


@dataclass(frozen=True)
class Rival:
    cx: int
    name: str
    steps: int
    ordering: str


def qubits_of(string: str) -> list[int]:
    return [int(factor[1:]) for factor in string.split()]


def commute(first: Sequence[Term], second: Sequence[Term]) -> bool:
    """Products of two Majorana operators commute unless they share one."""
    taken = [{index for _, string in group for index in majorana_pair(string)[:2]} for group in (first, second)]
    return not taken[0] & taken[1]


def groupings(terms: Sequence[Term]) -> Iterator[dict[str, list[Term]]]:
    """By bond and by letter. Groups that commute are joined."""

    def by_bond(string: str) -> str:
        qubits = qubits_of(string)
        return "field" if len(qubits) == 1 else f"bonds {qubits[0] % len(qubits)} of {len(qubits)}"

    def by_letter(string: str) -> str:
        return "".join(factor[0] for factor in string.split())

    seen = []
    for rule in (by_bond, by_letter):
        groups: dict[str, list[Term]] = {}
        for name in sorted({rule(string) for _, string in terms}):
            own = sorted((term for term in terms if rule(term[1]) == name), key=lambda term: qubits_of(term[1]))
            partner = next((other for other, group in groups.items() if commute(group, own)), name)
            groups[partner] = groups.get(partner, []) + own
        partition = {frozenset(group) for group in groups.values()}
        if partition not in seen:
            seen.append(partition)
            yield groups


def merged(flows: Flows) -> Flows:
    result: Flows = []
    for group, x in flows:
        if result and result[-1][0] == group:
            x += result.pop()[1]
        if abs(x) > ROUNDING:
            result.append((group, x))
    return result


def laid_out(sequence: Sequence[Sequence[str]], groups: int, operators: int, lead: float) -> tuple[Flows, float]:
    """A scheme of two operators sweeps through more groups. `lead` is how far A is ahead of B."""
    flows = [(ord(letter) - ord("A"), float(x)) for letter, x in sequence]
    if operators == groups:
        return flows, 0
    swept = []
    for operator, x in flows:
        lead += -x if operator else x
        swept += [(k, -lead) for k in reversed(range(groups))] if operator else [(k, lead) for k in range(groups)]
    return merged(swept), lead


class Layout:
    def __init__(self, groups: Sequence[Sequence[Term]], qubits: int, t_end: float) -> None:
        self.t_end = t_end
        self.size = 2 * qubits
        self.prices = [count_cx(group) for group in groups]
        self.planes = [numpy.array([majorana_pair(string) for _, string in group]).T for group in groups]
        self.weights = [numpy.array([weight for weight, _ in group]) for group in groups]

    def rotation(self, flows: Flows, h: float) -> Matrix:
        matrix = numpy.eye(self.size)
        for group, x in flows:
            a, b, signs = self.planes[group]
            angles = (2 * x * h * signs * self.weights[group])[:, None]
            cosines, sines, upper, lower = numpy.cos(angles), numpy.sin(angles), matrix[a], matrix[b]
            matrix[a], matrix[b] = cosines * upper - sines * lower, sines * upper + cosines * lower
        return matrix

    def cx(self, processor: Flows, kernel: Flows, steps: int) -> int:
        def of_run(count: int) -> int:
            whole = merged(processor + count * kernel + [(group, -x) for group, x in reversed(processor)])
            return sum(self.prices[group] for group, _ in whole)

        return of_run(1) + (steps - 1) * (of_run(2) - of_run(1))

    def run(self, processor: Flows, kernel: Flows, steps: int) -> Matrix:
        before = self.rotation(processor, self.t_end / steps)
        return numpy.array(
            before.T @ numpy.linalg.matrix_power(self.rotation(kernel, self.t_end / steps), steps) @ before
        )


def is_real_and_plain(scheme: Mapping[str, Any]) -> bool:
    flows = [*scheme["sequence"], *scheme.get("processor", {}).get("sequence", [])]
    return all(len(flow) == 2 and isinstance(flow[1], str) and "j" not in flow[1] for flow in flows)


def best_published(
    published: Sequence[Mapping[str, Any]], terms: Sequence[Term], qubits: int, t_end: float, accuracy: float, most: int
) -> Rival | None:
    """Among those of fewer than `most` CX. Each scheme's steps fall for as long as it keeps the accuracy."""
    exact = Flow(terms, qubits)(t_end)
    best = None

    def is_accurate(rotation: Matrix) -> bool:
        is_near = numpy.linalg.norm(rotation - exact) < 3 * accuracy
        return bool(is_near and distance(rotation, exact) <= accuracy)

    for groups in groupings(terms):
        for ordering in itertools.permutations(groups):
            layout = Layout([groups[name] for name in ordering], qubits, t_end)
            for scheme in filter(is_real_and_plain, published):
                operators = len({flow[0] for flow in scheme["sequence"]})
                if operators not in (2, len(groups)):
                    continue
                processor, lead = laid_out(scheme.get("processor", {}).get("sequence", []), len(groups), operators, 0)
                kernel, _ = laid_out(scheme["sequence"], len(groups), operators, lead)
                first, second = (layout.cx(processor, kernel, steps) for steps in (1, 2))
                steps = 1 + (most - 1 - first) // (second - first)
                while steps >= 1 and is_accurate(layout.run(processor, kernel, steps)):
                    most = layout.cx(processor, kernel, steps)
                    best = Rival(most, scheme["name"], steps, ", ".join(ordering))
                    steps -= 1
    return best
