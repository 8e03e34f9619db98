"""Bits as waves, and the receiver's best guess at them. A 1 is sent as +sqrt(E) and a 0 as -sqrt(E)."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from telemetry.arrays import Reals
from telemetry.codes.classic.checks import ratio_from_db, real_number, whole_number
from telemetry.codes.classic.words import as_digits, as_words
from telemetry.errors import VoyagerError


def q_function(x: float) -> float:
    """The chance that Gaussian noise exceeds x standard deviations."""
    return math.erfc(x / math.sqrt(2)) / 2


def noise_sigma(esn0_db: float) -> float:
    """The standard deviation of the noise on a level of +1 or -1."""
    return math.sqrt(1 / (2 * ratio_from_db(esn0_db)))


def flip_probability(esn0_db: float) -> float:
    """The chance that a BPSK symbol arrives on the wrong side of 0: Q(sqrt(2 Es/N0)).

    >>> round(flip_probability(0), 4), round(flip_probability(4), 4)
    (0.0786, 0.0125)
    """
    return q_function(1 / noise_sigma(esn0_db))


def map_threshold(sigma: float, probability_of_0: float = 0.5, energy: float = 1.0) -> float:
    """The level above which a 1 is the better guess: (sigma^2 / 2 sqrt(E)) ln(P0 / P1).

    Maximum likelihood (ML) takes both bits as equally common, and so divides at 0.

    >>> map_threshold(1.0), round(map_threshold(1.0, probability_of_0=0.9), 3)
    (0.0, 1.099)
    """
    p0 = real_number(probability_of_0, "The probability of a 0", 1e-9, 1 - 1e-9)
    sigma, energy = (
        real_number(sigma, "Sigma", 1e-9, 1e9),
        real_number(energy, "The energy", 1e-9, 1e9),
    )
    return sigma**2 / (2 * math.sqrt(energy)) * math.log(p0 / (1 - p0))


def error_probability(threshold: float, sigma: float, probability_of_0: float = 0.5) -> float:
    """How often a receiver that divides the levels +1 and -1 at `threshold` is wrong."""
    p0 = real_number(probability_of_0, "The probability of a 0", 0, 1)
    sigma, threshold = (
        real_number(sigma, "Sigma", 1e-9, 1e9),
        real_number(threshold, "The threshold", -1e18, 1e18),
    )
    return p0 * q_function((threshold + 1) / sigma) + (1 - p0) * q_function((1 - threshold) / sigma)


def bpsk_waveform(bits: ArrayLike, cycles_per_bit: int = 2, samples_per_bit: int = 64) -> Reals:
    """A sine wave, upside down during each 0. It has a row of samples for each bit."""
    whole_number(cycles_per_bit, "The number of cycles in a bit", 1, 100)
    whole_number(samples_per_bit, "The number of samples in a bit", 2 * cycles_per_bit + 1, 10_000)
    digits = as_digits(bits).ravel()
    signs = 2.0 * as_words(digits, (2,) * digits.size, "row of bits") - 1
    return np.outer(
        signs, np.sin(2 * np.pi * cycles_per_bit * np.arange(samples_per_bit) / samples_per_bit)
    )


def matched_filter(waveform: Reals, cycles_per_bit: int = 2) -> Reals:
    """One level for each row of samples: how much of the wave for a 1 it holds.

    >>> matched_filter(bpsk_waveform("10")).round(6).tolist()
    [1.0, -1.0]
    """
    one = bpsk_waveform("1", cycles_per_bit, waveform.shape[-1])[0]
    return np.asarray(waveform @ one / (one @ one))


def psk_constellation(points: int) -> NDArray[np.complex128]:
    """Points of energy 1, evenly spaced round a circle. Point i carries the bits of i, and neighbours differ in one.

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
