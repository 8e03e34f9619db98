"""Turns statements into words. One pass gives each label its address, and a second encodes."""

import re
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter

import numpy as np

from spacecraft.assembler.computers import COMPUTERS, Computer
from spacecraft.assembler.expressions import (
    NAME,
    UnknownNameError,
    evaluate,
    evaluate_within,
    suggestion,
)
from spacecraft.assembler.program import Program, SourceLine, blank_words
from spacecraft.assembler.source import Expander, Includer, Statement, errors_at, split_lines
from spacecraft.memory import MemoryFullError, Region
from telemetry.errors import VoyagerError

DIRECTIVES = (".org", ".region", ".space", ".word", ".include", ".macro", ".repeat", ".computer")


@dataclass(frozen=True)
class _Placed:
    statement: Statement
    address: int
    words: int


def assemble(name: str, text: str, include: Includer, computer_name: str = "fds") -> Program:
    """Assemble a program, for the computer that it names or else for `computer_name`.

    Errors name the file and the line.
    """
    layout = _Layout(include, COMPUTERS[computer_name])
    for statement in layout.expander.expand(split_lines(name, text)):
        with errors_at(statement.line):
            try:
                layout.place(statement)
            except UnknownNameError as error:
                raise VoyagerError(
                    f"{error} For {statement.operation}, it must be defined above."
                ) from None
    layout.resolve_constants()

    computer = layout.computer
    words, loaded = blank_words(computer), np.zeros(computer.words, np.bool_)
    listing = []
    for placed in layout.placed:
        with errors_at(placed.statement.line):
            values = _encode(placed.statement, layout.symbols, computer)
        if values:
            words[placed.address : placed.address + len(values)] = values
            loaded[placed.address : placed.address + len(values)] = True
        line = placed.statement.line
        listing.append(
            SourceLine(
                placed.address, tuple(values), line.place, line.text.rstrip(), bool(line.used_at)
            )
        )
    if not loaded.any():
        shortest = "WAT 0" if computer.name == "fds" else "HLT"
        raise VoyagerError(
            f"{name} holds no instructions. The shortest program is the line: {shortest}"
        )
    regions = tuple(layout.regions)
    return Program(name, words, loaded, layout.labels, regions, tuple(listing), computer.name)


class _Layout:
    """The first pass, which gives each statement its address and each name its value."""

    def __init__(self, include: Includer, computer: Computer) -> None:
        self.symbols: dict[str, int] = {}
        self.labels: dict[str, int] = {}
        self.regions: list[Region] = []
        self.placed: list[_Placed] = []
        self.expander = Expander(include, self.symbols)
        self._early_constants: list[Statement] = []
        self._address = 0
        self._region = "program"
        self._begin(computer)

    def _begin(self, computer: Computer) -> None:
        self.computer, self.expander.mnemonics = computer, computer.mnemonics
        self.symbols.clear()
        self.symbols.update(computer.symbols)
        self._defined_at = dict.fromkeys(computer.symbols, "the hardware")
        self._taken = np.zeros(computer.words, np.bool_)

    def _choose_computer(self, name: str) -> None:
        if name not in COMPUTERS:
            raise VoyagerError(f"there is no computer {name[:40]}. Give fds, ccs or aacs.")
        if name == self.computer.name:
            return
        if self._address or self.regions or len(self._defined_at) > len(self.computer.symbols):
            raise VoyagerError(
                f"what is above is for the {self.computer.name.upper()}. "
                "Move .computer to the top of the program."
            )
        self._begin(COMPUTERS[name])

    def place(self, statement: Statement) -> None:
        operation, operands, words = statement.operation, statement.operands, 0
        if operation == ".org":
            last = self.computer.words - 1
            self._address = evaluate_within(
                _only(statement), self.symbols, 0, last, f"an address up to 0x{last:X}"
            )
        elif operation == ".computer":
            self._choose_computer(_only(statement))
        elif operation == ".region":
            self._region = operands[0]
        elif operation == ".space":
            words = evaluate_within(_only(statement), self.symbols, 0, 1 << 32, "a number of words")
        elif operation == ".word":
            if not operands:
                raise VoyagerError(".word takes one value or more: .word 1, 2, 3")
            words = len(operands)
        elif operation.upper() in self.computer.mnemonics:
            words = 1
        elif operation == ".end":
            raise VoyagerError(
                "this .end closes nothing. Remove it, or open a .macro or .repeat above."
            )
        elif operation not in ("", "="):
            known = dict.fromkeys(
                [*map(str.lower, self.computer.mnemonics), *self.expander.macros, *DIRECTIVES]
            )
            hint = (
                suggestion(operation, known)
                or " A label needs a colon after it, and a comment a semicolon before."
            )
            if self.computer.name == "fds" and operation.upper() in COMPUTERS["ccs"].mnemonics:
                hint += " If this is not for the FDS, begin with .computer ccs or .computer aacs"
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
        start, end, capacity = self._address, self._address + words, self.computer.words
        if end > capacity or self._taken[start:end].any():
            trouble = "run past the end of memory" if end > capacity else "are already in use"
            problem = (
                f"the {words:,} words from 0x{start:04X} {trouble}. "
                "Move them with .org, or make them fewer:"
            )
            raise MemoryFullError(problem, self.regions, capacity)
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


def _encode(statement: Statement, symbols: dict[str, int], computer: Computer) -> list[int]:
    if statement.operation == ".word":
        top = 1 << computer.word_bits
        wanted = "a 16-bit value" if computer.word_bits == 16 else "an 18-bit value"
        return [
            evaluate_within(text, symbols, -top // 2, top - 1, wanted) % top
            for text in statement.operands
        ]
    mnemonic = statement.operation.upper()
    if mnemonic not in computer.mnemonics:
        return []
    return [computer.encode(mnemonic, statement.operands, symbols)]
