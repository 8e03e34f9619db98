"""Images for the report: stretched, magnified, or marked where they went wrong."""

import base64
import io
from typing import NamedTuple

import numpy as np
from PIL import Image

from scenarios.mission.display import MIN_WHITE_DN
from telemetry.arrays import Flags, Pixels, Reals
from telemetry.formats import PICTURE_SIZE

DETAIL_PIXELS = 64
_MIDDLE_PIXELS = 20
_VISIBLE_ERROR_DN = 16
_MAX_RINGED, _MAX_ENLARGED = 60, 12_000
_BACKGROUND_SHADES = 6
_WRONG, _GAP, _HATCH, _DOUBT = range(_BACKGROUND_SHADES, _BACKGROUND_SHADES + 4)
_MAP_PALETTE = [
    *(base + 9 * shade for shade in range(_BACKGROUND_SHADES) for base in (14, 20, 34)),
    *(255, 196, 61), *(12, 58, 99), *(110, 190, 240), *(168, 80, 127),
]  # fmt: skip


class Window(NamedTuple):
    """The top left corner of a magnified detail."""

    row: int
    column: int

    def of(self, pixels: Pixels) -> Pixels:
        return pixels[
            self.row : self.row + DETAIL_PIXELS, self.column : self.column + DETAIL_PIXELS
        ]


def stretched(pixels: Pixels, white: int) -> Pixels:
    levels: Pixels = np.minimum(np.arange(256) * 255 // white, 255).astype(np.uint8)
    return levels[pixels]


def filled_in(pixels: Pixels) -> Pixels:
    """Fill the line ends that the compressor cut off, from the nearest lines that have them."""
    filled = pixels.copy()
    for distance in (1, 2, 3, 4):
        np.copyto(filled[distance:], pixels[:-distance], where=filled[distance:] == 0)
        np.copyto(filled[:-distance], pixels[distance:], where=filled[:-distance] == 0)
    return filled


def photograph(pixels: Pixels, side: int = PICTURE_SIZE) -> str:
    """A data URI, compressed with loss so that a page can hold dozens."""
    return _data_uri(
        Image.fromarray(pixels).reduce(PICTURE_SIZE // side), "jpeg", quality=85, subsampling=0
    )


def lossless(pixels: Pixels) -> str:
    return _data_uri(Image.fromarray(pixels), "png")


def middle(pixels: Pixels) -> Pixels:
    """The few pixels at the centre, where a distant planet is a point of light."""
    centre = slice((PICTURE_SIZE - _MIDDLE_PIXELS) // 2, (PICTURE_SIZE + _MIDDLE_PIXELS) // 2)
    return pixels[centre, centre]


def inset(pixels: Pixels) -> str:
    return lossless(stretched(middle(pixels), max(int(middle(pixels).max()), MIN_WHITE_DN)))


def error_map(shown: Pixels, wrong: Flags, lost: Flags, in_doubt: Flags) -> str:
    """Draw the errors over a faint copy of the picture, and return it as a data URI.

    Wrong pixels are dots, which are ringed if there are few. Lost pixels are striped, and pixels in
    doubt are chequered.
    """
    marks = shown // (256 // _BACKGROUND_SHADES + 1)
    marks[:] = np.asarray(Image.fromarray(marks).reduce(4)).repeat(4, axis=0).repeat(4, axis=1)
    rows, columns = np.nonzero(_dilated(in_doubt, 3))
    dark = (rows // 7 + columns // 7) % 2 == 0
    marks[rows[dark], columns[dark]] = _DOUBT
    count = np.count_nonzero(wrong)
    marks[_dilated(wrong, 2 if count <= _MAX_RINGED else 1 if count <= _MAX_ENLARGED else 0)] = (
        _WRONG
    )
    rows, columns = np.nonzero(
        _dilated(lost, 3) & ~_dilated(wrong, 2) if count <= _MAX_ENLARGED else _dilated(lost, 3)
    )
    marks[rows, columns] = np.where((rows + columns) % 16 < 7, _HATCH, _GAP)
    if count <= _MAX_RINGED:
        down, across = np.nonzero(abs(np.hypot(*np.ogrid[-20:21, -20:21]) - 18) < 1.5)
        for row, column in np.argwhere(wrong):
            ring = np.clip([row + down - 20, column + across - 20], 0, PICTURE_SIZE - 1)
            marks[ring[0], ring[1]] = _WRONG
    image = Image.fromarray(marks)
    image.putpalette(_MAP_PALETTE)
    return _data_uri(image, "png", compress_level=3, bits=4)


def detail_window(sent: Pixels, received: Pixels) -> Window:
    """Choose the part to magnify. It has some detail of the scene, and errors if there are any."""
    cell = DETAIL_PIXELS // 2

    def by_window(plane: Pixels | Flags) -> Reals:
        cells = plane.reshape(PICTURE_SIZE // cell, cell, -1, cell).mean(axis=(1, 3))
        return np.asarray((cells[1:, 1:] + cells[:-1, 1:] + cells[1:, :-1] + cells[:-1, :-1]) / 4)

    scene = sent.astype(np.int16)
    edges = np.clip(abs(scene - np.roll(scene, 4, axis=0)) - 3, 0, 40).astype(np.uint8)
    glaring = abs(scene - received) >= _VISIBLE_ERROR_DN
    marked = glaring if glaring.any() else sent != received
    errors = by_window(marked)
    # A window that is all wrong shows as little as one that is all right.
    merit = (by_window(edges) + by_window(sent) / 100 + 0.01) * (
        np.sqrt(errors * (1.05 - errors)) if errors.any() else 1
    )
    row, column = np.unravel_index(merit.argmax(), merit.shape)
    window = Window(cell * int(row), cell * int(column))
    if len(inside := np.argwhere(window.of(marked.view(np.uint8)))):
        corner = np.median(inside, axis=0).astype(int) + window - cell
        return Window(*corner.clip(0, PICTURE_SIZE - DETAIL_PIXELS).tolist())
    return window


def _dilated(flags: Flags, reach: int) -> Flags:
    for _ in range(reach):
        padded = np.pad(flags, 1)
        tall = padded[:-2] | padded[1:-1] | padded[2:]
        flags = tall[:, :-2] | tall[:, 1:-1] | tall[:, 2:]
    return flags


def _data_uri(image: Image.Image, kind: str, **options: int) -> str:
    content = io.BytesIO()
    image.save(content, kind, **options)
    return f"data:image/{kind};base64,{base64.b64encode(content.getvalue()).decode()}"
