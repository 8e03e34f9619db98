"""Variables of the CCS and AACS. Their routines are Python, but everything that they remember is in their memories."""

from typing import ClassVar

from spacecraft.memory import Memories, MemoryMap, Region
from telemetry.clock import NEVER as NEVER


class Variable:
    """An integer kept in the low 16 bits of one or more words, high word first."""

    def __init__(
        self, memory_map: MemoryMap, name: str, words: int = 1, signed: bool = False
    ) -> None:
        self.unit = memory_map.unit
        self.region = memory_map.allocate(name, words)
        self.signed = signed

    def __get__(self, owner: "Routine", _: type | None = None) -> int:
        value = 0
        for word in owner.memories[self.unit].read(self.region.address, self.region.words):
            value = value << 16 | word & 0xFFFF
        bits = 16 * self.region.words
        return value - (1 << bits) if self.signed and value >> (bits - 1) else value

    def __set__(self, owner: "Routine", value: int) -> None:
        words = [value >> 16 * place & 0xFFFF for place in reversed(range(self.region.words))]
        owner.memories[self.unit].write(self.region.address, words)


class Timer(Variable):
    """The tick at which something is due. All zeros, as in a dead memory, is a timer that is not running."""

    def __init__(self, memory_map: MemoryMap, name: str) -> None:
        super().__init__(memory_map, name, words=4)

    def __get__(self, owner: "Routine", _: type | None = None) -> int:
        stored = super().__get__(owner)
        return min(stored - 1, NEVER) if stored else NEVER

    def __set__(self, owner: "Routine", tick: int) -> None:
        super().__set__(owner, 0 if tick >= NEVER else tick + 1)


class Routine:
    """Something that keeps its variables in the memories, and nothing anywhere else."""

    maps: ClassVar[dict[str, MemoryMap]] = {
        unit: MemoryMap(unit) for unit in ("ccs-a", "ccs-b", "aacs-a", "aacs-b")
    }

    def __init__(self, memories: Memories) -> None:
        self.memories = memories

    def read(self, unit: str, region: Region, offset: int, words: int) -> list[int]:
        return [word & 0xFFFF for word in self.memories[unit].read(region.address + offset, words)]
