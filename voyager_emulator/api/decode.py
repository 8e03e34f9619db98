"""Decoding a recording of Voyager's signal, real or emulated, into frames and pictures."""

import json
import math
import warnings
from collections import Counter
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import IO

import numpy as np

from ground.assembly import PictureAssembler, ReceivedPicture
from ground.files.output import OutputFolder
from ground.files.pictures import png_bytes
from ground.files.text import StrPath
from ground.files.values import parse_number, parse_rate_bps
from ground.housekeeping import memory_runs
from ground.receiver import FrameBatch, Status
from ground.recordings.decoder import RecordingDecoder
from ground.recordings.frame_table import FrameTable
from ground.recordings.reader import Recording, open_recording
from telemetry.errors import VoyagerError, VoyagerWarning
from telemetry.progress import Progress
from voyager_emulator.report.recording import PICTURES_SHOWN, recording_page
from voyager_emulator.results.decoding import DecodedPicture, Decoding, FrameCounts

_MAX_TEXTS = 100
_FILES = ("frames.bin", "frames.csv", "summary.json", "report.html", "pictures/C*.png")


def decode(
    recording: str | Path | IO[bytes],
    out: StrPath = "out/decode",
    *,
    format: str | None = None,
    sample_rate_hz: float | str | None = None,
    rate_bps: float | str = 160,
    redecode: bool = True,
    progress: Progress | None = None,
) -> Decoding:
    """Decode a recording of Voyager's signal into frames, pictures and messages.

    Args:
        recording: A path, "-" for standard input, or a binary stream.
        out: The folder for frames.bin, frames.csv, summary.json, report.html and any pictures.
        format: How the samples are stored: f32, c64, f64, s8, u8, s16, cs8, cu8, cs16, bits,
            packed, text, npy, wav or sigmf. By default it is inferred.
        sample_rate_hz: The sample rate. A recording with a rate, given here or in its header, is
            read as BPSK baseband. Any other has one sample for each symbol.
        rate_bps: The telemetry rate. With the convolutional code it is half the symbol rate.
        redecode: Whether to decode a failed Reed-Solomon frame again, with the codewords that did
            decode pinned as known.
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
    rate = parse_rate_bps(rate_bps, "--rate")
    given_hz = (
        None if sample_rate_hz is None else _positive(parse_number(sample_rate_hz, "--sample-rate"))
    )
    folder = OutputFolder(out)
    with open_recording(recording, format, is_baseband=given_hz is not None) as source:
        folder.check(_FILES)
        folder.check_inputs_survive([recording] if isinstance(recording, str | Path) else [])
        hz = given_hz or (
            None if source.sample_rate_hz is None else _positive(source.sample_rate_hz, source.name)
        )
        listener = RecordingDecoder(source, hz, rate, redecode)
        batches = _with_progress(listener, source, progress)
        # Until its first frame is found, a recording can still be refused as bad input. Earlier
        # output must stay in place until then.
        first = next(batches, None)
        with folder.begin(_FILES):
            writer = _PictureWriter(folder)
            table, counts = _write_frames(chain([first] if first else [], batches), folder, writer)
            reading = listener.reading
            if source.bytes_read % reading.format.sample_bytes:
                warnings.warn(
                    f"{source.name} ends within a sample, which is left out.",
                    VoyagerWarning,
                    stacklevel=2,
                )
            esn0_db = reading.history.typical_esn0_db()
            result = Decoding(
                recording=source.name,
                sample_format=reading.format.name,
                read_as=_describe(listener, source, hz),
                sample_rate_hz=hz,
                rate_bps=rate,
                convolutional=reading.convolutional,
                symbols=reading.history.symbols,
                duration_s=reading.history.symbols / rate / (1 + reading.convolutional),
                esn0_db=None if esn0_db is None else round(esn0_db, 2),
                frames=counts,
                first_clock=table.first_clock,
                last_clock=table.last_clock,
                pictures=tuple(writer.written),
                texts=tuple(writer.texts),
                out=folder.path,
            )
            folder.write_text("summary.json", json.dumps(result.as_dict(), indent=2) + "\n")
            folder.write_text(
                "report.html", recording_page(result, reading.history, table, writer.shown)
            )
    return result


class _PictureWriter:
    """Writes each finished picture, and keeps the first pictures and messages for the report."""

    def __init__(self, folder: OutputFolder) -> None:
        self._folder = folder
        self._copies: Counter[str] = Counter()
        self.written: list[DecodedPicture] = []
        self.shown: list[ReceivedPicture] = []
        self.texts: list[str] = []

    def add_texts(self, batch: FrameBatch) -> None:
        texts = [run.text() for _, run in memory_runs(batch) if run.is_text]
        self.texts += texts[: _MAX_TEXTS - len(self.texts)]

    def add(self, pictures: list[ReceivedPicture]) -> None:
        for picture in pictures:
            self._copies[picture.id] += 1
            copy = self._copies[picture.id]
            file = f"pictures/{picture.id}{f'-{copy}' if copy > 1 else ''}.png"
            self._folder.write_bytes(file, png_bytes(picture.pixels))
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
    with folder.open("frames.bin", "wb") as frames, folder.open("frames.csv") as rows:
        table = FrameTable(rows)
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
            fraction = source.bytes_read / source.size_bytes if source.size_bytes else 0.0
            progress(fraction, f"{source.bytes_read / 1e6:,.1f} MB, {frames:,} frames")
        yield from batches


def _positive(sample_rate_hz: float, place: str = "--sample-rate") -> float:
    if not 0 < sample_rate_hz < math.inf:
        raise VoyagerError(
            f"{place}: the sample rate is {sample_rate_hz:g}. Give one above 0 with --sample-rate HZ."
        )
    return sample_rate_hz


def _describe(listener: RecordingDecoder, source: Recording, sample_rate_hz: float | None) -> str:
    reading = listener.reading
    inferred = f" (inferred from the {source.inferred_from})" if source.inferred_from else ""
    kind = (
        f"baseband at {sample_rate_hz:.10g} samples/s"
        if reading.is_baseband
        else "one sample a symbol"
    )
    uncoded = "" if reading.convolutional else ", with no convolutional code"
    return f"Read as {reading.format.description}{inferred}: {kind}{uncoded}."
