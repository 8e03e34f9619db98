"""The disassembler, for a whole program or for single words with a program's labels."""

import numpy as np

from spacecraft.assembler.computers import COMPUTERS, computer_of
from spacecraft.assembler.program import Program


def address_names(program: Program) -> dict[int, str]:
    """Name each address. Of several labels on one word, the last is used, as it is the nearest."""
    labels = {address: name for name, address in program.labels.items()}
    return COMPUTERS[program.computer].fixed_words | labels


def instruction_text(unit: str, word: int) -> str:
    """One word of a unit's memory, as an instruction.

    >>> instruction_text("fds-a", 0x5123), instruction_text("ccs-a", 0x048E4)
    ('MRD 0x123', 'LDA 0x123')
    """
    return " ".join(computer_of(unit).with_names(word, {}).split())


def to_source(program: Program) -> str:
    """Write source that assembles to the same words.

    Data cannot be told from code, so tables are shown as instructions too.
    """
    computer = COMPUTERS[program.computer]
    lines = [] if computer.name == "fds" else [f"        .computer {computer.name}"]
    for address in np.flatnonzero(program.loaded).tolist():
        if not address or not program.loaded[address - 1]:
            lines.append(f"        .org 0x{address:04X}")
        word = int(program.words[address])
        text = computer.with_names(word, {})
        lines.append(f"        {text:24}; {address:04X}  {word:0{computer.digits}X}")
    return "\n".join(lines) + "\n"
