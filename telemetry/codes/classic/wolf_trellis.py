"""Wolf's trellis: a block code drawn as paths, so that Viterbi's algorithm can decode it.

The state after i bits is the syndrome of those bits alone. The codewords are the paths from state 0
back to state 0.
"""

import numpy as np
from numpy.typing import ArrayLike

from telemetry.arrays import Integers, Reals
from telemetry.codes.classic.linear import LinearCode
from telemetry.codes.classic.soft_decisions import as_levels
from telemetry.codes.classic.words import as_words, from_bits
from telemetry.errors import VoyagerError

MAX_CHECKS = 16


class WolfTrellis:
    """The trellis of a linear block code.

    Args:
        code: A binary linear code with up to 16 checks.

    Examples:
        >>> trellis = WolfTrellis(LinearCode(["101", "011"]))
        >>> trellis.states
        [[0], [0, 1], [0, 1], [0]]
        >>> trellis.decode([0.9, 0.2, 0.8]).tolist()
        [1, 0, 1]
    """

    def __init__(self, code: LinearCode) -> None:
        if code.field.size != 2 or len(code.check) > MAX_CHECKS:
            raise VoyagerError(
                f"This trellis is for binary codes with up to {MAX_CHECKS} checks, as each check "
                f"doubles its states. {code.name} has {len(code.check)}, over {code.field}."
            )
        self.code = code
        self._columns = [from_bits(column) for column in code.check.T]
        reached, returning = [{0}], [{0}]
        for first, last in zip(self._columns, reversed(self._columns), strict=True):
            reached.append(reached[-1] | {state ^ first for state in reached[-1]})
            returning.append(returning[-1] | {state ^ last for state in returning[-1]})
        self.states = [sorted(a & b) for a, b in zip(reached, reversed(returning), strict=True)]
        """The states that some codeword passes through, after 0, 1, ..., n bits."""

    def branches(self) -> list[tuple[int, int, int, int]]:
        """List the branches that some codeword takes.

        Returns:
            A tuple for each branch: its place, the state before, the bit, and the state after.

        Examples:
            >>> WolfTrellis(LinearCode("11")).branches()
            [(0, 0, 0, 0), (0, 0, 1, 1), (1, 0, 0, 0), (1, 1, 1, 0)]
        """
        allowed = [set(states) for states in self.states]
        return [
            (place, state, bit, state ^ column * bit)
            for place, column in enumerate(self._columns)
            for state in self.states[place]
            for bit in (0, 1)
            if state ^ column * bit in allowed[place + 1]
        ]

    def path(self, word: ArrayLike) -> list[int]:
        """Follow a word through the trellis.

        Args:
            word: One word, which need not be a codeword.

        Returns:
            The states after 0, 1, ..., n bits. The last is 0 for a codeword.

        Examples:
            >>> WolfTrellis(LinearCode(["101", "011"])).path("101")
            [0, 1, 1, 0]
        """
        bits = as_words(word, self.code.alphabets, f"word of {self.code.name}")
        return [0, *np.bitwise_xor.accumulate(bits * self._columns).tolist()]

    def scores(self, levels: ArrayLike) -> Reals:
        """Run the forward pass of Viterbi's algorithm.

        A path's score is the sum of the levels at which it has a 1.

        Args:
            levels: A level for each bit of one word, positive for 1.

        Returns:
            An array in which [i, state] is the best score of any path that reaches that state after
            i bits, or minus infinity if none does.

        Examples:
            >>> WolfTrellis(LinearCode("11")).scores([2, -1]).tolist()
            [[0.0, -inf], [0.0, 2.0], [1.0, 2.0]]
        """
        received = as_levels(self.code, levels)
        if received.ndim != 1:
            raise VoyagerError("The trellis takes one word at a time.")
        states = np.arange(1 << len(self.code.check))
        scores = np.full((self.code.length + 1, len(states)), -np.inf)
        scores[0, 0] = 0
        for place, column in enumerate(self._columns):
            scores[place + 1] = np.maximum(
                scores[place], scores[place, states ^ column] + received[place]
            )
        return scores

    def decode(self, levels: ArrayLike) -> Integers:
        """Find the maximum-likelihood codeword, by tracing the best path back from the end.

        Args:
            levels: A level for each bit of one word, positive for 1.

        Returns:
            The bits of the codeword.

        Examples:
            >>> WolfTrellis(LinearCode("111")).decode([-0.1, -0.2, 0.9]).tolist()
            [1, 1, 1]
        """
        scores = self.scores(levels)
        codeword, state = np.zeros(self.code.length, np.int64), 0
        for place in reversed(range(self.code.length)):
            if scores[place + 1, state] > scores[place, state]:
                codeword[place] = 1
                state ^= self._columns[place]
        return codeword
