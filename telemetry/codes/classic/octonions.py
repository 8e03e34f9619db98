"""The [8,4,4] code, read off the multiplication table of the octonions.

An octonion has eight parts: a real one, and seven units e1 to e7 that each square to -1. The units
fall into seven triples that multiply like the quaternions i, j and k. Mark the four units left out
of a triple, and that is a codeword.
"""

import numpy as np

from telemetry.arrays import Integers
from telemetry.codes.classic.checks import whole_number
from telemetry.codes.classic.finite_field import FiniteField
from telemetry.codes.classic.linear import LinearCode
from telemetry.codes.classic.matrices import row_reduce

TRIPLES = tuple((first + 1, (first + 1) % 7 + 1, (first + 3) % 7 + 1) for first in range(7))
"""e1 e2 = e4, and so on round the seven."""


def multiply_units(a: int, b: int) -> tuple[int, int]:
    """Multiply two units of the octonions.

    Args:
        a: The number of the left unit, from 0 to 7. Unit e0 is the real number 1.
        b: The number of the right unit.

    Returns:
        The sign of the product, 1 or -1, and the number of its unit.

    Examples:
        >>> multiply_units(1, 2), multiply_units(2, 1)
        ((1, 4), (-1, 4))
    """
    a, b = (whole_number(unit, "The number of an octonion unit", 0, 7) for unit in (a, b))
    if a == 0 or b == 0:
        return 1, a + b
    if a == b:
        return -1, 0
    triple = next(triple for triple in TRIPLES if a in triple and b in triple)
    is_in_order = (triple.index(b) - triple.index(a)) % 3 == 1
    return (1 if is_in_order else -1), sum(triple) - a - b


def octonion_words() -> Integers:
    """Eight codewords, in which the places stand for 1, e1, ..., e7.

    Each of the first seven marks the units that a triple's products never reach. The last is all
    ones.
    """
    words = np.ones((8, 8), np.int64)
    for word, triple in zip(words, TRIPLES, strict=False):
        word[[multiply_units(a, b)[1] for a in triple for b in triple]] = 0
    return words


def octonion_code() -> LinearCode:
    """Make the [8,4,4] code from the multiplication table of the octonions.

    Returns:
        A binary `LinearCode`, equivalent to the extended Hamming code.

    Examples:
        >>> octonion_code().weights
        {0: 1, 4: 14, 8: 1}
    """
    return LinearCode(row_reduce(octonion_words(), FiniteField(2))[0], name="octonion (8,4)")
