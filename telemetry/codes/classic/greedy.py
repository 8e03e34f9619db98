"""Lexicodes, which a greedy search finds.

Count upwards in binary, and keep each word that is at distance d or more from all those kept.
"""

import numpy as np

from telemetry.codes.classic.checks import whole_number
from telemetry.codes.classic.finite_field import FiniteField
from telemetry.codes.classic.linear import LinearCode
from telemetry.codes.classic.matrices import row_reduce
from telemetry.codes.classic.words import to_bits

MAX_LEXICODE_LENGTH = 24


def lexicode(length: int, distance: int) -> LinearCode:
    """Make the binary lexicode of a given length and distance.

    The result is always linear (Levenshtein, 1960), which spares us 2^n comparisons. It is enough
    to build the check matrix greedily, giving each new column the lowest value that is not a sum of
    d - 2 or fewer earlier columns.

    Args:
        length: The number of bits in a codeword, n, from 1 to 24.
        distance: The least distance between codewords, d, from 1 to n.

    Returns:
        A `LinearCode` whose `codewords()` come in the order in which the search would find them.

    Examples:
        >>> lexicode(7, 3).generator.tolist()[-1]
        [0, 0, 0, 0, 1, 1, 1]
    """
    length = whole_number(
        length, "The length of a lexicode, which searches 2^length words,", 1, MAX_LEXICODE_LENGTH
    )
    distance = whole_number(distance, f"The distance between words of length {length}", 1, length)
    # For each syndrome, the fewest columns that add up to it.
    fewest_columns = np.zeros(1, np.uint8)
    columns = []
    for _ in range(length):
        is_far = fewest_columns >= distance - 1
        if is_far.any():
            columns.append(int(is_far.argmax()))
            syndromes = np.arange(len(fewest_columns), dtype=np.uint32)
            fewest_columns = np.minimum(fewest_columns, fewest_columns[syndromes ^ columns[-1]] + 1)
        else:
            columns.append(len(fewest_columns))
            fewest_columns = np.concatenate([fewest_columns, fewest_columns + 1])
    check = np.array([to_bits(column, length) for column in reversed(columns)]).T
    generator = row_reduce(LinearCode.from_check(check).generator, FiniteField(2))[0]
    return LinearCode(generator, name=f"lexicode ({length},{len(generator)})")
