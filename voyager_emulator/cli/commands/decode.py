"""`voyager decode`: frames and pictures from a recording."""

from typing import TYPE_CHECKING, Annotated

import typer

import voyager_emulator
from voyager_emulator import terminal

if TYPE_CHECKING:
    from ground.recordings.raw_signal import RawSignal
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
            help="f32, c64, f64, c128, s8, u8, s16, cs8, cu8, cs16, bits, packed, text, csv, npy, wav, "
            "sigmf or guppi.  [default: inferred]",
        ),
    ] = None,
    sample_rate: Annotated[
        str | None,
        typer.Option(
            metavar="HZ",
            help="The rate of a raw signal or of baseband, if the file does not give it.",
        ),
    ] = None,
    rate: Annotated[
        str,
        typer.Option(
            metavar="BIT/S", help="Telemetry rate of symbols or baseband: half the symbol rate."
        ),
    ] = "160",
    carrier: Annotated[
        str | None,
        typer.Option(
            metavar="HZ", help="Look here first for the carrier: 8419.54M, or -12k from the centre."
        ),
    ] = None,
    channel: Annotated[
        str | None, typer.Option(metavar="N", help="Look in this channel first, counted from 0.")
    ] = None,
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

    It takes the raw signal from a telescope or a software radio, and finds the carrier, subcarrier
    and rate by itself. It also takes BPSK baseband, soft symbols or hard bits. The exit code is 1 if
    the recording holds nothing usable.

    Example: voyager decode pass.sigmf-meta

    Example: voyager decode pass.ci8 --sample-rate 2929687.5
    """

    with terminal.progress_bar() as progress:
        result = voyager_emulator.decode(
            recording,
            out,
            format=format,
            sample_rate_hz=sample_rate,
            rate_bps=rate,
            redecode=redecode,
            carrier_hz=carrier,
            channel=channel,
            progress=progress,
        )
    if json:
        terminal.say_json(result.as_dict())
    else:
        _say_result(result)
    if result.diagnosis:
        terminal.note(f"{result.recording} gave no verified frame. {result.diagnosis}")
    elif not result.usable:
        terminal.note(
            f"{result.recording} holds no usable frame. Check --format, --sample-rate and --rate; "
            "the report shows whether there is a signal."
        )
    if not result.usable:
        raise typer.Exit(_NOTHING_USABLE)


def _say_result(result: "Decoding") -> None:
    frames = result.frames
    level = "" if result.esn0_db is None else f", Es/N0 {result.esn0_db:.1f} dB"
    terminal.say(result.read_as)
    if result.signal:
        _say_signal(result.signal)
    terminal.say(
        f"Symbols: {result.symbols:,} ({result.duration_s:,.1f} s at {result.rate_bps:g} bit/s){level}"
    )
    terminal.say(
        f"Frames:  {frames.verified:,} verified ({frames.corrected:,} of them corrected), "
        f"{frames.failed:,} failed, {frames.partial:,} partial"
    )
    if result.first_clock:
        terminal.say(f"Clock:   {result.first_clock} to {result.last_clock}")
    if result.engineering_frames:
        terminal.say(
            f"Values:  {result.out / 'engineering.csv'} (by position, as their names are not known)"
        )
    for text in result.texts:
        terminal.say(f"Message: {text}")
    for picture in result.pictures[:_PICTURES_LISTED]:
        terminal.say(
            f"Picture: {result.out / picture.file} (outer code {picture.code}, {picture.lost_lines} lost lines, "
            f"{picture.doubt})"
        )
    if len(result.pictures) > _PICTURES_LISTED:
        terminal.say(f"         and {len(result.pictures) - _PICTURES_LISTED:,} more")
    for sound in result.sounds[:_PICTURES_LISTED]:
        terminal.say(f"Sound:   {result.out / sound}")
    terminal.say(f"Report:  {result.out / 'report.html'}")


def _say_signal(signal: "RawSignal") -> None:
    place = f"{signal.offset_hz:+,.1f} Hz from the centre"
    if signal.frequency_hz:
        place = f"{signal.frequency_hz / 1e6:,.6f} MHz ({place})"
    terminal.say(
        f"Carrier: {place}, drifting {signal.drift_hz_s:+.2f} Hz/s, C/N0 {signal.carrier_cn0_dbhz:.1f} dB-Hz"
    )
    if signal.data_cn0_dbhz is not None:
        terminal.say(
            f"Data:    on a subcarrier of {signal.subcarrier_hz:,.2f} Hz, C/N0 {signal.data_cn0_dbhz:.1f} dB-Hz "
            f"in {signal.sidebands} sideband{'s' * (signal.sidebands > 1)}"
        )
