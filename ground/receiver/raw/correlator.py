"""The work that is done on every sample: correlating short runs of them with the expected waves.

The result for one run is a *dump*, as in "integrate and dump". There are about a dozen dumps to a
symbol, so all that follows is cheap, however wide the recording's band.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from telemetry.arrays import Integers, Reals
from telemetry.link.modulation import WAVE_POINTS, harmonics_between, square_wave

Samples = NDArray[np.complex64]
Dumps = NDArray[np.complex128]

_CHUNK_SAMPLES = 1 << 17
"""So few that they stay in the processor's cache."""
_TEMPLATES = 128
"""The phases of the subcarrier, over half a cycle, for which a template is made."""


class Channel(Protocol):
    """A band of a recording, any part of which can be read."""

    @property
    def sample_rate_hz(self) -> float | None: ...
    @property
    def centre_hz(self) -> float | None: ...
    @property
    def number(self) -> int | None: ...
    @property
    def is_complex(self) -> bool: ...

    def read_iq(self, start: int, count: int) -> Samples:
        """Return a row for each sample and a column for each polarisation; fewer at the end."""


def rate_hz(channel: Channel) -> float:
    assert channel.sample_rate_hz
    return channel.sample_rate_hz


def band_hz(channel: Channel) -> tuple[float, float]:
    """The edges of the band. The negative half of a real signal only mirrors the positive."""
    return -rate_hz(channel) / 2 * channel.is_complex, rate_hz(channel) / 2


def turns(cycles: Reals | float) -> Dumps:
    """exp(-2πj cycles), which takes that phase out of a signal."""
    angles = (-math.tau * (cycles - np.floor(cycles))).astype(np.float32)
    result = np.empty(np.shape(angles), np.complex128)
    result.real, result.imag = np.cos(angles), np.sin(angles)
    return result


@dataclass(frozen=True)
class Correlator:
    """Correlates one span of a channel. Every phase is counted from the recording's start."""

    channel: Channel
    weights: Dumps
    """What each polarisation is multiplied by before they are added."""
    carrier_hz: float
    start: int
    stop: int
    dump_samples: int

    @property
    def dump_rate_hz(self) -> float:
        return rate_hz(self.channel) / self.dump_samples

    def times_s(self, dumps: int) -> Reals:
        """The time of the middle of each dump."""
        return self._starts_s(dumps) + (self.dump_samples - 1) / 2 / rate_hz(self.channel)

    def harmonics(self, subcarrier_hz: float) -> Integers:
        low_hz, high_hz = band_hz(self.channel)
        return harmonics_between(low_hz - self.carrier_hz, high_hz - self.carrier_hz, subcarrier_hz)

    def tones(self, offsets_hz: Sequence[float]) -> Dumps:
        """Return a row of dumps for each offset from the carrier: zeros if it is out of band."""
        frequencies_hz, (low_hz, high_hz) = (
            self.carrier_hz + np.array(offsets_hz),
            band_hz(self.channel),
        )
        mixers = np.array([self._mixer(hz) * (low_hz < hz < high_hz) for hz in frequencies_hz]).T
        with np.errstate(all="ignore"):
            parts = [rows @ mixers for _, rows in self._chunks()]
        dumps = np.concatenate([np.zeros((0, len(offsets_hz))), *parts]).T
        starts_s = self._starts_s(dumps.shape[1])
        return np.array(
            [
                _tamed(row) * turns(hz * starts_s)
                for row, hz in zip(dumps, frequencies_hz, strict=True)
            ]
        )

    def square(self, subcarrier_hz: float, cycles: Reals) -> Dumps:
        """Correlate with the subcarrier's square wave, which uses every harmonic in the band.

        `cycles` is the subcarrier's phase at the middle of each dump.
        """
        within_s = (np.arange(self.dump_samples) - (self.dump_samples - 1) / 2) / rate_hz(
            self.channel
        )
        phases = np.arange(_TEMPLATES)[:, None] / (2 * _TEMPLATES) + subcarrier_hz * within_s
        points = np.rint(phases * WAVE_POINTS).astype(np.int64) % WAVE_POINTS
        waves = square_wave(self.harmonics(subcarrier_hz))[points]
        # `vecdot` takes the conjugate of these.
        templates = (
            np.repeat(waves, len(self.weights), axis=1) * self._mixer(self.carrier_hz).conj()
        )
        half_cycles, nearest = np.divmod(
            np.rint(cycles * 2 * _TEMPLATES).astype(np.int64), _TEMPLATES
        )
        dumps = np.zeros(len(cycles), np.complex128)
        with np.errstate(all="ignore"):
            for first, rows in self._chunks():
                place = slice(first, first + len(rows))
                dumps[place] = np.vecdot(templates[nearest[place]], rows)
        signs = 1 - 2 * (half_cycles & 1)
        mixed: Dumps = _tamed(dumps) * signs * turns(self.carrier_hz * self._starts_s(len(dumps)))
        return mixed

    def _starts_s(self, dumps: int) -> Reals:
        return (self.start + self.dump_samples * np.arange(dumps)) / rate_hz(self.channel)

    def _mixer(self, frequency_hz: float) -> Samples:
        samples: Reals = np.arange(self.dump_samples, dtype=np.float64)
        wave = turns(samples * (frequency_hz / rate_hz(self.channel)))
        return np.outer(wave / self.dump_samples, self.weights).ravel().astype(np.complex64)

    def _chunks(self) -> Iterator[tuple[int, Samples]]:
        """Yield the number of a dump, and a row of samples for it and for each of the next few."""
        size, total = self.dump_samples, (self.stop - self.start) // self.dump_samples
        step = max(_CHUNK_SAMPLES // size, 1)
        for first in range(0, total, step):
            samples = self.channel.read_iq(
                self.start + first * size, min(step, total - first) * size
            )
            if not (count := len(samples) // size):
                return
            yield first, samples[: count * size].reshape(count, -1)


def _tamed(dumps: Dumps) -> Dumps:
    """Put zeros in place of dumps that a NaN or a burst of interference has spoilt."""
    magnitudes = np.abs(dumps)
    some = magnitudes[:: 1 + len(dumps) // 4096]
    some = some[np.isfinite(some) & (some > 0)]
    limit = 10 * np.percentile(some, 99) if len(some) else np.inf
    return np.where(magnitudes < limit, dumps, 0)
