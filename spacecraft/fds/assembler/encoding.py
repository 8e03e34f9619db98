"""Turns statements into words. One pass gives each label its address, and a second encodes."""

import re
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter

import numpy as np

from spacecraft.fds.assembler.expressions import NAME, UnknownNameError, evaluate, suggestion
from spacecraft.fds.assembler.source import Expander, Includer, Statement, errors_at, split_lines
from spacecraft.fds.hardware import SYMBOLS
from spacecraft.fds.instructions import (
    BANK_WORDS,
    FIRST_REGISTER,
    IMMEDIATE,
    INSTRUCTIONS,
    OPERAND_MASKS,
    Operand,
)
from spacecraft.fds.program import Program, SourceLine
from spacecraft.memory import FDS_WORDS, MemoryFullError, Region
from telemetry.errors import VoyagerError

DIRECTIVES = (".org", ".region", ".space", ".word", ".include", ".macro", ".repeat")


@dataclass(frozen=True)
class _Placed:
    statement: Statement
    address: int
    words: int


def assemble(name: str, text: str, include: Includer) -> Program:
    """Assemble a program. Errors name the file and the line."""
    layout = _Layout(include)
    for statement in layout.expander.expand(split_lines(name, text)):
        with errors_at(statement.line):
            try:
                layout.place(statement)
            except UnknownNameError as error:
                raise VoyagerError(
                    f"{error} For {statement.operation}, it must be defined above."
                ) from None
    layout.resolve_constants()

    words, loaded = np.zeros(FDS_WORDS, np.uint16), np.zeros(FDS_WORDS, np.bool_)
    listing = []
    for placed in layout.placed:
        with errors_at(placed.statement.line):
            values = _encode(placed.statement, layout.symbols)
        words[placed.address : placed.address + len(values)] = values
        loaded[placed.address : placed.address + len(values)] = True
        line = placed.statement.line
        listing.append(
            SourceLine(
                placed.address, tuple(values), line.place, line.text.rstrip(), bool(line.used_at)
            )
        )
    if not loaded.any():
        raise VoyagerError(f"{name} holds no instructions. The shortest program is the line: WAT 0")
    return Program(name, words, loaded, layout.labels, tuple(layout.regions), tuple(listing))


