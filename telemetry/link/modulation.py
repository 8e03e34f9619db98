"""How the symbols ride on the radio wave.

The craft sends exp(j (2π f t + m d(t) c(t))). Here d is the symbols as ±1, c is the subcarrier, a
square wave of ±1, and m is the modulation index. That is a carrier with cos² m of the power, and in
quadrature with it the data, which lies in sidebands at the subcarrier's odd harmonics.
"""

import math

import numpy as np
from numpy.typing import NDArray

from telemetry.arrays import Integers
from telemetry.link.budget import decibels, modulation_index_deg

CARRIER_HZ = {1: 8420.43e6, 2: 8415e6}
"""What each craft sends at X band. Voyager 1's follows from three recordings at Green Bank."""
SUBCARRIERS_HZ = (22_500.0, 360_000.0)
_FASTEST_ON_LOW_SUBCARRIER_BPS = 7200

DECODABLE_ESN0_DB = -1.7
"""The level above which `decode` verifies nearly every Reed-Solomon frame."""
FINDABLE_CARRIER_DBHZ = 10.0
"""The weakest carrier that `decode` finds in a raw recording."""

WAVE_POINTS = 8192
_HIGHEST_HARMONIC = 1023


def subcarrier_hz(rate_bps: float) -> float:
    """The subcarrier that a telemetry rate uses.

    >>> subcarrier_hz(7200), subcarrier_hz(14_400)
    (22500.0, 360000.0)
    """
    return SUBCARRIERS_HZ[round(rate_bps) > _FASTEST_ON_LOW_SUBCARRIER_BPS]


def clock_stretch(subcarrier_hz: float) -> float:
    """What Doppler has multiplied a received subcarrier by, and with it the symbol rate."""
    return subcarrier_hz / min(SUBCARRIERS_HZ, key=lambda hz: abs(hz - subcarrier_hz))


def rounded_rate(rate: float) -> float:
    """Take a measured rate for a round one if it is very near, and otherwise keep five digits.

    >>> rounded_rate(160.02), rounded_rate(29_866.67)
    (160.0, 29867.0)
    """
    rounded = float(f"{rate:.{4 if rate > 1e5 else 3}g}")
    return rounded if abs(rounded / rate - 1) < 3e-4 else float(f"{rate:.5g}")


def carrier_to_data_db(rate_bps: float) -> float:
    """The power of the carrier against that of the data.

    >>> round(carrier_to_data_db(160), 2)
    -4.77
    """
    return -20 * math.log10(math.tan(math.radians(modulation_index_deg(rate_bps))))


def harmonics_between(low_hz: float, high_hz: float, subcarrier_hz: float) -> Integers:
    """Number the sidebands that lie between two offsets from the carrier. Lower ones are negative.

    >>> harmonics_between(-30e3, 70e3, 22.5e3).tolist()
    [-1, 1, 3]
    """
    harmonics = np.arange(-_HIGHEST_HARMONIC, _HIGHEST_HARMONIC + 1, 2)
    return harmonics[(low_hz < harmonics * subcarrier_hz) & (harmonics * subcarrier_hz < high_hz)]


def share_db(harmonics: Integers) -> float:
    """The share of the data's power that these sidebands hold.

    >>> round(share_db(np.array([-1, 1])), 2), round(share_db(np.array([-3, -1, 1, 3])), 2)
    (-0.91, -0.45)
    """
    return float(decibels(np.sum((2 / math.pi / harmonics) ** 2)))


def square_wave(harmonics: Integers) -> NDArray[np.complex64]:
    """One cycle of the subcarrier, as far as these sidebands hold it, at `WAVE_POINTS` phases.

    It is positive in the first half, and real if each sideband has its opposite.
    """
    spectrum = np.zeros(WAVE_POINTS, np.complex128)
    spectrum[harmonics] = -2j / math.pi / harmonics
    return np.fft.ifft(spectrum, norm="forward").astype(np.complex64)
