"""What a student may change in a lesson: the message, errors, noise, picture and code."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import numpy as np

from ground.files.values import parse_utc, quoted
from telemetry.arrays import Bytes, Integers, Pixels
from telemetry.codes.classic import LinearCode
from telemetry.codes.classic.checks import real_number, whole_number
from telemetry.errors import VoyagerError
from voyager_emulator.lessons.blocks import Panel
from voyager_emulator.lessons.code_input import Code, read_code
from voyager_emulator.lessons.markup import live

MESSAGE_LIMIT_BYTES = 200
THUMBNAIL_SIZE = 200
_OWN_PICTURE = "The picture is your own."

Picture = str | Path | Pixels


class PositionError(VoyagerError):
    """An error was asked for at a position that this lesson's word does not have."""


@dataclass(frozen=True, eq=False)
class Choices:
    """A student's options for a lesson. None leaves the choice to the lesson."""

    message: str | None = None
    errors: Sequence[int] | None = None
    ebn0: float | None = None
    picture: Pixels | None = None
    generator: LinearCode | None = None
    seed: int = 1

    @staticmethod
    def checked(
        message: str | None = None,
        errors: str | Sequence[int] | None = None,
        ebn0: float | None = None,
        picture: Picture | None = None,
        generator: Code | None = None,
        field: int = 2,
        seed: int = 1,
    ) -> "Choices":
        if message is not None and not (
            isinstance(message, str)
            and 0 < len(message.encode(errors="replace")) <= MESSAGE_LIMIT_BYTES
        ):
            raise VoyagerError(
                f"A lesson's message is text or a row of bits, 1 to {MESSAGE_LIMIT_BYTES} bytes long."
            )
        if generator is None and field != 2:
            raise VoyagerError(
                "--field says which digits your matrix uses, so give the matrix too, with --generator."
            )
        return Choices(
            None if message is None else message.encode(errors="replace").decode(),
            None if errors is None else parse_positions(errors),
            None if ebn0 is None else real_number(ebn0, "Eb/N0 in dB", -10, 20),
            None if picture is None else _as_pixels(picture),
            None if generator is None else read_code(generator, field),
            whole_number(seed, "The seed", 0, 2**32),
        )

    @property
    def text(self) -> str:
        return self.message or "Voyager calling Earth"

    @property
    def message_bytes(self) -> Bytes:
        return np.frombuffer(self.text.encode(), np.uint8)

    def bits(self, count: int) -> Integers:
        """Return the first bits of the message, padded with zeros.

        A message of only 0s and 1s is taken as those bits.
        """
        is_bits = re.fullmatch("[01 ]*[01][01 ]*", self.text)
        bits = (
            [int(bit) for bit in self.text.replace(" ", "")]
            if is_bits
            else np.unpackbits(self.message_bytes)
        )
        return np.pad(np.array(bits[:count], np.int64), (0, max(0, count - len(bits))))

    def digits(self, count: int, base: int) -> Integers:
        """Return the first digits of the message in `base`, padded with zeros.

        A message of such digits is taken as it is. Any other gives its bytes modulo `base`.
        """
        typed = self.text.replace(" ", "")
        is_digits = re.fullmatch("[0-9]+", typed) and int(max(typed)) < base
        digits = (
            [int(digit) for digit in typed]
            if is_digits
            else self.message_bytes.astype(np.int64) % base
        )
        return np.pad(np.array(digits[:count], np.int64), (0, max(0, count - len(digits))))

    def error_places(self, length: int, *default_positions: int) -> list[int]:
        """Students count positions from 1. The places returned count from 0."""
        positions = default_positions if self.errors is None else self.errors
        if positions and max(positions) > length:
            raise PositionError(
                f"There is no position {max(positions)}: the word here has {length} digits, counted from 1."
            )
        return [position - 1 for position in positions]

    def ebn0_db(self, default_db: float) -> float:
        return default_db if self.ebn0 is None else self.ebn0

    def noise(self) -> np.random.Generator:
        return np.random.default_rng(self.seed)

    @property
    def pixels(self) -> Pixels:
        return _rendered_jupiter() if self.picture is None else self.picture

    @cached_property
    def thumbnail(self) -> Pixels:
        """The picture, reduced so that it is quick to send and each wrong pixel can be seen."""
        step = len(self.pixels) // THUMBNAIL_SIZE
        squares = self.pixels.reshape(THUMBNAIL_SIZE, step, THUMBNAIL_SIZE, step)
        return np.asarray(squares.mean(axis=(1, 3)).round(), np.uint8)

    @property
    def picture_credit(self) -> str:
        rendered = "This Jupiter is rendered, not a photograph."
        return live("credit", rendered if self.picture is None else _OWN_PICTURE)

    def given_picture(self, full_size: bool = False) -> dict[str, object]:
        """The picture, for a page's script."""
        pixels = self.pixels if full_size else self.thumbnail
        return {"picture_address": Panel("", pixels), "own_credit": _OWN_PICTURE}


def parse_positions(positions: str | Sequence[int]) -> list[int]:
    """
    >>> parse_positions("7, 2 10-12"), parse_positions("none")
    ([2, 7, 10, 11, 12], [])
    """
    if not isinstance(positions, str):
        return sorted(
            {
                whole_number(position, "A position, counted from 1,", 1, 9999)
                for position in positions
            }
        )
    found: list[int] = []
    for part in re.findall(
        r"[^\s,;]+", re.sub(r"\s*[-–]\s*", "-", positions.lower().replace("none", ""))
    ):
        match = re.fullmatch("([0-9]{1,4})(?:-([0-9]{1,4}))?", part)
        if not match or int(match[1]) > int(match[2] or match[1]):
            raise VoyagerError(
                f"{quoted(part)} is not a position. Count from 1, and write them like 3,7,20 or 5-8."
            )
        found += range(int(match[1]), int(match[2] or match[1]) + 1)
    return parse_positions(found)


def _as_pixels(picture: Picture) -> Pixels:
    from ground.files.pictures import png_bytes, read_picture, read_picture_bytes

    if isinstance(picture, str | Path):
        return read_picture(picture)
    if (
        not isinstance(picture, np.ndarray)
        or picture.dtype != np.uint8
        or picture.ndim != 2
        or not picture.size
    ):
        raise VoyagerError(
            "A picture is a file's name, or a two-dimensional array of grey levels with dtype uint8."
        )
    return read_picture_bytes(png_bytes(picture), "the picture")


@cache
def _rendered_jupiter() -> Pixels:
    from scenarios.sky.scenes.render import render
    from scenarios.sky.scenes.view import View

    return render(
        View(craft=1, utc_s=parse_utc("1979-02-01").timestamp(), target="jupiter", portrait=True)
    )
