"""Maximum-likelihood decoding of the Golay code, in 128 trials rather than 4,096.

The 24 places split into six groups of four (a sextet), and any two of these fours make a codeword.
So the code falls into 128 families, or cosets. Within a family, one word leads to the others by
inverting an even number of the fours.

To find the best word of a family, each four is inverted if it fits the symbols better that way. If
that inverts an odd number of them, the choice that mattered least is reversed.
"""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from telemetry.arrays import Bytes, Integers, Reals
from telemetry.codes.decoded import read_only
from telemetry.codes.golay_tables import CHECK_BITS
from telemetry.jit import kernel

_BATCH_WORDS = 4096


@cache
def _sextet() -> tuple[Integers, Bytes]:
    """Return the places of each four, and one word of each family.

    Places are counted from the high bit. Each word is given as six patterns of four bits.
    """
    codewords = np.arange(4096) << 12 | CHECK_BITS
    bits = codewords[:, None] >> np.arange(23, -1, -1) & 1
    octads = bits[(bits.sum(axis=1) == 8) & bits[:, :4].all(axis=1)]
    places = np.array([np.arange(4), *(np.flatnonzero(octad)[4:] for octad in octads)])
    patterns = bits[:, places] @ (1 << np.arange(4))
    return places, np.ascontiguousarray(patterns[(patterns[:, :5] < 8).all(axis=1)], np.uint8)


def likeliest_words(soft: NDArray[Any]) -> NDArray[np.uint32]:
    """The codeword that correlates best with each row of 24 soft symbols."""
    words = np.empty(len(soft), np.uint32)
    for start in range(0, len(soft), _BATCH_WORDS):
        batch = slice(start, start + _BATCH_WORDS)
        _search(
            read_only(soft[batch].astype(np.float64)), *_sextet(), np.empty((6, 16)), words[batch]
        )
    return words


@kernel
def _search(
    soft: Reals, places: Integers, families: Bytes, fits: Reals, words: NDArray[np.uint32]
) -> None:
    for index in range(len(words)):
        for four in range(6):
            for pattern in range(16):
                fit = 0.0
                for bit in range(4):
                    fit += soft[24 * index + places[four, bit]] * (2 * (pattern >> bit & 1) - 1)
                fits[four, pattern] = fit
        best_fit, best = -np.inf, 0
        for family in range(len(families)):
            total, least, is_odd = 0.0, np.inf, False
            for four in range(6):
                fit = fits[four, families[family, four]]
                total, least, is_odd = total + abs(fit), min(least, abs(fit)), is_odd ^ (fit < 0)
            total -= 2 * least * is_odd
            if total > best_fit:
                best_fit, best = total, family
        word, least, weakest, is_odd = 0, np.inf, 0, False
        for four in range(6):
            fit, whole = fits[four, families[best, four]], 0
            for bit in range(4):
                whole |= 1 << 23 - places[four, bit]
                word |= (families[best, four] >> bit & 1) << 23 - places[four, bit]
            if fit < 0:
                word, is_odd = word ^ whole, not is_odd
            if abs(fit) < least:
                least, weakest = abs(fit), whole
        words[index] = word ^ weakest * is_odd
