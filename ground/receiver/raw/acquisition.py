"""Telling Voyager from spurs: testing the lines of a survey for a subcarrier and a symbol clock."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ground.receiver.raw.carrier import Carrier, Track, pooled, track_carrier
from ground.receiver.raw.clocks import (
    Subcarrier,
    SymbolRate,
    choose_symbol_rate,
    find_subcarrier,
    find_symbol_rates,
)
from ground.receiver.raw.correlator import Channel, Correlator, Dumps, rate_hz, turns
from ground.receiver.raw.search import Line, Survey
from telemetry.arrays import Reals
from telemetry.link.modulation import SUBCARRIERS_HZ, clock_stretch, rounded_rate

_LINES_TESTED = 4
_MIN_SIDEBAND_SCORE = 2.0
_HINT_REACH_HZ = 2000.0
_CLOCK_RANGE = 5e-4
"""How far Doppler and the recorder's clock together may stretch the subcarrier."""
_DUMP_RATES_HZ = (2400.0, 64e3, 1.2e6)
"""Between them, these cover symbols at any rate from 15 to 400,000 a second."""
_MAX_SYMBOLS_PER_CYCLE = 0.7
_MAX_DUMPS = 1 << 17


@dataclass(frozen=True)
class Sighting:
    """A line that was tracked through a window, with as much of Voyager's signal as it showed."""

    channel: Channel
    survey: Survey
    weights: Dumps
    track: Track
    subcarrier_hz: float | None = None
    symbol_hz: float | None = None

    @property
    def first_seen_s(self) -> float:
        return float(self.track.times_s[self.track.is_present.argmax()])

    @property
    def merit(self) -> tuple[bool, bool, bool, float]:
        """What is most like Voyager sorts last. A spur seldom drifts."""
        carrier = self.track.carrier
        drifts = abs(carrier.drift_hz_s) > 0.03
        return bool(self.symbol_hz), bool(self.subcarrier_hz), drifts, carrier.cn0_hz


def acquire(channel: Channel, survey: Survey, hint_hz: float | None) -> Sighting | None:
    """Return the line that is most like Voyager, or None if there is no line but DC."""

    def is_hinted(line: Line) -> bool:
        return hint_hz is not None and abs(line.frequency_hz - hint_hz) < _HINT_REACH_HZ

    def best(score: Callable[[Line], float]) -> list[Line]:
        likely = [line for line in survey.lines if score(line) > _MIN_SIDEBAND_SCORE]
        return sorted(likely, key=lambda line: -score(line) * line.cn0_hz**0.1)[:_LINES_TESTED]

    hinted = list(filter(is_hinted, survey.lines))[:_LINES_TESTED]
    likely = hinted + best(lambda line: line.broad_score) + best(lambda line: line.sideband_score)
    sightings = []
    for line in sorted(dict.fromkeys(likely), key=lambda line: line.is_dc):
        sighting = _with_clocks(_tracked(channel, survey, line))
        if sighting.symbol_hz:
            return sighting
        if sighting.subcarrier_hz:
            sightings.append(sighting)
    if not sightings and (lines := [line for line in survey.lines if not line.is_dc]):
        line = max(
            lines, key=lambda each: (is_hinted(each), abs(each.drift_hz_s) > 0.1, each.cn0_hz)
        )
        return _tracked(channel, survey, line)
    return sightings[0] if sightings else None


def _tracked(channel: Channel, survey: Survey, line: Line) -> Sighting:
    carrier = Carrier(line.frequency_hz, line.time_s, line.drift_hz_s, line.cn0_hz)
    size = int(rate_hz(channel) / _DUMP_RATES_HZ[0])
    correlators = [
        Correlator(channel, alone, carrier.frequency_hz, survey.start, survey.stop, size)
        for alone in np.eye(channel.read_iq(survey.start, 1).shape[1], dtype=np.complex128)
    ]
    dumps = np.array([each.tones([0.0])[0] for each in correlators])
    times_s = correlators[0].times_s(dumps.shape[1])
    weights = _polarisation_weights(dumps, times_s, carrier)
    return Sighting(channel, survey, weights, track_carrier(weights @ dumps, times_s, carrier))


