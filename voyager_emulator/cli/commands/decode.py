"""`voyager decode`: frames and pictures from a recording."""

from typing import TYPE_CHECKING, Annotated

import typer

import voyager_emulator
from voyager_emulator import terminal

if TYPE_CHECKING:
    from voyager_emulator.results.decoding import Decoding

_NOTHING_USABLE = 1
_PICTURES_LISTED = 10


def register(app: typer.Typer) -> None:
    app.command()(decode)


def decode(
    recording: Annotated[
        str, typer.Argument(metavar="RECORDING", help="A file, or - for standard input.")
    ],
    format: Annotated[
        str | None,
        typer.Option(
            metavar="F",
            help="f32, c64, f64, s8, u8, s16, cs8, cu8, cs16, bits, packed, text, npy, wav or sigmf.  "
            "[default: inferred]",
        ),
    ] = None,
    sample_rate: Annotated[
        str | None,
        typer.Option(metavar="HZ", help="Says that the recording is baseband, and at what rate."),
    ] = None,
    rate: Annotated[
        str, typer.Option(metavar="BIT/S", help="Telemetry rate: half the symbol rate.")
    ] = "160",
    out: Annotated[
        str, typer.Option(metavar="DIR", help="Where the frames, pictures and report go.")
    ] = "out/decode",
    redecode: Annotated[
        bool, typer.Option(help="Decode a failed frame again, using the codewords that did decode.")
    ] = True,
    json: Annotated[
        bool, typer.Option("--json", help="Print summary.json instead of a few lines.")
    ] = False,
) -> None:
    """Decode a recording of Voyager, real or emulated.

    It takes soft symbols or hard bits, or BPSK baseband from which carrier and subcarrier have been
    removed. The exit code is 1 if the recording holds nothing usable.

    Example: voyager decode pass.c64 --sample-rate 1674.107
    """

    with terminal.progress_bar() as progress:
        result = voyager_emulator.decode(
            recording,
            out,
            format=format,
            sample_rate_hz=sample_rate,
            rate_bps=rate,
            redecode=redecode,
            progress=progress,
        )
    if json:
        terminal.say_json(result.as_dict())
    else:
        _say_result(result)
    if not result.usable:
        terminal.note(
            f"{result.recording} holds no usable frame. Check --format, --sample-rate and --rate; "
            "the report shows whether there is a signal."
        )
        raise typer.Exit(_NOTHING_USABLE)


def _say_result(result: "Decoding") -> None:
    frames = result.frames
    level = "" if result.esn0_db is None else f", Es/N0 {result.esn0_db:.1f} dB"
    terminal.say(result.read_as)
    terminal.say(
        f"Symbols: {result.symbols:,} ({result.duration_s:,.1f} s at {result.rate_bps:g} bit/s){level}"
    )
    terminal.say(
        f"Frames:  {frames.verified:,} verified ({frames.corrected:,} of them corrected), "
        f"{frames.failed:,} failed, {frames.partial:,} partial"
    )
    if result.first_clock:
        terminal.say(f"Clock:   {result.first_clock} to {result.last_clock}")
    for text in result.texts:
        terminal.say(f"Message: {text}")
    for picture in result.pictures[:_PICTURES_LISTED]:
        terminal.say(
            f"Picture: {result.out / picture.file} (outer code {picture.code}, {picture.lost_lines} lost lines, "
            f"{picture.doubt})"
        )
    if len(result.pictures) > _PICTURES_LISTED:
        terminal.say(f"         and {len(result.pictures) - _PICTURES_LISTED:,} more")
    terminal.say(f"Report:  {result.out / 'report.html'}")
