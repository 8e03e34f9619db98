"""A globe to paint on: two stereographic hemispheres side by side, in which a round crater stays
round.
"""

import zlib
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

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
from scenarios.sky.scenes.surfaces.craters import add_craters, power_law
from telemetry.arrays import Integers, Reals

Colour = tuple[float, float, float]

REACH = 1.08
"""Half the side of a hemisphere's square. Its rim is at 1."""
CHART_AXES = np.array([[1, -1, 0], [1, 1, -2], [1, 1, 1]]) / np.sqrt([[2], [6], [3]])
"""The rotation from a body's axes to the chart's.

The seam between the hemispheres is oblique, to keep it away from the equator and the poles, where
cameras aim.
"""


class Patch(NamedTuple):
    """The texels near a place, and their offsets from it in units of a radius."""

    at: Integers
    east: Plane
    north: Plane
    radius: Plane


def direction(latitude_deg: Any, longitude_deg: Any) -> Reals:
    """Longitude is eastward. On a moon, 0 faces the planet and -90 leads in the orbit."""
    latitude, longitude = np.radians(latitude_deg), np.radians(longitude_deg)
    return np.array(
        [
            np.cos(latitude) * np.cos(longitude),
            np.cos(latitude) * np.sin(longitude),
            np.sin(latitude),
        ]
    )


@cache
def _fractal() -> Plane:
    return wrapped(noise(np.random.default_rng(5), (512, 512), 64, 2.5, slope=0.8)[None])


