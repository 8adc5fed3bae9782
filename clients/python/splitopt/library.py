"""Calling libsplitopt in this process. The structs and functions are those of splitopt.h."""

from __future__ import annotations

import ctypes
import functools
import json
import os
from collections.abc import Callable, Generator, Mapping
from dataclasses import dataclass
from typing import Any

from . import installation
from .errors import BadRequest, Fault, NotFound
from .spelling import entry_of, pass_on, spell_plain

OK, NOT_FOUND, BAD_REQUEST, NO_MEMORY, FALLS_SHORT, STOPPED = range(6)
ERRORS = {NOT_FOUND: NotFound, BAD_REQUEST: BadRequest}

# The options that concern the command's archive and output, and mean nothing to the library.
OF_THE_COMMAND = ("db", "socket", "json", "quiet")
LISTS_OF_SCHEMES = ("against", "earlier")

Doubles = ctypes.POINTER(ctypes.c_double)


class Run(ctypes.Structure):
    _fields_ = [
        ("flow_count", ctypes.c_size_t),
        ("letters", ctypes.c_char_p),
        ("times", Doubles),
        ("imaginary_times", Doubles),
        ("case_count", ctypes.c_int),
        ("cases", ctypes.POINTER(ctypes.c_int)),
        ("answers", Doubles),
        ("clocks", Doubles),
        ("imaginary_clocks", Doubles),
    ]


class OneFlow(ctypes.Structure):
    _fields_ = [
        ("letter", ctypes.c_char),
        ("time", ctypes.c_double),
        ("imaginary_time", ctypes.c_double),
        ("clock", ctypes.c_double),
        ("imaginary_clock", ctypes.c_double),
    ]


class FlowArguments(ctypes.Structure):
    """The first two arguments of a flow as one, which a Guard needs. Two pointers are passed as a struct of them is."""

    _fields_ = [("flow", ctypes.POINTER(OneFlow)), ("state", ctypes.c_void_p)]


FlowCallback = ctypes.CFUNCTYPE(ctypes.c_int, FlowArguments)

# Each takes the first argument of the header's function, and ignores any `data` after it.
RunCallback = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.POINTER(Run))
PlainCallback = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p)


class Problem(ctypes.Structure):
    _fields_ = [
        ("size", ctypes.c_size_t),
        ("dimension", ctypes.c_int),
        ("cases", ctypes.c_int),
        ("t_end", ctypes.c_double),
        ("has_gradient", ctypes.c_int),
        ("data", ctypes.c_void_p),
        ("starts", Doubles),
        ("flow", FlowCallback),
        ("run", RunCallback),
        ("cases_at_once", ctypes.c_int),
        ("progress", PlainCallback),
        ("references", ctypes.c_char_p),
        ("invariants", ctypes.c_void_p),
        ("invariant_count", ctypes.c_int),
        ("is_driven", ctypes.c_int),
    ]


@functools.lru_cache(maxsize=None)
def _load() -> ctypes.CDLL:
    path = installation.library()
    try:
        loaded = ctypes.CDLL(path)
        for function in (loaded.splitopt_text, loaded.splitopt_message, loaded.splitopt_notes):
            function.restype = ctypes.c_char_p
    except (OSError, AttributeError) as error:
        raise Fault(
            f"cannot use libsplitopt: {error}. Install splitopt itself, or name the library in SPLITOPT_LIBRARY"
        ) from error
    return loaded


class Guard:
    """Keeps the first exception of some callbacks, which ctypes would print and drop, and tells the library to stop."""

    def __init__(self) -> None:
        self.error: BaseException | None = None

    def _serve(self, function: Callable[[Any], None]) -> Generator[bool, Any, None]:
        while True:
            try:
                while True:
                    argument = yield self.error is not None
                    if self.error is None:
                        function(argument)
            except GeneratorExit:
                return
            except BaseException as error:
                self.error = error if self.error is None else self.error

    def around(self, function: Callable[[Any], None]) -> Callable[[Any], bool]:
        """A Ctrl-C that comes while the library works is raised as soon as Python code runs again. In a function, that
        would be before any `try`. A generator resumes inside its own."""
        server = self._serve(function)
        next(server)
        return server.send

    def listener(self) -> Any:
        """A callback that only gives such a Ctrl-C its chance."""
        return PlainCallback(self.around(lambda _: None))


@dataclass(frozen=True)
class Reply:
    status: int
    answer: Any
    message: str
    notes: str

    def conclude(self) -> Any:
        """The answer, with the notes as a warning; or the error of the status. To fall short is an answer."""
        if self.status not in (OK, FALLS_SHORT):
            raise ERRORS.get(self.status, Fault)(self.message)
        pass_on(self.notes)
        return self.answer


def _spell(value: Any) -> Any:
    value = entry_of(value)
    if hasattr(value, "to_json"):
        return {**value.to_json(), "name": value.name}
    is_json_form = isinstance(value, Mapping) and any(isinstance(field, list) for field in value.values())
    return value if is_json_form else spell_plain(value)


def options_text(options: Mapping[str, Any]) -> bytes:
    spelt = {}
    for key, value in options.items():
        if value is None or key in OF_THE_COMMAND:
            continue
        if key in LISTS_OF_SCHEMES:
            spelt[key] = list(map(_spell, value))
        else:
            spelt[key] = value if key == "previous" else _spell(value)
    return json.dumps(spelt).encode()


def call(name: str, *arguments: Any) -> Reply:
    """Calls splitopt_NAME with a result and these arguments."""
    loaded = _load()
    result = ctypes.c_void_p()
    try:
        status = getattr(loaded, f"splitopt_{name}")(ctypes.byref(result), *arguments)
        answer = loaded.splitopt_text(result, None)
        message = os.fsdecode(loaded.splitopt_message(result))
        notes = loaded.splitopt_notes(result).decode(errors="replace")
    finally:
        loaded.splitopt_free(result)
    return Reply(status, answer and json.loads(answer), message, notes)


def ask(name: str, options: Mapping[str, Any]) -> Any:
    """The answer of a function that takes only options."""
    return call(name, options_text(options)).conclude()


def ask_about(name: str, scheme: bytes, options: Mapping[str, Any]) -> Any:
    """The answer of a function that takes a scheme and options."""
    if b"\0" in scheme:
        raise BadRequest("the text has a NUL character")
    return call(name, scheme, options_text(options)).conclude()
