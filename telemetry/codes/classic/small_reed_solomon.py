"""Reed-Solomon codes as Reed and Solomon described them.

A polynomial is fixed by k of its values, and we send n of them.
"""

from collections.abc import Sequence

import numpy as np

from telemetry.arrays import Flags, Integers
from telemetry.codes.classic.checks import whole_number
from telemetry.codes.classic.finite_field import FiniteField
from telemetry.codes.classic.linear import LinearCode
from telemetry.codes.classic.matrices import null_space, row_reduce
from telemetry.codes.classic.words import as_words
from telemetry.errors import VoyagerError

_MAX_TABLE_PATTERNS = 50_000


class SmallReedSolomon(LinearCode):
    """The [n, k, n - k + 1] Reed-Solomon code over GF(q).

    The message is a polynomial's values at the first k points. In the example, the message 1, 3
    fixes the line 1 + 2x, modulo 7.

    Args:
        length: The number of symbols in a codeword, n, which is at most q.
        dimension: The number of symbols in a message, k.
        q: The size of the field, a prime or a power of one.
        points: The n different points at which to evaluate. The default is 0, 1, 2 and so on.

    Examples:
        >>> code = SmallReedSolomon(6, 2, q=7)
        >>> code.encode([1, 3]).tolist()
        [1, 3, 5, 0, 2, 4]
        >>> code.decode([6, 3, 5, 0, 6, 4]).message.tolist()
        [1, 3]
    """

    def __init__(
        self, length: int, dimension: int, q: int, *, points: Sequence[int] | None = None
    ) -> None:
        field = FiniteField(q)
        whole_number(
            length, f"{field} has {q} points at which to evaluate a polynomial, so the length", 1, q
        )
        whole_number(dimension, "The number of message symbols", 1, length)
        self.points = as_words(
            list(range(length) if points is None else points), (q,) * length, "list of points"
        )
        if len(np.unique(self.points)) != length:
            raise VoyagerError(
                "The points must all differ: "
                "the same point twice says nothing new about a polynomial."
            )
        generator = row_reduce(field.powers_of(self.points, dimension), field)[0]
        super().__init__(generator, q, name=f"Reed-Solomon ({length},{dimension})")

    @property
    def distance(self) -> int:
        """Two different polynomials of degree below k agree at no more than k - 1 points."""
        return self.length - self.dimension + 1

    def _keeping(self, places: list[int]) -> LinearCode:
        return SmallReedSolomon(
            len(places), self.dimension, self.field.size, points=self.points[places].tolist()
        )

    def _correct(self, words: Integers) -> tuple[Integers, Flags]:
        if len(words) > 1 and self._correctable_patterns <= _MAX_TABLE_PATTERNS:
            return super()._correct(words)
        codewords, failed = words.copy(), np.asarray(self.syndrome(words).any(axis=1))
        for index in np.flatnonzero(failed):
            codeword = self._berlekamp_welch(words[index])
            if codeword is not None:
                codewords[index], failed[index] = codeword, False
        return codewords, failed

    def _berlekamp_welch(self, word: Integers) -> Integers | None:
        """Solve the linear equations Q(x) = word(x) E(x).

        E is zero wherever the word is wrong, and Q / E is the polynomial that was sent.
        """
        field, k, t = self.field, self.dimension, self.corrects
        powers = field.powers_of(self.points, k + t)
        equations = np.vstack([powers, field.subtract(0, field.multiply(powers[: t + 1], word))]).T
        for solution in null_space(equations, field)[:1]:
            trusted = np.flatnonzero(field.dot(solution[k + t :], powers[: t + 1]))[:k].tolist()
            codeword = self._through(word[trusted], trusted)
            if np.count_nonzero(codeword != word) <= t:
                return codeword
        return None
