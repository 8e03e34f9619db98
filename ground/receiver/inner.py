"""The receiver's side of the inner code: the encoded sync word, and decoding symbols to bytes."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import as_strided

from telemetry.arrays import Bytes, SoftSymbols
from telemetry.codes import convolutional
from telemetry.codes.viterbi import Workbench
from telemetry.formats import SYNC_WORD

MARGIN_BYTES = 4
"""A frame is decoded with a margin of this many bytes on each side, which can hold a sync word."""
_GAP_BYTES = 3
_GROUP_BYTES = 12_288
_SYNC_BITS = np.unpackbits(np.array([SYNC_WORD], ">u4").view(np.uint8))


@dataclass(frozen=True, eq=False)
class InnerCode:
    symbols_per_bit: int
    pattern: SoftSymbols
    """The signs of the sync word's symbols, without those that depend on the bits before it."""
    lock_threshold: float
    """The score that keeps lock where a sync word is expected.

    Noise reaches it about once in 500 tries.
    """
    search_threshold: float
    """The score that makes any place a candidate for a sync word.

    Noise reaches it about once in 100,000 tries.
    """
    confirm_threshold: float
    """The sum of two sync words' scores that confirms a frame.

    Noise reaches it less than once in 10¹¹ tries.
    """

    @property
    def margin(self) -> int:
        return 8 * MARGIN_BYTES * self.symbols_per_bit

    @property
    def pattern_offset(self) -> int:
        return len(_SYNC_BITS) * self.symbols_per_bit - len(self.pattern)

    def decode(self, soft: SoftSymbols, polarity: int) -> Bytes:
        """Decode a few bytes, such as a header."""
        upright = soft * np.int8(polarity)
        return (
            np.packbits(upright > 0)
            if self.symbols_per_bit == 1
            else convolutional.VOYAGER.decode_bytes(upright)
        )

    def decode_frames(
        self, soft: SoftSymbols, frames: int, polarity: int, first_frame: int
    ) -> Bytes:
        """Decode a row of bytes for each frame. `soft` holds the frames, with a margin at each end.

        The Viterbi decoder cuts its input into blocks according to its length, and in heavy noise
        the cuts affect the result. So it always gets a group of the same length. A frame's number
        fixes its place in the group, and gaps of zeros separate it from its neighbours. A frame
        therefore decodes the same way whether it arrives alone or with others.
        """
        if self.symbols_per_bit == 1:
            return self.decode(soft[self.margin : -self.margin], polarity).reshape(frames, -1)
        length = (len(soft) - 2 * self.margin) // frames
        rows = as_strided(soft, (frames, length + 2 * self.margin), (length, 1), writeable=False)
        decoded = np.empty((frames, length // 16), np.uint8)
        row_bytes = rows.shape[1] // 16 + _GAP_BYTES
        size = _GROUP_BYTES // row_bytes
        bench = Workbench(size * row_bytes)
        group = bench.soft.reshape(size, -1)[:, : rows.shape[1]]
        output = bench.decoded.reshape(size, -1)[:, MARGIN_BYTES : -MARGIN_BYTES - _GAP_BYTES]
        done = 0
        while done < frames:
            first = (first_frame + done) % size
            count = min(size - first, frames - done)
            chosen = rows[done : done + count]
            group[first : first + count] = chosen if polarity == 1 else -chosen
            bench.decode(first * row_bytes, (first + count) * row_bytes)
            decoded[done : done + count] = output[first : first + count]
            done += count
        return decoded


def inner_code(is_convolutional: bool) -> InnerCode:
    if is_convolutional:
        symbols = convolutional.VOYAGER.encode(_SYNC_BITS)[12:]
        return InnerCode(
            2,
            2 * symbols.view(np.int8) - 1,
            lock_threshold=0.4,
            search_threshold=0.55,
            confirm_threshold=1.25,
        )
    return InnerCode(
        1,
        2 * _SYNC_BITS.view(np.int8) - 1,
        lock_threshold=0.5,
        search_threshold=0.7,
        confirm_threshold=1.55,
    )
