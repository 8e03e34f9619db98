"""Points of light (stars, and bodies too small to resolve) and the Sun's glare in the optics."""

import math
from functools import cache
from typing import Any

import numpy as np

from scenarios.sky.scenes.filters import through_filter
from scenarios.sky.scenes.looks import look_of
from scenarios.sky.scenes.raster import Plane, bell, grid, noise, sample, smoothstep, wrapped
from scenarios.sky.scenes.stage import AU_KM, CENTRE, Placed, Stage
from scenarios.sky.scenes.view import SIDE_PIXELS, SKY_DIRECTION
from telemetry.arrays import Reals

POINT_PEAK = 0.15
"""The part of a point's light that falls in its brightest pixel."""
_BLUR_PIXELS = 1.35
_STARS = 200_000
_GLARE_REACH_RAD = math.radians(14)


def star_signal(magnitude: Reals | float, pixel_rad: float) -> Reals:
    """A star's light, in units of one pixel of a white surface at 1 AU.

    The Sun's magnitude is taken to be -26.74.
    """
    return np.asarray(math.pi / pixel_rad**2 * 10 ** (-0.4 * (magnitude + 26.74)))


def point_signal(stage: Stage, body: Placed, filter_name: str) -> float:
    """A body's total light, in the units of `star_signal`."""
    radius_pixels, phase = body.radii_km.mean() / body.range_km / stage.pixel_rad, body.phase_rad
    lit = (math.sin(phase) + (math.pi - phase) * math.cos(phase)) / math.pi
    reflectance = through_filter(look_of(body.name).colour, filter_name, body.name)
    return float(0.85 * math.pi * radius_pixels**2 * lit * reflectance * body.sunlight)


def draw_point(image: Plane, column: float, row: float, signal: float) -> None:
    rows, columns = (
        np.arange(max(round(at) - 4, 0), min(round(at) + 5, SIDE_PIXELS)) for at in (row, column)
    )
    spot = np.outer(bell((rows - row) / _BLUR_PIXELS), bell((columns - column) / _BLUR_PIXELS))
    image[rows[:, None], columns] += signal / (math.pi * _BLUR_PIXELS**2) * spot


@cache
def _catalogue() -> tuple[Reals, Reals]:
    """Invent stars, sorted by z, with about as many of each magnitude as the real sky has.

    One cluster is added for the target "sky" to look at.
    """
    random = np.random.default_rng(1977)
    z, longitude = np.sort(random.uniform(-1, 1, _STARS)), random.uniform(0, math.tau, _STARS)
    places = np.stack(
        [np.sqrt(1 - z * z) * np.cos(longitude), np.sqrt(1 - z * z) * np.sin(longitude), z], axis=1
    )
    magnitudes = 9.5 + 2.1 * np.log10(random.uniform(1e-5, 1, _STARS))
    cluster = SKY_DIRECTION + random.normal(0, 1, (90, 3)) * random.choice([0.002, 0.007], (90, 1))
    places = np.vstack([places, cluster / np.linalg.norm(cluster, axis=1, keepdims=True)])
    order = np.argsort(places[:, 2], kind="stable")
    return np.ascontiguousarray(places[order].T), np.append(
        magnitudes, 9.5 - 6 * random.random(90) ** 1.5
    )[order]


def shows_stars(stage: Stage, gain: float) -> bool:
    return bool(gain * star_signal(3.0, stage.pixel_rad) * POINT_PEAK >= 1)


def draw_stars(image: Plane, stage: Stage, gain: float) -> None:
    places, magnitudes = _catalogue()
    reach = 1.5 * CENTRE * stage.pixel_rad
    band = slice(
        *np.searchsorted(places[2], (stage.frame[2, 2] - reach, stage.frame[2, 2] + reach))
    )
    seen = np.einsum("ij,jk->ki", stage.frame, places[:, band])
    signals = gain * star_signal(magnitudes[band], stage.pixel_rad)
    for star in np.flatnonzero((seen[:, 2] > math.cos(reach)) & (signals * POINT_PEAK > 1)):
        draw_point(image, *stage.pixel_of(seen[star]), signals[star])


@cache
def _streaks() -> Plane:
    """The glare by direction from the Sun, with its brightest ray in the middle."""
    rays = noise(np.random.default_rng(1990), (1, 4096), 45, 9, slope=0.2)[0]
    middle = np.arange(4096, dtype=np.float32) - 2047.5
    rays = 0.19 + 0.11 * np.maximum(rays, -0.5) * (1 - bell(middle / 22)) + 0.75 * bell(middle / 7)
    return wrapped(
        np.stack(
            [
                rays,
                np.roll(rays, 2) * bell(middle / 14) + np.roll(rays, -3) * (1 - bell(middle / 14)),
            ]
        )[:, None]
    )


def draw_glare(image: Plane, stage: Stage, filter_name: str, gain: float) -> None:
    """Sunlight scattered in the camera.

    Its strength and rays are invented; one ray is laid across the Earth.
    """
    if not central_glare(stage):
        return
    x, y, z = (stage.sun_km / math.hypot(*stage.sun_km)).tolist()
    gain *= (AU_KM / math.hypot(*stage.sun_km)) ** 2
    side = 200
    across, down = (grid(side + 2, side + 2) - 0.5) * (
        SIDE_PIXELS * stage.pixel_rad * (side + 2) / side
    )
    across, down = across - x / z, down - y / z
    earth = stage.bodies.get("earth")
    ray = (
        math.atan2(*(earth.centre_km[1::-1] / earth.centre_km[2] - (y / z, x / z)))
        if earth
        else 0.0
    )
    angle_deg = np.degrees(np.hypot(across, down)) + 0.02
    turn = (np.arctan2(down, across) - ray) / math.tau + 0.5
    red, blue = np.maximum(sample(_streaks(), turn, turn * 0), 0.05)
    rays = through_filter((1.15 * red, (red + blue) / 2, 0.8 * blue), filter_name)
    rays = 0.3 + (rays - 0.3) * smoothstep(0.0, 0.7, angle_deg)
    glare = gain * rays * _glare_at(angle_deg)
    inner = (grid(SIDE_PIXELS, SIDE_PIXELS) * side + 1) / (side + 2)
    image += sample(wrapped(glare[None].astype(np.float32)), *inner)[0]


def central_glare(stage: Stage) -> float:
    """The usual glare in the middle of the frame, for a gain of 1. It is 0 if there is none anywhere."""
    range_km = math.hypot(*stage.sun_km)
    angle_rad = math.acos(min(float(stage.sun_km[2]) / range_km, 1))
    if angle_rad > _GLARE_REACH_RAD or any(map(_hides_sun, stage.bodies.values())):
        return 0.0
    return float(0.3 * (AU_KM / range_km) ** 2 * _glare_at(math.degrees(angle_rad) + 0.02) + 1e-12)


def _glare_at(angle_deg: Any) -> Any:
    return 0.85 * angle_deg**-2.2 * smoothstep(math.degrees(_GLARE_REACH_RAD) - 2, 4, angle_deg)


def _hides_sun(body: Placed) -> bool:
    if body.sun @ body.centre_km < 0:
        return False
    centre, sun = body.to_sphere @ body.centre_km, body.to_sphere @ body.sun
    return bool(centre @ centre - (centre @ sun) ** 2 / (sun @ sun) < 1)
