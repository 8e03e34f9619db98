"""`voyager ber`: error rates against signal level."""

from pathlib import Path
from typing import Annotated

import typer

from voyager_emulator import terminal


def register(app: typer.Typer) -> None:
    app.command()(ber)


def ber(
    code: Annotated[
        str, typer.Option(help="uncoded, golay, conv, conv+golay or conv+rs.")
    ] = "conv",
    ebn0: Annotated[
        str,
        typer.Option(
            metavar="DB", help="Eb/N0 per information bit: a list (2,2.5,3) or first:last:step."
        ),
    ] = "1:4:0.5",
    bits: Annotated[
        str | None,
        typer.Option(
            metavar="N", help="Exactly N information bits a point (such as 1e8), no early stop."
        ),
    ] = None,
    frame_errors: Annotated[
        str, typer.Option(metavar="N", help="Without --bits, end a point once N frames were wrong.")
    ] = "200",
    max_bits: Annotated[
        str, typer.Option(metavar="N", help="Without --bits, end a point at N bits.")
    ] = "2e8",
    redecode: Annotated[
        bool,
        typer.Option(
            "--redecode",
            help="For conv+rs: decode a failed frame again, with its good words pinned, and softly.",
        ),
    ] = False,
    seed: Annotated[
        int, typer.Option(metavar="N", help="The same seed gives the same counts.")
    ] = 1,
    workers: Annotated[
        int | None,
        typer.Option(metavar="N", help="Local processes. By default, a long job takes every core."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="URL", help="Run on this Dask scheduler's workers.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write ber.csv and the plot, ber.png, here.")
    ] = None,
    json: Annotated[bool, typer.Option("--json", help="Print the points as JSON.")] = False,
) -> None:
    """Measure a code's bit and frame error rates, with confidence intervals."""
    from voyager_emulator.api.error_curve import PLOT_FILE, TABLE_FILE, error_curve
    from voyager_emulator.results.error_curve import curve_table

    with terminal.progress_bar() as progress:
        progress(0, "Starting (the first run compiles the decoders)")
        curve = error_curve(
            code,
            ebn0,
            out,
            bits=bits,
            frame_errors=frame_errors,
            max_bits=max_bits,
            redecode=redecode,
            seed=seed,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    if json:
        terminal.say_json(curve.records())
    else:
        terminal.say(f"{curve.title}. Levels are in dB, and Eb is per information bit.")
        terminal.say_table(*curve_table(curve))
    terminal.note(
        f"Wrote {out / TABLE_FILE} and {out / PLOT_FILE}" if out else "For a plot, add --out DIR."
    )
