"""The k = 7, rate 1/2 convolutional code: every bit leaves as two parities of itself and the six bits before it.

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
from telemetry.codes.decoded import finite, read_only, unsigned
from telemetry.codes.trellis import SOFT_LIMIT, STATES, symbols_for
from telemetry.errors import VoyagerError
from telemetry.jit import kernel

Stream = TypeVar("Stream", Bits, SoftSymbols)

_TYPICAL_MAGNITUDE = 12


@dataclass(frozen=True)
class ConvolutionalCode:
    """Polynomials 133 (inverted) and 171, octal, with the top bit tapping the newest input."""

    name: str
    swapped: bool
    """Whether 171 is sent first."""

    def encode(self, bits: ArrayLike) -> Bits:
        """Two symbols for each bit, from a register of zeros. No tail is added."""
        bits = _stream(unsigned(bits, np.uint8, 1, "Bits"))
        return np.unpackbits(self.encode_bytes(np.packbits(bits))[0], count=2 * len(bits))

    def encode_bytes(self, data: ArrayLike, state: int = 0) -> tuple[Bytes, int]:
        """The packed symbols of `data`, high bit first, and the state (its last six bits) to go on from."""
        if not 0 <= state < STATES:
            raise VoyagerError(f"The encoder's state is its last six bits, 0 to 63, not {state}.")
        data = read_only(unsigned(data, np.uint8, 8, "Bytes"))
        symbols = np.empty(len(data), np.uint16)
        state = _encode(data, int(state), self._table, symbols)
        return symbols.view(np.uint8), state

    def decode(self, soft: ArrayLike) -> Bits:
        """The likeliest bits, given soft symbols of any amplitude. Positive means 1, and the first starts a pair."""
        soft = _stream(quantise(soft))
        return np.unpackbits(self.decode_bytes(soft), count=len(soft) // 2)

    def decode_bytes(
        self, soft: SoftSymbols, known: ArrayLike | None = None, known_mask: ArrayLike | None = None
    ) -> Bytes:
        """The likeliest bits, packed, given int8 symbols (clipped to ±31). The first and last states are unknown.

        Wherever a bit of `known_mask` is set, the answer is held to that bit of `known`, which also helps the bits
        around it. Both are packed like the answer. A last symbol without its partner is ignored.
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
        """The 16 symbols of a byte, by the six bits before it and the byte itself, in the order of memory."""
        pairs = np.array([symbols_for(register) for register in range(2 * STATES)])
        if self.swapped:
            pairs = pairs >> 1 | (pairs & 1) << 1
        history = np.arange(STATES * 256)
        symbols = np.bitwise_or.reduce([pairs[history >> age & 127] << 2 * age for age in range(8)])
        return read_only(symbols.astype(">u2").view(np.uint16))


def quantise(soft: ArrayLike) -> SoftSymbols:
    """Scale soft symbols of any amplitude to the decoder's ±31. Silence and a few wild values do not move the scale."""
    values = finite(soft, "Soft symbols")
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
