"""Turning a signal that has been found into symbols, a span at a time, until it is lost."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ground.receiver.raw.acquisition import Sighting
from ground.receiver.raw.carrier import Track, track_carrier
from ground.receiver.raw.clocks import (
    CELL_SYMBOLS,
    choose_symbol_rate,
    find_symbol_rates,
    follow_clock,
    moving_mean,
    symbol_means,
)
from ground.receiver.raw.correlator import Correlator, Dumps, rate_hz
from telemetry.arrays import Flags, Integers, Reals

_DUMPS_PER_SYMBOL = 24
_MIN_DUMP_RATE_HZ = 2000.0
_SPAN_SYMBOLS, _SHORTEST_SPAN_S, _LONGEST_SPAN_S, _MAX_DUMPS = 18_432, 2.0, 120.0, 1 << 20
_MIN_SYMBOLS, _SHORTEST_S = 128, 0.05
"""Less than this is too little to track."""
_PATIENCE_CELLS = 4
"""For this long without lock the clocks coast. Then the signal is sought afresh."""


@dataclass(frozen=True)
class Span:
    """A part of the recording that was demodulated in one go."""

    start_s: float
    stop_s: float
    symbols: Reals
    track: Track
    subcarrier_hz: float
    symbol_hz: float
    harmonics: Integers
    locked_s: float
    esn0: float
    """Es/N0 as a ratio, while in lock."""


class SignalDemodulator:
    """Follows one sighting from `start_s`, which may be well before the window that it came from.

    Spans overlap. Each has a margin at both ends, which serves its estimates and gives no symbols.
    """

    def __init__(self, sighting: Sighting, start_s: float) -> None:
        assert sighting.subcarrier_hz and sighting.symbol_hz
        self._sighting, self._carrier = sighting, sighting.track.carrier
        self._subcarrier_hz, self._symbol_hz = sighting.subcarrier_hz, sighting.symbol_hz
        self._sample_rate_hz = rate_hz(sighting.channel)
        dump_rate_hz = max(_DUMPS_PER_SYMBOL * self._symbol_hz, _MIN_DUMP_RATE_HZ)
        self._dump_samples = max(int(self._sample_rate_hz / dump_rate_hz), 1)
        self._span_s = min(
            max(_SPAN_SYMBOLS / self._symbol_hz, _SHORTEST_SPAN_S),
            _LONGEST_SPAN_S,
            _MAX_DUMPS * self._dump_samples / self._sample_rate_hz,
        )
        self.cell_s = CELL_SYMBOLS / self._symbol_hz
        self._margin_s = min(max(self.cell_s, self._span_s / 18, _SHORTEST_S), self._span_s / 4)
        self._start_s = self.done_s = start_s
        self.locked_until_s: float | None = None
        self._overlap: Reals = np.zeros(0)
        """The symbols of the last span's closing margin."""

    @property
    def needed_from_s(self) -> float:
        return min(
            self.done_s - self._margin_s, (self.locked_until_s or self._start_s) - self.cell_s
        )

    def spans(self) -> Iterator[Span]:
        is_over = False
        while not is_over:
            first_s = max(self.done_s - self._margin_s, self._start_s)
            start = round(first_s * self._sample_rate_hz)
            dumps = round(self._span_s * self._sample_rate_hz / self._dump_samples)
            carrier = self._carrier.at(first_s + self._span_s / 2)
            correlator = Correlator(
                self._sighting.channel,
                self._sighting.weights,
                carrier.frequency_hz,
                start,
                start + dumps * self._dump_samples,
                self._dump_samples,
            )
            tones = correlator.tones([0.0, self._subcarrier_hz, -self._subcarrier_hz])
            times_s = correlator.times_s(tones.shape[1])
            if (
                len(times_s)
                < max(_MIN_SYMBOLS / self._symbol_hz, _SHORTEST_S) * correlator.dump_rate_hz
            ):
                return
            track = track_carrier(tones[0], times_s, carrier)
            span, is_lost = self._span(correlator, tones, times_s, track, len(times_s) < dumps)
            yield span
            is_over = is_lost or len(times_s) < dumps

    def _span(
        self, correlator: Correlator, tones: Dumps, times_s: Reals, track: Track, is_last: bool
    ) -> tuple[Span, bool]:
        """Demodulate one span, and say whether the signal was lost in it."""
        rotation = track.rotation(times_s) * track.presence(times_s)
        sure_s = max(
            (self.locked_until_s or 0) - self.cell_s, self._sighting.first_seen_s + self.cell_s
        )
        width = round(correlator.dump_rate_hz / self._symbol_hz)
        sidebands = moving_mean(tones[1] * rotation - (tones[2] * rotation).conj(), width)
        twice = follow_clock(sidebands**2, times_s, 0.0, self._symbol_hz, sure_s)
        cycles = self._subcarrier_hz * times_s + twice.cycles(times_s) / 2
        data = correlator.square(self._subcarrier_hz, cycles) * rotation * -1j

        squares = moving_mean(data.real, width) ** 2
        squares -= moving_mean(squares, 32 * width)
        lag_s = (1 - width % 2) / 2 / correlator.dump_rate_hz
        clock = follow_clock(squares, times_s - lag_s, self._symbol_hz, self._symbol_hz, sure_s)
        counts = clock.cycles(times_s) + 0.5  # The squares peak in the middle of a symbol.
        edges_s = np.interp(np.arange(round(counts[0]), round(counts[-1]) + 1), counts, times_s)
        symbols, middles_s = symbol_means(data, times_s, edges_s), (edges_s[1:] + edges_s[:-1]) / 2
        is_locked = np.interp(middles_s, clock.times_s, clock.is_locked) > 0.5
        is_steady = _neighbours_agree(symbols.real)
        if is_steady.sum() > CELL_SYMBOLS / 2:
            where = np.interp(times_s, middles_s, is_steady) > 0.5
            is_slower = self._has_slowed(data * where, times_s)
            is_locked = is_locked & ~is_steady if is_slower else is_locked | is_steady

        first = int(middles_s.searchsorted(self.done_s))
        stop = (
            len(symbols) if is_last else int(middles_s.searchsorted(times_s[-1] - self._margin_s))
        )
        # Squaring leaves the sign of the subcarrier open, so it is matched to the last span's.
        shared = min(len(self._overlap), len(symbols) - first)
        if self._overlap[:shared] @ symbols.real[first : first + shared] < 0:
            symbols = -symbols
        self._overlap = symbols.real[stop:]
        kept = self._until_lost(middles_s[first:stop], is_locked[first:stop])
        own = slice(first, first + kept)

        locked = symbols[own][is_locked[own]]
        if len(locked) > CELL_SYMBOLS / 2:
            self._carrier, self._symbol_hz = track.carrier, clock.frequency_hz
            self._subcarrier_hz += twice.frequency_hz / 2
        start_s, self.done_s = self.done_s, float(edges_s[own.stop])
        span = Span(
            start_s,
            self.done_s,
            symbols.real[own],
            track,
            self._subcarrier_hz,
            self._symbol_hz,
            correlator.harmonics(self._subcarrier_hz),
            len(locked) / self._symbol_hz,
            _esn0(locked[locked != 0]),
        )
        return span, own.stop < stop

    def _has_slowed(self, data: Dumps, times_s: Reals) -> bool:
        """Whether the symbols have a slower clock now, of which ours is only a harmonic."""
        rates = find_symbol_rates(data, times_s, longest=4096)
        return bool(rates) and choose_symbol_rate(rates).hz < 0.9 * self._symbol_hz

    def _until_lost(self, times_s: Reals, is_locked: Flags) -> int:
        """Count the symbols that come before the signal is given up, and note the last lock."""
        latest_s = np.maximum.accumulate(
            np.where(is_locked, times_s, self.locked_until_s or -math.inf)
        )
        # It is not given up before the place where it was found.
        window_end_s = self._sighting.survey.stop / self._sample_rate_hz
        heard_s = np.where(latest_s > self._sighting.first_seen_s, latest_s, window_end_s)
        is_lost = times_s > heard_s + _PATIENCE_CELLS * self.cell_s
        count = int(is_lost.argmax()) if is_lost.any() else len(times_s)
        if count and np.isfinite(latest_s[count - 1]):
            self.locked_until_s = float(latest_s[count - 1])
        return count


def _esn0(symbols: Dumps) -> float:
    """Estimate Es/N0 in two ways, each of which can only read low, and take the higher.

    The imaginary part is noise, but for what the carrier's jitter turns into it. The real part's
    fourth moment also tells signal from noise, unless the signal is weak or its level changes.
    """
    if not len(symbols):
        return 0.0
    power, noise = np.mean(symbols.real**2), np.mean(symbols.imag**2)
    if power > 2 * noise:
        signal = math.sqrt(max(3 - np.mean((symbols.real**2 / power) ** 2), 0) / 2) * power
        noise = min(noise, max(power - signal, 1e-6 * power))
    return float((power - noise) / (2 * noise + 1e-200))


def _neighbours_agree(symbols: Reals) -> Flags:
    """Where symbols tend to repeat. Those of the convolutional code never do.

    Either the rate has fallen, or there is no such code and the data is dull, which leaves the
    clock too few edges to show its lock.
    """
    products, squares = (
        ndimage.uniform_filter1d(symbols * other, CELL_SYMBOLS // 2)
        for other in (np.roll(symbols, 1), symbols)
    )
    agree: Flags = products > 0.25 * squares + 1e-9 * squares.max()
    return agree
