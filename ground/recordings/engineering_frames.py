"""The engineering frame inside the real Voyager 1's frames, and engineering.csv.

Bytes 8 to 827 of a frame are five minor frames of 164 bytes. The first 12 bytes of each, joined,
are the 60 positions that JPL numbers 100 to 159. What they measure is not known.
"""

from collections.abc import Callable
from typing import IO

import numpy as np

from ground.files.tables import TableWriter
from ground.receiver.batch import FrameBatch
from telemetry.arrays import Bytes, Flags
from telemetry.formats import CRUISE_FORMATS

COLUMNS = ("clock", "position", "deck_entry", "value")
POSITIONS = range(100, 160)
HEADER_POSITIONS = 8
"""The first positions repeat the sync word and the clock."""
DECK_DEPTHS = {116: 30, 120: 15, 125: 10, 130: 30, 146: 30, 150: 15, 155: 10}
"""The subcommutated positions, each of which takes turns among this many measurements."""
_FRAMES_KEPT = 2000
_LAYOUT = CRUISE_FORMATS["rs"]
_LABEL_PADDING = 0x03C0


def are_real(batch: FrameBatch) -> Flags:
    """Which frames are verified ones of the real craft.

    Ours have a label where those have positions 108 onwards. A damaged program may get the label's
    CRC wrong, so a frame also counts as ours if its label has the right shape.
    """
    if batch.format != _LAYOUT:
        return np.zeros(len(batch), bool)
    frames, labels = batch.frames, batch.labels
    has_label = labels.verified | (
        (batch.records[:, 0] & _LABEL_PADDING == 0)
        & (labels.payload_words <= _LAYOUT.payload_words)
    )
    repeats_header = (
        frames[:, [0, 1, 2, 3, 5, 6, 7]] == frames[:, [8, 9, 10, 11, 13, 14, 15]]
    ).all(1)
    real: Flags = batch.verified & repeats_header & ~has_label
    return real


def engineering_frames(frames: Bytes) -> Bytes:
    """Return the 60 positions of each 960-byte frame."""
    return frames[:, 8:828].reshape(-1, 5, 164)[:, :, :12].reshape(-1, len(POSITIONS))


class EngineeringTable:
    """Writes a row for each position of each frame. The file is opened only if there is one."""

    def __init__(self, open_file: Callable[[], IO[str]]) -> None:
        self._open_file = open_file
        self._writer: TableWriter | None = None
        self.frames = 0
        self.first_frames: list[tuple[int, int, Bytes]] = []
        """For the report: each one's first symbol, mod-60 count and values."""

    def add(self, first_symbol: int, clock: str, mod60: int, values: Bytes) -> None:
        self._writer = self._writer or TableWriter(self._open_file(), COLUMNS)
        for position, value in zip(POSITIONS, values.tolist(), strict=True):
            entry = mod60 % DECK_DEPTHS[position] if position in DECK_DEPTHS else None
            self._writer.write((clock, position, entry, value))
        self.frames += 1
        if len(self.first_frames) < _FRAMES_KEPT:
            self.first_frames.append((first_symbol, mod60, values.copy()))
