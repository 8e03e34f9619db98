"""The k = 7, rate 1/2 convolutional code.

Each bit is sent as two symbols, which are parities of that bit and the six bits before it.

>>> symbols = VOYAGER.encode([1, 0, 1, 1, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0])
>>> soft = 2.0 * symbols - 1
>>> soft[[12, 17]] *= -1
>>> VOYAGER.decode(soft).tolist()
[1, 0, 1, 1, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0]
"""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from telemetry.arrays import Bits, Bytes, SoftSymbols, Words
from telemetry.codes import viterbi
from telemetry.codes.decoded import read_only, signed, unsigned, whole_number
from telemetry.codes.trellis import SOFT_LIMIT, STATES, symbols_for
from telemetry.errors import VoyagerError
from telemetry.jit import kernel

Stream = TypeVar("Stream", Bits, SoftSymbols)

_TYPICAL_MAGNITUDE = 12
_SYMBOLS_TO_JUDGE = 64


@dataclass(frozen=True)
class ConvolutionalCode:
    """The code with the octal polynomials 133 (inverted) and 171. Use `VOYAGER` or `CCSDS`.

    The top bit of each polynomial taps the newest input.

    Args:
        name: What to call the code.
        swapped: Whether the symbol of 171 is sent first.

    Examples:
        >>> VOYAGER.encode([1]).tolist(), CCSDS.encode([1]).tolist()
        ([0, 1], [1, 0])
    """

    name: str
    swapped: bool

    def encode(self, bits: ArrayLike) -> Bits:
        """Encode bits, starting from a register of zeros. No tail is added.

        Args:
            bits: A flat sequence of 0 and 1.

        Returns:
            Two symbols for each bit, each 0 or 1.

        Examples:
            >>> VOYAGER.encode([1, 0, 1, 1]).tolist()
            [0, 1, 1, 1, 1, 0, 1, 1]
        """
        bits = _stream(unsigned(bits, np.uint8, 1, "Bits"))
        return np.unpackbits(self.encode_bytes(np.packbits(bits))[0], count=2 * len(bits))

    def encode_bytes(self, data: ArrayLike, state: int = 0) -> tuple[Bytes, int]:
        """Encode packed bits. A long stream can be encoded in pieces.

        Args:
            data: Bytes, which are sent high bit first.
            state: The six bits before `data`, as the previous call returned them.

        Returns:
            The packed symbols, two bytes for each byte of data, and the state to go on from.

        Examples:
            >>> symbols, state = VOYAGER.encode_bytes([0b10110000])
            >>> f"{symbols[0]:08b}", state
            ('01111011', 48)
        """
        if not 0 <= (state := whole_number(state, "The encoder's state")) < STATES:
            raise VoyagerError(f"The encoder's state is its last six bits, 0 to 63, not {state}.")
        data = read_only(unsigned(data, np.uint8, 8, "Bytes"))
        symbols = np.empty(len(data), np.uint16)
        state = _encode(data, state, self._table, symbols)
        return symbols.view(np.uint8), state

    def decode(self, soft: ArrayLike) -> Bits:
        """Find the likeliest bits by Viterbi's algorithm.

        Args:
            soft: Float or signed integer symbols of any amplitude. Positive means 1, and the first
                symbol must start a pair. Values that are all 0 or 1 are taken as hard bits.

        Returns:
            One bit for each pair of symbols.

        Examples:
            >>> soft = 2.0 * VOYAGER.encode([1, 0, 1, 1, 0, 0, 0, 0, 0, 0]) - 1
            >>> VOYAGER.decode(soft).tolist()
            [1, 0, 1, 1, 0, 0, 0, 0, 0, 0]
        """
        soft = _stream(quantise(soft))
        # With a valid stream, about half of the symbols are zeros.
        if len(soft) >= _SYMBOLS_TO_JUDGE and soft.min() >= 0 and soft.min() < soft.max():
            raise VoyagerError(
                "None of these soft symbols is negative, so none says 0. Subtract the level that "
                "lies midway between 0 and 1, such as 0.5 or 128."
            )
        return np.unpackbits(self.decode_bytes(soft), count=len(soft) // 2)

    def decode_bytes(
        self, soft: SoftSymbols, known: ArrayLike | None = None, known_mask: ArrayLike | None = None
    ) -> Bytes:
        """Find the likeliest bits, packed. Nothing is assumed of the first and last states.

        Args:
            soft: A flat int8 array of symbols, which are clipped to ±31. A last symbol without its
                partner is ignored.
            known: Bits that are already known, packed like the result.
            known_mask: Which bits of `known` to use, packed in the same way. The result is held to
                those bits, which also helps the bits around them.

        Returns:
            One byte for each 16 symbols, high bit first.

        Examples:
            >>> symbols, _ = VOYAGER.encode_bytes(b"Hello")
            >>> VOYAGER.decode_bytes(20 * np.unpackbits(symbols).astype(np.int8) - 10).tobytes()
            b'Hello'
        """
        if not isinstance(soft, np.ndarray) or soft.dtype != np.int8 or soft.ndim != 1:
            raise VoyagerError(
                "decode_bytes takes a flat int8 array. Use decode for other soft symbols."
            )
        if known is None and known_mask is None:
            return viterbi.decode(soft, self.swapped)
        if known is None or known_mask is None:
            raise VoyagerError("Give known and known_mask together.")
        known, known_mask = (
            unsigned(known, np.uint8, 8, "Known bytes"),
            unsigned(known_mask, np.uint8, 8, "Masks"),
        )
        length = -(-(len(soft) // 2) // 8)
        if not known.size == known_mask.size == length:
            raise VoyagerError(
                f"known and known_mask must each have {length} bytes, one for 16 symbols."
            )
        return viterbi.decode(soft, self.swapped, known.ravel(), known_mask.ravel())

    @cached_property
    def _table(self) -> Words:
        """The 16 symbols of a byte, indexed by the six bits before it and the byte itself.

        Each entry's two bytes lie in memory in the order in which they are sent.
        """
        pairs = np.array([symbols_for(register) for register in range(2 * STATES)])
        if self.swapped:
            pairs = pairs >> 1 | (pairs & 1) << 1
        history = np.arange(STATES * 256)
        symbols = np.bitwise_or.reduce([pairs[history >> age & 127] << 2 * age for age in range(8)])
        return read_only(symbols.astype(">u2").view(np.uint16))


def quantise(soft: ArrayLike) -> SoftSymbols:
    """Scale soft symbols to the decoder's ±31. Zeros and a few outliers do not affect the scale."""
    values = signed(soft, "Soft symbols")
    values = values.astype(np.result_type(values.dtype, np.float32), copy=False)
    heard = values[values != 0]
    if not heard.size:
        return np.zeros(values.shape, np.int8)
    typical = np.median(np.abs(heard[:: 1 + heard.size // 100_000]))
    with np.errstate(over="ignore"):
        scaled: SoftSymbols = (
            np.rint(values / typical * _TYPICAL_MAGNITUDE)
            .clip(-SOFT_LIMIT, SOFT_LIMIT)
            .astype("i1")
        )
    return scaled


def _stream(array: Stream) -> Stream:
    if array.ndim != 1:
        raise VoyagerError(
            f"A convolutional code takes one flat stream, not an array of shape {array.shape}."
        )
    return array


@kernel
def _encode(data: Bytes, state: int, table: Words, symbols: Words) -> int:
    for place in range(len(data)):
        symbols[place] = table[np.uint64(state << 8 | data[place])]
        state = np.int64(data[place]) & 63  # type: ignore[assignment]
    return state


VOYAGER = ConvolutionalCode("Voyager", swapped=False)
"""The NASA-DSN order: 133 inverted, then 171."""
CCSDS = ConvolutionalCode("CCSDS", swapped=True)
"""171, then 133 inverted."""
