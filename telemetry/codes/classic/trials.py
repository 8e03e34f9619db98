"""Any block code over a noisy BPSK channel, at a given energy for each bit of the message.

A code that sends more symbols must make each one weaker, so codes of every rate can be compared
fairly. A digit that is not binary travels as the fewest bits that can hold it.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from telemetry.arrays import Bits, Integers
from telemetry.codes.classic.block_code import BlockCode
from telemetry.codes.classic.checks import ratio_from_db, whole_number
from telemetry.codes.classic.linear import LinearCode
from telemetry.codes.classic.modulation import noise_sigma
from telemetry.codes.classic.soft_decisions import likeliest_codeword
from telemetry.codes.classic.words import as_digits, in_blocks
from telemetry.errors import VoyagerError

MAX_TRIAL_BITS = 10**8
_SYMBOLS_AT_ONCE = 2**19


@dataclass(frozen=True)
class Trial:
    """The result of `send_bits`.

    Attributes:
        ebn0_db: The signal level for each message bit.
        esn0_db: The signal level for each channel symbol.
        received: The message bits after decoding.
        wrong_bits: How many of those differ from the bits sent.
        words: How many codewords were sent.
        detected_words: How many of them the decoder gave up on.
        fooled_words: How many it decoded to the wrong codeword.

    Examples:
        >>> from telemetry.codes.classic import hamming
        >>> trial = send_bits(hamming(), "1011", ebn0_db=12)
        >>> trial.words, trial.bit_error_rate
        (1, 0.0)
    """

    ebn0_db: float
    esn0_db: float
    received: Bits
    wrong_bits: int
    words: int
    detected_words: int
    fooled_words: int

    @property
    def bit_error_rate(self) -> float:
        """The fraction of the message bits that arrived wrong."""
        return self.wrong_bits / self.received.size


def send_bits(
    code: BlockCode, bits: ArrayLike, ebn0_db: float, *, seed: int = 1, soft: bool = False
) -> Trial:
    """Encode bits, send them by BPSK through Gaussian noise, and decode them.

    Args:
        code: Any block code.
        bits: The message, as text, a list or an array. The last block is padded with zeros.
        ebn0_db: The signal level for each message bit.
        seed: The seed of the noise.
        soft: Whether to decode by maximum likelihood from the received levels, instead of from hard
            decisions. It needs a binary linear code.

    Returns:
        A `Trial`, with the decoded bits and the counts of errors.

    Examples:
        >>> from telemetry.codes.classic.families import hamming
        >>> trial = send_bits(hamming(), "10110010", ebn0_db=10)
        >>> trial.received.tolist(), trial.words, round(trial.esn0_db, 2)
        ([1, 0, 1, 1, 0, 0, 1, 0], 2, 7.57)
    """
    sent = (
        bits if isinstance(bits, np.ndarray) and bits.dtype == np.uint8 else as_digits(bits)
    ).ravel()
    if not 0 < sent.size <= MAX_TRIAL_BITS or sent.min() < 0 or sent.max() > 1:
        raise VoyagerError(f"Give from 1 to {MAX_TRIAL_BITS:,} bits to send, each 0 or 1.")
    if soft and not isinstance(code, LinearCode):
        raise VoyagerError(f"Soft decoding is for binary linear codes, and {code.name} is not one.")
    noise = np.random.default_rng(whole_number(seed, "The seed", 0, 2**63 - 1))
    message_packing, word_packing = _Packing.of_message(code), _Packing.of_codeword(code)
    esn0_db = 10 * math.log10(ratio_from_db(ebn0_db) * message_packing.bits / word_packing.bits)
    blocks = in_blocks(sent.astype(np.uint8), message_packing.bits)
    pieces, detected, fooled = [], 0, 0
    for piece in np.array_split(blocks, -(-len(blocks) * word_packing.bits // _SYMBOLS_AT_ONCE)):
        codewords = code.encode(message_packing.to_digits(piece))
        symbols = word_packing.to_bits(codewords)
        levels = 2.0 * symbols - 1 + noise_sigma(esn0_db) * noise.standard_normal(symbols.shape)
        if soft and isinstance(code, LinearCode):
            decoded = code.decode(likeliest_codeword(code, levels))
        else:
            decoded = code.decode(word_packing.to_digits((levels > 0).view(np.uint8)))
        pieces.append(message_packing.to_bits(decoded.message))
        detected += int(decoded.failed.sum())
        fooled += int((~decoded.failed & (decoded.codeword != codewords).any(axis=1)).sum())
    received = np.concatenate(pieces).ravel()[: sent.size]
    return Trial(
        float(ebn0_db),
        esn0_db,
        received,
        int((received != sent).sum()),
        len(blocks),
        detected,
        fooled,
    )


def bit_error_rates(
    code: BlockCode,
    ebn0_db: Sequence[float],
    *,
    bits: int = 100_000,
    seed: int = 1,
    soft: bool = False,
) -> list[float]:
    """Measure a code's bit error rate on random bits, at several signal levels.

    Args:
        code: Any block code.
        ebn0_db: The signal levels for each message bit.
        bits: How many message bits to send at each level.
        seed: The seed of the message and the noise.
        soft: Whether to use soft decisions, as in `send_bits`.

    Returns:
        The fraction of the message bits that arrive wrong, for each level.

    Examples:
        >>> from telemetry.codes.classic import uncoded
        >>> [round(rate, 2) for rate in bit_error_rates(uncoded(), [0, 4])]
        [0.08, 0.01]
    """
    randomness = np.random.default_rng([whole_number(seed, "The seed", 0, 2**63 - 1), 1])
    message = randomness.integers(
        0, 2, whole_number(bits, "The number of bits", 1, MAX_TRIAL_BITS), np.uint8
    )
    return [
        send_bits(code, message, level_db, seed=seed, soft=soft).bit_error_rate
        for level_db in ebn0_db
    ]


def word_failure_probability(code: BlockCode, digit_error_probability: float) -> float:
    """The exact chance of more than t errors in a word, when digits go wrong independently."""
    p, n = digit_error_probability, code.length
    if not 0 <= p <= 1:
        raise VoyagerError(f"A probability is from 0 to 1, not {p}.")
    return sum(
        math.comb(n, errors) * p**errors * (1 - p) ** (n - errors)
        for errors in range(code.corrects + 1, n + 1)
    )


class _Packing:
    """Converts between bits and digits. Each group of digits is one number, written in binary."""

    def __init__(self, groups: Sequence[tuple[Sequence[int], int]]) -> None:
        self._groups = groups
        self.bits = sum(width for _, width in groups)

    @staticmethod
    def of_codeword(code: BlockCode) -> "_Packing":
        return _Packing([((size,), (size - 1).bit_length()) for size in code.alphabets])

    @staticmethod
    def of_message(code: BlockCode) -> "_Packing":
        """Group the digits to waste less: six ternary digits hold 9 bits together, but 6 apart."""
        groups: list[list[int]] = []
        for size in code.message_alphabets:
            if not groups or size.bit_count() == 1 or math.prod(groups[-1]) * size >= 2**62:
                groups.append([])
            groups[-1].append(size)
        return _Packing([(group, math.prod(group).bit_length() - 1) for group in groups])

    def to_digits(self, bits: Bits) -> Integers:
        if self._is_binary:
            return bits.astype(np.int64)
        digits, start = [], 0
        for sizes, width in self._groups:
            number = bits[:, start : start + width] @ (1 << np.arange(width - 1, -1, -1))
            digits += [number // place_value % size for size, place_value in _place_values(sizes)]
            start += width
        return np.stack(digits, axis=1)

    def to_bits(self, digits: Integers) -> Bits:
        if self._is_binary:
            return digits.astype(np.uint8)
        columns, bits = iter(digits.T), []
        for sizes, width in self._groups:
            number = np.sum(
                [next(columns) * place_value for _, place_value in _place_values(sizes)], axis=0
            )
            bits.append((number[:, None] >> np.arange(width - 1, -1, -1) & 1).astype(np.uint8))
        return np.hstack(bits)

    @property
    def _is_binary(self) -> bool:
        return all(tuple(sizes) == (2,) for sizes, _ in self._groups)


def _place_values(sizes: Sequence[int]) -> Iterator[tuple[int, int]]:
    return ((size, math.prod(sizes[place + 1 :])) for place, size in enumerate(sizes))
