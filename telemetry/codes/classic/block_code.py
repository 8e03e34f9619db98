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
    """For one word, or for each of a stack of words."""

    message: Integers
    codeword: Integers
    """Where the decoder gave up, the word as it was received."""
    corrections: Integers
    failed: Flags
    """The decoder saw errors that it could not correct."""

    def outcome(self, sent: ArrayLike) -> Outcome:
        """How one word fared. Only someone who knows the codeword `sent` can tell "fooled" from success."""
        if self.failed:
            return "detected"
        if not np.array_equal(self.codeword, as_digits(sent)):
            return "fooled"
        return "corrected" if self.corrections else "clean"


class BlockCode(ABC):
    """`encode` and `decode` take one word, or an array with a word in each row."""

    name: str
    message_alphabets: tuple[int, ...]
    """How many values each digit of a message can take."""
    alphabets: tuple[int, ...]
    """The same for a codeword."""

    @property
    def length(self) -> int:
        """n, the digits in a codeword."""
        return len(self.alphabets)

    @property
    def dimension(self) -> int:
        """k, the digits in a message."""
        return len(self.message_alphabets)

    @property
    def rate(self) -> float:
        return self.dimension / self.length

    @property
    @abstractmethod
    def distance(self) -> int:
        """d, the fewest places in which two codewords differ."""

    @property
    def corrects(self) -> int:
        """t, the number of errors that are always corrected."""
        return (self.distance - 1) // 2

    def encode(self, message: ArrayLike) -> Integers:
        messages = as_words(message, self.message_alphabets, f"message for {self.name}")
        return self._encode(messages.reshape(-1, self.dimension)).reshape(
            *messages.shape[:-1], self.length
        )

    def decode(self, word: ArrayLike) -> Decoded:
        """Find the codeword within t errors of `word`, or report that there is none."""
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
