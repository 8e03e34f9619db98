"""The camera's tube: uneven sensitivity, dark current, noise, and the reseau marks on its
faceplate.
"""

from functools import cache

import numpy as np

from scenarios.sky.scenes.raster import Plane, bell, grid, smoothstep, stamp
from scenarios.sky.scenes.view import SIDE_PIXELS
from telemetry.arrays import Integers, Pixels, Reals
from telemetry.jit import kernel

DARK_DN = 5.0
"""The level of empty sky in the middle of the frame."""
NOISE_DN = 0.7
_NOISE_LENGTH = 1 << 16


@cache
def reseau_marks() -> Reals:
    """The column and row of each of the 202 marks.

    They are a square lattice, a denser border that is staggered against it, and one odd mark that
    shows which way up a picture is.
    """
    lattice, border = [-4.87, *range(-4, 5), 4.87], [-5.15, *np.arange(-4.5, 5), 5.15]
    marks = [complex(x, y) for y in lattice for x in lattice]
    marks += [complex(x, y) for y in border for x in border if max(abs(x), abs(y)) > 4]
    z = np.array([*marks, 2.5 - 3.5j]) / 5
    # The scanning beam skews the picture, and pulls in its corners. These are fitted to one frame.
    places = 401.8 + 404j + (396.1 + 2.2j - (4.9 + 2.5j) * abs(z) ** 2) * z - 3.7j * z.conj()
    return np.column_stack([places.real, places.imag])


@cache
def faceplate() -> Plane:
    """The part of the light that the marks let through."""
    shade = np.zeros((SIDE_PIXELS, SIDE_PIXELS), np.float32)
    marks = reseau_marks()
    stamp(
        shade,
        np.column_stack([marks, np.full((len(marks), 2), (2.6, 0.85))]),
        smoothstep(1, 0.25, np.linspace(0, 1, 16)),
    )
    return 1 - shade


@cache
def dark_level() -> Plane:
    x, y = 2 * grid(SIDE_PIXELS, SIDE_PIXELS) - 1
    corner = (x * x + y * y) / 2
    return np.asarray(
        (DARK_DN + 7 * corner * corner * corner + 2.5 * bell(2 * y + 2)) * (0.5 + 0.5 * faceplate())
    )


@cache
def _sensitivity() -> Plane:
    x, y = 2 * grid(SIDE_PIXELS, SIDE_PIXELS) - 1
    return np.asarray((1 - 0.022 * (x * x + y * y) ** 2 - 0.012 * x) * faceplate())


@cache
def _noise() -> Plane:
    return np.random.default_rng(14).standard_normal(
        _NOISE_LENGTH + SIDE_PIXELS, np.float32
    ) * np.float32(NOISE_DN)


def read_out(image: Plane, seed: int) -> Pixels:
    """The 8-bit picture that the tube makes of an image, which is in the same unit (DN)."""
    # Each line takes its noise from a random place in one long record, which is far quicker than
    # drawing it afresh.
    starts = np.random.default_rng(seed).integers(0, _NOISE_LENGTH, SIDE_PIXELS)
    pixels = np.empty((SIDE_PIXELS, SIDE_PIXELS), np.uint8)
    digitise(image, _sensitivity(), dark_level(), _noise(), starts, pixels)
    return pixels


@kernel
def digitise(
    image: Plane, sensitivity: Plane, dark: Plane, noise: Plane, starts: Integers, pixels: Pixels
) -> None:
    black, white = np.float32(0), np.float32(255)
    for row in range(len(image)):
        light = image[row]
        gain = sensitivity[row]
        level = dark[row]
        hiss = noise[starts[row] :]
        line = pixels[row]
        for i in range(len(line)):
            value = light[i] * gain[i] + level[i] + hiss[i] + np.float32(0.5)
            value = value if value > black else black
            line[i] = np.int32(value if value < white else white)
