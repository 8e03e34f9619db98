"""`voyager list`, `new`, `check` and `schema`."""

from typing import Annotated

import typer

from voyager_emulator import terminal

Json = Annotated[bool, typer.Option("--json", help="Print JSON instead.")]


def register(app: typer.Typer) -> None:
    app.command("list")(list_scenarios)
    for command in (new, check, schema):
        app.command()(command)


def list_scenarios(json: Json = False) -> None:
    """List the built-in scenarios."""
    from voyager_emulator.api import scenario_files

    titles = scenario_files.list_scenarios()
    if json:
        terminal.say_json([{"name": name, "title": title} for name, title in titles.items()])
    else:
        terminal.say_table(("scenario", "title"), titles.items())


def new(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="The file to write, such as mine.toml.")
    ],
    like: Annotated[
        str | None, typer.Option(metavar="SCENARIO", help="Start from a copy of this one.")
    ] = None,
) -> None:
    """Write a scenario file to start from."""
    from voyager_emulator.api import scenario_files

    path = scenario_files.new_scenario(file, like)
    terminal.say(f"Wrote {path}. Edit it, then: voyager run {path}")


def check(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="A scenario file, or a built-in one's name.")
    ],
    json: Json = False,
) -> None:
    """Check a scenario and the files that it names, without running it."""
    from dataclasses import asdict

    from ground.files.values import format_duration
    from voyager_emulator.api import scenario_files

    checked = scenario_files.check_scenario(file)
    if json:
        terminal.say_json(asdict(checked))
        return
    terminal.say(
        f"{checked.name} is sound. Pictures: {checked.pictures:,}. Commands from Earth: {checked.uplinked_commands:,}. "
        f"Words of stored sequence: {checked.sequence_words:,}. Light time: {format_duration(checked.light_time_s)}."
    )


def schema() -> None:
    """Print the JSON Schema of scenario files, for your editor."""
    from voyager_emulator.api import scenario_files

    terminal.say_json(scenario_files.scenario_schema())
