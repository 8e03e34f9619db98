"""The extended Golay code by its definition: list the 4,096 codewords, and pick the nearest.

>>> hex(decode(encode(0x123) ^ 0b10101))
'0x123'
"""

from collections.abc import Sequence
from functools import cache

from telemetry.codes.golay_tables import B_ROWS


@cache
def encode(data: int) -> int:
    """Append the check bits, which are the exclusive or of the rows of B that the data's ones pick.

    Args:
        data: A number of 12 bits.

    Returns:
        The codeword of 24 bits, with the data in its high half.

    Examples:
        >>> hex(encode(0x800))
        '0x800a3b'
    """
    data, checks = int(data), 0  # One of numpy's 16-bit numbers has no room for the check bits.
    for place, row in enumerate(B_ROWS):
        if data >> 11 - place & 1:
            checks ^= row
    return data << 12 | checks


def decode(word: int) -> int | None:
    """Search for a codeword within three bits. Codewords are eight apart, so there is one at most.

    Args:
        word: The 24 bits that were received, as a number.

    Returns:
        The 12 data bits of that codeword, or None if there is none.

    Examples:
        >>> decode(encode(5) ^ 0b111), decode(encode(5) ^ 0b1111)
        (5, None)
    """
    return next((data for data in range(4096) if (encode(data) ^ word).bit_count() <= 3), None)


def bits_of(word: int, count: int) -> list[int]:
    """Write a number as a list of `count` bits, high bit first."""
    return [word >> place & 1 for place in reversed(range(count))]


def decode_soft(soft: Sequence[float]) -> int:
    """Find the maximum-likelihood codeword: the one whose ones collect the highest sum of symbols.

    Args:
        soft: 24 soft symbols, high bit first. Positive means 1.

    Returns:
        The 12 data bits of that codeword.

    Examples:
        >>> decode_soft([2 * bit - 1 for bit in bits_of(encode(5), 24)])
        5
    """
    if set(soft) <= {0, 1}:  # These are hard bits, and a soft 0 would say nothing.
        soft = [1 if bit else -1 for bit in soft]
    return max(
        range(4096), key=lambda data: sum(soft[k] for k in range(24) if encode(data) >> 23 - k & 1)
    )


def encode_interleaved(bits: Sequence[int]) -> list[int]:
    """Encode bits twelve at a time, and interleave the codewords.

    Args:
        bits: Any number of bits. They are padded with zeros to a multiple of twelve.

    Returns:
        The first bit of every codeword, then the second bit of every codeword, and so on.

    Examples:
        >>> encode_interleaved([1] * 12 + [0] * 12)[:6]
        [1, 0, 1, 0, 1, 0]
    """
    padded = [*bits, *[0] * (-len(bits) % 12)]
    numbers = [
        int("".join(map(str, padded[start : start + 12])), 2) for start in range(0, len(padded), 12)
    ]
    words = [bits_of(encode(number), 24) for number in numbers]
    return [word[place] for place in range(24) for word in words]
