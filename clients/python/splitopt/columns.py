"""Coefficients as numbers and as text, laid out in stages."""

from __future__ import annotations

import cmath
import numbers
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, Union

from .errors import BadRequest

Number = Union[float, complex]
Text = Union[str, Sequence[str]]  # a decimal, or [re, im]

OPERATORS = "ABCDEF"
KEYS = "abcdefg"  # the columns of those operators, and that of the gradients


def _real(text: str) -> float:
    numerator, _, denominator = text.partition("/")
    return float(Fraction(numerator) / Fraction(denominator)) if denominator else float(text)


def number_of(text: Text) -> Number:
    return _real(text) if isinstance(text, str) else complex(_real(text[0]), _real(text[1]))


def text_of(x: Any) -> Text:
    """A number of any type, with all its digits."""
    if isinstance(x, (list, tuple)):
        re, im = x
        return [str(text_of(re)), str(text_of(im))]
    if isinstance(x, (str, numbers.Rational)):
        return str(x)
    return [str(x.real), str(x.imag)] if x.imag else str(x.real)


def negated(text: Text) -> Text:
    if not isinstance(text, str):
        return [str(negated(part)) for part in text]
    return text[1:] if text.startswith("-") else f"-{text}" if _real(text) else text


def texts_of_lists(lists: Mapping[str, Any]) -> dict[str, list[Text]]:
    """Of two lists that differ in length by one, the longer is on the outside."""
    try:
        texts = {key: [text_of(x) for x in column] for key, column in lists.items() if column is not None}
        finite = all(cmath.isfinite(number_of(text)) for column in texts.values() for text in column)
    except (TypeError, ValueError, AttributeError, ZeroDivisionError) as error:
        raise BadRequest(f"the columns must be lists of numbers: {error}") from error
    if not finite or not texts.get("a") or not texts.get("b"):
        raise BadRequest("a scheme needs the lists a and b, of finite numbers")
    missing = [key for key in KEYS[: KEYS.index(max(set(texts) - {"g"}))] if key not in texts]
    if missing:
        raise BadRequest(f"the list {missing[0]} is missing")
    excess = 0 if "c" in texts else len(texts["a"]) - len(texts["b"])
    if excess == -1:
        texts["a"].insert(0, "0")
    for key in "bg":
        if excess == 1 and len(texts.get(key, ())) == len(texts["a"]) - 1 > 0:
            texts[key].append("0")
    if len(set(map(len, texts.values()))) > 1:
        lengths = ", ".join(f"{key} has {len(column)}" for key, column in texts.items())
        raise BadRequest(f"the lists differ in length: {lengths}; pad them with zeros")
    return texts


def columns_of_flows(operators: int, flows: Iterable[tuple[str, Text]]) -> dict[str, list[Text]]:
    """Lays flows out in stages, padded with zeros."""
    columns: dict[str, list[Text]] = {key: [] for key in KEYS[:operators]}
    previous = "~"
    for operator, text in flows:
        if operator <= previous:
            for column in columns.values():
                column.append("0" if isinstance(text, str) else ["0", "0"])
        columns[operator.lower()][-1] = text
        previous = operator
    return columns


def reversed_columns(texts: Mapping[str, Sequence[Text]]) -> dict[str, list[Text]]:
    """A gradient stays with its kick."""
    keys = [key for key in OPERATORS.lower() if key in texts]
    gradients = texts.get("g") or ["0"] * len(texts["a"])
    flows = [
        (key.upper(), texts[key][j], gradients[j] if key == "b" else "0")
        for j in range(len(gradients))
        for key in keys
    ]
    flows = [flow for flow in reversed(flows) if number_of(flow[1]) or number_of(flow[2])]
    columns = columns_of_flows(len(keys), (flow[:2] for flow in flows))
    if "g" in texts:
        columns["g"] = columns_of_flows(len(keys), (flow[::2] for flow in flows))["b"]
    return columns


def columns_of_sequence(value: Mapping[str, Any]) -> dict[str, list[Text]]:
    """Of a scheme's JSON with more than three operators, which has no columns of its own."""
    operators = max(value.get("operators") or 2, *(OPERATORS.index(flow[0]) + 1 for flow in value["sequence"]))
    return columns_of_flows(operators, ((flow[0], text_of(flow[1])) for flow in value["sequence"]))


def public_form(texts: Mapping[str, Sequence[Text]]) -> dict[str, Any]:
    """The way back."""
    if "d" not in texts:
        return dict(texts)
    stages = zip(*texts.values())
    flows = [[key.upper(), text] for stage in stages for key, text in zip(texts, stage) if number_of(text)]
    return {"operators": len(texts), "sequence": flows}
