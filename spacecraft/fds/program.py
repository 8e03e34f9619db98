"""An assembled program: the words to load, and what the ground knows about them."""

from dataclasses import dataclass

from spacecraft.memory import FDS_WORDS, Region, describe_map
from telemetry.arrays import Flags, Words


@dataclass(frozen=True)
class SourceLine:
    address: int
    words: tuple[int, ...]
    place: str
    text: str
    from_macro: bool


@dataclass(frozen=True, eq=False)
class Program:
    name: str
    words: Words
    """All 8,192."""
    loaded: Flags
    """Where the source gives a word its value. The rest is free, or set aside with .space and changes in flight."""
    labels: dict[str, int]
    regions: tuple[Region, ...]
    lines: tuple[SourceLine, ...]

    def region_at(self, address: int) -> str:
        """The name of the region that holds an address, or "" if the address is free."""
        return next((each.name for each in self.regions if each.address <= address < each.end), "")

    def memory_map(self) -> str:
        return describe_map(self.regions, FDS_WORDS)

    def listing(self) -> str:
        """Each line of the source beside its address and words. A + marks the lines that a macro made."""
        rows = []
        for line in self.lines:
            first, *others = [
                f"{line.address + offset:04X}  {word:04X}" for offset, word in enumerate(line.words)
            ] or [""]
            rows += [f"{first:10} {'+' if line.from_macro else ' '} {line.text}".rstrip(), *others]
        return "\n".join(rows)
