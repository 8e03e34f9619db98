"""Tracking the carrier's phase through a span, in three steps of rising detail.

1. The best path through a spectrogram gives its frequency, across fades and a tuner's steps.
2. A moving average along that path gives its phase.
3. A Wiener filter follows whatever faster phase noise stands above the thermal noise.
"""

import math
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage

from ground.receiver.raw.correlator import Dumps, turns
from telemetry.arrays import Flags, Integers, Reals

Values = TypeVar("Values", Reals, Dumps)

CAPTURE_HZ = 100.0
"""How far from its predicted frequency the carrier is followed."""
WATERFALL_HZ = np.linspace(-CAPTURE_HZ, CAPTURE_HZ, 161)
_RATE_HZ = 256.0
_AVERAGE_SNR = 40.0
"""The moving average is long enough for this ratio of the carrier to the noise, within limits."""
_SHORTEST_AVERAGE_S, _LONGEST_AVERAGE_S = 0.04, 1.0
_STEP_COST, _JUMP_COST, _STRAY_COST = 0.12, 4.0, 0.15
"""What a path pays to move by a bin, to jump, and to lie at the edge. A row earns it 1 at most."""
_FASTEST_PHASE_NOISE_HZ = 15.0


@dataclass(frozen=True)
class Carrier:
    """What is known of the carrier: enough to predict where it will be."""

    frequency_hz: float
    """From the centre of the band, at `time_s`."""
    time_s: float
    drift_hz_s: float
    cn0_hz: float
    power: float | None = None
    """In the recording's own units, once it has been measured."""

    def at(self, time_s: float) -> "Carrier":
        frequency_hz = self.frequency_hz + self.drift_hz_s * (time_s - self.time_s)
        return replace(self, frequency_hz=frequency_hz, time_s=time_s)


@dataclass(frozen=True)
class Waterfall:
    """The carrier's surroundings, with a row for each of a few moments a second."""

    times_s: Reals
    centres_hz: Reals
    levels: Reals
    """The power over that of the noise, at `WATERFALL_HZ` from each row's centre."""
    track_hz: Reals
    """The carrier's frequency, or NaN where it was not seen."""


@dataclass(frozen=True)
class Track:
    mixer_hz: float
    """The frequency of the steady tone with which the dumps were made."""
    times_s: Reals
    cycles: Reals
    """The carrier's phase, less that of the tone."""
    is_present: Flags
    carrier: Carrier
    """As it was last seen."""
    waterfall: Waterfall

    def rotation(self, times_s: Reals) -> Dumps:
        """The factors that take the carrier's phase out of dumps at these times."""
        return turns(np.interp(times_s, self.times_s, self.cycles))

    def presence(self, times_s: Reals) -> Flags:
        return np.interp(times_s, self.times_s, self.is_present) > 0.5


