"""FDS instructions, from text to a word and back."""

from collections.abc import Mapping
from enum import IntEnum

from spacecraft.assembler.expressions import evaluate_within
from spacecraft.fds.hardware import Device, Discrete, Input, Output
from spacecraft.fds.instructions import (
    BANK_WORDS,
    FIRST_REGISTER,
    IMMEDIATE,
    INSTRUCTIONS,
    OPERAND_MASKS,
    Operand,
    disassemble,
)
from telemetry.errors import VoyagerError

_PORTS: dict[str, type[IntEnum]] = {"SWI": Input, "SWO": Output, "PWD": Device, "OUT": Discrete}
_TAKE_ADDRESSES = (Operand.ADDRESS, Operand.VALUE, Operand.STEPPED_REGISTER)


def encode(mnemonic: str, operands: tuple[str, ...], symbols: Mapping[str, int]) -> int:
    instruction = INSTRUCTIONS[mnemonic]
    kind = instruction.operand
    counts = {Operand.NONE: (0,), Operand.STEPPED_REGISTER: (1, 2)}.get(kind, (1,))
    if len(operands) not in counts:
        raise VoyagerError(f"{mnemonic} takes {kind.value}.")
    return instruction.code | (_operand_field(kind, operands, symbols) if operands else 0)


def _operand_field(kind: Operand, operands: tuple[str, ...], symbols: Mapping[str, int]) -> int:
    if kind is Operand.VALUE and operands[0].startswith("#"):
        return IMMEDIATE | evaluate_within(operands[0][1:], symbols, 0, 127, kind.value)
    if kind in (Operand.VALUE, Operand.STEPPED_REGISTER):
        register = evaluate_within(operands[0], symbols, FIRST_REGISTER, BANK_WORDS - 1, kind.value)
        step = evaluate_within(operands[1], symbols, -8, 7, kind.value) if operands[1:] else 0
        return (step & 15) << 7 | register - FIRST_REGISTER
    banks = (
        " (for the upper bank, select it with OUT and write the address & 0xFFF)"
        if kind is Operand.ADDRESS
        else ""
    )
    return evaluate_within(operands[0], symbols, 0, OPERAND_MASKS[kind], kind.value + banks)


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
