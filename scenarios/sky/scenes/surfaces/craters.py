"""Craters, and the tiles of small-scale ground that close views are made of."""

import numpy as np

from scenarios.sky.scenes.raster import (
    Plane,
    bell,
    grid,
    noise,
    sample,
    slopes,
    smoothstep,
    stamp,
    wrapped,
)
from telemetry.arrays import Reals

_REACH = 2.0
_RADIUS = np.linspace(0, _REACH, 96)
_APRON = smoothstep(_REACH, 1, _RADIUS)
_BOWL = np.where(_RADIUS < 1, 0.07 - 0.30 * (1 - _RADIUS**2.6), 0.07 * _APRON**3)
_FLAT_FLOORED = np.maximum(_BOWL * 1.2, -0.15) + 0.11 * bell(_RADIUS / 0.16)
_EJECTA = (
    0.3 * _APRON**2 + 0.8 * bell((_RADIUS - 0.88) / 0.16) - 0.25 * smoothstep(0.8, 0.5, _RADIUS)
)


def power_law(random: np.random.Generator, count: int, smallest: float, largest: float) -> Reals:
    """Sizes such that those twice as large are four times as rare, the largest first."""
    return np.sort(random.uniform(largest**-2, smallest**-2, count)) ** -0.5


def add_craters(
    height: Plane, lightening: Plane, spots: Reals, depths: Reals, *, tiles: bool
) -> None:
    """`spots` has rows of x, y, radius and freshness from 0 to 1.

    Fresh craters are deep and bright.
    """
    places, freshness = spots[:, :3] * (1, 1, _REACH), spots[:, 3]
    dug = np.column_stack([places, depths * (0.25 + 0.75 * freshness**2)])
    large = spots[:, 2] > len(height) / 80
    erasure = 0.7 * smoothstep(1.4, 0.8, _RADIUS)
    stamp(height, dug[large], _FLAT_FLOORED, erasure, tiles=tiles)
    stamp(height, dug[~large], _BOWL, tiles=tiles)
    stamp(
        lightening,
        np.column_stack([places, 0.3 * freshness + 1.5 * freshness**12]),
        _EJECTA,
        tiles=tiles,
    )


def ground_tile(kind: str, size: int) -> Plane:
    """Slopes across and down, and lightness, of "cratered", "grooved", "cracked", "dimpled" or
    "volcanic" ground.
    """
    random = np.random.default_rng(len(kind))
    shape = (size, size)
    height = 0.9 * noise(random, shape, 70, 3.5, slope=1.15)
    lightness = 0.45 * noise(random, shape, 90, 3, slope=0.5)
    count = {"cratered": 7000, "grooved": 3000, "cracked": 20, "dimpled": 60, "volcanic": 0}[kind]
    if kind == "grooved":
        _add_grooves(random, height, lightness)
    elif kind == "cracked":
        _add_cracks(random, height, lightness)
    elif kind == "dimpled":
        _add_dimples(random, height, lightness)
    elif kind == "volcanic":
        _add_flows(random, height, lightness)
    radii = power_law(random, count, 2.2, 34)
    spots = np.column_stack([random.uniform(0, size, (count, 2)), radii, random.random(count)])
    add_craters(height, lightness, spots, radii, tiles=True)
    return np.concatenate([slopes(height), (lightness - lightness.mean())[None]])


def _add_grooves(random: np.random.Generator, height: Plane, lightness: Plane) -> None:
    """Lanes of parallel ridges, each cutting off those before it."""
    size = len(height)
    across, down = grid(size, size)
    ridges = wrapped(noise(random, (256, 256), 9, 4)[None])
    lanes = wrapped(noise(random, (256, 256), 70, 30)[None])
    bend = 0.006 * noise(random, height.shape, 300, 150)
    grooves, shade = np.zeros_like(height), np.zeros_like(height)
    for a, b in ((1, 1), (1, -2), (2, 1), (0, 1), (1, -1)):
        over, along, shift = a * across + b * down + bend, b * across - a * down, random.random()
        lane = smoothstep(
            0.3, 0.45, sample(lanes, over + shift, (across if b else down) + shift)[0]
        )
        pattern = sample(
            ridges, over * (2 if abs(a * b) < 2 else 1), 0.04 * np.sin(2 * np.pi * along) + shift
        )[0]
        grooves += lane * (pattern - grooves)
        shade += lane * (random.uniform(-0.5, 0.5) - shade)
    height += 0.6 * grooves - 0.4 * height
    lightness += 0.25 * grooves + shade


def _add_cracks(random: np.random.Generator, height: Plane, lightness: Plane) -> None:
    cracks = np.zeros_like(height)
    for _ in range(170):
        width, steps = 1.8 + 3.5 * random.random() ** 4, random.integers(100, 700)
        heading = random.uniform(0, 7) + np.cumsum(
            random.normal(random.normal(0, 0.001), 0.012, steps)
        )
        path = (
            random.uniform(0, len(height), 2)
            + np.cumsum([np.cos(heading), np.sin(heading)], axis=1).T
        )
        strength = np.sin(np.linspace(0, np.pi, steps)) ** 0.5 * random.uniform(0.3, 1) / width
        spots = np.column_stack([path, np.full(steps, width), strength])
        stamp(cracks, spots, smoothstep(1, 0, np.linspace(0, 1, 16)), tiles=True)
    height += 0.7 * cracks - 0.7 * height
    lightness -= 1.7 * np.minimum(cracks, 1.2)


def _add_dimples(random: np.random.Generator, height: Plane, lightness: Plane) -> None:
    """Triton's cantaloupe terrain: hollows of much the same size, packed rim to rim."""
    count, dimples, radius = 3800, np.zeros_like(height), np.linspace(0, 1, 48)
    spots = np.column_stack(
        [random.uniform(0, len(height), (count, 2)), random.uniform(13, 24, count), np.ones(count)]
    )
    cover = smoothstep(1, 0.6, radius)
    stamp(dimples, spots, cover * (3.2 * radius**2 - 1), cover, tiles=True)
    height += (
        1.3 * dimples * smoothstep(-2, 0, noise(random, height.shape, 300, 100)) - 0.45 * height
    )
    lightness += 0.4 * dimples


def _add_flows(random: np.random.Generator, height: Plane, lightness: Plane) -> None:
    """Layered plains with scarps, dark lava and pale frost."""
    layers = noise(random, height.shape, 200, 7, slope=1.4)
    lava = noise(random, height.shape, 150, 6, slope=1.35)
    plateau, pit = smoothstep(0.7, 0.82, layers), smoothstep(2.2, 2.32, lava)
    frost = noise(random, height.shape, 160, 8, slope=1.1)
    flows = smoothstep(0.35, 0.2, np.abs(frost + 0.3 * layers)) * smoothstep(0.3, 1.2, lava)
    height += 1.5 * plateau - 1.3 * pit - 0.65 * height
    lightness += (
        0.35 * (plateau + frost)
        - 3 * pit
        + 0.6 * bell((lava - 1.8) / 0.4)
        - 2.2 * flows
        - 0.3 * lightness
    )
