"""From a `View` to the pixels that the camera reads out."""

import zlib

import numpy as np

from scenarios.sky.scenes.colour import combine_colour
from scenarios.sky.scenes.exposure import gain_for
from scenarios.sky.scenes.globe import draw_globe
from scenarios.sky.scenes.lights import draw_glare, draw_point, draw_stars, point_signal
from scenarios.sky.scenes.rings import draw_rings
from scenarios.sky.scenes.stage import set_stage
from scenarios.sky.scenes.vidicon import read_out
from scenarios.sky.scenes.view import SIDE_PIXELS, View
from telemetry.arrays import Pixels

__all__ = ["combine_colour", "render"]

_SMALLEST_DISC_PIXELS = 1.5
"""The radius below which a body is a point."""


def render(view: View) -> Pixels:
    """Draw what the camera would see. The picture depends on nothing but the view.

    Args:
        view: The craft, the time, the target and the camera's settings.

    Returns:
        The picture, as 800 by 800 bytes.

    Examples:
        >>> render(View(2, 6.2e8, "dark")).shape
        (800, 800)
    """
    image = np.zeros((SIDE_PIXELS, SIDE_PIXELS), np.float32)
    if view.target != "dark":
        stage = set_stage(view)
        gain = gain_for(view, stage)
        draw_stars(image, stage, gain)
        for body in stage.bodies.values():
            if body.radii_km[0] > _SMALLEST_DISC_PIXELS * stage.pixel_rad * body.range_km:
                draw_globe(image, stage, body, view.filter, gain)
                draw_rings(image, stage, body, view.filter, gain)
            elif stage.window(body.centre_km, float(body.radii_km[0])):
                draw_point(
                    image,
                    *stage.pixel_of(body.centre_km),
                    gain * point_signal(stage, body, view.filter),
                )
        draw_glare(image, stage, view.filter, gain)
    moment = "" if view.portrait else f"{view.craft} {view.utc_s:.3f} {view.camera}"
    return read_out(image, zlib.crc32(f"{view.target} {view.filter} {view.seed} {moment}".encode()))
