"""A scenario's craft at one tick, from which any later tick can be tried and thrown away."""

from functools import cached_property

import numpy as np

from scenarios.mission.flight import Flight
from scenarios.planning.plan import Plan
from scenarios.planning.shots import optics_for
from spacecraft.camera import Optics
from spacecraft.computers import PLATED_UNITS
from spacecraft.craft import Log, Snapshot, Spacecraft
from spacecraft.memory import EXECUTED
from spacecraft.tape import TAPE_WORDS
from telemetry.arrays import Integers, Words
from telemetry.commands import UNITS
from telemetry.formats import PICTURE_SIZE

_MAX_WORDS_RECORDED = PICTURE_SIZE**2
"""A stride ends when the next picture starts, so it records one at most. This allows for two."""


class Instant:
    """The craft at one tick.

    The craft's `usage` and the `log` cover only the stride that led here. Ticks before 0 are the
    time in which the programs start up.
    """

    def __init__(self, plan: Plan, optics: Optics, craft: Spacecraft, tick: int, log: Log) -> None:
        self.plan = plan
        self.craft = craft
        self.tick = tick
        self.log = log
        self._optics = optics
        self.executed = dict.fromkeys(UNITS, 0)
        """How many instructions each unit executed in the stride that led here."""

    @classmethod
    def at_power_on(cls, plan: Plan) -> "Instant":
        optics = optics_for(plan.shots)
        craft = Spacecraft.launch(plan.setup, optics, warmed_up=False)
        return cls(
            plan, optics, craft, min(int(craft.fds.board["tick"]), craft.computers.tick), Log()
        )

    @property
    def end_tick(self) -> int:
        return self.plan.final_tick

    @property
    def furthest_stride_tick(self) -> int:
        """The latest tick that one stride may reach.

        A stride ends at the next event, so that quiet time can end only at its last tick.
        """
        if self.tick < 0:
            return 0
        flight = self._flight(self.craft)
        return min(max(flight.step_tick(), self.tick + 1), flight.limit_tick(self.plan))

    @property
    def is_last(self) -> bool:
        return self._flight(self.craft).is_over(self.plan)

    def stride(self, tick: int) -> "Instant":
        """Fly a copy of the craft to `tick`, which must not be after `furthest_stride_tick`."""
        snapshot, places, words = self._saved
        self.craft.fds.tape[places] = words
        craft, log = Spacecraft.restore(snapshot, self._optics, self.craft.fds.tape), Log()
        # On waking, the FDS replays a few unheard frames within one tick. The debugger cannot stop
        # inside them, so they are not counted.
        craft.fds.counts_warm_up = False
        if self.tick < 0:
            craft.start_up(tick)
        if tick >= 0:
            log = self._flight(craft).advance(tick)
        there = Instant(self.plan, self._optics, craft, tick, log)
        for unit in UNITS:
            if unit in PLATED_UNITS:  # Their usage leaves out the heartbeats that were skipped.
                count = craft.registers(unit)["executed"] - self.craft.registers(unit)["executed"]
            else:
                count = craft.usage(unit)[EXECUTED].sum()
            there.executed[unit] = int(count)
        return there

    def write(self, unit: str, address: int, words: list[int]) -> None:
        self.craft.memories[unit].write(address, words)
        self.craft.computers.disturb()
        vars(self).pop("_saved", None)

    def _flight(self, craft: Spacecraft) -> Flight:
        return Flight(craft, self.plan.world, self.plan.stimuli, max(self.tick, -1))

    @cached_property
    def _saved(self) -> tuple[Snapshot, Integers, Words]:
        """A snapshot of the craft, with the places and words of tape that a copy could overwrite.

        Copies share one tape. A copy may play some words and then record over them, so those words
        are saved and put back before each stride.
        """
        fds = self.craft.fds
        played, recorded = int(fds.board["played_words"]), int(fds.board["recorded_words"])
        places = (
            np.arange(played, max(recorded + _MAX_WORDS_RECORDED - TAPE_WORDS, played)) % TAPE_WORDS
        )
        return self.craft.snapshot(), places, fds.tape[places]
