"""The camera's gain: from the exposure that was given, or chosen to suit the target."""

import math
from functools import lru_cache

import numpy as np

from scenarios.sky.scenes.drawing import draw_body, is_disc, may_show
from scenarios.sky.scenes.filters import dn_per_second, through_filter
from scenarios.sky.scenes.globe import illuminate
from scenarios.sky.scenes.lights import POINT_PEAK, central_glare, point_signal, star_signal
from scenarios.sky.scenes.looks import look_of
from scenarios.sky.scenes.rings import peak_brightness
from scenarios.sky.scenes.stage import AU_KM, Placed, Stage, set_stage
from scenarios.sky.scenes.tracing import Tracer
from scenarios.sky.scenes.view import RING_TARGETS, SIDE_PIXELS, View, system_of

_WHITE_DN = 238.0
_POINT_DN = 185.0
_PREVIEW_SHRINK = 8
_HIGHLIGHTS = 12
"""So many of the preview's 10,000 pixels may be brighter than `_HIGHLIGHT_DN`."""
_HIGHLIGHT_DN = 225.0
_GLARE_DN = 50.0
_COLOUR_FILTERS = ("clear", "violet", "blue", "green", "orange")


@lru_cache(maxsize=32)  # A picture's geometry is asked for soon after its pixels.
def stage_and_gain(view: View) -> tuple[Stage, float]:
    """The gain is the signal, in DN, from a white surface that faces the Sun at 1 AU.

    The automatic gain is the same through every colour filter, so that their frames keep the
    target's colour.
    """
    stage = set_stage(view)
    if view.exposure_s is not None:
        return stage, view.exposure_s * dn_per_second(view.camera, view.filter)
    gain = _gain_for_target(view, stage)
    if view.target in stage.bodies or view.target == "saturn-rings":
        gain *= min(_HIGHLIGHT_DN / max(_highlight_dn(view, stage, gain), 1), 1)
    if view.target in RING_TARGETS and (glare := central_glare(stage)):
        gain = min(gain, _GLARE_DN / glare)
    return stage, gain


def _highlight_dn(view: View, stage: Stage, gain: float) -> float:
    """Meter the whole frame: the air, the rings or a body behind may outshine the target."""
    preview = stage.preview(_PREVIEW_SHRINK)
    bodies = [b for b in preview.bodies.values() if is_disc(preview, b) and may_show(preview, b)]
    if not bodies:
        return 0.0
    inside = slice(preview.margin_pixels, SIDE_PIXELS - preview.margin_pixels)
    image, levels_dn = np.zeros((SIDE_PIXELS, SIDE_PIXELS), np.float32), []
    # Every other colour filter sees a level between those of these two.
    for name in ("orange", "violet") if view.filter in _COLOUR_FILTERS else (view.filter,):
        image[inside, inside] = 0
        for body in bodies:
            draw_body(image, preview, body, name, gain)
        levels_dn.append(np.partition(image[inside, inside], -_HIGHLIGHTS, axis=None)[-_HIGHLIGHTS])
    return float(max(levels_dn))


def _gain_for_target(view: View, stage: Stage) -> float:
    if view.target == "sun":
        return (
            24
            * float(stage.sun_km @ stage.sun_km)
            / AU_KM**2
            * math.pow(math.degrees(stage.pixel_rad) * 250, 2.2)
        )
    if view.target in RING_TARGETS:
        planet = stage.bodies[system_of(view.target)]
        white_dn = {"saturn": 200, "uranus": 520, "neptune": 150}.get(planet.name, 215)
        return white_dn / (max(peak_brightness(stage, planet), 1e-7) * planet.sunlight)
    if view.target not in stage.bodies:
        return float(_POINT_DN / (star_signal(7.5, stage.pixel_rad) * POINT_PEAK))
    body = stage.bodies[view.target]
    look = look_of(body.name)
    as_disc = _WHITE_DN / (look.white * _brightest(stage, body) * body.sunlight)
    strongest = max(point_signal(stage, body, name) for name in ("blue", "orange"))
    gain = max(as_disc, _POINT_DN / max(strongest * POINT_PEAK, 1e-12))
    if view.filter not in _COLOUR_FILTERS:
        gain *= through_filter(look.colour, "green") / through_filter(
            look.colour, view.filter, body.name
        )
    return float(gain)


def _brightest(stage: Stage, body: Placed) -> float:
    """The strongest lighting in the frame, with a floor so that a night side stays dark."""
    look = look_of(body.name)
    from_centre = np.linspace(0, 1.35, 28, dtype=np.float32)
    lighting = illuminate(
        np.ones_like(from_centre), look, np.cos(from_centre - body.phase_rad), np.cos(from_centre)
    )
    anywhere = max(float(lighting.max()), 0.3)
    if body.radii_km[0] / body.range_km < stage.pixel_rad * SIDE_PIXELS / 2:
        return anywhere
    sparse = slice(0, SIDE_PIXELS, 47)
    rays = Tracer(body, body.to_sphere, stage.pixel_rad).trace((sparse, sparse))
    light = illuminate(np.ones_like(rays[3]), look, rays[3] + look.relief * 0.1, rays[4])[
        rays[5] < 0
    ]
    return min(max(float(light.max()), 0.3 * anywhere), anywhere) if light.size else anywhere
