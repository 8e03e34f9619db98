"""Scenario files: the user's, and the library of built-in ones."""

import os
from functools import cache
from importlib import resources
from pathlib import Path
from typing import Any

import tomli_w
from pydantic import ValidationError
from pydantic_core import ErrorDetails

from ground.files.text import StrPath, read_text, resolve_path
from ground.files.values import folded, nearest
from scenarios.schema.actions import ACTIONS, MAX_ACTIONS
from scenarios.schema.fields import KeyMistakeError
from scenarios.schema.origin import CommandLine, Origin
from scenarios.schema.scenario import FORMAT, Scenario
from scenarios.schema.toml_text import parse_toml
from telemetry.errors import VoyagerError

SCENARIO_LIMIT_BYTES = 16_000_000
_MAX_ERRORS_SHOWN = 5


@cache
def library() -> dict[str, str]:
    """The text of each built-in scenario, by name."""
    files = sorted((resources.files("scenarios") / "library").iterdir(), key=lambda file: file.name)
    return {
        file.name.removesuffix(".toml"): file.read_text("utf-8")
        for file in files
        if file.name.endswith(".toml")
    }


def find_scenario(name: StrPath) -> Origin:
    """A file of that name if there is one, and otherwise the built-in scenario."""
    path = resolve_path(Path(name))
    built_in = next(
        (known for known in library() if folded(known) == folded(str(name).removesuffix(".toml"))),
        None,
    )
    if built_in and not os.path.isfile(path) and not path.suffix:  # noqa: PTH113 - Path.is_file can raise.
        return Origin(built_in, None, library()[built_in])
    if not os.path.lexists(path) and os.path.isfile(with_suffix := resolve_path(f"{name}.toml")):  # noqa: PTH113
        path = with_suffix
    if not os.path.lexists(path):
        guess = nearest(Path(name).stem, library())
        hint = f"Did you mean {guess}?" if guess else "Check the path, or see `voyager list`."
        raise VoyagerError(f"There is no scenario file or built-in scenario called {name}. {hint}")
    return Origin(str(path), path.parent, read_text(path, "scenario", SCENARIO_LIMIT_BYTES))


def load_scenario(name: StrPath) -> Scenario:
    """Read a scenario file, or a built-in scenario by name."""
    return parse_scenario(find_scenario(name))


def parse_scenario(origin: Origin) -> Scenario:
    tables = parse_toml(origin.text, origin.name)
    if not tables:
        raise VoyagerError(
            f"{origin.name} is empty. `voyager new FILE` writes a scenario to start from."
        )
    return validate(tables, origin)


def validate(tables: dict[str, Any], origin: Origin) -> Scenario:
    """Make a scenario of plain tables. Mistakes are named with their line in `origin`."""
    if isinstance(tables.get("at"), list) and len(tables["at"]) > MAX_ACTIONS:
        raise VoyagerError(
            f"{origin.name} has more than {MAX_ACTIONS:,} actions. Split it into several scenarios."
        )
    try:
        return Scenario.model_validate(tables).with_origin(origin)
    except ValidationError as error:
        mistakes = [_describe(details, origin) for details in error.errors()[:_MAX_ERRORS_SHOWN]]
        raise VoyagerError("\n".join(mistakes)) from None


def with_seed(scenario: Scenario, seed: int | str | None) -> Scenario:
    if seed is None:
        return scenario
    return scenario.model_copy(update={"seed": validate({"seed": seed}, CommandLine()).seed})


def to_tables(scenario: Scenario) -> dict[str, Any]:
    """Plain tables that `validate` turns back into the same scenario."""
    tables = scenario.model_dump(
        by_alias=True, exclude_defaults=True, exclude={"at"}, warnings=False
    )
    actions = [
        {"time": a.time, "do": a.do} | a.model_dump(exclude_defaults=True, warnings=False)
        for a in scenario.at
    ]
    essentials = {
        "format": FORMAT,
        "craft": scenario.craft,
        "start": scenario.start,
        "seed": scenario.seed,
    }
    return essentials | tables | ({"at": actions} if actions else {})


def scenario_text(scenario: Scenario) -> str:
    """The scenario as a file."""
    tables = to_tables(scenario)
    actions = [f"[[at]]\n{tomli_w.dumps(action)}" for action in tables.pop("at", [])]
    return "\n".join([tomli_w.dumps(tables, multiline_strings=True), *actions])


def _describe(details: ErrorDetails, origin: Origin) -> str:
    location = [part for part in details["loc"] if part not in ACTIONS]
    cause = details.get("ctx", {}).get("error")
    if isinstance(cause, KeyMistakeError):
        location.append(cause.key)
    if cause:
        message = str(cause)
    elif details["type"] == "missing":
        message = (
            f"This is missing. Add a line {location[-1]} = ..."
            if isinstance(location[-1], str)
            else "This list has too few values."
        )
    elif details["type"] in ("model_type", "model_attributes_type"):
        message = f"This must be a table. Write it as a heading, such as [{location[0]}], with its keys below."
    else:
        message = f"{details['msg']}."
    return f"{origin.place(*location)}: {message}"