def track_carrier(dumps: Dumps, times_s: Reals, predicted: Carrier) -> Track:
    """Track the carrier in dumps that were made at its predicted frequency."""
    pool = max(int(1 / (times_s[1] - times_s[0]) / _RATE_HZ), 1)
    values, times_s = pooled(dumps, pool), pooled(times_s, pool)
    rate_hz, elapsed_s = 1 / (times_s[1] - times_s[0]), times_s - predicted.time_s
    if 0.5 < abs(predicted.frequency_hz) + abs(predicted.drift_hz_s * elapsed_s[0]) < 2 * _RATE_HZ:
        dc = turns(predicted.frequency_hz * times_s)
        values = values - dc * np.mean(values * dc.conj())
    cycles = predicted.drift_hz_s * elapsed_s**2 / 2

    average_s = min(max(_AVERAGE_SNR / predicted.cn0_hz, _SHORTEST_AVERAGE_S), _LONGEST_AVERAGE_S)
    average = max(min(round(average_s * rate_hz), len(values) // 6), 2)
    rows, offsets_hz, powers = _spectrogram(values * turns(cycles), average, rate_hz)
    noise = max(float(np.median(powers[powers > 0])) / math.log(2) if powers.any() else 0, 1e-200)
    near = np.abs(offsets_hz) <= max(2.0, rate_hz / average / 2)
    power = predicted.power or max(float(np.percentile(powers[:, near].max(axis=1), 85)), noise)
    path = _best_path(powers / power, offsets_hz)
    along = powers[np.arange(len(path)), path]
    is_seen = ndimage.median_filter(along, 7) > np.clip(power / 8, 3.5 * noise, 10 * noise)

    smooth_hz = ndimage.uniform_filter1d(offsets_hz[path], 3)
    cycles += np.cumsum(np.interp(times_s, times_s[rows], smooth_hz)) / rate_hz
    mean = ndimage.gaussian_filter1d(
        values * turns(cycles), average / (2 * math.sqrt(math.pi)), mode="constant"
    )
    cycles += np.unwrap(np.angle(mean)) / math.tau
    centres_hz = predicted.frequency_hz + predicted.drift_hz_s * elapsed_s[rows]
    track_hz = (
        predicted.frequency_hz
        + ndimage.uniform_filter1d(np.gradient(cycles, times_s), 4 * average)[rows]
    )
    is_present = np.interp(times_s, times_s[rows], is_seen) > 0.5

    carrier = predicted
    if is_seen.sum() >= 4:
        cycles += _phase_noise(values * turns(cycles) * is_present, rate_hz) / math.tau
        carrier = _last_seen(times_s[rows][is_seen], track_hz[is_seen], predicted)
        cn0_hz = _cn0_hz((values * turns(cycles)).real[is_present], rate_hz)
        carrier = replace(carrier, cn0_hz=cn0_hz, power=float(np.median(along[is_seen])))
    levels = np.array([np.interp(WATERFALL_HZ, offsets_hz, row) for row in powers / noise])
    waterfall = Waterfall(times_s[rows], centres_hz, levels, np.where(is_seen, track_hz, np.nan))
    # A carrier this weak seems to vanish even when it is steady, and its data must not be cut.
    return Track(
        predicted.frequency_hz,
        times_s,
        cycles,
        is_present | (power < 15 * noise),
        carrier,
        waterfall,
    )


def usual_drift_hz_s(times_s: Reals, track_hz: Reals, otherwise: float) -> float:
    """The median slope of a track, which a tuner's jump does not tilt. It takes 2 s to measure."""
    if len(times_s) < 2 or times_s[-1] - times_s[0] < 2:
        return otherwise
    lag = max(min(len(times_s) // 3, int(times_s.searchsorted(times_s[0] + 20))), 1)
    return float(np.median((track_hz[lag:] - track_hz[:-lag]) / (times_s[lag:] - times_s[:-lag])))


def pooled(values: Values, count: int) -> Values:
    """The mean of each `count` values. Any that are left over are dropped."""
    means: Values = values[: len(values) // count * count].reshape(-1, count).mean(axis=1)
    return means


def _spectrogram(values: Dumps, average: int, rate_hz: float) -> tuple[Integers, Reals, Reals]:
    """Return the sample at the middle of each row, the columns' frequencies, and the powers."""
    window = np.hanning(2 * average + 1)
    rows = np.arange(0, len(values), max(average // 2, 1))
    pieces = sliding_window_view(np.pad(values, average), len(window))[rows]
    powers = np.abs(fft.fftshift(fft.fft(pieces * window / window.sum(), 4 * average), axes=1)) ** 2
    offsets_hz = fft.fftshift(fft.fftfreq(4 * average, 1 / rate_hz))
    within = np.abs(offsets_hz) <= CAPTURE_HZ
    return rows, offsets_hz[within], powers[:, within]


def _best_path(levels: Reals, offsets_hz: Reals) -> Integers:
    """Find the column of the carrier in each row, by dynamic programming.

    The carrier's own level is 1, and a line far above that counts for less, not more. So a stronger
    spur cannot draw the path away.
    """
    peaks = ndimage.maximum_filter1d(levels, 7, axis=1) + 1e-200
    gains = np.minimum(levels / 0.6, 1) * levels / peaks * np.where(peaks > 4, 0.6, 1)
    gains -= _STRAY_COST * np.abs(offsets_hz) / CAPTURE_HZ
    totals = np.empty_like(gains)
    totals[0] = gains[0]
    for row in range(1, len(gains)):
        before, best = (
            totals[row - 1],
            np.maximum(totals[row - 1], totals[row - 1].max() - _JUMP_COST),
        )
        for step in (1, 2):
            np.maximum(best[step:], before[:-step] - step * _STEP_COST, out=best[step:])
            np.maximum(best[:-step], before[step:] - step * _STEP_COST, out=best[:-step])
        totals[row] = best + gains[row]
    path, columns = np.empty(len(gains), np.int64), np.arange(len(offsets_hz))
    path[-1] = totals[-1].argmax()
    for row in range(len(gains) - 2, -1, -1):
        steps = np.abs(columns - path[row + 1])
        path[row] = (totals[row] - np.where(steps <= 2, steps * _STEP_COST, _JUMP_COST)).argmax()
    return path


def _phase_noise(residual: Dumps, rate_hz: float) -> Reals:
    """Estimate, in radians, the phase that is left in a carrier which is nearly real.

    Thermal noise and spurs show alike in its real and imaginary parts, and phase noise only in the
    imaginary. So the ratio of their spectra gives the Wiener filter.
    """
    amplitude = ndimage.uniform_filter1d(residual.real, round(2 * rate_hz))
    scale = np.maximum(amplitude, max(amplitude.max() / 4, 1e-200))
    real, imaginary = (
        fft.dct(part / scale)
        for part in (residual.real - amplitude * (residual != 0), residual.imag)
    )
    noise, total = (ndimage.uniform_filter1d(part**2, 48) + 1e-200 for part in (real, imaginary))
    frequencies_hz = np.arange(len(real)) * rate_hz / (2 * len(real))
    is_clear = (total > 2 * noise) & (frequencies_hz < _FASTEST_PHASE_NOISE_HZ)
    phase: Reals = fft.idct(imaginary * is_clear * (1 - noise / total))
    return phase.clip(-1, 1)


def _last_seen(times_s: Reals, track_hz: Reals, predicted: Carrier) -> Carrier:
    drift_hz_s = usual_drift_hz_s(times_s, track_hz, predicted.drift_hz_s)
    frequency_hz = np.median((track_hz + drift_hz_s * (times_s[-1] - times_s))[-24:])
    return Carrier(float(frequency_hz), float(times_s[-1]), drift_hz_s, predicted.cn0_hz)


def _cn0_hz(in_phase: Reals, rate_hz: float) -> float:
    """The noise is measured in phase with the carrier, where the data has no power."""
    variance = np.median(np.abs(fft.rfft(in_phase, norm="ortho")) ** 2) / math.log(2)
    return float(np.clip(in_phase.mean() ** 2 * rate_hz / (2 * variance + 1e-200), 1, 1e12))
