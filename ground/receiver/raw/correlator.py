"""The work that is done on every sample: correlating short runs of them with the expected waves.

The result for one run is a *dump*, as in "integrate and dump". There are about a dozen dumps to a
symbol, so all that follows is cheap, however wide the recording's band.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from telemetry.arrays import Integers, Reals
from telemetry.jit import kernel
from telemetry.link.modulation import WAVE_POINTS, harmonics_between, square_wave

Samples = NDArray[np.complex64]
Dumps = NDArray[np.complex128]
Octets = NDArray[np.int8]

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

    def read_int8(self, start: int, count: int) -> Octets | None:
        """Return I and Q by turns as they are stored, or None unless they are plain int8."""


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
        mixers = np.array([self._mixer(hz) * (low_hz < hz < high_hz) for hz in frequencies_hz])
        choices = np.zeros((self.stop - self.start) // self.dump_samples, np.int64)
        dumps = self._correlate(mixers[None], choices).T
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
        templates = np.repeat(waves.conj(), len(self.weights), axis=1) * self._mixer(
            self.carrier_hz
        )
        half_cycles, nearest = np.divmod(
            np.rint(cycles * 2 * _TEMPLATES).astype(np.int64), _TEMPLATES
        )
        dumps = self._correlate(templates[:, None], nearest)[:, 0]
        signs = 1 - 2 * (half_cycles & 1)
        mixed: Dumps = _tamed(dumps) * signs * turns(self.carrier_hz * self._starts_s(len(dumps)))
        return mixed

    def _starts_s(self, dumps: int) -> Reals:
        return (self.start + self.dump_samples * np.arange(dumps)) / rate_hz(self.channel)

    def _mixer(self, frequency_hz: float) -> Samples:
        samples: Reals = np.arange(self.dump_samples, dtype=np.float64)
        wave = turns(samples * (frequency_hz / rate_hz(self.channel)))
        return np.outer(wave / self.dump_samples, self.weights).ravel().astype(np.complex64)

    def _correlate(self, templates: Samples, choices: Integers) -> Dumps:
        """Multiply each dump's samples by each row of its choice of `templates`, and add them up.

        The result has a row for each choice, or fewer at the end of the recording.
        """
        size, step = self.dump_samples, max(_CHUNK_SAMPLES // self.dump_samples, 1)
        dumps, done = np.empty((len(choices), templates.shape[1]), np.complex128), 0
        is_int8 = self.channel.read_int8(self.start, 0) is not None
        whole, scale = _as_whole_numbers(templates) if is_int8 else (None, 1.0)
        conjugates = templates.conj()  # `vecdot` takes the conjugate again.
        while wanted := min(step, len(choices) - done):
            start, count = self.start + done * size, wanted * size
            if whole is not None and (octets := self.channel.read_int8(start, count)) is not None:
                place = slice(done, done + len(octets) // (2 * size))
                _add_products(octets, whole, choices[place], dumps[place].view(np.float64))
            else:
                samples = self.channel.read_iq(start, count)
                place = slice(done, done + len(samples) // size)
                rows = samples[: (place.stop - done) * size].reshape(-1, 1, templates.shape[2])
                chosen = conjugates[choices[place]] if len(templates) > 1 else conjugates
                with np.errstate(all="ignore"):
                    dumps[place] = np.vecdot(chosen, rows)
            done, is_short = place.stop, place.stop < done + wanted
            if is_short:
                break
        return dumps[:done] / scale if is_int8 else dumps[:done]


def _as_whole_numbers(templates: Samples) -> tuple[NDArray[np.int16], float]:
    """Make each template two real ones, for a dump's real and imaginary part, and give their scale.

    Green Bank's samples are int8, and whole numbers multiply several times as fast as floats.
    """
    pairs = np.stack([templates.conj(), 1j * templates.conj()], axis=2).view(np.float32)
    largest = min(2**14, 2**24 // pairs.shape[-1] - 1)  # The sums must fit in 32 bits.
    scale = largest / (float(np.abs(pairs).max()) or 1)
    return np.rint(pairs * scale).astype(np.int16).reshape(len(pairs), -1, pairs.shape[-1]), scale


@kernel
def _add_products(
    octets: Octets, templates: NDArray[np.int16], choices: Integers, sums: Reals
) -> None:
    width = templates.shape[2]
    for dump in range(len(choices)):
        numbers = octets[dump * width : (dump + 1) * width]
        for part in range(templates.shape[1]):
            template, total = templates[choices[dump], part], np.int32(0)
            for place in range(width):
                total = np.int32(total + np.int32(numbers[place]) * np.int32(template[place]))
            sums[dump, part] = total


def _tamed(dumps: Dumps) -> Dumps:
    """Put zeros in place of dumps that a NaN or a burst of interference has spoilt."""
    magnitudes = np.abs(dumps)
    some = magnitudes[:: 1 + len(dumps) // 4096]
    some = some[np.isfinite(some) & (some > 0)]
    limit = 10 * np.percentile(some, 99) if len(some) else np.inf
    return np.where(magnitudes < limit, dumps, 0)
