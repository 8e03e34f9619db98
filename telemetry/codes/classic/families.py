"""The first binary codes of every textbook."""

import numpy as np

from telemetry.codes.classic.checks import whole_number
from telemetry.codes.classic.linear import MAX_CODE_LENGTH, LinearCode
from telemetry.codes.classic.words import count_in_base


def uncoded() -> LinearCode:
    """Make the [1,1,1] code, which sends every bit as it is.

    Returns:
        A `LinearCode` that corrects nothing, to compare the others with.

    Examples:
        >>> uncoded().encode("1").tolist()
        [1]
    """
    return LinearCode("1", name="no code")


def repetition(times: int) -> LinearCode:
    """Make the [n,1,n] repetition code, which sends each bit n times and decodes by majority.

    Args:
        times: The number of copies, n, from 1 to 256.

    Returns:
        A binary `LinearCode`.

    Examples:
        >>> repetition(3).decode("101").message.tolist()
        [1]
    """
    times = whole_number(times, "The number of copies", 1, MAX_CODE_LENGTH)
    return LinearCode([1] * times, name=f"repeat x{times}")


def parity(length: int) -> LinearCode:
    """Make the [n,n-1,2] single parity-check code. Its last bit makes the number of ones even.

    Args:
        length: The number of bits in a codeword, n, from 2 to 256.

    Returns:
        A binary `LinearCode` that detects one error and corrects none.

    Examples:
        >>> parity(4).encode("100").tolist()
        [1, 0, 0, 1]
    """
    length = whole_number(length, "The length of a parity code", 2, MAX_CODE_LENGTH)
    return LinearCode(np.eye(length - 1, dtype=np.int64)).extended(
        f"parity ({length},{length - 1})"
    )


def hamming(checks: int = 3) -> LinearCode:
    """Make the [2^r - 1, 2^r - 1 - r, 3] Hamming code, which corrects one error.

    The message comes first in a codeword. The columns of the check matrix count from 1 in binary,
    so the syndrome is the position of a single error, counted from 1.

    Args:
        checks: The number of check bits, r, from 2 to 8.

    Returns:
        A binary `LinearCode`.

    Examples:
        >>> hamming().syndrome("0000100").tolist()
        [1, 0, 1]
    """
    counting = simplex(checks).generator
    length = counting.shape[1]
    # Solving from the right puts the check bits last.
    generator = LinearCode.from_check(counting[:, ::-1]).generator[::-1, ::-1]
    code = LinearCode(generator, name=f"Hamming ({length},{length - checks})")
    code.check = counting
    return code


def extended_hamming(checks: int = 3) -> LinearCode:
    """Make the [2^r, 2^r - 1 - r, 4] extended Hamming code, which has an overall parity bit.

    Args:
        checks: The number of check bits before the parity bit is added, r, from 2 to 8.

    Returns:
        A binary `LinearCode` that corrects one error and detects two.

    Examples:
        >>> extended_hamming().parameters
        '[8,4,4]'
    """
    code = hamming(checks)
    return code.extended(f"Hamming ({code.length + 1},{code.dimension})")


def simplex(dimension: int) -> LinearCode:
    """Make the [2^r - 1, r, 2^(r-1)] simplex code, the dual of a Hamming code.

    Args:
        dimension: The number of message bits, r, from 2 to 8.

    Returns:
        A binary `LinearCode` in which any two codewords are the same distance apart.

    Examples:
        >>> simplex(3).weights
        {0: 1, 4: 7}
    """
    columns = hadamard(dimension).generator[:, 1:]
    return LinearCode(columns, name=f"simplex ({columns.shape[1]},{dimension})")


def hadamard(order: int, *, augmented: bool = False) -> LinearCode:
    """Make the [2^r, r, 2^(r-1)] Hadamard code, whose codewords are a Hadamard matrix's rows.

    Args:
        order: r, from 2 to 8.
        augmented: Whether to add the complements of the rows, which gives one more message bit.

    Returns:
        A binary `LinearCode`.

    Examples:
        >>> hadamard(5, augmented=True)
        <Hadamard (32,6) [32,6,16] over GF(2)>
    """
    order = whole_number(order, "r, for a code of about 2^r bits,", 2, 8)
    rows = count_in_base(0, 2**order, 2, order).T
    if augmented:
        rows = np.vstack([np.ones(2**order, np.int64), rows])
    return LinearCode(rows, name=f"Hadamard ({2**order},{len(rows)})")
