"""From a `View` to the pixels that the camera reads out."""

import zlib

import numpy as np

from scenarios.sky.scenes.colour import combine_colour
from scenarios.sky.scenes.drawing import draw_body, may_show
from scenarios.sky.scenes.exposure import stage_and_gain
from scenarios.sky.scenes.filters import dn_per_second
from scenarios.sky.scenes.lights import draw_glare, draw_stars, shows_stars
from scenarios.sky.scenes.smear import Motion, smearing
from scenarios.sky.scenes.vidicon import read_out
from scenarios.sky.scenes.view import SIDE_PIXELS, View
from telemetry.arrays import Pixels

__all__ = ["combine_colour", "render"]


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
        stage, gain = stage_and_gain(view)
        motion = Motion(view, stage, gain / dn_per_second(view.camera, view.filter))
        if shows_stars(stage, gain):
            with smearing(image, motion.of_stars()):
                draw_stars(image, stage, gain)
        for body in stage.bodies.values():
            if may_show(stage, body):
                with smearing(image, motion.of(body)):
                    draw_body(image, stage, body, view.filter, gain)
        draw_glare(image, stage, view.filter, gain)
    moment = "" if view.portrait else f"{view.craft} {view.utc_s:.3f} {view.camera}"
    return read_out(image, zlib.crc32(f"{view.target} {view.filter} {view.seed} {moment}".encode()))