class Canvas:
    """Every plane is a flat array of texels.

    Heights are in radii. Features do not depend on the size.
    """

    def __init__(self, name: str, size: int, colour: Colour) -> None:
        self.size = size
        self.random = np.random.default_rng(zlib.crc32(name.encode()))
        u, v = (2 * grid(size, size) - 1) * REACH
        scale = 2 / (1 + u * u + v * v)
        x, y, z = (
            np.hstack(pair).ravel()
            for pair in ([u * scale] * 2, [v * scale] * 2, [scale - 1, 1 - scale])
        )
        self.points = np.stack([a * x + b * y + c * z for a, b, c in CHART_AXES.T.tolist()])
        self.colour = np.array(colour, np.float32)[:, None] * np.ones_like(x)
        self.height = np.zeros_like(x)
        self.roughness = np.ones_like(x)
        self._texel_rad = np.hstack([scale] * 2) * (2 * REACH / size)

    def noise(self, size_deg: float, at: Any = slice(None)) -> Plane:
        """Fractal noise of unit variance whose largest blotches are about `size_deg` across."""
        x, y, z = self.points[:, at] * (3.6 / size_deg)
        a, b, c = self.random.random(3).tolist()
        total = (
            sample(_fractal(), x + a, y)
            + sample(_fractal(), y + b, z)
            + sample(_fractal(), z + c, x)
        )
        return np.asarray(total[0] * 0.58)

    def toward(self, latitude_deg: float, longitude_deg: float) -> Plane:
        """The cosine of each texel's distance from a place."""
        a, b, c = direction(latitude_deg, longitude_deg).tolist()
        return np.asarray(a * self.points[0] + b * self.points[1] + c * self.points[2])

    def anywhere(self, count: int) -> list[tuple[float, float]]:
        latitudes = np.degrees(np.arcsin(self.random.uniform(-1, 1, count)))
        return list(
            zip(latitudes.tolist(), self.random.uniform(-180, 180, count).tolist(), strict=True)
        )

    def around(
        self, latitude_deg: float, longitude_deg: float, radius_deg: float, reach: float = 1.5
    ) -> Patch:
        """The texels within `reach` radii of a place."""
        centre, radius = direction(latitude_deg, longitude_deg), float(np.radians(radius_deg))
        x, y, z = (CHART_AXES @ centre).tolist()
        azimuth, boxes = np.arctan2(y, x), [np.zeros(0, np.int64)]
        for half, polar in enumerate(np.arccos([z, -z])):
            if polar - reach * radius < 1.7:
                near, far = np.tan(
                    np.clip([polar - reach * radius, polar + reach * radius], -3.1, 3.1) / 2
                )
                middle = (near + far) / 2 * np.array([[np.cos(azimuth)], [np.sin(azimuth)]])
                box = (
                    (middle + np.array([-1, 1]) * (far - near) / 2 + REACH)
                    * self.size
                    / (2 * REACH)
                )
                columns, rows = (
                    np.arange(*edges) for edges in np.clip(np.round(box), 0, self.size).astype(int)
                )
                boxes.append((rows[:, None] * 2 * self.size + columns + half * self.size).ravel())
        at = np.concatenate(boxes)
        px, py, pz = self.points.take(at, axis=1)
        axes = (
            centre,
            direction(0.0, longitude_deg + 90),
            direction(latitude_deg + 90, longitude_deg),
        )
        up, east, north = (a * px + b * py + c * pz for a, b, c in np.array(axes).tolist())
        distance = np.sqrt(east * east + north * north + (1 - up) ** 2) / radius
        inside = distance < reach
        return Patch(at[inside], east[inside] / radius, north[inside] / radius, distance[inside])

    def tint(self, colour: Colour, amount: Any, at: Any = slice(None)) -> None:
        amount = np.clip(amount, 0, 1)
        for plane, value in zip(self.colour, colour, strict=True):
            plane[at] += amount * (value - plane[at])

    def blot(
        self,
        place: Sequence[float],
        colour: Colour,
        *,
        soft: float = 0.2,
        ragged: float = 0.15,
        amount: float = 1.0,
    ) -> tuple[Integers, Plane]:
        """Paints a blotch at (latitude, longitude, radius), and gives its texels and its shape."""
        if place[2] * self.size < 100:  # Less than half a texel.
            self.random.random(3)  # As `noise` would, so that later features keep their places.
            return np.zeros(0, np.int64), np.zeros(0, np.float32)
        reach = 1 + soft + 2.5 * ragged
        patch = self.around(place[0], place[1], place[2], reach)
        shape = smoothstep(
            1 + soft, 1 - soft, patch.radius + ragged * self.noise(place[2], patch.at)
        )
        shape *= smoothstep(reach, 0.9 * reach, patch.radius)
        self.tint(colour, amount * shape, patch.at)
        return patch.at, shape

    def craters(
        self, count: int, largest_deg: float, *, depth: float = 1.0, brightness: float = 0.1
    ) -> None:
        """Add up to `count` craters. Smoother ground gets fewer of them."""
        points = direction(*np.array(self.anywhere(count)).T)
        radii = np.radians(power_law(self.random, count, 0.55, largest_deg))
        spots = self._spots(
            points, radii, self.random.random(count), self.random.random(count), radii
        )
        columns, rows = np.clip(spots[:, :2], 0, (2 * self.size - 1, self.size - 1)).astype(int).T
        spots = spots[spots[:, 4] < self.roughness[rows * 2 * self.size + columns] ** 2]
        lightening = np.zeros_like(self.height)
        # Large craters are shallow for their width.
        sizes = spots[:, 5] * depth / (1 + 9 * spots[:, 5])
        add_craters(
            self._square(self.height), self._square(lightening), spots[:, :4], sizes, tiles=False
        )
        self.colour *= 1 + brightness * lightening

    def basin(
        self, latitude_deg: float, longitude_deg: float, radius_deg: float, depth: float
    ) -> None:
        """One great crater, with a flat floor and a central peak."""
        at, _, _, radius = self.around(latitude_deg, longitude_deg, radius_deg, 1.7)
        radius = radius + 0.02 * self.noise(radius_deg / 2, at)
        shape = np.interp(
            radius,
            (0, 0.08, 0.24, 0.68, 0.97, 1.03, 1.25, 1.6),
            (0, -0.1, -0.8, -0.72, 0.3, 0.3, 0.08, 0),
        )
        self.height[at] = (
            self.height[at] * (0.3 + 0.7 * smoothstep(0.9, 1.4, radius)) + depth * shape
        )

    def rays(
        self, latitude_deg: float, longitude_deg: float, radius_deg: float, colour: Colour
    ) -> None:
        """The splash round a young crater."""
        at, east, north, radius = self.around(latitude_deg, longitude_deg, radius_deg, 1.0)
        lengths = self.random.random(64) ** 2
        spokes = np.interp(
            np.arctan2(north, east),
            np.linspace(-np.pi, np.pi, 64),
            np.append(lengths[1:], lengths[1]),
        )
        splash = bell(radius / 0.17) + 0.6 * spokes * (1 - radius) ** 1.5
        self.tint(colour, splash * (0.85 + 0.2 * self.noise(radius_deg / 5, at)), at)
        self.basin(latitude_deg, longitude_deg, radius_deg / 12, radius_deg * 1e-4)

    def line(
        self,
        onto: Plane,
        start: Sequence[float],
        heading_deg: float,
        length_deg: float,
        width_deg: float,
    ) -> None:
        """Adds a wandering line of strength 1 to a plane, centred on (latitude, longitude)."""
        along = np.radians(np.arange(-length_deg / 2, length_deg / 2, width_deg / 2.5))
        knots = np.linspace(along[0], along[-1], 12)
        aside = np.interp(along, knots, self.random.normal(0, 0.006, 12) * np.radians(length_deg))
        aside += self.random.normal(0, 0.12) * along**2
        strength = np.interp(along, knots, [0, *self.random.uniform(0.6, 1.2, 10), 0])
        heading = np.radians(heading_deg)
        centre = direction(*start)
        east = direction(0.0, start[1] + 90)
        north = direction(start[0] + 90, start[1])
        forward = np.cos(heading) * north + np.sin(heading) * east
        points = np.outer(centre, np.cos(along)) + np.outer(forward, np.sin(along))
        points += np.outer(np.cross(centre, forward), aside)
        points /= np.linalg.norm(points, axis=0)
        spots = self._spots(points, np.full(len(along), np.radians(width_deg)), strength / 2.5)
        # A line finer than a texel is drawn wider and fainter.
        widening = np.maximum(1.5 / spots[:, 2], 1)
        spots[:, 2] *= widening
        spots[:, 3] /= widening**2
        stamp(self._square(onto), spots, smoothstep(1, 0, np.linspace(0, 1, 16)))

    def planes(self) -> Plane:
        """Red, green, blue, roughness, and the slopes across and down."""
        flat = np.vstack([np.maximum(self.colour, 0.005), self.roughness]).reshape(4, self.size, -1)
        return np.concatenate([flat, slopes(self._square(self.height)) / self._texel_rad])

    def _square(self, plane: Plane) -> Plane:
        return plane.reshape(self.size, 2 * self.size)

    def _spots(self, points: Reals, radii_rad: Reals, *more: Reals) -> Reals:
        """Rows of column, row and radius in texels, and `more`.

        A spot on the seam is in both hemispheres.
        """
        x, y, z = CHART_AXES @ points
        halves = []
        for half, up in enumerate((z, -z)):
            scale = self.size / (2 * REACH) / np.maximum(1 + up, 0.1)
            column = x * scale + (half + 0.5) * self.size - 0.5
            row = y * scale + self.size / 2 - 0.5
            halves.append(
                np.stack([column, row, radii_rad * scale, *more], axis=1)[up > -0.02 - radii_rad]
            )
        return np.vstack(halves)
