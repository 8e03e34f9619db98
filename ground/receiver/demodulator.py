"""The BPSK demodulator: a Costas loop for the carrier, and a Gardner loop for the symbol clock.

Such loops are slow to pull in, and they wander in noise. So whenever they are out of lock, they are
set from the spectrum of the samples just ahead. A signal is then tracked from its first symbol.
"""

import cmath
import math
from copy import deepcopy
from typing import Any

import numpy as np
from numpy.typing import NDArray

from telemetry.arrays import Reals
from telemetry.jit import inlined, kernel

Samples = NDArray[np.complex128]

CARRIER_RANGE = 0.25
"""The largest carrier offset that is found, as a fraction of the symbol rate."""
CLOCK_RANGE = 0.003
"""The largest relative error of the symbol rate, or of the stated sample rate, that is followed."""
_STEP_SYMBOLS = 256
_CARRIER_SYMBOLS, _CLOCK_SYMBOLS = 1024, 4096
"""How far acquisition looks ahead."""
_PAGE_SYMBOLS = 16_384
_CARRIER_GAIN = 0.03
_FIRST_CLOCK_GAIN, _LAST_CLOCK_GAIN = 0.008, 0.002
"""The clock loop starts wide, to learn the rate, and narrows while it stays in lock."""
_TIME, _PERIOD, _PHASE, _FREQUENCY, _POWER = range(5)
"""Indices into the state of the loops.

Time and period are the next symbol's start and length, in samples. Phase is the carrier's at that
start, in radians, and frequency is in radians per sample. Power is a running mean.
"""


