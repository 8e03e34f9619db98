"""Huffman coding: common symbols get short codewords, and no codeword is a prefix of another."""

import heapq
from collections.abc import Hashable, Iterable, Mapping
from typing import Generic, TypeVar

from telemetry.codes.classic.information import as_probabilities
from telemetry.errors import VoyagerError

Symbol = TypeVar("Symbol", bound=Hashable)


class HuffmanCode(Generic[Symbol]):
    """The Huffman code for symbols of known frequency.

    It is built by joining the two rarest groups of symbols until one group is left. Each join puts
    one more bit in front of the codewords of both groups.

    Args:
        counts: The count or the probability of each symbol.

    Examples:
        >>> code = HuffmanCode({"a": 3, "n": 2, "b": 1})
        >>> code.encode("banana")
        '100110110'
        >>> "".join(code.decode("100110110"))
        'banana'
    """

    def __init__(self, counts: Mapping[Symbol, float]) -> None:
        probabilities = as_probabilities(list(counts.values()))
        self.words: dict[Symbol, str] = dict.fromkeys(counts, "" if len(counts) > 1 else "0")
        self.joins: list[tuple[list[Symbol], list[Symbol]]] = []
        """The two groups joined at each step: the one that got a 0, and the one that got a 1."""
        groups = [(count, age, [symbol]) for age, (symbol, count) in enumerate(counts.items())]
        heapq.heapify(groups)
        while len(groups) > 1:
            (count_0, _, zeros), (count_1, _, ones) = heapq.heappop(groups), heapq.heappop(groups)
            for bit, group in (("0", zeros), ("1", ones)):
                self.words.update({symbol: bit + self.words[symbol] for symbol in group})
            heapq.heappush(groups, (count_0 + count_1, len(counts) + len(self.joins), zeros + ones))
            self.joins.append((zeros, ones))
        self.bits_per_symbol = float(probabilities @ [len(word) for word in self.words.values()])

    def encode(self, symbols: Iterable[Symbol]) -> str:
        """Replace each symbol by its codeword.

        Args:
            symbols: Symbols that were among the counts.

        Returns:
            The bits, as a text of 0 and 1.

        Examples:
            >>> HuffmanCode({"a": 3, "n": 2, "b": 1}).encode("ban")
            '10011'
        """
        try:
            return "".join(self.words[symbol] for symbol in symbols)
        except KeyError as error:
            raise VoyagerError(
                f"{error} has no word: a Huffman code knows only the symbols that it counted."
            ) from None

    def decode(self, bits: str) -> list[Symbol]:
        """Turn bits back into symbols.

        Args:
            bits: A text of 0 and 1. Bits at the end that make no whole codeword are dropped.

        Returns:
            A list of the symbols.

        Examples:
            >>> HuffmanCode({"a": 3, "n": 2, "b": 1}).decode("10011")
            ['b', 'a', 'n']
        """
        if set(bits) - {"0", "1"}:
            raise VoyagerError('Give the bits as text made of 0 and 1, such as "100110".')
        meanings = {word: symbol for symbol, word in self.words.items()}
        symbols, start = [], 0
        for end in range(1, len(bits) + 1):
            if bits[start:end] in meanings:
                symbols.append(meanings[bits[start:end]])
                start = end
        return symbols
