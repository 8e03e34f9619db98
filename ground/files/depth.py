"""Bringing samples of any type and range to the camera's 8 bits."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from telemetry.arrays import Pixels

DIM_FACTOR = 4
"""A picture is dim if its brightest pixel is this many times darker than its type's white.

A camera of 14 bits or fewer saves such pictures as 16-bit.
"""
_DIM_FACTOR_OF_REALS = 16
_FILL_GAP = 1 / 16
"""How far below all the others a value must lie to be fill, as a share of their range."""
_MAX_FILL_VALUES = 5  # As many as ISIS has special values.


def eight_bits(samples: NDArray[Any], changes: list[str], *, zero_is_black: bool = False) -> Pixels:
    """Scale samples to 8 bits, and add to `changes` what was done.

    The type's usual range is used, unless the samples exceed it or would come out dim. Fill, which
    stands where there is no picture, becomes black and has no say in the scale. With
    `zero_is_black`, so does every negative sample.

    >>> eight_bits(np.array([-2000, 0, 400, 1000], np.int16), changes := []).tolist(), changes
    ([0, 0, 102, 255], ['negative fill made black', 'values from 0 to 1000 scaled to 8 bits'])
    """
    if samples.dtype == np.uint8:
        return samples
    if samples.dtype == bool:
        return samples.astype(np.uint8) * np.uint8(255)
    if samples.dtype.kind in "iu" and samples.itemsize != 2 and _fits_a_byte(samples):
        return samples.astype(np.uint8)  # numpy's arithmetic makes such arrays of 8-bit pixels.
    with np.errstate(all="ignore"):
        values = samples.astype(np.float32)
        is_missing = ~np.isfinite(values)
        values[is_missing] = 0
        white = float(values.max())
        black = 0 if zero_is_black and white > 0 else _black_level(values, white)
        if values.min() < black:
            changes.append("negative fill made black")
        values[is_missing | (values < black)] = black
        if black == 0:
            is_real = samples.dtype.kind == "f"
            usual = (1, 255, 65_535) if is_real else (255, 65_535)
            factor = _DIM_FACTOR_OF_REALS if is_real else DIM_FACTOR
            white = next((top for top in usual if top / factor < white <= top), white or 1)
        largest = max(abs(white), -black)
        values /= largest  # First, so that nothing overflows.
        values -= black / largest
        values *= 255 / ((white - black) / largest or 1)
        changes.append(f"values from {black:g} to {white:g} scaled to 8 bits")
        pixels: Pixels = np.rint(values, out=values).clip(0, 255).astype(np.uint8)
    return pixels


def _fits_a_byte(samples: NDArray[Any]) -> bool:
    return bool(samples.min() >= 0 and samples.max() <= 255)


def _black_level(values: NDArray[np.float32], white: float) -> float:
    """Return 0, or the lowest negative value that is not fill.

    Fill is told by the gap above it, which is wide, and either reaches 0 or is far wider than the
    next gap.
    """
    levels = [float(values.min())]
    if levels[0] >= 0:
        return 0
    while levels[-1] < white and len(levels) < _MAX_FILL_VALUES + 2:
        levels.append(float(values.min(where=values > levels[-1], initial=white)))
    black = levels[0]
    for below, level, above in zip(levels, levels[1:], levels[2:], strict=False):
        is_wide = level - below > _FILL_GAP * (white - level)
        if below < 0 and is_wide and (level >= 0 or level - below > 4 * (above - level)):
            black = level
    return min(black, 0)
