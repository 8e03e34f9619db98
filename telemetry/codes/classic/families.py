"""The first binary codes of every textbook."""

import numpy as np

from telemetry.codes.classic.checks import whole_number
from telemetry.codes.classic.linear import LONGEST_CODE, LinearCode
from telemetry.codes.classic.words import count_in_base


def uncoded() -> LinearCode:
    """[1,1,1]: every bit goes as it is."""
    return LinearCode("1", name="no code")


def repetition(times: int) -> LinearCode:
    """[n,1,n]: say it n times, and take a vote.

    >>> repetition(3).decode("101").message.tolist()
    [1]
    """
    times = whole_number(times, "The number of copies", 1, LONGEST_CODE)
    return LinearCode([1] * times, name=f"repeat x{times}")


def parity(length: int) -> LinearCode:
    """[n,n-1,2]: the last bit makes the number of ones even.

    >>> parity(4).encode("100").tolist()
    [1, 0, 0, 1]
    """
    length = whole_number(length, "The length of a parity code", 2, LONGEST_CODE)
    return LinearCode(np.eye(length - 1, dtype=np.int64)).extended(
        f"parity ({length},{length - 1})"
    )


def hamming(checks: int = 3) -> LinearCode:
    """[2^r - 1, 2^r - 1 - r, 3] for r checks. The message comes first in a codeword.

    The columns of the check matrix count from 1 in binary, so the syndrome spells the position of a single error.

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
    """[2^r, 2^r - 1 - r, 4]: a Hamming code and a parity bit. It corrects one error while detecting two."""
    code = hamming(checks)
    return code.extended(f"Hamming ({code.length + 1},{code.dimension})")


def simplex(dimension: int) -> LinearCode:
    """[2^r - 1, r, 2^(r-1)]: the dual of a Hamming code. Any two codewords are the same distance apart."""
    columns = hadamard(dimension).generator[:, 1:]
    return LinearCode(columns, name=f"simplex ({columns.shape[1]},{dimension})")


def hadamard(order: int, *, augmented: bool = False) -> LinearCode:
    """[2^r, r, 2^(r-1)]: the rows of a Hadamard matrix. `augmented` adds their complements, for one more message bit.

    >>> hadamard(5, augmented=True)
    <Hadamard (32,6) [32,6,16] over GF(2)>
    """
    order = whole_number(order, "r, for a code of about 2^r bits,", 2, 8)
    rows = count_in_base(0, 2**order, 2, order).T
    if augmented:
        rows = np.vstack([np.ones(2**order, np.int64), rows])
    return LinearCode(rows, name=f"Hadamard ({2**order},{len(rows)})")
