"""The instruction set. Its sixteen groups follow a 1974 JPL memo, and their fields are ours."""

from dataclasses import dataclass
from enum import Enum, IntEnum

BANK_WORDS = 0x1000
FIRST_REGISTER = 0xF80
"""The last 128 words of the lower bank are the registers that arithmetic and indexing use."""
IMMEDIATE = 0x80
"""If this bit of a value operand is set, the other seven are a number, and otherwise a register."""
VARIANT = 0x800
"""Tells the two instructions of groups 7, A, B and E apart."""


class Group(IntEnum):
    JMP = 0x0
    SRB = 0x1
    EXC = 0x2
    WAT = 0x3
    MLD = 0x4
    MRD = 0x5
    SWI = 0x6
    SWO = 0x7
    ABS = 0x8
    ARITHMETIC = 0x9
    INDEXED = 0xA
    MCX = 0xB
    LRR = 0xC
    LLS = 0xD
    ARS = 0xE
    OUT = 0xF


class Arithmetic(IntEnum):
    ADD = 0
    SUB = 1
    AND = 2
    LOR = 3
    LXR = 4
    SKZ = 5
    SNZ = 6
    SKN = 7
    SKP = 8
    SKC = 9
    SNC = 10
    SLS = 11
    SRS = 12
    XAB = 13


class Operand(Enum):
    """What an instruction takes, as the assembler's messages describe it."""

    NONE = "no operand"
    ADDRESS = "an address from 0 to 0xFFF"
    NUMBER = "a number from 0 to 0xFFF"
    PORT = "a port from 0 to 255"
    VALUE = "a register (0xF80 to 0xFFF), or # and a number from 0 to 127"
    SHORT_SHIFT = "a count from 0 to 15"
    LONG_SHIFT = "a count from 0 to 31"
    STEPPED_REGISTER = "a register (0xF80 to 0xFFF), and perhaps a step from -8 to 7"


OPERAND_MASKS = {
    Operand.NONE: 0,
    Operand.ADDRESS: 0xFFF,
    Operand.NUMBER: 0xFFF,
    Operand.PORT: 0xFF,
    Operand.VALUE: 0xFF,
    Operand.SHORT_SHIFT: 0xF,
    Operand.LONG_SHIFT: 0x1F,
    Operand.STEPPED_REGISTER: 0x7FF,  # The step lies above the register's seven bits.
}


@dataclass(frozen=True)
class Instruction:
    mnemonic: str
    code: int
    operand: Operand


def _arithmetic(mnemonics: str, operand: Operand) -> list[Instruction]:
    return [
        Instruction(name, Group.ARITHMETIC << 12 | Arithmetic[name] << 8, operand)
        for name in mnemonics.split()
    ]


INSTRUCTIONS = {
    instruction.mnemonic: instruction
    for instruction in (
        Instruction("JMP", Group.JMP << 12, Operand.ADDRESS),
        Instruction("SRB", Group.SRB << 12, Operand.ADDRESS),
        Instruction("EXC", Group.EXC << 12, Operand.ADDRESS),
        Instruction("WAT", Group.WAT << 12, Operand.NUMBER),
        Instruction("MLD", Group.MLD << 12, Operand.ADDRESS),
        Instruction("MRD", Group.MRD << 12, Operand.ADDRESS),
        Instruction("SWI", Group.SWI << 12, Operand.PORT),
        Instruction("SWO", Group.SWO << 12, Operand.PORT),
        Instruction("PWD", Group.SWO << 12 | VARIANT, Operand.PORT),
        Instruction("ABS", Group.ABS << 12, Operand.NUMBER),
        *_arithmetic("ADD SUB AND LOR LXR", Operand.VALUE),
        *_arithmetic("SKZ SNZ SKN SKP SKC SNC XAB", Operand.NONE),
        *_arithmetic("SLS SRS", Operand.SHORT_SHIFT),
        Instruction("AML", Group.INDEXED << 12, Operand.STEPPED_REGISTER),
        Instruction("AMR", Group.INDEXED << 12 | VARIANT, Operand.STEPPED_REGISTER),
        Instruction("MCX", Group.MCX << 12, Operand.STEPPED_REGISTER),
        Instruction("SKE", Group.MCX << 12 | VARIANT, Operand.VALUE),
        Instruction("LRR", Group.LRR << 12, Operand.LONG_SHIFT),
        Instruction("LLS", Group.LLS << 12, Operand.LONG_SHIFT),
        Instruction("ARS", Group.ARS << 12, Operand.SHORT_SHIFT),
        Instruction("LRS", Group.ARS << 12 | VARIANT, Operand.LONG_SHIFT),
        Instruction("OUT", Group.OUT << 12, Operand.PORT),
    )
}


def disassemble(word: int) -> str:
    """Source text that assembles to `word`.

    >>> disassemble(0x5123), disassemble(0xAF85), disassemble(0x9FFF)
    ('MRD 0x123', 'AMR 0xF85, -1', '.word 0x9FFF')
    """
    for instruction in INSTRUCTIONS.values():
        mask = OPERAND_MASKS[instruction.operand]
        if word & ~mask == instruction.code:
            return (
                f"{instruction.mnemonic} {_operand_text(instruction.operand, word & mask)}".strip()
            )
    return f".word 0x{word:04X}"


def _operand_text(operand: Operand, field: int) -> str:
    register = f"0x{FIRST_REGISTER + (field & 0x7F):03X}"
    match operand:
        case Operand.NONE:
            return ""
        case Operand.ADDRESS | Operand.NUMBER:
            return f"0x{field:03X}"
        case Operand.VALUE:
            return f"#{field & 0x7F}" if field & IMMEDIATE else register
        case Operand.STEPPED_REGISTER:
            step = (field >> 7 ^ 8) - 8
            return f"{register}, {step}" if step else register
        case _:
            return str(field)
