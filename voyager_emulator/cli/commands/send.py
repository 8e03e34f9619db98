"""`voyager send`: one picture, or one message."""

from typing import Annotated, Any

import typer

import voyager_emulator
from telemetry.errors import VoyagerError
from voyager_emulator import terminal
from voyager_emulator.cli.run_summary import finish_with
from voyager_emulator.cli.signal_options import SampleRate, SaveSignal


def register(app: typer.Typer) -> None:
    app.command()(send)


def send(
    picture: Annotated[
        str | None,
        typer.Argument(metavar="[FILE]", help="Any picture or sound file, or a plasma-wave .DAT."),
    ] = None,
    text: Annotated[
        str | None, typer.Option(metavar="MESSAGE", help="Send this instead of a picture.")
    ] = None,
    code: Annotated[str, typer.Option(metavar="none|golay|rs", help="The outer code.")] = "rs",
    conv: Annotated[
        bool, typer.Option(help="Use the convolutional code as the inner code.")
    ] = True,
    rate: Annotated[
        str, typer.Option(metavar="BIT/S", help="Telemetry rate, from 10 to 115.2k.")
    ] = "160",
    ebn0: Annotated[
        str | None,
        typer.Option(
            metavar="DB",
            help="Eb/N0 per telemetry bit.  [default: the link budget's, 2.4 at 160 bit/s]",
        ),
    ] = None,
    seed: Annotated[str, typer.Option(metavar="N", help="The seed of the noise.")] = "1",
    color: Annotated[
        bool, typer.Option("--color", "--colour", help="Send red, green and blue, and join them.")
    ] = False,
    save_symbols: Annotated[
        str | None,
        typer.Option(
            metavar="FILE.f32", help="Keep what the station received, for `voyager decode`."
        ),
    ] = None,
    save_signal: SaveSignal = None,
    sample_rate: SampleRate = None,
    out: Annotated[str, typer.Option(metavar="DIR", help="Where the results go.")] = "out/send",
    json: Annotated[
        bool, typer.Option("--json", help="Print summary.json instead of a table.")
    ] = False,
) -> None:
    """Send your own picture, sound or message from sixteen light-hours away.

    Example: voyager send cat.jpg --code golay --ebn0 2
    """
    if (picture is None) == (text is None) or (color and picture is None):
        raise VoyagerError(
            'Give either a picture file (with --color if you like), or --text "a message".'
        )
    from voyager_emulator.api.send import COLOUR_FILE

    with terminal.progress_bar() as progress:
        options: dict[str, Any] = {"code": code, "rate_bps": rate, "ebn0_db": ebn0, "seed": seed}
        options |= {"convolutional": conv, "save_symbols": save_symbols, "progress": progress}
        options |= {
            "save_signal": save_signal,
            "sample_rate_hz": sample_rate,
            "announce": terminal.note,
        }
        if picture is not None:
            result = voyager_emulator.send(picture, out, color=color, **options)
        else:
            result = voyager_emulator.send_text(text or "", out, **options)
    finish_with(result, json)
    if color and not json and result.summary["pictures"]["received"]:
        terminal.say(f"Colour:   {result.out / COLOUR_FILE}")
    if text is not None and not result.texts:
        terminal.note("The message was lost in the noise. Try a stronger code, or a higher --ebn0.")
