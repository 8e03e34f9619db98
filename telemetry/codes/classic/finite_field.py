"""GF(q): q digits that can be added, subtracted, multiplied and divided without leaving the set.

For a prime q this is arithmetic modulo q. For q = p^m, a digit written in base p lists the
coefficients of a polynomial, and products are reduced modulo the first primitive polynomial of
degree m.
"""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from telemetry.arrays import Integers
from telemetry.codes.classic.checks import whole_number
from telemetry.codes.classic.words import count_in_base
from telemetry.errors import VoyagerError

MAX_FIELD_SIZE = 256


class FiniteField:
    """The finite field GF(q). Its operations work on single digits and on arrays alike.

    Args:
        size: The number of digits, q. It must be a prime or a power of one, up to 256.

    Examples:
        >>> field = FiniteField(8)
        >>> int(field.add(6, 3)), int(field.multiply(6, 3)), int(field.divide(1, 3))
        (5, 1, 6)
    """

    def __init__(self, size: int) -> None:
        self.size = whole_number(size, "The size of a field", 2, MAX_FIELD_SIZE)
        self.prime, self.degree = _as_prime_power(self.size)
        self._sums, self._products, self.powers = _tables(self.prime, self.degree)
        self._negatives = np.argmax(self._sums == 0, axis=1)
        self._inverses = np.argmax(self._products == 1, axis=1)

    def __repr__(self) -> str:
        return f"GF({self.size})"

    def add(self, a: ArrayLike, b: ArrayLike) -> Integers:
        """Add in the field.

        Args:
            a: A digit, or an array of digits.
            b: The digit or digits to add.

        Returns:
            The sums.

        Examples:
            >>> FiniteField(5).add([1, 4], 3).tolist()
            [4, 2]
        """
        return self._look_up(self._sums, a, b)

    def subtract(self, a: ArrayLike, b: ArrayLike) -> Integers:
        """Subtract in the field.

        Args:
            a: A digit, or an array of digits.
            b: The digit or digits to take away.

        Returns:
            The differences.

        Examples:
            >>> int(FiniteField(5).subtract(1, 3))
            3
        """
        return self.add(a, self._negatives[self._digits(b)])

    def multiply(self, a: ArrayLike, b: ArrayLike) -> Integers:
        """Multiply in the field.

        Args:
            a: A digit, or an array of digits.
            b: The digit or digits to multiply by.

        Returns:
            The products.

        Examples:
            >>> int(FiniteField(5).multiply(2, 4))
            3
        """
        return self._look_up(self._products, a, b)

    def divide(self, a: ArrayLike, b: ArrayLike) -> Integers:
        """Divide in the field.

        Args:
            a: A digit, or an array of digits.
            b: The digit or digits to divide by. None may be 0.

        Returns:
            The quotients.

        Examples:
            >>> int(FiniteField(5).divide(3, 4))
            2
        """
        if not np.all(b):
            raise VoyagerError(
                "Even in a finite field nothing can be divided by 0: no digit times 0 gives 1."
            )
        return self.multiply(a, self._inverses[self._digits(b)])

    def dot(self, words: Integers, matrix: Integers) -> Integers:
        """Multiply words by a matrix, with this field's sums and products.

        Args:
            words: An array of k digits, or one with k digits in each row.
            matrix: An array of k rows and n columns.

        Returns:
            n digits for each word.

        Examples:
            >>> FiniteField(3).dot(np.array([1, 2]), np.array([[1, 1], [0, 1]])).tolist()
            [1, 0]
        """
        if self.size == 2:
            # A sum of bytes wraps at 256, which does not change whether it is odd.
            sums = np.einsum(
                "...k,nk->...n", words.astype(np.uint8), np.ascontiguousarray(matrix.T, np.uint8)
            )
            return np.asarray(sums & 1, np.int64)
        if self.degree == 1:
            return np.asarray(words @ matrix % self.size)
        total = np.zeros((*words.shape[:-1], matrix.shape[1]), np.int64)
        for place, row in enumerate(matrix):
            total = self._sums[total, self._products[:, row][words[..., place]]]
        return total

    def powers_of(self, points: Integers, count: int) -> Integers:
        """Make the Vandermonde matrix of some points.

        Args:
            points: An array of digits.
            count: The number of rows.

        Returns:
            An array whose row i holds each point to the power i.

        Examples:
            >>> FiniteField(5).powers_of(np.array([2, 3]), 3).tolist()
            [[1, 1], [2, 3], [4, 4]]
        """
        rows = np.ones((count, len(points)), np.int64)
        for power in range(1, count):
            rows[power] = self.multiply(rows[power - 1], points)
        return rows

    def _look_up(self, table: Integers, a: ArrayLike, b: ArrayLike) -> Integers:
        return np.asarray(table[self._digits(a), self._digits(b)])

    def _digits(self, value: ArrayLike) -> Integers:
        digits = np.asarray(value)
        if digits.dtype.kind not in "iu" or (
            digits.size and not 0 <= digits.min() <= digits.max() < self.size
        ):
            raise VoyagerError(f"The digits of {self} are the whole numbers 0 to {self.size - 1}.")
        return digits


def _as_prime_power(size: int) -> tuple[int, int]:
    prime = next(factor for factor in range(2, size + 1) if size % factor == 0)
    degree = next(power for power in range(1, size + 1) if size % prime ** (power + 1))
    if prime**degree != size:
        raise VoyagerError(
            f"There is no field of size {size}. Counting modulo {size}, "
            f"{prime} x {size // prime} = 0, so you could not divide by {prime}, and no other rule "
            "mends that. The size of a field is a prime or a power of one: "
            "2, 3, 4, 5, 7, 8, 9, 11, 13, 16, ..."
        )
    return prime, degree


@cache
def _tables(prime: int, degree: int) -> tuple[Integers, Integers, Integers]:
    size = prime**degree
    coefficients = count_in_base(0, size, prime, degree)
    place_values = prime ** np.arange(degree - 1, -1, -1)
    sums = (coefficients[:, None] + coefficients) % prime @ place_values
    # Try each meaning for x^degree until the powers of x run through every digit but 0.
    for overflow in coefficients[1:]:
        times_x = (
            (np.pad(coefficients[:, 1:], ((0, 0), (0, 1))) + coefficients[:, :1] * overflow)
            % prime
            @ place_values
        )
        powers = [1]
        while len(powers) < size - 1:
            powers.append(int(times_x[powers[-1]]))
        if len(set(powers) - {0}) == size - 1 and times_x[powers[-1]] == 1:
            break
    logarithms = np.argsort(powers)
    products = np.zeros((size, size), np.int64)
    products[1:, 1:] = np.array(powers)[(logarithms[:, None] + logarithms) % (size - 1)]
    return sums, products, np.array(powers)
