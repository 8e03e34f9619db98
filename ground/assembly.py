"""Putting pictures back together from the records of their frames.

A picture is one stream of words, line after line. Each frame's label says where in that stream its
payload goes. A label is used only if its CRC is right and its fields are in range, so that noise
never moves a line or invents a picture.
"""

from dataclasses import dataclass
from enum import IntEnum
from itertools import pairwise

import numpy as np

from ground.receiver import FrameBatch, Status
from telemetry.arrays import Bytes, Flags, Integers, Pixels, Words
from telemetry.clock import picture_id
from telemetry.compression import decompress_lines
from telemetry.formats import COMPRESSED_LINE_WORDS, LABEL_WORDS, PICTURE_SIZE
from telemetry.frames import Content
from telemetry.jit import kernel

_SLIP_SYMBOLS = 64
"""A gap of up to this many symbols between two frames is a slip, and not a missing frame."""
_UNREADABLE = -1


class Quality(IntEnum):
    """What the ground knows about a pixel. Without an outer code, it cannot detect a wrong one."""

    NOT_SENT = 0
    """Outside the imaging mode's window, or cut off by the compressor."""
    LOST = 1
    RECEIVED = 2
    CORRECTED = 3
    DAMAGED = 4
    """From a part of a frame that could not be decoded. It may well be right."""


_LOST, _RECEIVED, _CORRECTED, _DAMAGED = map(int, list(Quality)[1:])


@dataclass(frozen=True)
class ReceivedPicture:
    """A picture as the ground received it, with the quality of each pixel."""

    id: str
    code: str
    """The outer code of its frames, such as "rs"; or "golay+rs" if that changed on the way."""
    pixels: Pixels
    """800 by 800, and 0 where nothing arrived."""
    quality: Bytes
    """The `Quality` of each pixel."""
    lost_lines: int
    """Lines with any of their words missing."""
    first_symbol: int
    """Where its first frame starts."""
    last_symbol: int
    """Where its last frame ends."""
    compressed: bool
    from_tape: bool
    window: range
    """The columns that were sent."""
    is_sound: bool = False
    """Whether it is a plasma-wave frame, whose bytes are pairs of samples."""

    @property
    def lost(self) -> Flags:
        return np.asarray(self.quality == _LOST)

    @property
    def corrected_pixels(self) -> int:
        """How many pixels lie in words that the outer code corrected."""
        return int(np.count_nonzero(self.quality == _CORRECTED))

    @property
    def damaged_pixels(self) -> int:
        """How many pixels came in parts of frames that could not be decoded."""
        return int(np.count_nonzero(self.quality == _DAMAGED))


def describe_errors(code: str, damaged_pixels: int) -> str:
    """Describe a picture's errors as the ground knows them. With no outer code it sees none.

    >>> describe_errors("rs", 1200), describe_errors("none", 0)
    ('1,200 pixels in doubt', 'pixels unchecked')
    """
    return "pixels unchecked" if code == "none" else f"{damaged_pixels:,} pixels in doubt"


