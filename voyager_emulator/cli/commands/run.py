"""`voyager run`: a scenario."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

import voyager_emulator
from voyager_emulator import terminal
from voyager_emulator.cli.run_summary import finish_with
from voyager_emulator.cli.signal_options import SampleRate, SaveSignal


def register(app: typer.Typer) -> None:
    app.command()(run)


def run(
    scenario: Annotated[
        str, typer.Argument(metavar="SCENARIO", help="A file, or a name from `voyager list`.")
    ],
    out: Annotated[
        str | None, typer.Option(metavar="DIR", help="Where the results go.  [default: out/NAME]")
    ] = None,
    seed: Annotated[
        str | None, typer.Option(metavar="N", help="The noise's seed, instead of the scenario's.")
    ] = None,
    full: Annotated[
        bool, typer.Option("--full", help="The whole encounter, not just its closest day.")
    ] = False,
    since: Annotated[
        str | None,
        typer.Option(
            "--from", metavar="UTC", help="The first shutter time; or -2h, from closest approach."
        ),
    ] = None,
    until: Annotated[
        str | None, typer.Option(metavar="UTC", help="Take no picture at or after this time.")
    ] = None,
    log: Annotated[
        str | None, typer.Option(metavar="FILE", help="Replay this PDS index or CSV of pictures.")
    ] = None,
    archive: Annotated[
        str | None, typer.Option(metavar="DIR", help="Real frames to use for those of --log.")
    ] = None,
    pointing: Annotated[
        str | None,
        typer.Option(metavar="DIR", help="SPICE kernels that aim the pictures of --log."),
    ] = None,
    maps: Annotated[
        str | None, typer.Option(metavar="DIR", help="Global maps to draw, such as io.jpg.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Processes.  [default: one a core]")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="URL", help="Use this Dask cluster's workers.")
    ] = None,
    resume: Annotated[
        bool, typer.Option("--resume", help="Go on with the unfinished run in --out.")
    ] = False,
    keep_all: Annotated[
        bool, typer.Option("--keep-all", help="Keep every picture, even past 2,000.")
    ] = False,
    save_signal: SaveSignal = None,
    sample_rate: SampleRate = None,
    json: Annotated[
        bool, typer.Option("--json", help="Print summary.json instead of a table.")
    ] = False,
) -> None:
    """Run a scenario, and write its pictures, tables and report.

    The exit code is 1 if one of the scenario's expectations is not met.

    Example: voyager run first-light

    Example: voyager run jupiter-1 --from 1979-03-05T14:00 --until 1979-03-05T15:00
    """
    from ground.files.output import safe_name

    with suggest_resume_if_stopped(), terminal.progress_bar() as progress:
        result = voyager_emulator.run(
            scenario,
            Path("out", safe_name(Path(scenario).stem)) if out is None else out,
            seed=seed,
            full=full,
            since=since,
            until=until,
            log=log,
            archive=archive,
            pointing=pointing,
            maps=maps,
            workers=workers,
            scheduler=scheduler,
            resume=resume,
            keep_all=keep_all,
            save_signal=save_signal,
            sample_rate_hz=sample_rate,
            announce=terminal.note,
            progress=progress,
        )
    finish_with(result, json)


@contextmanager
def suggest_resume_if_stopped() -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, OSError) as error:
        if isinstance(error, KeyboardInterrupt) or error.errno == errno.ENOSPC:
            terminal.note(
                "The run stopped early. To go on from here, repeat the command with --resume."
            )
        raise
