"""The blocks that lessons are made of. Each can be shown in a terminal, a page or a notebook.

Prose may hold `code`, **bold**, 2^{powers} and E_{subscripts}. Everything else is plain text. Put
what a student typed in plain text, so that it is never read as markup.

On a page, the script of the chapter's name in templates/chapters/ works the example again whenever
the reader changes it. It refills the blocks and the slots of prose (`markup.live`) by their names,
so the sentences are written only here.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from telemetry.arrays import Integers, Pixels, Reals
from telemetry.codes.classic import LinearCode
from voyager_emulator.lessons.answers import Check

Numbers = Sequence[float] | Reals | Integers
Cells = str | Sequence[object] | Integers | Pixels


@dataclass(frozen=True, kw_only=True)
class Block:
    """One part of a lesson. Only pages use these four fields."""

    live: str = ""
    """The name by which the chapter's script refills the block."""
    controls: str = ""
    """The names of the controls that go with it, such as "message errors"."""
    hint: str = ""
    """Prose that says what can be touched."""
    given: Mapping[str, object] = field(default_factory=dict)
    """Values for the script: the codes, and the choices with which the example starts."""


@dataclass(frozen=True)
class Heading(Block):
    text: str


@dataclass(frozen=True)
class Prose(Block):
    text: str


@dataclass(frozen=True)
class Cases(Block):
    """Prose that depends on how the example turns out. A case with no text shows nothing."""

    chosen: str
    texts: Mapping[str, str]

    @property
    def text(self) -> str:
        return self.texts.get(self.chosen, "")


@dataclass(frozen=True)
class Aside(Block):
    """Small print, in plain text."""

    text: str


@dataclass(frozen=True)
class Formula(Block):
    text: str


@dataclass(frozen=True)
class Row:
    label: str
    cells: Cells
    """Each character of a text is a cell, and a space is an empty one."""
    note: str = ""
    marked: Sequence[int] | Integers = ()
    """Places to point out, counted from 0."""
    tone: Literal["bad", "good", "focus"] = "bad"


@dataclass(frozen=True)
class Digits(Block):
    """Words, one under another."""

    rows: Sequence[Row]
    checks_from: int | None = None
    """The place at which the message ends and the check digits begin."""
    group: int | None = None
    """Leave a gap after every so many digits."""
    numbered: bool = False
    ruler_label: str = "position"

    @property
    def length(self) -> int:
        return max(len(row.cells) for row in self.rows)

    @property
    def cell_width(self) -> int:
        return max(len(str(cell)) for row in self.rows for cell in row.cells)

    def has_gap_before(self, place: int) -> bool:
        return place > 0 and (
            place == self.checks_from or (self.group is not None and place % self.group == 0)
        )


@dataclass(frozen=True)
class Table(Block):
    headings: Sequence[str]
    rows: Sequence[Sequence[object]]

    def is_numeric(self, column: int) -> bool:
        """Whether each cell is a number, perhaps with units, and so belongs on the right."""
        return all(
            re.fullmatch(r"[-+]?\d[\d.,%]*( [\da-z., ×]+| [kMGT]?B)?", str(row[column]))
            for row in self.rows
        )


@dataclass(frozen=True)
class Series:
    label: str
    x: Numbers
    y: Numbers
    style: Literal["line", "dashed", "measured", "points", "bars", "faint", "wave"] = "line"
    """A "faint" series is background, which a terminal leaves out. NaN makes a gap in a line.

    A "wave" is a voltage against time in bits, and is drawn with a line between each two bits.
    """


@dataclass(frozen=True)
class Plot(Block):
    caption: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    log_y: bool = False
    square: bool = False
    """Whether both axes have the same scale. A square plot with no labels is drawn without axes."""
    upright_lines: Mapping[str, float] | None = None

    def points(self, series: Series) -> tuple[Reals, Reals]:
        """Return a series' x and y, with NaN for values that a logarithmic axis cannot show."""
        y = np.asarray(series.y, np.float64)
        return np.asarray(series.x, np.float64), np.where(y > 0, y, np.nan) if self.log_y else y


@dataclass(frozen=True)
class Panel:
    title: str
    pixels: Pixels
    detail: str = ""


@dataclass(frozen=True)
class Pictures(Block):
    panels: Sequence[Panel]
    caption: str


@dataclass(frozen=True)
class Sketch(Block):
    """A figure that only a page has. Its script draws it."""


@dataclass(frozen=True)
class Game(Block):
    """Played on the page itself, or in a terminal with `voyager play`."""

    name: Literal["golay", "mogul"]
    code: LinearCode
    start: Integers


@dataclass(frozen=True)
class Reveal(Block):
    """Held back until the reader has guessed. A page folds it, and a terminal waits for Enter."""

    label: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Exercise(Block):
    question: str
    answer: str
    command: str = ""
    """A page shows no command. If this one runs a lesson, it offers the same choices instead."""
    check: Check | None = None
    """An exercise without one needs a terminal, so pages leave it out."""


def unfolded(blocks: Sequence[Block]) -> Iterator[Block]:
    """Every block, with those inside a `Reveal`."""
    for block in blocks:
        yield block
        if isinstance(block, Reveal):
            yield from unfolded(block.blocks)
