"""The inner code as the receiver sees it: what the sync word looks like on the air, and how symbols become bytes."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import as_strided

from telemetry.arrays import Bytes, SoftSymbols
from telemetry.codes import convolutional
from telemetry.formats import SYNC_WORD

MARGIN_BYTES = 4
"""The symbols of this many bytes on each side of a frame are decoded with it, and are enough for a sync word."""
_GAP_BYTES = 3
_GROUP_BYTES = 12_288
_SYNC_BITS = np.unpackbits(np.array([SYNC_WORD], ">u4").view(np.uint8))


@dataclass(frozen=True, eq=False)
class InnerCode:
    symbols_per_bit: int
    pattern: SoftSymbols
    """The signs of the sync word's symbols, without those that depend on the bits before it."""
    hold: float
    """A score that will do where a sync word is expected. Noise reaches it once in some 500 tries."""
    find: float
    """A score that is worth a closer look anywhere: once in some 100,000."""
    sure: float
    """A sum of two scores that is proof enough of a frame: once in more than 10¹¹."""

    @property
    def margin(self) -> int:
        return 8 * MARGIN_BYTES * self.symbols_per_bit

    @property
    def pattern_offset(self) -> int:
        return len(_SYNC_BITS) * self.symbols_per_bit - len(self.pattern)

    def decode(self, soft: SoftSymbols, polarity: int) -> Bytes:
        """A few bytes, such as a header."""
        upright = soft * np.int8(polarity)
        return (
            np.packbits(upright > 0)
            if self.symbols_per_bit == 1
            else convolutional.VOYAGER.decode_bytes(upright)
        )

    def decode_frames(
        self, soft: SoftSymbols, frames: int, polarity: int, first_frame: int
    ) -> Bytes:
        """A row of bytes for each frame. `soft` holds the frames end to end, and a margin on each side.

        The Viterbi decoder cuts its input into blocks according to its length, and in heavy noise the cuts matter.
        So it always gets a group of the same length, in which a frame's number fixes its place, and in which gaps
        of silence keep the frames from each other. A frame then decodes the same alone as in company.
        """
        if self.symbols_per_bit == 1:
            return self.decode(soft[self.margin : -self.margin], polarity).reshape(frames, -1)
        length = (len(soft) - 2 * self.margin) // frames
        rows = as_strided(soft, (frames, length + 2 * self.margin), (length, 1), writeable=False)
        decoded = np.empty((frames, length // 16), np.uint8)
        row_bytes = rows.shape[1] // 16 + _GAP_BYTES
        group = np.zeros((_GROUP_BYTES // row_bytes, 16 * row_bytes), np.int8)
        done = 0
        while done < frames:
            place = (first_frame + done) % len(group)
            count = min(len(group) - place, frames - done)
            np.multiply(
                rows[done : done + count],
                polarity,
                out=group[place : place + count, : rows.shape[1]],
            )
            output = convolutional.VOYAGER.decode_bytes(group.ravel()).reshape(
                len(group), row_bytes
            )
            decoded[done : done + count] = output[
                place : place + count, MARGIN_BYTES : -MARGIN_BYTES - _GAP_BYTES
            ]
            done += count
        return decoded


def inner_code(is_convolutional: bool) -> InnerCode:
    if is_convolutional:
        symbols = convolutional.VOYAGER.encode(_SYNC_BITS)[12:]
        return InnerCode(2, 2 * symbols.view(np.int8) - 1, hold=0.4, find=0.55, sure=1.25)
    return InnerCode(1, 2 * _SYNC_BITS.view(np.int8) - 1, hold=0.5, find=0.7, sure=1.55)
