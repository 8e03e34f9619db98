"""From text to statements: comments, labels, includes, macros and repeats."""

import re
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from spacecraft.assembler.expressions import NAME, evaluate
from spacecraft.memory import FDS_WORDS
from telemetry.errors import VoyagerError

MAX_STATEMENTS = 100_000
MAX_CHARACTERS = 2_000_000
MAX_NESTING = 32
MAX_LINE_LENGTH = 1_000

_EXPANDED = (".include", ".macro", ".repeat")

Includer = Callable[[str, str], tuple[str, str]]
"""Finds an included file.

It takes the name in the .include and the name of the including file, and returns the name and the
text of the included file.
"""


class AssemblyError(VoyagerError):
    """An error that already names its file and line."""


@dataclass(frozen=True)
class Line:
    file: str
    number: int
    text: str
    used_at: str = ""
    """For a line of a macro, where the program called it."""

    @property
    def place(self) -> str:
        here = f"{self.file}:{self.number}"
        return f"{self.used_at} (in a macro, at {here})" if self.used_at else here


@dataclass(frozen=True)
class Statement:
    """A label, an operation with its operands, or both.

    A constant has the operation "=", and its name as the label.
    """

    line: Line
    label: str
    operation: str
    operands: tuple[str, ...]


@contextmanager
def errors_at(line: Line) -> Iterator[None]:
    """Put the file and the number of `line` in front of any error that lacks them."""
    try:
        yield
    except AssemblyError:
        raise
    except VoyagerError as error:
        raise AssemblyError(f"{line.place}: {error}") from None


def split_lines(file: str, text: str) -> list[Line]:
    if text.count("\n") > MAX_STATEMENTS:
        raise VoyagerError(
            f"{file} has more than {MAX_STATEMENTS:,} lines. The memory holds only 8,192 words."
        )
    return [Line(file, number, line) for number, line in enumerate(text.split("\n"), start=1)]


def parse(line: Line) -> Statement:
    code = re.match(r'(?:[^;"“”]|["“”][^"“”]*["“”]?)*', line.text[: MAX_LINE_LENGTH + 1])[0].strip()  # type: ignore[index]
    if len(code) >= MAX_LINE_LENGTH:
        raise VoyagerError(f"the line is longer than {MAX_LINE_LENGTH:,} characters. Split it.")
    if constant := re.fullmatch(rf"({NAME})\s*=(.*)", code.lower()):
        return Statement(line, constant[1], "=", (constant[2].strip(),))
    label = re.match(rf"(@?{NAME})\s*:", code, re.IGNORECASE | re.ASCII)
    operation, rest = [*code[label.end() if label else 0 :].split(maxsplit=1), "", ""][:2]
    if operation.lower() in (".include", ".region"):
        operands: tuple[str, ...] = (rest.strip().strip("\"'“”‘’"),)
        if not operands[0]:
            raise VoyagerError(
                f'{operation.lower()} takes a name in quotes: {operation.lower()} "name"'
            )
    else:
        operands = tuple(operand.strip().lower() for operand in rest.split(",")) if rest else ()
    return Statement(line, label[1].lower() if label else "", operation.lower(), operands)


