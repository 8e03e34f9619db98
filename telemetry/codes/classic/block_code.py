"""What every block code can do: turn k digits into n, and turn n damaged digits back into k."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from telemetry.arrays import Flags, Integers
from telemetry.codes.classic.words import as_digits, as_words

Outcome = Literal["clean", "corrected", "detected", "fooled"]


@dataclass(frozen=True)
class Decoded:
    """The result of decoding one word, or each row of an array of words.

    Attributes:
        message: The decoded message.
        codeword: The corrected word. Where decoding failed, it is the word as received.
        corrections: How many digits the decoder changed.
        failed: True where the decoder saw errors that it could not correct.

    Examples:
        >>> from telemetry.codes.classic import repetition
        >>> decoded = repetition(3).decode("101")
        >>> decoded.codeword.tolist(), int(decoded.corrections), bool(decoded.failed)
        ([1, 1, 1], 1, False)
    """

    message: Integers
    codeword: Integers
    corrections: Integers
    failed: Flags

    def outcome(self, sent: ArrayLike) -> Outcome:
        """Compare the result for one word with the codeword that was sent.

        Args:
            sent: The codeword that was sent. The decoder alone cannot tell that it was fooled.

        Returns:
            "clean" if there were no errors, "corrected" if they were put right, "detected" if the
            decoder gave up, or "fooled" if it chose the wrong codeword.

        Examples:
            >>> from telemetry.codes.classic import repetition
            >>> decoded = repetition(3).decode("101")
            >>> decoded.outcome("111"), decoded.outcome("000")
            ('corrected', 'fooled')
        """
        if self.failed:
            return "detected"
        if not np.array_equal(self.codeword, as_digits(sent)):
            return "fooled"
        return "corrected" if self.corrections else "clean"


class BlockCode(ABC):
    """The base class of the codes that turn messages of k digits into codewords of n digits.

    `encode` and `decode` take one word, or an array with a word in each row.

    >>> from telemetry.codes.classic import hamming
    >>> code = hamming()
    >>> code.length, code.dimension, code.distance, code.corrects, round(code.rate, 2)
    (7, 4, 3, 1, 0.57)
    """

    name: str
    message_alphabets: tuple[int, ...]
    """How many values each digit of a message can take."""
    alphabets: tuple[int, ...]
    """How many values each digit of a codeword can take."""

    @property
    def length(self) -> int:
        """The number of digits in a codeword, n."""
        return len(self.alphabets)

    @property
    def dimension(self) -> int:
        """The number of digits in a message, k."""
        return len(self.message_alphabets)

    @property
    def rate(self) -> float:
        """The code rate, k / n."""
        return self.dimension / self.length

    @property
    @abstractmethod
    def distance(self) -> int:
        """The minimum distance, d: the fewest places in which two codewords differ."""

    @property
    def corrects(self) -> int:
        """The number of errors that are always corrected, t."""
        return (self.distance - 1) // 2

    def encode(self, message: ArrayLike) -> Integers:
        """Turn a message into its codeword.

        Args:
            message: k digits as text, a list or an array. An array may have a message in each row.

        Returns:
            The n digits of each codeword.

        Examples:
            >>> from telemetry.codes.classic import parity
            >>> parity(3).encode(["10", "11"]).tolist()
            [[1, 0, 1], [1, 1, 0]]
        """
        messages = as_words(message, self.message_alphabets, f"message for {self.name}")
        return self._encode(messages.reshape(-1, self.dimension)).reshape(
            *messages.shape[:-1], self.length
        )

    def decode(self, word: ArrayLike) -> Decoded:
        """Find the codeword within t errors of a word, or report that there is none.

        Args:
            word: n digits as text, a list or an array. An array may have a word in each row.

        Returns:
            A `Decoded`. If no codeword is near enough, `failed` is set and the word is unchanged.

        Examples:
            >>> from telemetry.codes.classic import repetition
            >>> repetition(4).decode(["1101", "1100"]).failed.tolist()
            [False, True]
        """
        words = as_words(word, self.alphabets, f"word of {self.name}")
        codewords, failed = self._correct(words.reshape(-1, self.length))
        return self._report(words, codewords, failed)

    def _report(self, words: Integers, codewords: Integers, failed: Flags) -> Decoded:
        shape = words.shape[:-1]
        messages = self._read_messages(codewords).reshape(*shape, self.dimension)
        codewords = codewords.reshape(words.shape)
        return Decoded(
            messages,
            codewords,
            np.asarray((codewords != words).sum(axis=-1)),
            failed.reshape(shape),
        )

    @abstractmethod
    def _encode(self, messages: Integers) -> Integers: ...

    @abstractmethod
    def _correct(self, words: Integers) -> tuple[Integers, Flags]: ...

    @abstractmethod
    def _read_messages(self, codewords: Integers) -> Integers: ...
