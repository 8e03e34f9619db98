"""Bounds on A(n, d), the most words of length n that can all lie at distance d or more apart."""

import math

from telemetry.codes.classic.checks import whole_number
from telemetry.codes.classic.finite_field import FiniteField
from telemetry.errors import VoyagerError

MAX_WORD_LENGTH = 1024

# From Andries Brouwer's table of general binary codes,
# https://www.win.tue.nl/~aeb/codes/binary-1.html.
# Each row runs from n = d to n = 16.
_PROVED_SIZES = {
    4: (2, 2, 4, 8, 16, 20, 40, 72, 144, 256, 512, 1024, 2048),
    6: (2, 2, 2, 4, 6, 12, 24, 32, 64, 128, 256),
    8: (2, 2, 2, 2, 4, 4, 8, 16, 32),
    10: (2, 2, 2, 2, 2, 4, 4),
}


def ball_size(length: int, radius: int, q: int = 2) -> int:
    """Count the words that lie within `radius` errors of a given word.

    Args:
        length: The length of a word, up to 1,024.
        radius: The largest number of errors.
        q: The size of the alphabet.

    Returns:
        The size of the Hamming ball, counting the word itself.

    Examples:
        >>> ball_size(23, 3)
        2048
    """
    whole_number(length, "The length", 1, MAX_WORD_LENGTH)
    whole_number(radius, "The radius", 0, MAX_WORD_LENGTH)
    whole_number(q, "The size of the alphabet", 2, 2**16)
    return sum(math.comb(length, errors) * int(q - 1) ** errors for errors in range(radius + 1))


def hamming_bound(length: int, distance: int, q: int = 2) -> int:
    """Give the sphere-packing bound: the balls around the codewords must not overlap.

    Args:
        length: The length of a codeword, up to 1,024.
        distance: The minimum distance.
        q: The size of the alphabet.

    Returns:
        An upper bound on the number of codewords. A perfect code reaches it.

    Examples:
        >>> hamming_bound(7, 3)
        16
    """
    return _all_words(length, distance, q) // ball_size(length, (distance - 1) // 2, q)


def singleton_bound(length: int, distance: int, q: int = 2) -> int:
    """Give Singleton's bound: codewords must still differ when d - 1 places are deleted.

    Args:
        length: The length of a codeword, up to 1,024.
        distance: The minimum distance, d.
        q: The size of the alphabet.

    Returns:
        An upper bound on the number of codewords. A maximum distance separable code reaches it.

    Examples:
        >>> singleton_bound(7, 3)
        32
    """
    return _all_words(length, distance, q) // int(int(q) ** int(distance - 1))


def gilbert_bound(length: int, distance: int, q: int = 2) -> int:
    """Give Gilbert's bound: a code that is smaller always has room for one more codeword.

    Args:
        length: The length of a codeword, up to 1,024.
        distance: The minimum distance.
        q: The size of the alphabet.

    Returns:
        A lower bound on the number of codewords in the largest code.

    Examples:
        >>> gilbert_bound(7, 3)
        5
    """
    return -(-_all_words(length, distance, q) // ball_size(length, distance - 1, q))


def largest_code_size(length: int, distance: int) -> int:
    """Look up A(n, d) for binary codes, linear or not. No general formula for it is known.

    Args:
        length: The length of a codeword, n. The published table is used up to 16. Beyond it, only
            the cases that have a simple formula are answered.
        distance: The minimum distance, d.

    Returns:
        The number of codewords in the largest code.

    Examples:
        >>> largest_code_size(10, 4)
        40
    """
    _all_words(length, distance, 2)
    # A parity bit raises an odd distance by one at no cost in codewords.
    n, d = length + distance % 2, distance + distance % 2
    if d == 2:
        return 1 << (n - 1)
    if 3 * d > 2 * n:
        return 2
    if n > 16:
        raise VoyagerError(
            f"A({length},{distance}) is beyond our table, which ends at length 16. For longer "
            "codes many values are unknown. This one is at least "
            f"{gilbert_bound(length, distance):,} (Gilbert's bound) and at most "
            f"{hamming_bound(length, distance):,} (Hamming's)."
        )
    return _PROVED_SIZES[d][n - d]


def q_binomial(n: int, k: int, q: int) -> int:
    """Count the k-dimensional subspaces of GF(q)^n, which is the Gaussian binomial coefficient.

    Args:
        n: The dimension of the space, up to 256.
        k: The dimension of a subspace.
        q: The size of the field, a prime power of up to 256.

    Returns:
        The number of different linear [n, k] codes over GF(q).

    Examples:
        >>> q_binomial(3, 1, q=3)
        13
    """
    q = FiniteField(q).size
    n = whole_number(n, "The dimension of the space", 0, 256)
    k = whole_number(k, "The dimension of a subspace", 0, n)
    return int(
        math.prod(q ** (n - i) - 1 for i in range(k))
        // math.prod(q ** (i + 1) - 1 for i in range(k))
    )


def krawtchouk(degree: int, x: int, length: int, q: int = 2) -> int:
    """Evaluate a Krawtchouk polynomial. These turn a code's weights into those of its dual."""
    terms = (
        math.comb(x, j) * math.comb(length - x, degree - j) * (q - 1) ** (degree - j)
        for j in range(degree + 1)
    )
    return sum(-term if j % 2 else term for j, term in enumerate(terms))


def _all_words(length: int, distance: int, q: int) -> int:
    length = whole_number(length, "The length", 1, MAX_WORD_LENGTH)
    whole_number(distance, f"The distance between words of length {length}", 1, length)
    return int(whole_number(q, "The size of the alphabet", 2, 2**16) ** length)
