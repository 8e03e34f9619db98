"""Assembled words as text, in the form that Verilog's $readmemh reads.

Words are hexadecimal, and @ comes before an address. A comment names any computer but the FDS.
"""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from spacecraft.assembler.computers import COMPUTERS, Computer
from spacecraft.assembler.program import Program, blank_words
from spacecraft.memory import Region
from telemetry.arrays import Flags
from telemetry.errors import VoyagerError

_WORDS_IN_A_ROW = 8


def _loaded_runs(loaded: Flags) -> list[Region]:
    edges = np.flatnonzero(np.diff(loaded, prepend=False, append=False)).tolist()
    return [
        Region("program", start, end - start)
        for start, end in zip(edges[::2], edges[1::2], strict=True)
    ]


def format_words(program: Program) -> str:
    runs = _loaded_runs(program.loaded)
    return format_runs(
        COMPUTERS[program.computer],
        [(run.address, program.words[run.address : run.end].tolist()) for run in runs],
    )


def format_runs(computer: Computer, runs: Sequence[tuple[int, Sequence[int]]]) -> str:
    """Write runs of words, each given with its address."""

    def lines() -> Iterator[str]:
        if computer.name != "fds":
            yield f"// computer: {computer.name}"
        for address, words in runs:
            for done in range(0, len(words), _WORDS_IN_A_ROW):
                row = (f"{word:0{computer.digits}X}" for word in words[done:][:_WORDS_IN_A_ROW])
                yield f"@{address + done:04X} {' '.join(row)}"

    return "\n".join(lines()) + "\n"


def parse_words(name: str, text: str, computer_name: str = "fds") -> Program:
    """Read a word file into a program, which has no labels or source.

    It is for the computer that it names, or else for `computer_name`.

    >>> print(format_words(parse_words("tiny.hex", "3000 // wait\\n@f80 ff")), end="")
    @0000 3000
    @0F80 00FF
    """
    named = re.search(r"(?://|;)\s*computer:\s*(fds|ccs|aacs)\b", text, re.IGNORECASE)
    computer = COMPUTERS[named[1].lower() if named else computer_name]
    form = "Give words of up to four hexadecimal digits, and addresses such as @0F80."
    if computer.word_bits > 16:
        form = "Give hexadecimal words up to 3FFFF, and addresses such as @0F80."
    words, loaded, address = blank_words(computer), np.zeros(computer.words, np.bool_), 0
    for number, line in enumerate(text.split("\n"), start=1):
        for token in re.split("//|;", line, maxsplit=1)[0].split():
            match = re.fullmatch(r"(@?)(?:0x)?([0-9a-f]{1,5})", token, re.IGNORECASE)
            if not match or len(match[2]) > computer.digits or int(match[2], 16) > 0x3FFFF:
                if match and computer.name == "fds":
                    form += " For 18-bit words, begin with the line // computer: ccs"
                raise VoyagerError(f"{name}:{number}: '{token[:40]}' is not a word. {form}")
            if match[1]:
                address = int(match[2], 16)
            elif address >= computer.words or loaded[address]:
                trouble = "past the end of memory" if address >= computer.words else "given twice"
                raise VoyagerError(
                    f"{name}:{number}: word 0x{address:04X} is {trouble}. Check the @ before it."
                )
            else:
                words[address], loaded[address] = int(match[2], 16), True
                address += 1
    if not loaded.any():
        raise VoyagerError(f"{name} holds no words. {form}")
    return Program(name, words, loaded, {}, tuple(_loaded_runs(loaded)), (), computer.name)
