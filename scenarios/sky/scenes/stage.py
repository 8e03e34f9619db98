"""Positions in the camera's frame, in km from the craft: x is right, y is down and z is ahead."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from scenarios.sky.bodies import BODIES, FLYBYS, body_axes, body_position_km, seen_at_s
from scenarios.sky.scenes.looks import look_of
from scenarios.sky.scenes.pointing import (
    axes_of,
    line_of_sight,
    north_up_axes,
    total_offset_deg,
    turned,
)
from scenarios.sky.scenes.raster import Plane
from scenarios.sky.scenes.surfaces.canvas import direction
from scenarios.sky.scenes.view import (
    RING_TARGETS,
    SIDE_PIXELS,
    SKY_DIRECTION,
    GlobalMap,
    View,
    body_of,
    pixel_rad,
    system_of,
)
from scenarios.sky.trajectory import craft_position_km
from telemetry.arrays import Reals

AU_KM = 149_597_870.7
CENTRE = (SIDE_PIXELS - 1) / 2
_ENCOUNTER_S = 200 * 86_400
_SUN_DISTANCE_AU = {
    "venus": 0.72,
    "earth": 1,
    "mars": 1.5,
    "jupiter": 5.2,
    "saturn": 9.5,
    "uranus": 19,
    "neptune": 30,
}

Window = tuple[slice, slice]


@dataclass(frozen=True)
class Placed:
    name: str
    centre_km: Reals
    to_sun_km: Reals
    frame: Reals
    """The rotation from the ecliptic's axes to the camera's."""
    utc_s: float | None
    """When its light left it. None in a portrait, where the axes of the body's map are the ecliptic's."""

    @cached_property
    def axes(self) -> Reals:
        """The axes of the body's map, as rows."""
        if self.utc_s is None:
            return self.frame.T
        spins_backward = self.name == "triton" or system_of(self.name) == "uranus"
        return (
            body_axes(self.name, self.utc_s)
            @ self.frame.T
            * ([[1], [-1], [-1]] if spins_backward else 1)
        )

    @cached_property
    def radii_km(self) -> Reals:
        body = BODIES[self.name]
        stretch, equatorial_km = look_of(self.name).elongation, body.equatorial_radius_km
        return np.array(
            [equatorial_km * (1 + stretch), equatorial_km * (1 - stretch), body.polar_radius_km]
        )

    @cached_property
    def to_sphere(self) -> Reals:
        """The matrix that makes the body a unit sphere on the axes of its map."""
        return self.axes / self.radii_km[:, None]

    @cached_property
    def range_km(self) -> float:
        return math.hypot(*self.centre_km)

    @cached_property
    def sun(self) -> Reals:
        return self.to_sun_km / math.hypot(*self.to_sun_km)

    @property
    def sunlight(self) -> float:
        """The strength of sunlight, as a fraction of that at 1 AU."""
        return (AU_KM / math.hypot(*self.to_sun_km)) ** 2

    @property
    def sun_radius_rad(self) -> float:
        return BODIES["sun"].equatorial_radius_km / math.hypot(*self.to_sun_km)

    @property
    def phase_rad(self) -> float:
        return math.acos(min(max(-float(self.sun @ self.centre_km) / self.range_km, -1), 1))


