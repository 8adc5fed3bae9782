"""The options of a search, named once for all functions that take them."""

from __future__ import annotations

import inspect
import os
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeVar, Union

from .model import Job, Pair, Scheme
from .results import Check, Recommendation
from .tuned import Tuning

if TYPE_CHECKING:
    from typing_extensions import Concatenate, ParamSpec

    P = ParamSpec("P")

R = TypeVar("R")
Path = Union[str, "os.PathLike[str]"]
Ref = Union[int, Path, Scheme, Pair, Job, Tuning, Recommendation, Check]


def given(values: dict[str, Any]) -> dict[str, Any]:
    """A function's arguments, from its locals(), with those under "more" and without those that are None."""
    return {key: value for key, value in {**values, **values["more"]}.items() if value is not None and key != "more"}


def request(
    *,
    order: int | None = None,
    stages: int | None = None,
    composition: int | None = None,
    pattern: str | None = None,
    symmetry: Literal["none", "symmetric", "palindromic"] | None = None,
    operators: int | None = None,
    complex: bool | None = None,
    max_coefficient: float | None = None,
    min_real_part: float | None = None,
    rkn: bool | None = None,
    vanishing: Sequence[str] | str | None = None,
    gradients: int | None = None,
    generalized_order: Sequence[int] | str | None = None,
    small: Sequence[str] | str | None = None,
    processed: bool | None = None,
    kind: Literal["scheme", "embedded", "milne", "adjoint"] | None = None,
    controller: Ref | None = None,
    extra: int | None = None,
    scheme: Ref | None = None,
    start_from: Ref | None = None,
    warm: bool | None = None,
    method: Literal["auto", "slsqp", "homotopy"] | None = None,
    preset: str | None = None,
    starts: int | None = None,
    time: float | str | None = None,
    until_lem: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    name: str | None = None,
    **more: Any,
) -> dict[str, Any]:
    """The help of "splitopt search" explains these and names the others."""
    return given(locals())


def like(model: Callable[P, Any]) -> Callable[[Callable[..., R]], Callable[P, R]]:
    """Gives a function of **options the parameters of another, for type checkers and for help()."""

    def decorate(function: Callable[..., R]) -> Callable[P, R]:
        own, named = inspect.signature(function), inspect.signature(model).parameters.values()
        first = [one for one in own.parameters.values() if one.kind is one.POSITIONAL_OR_KEYWORD]
        later = [one for one in named if one.kind is not one.POSITIONAL_OR_KEYWORD]
        setattr(function, "__signature__", own.replace(parameters=first + later))
        return function

    return decorate


def method_like(model: Callable[P, Any]) -> Callable[[Callable[..., R]], Callable[Concatenate[Any, P], R]]:
    """The same for a method."""
    return like(model)