class Demodulator:
    """Turns real or complex samples, two or more per symbol, into real symbols at that scale."""

    def __init__(self, samples_per_symbol: float) -> None:
        self._decimation = max(int(samples_per_symbol // 6), 1)
        self._period = samples_per_symbol / self._decimation
        self._undecimated: Samples = np.zeros(0, np.complex128)
        self._samples: Samples = np.zeros(0, np.complex128)
        self._state: Reals = np.array([0.0, self._period, 0.0, 0.0, 0.0])
        self._last: Samples = np.zeros(2, np.complex128)
        """The last symbol, and its second half."""
        self._is_locked = False
        self._clock_gain = _FIRST_CLOCK_GAIN

    def feed(self, samples: NDArray[Any]) -> Reals:
        joined = np.concatenate([self._undecimated, np.where(np.abs(samples) < 1e40, samples, 0)])
        whole = len(joined) // self._decimation * self._decimation
        self._undecimated = joined[whole:]
        self._samples = np.concatenate(
            [self._samples, joined[:whole].reshape(-1, self._decimation).mean(axis=1)]
        )
        if len(self._samples) < _PAGE_SYMBOLS * self._period:
            return np.zeros(0)
        return self._demodulate(len(self._samples) - _CLOCK_SYMBOLS * self._period)

    def finish(self) -> Reals:
        return self._demodulate(len(self._samples) - self._period / 2)

    def hears_signal(self) -> bool:
        """Whether it is in lock, or could lock to the samples that are waiting."""
        return self._is_locked or deepcopy(self)._acquire(
            _without_offset(self._samples, round(_STEP_SYMBOLS * self._period))
        )

    def _demodulate(self, until: float) -> Reals:
        """The symbols that start before sample number `until`."""
        centred = _without_offset(self._samples, round(_STEP_SYMBOLS * self._period))
        centred = np.concatenate([centred, np.zeros(math.ceil(2 * self._period) + 2)])
        state, steps = self._state, [np.zeros(0)]
        while state[_TIME] < until:
            # Freshly set loops are held for a step, since the signal may begin only part of the way
            # through it.
            is_held = not self._is_locked and self._acquire(centred)
            gains = (0.0, 0.0) if is_held else (_CARRIER_GAIN, self._clock_gain)
            symbols = np.empty(_STEP_SYMBOLS, np.complex128)
            symbols = symbols[
                : _track(centred, until, self._period, gains, state, self._last, symbols)
            ]
            self._is_locked = _looks_like_bpsk(symbols)
            self._clock_gain *= 0.92 if self._is_locked else 1.5
            self._clock_gain = min(max(self._clock_gain, _LAST_CLOCK_GAIN), _FIRST_CLOCK_GAIN)
            steps.append(symbols.real)
        used = max(int(state[_TIME] - self._period), 0)
        self._samples = self._samples[used:]
        state[_TIME] -= used
        return np.concatenate(steps)

    def _acquire(self, samples: Samples) -> bool:
        """Set both loops from the spectrum ahead, and return whether a signal was found.

        Squaring the signal makes spectral lines at twice the carrier frequency and at the symbol
        rate.
        """
        state, period = self._state, self._period
        start, width = int(state[_TIME]), round(period)
        near = _matched_filter(samples[start : start + int(_CARRIER_SYMBOLS * period)], width)
        if len(near) < _STEP_SYMBOLS * period / 2:
            return False
        twice_carrier, line = _strongest_line(near**2, 0.0, 2 * CARRIER_RANGE / period)
        if abs(line) ** 2 <= 8 * period * np.sum(np.abs(near) ** 4):
            return False
        phase = cmath.phase(line) / 2
        frequency = math.pi * twice_carrier
        times = np.arange(len(near))

        # The symbol clock's line is weaker than the carrier's. So its rate is measured over more
        # samples, and its phase from the in-phase part alone.
        far = samples[start : start + int(_CLOCK_SYMBOLS * period)]
        power = (
            np.abs(_matched_filter(far * np.exp(-1j * frequency * np.arange(len(far))), width)) ** 2
        )
        rate, _ = _strongest_line(power - power.mean(), 1 / period, CLOCK_RANGE / period)
        power = (near * np.exp(-1j * (phase + frequency * times))).real ** 2
        beat = np.sum((power - power.mean()) * np.exp(-1j * math.tau * rate * times))

        # The filter's first output is centred here, and its power peaks in the middle of a symbol.
        origin = start + width / 2
        boundary = origin - (cmath.phase(beat) / math.tau + 0.5) / rate
        time = state[_TIME] + math.remainder(boundary - state[_TIME], 1 / rate)
        state[_TIME], state[_PERIOD], state[_FREQUENCY] = (
            time if time > -period / 2 else time + period,
            1 / rate,
            frequency,
        )
        # Two phases are possible. Taking the nearer one keeps the polarity.
        state[_PHASE] += math.remainder(
            phase + frequency * (state[_TIME] - origin) - state[_PHASE], math.pi
        )
        return True


def _matched_filter(samples: Samples, width: int) -> Samples:
    """Apply a moving sum, which is the matched filter for square pulses.

    The output's level is evened out, so that loud noise does not drown a quiet signal nearby.
    """
    cell = 32 * width
    if len(samples) < cell + width:
        return samples[:0]
    cells = np.convolve(samples, np.ones(width), "valid")[
        : (len(samples) - width) // cell * cell
    ].reshape(-1, cell)
    magnitudes = np.abs(cells) + 1e-150
    levelled: Samples = cells / np.maximum(magnitudes.mean(axis=1, keepdims=True), magnitudes / 2.5)
    return levelled.ravel()


def _without_offset(samples: Samples, cell: int) -> Samples:
    """Remove the DC offset from each cell of samples, leaving zeros as they are.

    The offset is a weighted mean of the cells around, in which loud cells count for less.
    """
    cells = np.append(samples, np.zeros(cell - len(samples) % cell)).reshape(-1, cell)
    present = cells != 0
    counts = present.sum(axis=1)
    means = cells.sum(axis=1) / np.maximum(counts, 1)
    scatter = (np.abs(cells - means[:, None]) ** 2 * present).sum(axis=1)
    weights = counts**2 / np.where((scatter > 1e-200) & (counts > cell // 8), scatter, np.inf)
    total, weight = (
        np.convolve(values, np.ones(17))[8:-8] for values in (weights * means, weights)
    )
    centred: Samples = (cells - (total / np.where(weight > 0, weight, 1))[:, None]) * present
    return centred.ravel()[: len(samples)]


def _strongest_line(values: NDArray[Any], centre: float, reach: float) -> tuple[float, complex]:
    """The frequency, in cycles a sample, and the complex amplitude of the strongest line near
    `centre`.
    """
    shifted = (
        values * np.exp(-1j * math.tau * centre * np.arange(len(values))) if centre else values
    )
    size = 4 << len(values).bit_length()
    bins = np.arange(-int(reach * size), int(reach * size) + 1)
    spectrum = np.fft.fft(shifted, size)[bins]
    best = np.abs(spectrum).argmax()
    return centre + float(bins[best]) / size, complex(spectrum[best])


def _looks_like_bpsk(symbols: Samples) -> bool:
    """The lock detector: most of the power must be in phase, and in two clusters, not one."""
    in_phase, quadrature = symbols.real**2, symbols.imag**2
    has_clusters = len(symbols) * np.sum(in_phase**2) < 2.6 * in_phase.sum() ** 2
    return bool(has_clusters and in_phase.sum() > 1.6 * quadrature.sum())


@inlined
def _integrate(
    samples: Samples, start: float, stop: float, phase: float, frequency: float
) -> complex:
    """Remove the carrier, and integrate from `start` to `stop`. `phase` is that at `start`."""
    area, first = 0j, max(int(start), 0)
    turn = cmath.exp(-1j * (phase + frequency * (first + 0.5 - start)))
    step = cmath.exp(-1j * frequency)
    for n in range(first, int(stop) + 1):
        area += samples[n] * turn * (min(n + 1.0, stop) - max(float(n), start))
        turn *= step
    return area


@kernel
def _track(
    samples: Samples,
    until: float,
    nominal: float,
    gains: tuple[float, float],
    state: Reals,
    last: Samples,
    symbols: Samples,
) -> int:
    """Run both second-order loops until `symbols` is full or `until` is reached.

    Returns the number of symbols made.
    """
    time, period, phase, frequency, power = state[0], state[1], state[2], state[3], state[4]
    (carrier_gain, clock_gain), count = gains, 0
    while count < len(symbols) and time < until:
        middle = time + period / 2
        early = _integrate(samples, time, middle, phase, frequency) / nominal
        late = (
            _integrate(samples, middle, time + period, phase + frequency * period / 2, frequency)
            / nominal
        )
        symbol = early + late
        power += (abs(symbol) ** 2 - power) / 24
        phase_error = clock_error = 0.0
        if power > 0:
            size = math.sqrt(power)
            phase_error = min(
                max(symbol.imag / size * math.tanh(2 * symbol.real / size), -2.0), 2.0
            )
            # Across a change of sign, a window centred on the boundary sums to 0 only if the
            # boundary is right.
            clock_error = min(
                max((last[1] + early).real * (last[0] - symbol).real / power, -2.0), 2.0
            )
        step = period * (1 + clock_gain * clock_error)
        time += step
        period += nominal * clock_gain**2 / 4 * clock_error
        period = min(max(period, nominal * (1 - CLOCK_RANGE)), nominal * (1 + CLOCK_RANGE))
        phase += frequency * step + carrier_gain * phase_error
        frequency += carrier_gain**2 / 4 * phase_error / nominal
        last[0], last[1] = symbol, late
        symbols[count] = symbol
        count += 1
    state[0], state[1], state[2], state[3], state[4] = (
        time,
        period,
        phase % math.tau,
        frequency,
        power,
    )
    return count