@dataclass(frozen=True)
class Stage:
    pixel_rad: float
    frame: Reals
    bodies: dict[str, Placed]
    """The bodies by name, the farthest first."""
    sun_km: Reals
    maps: dict[str, GlobalMap]
    lifts_rings: bool
    """Whether Saturn's rings are drawn as bright as the planet, so that one exposure shows both."""
    shrink: int = 1

    def preview(self, shrink: int) -> "Stage":
        """The same scene with larger pixels, so that it fills only the middle of the frame."""
        return replace(self, pixel_rad=self.pixel_rad * shrink, shrink=shrink)

    @property
    def margin_pixels(self) -> int:
        """Nothing is drawn this near the edges."""
        return (SIDE_PIXELS - SIDE_PIXELS // self.shrink) // 2

    def pixel_of(self, point_km: Reals) -> tuple[float, float]:
        """The column and row of a point that is ahead of the camera."""
        x, y, z = point_km.tolist()
        return CENTRE + x / z / self.pixel_rad, CENTRE + y / z / self.pixel_rad

    def window(self, centre_km: Reals, radius_km: float) -> Window | None:
        """Rows and columns that hold all that shows of a sphere."""
        (x, y, z), margin = centre_km.tolist(), self.margin_pixels
        range_km, half_field = math.hypot(x, y, z), self.pixel_rad * (CENTRE - margin + 3)
        if (
            range_km > radius_km
            and math.atan2(math.hypot(x, y), z) > math.asin(radius_km / range_km) + 1.5 * half_field
        ):
            return None
        spans = []
        for aside in (y, x):
            reach = math.hypot(aside, z)
            middle = math.atan2(aside, z)
            half = math.asin(radius_km / reach) if reach > radius_km else 7.0
            low, high = (
                math.tan(min(max(middle + side * half, -half_field), half_field))
                for side in (-1, 1)
            )
            first = math.floor(CENTRE + low / self.pixel_rad) - 1
            last = math.ceil(CENTRE + high / self.pixel_rad) + 1
            spans.append(slice(max(first, margin), min(last + 1, SIDE_PIXELS - margin)))
        return (spans[0], spans[1]) if all(span.start < span.stop for span in spans) else None


def angles_rad(span: slice, pixel_rad: float) -> Plane:
    """How far some rows or columns are from the middle of the frame."""
    return (np.arange(span.start, span.stop, span.step, dtype=np.float32) - CENTRE) * pixel_rad


def set_stage(view: View) -> Stage:
    if view.portrait:
        return _portrait(view, total_offset_deg(view))
    frame, target = axes_of(view), body_of(view.target)
    near = [
        by.planet
        for by in FLYBYS
        if by.craft == view.craft and abs(by.closest_utc_s - view.utc_s) < _ENCOUNTER_S
    ]
    # During an encounter the other planets are too faint for its exposures, and not worth placing.
    systems = {system_of(view.target), *near}
    placed = []
    for name, body in BODIES.items():
        system = system_of(name)
        if name != "sun" and (system in systems or (body.parent == "sun" and not near)):
            # A whole system has one light time, so that its shadows fall where they should.
            timed_by = target if target and system == system_of(target) else system
            seen_s = float(seen_at_s(view.craft, timed_by, view.utc_s))
            position_km = body_position_km(name, seen_s)
            centre_km = frame @ (position_km - craft_position_km(view.craft, seen_s))
            placed.append(Placed(name, centre_km, -frame @ position_km, frame, seen_s))
    return _stage(view, frame, placed, frame @ line_of_sight(view.craft, "sun", view.utc_s))


def _stage(view: View, frame: Reals, placed: list[Placed], sun_km: Reals) -> Stage:
    bodies = {body.name: body for body in sorted(placed, key=lambda body: -body.range_km)}
    camera = "narrow" if view.portrait else view.camera
    maps = {each.body: each for each in view.maps}
    return Stage(pixel_rad(camera), frame, bodies, sun_km, maps, view.exposure_s is None)


def _portrait(view: View, offset_deg: tuple[float, float]) -> Stage:
    """The target from its best side, a little gibbous and a little tilted, nearly filling the
    frame.
    """
    if view.target in ("sky", "dark", "sun"):
        frame = turned(north_up_axes(SKY_DIRECTION), offset_deg)
        return _stage(
            view, frame, [], frame @ SKY_DIRECTION * AU_KM * (40 if view.target == "sun" else -40)
        )
    name = system_of(view.target) if view.target in RING_TARGETS else view.target
    look = look_of(name)
    latitude, longitude = look.best_side_deg
    radius_km = BODIES[name].equatorial_radius_km * (1 + look.elongation)
    sun = direction(latitude * 0.8, longitude - 38)
    if look.paint_clouds:
        sun = direction(latitude * 0.6, longitude - 24)
    if view.target in RING_TARGETS or name == "saturn":
        radius_km = 0.9 * RING_TARGETS[f"{name}-rings"][2]
    if view.target in ("jupiter-rings", "neptune-rings"):  # Dust shows best against the light.
        latitude, sun = (
            (9, direction(-3, longitude + 194))
            if name == "jupiter"
            else (-28, direction(9, longitude + 145))
        )
    sight = -direction(latitude, longitude) * radius_km / (352 * pixel_rad("narrow"))
    roll = math.radians(22 if name == "saturn" else 9)
    tilt = np.array(
        [[math.cos(roll), math.sin(roll), 0], [-math.sin(roll), math.cos(roll), 0], [0, 0, 1]]
    )
    frame = turned(np.eye(3), offset_deg) @ tilt @ north_up_axes(sight)
    to_sun_km = frame @ sun * AU_KM * _SUN_DISTANCE_AU[system_of(name)]
    placed = [Placed(name, frame @ sight, to_sun_km, frame, None)]
    if view.target == "jupiter":  # Io, passing in front with its shadow.
        shadow_km = direction(21, longitude + 3) * radius_km
        placed.append(
            Placed(
                "io", frame @ (sight + shadow_km + sun * 1.45 * radius_km), to_sun_km, frame, None
            )
        )
    return _stage(view, frame, placed, to_sun_km)
