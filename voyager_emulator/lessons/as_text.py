"""Blocks as lines for a terminal. Colour only ever repeats what the characters already say."""

import io
import sys
import textwrap
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from rich import box
from rich.console import Console, RenderableType
from rich.padding import Padding
from rich.table import Table as RichTable
from rich.text import Text

from ground.files.controls import spell_out_controls
from voyager_emulator.lessons import text_art
from voyager_emulator.lessons.blocks import (
    Aside,
    Block,
    Cases,
    Digits,
    Exercise,
    Formula,
    Game,
    Heading,
    Pictures,
    Plot,
    Prose,
    Reveal,
    Row,
    Table,
    unfolded,
)
from voyager_emulator.lessons.markup import spans, without_slots

MAX_COLUMNS = 100
_TONES = {"bad": "bold red", "good": "bold green", "focus": "bold yellow"}
_STYLES = {"code": "cyan", "strong": "bold"}
_ASCII = str.maketrans(
    {
        "×": "x",
        "−": "-",
        "≤": "<=",
        "≥": ">=",
        "√": "sqrt",
        "σ": "sigma",
        "Σ": "sum of",
        "≈": "~",
        "·": "*",
        "…": "...",
    }
)


def show(blocks: Sequence[Block], *, answers: bool = False, pause: bool = False) -> None:
    """Print blocks on standard output.

    With `pause`, wait for Enter before each heading and each reveal, but only at a terminal.
    """
    console = Console(highlight=False, markup=False, emoji=False, force_jupyter=False)
    console.width = min(console.width, MAX_COLUMNS) if sys.stdout.isatty() else 80
    pause = pause and is_interactive()
    for number, block in enumerate(unfolded(blocks)):
        if pause and number and isinstance(block, Heading):
            pause = ask("Enter to go on ") is not None
        elif pause and isinstance(block, Reveal):
            pause = ask(f"{block.label}: press Enter ") is not None
        _Printer(console, answers).print(block)


def plain_text(blocks: Sequence[Block]) -> str:
    lines = io.StringIO()
    console = Console(
        file=lines, width=80, color_system=None, force_jupyter=False, force_terminal=False
    )
    for block in unfolded(blocks):
        _Printer(console, answers=True).print(block)
    return "\n".join(line.rstrip() for line in lines.getvalue().strip("\n").splitlines())


def is_interactive() -> bool:
    return sys.stdin is not None and sys.stdin.isatty() and sys.stdout.isatty()


def ask(prompt: str) -> str | None:
    """A line from the keyboard, or None at the end of input."""
    try:
        return input(prompt).strip()
    except EOFError:
        print()
        return None


class _Printer:
    def __init__(self, console: Console, answers: bool) -> None:
        self._console, self._answers = console, answers
        self._is_unicode = console.encoding.startswith("utf")

    def print(self, block: Block) -> None:
        if parts := list(self._parts(block)):
            for part in parts:
                self._console.print(part)
            self._console.print()

    def _parts(self, block: Block) -> Iterator[RenderableType]:
        match block:
            case Heading(text):
                yield Text(self._plain(text), "bold")
                yield Text("-" * min(len(text), self._console.width), "dim")
            case Prose(text):
                yield self._prose(text)
            case Cases() if block.text:
                yield self._prose(block.text)
            case Aside(text):
                yield Text(self._plain(text), "dim")
            case Formula(text):
                yield Padding(self._prose(text), (0, 0, 0, 6), expand=False)
            case Digits(rows) if rows:
                yield from self._digits(block)
            case Table(_, rows) if rows:
                yield Padding(self._table(block), (0, 0, 0, 2), expand=False)
            case Plot():
                yield from text_art.plot_lines(block, self._console.width)
                yield self._prose(block.caption, "dim")
            case Pictures():
                yield from self._pictures(block)
                yield self._prose(block.caption, "dim")
            case Game(name):
                yield self._prose(f"Your turn: `voyager play {name}`")
            case Exercise(question, answer, command):
                yield self._prose(question)
                if command:
                    yield Text(f"    {command}", "cyan")
                if self._answers:
                    yield self._prose(f"**Answer.** {answer}")

    def _plain(self, text: object) -> str:
        safe = spell_out_controls(text).replace("\n", r"\n").replace("\t", r"\t")
        return safe if self._is_unicode else safe.translate(_ASCII)

    def _prose(self, marked_up: str, style: str = "") -> Text:
        text = Text(style=style)
        for kind, part in spans(without_slots(marked_up)):
            if kind == "sup":
                part = f"^{part}" if part.replace(",", "").isalnum() else f"^({part})"
            text.append(self._plain(part), _STYLES.get(kind, ""))
        return text

    def _table(self, block: Table) -> RichTable:
        table = RichTable(
            box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True
        )
        for column, heading in enumerate(block.headings):
            is_right = block.is_numeric(column)
            table.add_column(
                Text(self._plain(heading)), justify="right" if is_right else "left", overflow="fold"
            )
        for row in block.rows:
            table.add_row(*(Text(self._plain(cell)) for cell in row))
        return table

    def _digits(self, block: Digits) -> Iterator[Text]:
        rows = list(block.rows)
        width = block.cell_width
        if block.numbered:
            numbers = [str(place + 1) for place in range(block.length)]
            digits = len(numbers[-1])
            rulers: list[Sequence[str]] = [numbers]
            if digits > width:  # Written downwards, tens above units.
                rulers = [
                    [number.rjust(digits)[line] for number in numbers] for line in range(digits)
                ]
            rows = [
                *(Row(block.ruler_label if ruler is rulers[-1] else "", ruler) for ruler in rulers),
                *rows,
            ]
        label_width = max(len(self._plain(row.label)) for row in rows)
        note_width = max(len(row.note) for row in rows)
        is_roomy = (
            width > 1 or label_width + 2 * block.length + note_width + 10 <= self._console.width
        )
        for number, row in enumerate(rows):
            line = Text(
                f"  {self._plain(row.label):>{label_width}} ",
                "dim" if number < len(rows) - len(block.rows) else "",
            )
            pointers = " " * len(line)
            for place, cell in enumerate(row.cells):
                gap = " " * (block.has_gap_before(place) + (is_roomy or place == 0))
                is_marked = place in row.marked
                line.append(gap).append(
                    self._plain(cell).rjust(width), _TONES[row.tone] if is_marked else ""
                )
                pointers += gap + ("^" if is_marked else " ") * width
            yield line.append(f"  {self._plain(row.note)}" if row.note else "")
            if len(row.marked):
                yield Text(pointers.rstrip(), _TONES[row.tone])

    def _pictures(self, block: Pictures) -> Iterator[Text]:
        across = 2 if len(block.panels) in (2, 4) else min(3, len(block.panels))
        columns = max(8, min(48, self._console.width // across - 2))
        in_grey = (
            self._is_unicode
            and self._console.color_system in ("256", "truecolor")
            and not self._console.no_color
        )
        for start in range(0, len(block.panels), across):
            stacks = [
                [
                    *text_art.picture_lines(panel.pixels, columns, in_grey),
                    *(
                        Text(line, "bold")
                        for line in textwrap.wrap(self._plain(panel.title), columns)
                    ),
                    *map(Text, textwrap.wrap(self._plain(panel.detail), columns)),
                ]
                for panel in block.panels[start : start + across]
            ]
            for parts in zip_longest(*stacks, fillvalue=Text()):
                yield Text("  ").join(part + " " * (columns - part.cell_len) for part in parts)
            yield Text()
