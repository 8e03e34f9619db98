"""Block interleaving: write `depth` words as rows, and send them by columns.

A burst of b errors then puts at most ceil(b / depth) of them into any one word.
"""

import numpy as np
from numpy.typing import ArrayLike

from telemetry.arrays import Integers
from telemetry.codes.classic.checks import whole_number
from telemetry.codes.classic.words import as_digits
from telemetry.errors import VoyagerError


def interleave(words: ArrayLike, depth: int) -> Integers:
    """Write words as rows, `depth` at a time, and read them out by columns.

    Args:
        words: Words of one length. Their number must be a multiple of `depth`.
        depth: How many words are interleaved together.

    Returns:
        A flat array of the digits, in the order in which they are sent.

    Examples:
        >>> interleave(["111", "222"], depth=2).tolist()
        [1, 2, 1, 2, 1, 2]
    """
    rows = np.atleast_2d(as_digits(words, "block of words"))
    length = rows.shape[-1]
    return _as_blocks(rows, depth, length).reshape(-1, depth, length).transpose(0, 2, 1).ravel()


def deinterleave(stream: ArrayLike, depth: int, length: int) -> Integers:
    """Undo `interleave`.

    Args:
        stream: The digits, in the order in which they were sent.
        depth: How many words were interleaved together.
        length: The number of digits in a word.

    Returns:
        An array with a word in each row.

    Examples:
        >>> deinterleave("121212", depth=2, length=3).tolist()
        [[1, 1, 1], [2, 2, 2]]
    """
    blocks = _as_blocks(as_digits(stream, "stream"), depth, length)
    return blocks.transpose(0, 2, 1).reshape(-1, length)


def _as_blocks(digits: Integers, depth: int, length: int) -> Integers:
    whole_number(depth, "The depth of an interleaver", 1, 2**20)
    whole_number(length, "The length of a word", 1, 2**20)
    if digits.size % (depth * length):
        raise VoyagerError(
            f"An interleaver of depth {depth} sends {depth} whole words at a time, "
            f"{depth * length} digits, and {digits.size} is not a multiple of that. "
            "Pad with words of zeros."
        )
    return digits.reshape(-1, length, depth)
