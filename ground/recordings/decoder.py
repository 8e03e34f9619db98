"""Decoding a recording into frames, and finding by trial how it should be read."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ground.receiver.batch import FrameBatch
from ground.receiver.raw.front_end import MIN_SAMPLE_RATE_HZ, FrontEnd
from ground.recordings.readings import BasebandReading, RawReading, Reading, SymbolDecoder
from ground.recordings.recording import Recording, View
from ground.recordings.samples import RAW_FORMATS, SampleFormat, narrow_down
from ground.recordings.stores import BLOCK_BYTES
from telemetry.errors import VoyagerError

MAX_SAMPLES_PER_SYMBOL = 1e6
_GUESSED_SYMBOLS = 1 << 21
_GUESSED_BYTES = 1 << 24
"""A guess at the format is dropped if this many symbols, or bytes of a wider band, show nothing."""


@dataclass(frozen=True)
class Options:
    rate_bps: float = 160
    redecode: bool = True
    carrier_hz: float | None = None
    channel: int | None = None


class RecordingDecoder:
    """Reads a recording in every plausible way, in step, until one of them finds the signal."""

    def __init__(self, recording: Recording, options: Options) -> None:
        self._recording = recording
        self._readings = _readings(recording, options)
        formats = tuple(dict.fromkeys(reading.view.format for reading in self._readings))
        self._formats = formats
        self._is_narrowed = len(formats) == 1 or formats[0] not in RAW_FORMATS.values()
        self._has_frames = self._is_oversampled = False

    @property
    def reading(self) -> Reading:
        """The reading that gave frames, or else the one that has most to say of the recording."""

        def interest(reading: Reading) -> int:
            if isinstance(reading, RawReading):
                return 3 if reading.front_end.log else reading.view.is_complex
            return 2 * (isinstance(reading, BasebandReading) and reading.demodulator.hears_signal())

        return max(self._readings, key=interest) if len(self._readings) > 1 else self._readings[0]

    @property
    def position(self) -> int:
        """The bytes that have been read in every way."""
        return min(each.position for each in self._unfinished() or self._readings)

    def batches(self) -> Iterator[list[FrameBatch]]:
        """Yield the frames that each step of the work completes. The list is often empty."""
        while self._unfinished():
            position = self.position
            if not self._has_frames:
                self._look_at(position)
            due = [
                each for each in self._unfinished() if each.position < position + BLOCK_BYTES / 2
            ]
            yield self._step(due)
            if not self._has_frames:
                self._drop_vain_guesses()
            if unfinished := self._unfinished():
                needed_from = min(each.needed_from for each in unfinished)
                unfinished[0].view.store.forget_before(needed_from)
        if not self._has_frames:
            self._raise_if_misread()

    def _unfinished(self) -> list[Reading]:
        return [reading for reading in self._readings if not reading.is_finished]

    def _look_at(self, position: int) -> None:
        """Learn what the bytes themselves say of their format."""
        store = self._recording.store
        if not self._is_narrowed and (
            formats := narrow_down(self._formats, store.read(position, BLOCK_BYTES))
        ):
            searched = _worth_searching(formats)
            self._readings = [
                reading
                for each in formats
                for reading in self._readings
                if reading.view.format is each
                and (each in searched or not isinstance(reading, RawReading))
            ]
            self._formats, self._is_narrowed = formats, True
        first = self._readings[0]
        if type(first) is Reading and not first.is_finished and not self._is_oversampled:
            count = BLOCK_BYTES // first.view.step_bytes
            self._is_oversampled = _is_smooth(first.view.read(first.samples, count))

    def _step(self, readings: list[Reading]) -> list[FrameBatch]:
        """Step each reading. Of those that are first to give frames, the best is kept."""
        results = []
        for reading in readings:
            steps = zip(reading.decoders, reading.step(), strict=True)
            results += [(reading, decoder, batches) for decoder, batches in steps if batches]
            if isinstance(reading, RawReading) and reading.front_end.has_signal:
                self._readings, self._is_narrowed = [reading], True
                break
        if not results:
            return []
        reading, decoder, batches = max(results, key=lambda result: _merit(result[2]))
        self._readings, reading.decoders, self._has_frames = [reading], [decoder], True
        return batches

    def _drop_vain_guesses(self) -> None:
        kept = [reading for reading in self._readings if not self._is_vain(reading)]
        if not kept:
            self._raise_if_misread()
            raise VoyagerError(
                f"{self._recording.name} gives no frame in its first {_GUESSED_SYMBOLS:,} symbols. If it is "
                "a raw signal or baseband, give its --sample-rate HZ. To read on as symbols, name its --format."
            )
        self._readings = kept

    def _is_vain(self, reading: Reading) -> bool:
        inferred_from = self._recording.inferred_from
        if type(reading) is Reading:
            is_a_guess = reading.view.format in RAW_FORMATS.values() and (
                inferred_from == "content" or (inferred_from and reading.view.is_complex)
            )
            return bool(is_a_guess) and reading.varied_samples > _GUESSED_SYMBOLS
        varied_bytes = reading.varied_samples * reading.view.step_bytes
        if varied_bytes <= _GUESSED_BYTES or not self._is_of_unknown_form():
            return False
        if isinstance(reading, BasebandReading):
            if "f" not in reading.view.format.dtype and reading.demodulator.hears_signal():
                reading.varied_samples = 0
            return reading.varied_samples > 0
        return isinstance(reading, RawReading) and not reading.front_end.log

    def _is_of_unknown_form(self) -> bool:
        """Floats are told from other bytes by their look, but integers only by decoding them."""
        return (
            self._recording.inferred_from == "content"
            and self._formats[0] in RAW_FORMATS.values()
            and len(self._formats) > 1
            and not all("f" in each.dtype for each in self._formats)
        )

    def _raise_if_misread(self) -> None:
        """When no frames were found, raise VoyagerError if a missing option may be the cause."""
        name, reading = self._recording.name, self.reading
        if isinstance(reading, RawReading) and reading.front_end.log:
            return
        if self._is_of_unknown_form():
            names = ", ".join(dict.fromkeys(view.format.name for view in self._recording.views))
            rate = (
                ""
                if reading.view.sample_rate_hz
                else ", and the rate of any I/Q with --sample-rate"
            )
            raise VoyagerError(
                f"{name} gives no frame when read as any of {names}. Say what it holds with --format{rate}."
            )
        if self._is_oversampled:
            raise VoyagerError(
                f"{name} gives no frame as symbols, and its samples change slowly, as those of baseband do. "
                "Give their rate with --sample-rate HZ; or, if they are symbols, check --format and the byte order."
            )


def _readings(recording: Recording, options: Options) -> list[Reading]:
    views = sorted(recording.views, key=lambda view: view.number != options.channel)
    numbers = {view.number or 0 for view in views}
    if options.channel is not None and options.channel not in numbers:
        choice = f"channels 0 to {max(numbers)}" if len(numbers) > 1 else "one channel, number 0"
        raise VoyagerError(f"{recording.name} has {choice}. Give another --channel, or none.")
    for view in views:
        if view.sample_rate_hz is not None and not 0 < view.sample_rate_hz <= 1e11:
            raise VoyagerError(
                f"{recording.name}: the sample rate is {view.sample_rate_hz:g}. Give one above 0 with --sample-rate HZ."
            )

    readings: list[Reading] = []
    wide = [
        view
        for view in sorted(recording.views, key=lambda view: not view.is_complex)
        if (view.sample_rate_hz or 0) >= MIN_SAMPLE_RATE_HZ and not view.format.hard_bits
    ]
    for _, alike in groupby(wide, key=lambda view: (view.format, view.store)):
        channels = list(alike)
        decoders = [SymbolDecoder(each, options.redecode) for each in (True, False)]
        front_end = FrontEnd(channels, options.carrier_hz, options.channel)
        readings.append(RawReading(channels, decoders, front_end))
    for view in views:
        if view.format.name != "guppi":
            readings += _narrow_readings(view, options)
    if not readings:
        hz = views[0].sample_rate_hz or 0
        if views[0].format.name == "guppi":
            raise VoyagerError(
                f"{recording.name} has channels of {hz:g} samples/s, too narrow for Voyager's carrier and "
                f"a sideband. Use a recording of {MIN_SAMPLE_RATE_HZ:,.0f} or more."
            )
        raise VoyagerError(
            f"{hz:g} samples/s at {options.rate_bps:g} bit/s is {hz / options.rate_bps / 2:.3g} samples a symbol. "
            "Baseband needs from 2 to a million. Check --sample-rate and --rate."
        )
    return readings


def _narrow_readings(view: View, options: Options) -> Iterator[Reading]:
    """Yield the readings as symbols or baseband, with the convolutional code and without."""
    for symbols_per_bit in (2, 1):
        ratio = (view.sample_rate_hz or 0) / options.rate_bps / symbols_per_bit or 1.0
        decoder = SymbolDecoder(symbols_per_bit == 2, options.redecode)
        if abs(ratio - 1) < 0.01:
            yield Reading(view, [decoder])
        elif 1.99 <= ratio <= MAX_SAMPLES_PER_SYMBOL:
            yield BasebandReading(view, decoder, ratio)
        else:
            return


def _worth_searching(formats: tuple[SampleFormat, ...]) -> list[SampleFormat]:
    """A search for a raw signal is costly, so it is made in the likeliest type of each size only."""
    integers = [each for each in formats if "f" not in each.dtype and not each.hard_bits]
    likeliest = {each.dtype[-1]: each.dtype for each in reversed(integers)}
    return [each for each in integers if each.dtype in likeliest.values()] or list(formats)


def _merit(batches: list[FrameBatch]) -> tuple[int, int, int]:
    return (
        sum(int(batch.verified.sum()) for batch in batches),
        sum(map(len, batches)),
        -sum(int(batch.corrections.sum()) for batch in batches),
    )


def _is_smooth(samples: NDArray[Any]) -> bool:
    """Whether neighbouring samples are much more alike than distant ones, as in baseband."""
    samples = samples[(np.abs(samples) < 1e40) & (samples != 0)]
    if len(samples) < 4096:
        return False
    near, far = (np.median(np.abs(samples[lag:] - samples[:-lag])) for lag in (1, 1009))
    return bool(0 < near < 0.9 * far)
