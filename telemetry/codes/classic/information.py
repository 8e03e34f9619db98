"""Shannon's two limits: entropy bounds compression, and capacity bounds reliable transmission."""

import math

import numpy as np
from numpy.typing import ArrayLike

from telemetry.arrays import Reals
from telemetry.codes.classic.checks import ratio_from_db, real_number
from telemetry.errors import VoyagerError


def as_probabilities(counts: ArrayLike) -> Reals:
    try:
        array = np.asarray(counts, np.float64).ravel()
    except (TypeError, ValueError):
        array = np.zeros(0)
    if not np.isfinite(array).all() or (array < 0).any() or not array.any():
        raise VoyagerError(
            "Give a count or a probability for each symbol: none negative, NaN or infinite, "
            "and not all 0."
        )
    array = array / array.max()
    return np.asarray(array / array.sum())


def entropy(counts: ArrayLike) -> float:
    """Compute the entropy of a source, H = the sum of p log2(1 / p).

    Args:
        counts: The count or the probability of each symbol.

    Returns:
        The entropy in bits per symbol.

    Examples:
        >>> entropy([2, 1, 1])
        1.5
    """
    probabilities = as_probabilities(counts)
    probabilities = probabilities[probabilities > 0]
    return abs(float(probabilities @ np.log2(probabilities)))


def bsc_capacity(flip_probability: float) -> float:
    """Compute the capacity of a binary symmetric channel, 1 - H(p).

    Args:
        flip_probability: The chance p that a bit is flipped.

    Returns:
        The capacity in bits per use of the channel.

    Examples:
        >>> round(bsc_capacity(0.11), 2)
        0.5
    """
    p = real_number(flip_probability, "The probability of a flip", 0, 1)
    return 1 - entropy([p, 1 - p])


def bpsk_capacity(esn0_db: float) -> float:
    """Compute the capacity of BPSK in Gaussian noise, for a soft-decision receiver.

    Args:
        esn0_db: The signal level of a symbol, from -60 to 60 dB.

    Returns:
        The capacity in bits per symbol.

    Examples:
        >>> round(bpsk_capacity(0), 2)
        0.72
    """
    esn0 = ratio_from_db(esn0_db, "Es/N0 in dB")
    noise = np.linspace(-10, 10, 2001)
    log_likelihood_ratios = 4 * esn0 + math.sqrt(8 * esn0) * noise
    doubt = np.average(np.logaddexp(0, -log_likelihood_ratios), weights=np.exp(-(noise**2) / 2))
    return 1 - float(doubt) / math.log(2)


def shannon_limit_db(rate: float, *, bpsk: bool = True) -> float:
    """Find the lowest Eb/N0 at which a code of this rate can make errors as rare as we like.

    Args:
        rate: The rate of the code, k / n, from 0 to 0.9999.
        bpsk: Whether the transmitter is held to two levels. If false, it may send any level.

    Returns:
        Eb/N0 in dB, for each information bit.

    Examples:
        >>> round(shannon_limit_db(0), 2), round(shannon_limit_db(1 / 2), 2)
        (-1.59, 0.19)
    """
    rate = real_number(rate, "The rate of a code, k / n,", 0, 0.9999)
    if rate < 1e-4:
        return 10 * math.log10(math.log(2))
    if not bpsk:
        return 10 * math.log10((2 ** (2 * rate) - 1) / (2 * rate))
    low_db, high_db = -50.0, 20.0
    while high_db - low_db > 1e-7:
        middle_db = (low_db + high_db) / 2
        if bpsk_capacity(middle_db) < rate:
            low_db = middle_db
        else:
            high_db = middle_db
    return high_db - 10 * math.log10(rate)
