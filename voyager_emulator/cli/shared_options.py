"""Lets a command take another's options, so that each option is declared once."""

import inspect
from collections.abc import Callable, Collection

Command = Callable[..., None]


def with_options_of(source: Command, command: Command, only: Collection[str] = ()) -> Command:
    """Give `command` the options of `source` that it lacks. They arrive in its `**options`."""
    *own, _ = inspect.signature(command).parameters.values()
    shared = [
        parameter.replace(kind=parameter.KEYWORD_ONLY)
        for name, parameter in inspect.signature(source).parameters.items()
        if name not in (each.name for each in own) and (name in only or not only)
    ]
    command.__signature__ = inspect.Signature([*own, *shared])  # type: ignore[attr-defined]
    command.__annotations__ |= {parameter.name: parameter.annotation for parameter in shared}
    return command