class Expander:
    """Expands includes, macros and repeats, and yields a program's statements in order.

    The caller adds to `symbols` as it takes the statements, so that .repeat can use constants.
    """

    def __init__(self, include: Includer, symbols: dict[str, int]) -> None:
        self._include = include
        self._symbols = symbols
        self.macros: dict[str, tuple[tuple[str, ...], list[Line]]] = {}
        self.mnemonics: Collection[str] = ()
        """The names that a macro may not have."""
        self._statements = 0
        self._characters = 0

    def expand(self, lines: list[Line], depth: int = 0) -> Iterator[Statement]:
        remaining = iter(lines)
        for line in remaining:
            with errors_at(line):
                self._count(depth)
                statement = parse(line)
                if statement.operation not in _EXPANDED and statement.operation not in self.macros:
                    yield statement
                    continue
                yield replace(statement, operation="", operands=())
                if statement.operation == ".macro":
                    definition = self._until_end(remaining)
                    self._define(" ".join(statement.operands).split(), definition[:-1])
                    # Empty statements keep the definition in the listing.
                    yield from (Statement(each, "", "", ()) for each in definition)
                    continue
                for body in self._bodies(statement, remaining):
                    self._count(depth)
                    yield from self.expand(body, depth + 1)

    def _count(self, depth: int) -> None:
        self._statements += 1
        if depth > MAX_NESTING:
            raise VoyagerError(
                f"macros or includes nest more than {MAX_NESTING} deep. Does one call itself?"
            )
        if self._statements > MAX_STATEMENTS:
            raise VoyagerError(
                f"the program expands to more than {MAX_STATEMENTS:,} lines. Use a loop instead."
            )

    def _count_characters(self, text: str) -> str:
        self._characters += len(text)
        if self._characters > MAX_CHARACTERS:
            raise VoyagerError(
                f"the program expands to more than {MAX_CHARACTERS:,} characters. "
                "Use a loop instead."
            )
        return text

    def _bodies(self, statement: Statement, remaining: Iterator[Line]) -> Iterator[list[Line]]:
        operands = statement.operands
        if statement.operation == ".include":
            name, text = self._include(operands[0], statement.line.file)
            yield split_lines(name, self._count_characters(text))
        elif statement.operation == ".repeat":
            if not 1 <= len(operands) <= 2:
                raise VoyagerError(
                    ".repeat takes a count, and perhaps a name for the counter: .repeat 12, row"
                )
            body, turns = self._until_end(remaining)[:-1], evaluate(operands[0], self._symbols)
            if not 0 <= turns <= FDS_WORDS:
                raise VoyagerError(
                    f".repeat takes a count from 0 to {FDS_WORDS:,}, but was given {turns:,}."
                )
            for turn in range(turns):
                yield self._substituted(
                    body, dict.fromkeys(operands[1:], str(turn)), statement.line.used_at
                )
        else:
            parameters, body = self.macros[statement.operation]
            if len(operands) != len(parameters):
                wanted = ", ".join(parameters) or "no operands"
                raise VoyagerError(
                    f"{statement.operation.upper()} takes {wanted}, but was given {len(operands)}."
                )
            used_at = statement.line.used_at or statement.line.place
            yield self._substituted(body, dict(zip(parameters, operands, strict=True)), used_at)

    def _define(self, names: list[str], body: list[Line]) -> None:
        if not names or not all(re.fullmatch(NAME, name) for name in names):
            raise VoyagerError(
                ".macro takes a name and then its parameters: .macro COPY source, target"
            )
        if names[0].upper() in self.mnemonics:
            raise VoyagerError(
                f"{names[0].upper()} is an instruction. Give the macro another name."
            )
        self.macros[names[0]] = (tuple(names[1:]), body)

    def _until_end(self, remaining: Iterator[Line]) -> list[Line]:
        """Take the remaining lines of a block, including its .end."""
        body, open_blocks = [], 1
        for line in remaining:
            self._count(0)
            operation = parse(line).operation
            open_blocks += (operation in (".macro", ".repeat")) - (operation == ".end")
            body.append(line)
            if not open_blocks:
                return body
        raise VoyagerError("this block never ends. Close it with .end")

    def _substituted(self, body: list[Line], values: dict[str, str], used_at: str) -> list[Line]:
        """Substitute the parameters, and give each @label a name unique to this expansion."""

        def value_of(word: re.Match[str]) -> str:
            if word[0].startswith("@"):
                return f"{word[0][1:]}__{self._statements}"
            value = values.get(word[0].lower(), word[0])
            return value if re.fullmatch(r"#.*|\w*", value) else f"({value})"

        codes = (line.text.partition(";")[0][:MAX_LINE_LENGTH] for line in body)
        texts = (
            self._count_characters(re.sub(r"@?(?<![.\w])\w+", value_of, code)) for code in codes
        )
        return [
            replace(line, text=text, used_at=used_at)
            for line, text in zip(body, texts, strict=True)
        ]
