"""The instruction set: a 12-bit address above a 6-bit opcode. The 64 opcodes are ours."""

from enum import Enum, IntEnum

WORD_MASK = 0x3FFFF
SIGN_BIT = 0x20000
OPCODE_BITS = 6
FIELD_MASK = 0xFFF


class Op(IntEnum):
    # A dead word and a cleared variable both read as ERR, so a program that strays soon stops.
    ERR = 0
    NOP = 1
    HLT = 2
    WAI = 3
    RTI = 4
    ENI = 5
    DSI = 6
    RET = 7
    NEG = 8
    ABS = 9
    NOT = 10

    LDI = 11
    LNI = 12
    ADI = 13
    SBI = 14
    ANI = 15
    ORI = 16
    XRI = 17
    CPI = 18
    SHL = 19
    SHR = 20
    SAR = 21
    ROL = 22
    PRT = 23

    INP = 24
    OUT = 25

    JMP = 26
    JPI = 27
    JZE = 28
    JNZ = 29
    JMI = 30
    JPL = 31
    JGT = 32
    JLE = 33
    JOV = 34
    JOD = 35

    LDA = 36
    ADD = 37
    SUB = 38
    AND = 39
    IOR = 40
    XOR = 41
    CMP = 42
    STA = 43
    STL = 44
    CLR = 45
    SWP = 46
    INC = 47
    DEC = 48
    DSZ = 49
    LDN = 50
    STN = 51
    LDS = 52
    STS = 53
    MKL = 54
    MKH = 55

    # Only the AACS has the index register. In the CCS these are errors.
    LDX = 56
    STX = 57
    LAX = 58
    SAX = 59
    ADX = 60
    SBX = 61
    JXD = 62
    LXI = 63


class Operand(Enum):
    """What an instruction takes, as the assembler's messages describe it."""

    NONE = "no operand"
    NUMBER = "a number from 0 to 0xFFF"
    PORT = "a port from 0 to 0xFFF"
    ADDRESS = "an address from 0 to 0xFFF"


def operand_of(op: Op) -> Operand:
    if op < Op.LDI:
        return Operand.NONE
    if op < Op.INP or op is Op.LXI:
        return Operand.NUMBER
    return Operand.PORT if op < Op.JMP else Operand.ADDRESS
