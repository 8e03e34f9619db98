"""Draws each body of a stage in the way that its size calls for."""

from scenarios.sky.scenes.globe import draw_globe
from scenarios.sky.scenes.lights import draw_point, point_signal
from scenarios.sky.scenes.raster import Plane
from scenarios.sky.scenes.ring_profiles import profile_of
from scenarios.sky.scenes.rings import draw_rings
from scenarios.sky.scenes.stage import Placed, Stage

_SMALLEST_DISC_PIXELS = 1.5
"""The radius below which a body is a point."""


def is_disc(stage: Stage, body: Placed) -> bool:
    return bool(body.radii_km[0] > _SMALLEST_DISC_PIXELS * stage.pixel_rad * body.range_km)


def may_show(stage: Stage, body: Placed) -> bool:
    """Whether the body, its air or its rings may reach into the frame."""
    rings = profile_of(body.name)
    reach_km = rings.outer_km if rings else 1.4 * float(body.radii_km[0])
    return stage.window(body.centre_km, reach_km) is not None


def draw_body(image: Plane, stage: Stage, body: Placed, filter_name: str, gain: float) -> None:
    if is_disc(stage, body):
        draw_globe(image, stage, body, filter_name, gain)
        draw_rings(image, stage, body, filter_name, gain)
    elif stage.window(body.centre_km, float(body.radii_km[0])):
        signal = gain * point_signal(stage, body, filter_name)
        draw_point(image, *stage.pixel_of(body.centre_km), signal)
