"""Linear codes: the codewords are all the combinations of the rows of one matrix."""

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from telemetry.arrays import Flags, Integers
from telemetry.codes.classic.block_code import BlockCode, Decoded
from telemetry.codes.classic.bounds import ball_size, krawtchouk
from telemetry.codes.classic.checks import whole_number
from telemetry.codes.classic.finite_field import FiniteField
from telemetry.codes.classic.matrices import null_space, row_reduce
from telemetry.codes.classic.words import as_digits, as_words, count_in_base
from telemetry.errors import VoyagerError

MAX_CODE_LENGTH = 256
MAX_DIGITS_LISTED = 2**24
"""The limit on any list of words: their number times their length."""
_MAX_DIGITS_COMPARED = 2**31
_DIGITS_AT_ONCE = 2**21


class LinearCode(BlockCode):
    """The [n, k, d] code over GF(q) whose codewords are a message times a generator matrix.

    Args:
        generator: k independent rows of n digits, as texts, lists or an array. n may be up to 256.
        q: The size of the field, a prime or a power of one.
        name: What messages and plots call the code.

    Attributes:
        generator: The generator matrix, G.
        check: The parity-check matrix, H.
        field: The `FiniteField`.

    Examples:
        >>> code = LinearCode(["10110", "01011"])
        >>> code
        <your code [5,2,3] over GF(2)>
        >>> code.encode("11").tolist(), code.decode("11001").message.tolist()
        ([1, 1, 1, 0, 1], [1, 1])
    """

    def __init__(self, generator: ArrayLike, q: int = 2, *, name: str = "your code") -> None:
        self.name = name
        self.field = FiniteField(q)
        self.generator = _as_matrix(generator, q, "generator matrix").copy()
        rows, length = self.generator.shape
        self.message_alphabets, self.alphabets = (q,) * rows, (q,) * length
        # Reducing [G, I] finds k places that fix the message, and the matrix that recovers it.
        reduced, self._message_places = row_reduce(
            np.hstack([self.generator, np.eye(rows, dtype=np.int64)]), self.field
        )
        if self._message_places[-1] >= length:
            raise _dependent_rows(self.generator, self.field)
        self._reader = reduced[:, length:]
        self.check = null_space(self.generator, self.field)
        """A word is a codeword if and only if its dot product with every row is 0."""

    @staticmethod
    def from_check(check: ArrayLike, q: int = 2, *, name: str = "your code") -> "LinearCode":
        """Make the code of all the words that pass some parity checks.

        Args:
            check: The parity-check matrix. `syndrome` uses it exactly as it is given.
            q: The size of the field.
            name: What messages and plots call the code.

        Returns:
            A `LinearCode`.

        Examples:
            >>> LinearCode.from_check(["110", "011"]).codewords().tolist()
            [[0, 0, 0], [1, 1, 1]]
        """
        matrix = _as_matrix(check, q, "check matrix")
        generator = null_space(matrix, FiniteField(q))
        if not len(generator):
            raise VoyagerError(
                "Only the all-zero word passes these checks, and one word can say nothing."
            )
        code = LinearCode(generator, q, name=name)
        code.check = matrix.copy()
        return code

    def __repr__(self) -> str:
        try:
            return f"<{self.name} {self.parameters} over {self.field}>"
        except VoyagerError:
            return f"<{self.name} [{self.length},{self.dimension}] over {self.field}>"

    @property
    def parameters(self) -> str:
        """The text "[n,k,d]"."""
        return f"[{self.length},{self.dimension},{self.distance}]"

    def syndrome(self, word: ArrayLike) -> Integers:
        """Work out each parity check. The result depends on the errors, and not on the message.

        Args:
            word: A word of n digits, or an array with one in each row.

        Returns:
            A digit for each row of `check`. All are 0 for a codeword.

        Examples:
            >>> LinearCode.from_check(["110", "011"]).syndrome("100").tolist()
            [1, 0]
        """
        return self.field.dot(as_words(word, self.alphabets, f"word of {self.name}"), self.check.T)

    def dual(self) -> "LinearCode":
        """Make the dual code, whose check matrix is this code's generator.

        Returns:
            A `LinearCode` of length n and dimension n - k.

        Examples:
            >>> LinearCode("111").dual().parameters
            '[3,2,2]'
        """
        return LinearCode.from_check(
            self.generator, self.field.size, name=f"the dual of {self.name}"
        )

    def extended(self, name: str | None = None) -> "LinearCode":
        """Add one more digit, which brings the sum of every codeword to 0.

        Args:
            name: The new code's name. By default it is made from this one's.

        Returns:
            A `LinearCode` of length n + 1.

        Examples:
            >>> LinearCode("111").extended().parameters
            '[4,1,4]'
        """
        sums = self.field.dot(self.generator, np.ones((self.length, 1), np.int64))
        generator = np.hstack([self.generator, self.field.subtract(0, sums)])
        return LinearCode(generator, self.field.size, name=name or f"{self.name}, extended")

    def codewords(self) -> Integers:
        """List all q^k codewords.

        Returns:
            An array with a codeword in each row, in the order of their messages.

        Examples:
            >>> LinearCode(["101", "011"]).codewords().tolist()
            [[0, 0, 0], [0, 1, 1], [1, 0, 1], [1, 1, 0]]
        """
        self._refuse_to_list(self.field.size**self.dimension, "codewords")
        return np.concatenate(list(self._combinations(self.generator)))

    @cached_property
    def weights(self) -> dict[int, int]:
        """The weight distribution.

        If the dual code is smaller, its words are counted, and MacWilliams' identity is applied.

        Returns:
            The number of codewords of each weight that occurs.

        Examples:
            >>> LinearCode(["101", "011"]).weights
            {0: 1, 2: 3}
        """
        q, n = self.field.size, self.length
        use_dual = len(self.check) < self.dimension
        rows = self.check if use_dual else self.generator
        self._refuse_to_list(q ** len(rows), "words in its dual" if use_dual else "codewords")
        counted = sum(
            np.bincount((words != 0).sum(axis=1), minlength=n + 1)
            for words in self._combinations(rows)
        )
        counts = {weight: int(count) for weight, count in enumerate(np.asarray(counted)) if count}
        if use_dual:
            counts = {
                weight: sum(
                    count * krawtchouk(weight, other, n, q) for other, count in counts.items()
                )
                // q ** len(rows)
                for weight in range(n + 1)
            }
        return {weight: count for weight, count in counts.items() if count}

    @property
    def distance(self) -> int:
        return min(weight for weight in self.weights if weight)

    @property
    def is_perfect(self) -> bool:
        """Whether the code is perfect.

        Returns:
            True if every word lies within t errors of a codeword.

        Examples:
            >>> LinearCode("111").is_perfect, LinearCode("1111").is_perfect
            (True, False)
        """
        q = self.field.size
        return bool(ball_size(self.length, self.corrects, q) == q ** (self.length - self.dimension))

    @cached_property
    def covering_radius(self) -> int:
        """The covering radius.

        Returns:
            The furthest that any word can be from its nearest codeword.

        Examples:
            >>> LinearCode("1111").covering_radius
            2
        """
        seen: set[bytes] = set()
        syndromes = self.field.size ** (self.length - self.dimension)
        self._refuse_to_list(syndromes, "syndromes")
        for radius in itertools.count():
            self._refuse_to_list(
                ball_size(self.length, radius, self.field.size), "error patterns to try"
            )
            seen.update(self._keys(self.words_of_weight(radius)).tolist())
            if len(seen) == syndromes:
                break
        return radius

    def decode_with_erasures(self, word: ArrayLike, erased: Sequence[int]) -> Decoded:
        """Decode one word, ignoring the places that are known to be lost.

        Args:
            word: The n digits received. Any valid digit may stand in an erased place.
            erased: The lost places, counted from 0.

        Returns:
            A `Decoded`. Decoding succeeds as long as 2 x errors + erasures < d.

        Examples:
            >>> code = LinearCode(["10110", "01011"])
            >>> code.decode_with_erasures("00101", erased=[0, 1]).message.tolist()
            [1, 1]
        """
        received = as_words(word, self.alphabets, f"word of {self.name}")
        if received.ndim != 1:
            raise VoyagerError("Erasures differ from word to word, so give one word at a time.")
        lost = {whole_number(place, "An erased place", 0, self.length - 1) for place in erased}
        kept = [place for place in range(self.length) if place not in lost]
        if len(lost) < self.distance:
            guess = self._keeping(kept).decode(received[kept])
            if not guess.failed and 2 * guess.corrections + len(lost) < self.distance:
                return self._report(
                    received, self._through(guess.codeword, kept)[None], np.array([False])
                )
        return self._report(received, received[None], np.array([True]))

    def _keeping(self, places: list[int]) -> "LinearCode":
        return LinearCode(self.generator[:, places], self.field.size, name=self.name)

    def _through(self, digits: Integers, places: list[int]) -> Integers:
        """The whole codeword that has these digits at these places."""
        part = LinearCode(self.generator[:, places], self.field.size)
        return self.encode(part._read_messages(digits))

    def _encode(self, messages: Integers) -> Integers:
        return self.field.dot(messages, self.generator)

    def _read_messages(self, codewords: Integers) -> Integers:
        return self.field.dot(codewords[..., self._message_places], self._reader)

    def _correct(self, words: Integers) -> tuple[Integers, Flags]:
        comparisons = len(words) * self.field.size**self.dimension
        if self._correctable_patterns > min(comparisons, MAX_DIGITS_LISTED // self.length):
            return self._correct_by_comparing(words)
        keys, patterns = self._syndrome_table
        wanted = self._keys(words)
        found = np.searchsorted(keys, wanted) % len(keys)
        failed = keys[found] != wanted
        return self.field.subtract(words, patterns[found] * ~failed[:, None]), failed

    def _correct_by_comparing(self, words: Integers) -> tuple[Integers, Flags]:
        codewords = self.codewords()
        if len(words) * codewords.size > _MAX_DIGITS_COMPARED:
            raise VoyagerError(
                f"This {self.parameters} code has too many error patterns for a table, and "
                f"comparing so many words with each of its {len(codewords):,} codewords would take "
                "minutes. Try fewer rows, or fewer words."
            )
        candidates = codewords.astype(np.uint8)
        nearest = np.zeros(len(words), np.int64)
        step = max(1, _DIGITS_AT_ONCE // candidates.size)
        for start in range(0, len(words), step):
            differences = words[start : start + step, None].astype(np.uint8) != candidates
            nearest[start : start + step] = differences.sum(axis=2, dtype=np.uint16).argmin(axis=1)
        failed = (codewords[nearest] != words).sum(axis=1) > self.corrects
        return np.where(failed[:, None], words, codewords[nearest]), failed

    @property
    def _correctable_patterns(self) -> int:
        return ball_size(self.length, self.corrects, self.field.size)

    @cached_property
    def _syndrome_table(self) -> tuple[Integers, Integers]:
        patterns = np.concatenate(
            [self.words_of_weight(weight) for weight in range(self.corrects + 1)]
        )
        keys = self._keys(patterns)
        order = np.argsort(keys)
        return keys[order], patterns[order]

    def _keys(self, words: Integers) -> Integers:
        """Each word's syndrome as one sortable value."""
        syndromes = self.field.dot(words, self.check.T)
        if self.field.size ** len(self.check) < 2**62:
            return np.asarray(syndromes @ self.field.size ** np.arange(len(self.check)))
        return np.ascontiguousarray(syndromes, np.uint8).view(f"S{len(self.check)}")[:, 0]

    def words_of_weight(self, weight: int) -> Integers:
        """List every error pattern of one weight.

        Args:
            weight: The number of digits that are not 0.

        Returns:
            An array with a pattern of n digits in each row.

        Examples:
            >>> LinearCode("111").words_of_weight(2).tolist()
            [[1, 1, 0], [1, 0, 1], [0, 1, 1]]
        """
        q, n = self.field.size, self.length
        whole_number(weight, "The number of errors", 0, n)
        self._refuse_to_list(
            math.comb(n, weight) * (q - 1) ** weight, f"patterns of {weight} errors"
        )
        places = np.array(list(itertools.combinations(range(n), weight)), np.int64).reshape(
            math.comb(n, weight), weight
        )
        values = 1 + count_in_base(0, (q - 1) ** weight, q - 1, weight)
        patterns = np.zeros((len(places), len(values), n), np.int64)
        np.put_along_axis(patterns, places[:, None, :], values[None], axis=2)
        return patterns.reshape(-1, n)

    def _combinations(self, rows: Integers) -> Iterator[Integers]:
        total, step = self.field.size ** len(rows), _DIGITS_AT_ONCE // self.length
        for start in range(0, total, step):
            yield self.field.dot(
                count_in_base(start, min(start + step, total), self.field.size, len(rows)), rows
            )

    def _refuse_to_list(self, count: int, what: str) -> None:
        if count * self.length > MAX_DIGITS_LISTED:
            amount = f"{count:,}" if count < 10**12 else f"about 10^{math.log10(count):.0f}"
            raise VoyagerError(
                f"This [{self.length},{self.dimension}] code has {amount} {what}, too many to list "
                f"(the limit at its length is {MAX_DIGITS_LISTED // self.length:,}). That is why "
                "long codes are built with a pattern that a decoder can use in place of a search. "
                "Try fewer rows, or shorter ones."
            )


def _as_matrix(rows: ArrayLike, q: int, what: str) -> Integers:
    matrix = np.atleast_2d(as_digits(rows, what))
    if matrix.ndim != 2 or not matrix.size or max(matrix.shape) > MAX_CODE_LENGTH:
        raise VoyagerError(
            f'A {what} has 1 to {MAX_CODE_LENGTH} rows and columns, such as ["10110", "01011"].'
        )
    return as_words(matrix, (FiniteField(q).size,) * matrix.shape[1], what)


def _dependent_rows(generator: Integers, field: FiniteField) -> VoyagerError:
    independent = row_reduce(generator.T, field)[1]
    row = next(row for row in range(len(generator)) if row not in independent)
    reason = "can be made from the rows above it" if generator[row].any() else "is all zeros"
    return VoyagerError(
        f"The generator matrix is not full rank: row {row + 1} {reason}. Two messages would then "
        "share a codeword, and no decoder could tell them apart. Change that row or leave it out."
    )
