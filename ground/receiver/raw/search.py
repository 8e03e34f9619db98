"""Searching a window of a recording, over frequency and drift, for lines that may be a carrier."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft, special

from ground.receiver.raw.correlator import Channel, band_hz, rate_hz
from telemetry.arrays import Integers, Reals
from telemetry.link.modulation import SUBCARRIERS_HZ

Powers = NDArray[np.float32]

MAX_DRIFT_HZ_S = 2.0
"""Twice what the turning of the Earth can cause at X band."""
_ROW_S, _SHORTEST_ROW_S = 1.0, 0.025
_MAX_ROW_SAMPLES = 1 << 22
_MIN_ROW_SAMPLES = 1 << 10
_FLOOR_BINS = 256
_FALSE_ALARMS = 1e-3
"""How often noise alone gives a line in a window."""
_MAX_LINES = 2000
_COLUMNS_AT_ONCE = 1 << 15
_SIDEBAND_WIDTHS_HZ = 64.0 * 4 ** np.arange(7)
_HANN_BANDWIDTH = 1.5


@dataclass(frozen=True)
class Line:
    frequency_hz: float
    """From the centre of the band, at `time_s`."""
    time_s: float
    drift_hz_s: float
    cn0_hz: float
    """Its power over the noise density, roughly."""
    sideband_score: float
    """By how many standard deviations the spectrum is raised where its sidebands would be."""
    broad_score: float
    """The same with narrow lines cut down, which leaves out other spurs, and idle data too."""
    is_dc: bool


@dataclass(frozen=True)
class Survey:
    """What a window holds."""

    start: int
    stop: int
    spectrum: Powers
    """The mean power in each bin, from minus half the sample rate upwards."""
    lines: list[Line]


def survey(channel: Channel, start: int, samples: int) -> Survey | None:
    """Search about this many samples. Return None if the recording has too few left."""
    size = min(1 << int(math.log2(min(_ROW_S * rate_hz(channel), samples / 5))), _MAX_ROW_SAMPLES)
    least = min(max(_MIN_ROW_SAMPLES, _SHORTEST_ROW_S * rate_hz(channel)), size)
    while size >= least and not len(channel.read_iq(start + 3 * size - 1, 1)):
        size //= 2
    if size < least:
        return None
    rows, polarisations = _spectrogram(channel, start, max(samples // size, 3), size)
    spectrum, looks = rows.mean(axis=0), len(rows) * polarisations
    bin_hz, duration_s = rate_hz(channel) / size, len(rows) * size / rate_hz(channel)

    # A drift is counted in the bins by which it moves a line over the whole window.
    reach = math.ceil(MAX_DRIFT_HZ_S * duration_s / bin_hz)
    drifts = np.arange(-reach, reach + 1)
    shifts = np.rint(np.outer(drifts, (np.arange(len(rows)) + 0.5) / len(rows) - 0.5)).astype(int)
    floor, dc = _floor(spectrum, looks), size // 2
    rows[:, dc - 1 : dc + 2] = floor[dc]  # A DC offset would hide a carrier near it.
    levels = _strongest_paths(rows, shifts) / (len(rows) * floor)
    threshold = special.gammainccinv(looks, _FALSE_ALARMS / size / len(drifts)) / looks
    if not channel.is_complex:
        levels[:dc] = 0
    bins = _peaks(levels, 1.05 * threshold, reach // 2 + 3)
    if (
        spectrum[dc] > threshold * floor[dc]
    ):  # But it may be the carrier, if the tuner follows that.
        bins, levels[dc] = np.append(bins[bins != dc], dc), spectrum[dc] / floor[dc]

    frequencies_hz = (bins - dc).astype(np.float64) * bin_hz
    scores = _sideband_scores(channel, spectrum, looks, frequencies_hz)
    broad = _sideband_scores(channel, np.minimum(spectrum, 3 * floor), looks, frequencies_hz)
    middle_s, lines = start / rate_hz(channel) + duration_s / 2, []
    for place, frequency_hz, score, broad_score in zip(
        bins, frequencies_hz, scores, broad, strict=True
    ):
        sums = rows[np.arange(len(rows)), (place + shifts) % size].sum(axis=1)
        drift = 0 if place == dc else drifts[sums == sums.max()].mean()
        lines.append(
            Line(
                float(frequency_hz),
                middle_s,
                float(drift * bin_hz / duration_s),
                float((levels[place] - 1) * _HANN_BANDWIDTH * bin_hz * polarisations),
                float(score),
                float(broad_score),
                is_dc=bool(place == dc),
            )
        )
    return Survey(start, start + len(rows) * size, spectrum, lines)


def _spectrogram(channel: Channel, start: int, count: int, size: int) -> tuple[Powers, int]:
    """Return up to `count` power spectra, and the number of polarisations that were added."""
    rows = np.zeros((count, size), np.float32)
    window = np.square(np.sin(np.arange(size, dtype=np.float32) * np.float32(math.pi / size)))
    window[1::2] *= -1  # This moves 0 Hz to the middle.
    polarisations = 1
    for number, row in enumerate(rows):
        samples = channel.read_iq(start + number * size, size)
        if len(samples) < size:
            return rows[:number], polarisations
        polarisations = samples.shape[1]
        for column in samples.T:
            with np.errstate(all="ignore"):
                scale = np.percentile(np.nan_to_num(np.abs(column[:: size // 512 + 1])), 90)
                if not 1e-30 < scale < 1e30:
                    continue
                windowed = column * (window / scale)
                parts = windowed.view(np.float32)
                if not np.abs(parts).max() < 100:  # There is a NaN or a spike.
                    parts[~(np.abs(parts) < 100)] = 0
            power = np.square(np.abs(fft.fft(windowed, overwrite_x=True)))
            # Each row counts alike, so that a burst of interference does not drown the others.
            row += power / (power.mean() + np.float32(1e-30))
    return rows, polarisations


def _floor(spectrum: Powers, looks: int) -> Powers:
    """The noise in each bin, from the median of the bins around it."""
    medians = np.median(spectrum.reshape(-1, _FLOOR_BINS), axis=1) / (1 - 1 / (3 * looks))
    around = np.pad(medians, 1, "edge")
    floor: Powers = np.repeat(np.maximum(medians, (around[2:] + around[:-2]) / 2), _FLOOR_BINS)
    return floor + np.float32(1e-9)


def _strongest_paths(rows: Powers, shifts: Integers) -> Powers:
    """For each bin, the largest sum along any of the slanting paths through it."""
    size, reach = rows.shape[1], int(shifts.max())
    best = np.zeros(size, np.float32)
    for first in range(reach, size - reach, _COLUMNS_AT_ONCE):
        part = best[first : min(first + _COLUMNS_AT_ONCE, size - reach)]
        for path in shifts.tolist():
            total = np.zeros_like(part)
            for row, shift in zip(rows, path, strict=True):
                total += row[first + shift : first + shift + len(part)]
            np.maximum(part, total, out=part)
    return best


def _peaks(levels: Powers, threshold: float, radius: int) -> Integers:
    """The bins above the threshold that are the highest within `radius`, strongest first."""
    bins = np.flatnonzero(levels > threshold)
    for step in range(1, radius + 1):
        before, after = levels[bins - step], levels[(bins + step) % len(levels)]
        bins = bins[(levels[bins] > before) & (levels[bins] >= after)]
    return bins[np.argsort(-levels[bins])[:_MAX_LINES]]


def _sideband_scores(channel: Channel, spectrum: Powers, looks: int, lines_hz: Reals) -> Reals:
    """Score each line by the weaker of its two sidebands, for the subcarrier and width that fit.

    A spur or a DC offset has no sidebands, and a neighbour that happens to lie on one side of it
    does not help it.
    """
    if not len(lines_hz):
        return lines_hz
    low_hz, high_hz = band_hz(channel)
    bin_hz, sums = rate_hz(channel) / len(spectrum), np.cumsum(spectrum, dtype=np.float64)

    def mean(centres_hz: Reals, width_hz: float) -> Reals:
        first, last = (
            (np.clip(centres_hz + side * width_hz / 2, low_hz, high_hz - bin_hz) / bin_hz).astype(
                int
            )
            + len(spectrum) // 2
            for side in (-1, 1)
        )
        is_inside = last - first > width_hz / bin_hz / 4
        return np.where(is_inside, (sums[last] - sums[first]) / (last - first + 1e-9), np.inf)

    scores = np.zeros(len(lines_hz))
    for subcarrier_hz in SUBCARRIERS_HZ:
        sidebands_hz = lines_hz + np.array([[-subcarrier_hz], [subcarrier_hz]])
        in_band = (low_hz < sidebands_hz) & (sidebands_hz < high_hz)
        for width_hz in _SIDEBAND_WIDTHS_HZ[subcarrier_hz > _SIDEBAND_WIDTHS_HZ]:
            flanks = np.minimum(*(mean(sidebands_hz + s * width_hz, width_hz) for s in (-1.5, 1.5)))
            with np.errstate(invalid="ignore"):
                excess = np.nan_to_num(mean(sidebands_hz, width_hz) / (flanks + 1e-9) - 1, posinf=0)
            sides = np.where(in_band, excess * math.sqrt(looks * width_hz / bin_hz / 4), np.inf)
            weaker = np.where(in_band.all(axis=0), sides.min(axis=0), sides.min(axis=0).clip(max=6))
            scores = np.maximum(scores, weaker * in_band.any(axis=0))
    return scores
