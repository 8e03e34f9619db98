"""Cloud patterns, made as nature makes them: by stirring dye with eddies."""

import numpy as np

from scenarios.sky.scenes.raster import (
    Plane,
    enlarged,
    grid,
    grid_strips,
    noise,
    sample,
    slopes,
    wrapped,
)


def drift(stream: Plane, doublings: int = 3) -> Plane:
    """How far each texel is carried along the contours of a stream function (in texels²), in map
    units.

    A short step applied to itself is a step twice as long, so a long curved path costs only a few
    passes.
    """
    height, width = stream.shape
    across, down = slopes(stream) / 2**doublings
    step = np.stack([down / width, -across / height])
    places = grid(height, width)
    # The midpoint rule keeps vortices from spiralling out.
    step = sample(wrapped(step), *(places + step / 2))
    for _ in range(doublings):
        step += sample(wrapped(step), *(places + step))
    return step


def carried(dye: Plane, step: Plane) -> Plane:
    height, width = dye.shape[1:]
    dye, step, moved = wrapped(dye), wrapped(step), np.empty_like(dye)
    for rows, places in grid_strips(height, width):
        moved[:, rows] = sample(dye, *(places + sample(step, *places)))
    return moved


def cloud_tile(size: int) -> Plane:
    """Eddies for close views: how far they shift the larger pattern, across and down, and their own
    streaks.
    """
    random = np.random.default_rng(79)
    half = size // 2
    eddies = noise(random, (half, half), 110, 13, slope=1.5)
    turbulence = np.clip(0.8 + 0.45 * noise(random, (half, half), 400, 120), 0.15, 1.5)
    dye = noise(random, (size, size), 160, 3, slope=0.7)
    shear = noise(random, (half, half), 300, 130)
    planes = np.stack([np.zeros_like(dye), np.zeros_like(dye), dye])
    for turn in range(4):
        stream = 125 * turbulence * np.roll(eddies, (3 + 5 * turn, 9 * turn), (0, 1)) + 330 * shear
        step = enlarged(drift(stream), size, size)
        planes = sample(wrapped(planes), *(grid(size, size) + step))
        planes[:2] += step
        planes[2] = 0.85 * planes[2] + 0.3 * np.roll(dye, 211 * (turn + 1), turn % 2)
    return planes
