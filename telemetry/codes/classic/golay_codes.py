"""Golay's codes as matrices: the two perfect ones, and the extended one that Voyager carries."""

import numpy as np

from telemetry.codes.classic.finite_field import FiniteField
from telemetry.codes.classic.linear import LinearCode
from telemetry.codes.classic.matrices import row_reduce
from telemetry.codes.classic.polynomial_division import GOLAY_POLYNOMIAL, remainder
from telemetry.codes.classic.words import as_digits, to_bits


def quadratic_residues(modulus: int) -> list[int]:
    """The remainders, other than 0, that a square can leave.

    >>> quadratic_residues(11)
    [1, 3, 4, 5, 9]
    """
    return sorted({number * number % modulus for number in range(modulus)} - {0})


def golay23() -> LinearCode:
    """Make the perfect binary [23,12,7] Golay code, which corrects three errors.

    A codeword is the message followed by the remainder that makes it a multiple of Golay's
    polynomial.

    Returns:
        A binary `LinearCode`.

    Examples:
        >>> golay23().is_perfect
        True
    """
    shifted = [1 << place for place in range(22, 10, -1)]
    return LinearCode(
        [to_bits(row | remainder(row, GOLAY_POLYNOMIAL), 23) for row in shifted],
        name="Golay (23,12)",
    )


def golay24() -> LinearCode:
    """Make the extended [24,12,8] Golay code, which corrects three errors and detects four.

    Its generator is [I, B]. The first row of B has a 0 at each non-zero square modulo 11, and the
    next ten rows are cyclic shifts of it.

    Returns:
        A binary `LinearCode`.

    Examples:
        >>> golay24().weights
        {0: 1, 8: 759, 12: 2576, 16: 759, 24: 1}
    """
    first_row = [int(place not in quadratic_residues(11)) for place in range(11)]
    b = np.ones((12, 12), np.int64)
    b[:11, :11] = [np.roll(first_row, shift) for shift in range(11)]
    b[11, 11] = 0
    return LinearCode(np.hstack([np.eye(12, dtype=np.int64), b]), name="Golay (24,12)")


def ternary_golay_dual() -> LinearCode:
    """Make the [11,5,6] dual of the ternary Golay code.

    Its five rows are the checks of the perfect code, and are often mistaken for that code.

    Returns:
        A `LinearCode` over GF(3).

    Examples:
        >>> ternary_golay_dual().weights
        {0: 1, 6: 132, 9: 110}
    """
    tail = as_digits(["111220", "112102", "121012", "120121", "102211"])
    return LinearCode(
        np.hstack([np.eye(5, dtype=np.int64), tail]), 3, name="ternary Golay dual (11,5)"
    )


def ternary_golay() -> LinearCode:
    """Make the perfect [11,6,5] ternary Golay code. The message comes first in a codeword.

    Returns:
        A `LinearCode` over GF(3) that corrects two errors.

    Examples:
        >>> ternary_golay().parameters
        '[11,6,5]'
    """
    dual = ternary_golay_dual()
    code = LinearCode(row_reduce(dual.check, FiniteField(3))[0], 3, name="ternary Golay (11,6)")
    code.check = dual.generator
    return code
