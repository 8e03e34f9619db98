"""The arguments of the public functions, as people pass them.

A parameter's annotation says what kind of value it takes. Ranges, names and spellings are checked
later, by the code that uses the value.
"""

import functools
import inspect
import os
from collections.abc import Callable, Iterable, Mapping
from datetime import date, timedelta
from numbers import Number
from pathlib import PurePath
from types import NoneType, UnionType
from typing import IO, Any, Literal, ParamSpec, TypeVar, Union, get_args, get_origin

from ground.files.text import expand_home
from ground.files.values import parse_integer, parse_number, parse_switch, plain_value
from telemetry.errors import VoyagerError

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")

_WORDS: dict[type, str] = {
    os.PathLike: "a path",
    bool: "True or False",
    int: "a whole number",
    float: "a number",
    date: "a date and time",
    timedelta: "a length of time",
    str: "text",
    Mapping: "a dictionary",
    IO: "an open file",
}
_OTHER_WORDS = {"ndarray": "an array", "Image": "a Pillow image", "Callable": "a function"}


def checks_arguments(function: Callable[Parameters, Result]) -> Callable[Parameters, Result]:
    """Make a public function take any value that is like the type it asks for, and refuse others.

    numpy's numbers and times become Python's, and ~ in a path becomes the home folder. None stands
    for the default.

    >>> @checks_arguments
    ... def repeat(text: str, times: int = 2): return text * times
    >>> repeat("io", 3.0), repeat("io", None)
    ('ioioio', 'ioio')
    >>> repeat("io", [3])
    Traceback (most recent call last):
    telemetry.errors.VoyagerError: The argument times of repeat is of type list. Give a whole number.
    """
    signature = inspect.signature(function)
    owner = function.__qualname__.removesuffix(".__init__")

    @functools.wraps(function)
    def checked(*args: Parameters.args, **kwargs: Parameters.kwargs) -> Result:
        try:
            bound = signature.bind(*args, **kwargs)
        except TypeError:
            return function(*args, **kwargs)  # Python's own message names the function.
        for name, value in bound.arguments.items():
            parameter, what = signature.parameters[name], f"argument {name} of {owner}"
            if parameter.kind is parameter.VAR_POSITIONAL:
                bound.arguments[name] = tuple(_convert(each, parameter, what) for each in value)
            else:
                bound.arguments[name] = _convert(value, parameter, what)
        return function(*bound.args, **bound.kwargs)

    return checked


def _convert(value: Any, parameter: inspect.Parameter, what: str) -> object:
    kinds, value = _kinds(parameter.annotation), plain_value(value)
    takes_a_path = any(issubclass(kind, os.PathLike) for kind in kinds)
    if not kinds or (value is None and (NoneType in kinds or kinds == [bool])):
        return value
    if value is None and parameter.default is not parameter.empty:
        return parameter.default
    if takes_a_path and isinstance(value, str | os.PathLike):
        return _path(value)
    if any(_fits(value, kind) for kind in kinds):
        return value
    if value is False and any(kind.__name__ == "Callable" for kind in kinds):
        return parameter.default
    if isinstance(value, Number) and not {int, float} & set(kinds) and any(map(_is_list, kinds)):
        return [value]
    if isinstance(value, str | Number | date | timedelta | PurePath):
        if str in kinds and not takes_a_path:
            # Whatever reads the text also reads the number or the time that it would stand for.
            is_read_later = any(issubclass(kind, int | float | date) for kind in kinds)
            return value if is_read_later else str(value)
        for kind, parse in ((bool, parse_switch), (float, parse_number), (int, parse_integer)):
            if kind in kinds:
                return parse(value, what)
    given = "None" if value is None else f"of type {type(value).__name__}"
    raise VoyagerError(f"The {what} is {given}. Give {_in_words(kinds, takes_a_path)}.")


def _kinds(annotation: Any) -> list[type]:
    """Return the classes that an annotation allows, or none if it allows nearly anything."""
    is_union = get_origin(annotation) in (Union, UnionType)
    members = get_args(annotation) if is_union else [annotation]
    kinds = [str if get_origin(each) is Literal else get_origin(each) or each for each in members]
    is_open = any(
        kind in (Any, inspect.Parameter.empty)
        or not isinstance(kind, type)
        or kind.__module__.startswith("numpy._typing")  # A member of ArrayLike.
        for kind in kinds
    )
    return [] if is_open else kinds


def _fits(value: object, kind: type) -> bool:
    if kind is IO:
        return hasattr(value, "read")
    if _is_list(kind):
        return isinstance(value, Iterable) and not isinstance(value, bytes | Mapping)
    return isinstance(value, kind) and (kind is bool or not isinstance(value, bool))


def _is_list(kind: type) -> bool:
    return kind.__name__ in ("Iterable", "Collection", "Sequence", "tuple", "list")


def _path(value: str | os.PathLike[str]) -> str | PurePath:
    """Text stays text where it can, as "" and a built-in name mean more than their paths do."""
    text = os.fsdecode(value)
    if text.startswith("~") and "\x00" not in text:
        return expand_home(text)
    return value if isinstance(value, str | PurePath) else text


def _in_words(kinds: list[type], takes_a_path: bool) -> str:
    words = [
        next((word for known, word in _WORDS.items() if issubclass(kind, known)), None)
        or ("a list" if _is_list(kind) else _OTHER_WORDS.get(kind.__name__, f"a {kind.__name__}"))
        for kind in kinds
        if kind is not NoneType and not (kind is str and takes_a_path)
    ]
    return " or ".join(dict.fromkeys(words))
