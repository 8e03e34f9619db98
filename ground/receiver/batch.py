"""The receiver's output: batches of frames, stored as columns."""

from dataclasses import dataclass
from enum import IntEnum

from telemetry.arrays import Bytes, Flags, Integers, Words
from telemetry.formats import FrameFormat
from telemetry.frames import Labels


class Status(IntEnum):
    """How a frame fared. A frame is *verified* when it is clean or corrected.

    What that means depends on the outer code:

    - With Reed-Solomon, all four codewords decode, and the frame begins with the sync word.
    - With Golay, every Golay word decodes, and the label's CRC is right.
    - With no outer code, the label decodes and its CRC is right. Nothing checks the payload.

    Examples:
        >>> Status(1).name
        'CORRECTED'
    """

    CLEAN = 0
    """Verified, and the outer code had nothing to correct."""
    CORRECTED = 1
    FAILED = 2
    """A frame was there, but it could not be verified, or the signal slipped or vanished within it.
    """
    PARTIAL = 3
    """The stream ended within the frame, too early for it to be verified."""


@dataclass(frozen=True)
class FrameBatch:
    """Frames of one format that followed each other without a gap, as a `Receiver` returns them.

    Every array has a row for each frame, and `len(batch)` is the number of frames.

    Examples:
        >>> import numpy as np
        >>> from ground.receiver import Receiver
        >>> from telemetry.codes import reed_solomon
        >>> data = bytes.fromhex("03915ED3 AF2F0001 03915ED3 032F0001").ljust(828, b"V")
        >>> frame = np.append(reed_solomon.VOYAGER.encode_frames(data), np.zeros(4, np.uint8))
        >>> soft = 20 * np.unpackbits(frame).astype(np.int8) - 10
        >>> receiver = Receiver(convolutional=False)
        >>> [batch] = receiver.feed(soft) + receiver.finish()
        >>> len(batch), batch.frames.shape, Status(batch.status[0]).name
        (1, (1, 960), 'CLEAN')
    """

    format: FrameFormat
    frame_symbols: int
    """The length of one frame on the air."""
    first_symbol: Integers
    """Counted from the first symbol that the receiver was fed."""
    polarity: Integers
    """1, or -1 where the signal arrived inverted."""
    frames: Bytes
    """Whole frames, with whatever the outer code could correct."""
    records: Words
    """The label and the payload, without their coding."""
    labels: Labels
    status: Bytes
    """A `Status`."""
    corrections: Integers
    """Bytes that Reed-Solomon corrected, or bits that Golay did."""
    corrected: Flags
    """For each word of the record, whether the outer code changed it."""
    damaged: Flags
    """For each word of the record, whether it is known to be wrong, or a failed decoder left it in
    doubt.
    """

    def __len__(self) -> int:
        return len(self.first_symbol)

    @property
    def verified(self) -> Flags:
        """For each frame, whether its status is clean or corrected."""
        verified: Flags = self.status <= Status.CORRECTED
        return verified
