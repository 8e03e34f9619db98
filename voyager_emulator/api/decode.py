"""Decoding a recording of Voyager's signal, real or emulated, into frames and pictures."""

import json
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import chain
from os import PathLike

import numpy as np

from ground.assembly import PictureAssembler, ReceivedPicture
from ground.files.arguments import checks_arguments
from ground.files.output import OutputFolder
from ground.files.pictures import png_bytes
from ground.files.sounds import wav_bytes
from ground.files.text import StrPath
from ground.files.values import parse_integer, parse_rate_bps
from ground.housekeeping import memory_runs
from ground.receiver import FrameBatch, Status
from ground.recordings.decoder import Options, RecordingDecoder
from ground.recordings.engineering_frames import EngineeringTable, are_real
from ground.recordings.frame_table import FrameTable
from ground.recordings.frequencies import parse_hz, parse_sample_rate_hz
from ground.recordings.raw_signal import diagnose, measure_signal, nominal_rate_bps
from ground.recordings.reader import Source, open_recording
from ground.recordings.readings import BasebandReading, RawReading, Reading
from ground.recordings.recording import Recording
from telemetry.progress import Progress
from voyager_emulator.report.recording import PICTURES_SHOWN, recording_page
from voyager_emulator.results.decoding import DecodedPicture, Decoding, FrameCounts

_MAX_TEXTS = 100
_FILES = (
    "frames.bin",
    "frames.csv",
    "engineering.csv",
    "summary.json",
    "report.html",
    "pictures/C*.png",
    "sounds/C*.wav",
)


@checks_arguments
def decode(
    recording: Source,
    out: StrPath = "out/decode",
    *,
    format: str | None = None,
    sample_rate_hz: float | str | None = None,
    rate_bps: float | str = 160,
    redecode: bool = True,
    carrier_hz: float | str | None = None,
    channel: int | str | None = None,
    progress: Progress | None = None,
) -> Decoding:
    """Decode a recording of Voyager's signal into frames, pictures and messages.

    Args:
        recording: A path, "-" for standard input, a binary stream, or an array of samples. It may
            hold the raw radio signal, BPSK baseband, or symbols.
        out: The folder for frames.bin, frames.csv, summary.json, report.html, any pictures, and
            engineering.csv if there are frames of the real craft.
        format: How the samples are stored: f32, c64, f64, c128, s8, u8, s16, cs8, cu8, cs16, bits,
            packed, text, csv, npy, wav, sigmf or guppi. By default it is inferred.
        sample_rate_hz: The sample rate. A recording with a rate, given here or in its header, is
            read as a raw signal or as baseband. Any other has one sample for each symbol.
        rate_bps: The telemetry rate of baseband or symbols. With the convolutional code it is half
            the symbol rate. The rate of a raw signal is found from the signal.
        redecode: Whether to decode a failed Reed-Solomon frame again, with the codewords that did
            decode pinned as known, and then softly.
        carrier_hz: Where to look first for the carrier of a raw signal: a radio frequency, or an
            offset from the centre of the band.
        channel: The channel to look in first, counted from 0, if there are several.
        progress: A function of yours, which is called with the fraction done and a caption.

    Returns:
        A `Decoding`. If nothing was found, its `usable` is false and nothing is raised.

    Examples:
        >>> import tempfile
        >>> from voyager_emulator import send_text
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     sent = send_text("Hello", save_symbols=f"{folder}/hello.f32")
        ...     result = decode(f"{folder}/hello.f32", f"{folder}/decoded")
        >>> result.texts, result.frames.failed
        (('Hello',), 0)
    """
    options = Options(
        parse_rate_bps(rate_bps, "--rate"),
        redecode,
        None if carrier_hz is None else parse_hz(carrier_hz, "--carrier"),
        None if channel is None else parse_integer(channel, "--channel"),
    )
    given_hz = None if sample_rate_hz is None else parse_sample_rate_hz(sample_rate_hz)
    folder = OutputFolder(out)
    with open_recording(recording, format, given_hz) as source:
        folder.check([name for name in _FILES if name != "engineering.csv"])
        folder.check_inputs_survive([recording] if isinstance(recording, str | PathLike) else [])
        listener = RecordingDecoder(source, options)
        batches = _with_progress(listener, source, progress)
        # Until its first frame is found, a recording can still be refused as bad input. Earlier
        # output must stay in place until then.
        first = next(batches, None)
        is_real = first is not None and are_real(first).any()
        with folder.begin([name for name in _FILES if is_real or name != "engineering.csv"]):
            writer = _PictureWriter(folder)
            table, counts = _write_frames(chain([first] if first else [], batches), folder, writer)
            reading = listener.reading
            source.warn_if_cut(reading.view)
            result = _result(source, reading, options, table, counts, writer)
            folder.write_text("summary.json", json.dumps(result.as_dict(), indent=2) + "\n")
            folder.write_text("report.html", recording_page(result, reading, table, writer.shown))
    return result


