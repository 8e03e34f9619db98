"""An assembled program: the words to load, and what the ground knows about them."""

from dataclasses import dataclass

import numpy as np

from spacecraft.assembler.computers import COMPUTERS, Computer
from spacecraft.memory import Cells, Region, describe_map
from telemetry.arrays import Flags


def blank_words(computer: Computer) -> Cells:
    if computer.word_bits == 16:
        return np.zeros(computer.words, np.uint16)
    return np.zeros(computer.words, np.uint32)


@dataclass(frozen=True)
class SourceLine:
    """A line of source, and the words that it assembled to.

    Attributes:
        address: The address of its first word.
        words: Its words, of which there may be none.
        place: Its file and line number.
        text: The line itself.
        from_macro: Whether a macro made it.

    Examples:
        >>> from spacecraft.assembler.library import built_in_program
        >>> next(line.address for line in built_in_program("golay.asm").lines if line.words)
        0
    """

    address: int
    words: tuple[int, ...]
    place: str
    text: str
    from_macro: bool


@dataclass(frozen=True, eq=False)
class Program:
    """An assembled flight program.

    Attributes:
        name: The name of its main file.
        words: All the words of memory: 8,192 in the FDS, and 4,096 in the others.
        loaded: True where the source gives a word its value. Any other word is free, or was set
            aside with .space to change in flight.
        labels: The address of each label, by name.
        regions: The named regions of memory that it uses.
        lines: Its source lines, with includes and macros expanded.
        computer: The kind of computer that it is for: "fds", "ccs" or "aacs".

    Examples:
        >>> from spacecraft.assembler.library import built_in_program
        >>> hex(built_in_program("golay.asm").labels["table"])
        '0x1000'
    """

    name: str
    words: Cells
    loaded: Flags
    labels: dict[str, int]
    regions: tuple[Region, ...]
    lines: tuple[SourceLine, ...]
    computer: str = "fds"

    def region_at(self, address: int) -> str:
        """The name of the region that holds an address, or "" if the address is free."""
        return next((each.name for each in self.regions if each.address <= address < each.end), "")

    def memory_map(self) -> str:
        """Describe what lies where in memory.

        Returns:
            A text with a line for each region and each gap.

        Examples:
            >>> from spacecraft.assembler.word_file import parse_words
            >>> print(parse_words("tiny.hex", "8001 3000").memory_map())
              0000-0001      2 words  program
              0002-1FFF  8,190 words  free
        """
        return describe_map(self.regions, len(self.words))

    def listing(self) -> str:
        """Show each line of the source beside its address and words.

        Returns:
            The listing as text. A + marks the lines that a macro made.

        Examples:
            >>> from spacecraft.assembler.encoding import assemble
            >>> from spacecraft.assembler.library import include_built_in
            >>> print(assemble("tiny.asm", "ABS 1\\nWAT 0", include_built_in).listing())
            0000  8001   ABS 1
            0001  3000   WAT 0
        """
        rows, digits = [], COMPUTERS[self.computer].digits
        for line in self.lines:
            first, *others = [
                f"{address:04X}  {word:0{digits}X}"
                for address, word in enumerate(line.words, line.address)
            ] or [""]
            mark = "+" if line.from_macro else " "
            rows += [f"{first:{6 + digits}} {mark} {line.text}".rstrip(), *others]
        return "\n".join(rows)
