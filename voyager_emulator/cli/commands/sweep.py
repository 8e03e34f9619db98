"""`voyager sweep`: a scenario, many times over."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import voyager_emulator
from telemetry.errors import VoyagerError
from voyager_emulator import terminal

if TYPE_CHECKING:
    from voyager_emulator.results.sweep import Sweep

_MEANS = ("pictures_taken", "pictures_received", "pictures_exact", "wrong_pixels", "frames_failed")
_ROWS_SHOWN = 40


def register(app: typer.Typer) -> None:
    app.command()(sweep)


def sweep(
    scenario: Annotated[
        str, typer.Argument(metavar="SCENARIO", help="A file, or a name from `voyager list`.")
    ],
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="KEY=VALUES",
            help="Such as link.code=golay,rs or link.ebn0=1:4:0.25. Repeat it.",
        ),
    ] = None,
    seeds: Annotated[
        int, typer.Option(metavar="N", help="Runs of each combination, with different noise.")
    ] = 1,
    full: Annotated[bool, typer.Option("--full", help="Run the whole of an encounter.")] = False,
    since: Annotated[
        str | None, typer.Option("--from", metavar="UTC", help="Run an encounter from here.")
    ] = None,
    until: Annotated[
        str | None, typer.Option(metavar="UTC", help="Run an encounter until here.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Processes.  [default: one a core]")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="URL", help="Use this Dask cluster's workers.")
    ] = None,
    out: Annotated[
        str, typer.Option(metavar="DIR", help="Where sweep.csv and sweep.png go.")
    ] = "out/sweep",
    json: Annotated[
        bool, typer.Option("--json", help="Print the rows as JSON instead of their means.")
    ] = False,
) -> None:
    """Run a scenario with every combination of some settings.

    The value "default" leaves a key out of the scenario.

    Example: voyager sweep first-light --set link.ebn0=1:3:0.5 --seeds 4
    """
    values: dict[str, str] = {}
    for setting in settings or []:
        key, equals, given = (part.strip() for part in setting.partition("="))
        if not (key and equals) or key in values:
            raise VoyagerError(
                f"--set {setting}: give each key once, with its values, like link.code=golay,rs."
            )
        values[key] = given
    from voyager_emulator.api.sweep import PLOT_FILE, TABLE_FILE

    with terminal.progress_bar() as progress:
        result = voyager_emulator.sweep(
            scenario,
            values,
            out,
            seeds=seeds,
            full=full,
            since=since,
            until=until,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    if json:
        terminal.say_json(result.rows)
        return
    _say_means(result, seeds)
    terminal.say(f"\nTable: {Path(out, TABLE_FILE)}\nPlot:  {Path(out, PLOT_FILE)}")


def _say_means(result: "Sweep", seeds: int) -> None:
    groups = [result.rows[first : first + seeds] for first in range(0, len(result.rows), seeds)]
    terminal.say(
        f"{result.title}: {len(result.rows):,} runs"
        + (f", each row the mean of {seeds}\n" if seeds > 1 else "\n")
    )
    rows = [
        [
            *(group[0][key] for key in result.keys),
            *(f"{sum(int(r[m]) for r in group) / seeds:,.1f}" for m in _MEANS),
        ]
        for group in groups[:_ROWS_SHOWN]
    ]
    terminal.say_table([*result.keys, *(name.replace("_", " ") for name in _MEANS)], rows)
    if len(groups) > _ROWS_SHOWN:
        terminal.say(f"and {len(groups) - _ROWS_SHOWN:,} more")