class _PictureWriter:
    """Writes each finished picture, and keeps the first pictures and messages for the report."""

    def __init__(self, folder: OutputFolder) -> None:
        self.folder = folder
        self._copies: Counter[str] = Counter()
        self.written: list[DecodedPicture] = []
        self.shown: list[ReceivedPicture] = []
        self.sounds: list[str] = []
        self.texts: list[str] = []

    def add_texts(self, batch: FrameBatch) -> None:
        texts = [run.text() for _, run in memory_runs(batch) if run.is_text]
        self.texts += texts[: _MAX_TEXTS - len(self.texts)]

    def add(self, pictures: list[ReceivedPicture]) -> None:
        for picture in pictures:
            self._copies[picture.id] += 1
            copy = self._copies[picture.id]
            name = f"{picture.id}{f'-{copy}' if copy > 1 else ''}"
            if picture.is_sound:
                self.sounds.append(f"sounds/{name}.wav")
                self.folder.write_bytes(self.sounds[-1], wav_bytes(picture.pixels, picture.lost))
                continue
            file = f"pictures/{name}.png"
            self.folder.write_bytes(file, png_bytes(picture.pixels))
            self.written.append(
                DecodedPicture(
                    picture.id, picture.code, picture.lost_lines, picture.damaged_pixels, file
                )
            )
            if len(self.shown) < PICTURES_SHOWN:
                self.shown.append(picture)


def _write_frames(
    batches: Iterator[FrameBatch], folder: OutputFolder, writer: _PictureWriter
) -> tuple[FrameTable, FrameCounts]:
    assembler, counts = PictureAssembler(), np.zeros(len(Status), np.int64)
    with ExitStack() as files:
        frames = files.enter_context(folder.open("frames.bin", "wb"))
        engineering = EngineeringTable(lambda: files.enter_context(folder.open("engineering.csv")))
        table = FrameTable(files.enter_context(folder.open("frames.csv")), engineering)
        for batch in batches:
            frames.write(batch.frames[batch.verified].tobytes())
            table.add(batch)
            writer.add(assembler.add(batch))
            writer.add_texts(batch)
            counts += np.bincount(batch.status, minlength=len(Status))
        table.finish()
    writer.add(assembler.finish())
    clean, corrected, failed, partial = counts.tolist()
    return table, FrameCounts(clean + corrected, corrected, failed, partial)


def _with_progress(
    listener: RecordingDecoder, source: Recording, progress: Progress | None
) -> Iterator[FrameBatch]:
    frames = 0
    for batches in listener.batches():
        frames += sum(map(len, batches))
        if progress:
            position, size = listener.position, source.store.size
            progress(
                min(position / size, 1) if size else 0.0,
                f"{position / 1e6:,.1f} MB, {frames:,} frames",
            )
        yield from batches


def _result(
    source: Recording,
    reading: Reading,
    options: Options,
    table: FrameTable,
    counts: FrameCounts,
    writer: _PictureWriter,
) -> Decoding:
    view, decoder, rate_bps = reading.view, reading.decoders[0], options.rate_bps
    duration_s = decoder.history.symbols / rate_bps / (1 + decoder.convolutional)
    signal = diagnosis = None
    if isinstance(reading, RawReading):
        duration_s = reading.front_end.position_s
        if log := reading.front_end.log:
            signal = measure_signal(log, view, rate_bps)
            rate_bps = nominal_rate_bps(signal, decoder.convolutional) or rate_bps
        diagnosis = None if counts.verified else diagnose(signal, rate_bps, duration_s)
    esn0_db = decoder.history.typical_esn0_db()
    return Decoding(
        recording=source.name,
        sample_format=view.format.name,
        read_as=_describe(reading, source),
        sample_rate_hz=view.sample_rate_hz,
        rate_bps=rate_bps,
        convolutional=decoder.convolutional,
        symbols=decoder.history.symbols,
        duration_s=duration_s,
        esn0_db=None if esn0_db is None else round(esn0_db, 2),
        frames=counts,
        first_clock=table.first_clock,
        last_clock=table.last_clock,
        pictures=tuple(writer.written),
        texts=tuple(writer.texts),
        sounds=tuple(writer.sounds),
        out=writer.folder.path,
        signal=signal,
        diagnosis=diagnosis,
        engineering_frames=table.engineering.frames,
    )


def _describe(reading: Reading, source: Recording) -> str:
    view = reading.view
    inferred = f" (inferred from the {source.inferred_from})" if source.inferred_from else ""
    kind = "one sample a symbol"
    if isinstance(reading, RawReading | BasebandReading):
        what = "a raw signal" if isinstance(reading, RawReading) else "baseband"
        kind = f"{what} at {view.sample_rate_hz:.10g} samples/s"
    channel = "" if view.number is None else f", in channel {view.number}"
    uncoded = "" if reading.decoders[0].convolutional else ", with no convolutional code"
    return f"Read as {view.format.description}{inferred}: {kind}{channel}{uncoded}."
