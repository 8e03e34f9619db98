"""Bit error rates from theory, which need no simulation."""

import math

from telemetry.codes.classic.modulation import q_function

_GOLAY_WEIGHTS = {0: 1, 8: 759, 12: 2576, 16: 759, 24: 1}
_CONVOLUTIONAL_SPECTRUM = {10: 36, 12: 211, 14: 1404, 16: 11633, 18: 77433, 20: 502690, 22: 3322763}
"""The bit-weight spectrum: the total wrong bits of all error paths at each distance."""


def uncoded_ber(ebn0_db: float) -> float:
    """The exact bit error rate of uncoded BPSK.

    >>> round(uncoded_ber(0), 4), round(uncoded_ber(4), 4)
    (0.0786, 0.0125)
    """
    return q_function(math.sqrt(2 * 10 ** (ebn0_db / 10)))


def golay_ber(ebn0_db: float) -> float:
    """The exact bit error rate of the Golay code, with hard decisions.

    An error pattern within 3 bits of a codeword is decoded to that codeword. Any other pattern is
    left as it is.
    """
    flip = uncoded_ber(ebn0_db - 10 * math.log10(2))
    left_wrong = {errors: errors * math.comb(24, errors) for errors in range(25)}
    for weight, words in _GOLAY_WEIGHTS.items():
        for fewer in range(min(3, weight) + 1):
            for more in range(min(3 - fewer, 24 - weight) + 1):
                patterns = words * math.comb(weight, fewer) * math.comb(24 - weight, more)
                left_wrong[weight - fewer + more] += patterns * (fewer - more)
    return (
        sum(
            bits * flip**errors * (1 - flip) ** (24 - errors) for errors, bits in left_wrong.items()
        )
        / 24
    )


def convolutional_union_bound(ebn0_db: float) -> float:
    """The first seven terms of the union bound: close above 3 dB, and far too high below 2."""
    ebn0 = 10 ** (ebn0_db / 10)
    return sum(
        bits * q_function(math.sqrt(distance * ebn0))
        for distance, bits in _CONVOLUTIONAL_SPECTRUM.items()
    )
