"""The disassembler, for a whole program or for single words with a program's labels."""

from collections.abc import Mapping
from enum import IntEnum

import numpy as np

from spacecraft.fds.hardware import Device, Discrete, Input, Mailbox, Output
from spacecraft.fds.instructions import INSTRUCTIONS, Operand, disassemble
from spacecraft.fds.program import Program

_PORTS: dict[str, type[IntEnum]] = {"SWI": Input, "SWO": Output, "PWD": Device, "OUT": Discrete}
_TAKE_ADDRESSES = (Operand.ADDRESS, Operand.VALUE, Operand.STEPPED_REGISTER)


def address_names(program: Program) -> dict[int, str]:
    """Name each address. Of several labels on one word, the last is used, as it is the nearest."""
    mailbox = {member.value: member.name.lower() for member in Mailbox}
    return mailbox | {address: name for name, address in program.labels.items()}


def with_names(word: int, names: Mapping[int, str]) -> str:
    """A word as an instruction, with names for its port or address.

    >>> with_names(0x6005, {}), with_names(0xA885, {0xF85: "at"})
    ('SWI  next_frame', 'AMR  at, 1')
    """
    mnemonic, _, operands = disassemble(word).partition(" ")
    first, comma, step = operands.partition(",")
    if mnemonic in _PORTS:
        first = {port.value: port.name.lower() for port in _PORTS[mnemonic]}.get(int(first), first)
    elif (
        first.startswith("0x")
        and mnemonic in INSTRUCTIONS
        and INSTRUCTIONS[mnemonic].operand in _TAKE_ADDRESSES
    ):
        first = names.get(int(first, 16), first)
    return f"{mnemonic:4} {first}{comma}{step}".rstrip()


def to_source(program: Program) -> str:
    """Write source that assembles to the same words.

    Data cannot be told from code, so tables are shown as instructions too.
    """
    lines = []
    for address in np.flatnonzero(program.loaded).tolist():
        if not address or not program.loaded[address - 1]:
            lines.append(f"        .org 0x{address:04X}")
        word = int(program.words[address])
        lines.append(f"        {with_names(word, {}):24}; {address:04X}  {word:04X}")
    return "\n".join(lines) + "\n"
