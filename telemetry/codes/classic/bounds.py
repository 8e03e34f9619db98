"""Counting arguments: how many words of length n can stay at distance d from each other? The answer is A(n, d)."""

import math

from telemetry.codes.classic.checks import whole_number
from telemetry.codes.classic.finite_field import FiniteField
from telemetry.errors import VoyagerError

LONGEST_WORD = 1024

# From Andries Brouwer's table of general binary codes, https://www.win.tue.nl/~aeb/codes/binary-1.html.
# Each row runs from n = d to n = 16.
_PROVED_SIZES = {
    4: (2, 2, 4, 8, 16, 20, 40, 72, 144, 256, 512, 1024, 2048),
    6: (2, 2, 2, 4, 6, 12, 24, 32, 64, 128, 256),
    8: (2, 2, 2, 2, 4, 4, 8, 16, 32),
    10: (2, 2, 2, 2, 2, 4, 4),
}


def ball_size(length: int, radius: int, q: int = 2) -> int:
    """How many words lie within `radius` errors of a given one.

    >>> ball_size(23, 3)
    2048
    """
    whole_number(length, "The length", 1, LONGEST_WORD)
    whole_number(radius, "The radius", 0, LONGEST_WORD)
    whole_number(q, "The size of the alphabet", 2, 2**16)
    return sum(math.comb(length, errors) * int(q - 1) ** errors for errors in range(radius + 1))


def hamming_bound(length: int, distance: int, q: int = 2) -> int:
    """No code is larger, since the balls around its codewords must not overlap. A perfect code is this large.

    >>> hamming_bound(7, 3)
    16
    """
    return _all_words(length, distance, q) // ball_size(length, (distance - 1) // 2, q)


def singleton_bound(length: int, distance: int, q: int = 2) -> int:
    """No code is larger, since codewords still differ with d - 1 places rubbed out. An MDS code is this large."""
    return _all_words(length, distance, q) // int(int(q) ** int(distance - 1))


def gilbert_bound(length: int, distance: int, q: int = 2) -> int:
    """Some code is at least this large, since until then there is always room for one more codeword."""
    return -(-_all_words(length, distance, q) // ball_size(length, distance - 1, q))


def largest_code_size(length: int, distance: int) -> int:
    """A(n, d) for binary codes, linear or not, from the published table. No formula for it is known.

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
            f"A({length},{distance}) is beyond our table, which ends at length 16. Soon after, nobody knows the "
            f"values. This one is at least {gilbert_bound(length, distance):,} (Gilbert's bound) "
            f"and at most {hamming_bound(length, distance):,} (Hamming's)."
        )
    return _PROVED_SIZES[d][n - d]


def q_binomial(n: int, k: int, q: int) -> int:
    """How many k-dimensional subspaces GF(q)^n has: the number of different linear [n, k] codes.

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
    """The polynomials that turn the weights of a code into those of its dual."""
    terms = (
        math.comb(x, j) * math.comb(length - x, degree - j) * (q - 1) ** (degree - j)
        for j in range(degree + 1)
    )
    return sum(-term if j % 2 else term for j, term in enumerate(terms))


def _all_words(length: int, distance: int, q: int) -> int:
    length = whole_number(length, "The length", 1, LONGEST_WORD)
    whole_number(distance, f"The distance between words of length {length}", 1, length)
    return int(whole_number(q, "The size of the alphabet", 2, 2**16) ** length)
