"""What the assembler knows of each of the three kinds of computer."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import IntEnum

from spacecraft.aacs import hardware as aacs
from spacecraft.assembler import fds_syntax
from spacecraft.assembler.core_syntax import CoreSyntax
from spacecraft.body.radio import Switch
from spacecraft.ccs import hardware as ccs
from spacecraft.core.instructions import Op
from spacecraft.fds import hardware as fds
from spacecraft.fds.instructions import INSTRUCTIONS
from spacecraft.memory import CCS_WORDS, FDS_WORDS


@dataclass(frozen=True)
class Computer:
    name: str
    words: int
    word_bits: int
    symbols: dict[str, int]
    """The names that every program for it may use."""
    fixed_words: dict[int, str]
    """The names of the words whose addresses the hardware fixes."""
    mnemonics: tuple[str, ...]
    encode: Callable[[str, tuple[str, ...], Mapping[str, int]], int]
    """Makes a word of a mnemonic in capitals, its operands, and the values of names."""
    with_names: Callable[[int, Mapping[int, str]], str]
    """Makes source text of a word, with these names for addresses."""

    @property
    def digits(self) -> int:
        """How many hexadecimal digits a word takes."""
        return -(-self.word_bits // 4)


def _symbols(*enumerations: type[IntEnum]) -> dict[str, int]:
    return {member.name.lower(): member.value for names in enumerations for member in names}


def _by_address(words: type[IntEnum]) -> dict[int, str]:
    return {address: name for name, address in _symbols(words).items()}


_CCS = CoreSyntax(ccs.Input, ccs.Output, has_index=False)
_AACS = CoreSyntax(aacs.Input, aacs.Output, has_index=True)
_CCS_SYMBOLS = _symbols(ccs.Interrupt, ccs.Input, ccs.Output, ccs.Device, ccs.Report, ccs.Launch)
_CCS_SYMBOLS |= _symbols(Switch, aacs.Order, aacs.PowerCode, fds.Mailbox)
_AACS_SYMBOLS = _symbols(aacs.Interrupt, aacs.Input, aacs.Output, aacs.PowerCode)
_OPS = tuple(op.name for op in Op)

COMPUTERS = {
    "fds": Computer(
        "fds",
        FDS_WORDS,
        16,
        fds.SYMBOLS,
        _by_address(fds.Mailbox),
        tuple(INSTRUCTIONS),
        fds_syntax.encode,
        fds_syntax.with_names,
    ),
    "ccs": Computer(
        "ccs",
        CCS_WORDS,
        18,
        _CCS_SYMBOLS,
        _by_address(ccs.Launch),
        _OPS,
        _CCS.encode,
        _CCS.with_names,
    ),
    "aacs": Computer(
        "aacs", CCS_WORDS, 18, _AACS_SYMBOLS, {}, _OPS, _AACS.encode, _AACS.with_names
    ),
}


def computer_of(unit: str) -> Computer:
    """The kind of computer that a unit is.

    >>> computer_of("ccs-b").word_bits
    18
    """
    return COMPUTERS[unit.partition("-")[0]]
