"""What frames carry besides pictures: engineering readings, memory readouts and text."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ground.commanding import Image
from ground.receiver import FrameBatch
from telemetry.arrays import Integers
from telemetry.commands import UNITS
from telemetry.engineering import (
    CHANNELS,
    CYCLE_CHANNELS,
    FIRST_LATER_NUMBER,
    SHARED_FLAG,
    SHARED_WORDS,
    channel_named,
)
from telemetry.formats import LABEL_WORDS
from telemetry.frames import ENGINEERING_WORDS, Content

_FDS_WORDS = 8192
_FRAMES_THAT_END_A_READOUT = 3
"""A readout is taken to be complete after this many verified frames that do not continue it."""


@dataclass(frozen=True)
class MemoryRun:
    """Consecutive words of a memory, or of a text."""

    is_text: bool
    unit: str
    address: int
    words: list[int]

    def text(self) -> str:
        return np.array(self.words, ">u2").tobytes().rstrip(b"\0").decode(errors="replace")

    def in_whole_words(self) -> "MemoryRun":
        """Put together the words of an 18-bit memory, each of which comes down as two.

        Until then, `address` and `words` count halves. A half whose partner was lost is dropped.
        """
        if self.is_text or self.unit.startswith("fds"):
            return self
        halves = self.words[self.address % 2 :]
        words = [
            (high & 3) << 16 | low for high, low in zip(halves[::2], halves[1::2], strict=False)
        ]
        return MemoryRun(False, self.unit, -(-self.address // 2), words)

    def is_followed_by(self, other: "MemoryRun") -> bool:
        same_kind = (other.is_text, other.unit) == (self.is_text, self.unit)
        return same_kind and other.address == self.address + len(self.words)

    def differences(self, expected: Image) -> list[tuple[int, int, int]]:
        """The address, the expected word and the one found, wherever they differ."""
        places = range(self.address, self.address + len(self.words))
        return [
            (address, int(expected.words[address]), found)
            for address, found in zip(places, self.words, strict=True)
            if expected.known[address] and expected.words[address] != found
        ]


class JoinedRun(NamedTuple):
    """A whole readout or text, and the symbols at which its first and its last frame ended."""

    run: MemoryRun
    first_symbol: int
    last_symbol: int


class ReadoutJoiner:
    """Joins the pieces of a readout or a text, which come a frame at a time."""

    def __init__(self) -> None:
        self._open: JoinedRun | None = None
        self._frames_since = 0

    def add(self, batch: FrameBatch) -> list[JoinedRun]:
        """Take more frames, and return the readouts that are now complete."""
        pieces, complete = dict(memory_runs(batch)), []
        if not pieces and self._open is None:
            return []
        for row in np.flatnonzero(batch.verified).tolist():
            piece, end_symbol = pieces.get(row), int(batch.first_symbol[row]) + batch.frame_symbols
            self._frames_since = 0 if piece else self._frames_since + 1
            if piece and self._open and self._open.run.is_followed_by(piece):
                self._open.run.words.extend(piece.words)
                self._open = self._open._replace(last_symbol=end_symbol)
            elif piece:
                complete += self.finish()
                self._open = JoinedRun(piece, end_symbol, end_symbol)
            elif self._frames_since == _FRAMES_THAT_END_A_READOUT:
                complete += self.finish()
        return complete

    def finish(self) -> list[JoinedRun]:
        """Stop waiting for more of the readout that is arriving, if there is one, and return it."""
        readout, self._open = self._open, None
        return [readout._replace(run=readout.run.in_whole_words())] if readout else []


class LimitMonitor:
    """Notices when an engineering channel leaves its limits, and when it comes back."""

    def __init__(self) -> None:
        self._in_alarm: set[str] = set()

    def check(self, name: str, value: float) -> tuple[str, str] | None:
        """The event and its detail, if this reading crosses a limit."""
        channel = channel_named(name)
        is_within = channel.within_limits(value)
        if is_within != (name in self._in_alarm):
            return None
        self._in_alarm ^= {name}
        event = "within limits" if is_within else "out of limits"
        return event, f"{name} is {value:g} {channel.unit}".strip()


def text_words(text: str) -> list[int]:
    data = text.encode(errors="replace")
    words: list[int] = np.frombuffer(data + b"\0" * (len(data) % 2), ">u2").tolist()
    return words


def word_text(unit: str, word: int) -> str:
    """A word in hexadecimal, with as many digits as the unit's words have.

    >>> word_text("fds-a", 26), word_text("ccs-a", 26)
    ('0x001A', '0x0001A')
    """
    return f"0x{word:0{4 if unit.startswith('fds') else 5}X}"


def engineering_readings(batch: FrameBatch) -> tuple[Integers, Integers, Integers]:
    """Return the frame's row, the channel and the raw value of each reading in a verified label.

    A channel is given by its place, for `channel_at`.
    """
    labels = batch.labels
    rows = np.flatnonzero(labels.verified & (labels.first_channel != CYCLE_CHANNELS))
    numbers = (labels.first_channel[rows, None] + np.arange(ENGINEERING_WORDS)).ravel()
    later = numbers - FIRST_LATER_NUMBER + CYCLE_CHANNELS
    is_later = (later >= CYCLE_CHANNELS) & (later < len(CHANNELS))
    places = np.where(
        numbers < CYCLE_CHANNELS, numbers, np.where(is_later, later, numbers + len(CHANNELS))
    )
    rows, readings = rows.repeat(ENGINEERING_WORDS), labels.engineering[rows].ravel()
    parts = [(rows, places, readings)]
    for carrier, riders in SHARED_WORDS.items():
        shared = np.flatnonzero((places == carrier) & (readings >= SHARED_FLAG))
        parts += [
            (rows[shared], np.full(len(shared), place), readings[shared] >> shift & (1 << bits) - 1)
            for place, shift, bits in riders
        ]
        readings[shared] &= 1
    rows, places, readings = map(np.concatenate, zip(*parts, strict=True))
    order = rows.argsort(kind="stable")
    return rows[order], places[order], readings[order]


def memory_runs(batch: FrameBatch) -> list[tuple[int, MemoryRun]]:
    """The readouts and texts in verified frames, each with its frame's row."""
    labels = batch.labels
    is_valid = (
        batch.verified
        & labels.verified
        & (labels.content >= Content.MEMORY)
        & (labels.count < len(UNITS))
    )
    is_valid &= (labels.payload_words <= batch.format.payload_words) & (
        labels.word + labels.payload_words <= _FDS_WORDS
    )
    runs = []
    for row in np.flatnonzero(is_valid).tolist():
        words = batch.records[row, LABEL_WORDS : LABEL_WORDS + labels.payload_words[row]].tolist()
        is_text = bool(labels.content[row] == Content.TEXT)
        runs.append(
            (row, MemoryRun(is_text, UNITS[labels.count[row]], int(labels.word[row]), words))
        )
    return runs
