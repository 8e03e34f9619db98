"""Assembled words as text, in the form that Verilog's $readmemh reads.

Words are hexadecimal, and @ comes before an address.
"""

import re

import numpy as np

from spacecraft.fds.program import Program
from spacecraft.memory import FDS_WORDS, Region
from telemetry.arrays import Flags
from telemetry.errors import VoyagerError

_WORDS_IN_A_ROW = 8
_FORM = "Give words of up to four hexadecimal digits, and addresses such as @0F80."


def _loaded_runs(loaded: Flags) -> list[Region]:
    edges = np.flatnonzero(np.diff(loaded, prepend=False, append=False)).tolist()
    return [
        Region("program", start, end - start)
        for start, end in zip(edges[::2], edges[1::2], strict=True)
    ]


def format_words(program: Program) -> str:
    lines = []
    for run in _loaded_runs(program.loaded):
        for address in range(run.address, run.end, _WORDS_IN_A_ROW):
            row = program.words[address : min(address + _WORDS_IN_A_ROW, run.end)].tolist()
            lines.append(f"@{address:04X} " + " ".join(f"{word:04X}" for word in row))
    return "\n".join(lines) + "\n"


def parse_words(name: str, text: str) -> Program:
    """Read a word file into a program, which has no labels or source.

    >>> print(format_words(parse_words("tiny.hex", "3000 // wait\\n@f80 ff")), end="")
    @0000 3000
    @0F80 00FF
    """
    words, loaded, address = np.zeros(FDS_WORDS, np.uint16), np.zeros(FDS_WORDS, np.bool_), 0
    for number, line in enumerate(text.split("\n"), start=1):
        for token in re.split("//|;", line, maxsplit=1)[0].split():
            if not (match := re.fullmatch(r"(@?)(?:0x)?([0-9a-f]{1,4})", token, re.IGNORECASE)):
                raise VoyagerError(f"{name}:{number}: '{token[:40]}' is not a word. {_FORM}")
            if match[1]:
                address = int(match[2], 16)
            elif address >= FDS_WORDS or loaded[address]:
                trouble = "past the end of memory" if address >= FDS_WORDS else "given twice"
                raise VoyagerError(
                    f"{name}:{number}: word 0x{address:04X} is {trouble}. Check the @ before it."
                )
            else:
                words[address], loaded[address] = int(match[2], 16), True
                address += 1
    if not loaded.any():
        raise VoyagerError(f"{name} holds no words. {_FORM}")
    return Program(name, words, loaded, {}, tuple(_loaded_runs(loaded)), ())
