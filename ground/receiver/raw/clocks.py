"""The subcarrier and the symbol clock. The data hides both, and squaring brings each out as a line.

Both come from the craft's oscillator and barely wander, so each is averaged over a thousand symbols
or more. That also carries them through a fade.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from ground.receiver.raw.carrier import Values, pooled
from ground.receiver.raw.correlator import Dumps, turns
from telemetry.arrays import Flags, Reals

CELL_SYMBOLS = 1024
"""The symbols over which a clock is averaged, and over which its lock is judged."""
_BLOCK_SYMBOLS = 32
_LOCK_SIGMAS = 4.0
_LINE_THRESHOLD = 18.0
"""A line's power over the mean power of the noise around it. Noise passes it once in 10⁸ bins."""
_MIN_SNR = 0.2
"""Symbols at -10 dB show no clock, so a line that goes with weaker ones is something else."""
_WIDTHS = (4, 8, 16, 32, 64, 128)
"""The lengths of symbol that are tried, in dumps."""


@dataclass(frozen=True)
class Clock:
    frequency_hz: float
    times_s: Reals
    wander: Reals
    """Its phase in cycles, less that of a steady clock at `frequency_hz`."""
    is_locked: Flags

    def cycles(self, times_s: Reals) -> Reals:
        return self.frequency_hz * times_s + np.interp(times_s, self.times_s, self.wander)


@dataclass(frozen=True)
class Subcarrier:
    offset_hz: float
    cycles: float
    """Its phase at time 0."""
    is_in_quadrature: bool
    """If not, the sidebands belong to another carrier near the one that is being tried."""


@dataclass(frozen=True)
class SymbolRate:
    """A line that may be the symbol clock."""

    hz: float
    significance: float
    power: float
    """The power of the data that symbols of this length capture."""
    snr: float
    """That power over the noise's, for one symbol."""


def follow_clock(
    values: Reals | Dumps, times_s: Reals, expected_hz: float, symbol_hz: float, sure_s: float
) -> Clock:
    """Follow a line in `values` that is within 0.4% of the symbol rate of where it is expected.

    If there are two, as where recordings were joined, it is the one that is there at `sure_s`.
    """
    pool = round(_BLOCK_SYMBOLS / symbol_hz / (times_s[1] - times_s[0]))
    blocks, times_s = pooled(values * turns(expected_hz * times_s), pool), pooled(times_s, pool)
    frequencies_hz = fft.fftfreq(8 * len(blocks), times_s[1] - times_s[0])
    away = np.abs(times_s - np.clip(sure_s, times_s[0], times_s[-1])) * symbol_hz / CELL_SYMBOLS
    spectrum = np.abs(fft.fft(blocks * np.exp(-away / 2), 8 * len(blocks))) * (
        np.abs(frequencies_hz) < symbol_hz / 250
    )
    # Data that has edges only once a frame makes a comb of lines, of which the nearest is taken.
    is_peak = (spectrum >= 0.8 * spectrum.max()) & (
        spectrum == ndimage.maximum_filter1d(spectrum, 3, mode="wrap")
    )
    offset_hz = float(min(frequencies_hz[is_peak], key=abs))
    blocks = blocks * turns(offset_hz * times_s)

    # The long tails of this kernel reach across a gap from both sides.
    cell = CELL_SYMBOLS // _BLOCK_SYMBOLS
    kernel = np.exp(-np.abs(np.arange(-16 * cell, 16 * cell + 1)) / cell)
    mean = np.convolve(blocks, kernel)[16 * cell : -16 * cell]
    wander = np.unwrap(np.angle(mean)) / math.tau
    level = ndimage.uniform_filter1d((blocks * turns(wander)).real, cell)
    variance = (ndimage.uniform_filter1d(np.abs(blocks) ** 2, cell) - level**2) / 2
    floor = 1e-9 * np.abs(blocks).max() ** 2
    is_locked = (level > 0) & (cell * level**2 > _LOCK_SIGMAS**2 * variance + floor)
    return Clock(expected_hz + offset_hz, times_s, wander, is_locked)


def moving_mean(values: Values, width: int) -> Values:
    """The filter that is matched to a symbol of `width` dumps. An even width lags by half of one."""
    means: Values = ndimage.uniform_filter1d(values, width, mode="constant")
    return means


def symbol_means(values: Values, times_s: Reals, edges_s: Reals) -> Values:
    """Average the dumps between each edge and the next. A dump on an edge is shared."""
    step_s = times_s[1] - times_s[0]
    sums = np.interp(edges_s, times_s + step_s / 2, np.cumsum(values))
    means: Values = np.diff(sums) * step_s / np.diff(edges_s)
    return means


