"""Commands from Earth: patches between two programs, and the loads of a long sequence."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from telemetry.arrays import Flags
from telemetry.clock import TICKS_PER_SECOND
from telemetry.commands import MAX_ARGUMENT_WORDS, UNITS, UPLINK_RATE_BPS, Command, Opcode

UPLINK_BIT_TICKS = TICKS_PER_SECOND // UPLINK_RATE_BPS
WORDS_PER_WRITE = 64
"""A damaged command is rejected whole, so each is kept short enough to send in about a minute."""


@dataclass(frozen=True)
class Image:
    """The expected content of a memory.

    Only the words marked `known` can be compared, since the others change in flight.
    """

    words: NDArray[np.uint16] | NDArray[np.uint32]
    known: Flags

    def after_writing(self, address: int, values: Sequence[int]) -> "Image":
        words = self.words.copy()
        words[address : address + len(values)] = values
        return Image(words, self.known)


def write_commands(unit: str, address: int, words: Sequence[int]) -> list[Command]:
    # An 18-bit word goes up as two.
    count = WORDS_PER_WRITE if unit.startswith("fds") else WORDS_PER_WRITE // 2
    return [
        Command(
            Opcode.WRITE_MEMORY,
            {
                "unit": UNITS.index(unit),
                "address": address + done,
                "words": [*words[done : done + count]],
            },
        )
        for done in range(0, len(words), count)
    ]


def patch_commands(unit: str, old: Image, new: Image) -> list[Command]:
    """Return the writes that turn one program into another while it runs.

    Words that the old program never used are written first, so that moved code is complete before
    anything jumps to it.
    """
    fresh = new.known & ~old.known
    changed = new.known & old.known & (new.words != old.words)
    commands = []
    for wanted in (fresh, changed):
        edges = np.flatnonzero(np.diff(wanted, prepend=False, append=False)).tolist()
        for start, end in zip(edges[::2], edges[1::2], strict=True):
            commands += write_commands(unit, start, new.words[start:end].tolist())
    return commands


@dataclass(frozen=True)
class Load:
    """Entries of a stored sequence that go up in one command."""

    words: list[int]
    room_tick: int
    """The tick by which enough earlier entries have run to make room for these."""
    first_entry: int


def split_into_loads(
    ticks: Sequence[int], entries: Sequence[list[int]], capacity_words: int
) -> tuple[list[int], list[Load]]:
    """Split entries, in time order, into those that are on board from the start and those that must
    follow.
    """
    ends = np.cumsum([len(entry) for entry in entries], dtype=np.int64)
    first = int(ends.searchsorted(capacity_words, side="right"))
    on_board = [word for entry in entries[:first] for word in entry]
    loads = []
    while first < len(entries):
        end = int(ends.searchsorted(ends[first - 1] + MAX_ARGUMENT_WORDS, side="right"))
        room_tick = ticks[int(ends.searchsorted(ends[end - 1] - capacity_words))]
        loads.append(
            Load([word for entry in entries[first:end] for word in entry], room_tick, first)
        )
        first = end
    return on_board, loads
