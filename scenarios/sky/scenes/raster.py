"""Planes of float32, and the few things that painting and drawing do to them."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from telemetry.jit import kernel, stack_array

Plane = NDArray[np.floating[Any]]
"""An array of float32.

The type is wider than that, because the type checker takes arithmetic with a Python float to give
float64.
"""


def smoothstep(start: Any, end: Any, value: Any) -> Any:
    """0 at `start`, 1 at `end`, and flat at both.

    >>> float(smoothstep(4, 2, 3))
    0.5
    """
    part = np.clip((value - start) / (end - start), 0, 1)
    return part * part * (3 - 2 * part)


def bell(value: Any) -> Any:
    """exp(-value²), held above the denormal numbers, which are slow."""
    return np.exp(-np.minimum(value * value, 30))


def noise(
    random: np.random.Generator,
    shape: tuple[int, int],
    longest: float,
    shortest: float,
    slope: float = 1.0,
) -> Plane:
    """Noise of unit variance that tiles, with an amplitude of wavelength^slope in each octave (in
    texels).
    """
    down = np.fft.fftfreq(shape[0]).astype(np.float32)[:, None]
    across = np.fft.rfftfreq(shape[1]).astype(np.float32)
    squared = down * down + across * across
    amplitude = (squared + longest**-2) ** (-(slope + 1) / 2) * bell(np.sqrt(squared) * shortest)
    amplitude *= squared / (squared + longest**-2)
    spectrum = random.random((*amplitude.shape, 2), np.float32) - 0.5
    plane = np.fft.irfft2(spectrum.view(np.complex64)[..., 0] * amplitude, shape).astype(np.float32)
    return np.asarray(plane / plane.std())


def slopes(plane: Plane) -> Plane:
    """The change per texel across and down a plane that tiles."""
    return np.stack([np.roll(plane, -1, axis) - np.roll(plane, 1, axis) for axis in (1, 0)]) / 2


def halved(planes: Plane) -> Plane:
    rows = planes[..., ::2, :] + planes[..., 1::2, :]
    return (rows[..., ::2] + rows[..., 1::2]) / 4


def wrapped(planes: Plane) -> Plane:
    """Repeats the first row and column after the last, as `sample` needs."""
    return np.pad(planes, ((0, 0), (0, 1), (0, 1)), mode="wrap")


def grid(height: int, width: int) -> Plane:
    """The places of the texels, across and down, in the units of `sample`."""
    across = (np.arange(width, dtype=np.float32) + 0.5) / width
    down = (np.arange(height, dtype=np.float32) + 0.5) / height
    return np.stack(np.broadcast_arrays(across, down[:, None]))


def grid_strips(height: int, width: int) -> Iterator[tuple[slice, Plane]]:
    """The `grid` a few rows at a time, so that work on it stays in the processor's cache."""
    step = max(16_384 // width, 1)
    places = grid(step, width)
    for start in range(0, height, step):
        places[1] = (np.arange(start, start + step, dtype=np.float32)[:, None] + 0.5) / height
        yield slice(start, start + step), places[:, : height - start]


def sample(planes: Plane, across: Plane, down: Plane) -> Plane:
    """Interpolate `wrapped` planes bilinearly.

    Coordinates run from 0 to 1 both ways, and repeat.
    """
    values = np.empty((len(planes), across.size), np.float32)
    _sample(planes.reshape(len(planes), -1), planes.shape[2], across.ravel(), down.ravel(), values)
    return values.reshape(len(planes), *across.shape)


def enlarged(planes: Plane, height: int, width: int) -> Plane:
    planes, result = wrapped(planes), np.empty((len(planes), height, width), np.float32)
    for rows, places in grid_strips(height, width):
        result[:, rows] = sample(planes, *places)
    return result


BATCH = 512


@kernel
def locate(
    xs: Plane, ys: Plane, times_across: np.float32, times_down: np.float32, stride: int, rows: int,
    corners: NDArray[np.uint32], right: Plane, lower: Plane,
) -> None:  # fmt: skip
    """For each place on a wrapped map, the texel above and to the left, and how far beyond it the
    place is.
    """
    width, height = np.float32(stride - 1), np.float32(rows - 1)
    zero = np.float32(0)
    half = np.float32(0.5)
    last_x = np.float32(width - 0.001)
    last_y = np.float32(height - 0.001)
    first_x, first_y = half / width, half / height
    for i in range(len(xs)):
        x, y = xs[i] * times_across - first_x, ys[i] * times_down - first_y
        x, y = (x - np.floor(x)) * width, (y - np.floor(y)) * height
        # Not even a NaN may lead outside the map.
        x = x if x > zero else zero
        y = y if y > zero else zero
        x, y = x if x < last_x else last_x, y if y < last_y else last_y
        right[i], lower[i] = x - np.floor(x), y - np.floor(y)
        corners[i] = np.int32(y) * np.int32(stride) + np.int32(x)


@kernel
def _sample(planes: Plane, stride: int, across: Plane, down: Plane, values: Plane) -> None:
    corners, one, row = stack_array(BATCH, np.uint32), np.uint64(1), np.uint64(stride)
    right, lower = stack_array(BATCH, np.float32), stack_array(BATCH, np.float32)
    for start in range(0, len(across), BATCH):
        xs, ys = across[start : start + BATCH], down[start : start + BATCH]
        locate(
            xs,
            ys,
            np.float32(1),
            np.float32(1),
            stride,
            planes.shape[1] // stride,
            corners,
            right,
            lower,
        )
        for channel in range(len(planes)):
            plane, out = planes[channel], values[channel, start : start + BATCH]
            for i in range(len(xs)):
                at = np.uint64(corners[i])
                top = plane[at] + (plane[at + one] - plane[at]) * right[i]
                bottom = plane[at + row] + (plane[at + row + one] - plane[at + row]) * right[i]
                out[i] = top + (bottom - top) * lower[i]


def stamp(
    plane: Plane, spots: Any, profile: Any, erasure: Any = 0.0, *, tiles: bool = False
) -> None:
    """Adds a round `profile`, listed from its centre to its edge, at each (x, y, radius, strength)
    of `spots`.

    What was there before fades by `erasure`, which is listed in the same way.
    """
    shape = np.stack(np.broadcast_arrays(profile, 1 - np.asarray(erasure))).astype(np.float64)
    _stamp(plane, np.ascontiguousarray(spots, np.float64), shape, tiles)


@kernel
def _stamp(
    plane: Plane, spots: NDArray[np.float64], shape: NDArray[np.float64], tiles: bool
) -> None:
    height, width = plane.shape
    steps = shape.shape[1] - 1
    for spot in range(len(spots)):
        x, y, radius, strength = spots[spot, 0], spots[spot, 1], spots[spot, 2], spots[spot, 3]
        for row in range(math.ceil(y - radius), math.ceil(y + radius)):
            line = plane[row % height]
            for column in range(math.ceil(x - radius), math.ceil(x + radius)):
                place = math.sqrt((column - x) * (column - x) + (row - y) * (row - y)) * (
                    steps / radius
                )
                inside = 0 <= column < width
                if place < steps and (tiles or (inside and 0 <= row < height)):
                    step, at = int(place), column if inside else column % width
                    added = shape[0, step] + (shape[0, step + 1] - shape[0, step]) * (place - step)
                    line[at] = line[at] * shape[1, step] + strength * added
