"""Modulation and detection. BPSK sends a 1 as the level +sqrt(E), and a 0 as -sqrt(E)."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from telemetry.arrays import Reals
from telemetry.codes.classic.checks import ratio_from_db, real_number, whole_number
from telemetry.codes.classic.words import as_digits, as_words
from telemetry.errors import VoyagerError


def q_function(x: float) -> float:
    """Compute Q(x), the tail of the Gaussian distribution.

    Args:
        x: A number of standard deviations.

    Returns:
        The chance that Gaussian noise exceeds x standard deviations.

    Examples:
        >>> q_function(0), round(q_function(3), 5)
        (0.5, 0.00135)
    """
    return math.erfc(x / math.sqrt(2)) / 2


def noise_sigma(esn0_db: float) -> float:
    """Convert a signal level to the strength of the noise.

    Args:
        esn0_db: The signal level of a symbol, from -60 to 60 dB.

    Returns:
        The standard deviation of the noise on a level of +1 or -1.

    Examples:
        >>> round(noise_sigma(0), 3)
        0.707
    """
    return math.sqrt(1 / (2 * ratio_from_db(esn0_db)))


def flip_probability(esn0_db: float) -> float:
    """Compute the error rate of hard decisions on BPSK, Q(sqrt(2 Es/N0)).

    Args:
        esn0_db: The signal level of a symbol, from -60 to 60 dB.

    Returns:
        The chance that a symbol arrives on the wrong side of 0.

    Examples:
        >>> round(flip_probability(0), 4), round(flip_probability(4), 4)
        (0.0786, 0.0125)
    """
    return q_function(1 / noise_sigma(esn0_db))


def map_threshold(sigma: float, probability_of_0: float = 0.5, energy: float = 1.0) -> float:
    """Find the maximum a posteriori (MAP) threshold, (sigma^2 / 2 sqrt(E)) ln(P0 / P1).

    Maximum likelihood (ML) takes both bits as equally common, so its threshold is 0.

    Args:
        sigma: The standard deviation of the noise.
        probability_of_0: P0, the chance that a 0 is sent.
        energy: E, the energy of a symbol.

    Returns:
        The level above which a 1 is the better guess.

    Examples:
        >>> map_threshold(1.0), round(map_threshold(1.0, probability_of_0=0.9), 3)
        (0.0, 1.099)
    """
    p0 = real_number(probability_of_0, "The probability of a 0", 1e-9, 1 - 1e-9)
    sigma = real_number(sigma, "Sigma", 1e-9, 1e9)
    energy = real_number(energy, "The energy", 1e-9, 1e9)
    return sigma**2 / (2 * math.sqrt(energy)) * math.log(p0 / (1 - p0))


def error_probability(threshold: float, sigma: float, probability_of_0: float = 0.5) -> float:
    """Compute the error rate of a receiver that tells +1 from -1 by a given threshold.

    Args:
        threshold: The level above which the receiver decides for a 1.
        sigma: The standard deviation of the noise.
        probability_of_0: The chance that a 0 is sent.

    Returns:
        The chance that a bit is decided wrongly.

    Examples:
        >>> round(error_probability(0, sigma=1), 3), round(error_probability(0.5, sigma=1), 3)
        (0.159, 0.188)
    """
    p0 = real_number(probability_of_0, "The probability of a 0", 0, 1)
    sigma = real_number(sigma, "Sigma", 1e-9, 1e9)
    threshold = real_number(threshold, "The threshold", -1e18, 1e18)
    return p0 * q_function((threshold + 1) / sigma) + (1 - p0) * q_function((1 - threshold) / sigma)


def bpsk_waveform(bits: ArrayLike, cycles_per_bit: int = 2, samples_per_bit: int = 64) -> Reals:
    """Modulate a sine wave with bits. The wave is inverted during each 0.

    Args:
        bits: The bits, as a text, a list or an array.
        cycles_per_bit: The cycles of the carrier in each bit, from 1 to 100.
        samples_per_bit: The samples in each bit: more than two a cycle, and at most 10,000.

    Returns:
        An array with a row of samples for each bit.

    Examples:
        >>> bpsk_waveform("10", cycles_per_bit=1, samples_per_bit=4).round().astype(int).tolist()
        [[0, 1, 0, -1], [0, -1, 0, 1]]
    """
    whole_number(cycles_per_bit, "The number of cycles in a bit", 1, 100)
    whole_number(samples_per_bit, "The number of samples in a bit", 2 * cycles_per_bit + 1, 10_000)
    digits = as_digits(bits).ravel()
    signs = 2.0 * as_words(digits, (2,) * digits.size, "row of bits") - 1
    return np.outer(
        signs, np.sin(2 * np.pi * cycles_per_bit * np.arange(samples_per_bit) / samples_per_bit)
    )


def matched_filter(waveform: Reals, cycles_per_bit: int = 2) -> Reals:
    """Demodulate BPSK by correlating each bit's samples with the wave for a 1.

    Args:
        waveform: A row of samples for each bit, as `bpsk_waveform` makes them.
        cycles_per_bit: The cycles of the carrier in each bit.

    Returns:
        A level for each bit. Without noise it is +1 for a 1, and -1 for a 0.

    Examples:
        >>> matched_filter(bpsk_waveform("10")).round(6).tolist()
        [1.0, -1.0]
    """
    one = bpsk_waveform("1", cycles_per_bit, waveform.shape[-1])[0]
    return np.asarray(waveform @ one / (one @ one))


def psk_constellation(points: int) -> NDArray[np.complex128]:
    """Make a PSK constellation: points of energy 1, evenly spaced round a circle.

    Args:
        points: The number of points, a power of 2 from 2 to 64.

    Returns:
        The points as complex numbers. Point i carries the bits of i, and they are Gray coded, so
        that neighbours on the circle differ in one bit.

    Examples:
        >>> psk_constellation(2).real.tolist()
        [-1.0, 1.0]
    """
    if points not in (2, 4, 8, 16, 32, 64):
        raise VoyagerError(
            f"A symbol of m bits needs 2^m points, from 2 to 64. {points} is not such a number."
        )
    steps = np.arange(points)
    constellation = np.empty(points, np.complex128)
    constellation[steps ^ steps >> 1] = -np.exp(2j * np.pi * steps / points)
    return constellation
