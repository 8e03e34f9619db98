"""Finding where to stop, without slowing the processor's inner loop.

The craft behaves the same however time is cut up, and it counts what it executes and writes. So the
search flies in ever longer strides until the counts show that it has passed a stop. It then bisects
the last stride down to the tick.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from spacecraft.assembler.computers import computer_of
from spacecraft.computers import PLATED_UNITS
from spacecraft.craft import Event
from spacecraft.memory import EXECUTED, WRITTEN
from telemetry.commands import UNITS
from voyager_emulator.debugger.instant import Instant

MAX_PICTURES = 20
MAX_STRIDES = 500
MAX_INSTRUCTIONS = 500_000_000
"""A search with no time to stop at gives up after any of these three."""
_STRIDE_GROWTH = 16
_PAUSED = "Paused after a long run that reached no stop. Give the command again to go further."

Place = tuple[str, int]
"""A unit and an address."""


@dataclass(frozen=True)
class Goal:
    """The conditions on which a search stops."""

    breaks: frozenset[Place] = frozenset()
    watches: frozenset[Place] = frozenset()
    unit: str = "fds-a"
    instructions: int | None = None
    """Stop once `unit` has executed this many, just before the next."""
    tick: int | None = None


@dataclass(frozen=True)
class Position:
    """Where a search has got to, and what happened on board since the last position."""

    instant: Instant
    reason: str = ""
    unit: str | None = None
    """The computer that caused the stop."""
    upcoming: dict[str, int] = field(default_factory=dict)
    """For each unit that completes an instruction in the very next tick, its address."""
    events: list[Event] = field(default_factory=list)


def search(start: Position, goal: Goal) -> Iterator[Position]:
    """Search for the next stop, which is the last position yielded.

    Positions on the way are yielded too, so that an interrupted search keeps its progress.
    """
    here, length = start.instant, 1
    # The CCS and the AACS have no quiet time.
    units = {unit for unit, _ in goal.breaks | goal.watches} | {goal.unit}
    never_rests = not units.isdisjoint(PLATED_UNITS)
    executed = pictures = strides = work = 0
    while not here.is_last and (goal.tick is None or here.tick < goal.tick):
        if goal.tick is None and (
            pictures > MAX_PICTURES or strides > MAX_STRIDES or work > MAX_INSTRUCTIONS
        ):
            yield Position(here, _PAUSED)
            return
        # The instruction at which the last search stopped must not stop this one.
        leaving = here is start.instant and bool(start.upcoming)
        test = _StopTest(
            goal, None if goal.instructions is None else goal.instructions - executed, leaving
        )
        is_active = never_rests or here.craft.fds.awake
        tick = min(here.furthest_stride_tick, here.tick + length if is_active else here.end_tick)
        there = here.stride(tick if goal.tick is None else min(tick, goal.tick))
        if test.stops(here, there):
            yield test.locate(here, there)
            return
        here, length, strides = there, min(length * _STRIDE_GROWTH, 1 << 60), strides + 1
        executed += here.executed[goal.unit]
        work += int(here.craft.fds.usage[:, EXECUTED].sum())
        pictures += len(here.log.readouts)
        yield Position(here, events=here.log.events)
    yield Position(here, "The scenario is over." if here.is_last else "")


@dataclass(frozen=True)
class _StopTest:
    """Tells whether a stride has passed a stop, and finds the tick of that stop."""

    goal: Goal
    instructions_left: int | None
    leaving: bool

    def stops(self, here: Instant, there: Instant) -> bool:
        return bool(self._reached(there, self.instructions_left) or self._written(here, there))

    def locate(self, here: Instant, beyond: Instant) -> Position:
        """Bisect down to the tick in which the instruction ends or the word is written."""
        left, events, end_tick = self.instructions_left, [], beyond.tick
        while end_tick - here.tick > 1:
            middle = here.stride((here.tick + end_tick) // 2)
            if self._reached(middle, left) or self._written(here, middle):
                end_tick = middle.tick
            else:
                here, left = (
                    middle,
                    None if left is None else left - middle.executed[self.goal.unit],
                )
                events += middle.log.events
        there = here.stride(end_tick)
        if unit := self._reached(there, left):
            upcoming = _executed(there)
            reason = "Breakpoint." if (unit, upcoming[unit]) in self.goal.breaks else ""
            return Position(here, reason, unit, upcoming, events)
        written = self._written(here, there)
        reason = "\n".join(_describe_write(here, there, place) for place in written)
        return Position(there, reason, written[0][0], events=events + there.log.events)

    def _reached(self, there: Instant, instructions_left: int | None) -> str | None:
        """Return the unit that has run past a breakpoint or past the steps asked for, if any."""
        if self.leaving:
            return None
        for unit, address in sorted(self.goal.breaks):
            if there.craft.usage(unit)[EXECUTED, address]:
                return unit
        too_many = (
            instructions_left is not None and there.executed[self.goal.unit] > instructions_left
        )
        return self.goal.unit if too_many else None

    def _written(self, here: Instant, there: Instant) -> list[Place]:
        """Return the watched words that were written.

        Writes by faults and by the CCS are not counted in `usage`, so the words are compared too.
        """
        return [
            (unit, address)
            for unit, address in sorted(self.goal.watches)
            if there.craft.usage(unit)[WRITTEN, address]
            or there.craft.memories[unit].read(address) != here.craft.memories[unit].read(address)
        ]


def _executed(instant: Instant) -> dict[str, int]:
    """Return the address that each unit executed, if any, in a stride of one tick."""
    return {
        unit: address
        for unit in UNITS
        for address in np.flatnonzero(instant.craft.usage(unit)[EXECUTED]).tolist()
    }


def _describe_write(before: Instant, after: Instant, place: Place) -> str:
    unit, address = place
    (old,), (new,) = (instant.craft.memories[unit].read(address) for instant in (before, after))
    digits = computer_of(unit).digits
    return (
        f"Watchpoint: word {address:04X} of {unit} was {old:0{digits}X}, and is {new:0{digits}X}."
    )