class _Layout:
    """The first pass, which gives each statement its address and each name its value."""

    def __init__(self, include: Includer) -> None:
        self.symbols = dict(SYMBOLS)
        self.labels: dict[str, int] = {}
        self.regions: list[Region] = []
        self.placed: list[_Placed] = []
        self.expander = Expander(include, self.symbols)
        self._defined_at = dict.fromkeys(SYMBOLS, "the hardware")
        self._early_constants: list[Statement] = []
        self._taken = np.zeros(FDS_WORDS, np.bool_)
        self._address = 0
        self._region = "program"

    def place(self, statement: Statement) -> None:
        operation, operands, words = statement.operation, statement.operands, 0
        if operation == ".org":
            self._address = _number(
                _only(statement), self.symbols, 0, FDS_WORDS - 1, "an address up to 0x1FFF"
            )
        elif operation == ".region":
            self._region = operands[0]
        elif operation == ".space":
            words = _number(_only(statement), self.symbols, 0, 1 << 32, "a number of words")
        elif operation == ".word":
            if not operands:
                raise VoyagerError(".word takes one value or more: .word 1, 2, 3")
            words = len(operands)
        elif operation.upper() in INSTRUCTIONS:
            words = 1
        elif operation == ".end":
            raise VoyagerError(
                "this .end closes nothing. Remove it, or open a .macro or .repeat above."
            )
        elif operation not in ("", "="):
            known = dict.fromkeys(
                [*map(str.lower, INSTRUCTIONS), *self.expander.macros, *DIRECTIVES]
            )
            hint = (
                suggestion(operation, known)
                or " A label needs a colon after it, and a comment a semicolon before."
            )
            raise VoyagerError(
                f"{operation[:40]} is not an instruction, a macro or a directive.{hint}"
            )
        if statement.label:
            self._define(statement)
        self.placed.append(_Placed(statement, self._address, words))
        if words:
            self._take(words)

    def resolve_constants(self) -> None:
        """Evaluate the constants that use names defined further down, in order of dependency."""
        waiting = {statement.label: statement for statement in self._early_constants}
        needs = {
            name: waiting.keys() & re.findall(NAME, each.operands[0])
            for name, each in waiting.items()
        }
        try:
            order = list(TopologicalSorter(needs).static_order())
        except CycleError as error:
            name = error.args[1][0]
            with errors_at(waiting[name].line):
                raise VoyagerError(
                    f"{name} is defined in terms of itself. Give it a value."
                ) from None
        for statement in map(waiting.__getitem__, order):
            with errors_at(statement.line):
                self.symbols[statement.label] = evaluate(statement.operands[0], self.symbols)

    def _define(self, statement: Statement) -> None:
        name = statement.label
        if name.startswith("@"):
            raise VoyagerError(f"{name} is outside any macro. Drop the @.")
        if name in self._defined_at:
            raise VoyagerError(
                f"{name} is already defined, by {self._defined_at[name]}. Choose another name."
            )
        self._defined_at[name] = statement.line.place
        if statement.operation != "=":
            self.symbols[name] = self.labels[name] = self._address
            return
        try:
            self.symbols[name] = evaluate(statement.operands[0], self.symbols, suggest=False)
        except UnknownNameError:
            self._early_constants.append(statement)

    def _take(self, words: int) -> None:
        start, end = self._address, self._address + words
        if end > FDS_WORDS or self._taken[start:end].any():
            trouble = "run past the end of memory" if end > FDS_WORDS else "are already in use"
            problem = (
                f"the {words:,} words from 0x{start:04X} {trouble}. "
                "Move them with .org, or make them fewer:"
            )
            raise MemoryFullError(problem, self.regions, FDS_WORDS)
        self._taken[start:end] = True
        last = self.regions[-1] if self.regions else None
        if last and last.name == self._region and last.end == start:
            self.regions[-1] = replace(last, words=last.words + words)
        else:
            self.regions.append(Region(self._region, start, words))
        self._address = end


def _only(statement: Statement) -> str:
    if len(statement.operands) != 1:
        raise VoyagerError(
            f"{statement.operation} takes one operand, but was given {len(statement.operands)}."
        )
    return statement.operands[0]


def _number(text: str, symbols: dict[str, int], lowest: int, highest: int, wanted: str) -> int:
    value = evaluate(text, symbols)
    if not lowest <= value <= highest:
        shown = text if text == str(value) else f"{text}, which is {value} ({value:#x}),"
        raise VoyagerError(f"{shown} is out of range: this takes {wanted}.")
    return value


def _encode(statement: Statement, symbols: dict[str, int]) -> list[int]:
    if statement.operation == ".word":
        return [
            _number(text, symbols, -0x8000, 0xFFFF, "a 16-bit value") & 0xFFFF
            for text in statement.operands
        ]
    instruction = INSTRUCTIONS.get(statement.operation.upper())
    if instruction is None:
        return []
    kind, operands = instruction.operand, statement.operands
    counts = {Operand.NONE: (0,), Operand.STEPPED_REGISTER: (1, 2)}.get(kind, (1,))
    if len(operands) not in counts:
        raise VoyagerError(f"{instruction.mnemonic} takes {kind.value}.")
    return [instruction.code | (_operand_field(kind, operands, symbols) if operands else 0)]


def _operand_field(kind: Operand, operands: tuple[str, ...], symbols: dict[str, int]) -> int:
    if kind is Operand.VALUE and operands[0].startswith("#"):
        return IMMEDIATE | _number(operands[0][1:], symbols, 0, 127, kind.value)
    if kind in (Operand.VALUE, Operand.STEPPED_REGISTER):
        register = (
            _number(operands[0], symbols, FIRST_REGISTER, BANK_WORDS - 1, kind.value)
            - FIRST_REGISTER
        )
        step = _number(operands[1], symbols, -8, 7, kind.value) if operands[1:] else 0
        return (step & 15) << 7 | register
    banks = (
        " (for the upper bank, select it with OUT and write the address & 0xFFF)"
        if kind is Operand.ADDRESS
        else ""
    )
    return _number(operands[0], symbols, 0, OPERAND_MASKS[kind], kind.value + banks)
