"""The extended Golay code by its definition: list the 4,096 codewords, and pick the nearest.

>>> hex(decode(encode(0x123) ^ 0b10101))
'0x123'
"""

from collections.abc import Sequence
from functools import cache

from telemetry.codes.golay_tables import B_ROWS


@cache
def encode(data: int) -> int:
    """Twelve bits, then the sum of the rows of B that they choose."""
    checks = 0
    for place, row in enumerate(B_ROWS):
        if data >> 11 - place & 1:
            checks ^= row
    return data << 12 | checks


def decode(word: int) -> int | None:
    """The data of the codeword within three bits. Codewords are eight apart, so there is one at most."""
    return next((data for data in range(4096) if (encode(data) ^ word).bit_count() <= 3), None)


def bits_of(word: int, count: int) -> list[int]:
    """High bit first."""
    return [word >> place & 1 for place in reversed(range(count))]


def decode_soft(soft: Sequence[float]) -> int:
    """The data of the codeword whose ones fall on the most positive of 24 soft symbols."""
    return max(
        range(4096), key=lambda data: sum(soft[k] for k in range(24) if encode(data) >> 23 - k & 1)
    )


def encode_interleaved(bits: Sequence[int]) -> list[int]:
    """Code twelve bits at a time, padded with zeros. Send the first bit of every word, then the second, and so on."""
    padded = [*bits, *[0] * (-len(bits) % 12)]
    numbers = [
        int("".join(map(str, padded[start : start + 12])), 2) for start in range(0, len(padded), 12)
    ]
    words = [bits_of(encode(number), 24) for number in numbers]
    return [word[place] for place in range(24) for word in words]
