"""Cuts what the craft sends into stretches, each of which the ground can receive on its own.

A stretch ends at quiet time, or between two pictures once it is long enough. The cuts depend only
on the frames' labels, so they fall in the same places whether or not the pixels were simulated.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from spacecraft.camera import Readout
from spacecraft.radio import Transmission
from telemetry.arrays import Flags, Integers
from telemetry.clock import picture_id
from telemetry.codes import golay
from telemetry.formats import COMPRESSED_LINE_WORDS, FORMATS, LABEL_WORDS, PICTURE_SIZE, Coding
from telemetry.frames import Content, read_labels

STRETCH_BITS = 32_000_000
MAX_STRETCH_BITS = 400_000_000
"""Only a damaged program, which never finishes its picture, gets this far."""

_FORMATS = {layout.number: layout for layout in FORMATS}
_NO_PICTURE = -1


@dataclass
class Stretch:
    number: int
    first_frame: int
    """Counted through the whole run."""
    start_tick: int
    end_tick: int
    bits: int = 0
    pictures: dict[str, str] = field(default_factory=dict)
    """The id of each picture that was sent, and its outer code."""

    def among(self, readouts: Mapping[str, Readout]) -> dict[str, Readout]:
        """The readouts of its pictures. A damaged program may label pictures that have none."""
        return {name: readouts[name] for name in sorted(self.pictures) if name in readouts}


Piece = tuple[Stretch, Transmission | None]
"""Frames of a stretch, or None when the stretch is complete."""


class StretchCutter:
    def __init__(self) -> None:
        self.frames = 0
        self._stretch: Stretch | None = None
        self._stretches = 0
        self._frame_ticks = 0
        self._in_picture = False

    def cut(self, sent: Transmission) -> list[Piece]:
        pieces = (
            self.finish()
            if self._stretch and sent.start_tick - self._stretch.end_tick >= sent.frame_ticks
            else []
        )
        identities, is_last, numbers = _peek(sent)
        latest = np.maximum.accumulate(
            np.where(identities != _NO_PICTURE, np.arange(len(identities)), -1)
        )
        open_after = np.where(latest >= 0, ~is_last[latest], self._in_picture)
        open_before = np.concatenate([[self._in_picture], open_after[:-1]])
        self._in_picture, self._frame_ticks = bool(open_after[-1]), sent.frame_ticks

        frame_bits, first = 16 * sent.frames.shape[1], 0
        while first < len(identities):
            bits_before = (self._stretch.bits if self._stretch else 0) + frame_bits * np.arange(
                len(identities) - first
            )
            cuts = np.flatnonzero(
                bits_before >= np.where(open_before[first:], MAX_STRETCH_BITS, STRETCH_BITS)
            )
            end = first + int(cuts[0]) if len(cuts) else len(identities)
            if end > first:
                pieces.append(
                    self._extend(sent.part(first, end), identities[first:end], numbers[first:end])
                )
            if len(cuts):
                pieces += self._close()
            first = end
        return pieces

    def notice_quiet(self, tick: int) -> list[Piece]:
        """End the stretch if the craft has been quiet so long that its next frame must begin
        another.
        """
        is_over = self._stretch and tick >= self._stretch.end_tick + 2 * self._frame_ticks
        return self.finish() if is_over else []

    def finish(self) -> list[Piece]:
        self._in_picture = False
        return self._close()

    def _close(self) -> list[Piece]:
        stretch, self._stretch = self._stretch, None
        return [(stretch, None)] if stretch else []

    def _extend(self, part: Transmission, identities: Integers, numbers: Integers) -> Piece:
        if self._stretch is None:
            self._stretch = Stretch(self._stretches, self.frames, part.start_tick, part.start_tick)
            self._stretches += 1
        self._stretch.end_tick = part.end_tick
        self._stretch.bits += 16 * part.frames.size
        self.frames += len(part.frames)
        for row in np.flatnonzero(
            (identities != _NO_PICTURE) & (np.diff(identities, prepend=_NO_PICTURE) != 0)
        ):
            name = picture_id(*divmod(int(identities[row]), 64))
            self._stretch.pictures.setdefault(name, _FORMATS[int(numbers[row])].picture_code)
        return self._stretch, part


def _peek(sent: Transmission) -> tuple[Integers, Flags, Integers]:
    """For each frame sent: its picture's clock count, whether it ends the picture, its format."""
    numbers = sent.frames[:, 2].astype(np.int64) >> 9
    records = np.zeros((len(numbers), LABEL_WORDS), np.uint16)
    for number in set(numbers.tolist()) & _FORMATS.keys():
        if _FORMATS[number].frame_words == sent.frames.shape[1]:
            first, rows = _FORMATS[number].fields[0], numbers == number
            words = sent.frames[rows, first.frame_word : first.frame_word + first.frame_words]
            if first.coding is Coding.GOLAY:
                words = golay.decode_interleaved(words, first.words).data
            records[rows] = words[:, :LABEL_WORDS]
    labels = read_labels(records)
    is_picture = labels.verified & (labels.content == Content.PICTURE)
    line_words = np.where(labels.compressed, COMPRESSED_LINE_WORDS, labels.pixels_per_line // 2)
    is_last = (PICTURE_SIZE - labels.line) * line_words <= labels.word + labels.payload_words
    return np.where(is_picture, labels.count * 64 + labels.mod60, _NO_PICTURE), is_last, numbers
