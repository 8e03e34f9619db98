"""A redundant residue number system: a number is sent as its remainders, with some to spare."""

import itertools
import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from telemetry.arrays import Flags, Integers
from telemetry.codes.classic.block_code import BlockCode
from telemetry.codes.classic.checks import whole_number
from telemetry.codes.classic.words import as_words
from telemetry.errors import VoyagerError


class ResidueCode(BlockCode):
    """A code that sends a number as its remainders, with spare ones to correct errors.

    A message is the number's remainders by `moduli`, and its codeword adds those by the `spare`
    moduli. By the Chinese remainder theorem any k of the remainders fix the number, so every two
    spares correct one wrong remainder.

    Args:
        moduli: The k moduli of the message. Numbers below their product can be sent.
        spare: The extra moduli, each larger than all of `moduli`. No two moduli of either kind may
            share a factor.

    Examples:
        >>> code = ResidueCode([3, 4, 5], spare=[7, 11])
        >>> code.residues(38).tolist()
        [2, 2, 3, 3, 5]
        >>> code.number(code.decode([2, 0, 3, 3, 5]).message)
        38
    """

    def __init__(
        self, moduli: Sequence[int] = (199, 233, 194, 239), spare: Sequence[int] = (251, 509)
    ) -> None:
        self.alphabets = tuple(
            whole_number(modulus, "A modulus", 2, 2**16) for modulus in (*moduli, *spare)
        )
        self.message_alphabets = self.alphabets[: len(moduli)]
        self.name = f"residues ({self.length},{self.dimension})"
        if not self.dimension or math.prod(self.alphabets) >= 2**62:
            raise VoyagerError(
                "Give at least one modulus, and keep the product of them all below 2^62."
            )
        for a, b in itertools.combinations(self.alphabets, 2):
            if math.gcd(a, b) > 1:
                raise VoyagerError(
                    f"The moduli {a} and {b} share the factor {math.gcd(a, b)}, so one remainder "
                    "partly repeats the other. Choose moduli with no common factor, "
                    "such as different primes."
                )
        if len(spare) and min(spare) < max(moduli):
            raise VoyagerError(
                f"The spare modulus {min(spare)} is too small to stand in for {max(moduli)}. "
                "Make spares the largest."
            )
        self.size = math.prod(self.message_alphabets)
        """The numbers from 0 to size - 1 can be sent."""

    @property
    def distance(self) -> int:
        return self.length - self.dimension + 1

    def residues(self, number: int) -> Integers:
        """Encode a number.

        Args:
            number: A whole number from 0 to `size` - 1.

        Returns:
            Its remainder by each modulus, which is its codeword.

        Examples:
            >>> ResidueCode([3, 4], spare=[5]).residues(7).tolist()
            [1, 3, 2]
        """
        number = whole_number(number, "The number to send", 0, self.size - 1)
        return np.array([number % modulus for modulus in self.alphabets], np.int64)

    def number(self, message: ArrayLike) -> int:
        """Find the number that a message stands for.

        Args:
            message: The first k remainders.

        Returns:
            The one number below `size` that leaves them.

        Examples:
            >>> ResidueCode([3, 4], spare=[5]).number([1, 3])
            7
        """
        return int(self._combine(self.encode(message), range(self.dimension)).item())

    def number_without(self, word: ArrayLike, place: int) -> int:
        """Find the smallest number that fits every remainder but one.

        Args:
            word: All n remainders.
            place: The one to leave out, counted from 0.

        Returns:
            The number. One that is not below `size` shows that another remainder is wrong.

        Examples:
            >>> ResidueCode([3, 4, 5], spare=[7, 11]).number_without([2, 0, 3, 3, 5], place=1)
            38
        """
        words = as_words(word, self.alphabets, f"word of {self.name}")
        whole_number(place, "The place to leave out", 0, self.length - 1)
        return int(
            self._combine(words, [other for other in range(self.length) if other != place]).item()
        )

    def _combine(self, words: Integers, places: Sequence[int]) -> Integers:
        """Garner's method: add multiples of the moduli so far until the next remainder fits too."""
        numbers, step = np.zeros(words.shape[:-1], np.int64), 1
        for place in places:
            modulus = self.alphabets[place]
            multiple = (words[..., place] - numbers) % modulus * pow(step, -1, modulus) % modulus
            numbers = numbers + multiple * step
            step *= modulus
        return numbers

    def _encode(self, messages: Integers) -> Integers:
        return np.asarray(self._combine(messages, range(self.dimension))[:, None] % self.alphabets)

    def _correct(self, words: Integers) -> tuple[Integers, Flags]:
        codewords, failed = words.copy(), np.ones(len(words), bool)
        for trusted in itertools.combinations(range(self.length), self.length - self.corrects):
            numbers = self._combine(words, trusted)
            fits = numbers < self.size
            codewords[fits] = numbers[fits, None] % np.array(self.alphabets)
            failed &= ~fits
        return codewords, failed

    def _read_messages(self, codewords: Integers) -> Integers:
        return codewords[:, : self.dimension]
