"""The output unit, which holds coded commands until they are due, and passes each on once."""

import bisect
from dataclasses import dataclass
from typing import NamedTuple

from telemetry.clock import NEVER, TICKS_PER_SECOND

TWIN_TICKS = 2 * TICKS_PER_SECOND
"""The same command from the other computer is a twin if it is due within this time."""


class Message(NamedTuple):
    """A coded command from one CCS."""

    release_tick: int
    unit: int
    device: int
    words: tuple[int, ...]


@dataclass
class OutputUnit:
    held: tuple[Message, ...] = ()
    """In the order of their release."""
    unmatched: tuple[Message, ...] = ()
    """The latest commands that have come from only one computer."""

    @property
    def due_tick(self) -> int:
        return self.held[0].release_tick if self.held else NEVER

    def accept(self, message: Message) -> None:
        recent = tuple(
            each
            for each in self.unmatched
            if each.release_tick >= message.release_tick - TWIN_TICKS
        )
        for place, each in enumerate(recent):
            if each.unit != message.unit and each[2:] == message[2:]:
                self.unmatched = recent[:place] + recent[place + 1 :]
                return
        self.unmatched = (*recent, message)
        place = bisect.bisect(self.held, message.release_tick, key=lambda each: each.release_tick)
        self.held = (*self.held[:place], message, *self.held[place:])

    def release(self, tick: int) -> tuple[Message, ...]:
        place = bisect.bisect(self.held, tick, key=lambda each: each.release_tick)
        due, self.held = self.held[:place], self.held[place:]
        return due
