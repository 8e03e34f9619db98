"""Listing, starting and checking scenario files."""

import os
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ground.files.arguments import checks_arguments
from ground.files.text import StrPath, write_text
from scenarios.encounters import expand
from scenarios.planning.plan import Plan
from scenarios.planning.stimuli import Uplink
from scenarios.schema.files import find_scenario, library, load_scenario
from scenarios.schema.scenario import Scenario
from telemetry.errors import VoyagerError

_STARTER = """\
format = 1
title = "My first scenario"
craft = 2
start = 2017-06-01T00:00:00Z
duration = "3d"
seed = 1

[link]
rate = 160
code = "golay"      # none, golay or rs
antenna = "34m"     # always in view; or stations = ["DSS-43"] for real passes
# ebn0 = 2.4        # overrides the link budget

[[at]]
time = "0s"         # from the start, or a UTC date and time
do = "take-picture"
target = "saturn"   # or image = "mine.png", relative to this file

[expect]
pictures_received = 1
"""


@dataclass(frozen=True)
class Checked:
    """What a valid scenario will do, as `check_scenario` finds it."""

    name: str
    title: str
    pictures: int
    uplinked_commands: int
    sequence_words: int
    """The length of the stored sequence at the start."""
    light_time_s: float


def list_scenarios() -> dict[str, str]:
    """List the built-in scenarios.

    Returns:
        The title of each scenario, by name.

    Examples:
        >>> list_scenarios()["first-light"]
        'One picture from sixteen light-hours'
    """
    return {name: str(tomllib.loads(text)["title"]) for name, text in library().items()}


@checks_arguments
def new_scenario(file: StrPath, like: StrPath | None = None) -> Path:
    """Write a scenario file to start from.

    Args:
        file: The file to write. An existing file is never replaced.
        like: A scenario file or a built-in scenario to copy. The default is a short example that
            takes one picture.

    Returns:
        The path of the new file.

    Examples:
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = new_scenario(f"{folder}/mine.toml")
        ...     check_scenario(path).title
        'My first scenario'
    """
    path = Path(file)
    if os.path.isdir(path):  # noqa: PTH112 - Path.is_dir can raise.
        raise VoyagerError(f"{path} is a folder. Name the file to write, such as mine.toml.")
    write_text(path, _STARTER if like is None else find_scenario(like).text)
    return path


@checks_arguments
def check_scenario(scenario: StrPath) -> Checked:
    """Check a scenario and every file that it names, without running it.

    Args:
        scenario: A scenario file, or the name of a built-in scenario.

    Returns:
        What the scenario will do: its `name`, `title`, `pictures`, `uplinked_commands`,
        `sequence_words` and `light_time_s`.

    Raises:
        VoyagerError: The scenario has a mistake. The message names the place and the remedy.

    Examples:
        >>> checked = check_scenario("first-light")
        >>> checked.pictures, round(checked.light_time_s / 3600)
        (3, 16)
    """
    plan = Plan(expand(load_scenario(scenario)))
    return Checked(
        name=plan.scenario.origin.name,
        title=plan.scenario.title,
        pictures=len(plan.shots),
        uplinked_commands=sum(isinstance(stimulus, Uplink) for stimulus in plan.stimuli),
        sequence_words=len(plan.setup.sequence_words),
        light_time_s=plan.world.light_time_s(0),
    )


def scenario_schema() -> dict[str, Any]:
    """Describe scenario files as a JSON Schema, for editors.

    The schema gives only the plainest form of each value. The emulator accepts other forms too.

    Returns:
        The schema, as a dictionary that JSON can hold.

    Examples:
        >>> "link" in scenario_schema()["properties"]
        True
    """
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        **Scenario.model_json_schema(),
    }