class PictureAssembler:
    """Builds pictures from batches of frames in their order of arrival, one picture at a time.

    Examples:
        >>> from ground.receiver import Receiver
        >>> receiver, assembler = Receiver(), PictureAssembler()
        >>> silence = np.zeros(1000, np.int8)
        >>> batches = receiver.feed(silence) + receiver.finish()
        >>> [picture for batch in batches for picture in assembler.add(batch)] + assembler.finish()
        []
    """

    def __init__(self) -> None:
        self._canvas: _Canvas | None = None
        self._next_symbol = 0
        self._last_ending: tuple[int, int] | None = None

    def add(self, batch: FrameBatch) -> list[ReceivedPicture]:
        """Place a batch's frames in their pictures. Frames that hold no picture are ignored.

        Args:
            batch: The next batch from a `Receiver`.

        Returns:
            The pictures that have now ended, because their last frame came or another began.

        Examples:
            >>> from ground.receiver import Receiver
            >>> from telemetry.codes import reed_solomon
            >>> data = bytes.fromhex("03915ED3 AF2F0001 03915ED3 032F0001").ljust(828, b"V")
            >>> frame = np.append(reed_solomon.VOYAGER.encode_frames(data), np.zeros(4, np.uint8))
            >>> soft = 20 * np.unpackbits(frame).astype(np.int8) - 10
            >>> receiver = Receiver(convolutional=False)
            >>> [batch] = receiver.feed(soft) + receiver.finish()
            >>> PictureAssembler().add(batch)  # This frame has no picture's label.
            []
        """
        if self._canvas and abs(int(batch.first_symbol[0]) - self._next_symbol) > _SLIP_SYMBOLS:
            self._canvas.discard_unreadable()
        self._next_symbol = int(batch.first_symbol[-1]) + batch.frame_symbols

        keys, starts, is_last = _read_places(batch)
        rows = np.flatnonzero(~batch.labels.verified | (batch.labels.content == Content.PICTURE))
        if not len(rows):
            return []
        cuts = np.flatnonzero((keys[rows[1:]] != keys[rows[:-1]]) | is_last[rows[:-1]]) + 1
        done = []
        for begin, end in pairwise([0, *cuts, len(rows)]):
            run = rows[begin:end]
            key = int(keys[run[0]])
            if key == _UNREADABLE:
                if self._canvas:
                    self._canvas.set_aside(batch, run)
                continue
            if self._canvas is None and self._last_ending == (key, starts[run[0]]):
                # A craft that is stuck on a picture's last frame is not sending more pictures.
                continue
            if self._canvas and self._canvas.key != key:
                done += self.finish()
            self._canvas = self._canvas or _Canvas(key, batch, int(run[0]))
            self._canvas.place(batch, run, starts[run])
            if is_last[run[-1]]:
                done += self.finish()
                self._last_ending = key, int(starts[run[-1]])
        return done

    def finish(self) -> list[ReceivedPicture]:
        """Stop waiting for the rest of the picture in progress.

        Returns:
            A list that holds the unfinished picture, or an empty list if there is none.

        Examples:
            >>> PictureAssembler().finish()
            []
        """
        picture, self._canvas = self.in_progress(), None
        return [picture] if picture else []

    def in_progress(self) -> ReceivedPicture | None:
        """Look at the unfinished picture without ending it.

        Returns:
            A copy in which all that is still to come counts as lost, or None if there is none.

        Examples:
            >>> PictureAssembler().in_progress() is None
            True
        """
        return self._canvas.picture() if self._canvas else None