def _polarisation_weights(dumps: Dumps, times_s: Reals, carrier: Carrier) -> Dumps:
    """Find the weights that add the polarisations in phase, each by its signal over its noise."""
    if len(dumps) == 1:
        return np.ones(1, np.complex128)
    steady = dumps * turns(carrier.drift_hz_s * (times_s - carrier.time_s) ** 2 / 2)
    noise = np.abs(np.diff(steady)).mean(axis=1)
    scales = np.where(noise > 0, 1 / np.maximum(noise, 1e-4 * noise.max() + 1e-200), 0)
    pool = min(round(_DUMP_RATES_HZ[0] / 4), len(times_s) // 4)
    means = np.array([pooled(row, pool) for row in steady]) * scales[:, None]
    weights: Dumps = np.linalg.eigh(means @ means.conj().T)[1][:, -1].conj() * scales
    return weights / (np.abs(weights).max() or 1)


def _with_clocks(sighting: Sighting) -> Sighting:
    """Look for each subcarrier at each scale of symbol, from where the carrier first shows."""
    channel, track = sighting.channel, sighting.track
    first = round(sighting.first_seen_s * rate_hz(channel))
    found: list[tuple[float, SymbolRate]] = []
    for nominal_hz in SUBCARRIERS_HZ:
        for dump_rate_hz in _DUMP_RATES_HZ:
            if dump_rate_hz > 4 * nominal_hz:
                continue
            size = max(int(rate_hz(channel) / dump_rate_hz), 1)
            stop = min(first + size * _MAX_DUMPS, sighting.survey.stop)
            correlator = Correlator(channel, sighting.weights, track.mixer_hz, first, stop, size)
            if stop - first > 256 * size and (data := _data(correlator, track, nominal_hz)):
                subcarrier, dumps, times_s = data
                if not subcarrier.is_in_quadrature:
                    break
                subcarrier_hz = nominal_hz + subcarrier.offset_hz
                sighting = replace(sighting, subcarrier_hz=subcarrier_hz)
                found += [
                    (subcarrier_hz, rate)
                    for rate in find_symbol_rates(dumps, times_s)
                    if rate.hz < _MAX_SYMBOLS_PER_CYCLE * nominal_hz
                ]
    if not found:
        return sighting
    chosen = choose_symbol_rate([rate for _, rate in found])
    subcarrier_hz = next(hz for hz, rate in found if rate is chosen)
    stretch = clock_stretch(subcarrier_hz)
    symbol_hz = rounded_rate(chosen.hz / stretch) * stretch
    return replace(sighting, subcarrier_hz=subcarrier_hz, symbol_hz=symbol_hz)


def _data(
    correlator: Correlator, track: Track, nominal_hz: float
) -> tuple[Subcarrier, Dumps, Reals] | None:
    """Return the subcarrier, and the dumps of data without it, and their times."""
    sides = np.isin([-1, 1], correlator.harmonics(nominal_hz))
    if not sides.any():
        return None
    centre, upper, lower = correlator.tones([0.0, nominal_hz, -nominal_hz])
    times_s = correlator.times_s(len(upper))
    rotation = track.rotation(times_s) * track.presence(times_s)
    upper, lower = upper * rotation, (lower * rotation).conj()
    no_data = upper + lower if sides.all() else None
    found = find_subcarrier(upper - lower, no_data, times_s, _CLOCK_RANGE * nominal_hz)
    if found is None or _spread(centre) > 4 * _spread(upper - lower) / math.sqrt(sides.sum()):
        return None
    return found, (upper - lower) * turns(found.offset_hz * times_s + found.cycles), times_s


def _spread(dumps: Dumps) -> float:
    """The median size of a spectrum's bins. At the centre of BPSK baseband, unlike at a carrier, it
    is far above that at the sidebands.
    """
    return float(np.median(np.abs(np.fft.fft(dumps[:4096]))))
