"""Error trapping: decoding the [23,12,7] Golay code without a table.

The word is rotated until its errors lie in the check bits. Errors that lie wholly in the last 11
bits are their own remainder, so a remainder of weight 3 or less shows them. A rotated codeword is
still a codeword, so every rotation may be tried.

Three errors can be too far apart for any rotation to trap them. Each bit in turn is then flipped on
trial. Flipping a wrong bit leaves two errors, and two can always be trapped.
"""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from telemetry.arrays import Integers
from telemetry.codes.classic.polynomial_division import GOLAY_POLYNOMIAL, remainder
from telemetry.codes.classic.words import as_words, from_bits, to_bits
from telemetry.errors import VoyagerError

_LENGTH = 23


@dataclass(frozen=True)
class Trapped:
    """The result of `trap_errors`, with its working.

    Attributes:
        codeword: The nearest codeword.
        trial_place: The bit that had to be flipped on trial, or None.
        syndromes: The remainder after 0, 1, 2, ... rotations to the left. The last one holds the
            trapped errors.

    Examples:
        >>> trap_errors("0" * 20 + "101").syndromes
        (5,)
    """

    codeword: Integers
    trial_place: int | None
    syndromes: tuple[int, ...]


def trap_errors(word: ArrayLike) -> Trapped:
    """Decode one word of Golay (23,12) by error trapping.

    The code is perfect, so this always finds a codeword. It is the right one if there were at most
    3 errors.

    Args:
        word: The 23 bits that were received.

    Returns:
        A `Trapped`, which holds the codeword and the working.

    Examples:
        >>> trapped = trap_errors("10000000100000001000000")
        >>> int(trapped.codeword.sum()), trapped.trial_place
        (0, 0)
    """
    bits = as_words(word, (2,) * _LENGTH, "word of Golay (23,12)")
    if bits.ndim != 1:
        raise VoyagerError(
            "Error trapping shows its working for one word at a time. For many, "
            "use golay23().decode."
        )
    for trial_place in (None, *range(_LENGTH)):
        tried = from_bits(bits) ^ (0 if trial_place is None else 1 << (_LENGTH - 1 - trial_place))
        syndromes = [remainder(tried, GOLAY_POLYNOMIAL)]
        for turns in range(_LENGTH):
            if syndromes[-1].bit_count() <= (3 if trial_place is None else 2):
                errors = _rotate_left(syndromes[-1], _LENGTH - turns)
                return Trapped(to_bits(tried ^ errors, _LENGTH), trial_place, tuple(syndromes))
            syndromes.append(remainder(syndromes[-1] << 1, GOLAY_POLYNOMIAL))
    raise AssertionError("every word is within three errors of a codeword")


def _rotate_left(word: int, turns: int) -> int:
    return (word << turns | word >> (_LENGTH - turns)) & ((1 << _LENGTH) - 1)
