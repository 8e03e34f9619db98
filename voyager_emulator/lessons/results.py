"""What the lessons' functions return. Each prints as text, and a notebook can show it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from voyager_emulator.lessons.as_html import notebook_html
from voyager_emulator.lessons.as_text import plain_text
from voyager_emulator.lessons.blocks import Aside, Block, Heading, Pictures, Plot, Prose


class Displayable:
    """Shows itself in Jupyter, and as plain text when printed."""

    def __str__(self) -> str:
        return plain_text(self.as_blocks())

    def _repr_html_(self) -> str:
        return notebook_html(self.as_blocks())

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        printer.text(str(self))

    def as_blocks(self) -> Sequence[Block]:
        raise NotImplementedError


@dataclass(frozen=True, repr=False)
class Sheet(Displayable):
    """Blocks that belong together: a lesson, or the result of an experiment."""

    title: str
    question: str
    blocks: Sequence[Block]
    small_print: str = ""
    """For a terminal or a notebook. Pages leave it out."""

    def as_blocks(self) -> Sequence[Block]:
        asides = [Aside(self.small_print)] if self.small_print else []
        return [Heading(self.title), *asides, Prose(f"**{self.question}**"), *self.blocks]

    def __repr__(self) -> str:
        return f"<Sheet: {self.title}>"


class PictureComparison(Pictures, Displayable):
    """One picture, after each of several codes."""

    def as_blocks(self) -> Sequence[Block]:
        return [Pictures(**vars(self))]


class CurveComparison(Plot, Displayable):
    """The error curves of several codes."""

    def as_blocks(self) -> Sequence[Block]:
        return [Plot(**vars(self))]
