"""Long division of binary polynomials, in which subtraction is exclusive or.

A polynomial is held as a number, whose bit i is the coefficient of x^i.
"""

from telemetry.codes.classic.checks import whole_number

GOLAY_POLYNOMIAL = 0xAE3
"""x^11 + x^9 + x^7 + x^6 + x^5 + x + 1. Its mirror image, 0xC75, gives the mirrored code."""


def long_division(dividend: int, divisor: int) -> list[tuple[int, int]]:
    """Divide one binary polynomial by another, and show each step.

    Args:
        dividend: The polynomial to divide, as a number of up to 64 bits.
        divisor: The polynomial to divide by, which must not be 0.

    Returns:
        A pair for each step: the shifted divisor that is subtracted, and what is left.

    Examples:
        >>> [(bin(taken), bin(left)) for taken, left in long_division(0b1110, 0b101)]
        [('0b1010', '0b100'), ('0b101', '0b1')]
    """
    left = whole_number(dividend, "The bits to divide, read as a number,", 0, 2**64 - 1)
    divisor = whole_number(divisor, "The divisor", 1, 2**64 - 1)
    steps = []
    while left.bit_length() >= divisor.bit_length():
        taken = divisor << (left.bit_length() - divisor.bit_length())
        left ^= taken
        steps.append((taken, left))
    return steps


def remainder(dividend: int, divisor: int) -> int:
    """Divide one binary polynomial by another, and keep only the remainder.

    Args:
        dividend: The polynomial to divide, as a number of up to 64 bits.
        divisor: The polynomial to divide by, which must not be 0.

    Returns:
        The remainder, as a number.

    Examples:
        >>> remainder(0b1110, 0b101), remainder(GOLAY_POLYNOMIAL << 3, GOLAY_POLYNOMIAL)
        (1, 0)
    """
    steps = long_division(dividend, divisor)
    return steps[-1][1] if steps else dividend
