"""The six memories, 69,632 bytes in all, and the map of what is where."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from telemetry.commands import UNITS
from telemetry.errors import VoyagerError

FDS_WORDS = 8192
CCS_WORDS = 4096
WORDS = {unit: FDS_WORDS if unit.startswith("fds") else CCS_WORDS for unit in UNITS}
WORD_BITS = {unit: 16 if unit.startswith("fds") else 18 for unit in UNITS}
CAPACITY_BYTES = sum(WORDS[unit] * WORD_BITS[unit] for unit in UNITS) // 8

# The rows of a memory's array: its words, the bits of each that can hold a 1, and the bits that are
# stuck at 1.
VALUES, WORKING, STUCK = range(3)

Usage = NDArray[np.int64]
EXECUTED, WRITTEN = range(2)
"""The rows of a Usage: for each address, how often it was executed and whether it was written."""

Cells = NDArray[np.uint16] | NDArray[np.uint32]


@dataclass(frozen=True)
class Region:
    """A named run of words in a memory.

    Attributes:
        name: What the words are for.
        address: The address of the first word.
        words: The number of words.

    Examples:
        >>> Region("buffer", 16, 400).end
        416
    """

    name: str
    address: int
    words: int

    @property
    def end(self) -> int:
        """The address after the last word."""
        return self.address + self.words


class MemoryFullError(VoyagerError):
    """Something does not fit in a memory. The message shows the memory map."""

    def __init__(self, problem: str, regions: Iterable[Region], capacity_words: int) -> None:
        super().__init__(f"{problem}\n{describe_map(regions, capacity_words)}")


def with_gaps(regions: Iterable[Region], capacity_words: int) -> list[Region]:
    """The regions in order of address, with one named "free" in each gap."""
    complete, address = [], 0
    in_order = sorted(regions, key=lambda region: region.address)
    for region in [*in_order, Region("", capacity_words, 0)]:
        if region.address > address:
            complete.append(Region("free", address, region.address - address))
        complete.append(region)
        address = max(address, region.end)
    return [region for region in complete if region.words]


def describe_map(regions: Iterable[Region], capacity_words: int) -> str:
    """The map as text.

    >>> print(describe_map([Region("buffer", 0, 400)], 4096))
      0000-018F    400 words  buffer
      0190-0FFF  3,696 words  free
    """
    return "\n".join(
        f"  {region.address:04X}-{region.end - 1:04X} {region.words:6,} words  {region.name}"
        for region in with_gaps(regions, capacity_words)
    )


class Memory:
    """One unit's words. A damaged cell keeps its damage, whatever is written."""

    def __init__(self, unit: str, cells: Cells) -> None:
        self.unit = unit
        self.cells = cells
        self.word_mask = (1 << WORD_BITS[unit]) - 1

    def __len__(self) -> int:
        return WORDS[self.unit]

    def read(self, address: int, words: int = 1) -> list[int]:
        values: list[int] = self.cells[VALUES, address : address + words].tolist()
        return values

    def write(self, address: int, values: Sequence[int] | Cells) -> None:
        """Write words from `address` on. Any that would fall past the end are dropped."""
        _, working, stuck = cells = self.cells[:, address : address + len(values)]
        cells[VALUES] = np.array(values[: len(working)], cells.dtype) & working | stuck

    def flip_bit(self, address: int, bit: int) -> None:
        self.write(address, [self.read(address)[0] ^ 1 << bit])

    def stick_bit(self, address: int, bit: int, value: int) -> None:
        others = self.word_mask ^ 1 << bit
        self.cells[WORKING, address] &= others
        self.cells[STUCK, address] = int(self.cells[STUCK, address]) & others | value << bit
        self.write(address, self.read(address))

    def fail(self, address: int, words: int) -> None:
        """From now on these words read as 0."""
        self.cells[:, address : address + words] = 0


class Memories:
    """All six memories. The two of the FDS share one array, for the compiled processor."""

    def __init__(self) -> None:
        self.fds = np.zeros((2, 3, FDS_WORDS), np.uint16)
        self.plated_wire = np.zeros((4, 3, CCS_WORDS), np.uint32)
        self.fds[:, WORKING] = 0xFFFF
        self.plated_wire[:, WORKING] = 0x3FFFF
        arrays: list[Cells] = [*self.fds, *self.plated_wire]
        self._units = {unit: Memory(unit, cells) for unit, cells in zip(UNITS, arrays, strict=True)}

    def __getitem__(self, unit: str) -> Memory:
        return self._units[unit]