def find_subcarrier(
    data: Dumps, no_data: Dumps | None, times_s: Reals, reach_hz: float
) -> Subcarrier | None:
    """Find how far BPSK `data` is from 0 Hz, or return None.

    `no_data` is what the two sidebands give in phase with the carrier, if both are in the band.
    """
    pool = max(int(1 / (times_s[1] - times_s[0]) / (8 * reach_hz)), 1)
    pooled_s = pooled(times_s, pool)
    size = fft.next_fast_len(4 * len(pooled_s))
    frequencies_hz = fft.fftfreq(size, pooled_s[1] - pooled_s[0])
    within = np.flatnonzero(np.abs(frequencies_hz) <= 2 * reach_hz)
    found, strongest = None, _LINE_THRESHOLD
    for width in _WIDTHS:
        squares = pooled(moving_mean(data, width) ** 2, pool)
        powers = np.abs(fft.fft(squares, size)[within]) ** 2
        if (significance := _significance(powers)) > strongest:
            twice_hz = float(frequencies_hz[within[powers.argmax()]])
            mixer = turns(twice_hz * pooled_s)
            line = np.sum(squares * mixer)
            rival = (
                0j
                if no_data is None
                else complex(pooled(moving_mean(no_data, width) ** 2, pool) @ mixer)
            )
            cycles, is_own = float(np.angle(line)) / math.tau / 2, abs(rival) < 0.5 * abs(line)
            found, strongest = Subcarrier(twice_hz / 2, cycles, bool(is_own)), significance
    return found


def find_symbol_rates(data: Dumps, times_s: Reals, longest: int = _WIDTHS[-1]) -> list[SymbolRate]:
    """List the lines that may be the clock of symbols of up to about `longest` dumps.

    The real part of `data` holds the symbols, and the imaginary part only noise.
    """
    rates, size = [], fft.next_fast_len(2 * len(data), real=True)
    step_s = times_s[1] - times_s[0]
    for width in (_WIDTHS[0] << octave for octave in range(20)):
        if width > min(longest, len(data) / 100):
            break
        squares = moving_mean(data.real, width) ** 2
        squares -= squares.mean()
        first, last = round(size / width / 1.45), round(size / width * 1.45)
        powers = np.abs(fft.rfft(squares, size)[first:last]) ** 2
        powers /= _trend(powers)
        if (significance := _significance(powers)) > _LINE_THRESHOLD:
            hz = (first + int(powers.argmax())) / size / step_s
            finer_hz = hz + np.linspace(-0.5, 0.5, 9) / size / step_s
            blocks = pooled(squares * turns(hz * times_s), 64)
            lines = turns(np.outer(finer_hz - hz, pooled(times_s, 64))) @ blocks
            hz, line = float(finer_hz[np.abs(lines).argmax()]), lines[np.abs(lines).argmax()]
            # The squares peak in the middle of a symbol.
            edge_s = (0.5 - np.angle(line) / math.tau) / hz - step_s / 2
            counts = np.arange(*(math.ceil((end - edge_s) * hz) for end in times_s[[0, -1]]))
            symbols = symbol_means(data, times_s, edge_s + counts / hz)
            symbols = symbols[symbols != 0]
            if power := _bpsk_power(symbols):
                noise = float(np.mean(symbols.imag**2)) + 1e-6 * power
                rates.append(SymbolRate(hz, significance, power, power / noise))
    return rates


def choose_symbol_rate(rates: list[SymbolRate]) -> SymbolRate:
    """Choose the slowest rate that gives clear symbols, and that nothing else explains.

    The clock's harmonics make lines too, and so do aliases and spurs. A pattern in the data may
    make one at a fraction of the rate, but that line is weak, or its symbols lose much of the power.
    """

    def is_a_pattern(rate: SymbolRate) -> bool:
        return any(
            (other.significance > 5 * rate.significance or rate.power < 0.65 * other.power)
            and abs(math.remainder(other.hz / rate.hz, 1)) < 0.01
            and 1.5 < other.hz / rate.hz < 17
            for other in rates
        )

    clocks = [rate for rate in rates if not is_a_pattern(rate)]
    least_power = max(rate.power for rate in clocks) / 8
    whole = [rate for rate in clocks if rate.power > least_power]
    least_snr = max(rate.snr for rate in whole) / 2
    return min((rate for rate in whole if rate.snr > least_snr), key=lambda rate: rate.hz)


def _bpsk_power(symbols: Dumps) -> float:
    """The power of the data, or 0 if the symbols are too weak or do not fall in two clusters."""
    if len(symbols) < 64:
        return 0.0
    total, noise = float(np.mean(symbols.real**2)), float(np.mean(symbols.imag**2))
    # The kurtosis of noise is 3, and two levels with a share s of the power lower it by 2s².
    lowering, share = 3 - np.mean((symbols.real**2 / total) ** 2), 1 - noise / total
    return total - noise if total > (1 + _MIN_SNR) * noise and lowering > share**2 / 2 else 0.0


def _trend(powers: Reals) -> Reals:
    """The floor of a spectrum that slopes, from the median of each eighth of it."""
    parts = np.array_split(np.arange(len(powers)), 8)
    middles, medians = np.array([(part.mean(), np.median(powers[part])) for part in parts]).T
    curve = np.polynomial.Polynomial.fit(middles, np.log(medians + 1e-300), 2)
    trend: Reals = np.exp(curve(np.arange(len(powers))))
    return trend


def _significance(powers: Reals) -> float:
    return float(powers.max() * math.log(2) / (np.median(powers) + 1e-300))
