"""`voyager replay`: a run, to watch."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

import voyager_emulator
from voyager_emulator import terminal
from voyager_emulator.cli.commands.run import run, suggest_resume_if_stopped
from voyager_emulator.cli.run_summary import EXPECTATION_FAILED
from voyager_emulator.cli.shared_options import with_options_of

_OUT = Annotated[
    str | None,
    typer.Option(
        metavar="DIR", help="Where the results go.  [default: out/NAME-tour, or out/NAME]"
    ),
]


def register(app: typer.Typer) -> None:
    app.command()(with_options_of(run, replay))


def replay(
    scenario: Annotated[
        str,
        typer.Argument(
            metavar="SCENARIO|FOLDER",
            help="A file, a name from `voyager list`, or the folder of a finished run.",
        ),
    ],
    film: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Also write one target's pictures as a .webp or .gif."),
    ] = None,
    film_of: Annotated[
        str | None,
        typer.Option(metavar="TARGET", help="The film's target.  [default: the most pictured]"),
    ] = None,
    browser: Annotated[bool, typer.Option(help="Open the page, or only print its path.")] = True,
    out: _OUT = None,
    **options: Any,
) -> None:
    """Fly an encounter's tour, and watch it in the browser.

    With --from, --until, --full or --log, and for a scenario that has no tour, the pictures are
    those of `voyager run`. A finished run's folder is opened as it is.

    Example: voyager replay jupiter-1

    Example: voyager replay out/jupiter-1-tour --film approach.webp
    """
    as_json, options["sample_rate_hz"] = options.pop("json"), options.pop("sample_rate")
    with suggest_resume_if_stopped(), terminal.progress_bar() as progress:
        page = voyager_emulator.replay(
            scenario,
            out,
            film=film,
            film_of=film_of,
            open_browser=browser,
            announce=terminal.note,
            progress=progress,
            **options,
        )
    summary = _read_summary(page.with_name("summary.json"))
    if as_json:
        terminal.say_json(summary)
    else:
        if "pictures" in summary:
            terminal.say(summary["title"] or summary["scenario"])
            counts = "Pictures: {taken:,} taken, {received:,} received, {exact:,} exact"
            terminal.say(counts.format(**summary["pictures"]))
        if film:
            terminal.say(f"Film:     {film}")
        terminal.say(f"Replay:   {page}")
    if not Path(scenario).is_dir() and summary["expectations"]["failed"]:
        terminal.note(f"An expectation was not met: see {page.with_name('report.html')}.")
        raise typer.Exit(EXPECTATION_FAILED)


def _read_summary(path: Path) -> dict[str, Any]:
    """A folder that was copied for a web site may have lost it, and the page does not need it."""
    try:
        return dict(json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}