def _read_places(batch: FrameBatch) -> tuple[Integers, Integers, Flags]:
    """Read from each frame's label where its payload belongs.

    Returns a key that identifies the picture, the payload's first word in the picture's stream, and
    whether the frame ends the picture.
    """
    labels = batch.labels
    line_words = np.where(labels.compressed, COMPRESSED_LINE_WORDS, labels.pixels_per_line // 2)
    starts = labels.line * line_words + labels.word
    words_after = PICTURE_SIZE * line_words - starts - labels.payload_words
    is_valid = (
        labels.verified
        & (labels.mod60 < 60)
        & (labels.pixels_per_line > 0)
        & (labels.first_pixel + labels.pixels_per_line <= PICTURE_SIZE)
        & (labels.word < line_words)
        & (labels.payload_words > 0)
        & (labels.payload_words <= batch.format.payload_words)
        & (words_after >= 0)
    )
    identity = (labels.count << 6 | labels.mod60) << 2 | labels.is_sound << 1 | labels.compressed
    keys = identity << 20 | labels.first_pixel << 10 | labels.pixels_per_line
    return np.where(is_valid, keys, _UNREADABLE), starts, is_valid & (words_after == 0)


class _Canvas:
    """One picture's stream of bytes as received so far, with the quality of each byte."""

    def __init__(self, key: int, batch: FrameBatch, row: int) -> None:
        labels = batch.labels
        self.key = key
        self._id = picture_id(int(labels.count[row]), int(labels.mod60[row]))
        self._compressed = bool(labels.compressed[row])
        self._is_sound = bool(labels.is_sound[row])
        self._from_tape = bool(labels.from_tape[row])
        self._window = range(
            labels.first_pixel[row], labels.first_pixel[row] + labels.pixels_per_line[row]
        )
        line_bytes = 2 * COMPRESSED_LINE_WORDS if self._compressed else len(self._window)
        self._stream = np.zeros(PICTURE_SIZE * line_bytes, np.uint8)
        self._quality = np.full(PICTURE_SIZE * line_bytes, _LOST, np.uint8)
        self._codes: list[str] = []
        self._first_symbol = self._last_symbol = int(batch.first_symbol[row])
        self._format = batch.format
        self._next_word = 0
        self._unreadable: list[tuple[FrameBatch, Integers]] | None = None
        """The frames with unreadable labels since the last valid label.

        It is None if frames may have been missed, since these could then not be placed.
        """
        self._unreadable_words = 0

    def place(self, batch: FrameBatch, rows: Integers, starts: Integers) -> None:
        """Copy in frames that have valid labels."""
        self._fill_gap(batch, int(starts[0]) - self._next_word)
        counts = batch.labels.payload_words[rows]
        self._copy(batch, rows, starts, counts)
        if batch.format.picture_code not in self._codes:
            self._codes.append(batch.format.picture_code)
        self._last_symbol = int(batch.first_symbol[rows[-1]]) + batch.frame_symbols
        self._format, self._next_word = batch.format, int(starts[-1] + counts[-1])
        self._unreadable, self._unreadable_words = [], 0

    def set_aside(self, batch: FrameBatch, rows: Integers) -> None:
        """Keep frames with unreadable labels, until the next valid label shows where they go."""
        self._unreadable_words += len(rows) * batch.format.payload_words
        if self._unreadable_words > len(self._stream) // 2:
            self.discard_unreadable()
        if self._unreadable is not None:
            self._unreadable.append((batch, rows))

    def discard_unreadable(self) -> None:
        self._unreadable = None

    def _fill_gap(self, following: FrameBatch, missing_words: int) -> None:
        """Place the frames with unreadable labels, if there is only one way to do it.

        Any of them might be idle or partly empty. So their places are certain only if a single
        frame covers the gap, or if they fill it exactly when all of them are full.
        """
        waiting = self._unreadable
        if not waiting or any(
            batch.format not in (self._format, following.format) for batch, _ in waiting
        ):
            return
        is_alone = len(waiting) == 1 and len(waiting[0][1]) == 1
        if missing_words == self._unreadable_words or (
            is_alone and 0 < missing_words < self._unreadable_words
        ):
            start = self._next_word
            for batch, rows in waiting:
                words = min(batch.format.payload_words, missing_words)
                self._copy(
                    batch, rows, start + words * np.arange(len(rows)), np.full(len(rows), words)
                )
                start += words * len(rows)

    def _copy(self, batch: FrameBatch, rows: Integers, starts: Integers, counts: Integers) -> None:
        if batch.status[rows[-1]] == Status.PARTIAL:
            # What follows the end of the stream never arrived.
            sound = np.logical_and.accumulate(~batch.damaged[rows[-1], LABEL_WORDS:]).sum()
            counts = np.append(counts[:-1], min(counts[-1], sound))
        _copy_payloads(
            self._stream,
            self._quality,
            batch.records,
            batch.corrected,
            batch.damaged,
            rows,
            starts,
            counts,
        )

    def picture(self) -> ReceivedPicture:
        lines = self._stream.reshape(PICTURE_SIZE, -1)
        line_quality = self._quality.reshape(PICTURE_SIZE, -1)
        is_lost = line_quality.min(axis=1) == _LOST
        if self._compressed:
            pixels, quality = _expand(
                lines, np.where(is_lost, _LOST, line_quality.max(axis=1)).astype(np.uint8)
            )
        else:
            pixels, quality = np.zeros((2, PICTURE_SIZE, PICTURE_SIZE), np.uint8)
            columns = slice(self._window.start, self._window.stop)
            pixels[:, columns], quality[:, columns] = lines, line_quality
        return ReceivedPicture(
            id=self._id,
            code="+".join(self._codes),
            pixels=pixels,
            quality=quality,
            lost_lines=int(is_lost.sum()),
            first_symbol=self._first_symbol,
            last_symbol=self._last_symbol,
            compressed=self._compressed,
            from_tape=self._from_tape,
            window=self._window,
            is_sound=self._is_sound,
        )


def _expand(lines: Bytes, line_quality: Bytes) -> tuple[Pixels, Bytes]:
    """Decompress lines. Each pixel depends on those before, so a line gets its worst word's
    quality.
    """
    pixels, valid_pixels = decompress_lines(lines.view(">u2").astype(np.uint16))
    was_sent = np.arange(PICTURE_SIZE) < valid_pixels[:, None]
    was_sent[1::2] = was_sent[1::2, ::-1]
    quality = was_sent * line_quality[:, None]
    pixels[line_quality == _LOST], quality[line_quality == _LOST] = 0, _LOST
    return pixels, quality


@kernel
def _copy_payloads(
    stream: Bytes,
    quality: Bytes,
    records: Words,
    corrected: Flags,
    damaged: Flags,
    rows: Integers,
    starts: Integers,
    counts: Integers,
) -> None:
    for frame in range(len(rows)):
        row, first_byte = rows[frame], 2 * starts[frame]
        words = records[row, LABEL_WORDS:]
        fixed = corrected[row, LABEL_WORDS:]
        bad = damaged[row, LABEL_WORDS:]
        target, marks = stream[first_byte:], quality[first_byte:]
        for i in range(counts[frame]):
            if bad[i] and marks[2 * i] != _LOST:
                continue  # The picture is being played again, and this word came through before.
            target[2 * i], target[2 * i + 1] = words[i] >> 8, words[i] & 0xFF
            marks[2 * i] = marks[2 * i + 1] = (
                _DAMAGED if bad[i] else _CORRECTED if fixed[i] else _RECEIVED
            )
