"""What Earth expects the memories to hold, if every patch that it sent has arrived."""

import bisect
from typing import NamedTuple

from ground.commanding import Image
from scenarios.planning.programs import is_built_in
from spacecraft.assembler.program import Program
from telemetry.clock import NEVER


class ExpectedMemory(NamedTuple):
    """The words of each unit, and the program that they belong to."""

    images: dict[str, Image]
    programs: dict[str, Program]

    def copy(self) -> "ExpectedMemory":
        return ExpectedMemory(dict(self.images), dict(self.programs))


class MemoryHistory:
    """The expected memory at each moment of a run."""

    def __init__(self, programs: dict[str, Program]) -> None:
        images = {unit: Image(program.words, program.loaded) for unit, program in programs.items()}
        self.changes = [(-NEVER, ExpectedMemory(images, dict(programs)))]

    def at(self, tick: int) -> ExpectedMemory:
        return next(memory for since_tick, memory in reversed(self.changes) if since_tick <= tick)

    def has_own_code(self, unit: str) -> bool:
        """Whether the unit ever has a user's program, or words written where its program has none."""
        for _, (images, programs) in self.changes:
            is_free = images[unit].words != programs[unit].words
            for region in programs[unit].regions:
                is_free[region.address : region.end] = False
            if is_free.any() or not is_built_in(programs[unit]):
                return True
        return False

    def append(self, tick: int, memory: ExpectedMemory) -> None:
        """Record a change that builds on all the earlier ones, whenever they arrive."""
        self.changes.append((tick, memory.copy()))

    def insert(self, tick: int, memory: ExpectedMemory) -> None:
        """Record a change that builds only on those that have arrived by `tick`."""
        bisect.insort(self.changes, (tick, memory.copy()), key=lambda change: change[0])
