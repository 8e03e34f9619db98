"""Decoding a recording's bytes into frames, and finding by trial how they should be read."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ground.receiver.batch import FrameBatch
from ground.receiver.conditioning import Conditioned, Conditioner
from ground.receiver.demodulator import Demodulator
from ground.receiver.receiver import Receiver
from ground.recordings.history import History
from ground.recordings.reader import Recording
from ground.recordings.samples import SampleFormat, narrow_down
from telemetry.errors import VoyagerError

MAX_SAMPLES_PER_SYMBOL = 1e6


class Reading:
    """One way to read a recording: a sample format, with or without the convolutional code."""

    def __init__(
        self,
        sample_format: SampleFormat,
        convolutional: bool,
        samples_per_symbol: float,
        redecode: bool,
    ) -> None:
        self.format = sample_format
        self.convolutional = convolutional
        self.is_baseband = samples_per_symbol > 1.5
        self.history = History()
        self._demodulator = Demodulator(samples_per_symbol) if self.is_baseband else None
        self._conditioner = Conditioner(convolutional)
        self._receiver = Receiver(convolutional, redecode)

    def feed(self, block: bytes) -> list[FrameBatch]:
        samples = self.format.convert(block[: len(block) - len(block) % self.format.sample_bytes])
        return self._receive(
            self._conditioner.feed(
                self._demodulator.feed(samples) if self._demodulator else samples
            )
        )

    def finish(self) -> list[FrameBatch]:
        pages = self._conditioner.feed(self._demodulator.finish()) if self._demodulator else []
        return self._receive(pages + self._conditioner.finish()) + self._record(
            self._receiver.finish()
        )

    def _receive(self, pages: list[Conditioned]) -> list[FrameBatch]:
        for page in pages:
            self.history.add_symbols(page)
        return (
            self._record(self._receiver.feed(np.concatenate([page.soft for page in pages])))
            if pages
            else []
        )

    def _record(self, batches: list[FrameBatch]) -> list[FrameBatch]:
        for batch in batches:
            self.history.add_frames(batch)
        return batches


class RecordingDecoder:
    """Reads a recording in every plausible way at once, until one of them gives frames."""

    def __init__(
        self, recording: Recording, sample_rate_hz: float | None, rate_bps: float, redecode: bool
    ) -> None:
        self._recording = recording
        self._readings = []
        for sample_format in recording.formats:
            for symbols_per_bit in (2, 1):
                ratio = (
                    1.0 if sample_rate_hz is None else sample_rate_hz / rate_bps / symbols_per_bit
                )
                if abs(ratio - 1) < 0.01 or 1.99 <= ratio <= MAX_SAMPLES_PER_SYMBOL:
                    self._readings.append(
                        Reading(sample_format, symbols_per_bit == 2, ratio, redecode)
                    )
                elif symbols_per_bit == 2:
                    raise VoyagerError(
                        f"{sample_rate_hz:g} samples/s at {rate_bps:g} bit/s is {ratio:.3g} samples a symbol. "
                        "Baseband needs from 2 to a million. Check --sample-rate and --rate."
                    )
        self._is_narrowed = len(recording.formats) == 1
        self._has_frames = False
        self._is_oversampled = False

    @property
    def reading(self) -> Reading:
        """The reading that gave frames, or else the likeliest one."""
        return self._readings[0]

    def batches(self) -> Iterator[list[FrameBatch]]:
        """Yield the frames that each block of the recording completes. The list is often empty."""
        for block in self._recording.blocks():
            if not self._is_narrowed and (formats := narrow_down(self._recording.formats, block)):
                self._readings = [
                    reading
                    for each in formats
                    for reading in self._readings
                    if reading.format is each
                ]
                self._is_narrowed = True
            if not self._has_frames and not self._is_oversampled and not self.reading.is_baseband:
                self._is_oversampled = _is_smooth(
                    self.reading.format.convert(block[: len(block) // 48 * 48])
                )
            yield self._choose_reading([reading.feed(block) for reading in self._readings])
        yield self._choose_reading([reading.finish() for reading in self._readings])
        if not self._has_frames:
            self._raise_if_misread()

    def _choose_reading(self, results: list[list[FrameBatch]]) -> list[FrameBatch]:
        def merit(number: int) -> tuple[int, int, int]:
            batches = results[number]
            corrections = sum(int(batch.corrections.sum()) for batch in batches)
            return (
                sum(int(batch.verified.sum()) for batch in batches),
                sum(map(len, batches)),
                -corrections,
            )

        if self._has_frames or not any(results):
            return results[0]
        best = max(range(len(results)), key=merit)
        self._readings, self._has_frames, self._is_narrowed = [self._readings[best]], True, True
        return results[best]

    def _raise_if_misread(self) -> None:
        """When no frames were found, raise VoyagerError if a missing option may be the cause."""
        name, kinds = self._recording.name, {reading.format.dtype[-2] for reading in self._readings}
        if (
            self._recording.inferred_from == "content"
            and len(self._readings) > 2
            and kinds != {"f"}
        ):
            names = ", ".join(each.name for each in self._recording.formats)
            raise VoyagerError(
                f"{name} gives no frame when read as any of {names}. Say what it holds with --format."
            )
        if self._is_oversampled:
            raise VoyagerError(
                f"{name} gives no frame as symbols, and its samples change slowly, as those of baseband do. "
                "Give their rate with --sample-rate HZ; or, if they are symbols, check --format and the byte order."
            )


def _is_smooth(samples: NDArray[Any]) -> bool:
    """Whether neighbouring samples are much more alike than distant ones, as in baseband."""
    samples = samples[(np.abs(samples) < 1e40) & (samples != 0)]
    if len(samples) < 4096:
        return False
    near, far = (np.median(np.abs(samples[lag:] - samples[:-lag])) for lag in (1, 1009))
    return bool(0 < near < 0.9 * far)
