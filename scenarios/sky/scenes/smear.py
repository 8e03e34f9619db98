"""Smear: what moves across the frame while the shutter is open is drawn out into a streak."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from scenarios.sky.bodies import BODIES, from_craft_km
from scenarios.sky.scenes.raster import Plane
from scenarios.sky.scenes.stage import Placed, Stage
from scenarios.sky.scenes.view import RING_TARGETS, SIDE_PIXELS, View, body_of
from telemetry.arrays import Reals

_SHORTEST_PIXELS = 0.8
_LONGEST_PIXELS = 2 * SIDE_PIXELS


class Motion:
    """How far things move in a view's frame during its exposure, in pixels right and down.

    The camera holds still against the stars, unless it tracks its target.
    """

    def __init__(self, view: View, stage: Stage, exposure_s: float) -> None:
        self._view, self._stage, self._exposure_s = view, stage, exposure_s
        tracks = view.exposure_s is None if view.track is None else view.track
        self._tracked = stage.bodies.get(body_of(view.target) or "") if tracks else None

    def of_stars(self) -> Reals:
        return -self._drift_pixels(self._tracked) if self._tracked else np.zeros(2)

    def of(self, body: Placed) -> Reals:
        return np.zeros(2) if body is self._tracked else self._drift_pixels(body) + self.of_stars()

    def _drift_pixels(self, body: Placed) -> Reals:
        if body.utc_s is None:
            return np.zeros(2)
        now_km, later_km = from_craft_km(self._view.craft, body.name, body.utc_s + np.arange(2.0))
        velocity_km_s = self._stage.frame @ (later_km - now_km)
        # What the camera sees of a globe is its near side.
        is_globe = self._view.target not in RING_TARGETS
        depth_km = BODIES[body.name].polar_radius_km if is_globe else 0.0
        pixel_km = max(body.range_km - depth_km, 1.0) * self._stage.pixel_rad
        return np.asarray(velocity_km_s[:2] * (self._exposure_s / pixel_km))


@contextmanager
def smearing(image: Plane, motion_pixels: Reals) -> Iterator[None]:
    """Spread whatever is drawn inside the block evenly along a line."""
    length_pixels = math.hypot(*motion_pixels)
    if length_pixels < _SHORTEST_PIXELS:
        yield
        return
    before = image.copy()
    yield
    drawn = image - before
    if not drawn.any():
        return
    # Each round doubles the number of copies, until they are less than a pixel apart.
    step = motion_pixels * (min(_LONGEST_PIXELS / length_pixels, 1) / 4)
    for _ in range(max(math.ceil(math.log2(min(length_pixels, _LONGEST_PIXELS))), 1)):
        drawn = (_shifted(drawn, step) + _shifted(drawn, -step)) * np.float32(0.5)
        step = step / 2
    np.maximum(before + drawn, 0, out=image)


def _shifted(plane: Plane, pixels: Reals) -> Plane:
    """What lies beyond an edge is taken to be like the edge."""
    for axis, by in zip((1, 0), pixels.tolist(), strict=True):
        by = round(by) if abs(by) > 2 else by
        whole, part = math.floor(by), np.float32(by - math.floor(by))
        places = np.arange(SIDE_PIXELS) + whole
        near = plane.take(places, axis, mode="clip") if whole else plane
        plane = near + (plane.take(places + 1, axis, mode="clip") - near) * part if part else near
    return plane
