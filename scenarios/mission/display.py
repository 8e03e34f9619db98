"""What a page needs in order to show a received picture, as it may not read the file's pixels."""

import io

import numpy as np
from PIL import Image

from ground.assembly import Quality
from telemetry.arrays import Bytes, Flags, Pixels

MIN_WHITE_DN = 64
"""This limits the stretch, so that the noise of an empty frame does not look like a scene."""
_WRONG, _IN_DOUBT, _LOST = 1, 2, 3
_PALETTE = [0, 0, 0, *(255, 196, 61), *(224, 111, 176), *(110, 190, 240)]


def white_level(pixels: Pixels) -> int:
    """Return the value to show as white. It uses means of small blocks, to ignore speckles."""
    blocks = np.asarray(Image.fromarray(pixels).reduce(4))
    brightest = float(np.partition(blocks, -12, axis=None)[-12])
    return min(max(round(1.08 * brightest), MIN_WHITE_DN), 255)


def error_overlay(quality: Bytes, wrong: Flags | None = None) -> bytes | None:
    """A PNG file that is transparent, except where pixels are wrong, in doubt or lost.

    It is None if there are none. Only the emulator knows which are `wrong`.
    """
    marks = (quality == Quality.DAMAGED.value) * np.uint8(_IN_DOUBT)
    if wrong is not None:
        marks[wrong] = _WRONG
    marks[quality == Quality.LOST.value] = _LOST
    if not marks.any():
        return None
    image, file = Image.fromarray(marks), io.BytesIO()
    image.putpalette(_PALETTE)
    image.save(file, "png", compress_level=1, bits=2, transparency=0)
    return file.getvalue()
