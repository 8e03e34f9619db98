"""The radio signal as a station records it: complex samples of carrier, data and noise."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from telemetry.arrays import Bits, Reals
from telemetry.link import modulation
from telemetry.link.budget import modulation_index_deg, power_ratio

Samples = NDArray[np.complex64]

_CHUNK_SAMPLES = 1 << 16
_STRONGEST_DB = 100.0


@dataclass(frozen=True)
class Burst:
    """Symbols at one rate, on a carrier that drifts steadily."""

    symbols: Bits
    symbol_hz: float
    rate_bps: float
    esn0_db: Reals
    """For each of a number of equal parts, such as frames. It counts the data in all sidebands."""
    offset_hz: float
    """Of the carrier from the centre of the band, at the start."""
    drift_hz_s: float
    stretch: float = 1.0
    """What Doppler multiplies the subcarrier's frequency and the symbol rate by."""


def lowest_sample_rate_hz(rate_bps: float, symbol_hz: float) -> float:
    """The narrowest band that holds the main lobes of both first sidebands.

    >>> lowest_sample_rate_hz(160, 320)
    45640.0
    """
    return 2 * (modulation.subcarrier_hz(rate_bps) + symbol_hz)


class Waveform:
    """Makes samples of unit power, as by an ideal gain control. Each call goes on from the last."""

    def __init__(self, sample_rate_hz: float, seed: int) -> None:
        self._sample_rate_hz = sample_rate_hz
        self._random = np.random.Generator(np.random.SFC64(seed))
        self._carrier_cycles = self._subcarrier_cycles = 0.0
        self._late_s = 0.0
        """How far into the next burst its first sample lies."""

    def silence(self, samples: int) -> Iterator[Samples]:
        for first in range(0, samples, _CHUNK_SAMPLES):
            yield self._noise(min(_CHUNK_SAMPLES, samples - first))

    def burst(self, burst: Burst) -> Iterator[Samples]:
        """Yield a burst's samples. Sidebands outside the band are left out, as a filter would."""
        step_s, symbol_hz = 1 / self._sample_rate_hz, burst.symbol_hz * burst.stretch
        subcarrier_hz = modulation.subcarrier_hz(burst.rate_bps) * burst.stretch
        low_hz, high_hz = (side * self._sample_rate_hz / 2 - burst.offset_hz for side in (-1, 1))
        index = math.radians(modulation_index_deg(burst.rate_bps))
        wave = modulation.square_wave(modulation.harmonics_between(low_hz, high_hz, subcarrier_hz))
        wave *= 1j * math.sin(index)
        esn0 = np.asarray(power_ratio(np.minimum(burst.esn0_db, _STRONGEST_DB)))
        powers = (esn0 * symbol_hz * step_s / math.sin(index) ** 2).astype(np.float32)
        sums = np.append(0.0, np.cumsum(2.0 * burst.symbols - 1))
        numbers = np.arange(len(sums), dtype=np.float64)

        duration_s = len(burst.symbols) / symbol_hz
        count = math.ceil((duration_s - self._late_s) / step_s)
        for first in range(0, count, _CHUNK_SAMPLES):
            # A sample holds the mean of the symbols that it spans.
            edges = np.arange(first, min(first + _CHUNK_SAMPLES, count) + 1) - 0.5
            edges_s = self._late_s + edges * step_s
            places = (edges_s * symbol_hz).clip(0, len(burst.symbols))
            near = slice(int(places[0]), int(places[-1]) + 2)
            data = np.diff(np.interp(places, numbers[near], sums[near])) / np.diff(places)
            times_s = edges_s[1:] - step_s / 2
            cycles = self._subcarrier_cycles + subcarrier_hz * times_s
            points = (cycles * modulation.WAVE_POINTS + 0.5).astype(np.int64)
            samples = wave[points & modulation.WAVE_POINTS - 1] * data.astype(np.float32)
            samples += math.cos(index)
            cycles = self._carrier_cycles + _cycles(burst, times_s)
            angles = (math.tau * (cycles - np.floor(cycles))).astype(np.float32)
            power = powers[
                (times_s * (len(powers) / duration_s)).astype(np.int64).clip(0, len(powers) - 1)
            ]
            samples *= np.column_stack([np.cos(angles), np.sin(angles)]).view(np.complex64)[:, 0]
            samples *= np.sqrt(power)
            samples += self._noise(len(samples))
            yield samples * (1 / np.sqrt(1 + power))
        self._late_s += count * step_s - duration_s
        self._subcarrier_cycles = (self._subcarrier_cycles + subcarrier_hz * duration_s) % 1
        self._carrier_cycles = (
            self._carrier_cycles + _cycles(burst, np.array(duration_s)).item()
        ) % 1

    def _noise(self, count: int) -> Samples:
        parts = self._random.standard_normal(2 * count, np.float32) * np.float32(math.sqrt(0.5))
        return parts.view(np.complex64)


def _cycles(burst: Burst, times_s: Reals) -> Reals:
    return (burst.offset_hz + burst.drift_hz_s / 2 * times_s) * times_s
